"""Centring errors. They belong to a set-up, so they add to the sigmas and also correlate the observations."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Ints, Sparse
from ..groups import grouped
from ..network import Network
from .base import Numbers, RowEdit, small_text
from .weights import with_sigmas

_UNCORRELATED = 1e-9
"""A smaller coefficient is rounding, as between the direction and the distance of one sight."""


@dataclass(frozen=True)
class Centring(RowEdit):
    instrument: float
    target: float

    def describe(self, network: Network) -> str:
        instrument, target = (small_text(network, error, "length") for error in (self.instrument, self.target))
        return f"add centring errors of {instrument} (instrument) and {target} (target) to σ of {self.subject(network)}"


@dataclass(frozen=True)
class AddCentring(Centring):
    """Centring errors that are independent from row to row, as older projects hold them."""

    added: Numbers
    """What each sigma gains, in quadrature."""
    per_row = ("added",)

    def apply(self, network: Network) -> Network:
        from scipy import sparse

        return _with_errors(network, self.checked_rows(network), sparse.diags_array(np.array(self.added), format="csr"))


@dataclass(frozen=True)
class AddSetupCentring(Centring):
    """The instrument of each set-up is off its mark by one random offset, and each of its targets by another.

    `review.centring` works out the fields. The first four are each row's derivatives by its target and its backsight.
    """

    target_east: Numbers
    target_north: Numbers
    back_east: Numbers
    back_north: Numbers
    apart: Numbers
    """1 for a row that shares its offsets only with those to the same target, and else 0."""
    per_row = ("target_east", "target_north", "back_east", "back_north", "apart")

    def apply(self, network: Network) -> Network:
        from scipy import sparse

        rows = self.checked_rows(network)
        sights, count = network.observations.take(rows), len(rows)
        setup = grouped(np.where(sights.setup >= 0, sights.setup, -1 - rows), np.where(self.apart, sights.target, -1))
        by_target, by_back = np.array([[self.target_east, self.target_north], [self.back_east, self.back_north]])
        effects = np.hstack([-self.instrument * (by_target + by_back), self.target * by_target, self.target * by_back])
        offset = grouped(np.tile(setup, 3), sights.ends.T.ravel())
        row = np.tile(np.arange(count), 3)
        errors = sparse.hstack([sparse.csr_array((effect, (row, offset))) for effect in effects], format="csr")
        return _with_errors(network, rows, errors)


def _with_errors(network: Network, rows: Ints, errors: Sparse) -> Network:
    """Q grows by E Eᵀ, where each column of E is what an independent error of one sigma does to the rows."""
    from scipy import sparse

    old, added = network.observations.sigma, (errors @ errors.T).tocoo()
    edited = with_sigmas(network, rows, np.sqrt(old[rows] ** 2 + added.diagonal()))
    between = added.row != added.col
    covariance = sparse.csr_array(
        (added.data[between], (rows[added.row[between]], rows[added.col[between]])), shape=(len(old),) * 2
    )
    if network.correlation is not None:
        covariance += network.correlation * old * old[:, None]
    correlation = (covariance / edited.observations.sigma / edited.observations.sigma[:, None]).tocsr()
    correlation.data[abs(correlation.data) < _UNCORRELATED] = 0
    correlation.eliminate_zeros()
    return replace(edited, correlation=correlation if correlation.nnz else None)
