"""How well each observation is checked by the others (Baarda)."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Sparse, owners
from ...model import Network
from ...prepare.fit import Fit
from .statistics import critical_value

UNCHECKED = 1e-7
"""A redundancy number below this is rounding noise."""


@dataclass(frozen=True, eq=False)
class Reliability:
    """A priori, and zero for observations that are not used."""

    redundancy: Floats
    """rᵢ, the diagonal of Qvv P."""
    test_variance: Floats
    """The diagonal of P Qvv P: the variance of (P v)ᵢ, or rᵢ / σᵢ² without correlations. 0 where unchecked."""
    adjusted_variance: Floats
    """The diagonal of A Qxx Aᵀ."""
    leverage: Floats
    """How far an error of 1 moves the observation's own points."""

    @property
    def critical(self) -> float:
        """The test value that a clean network passes whole in 95 of 100 cases."""
        return critical_value(int(np.count_nonzero(self.test_variance)))

    def test(self, weighted_residual: Floats) -> Floats:
        """(P v)ᵢ over its sigma, which is v / (σ √rᵢ) without correlations; NaN where unchecked."""
        return weighted_residual / np.sqrt(np.where(self.test_variance > 0, self.test_variance, np.nan))


def reliability(network: Network, used: Bools, fit: Fit) -> Reliability:
    design, weight = fit.design, fit.weight.diagonal()
    by_cofactors = _times_cofactors(fit, design)
    adjusted = _row_sums(design, by_cofactors * design.data)
    if network.correlation is None:
        shifts = by_cofactors * np.repeat(weight, np.diff(design.indptr))
        reach, explained, explained_weight = design, weight * adjusted, weight**2 * adjusted
    else:
        reach = fit.weight @ design
        shifts = _times_cofactors(fit, reach)
        explained_weight = _row_sums(reach, shifts * reach.data)
        moved = sparse.csr_array((shifts, reach.indices, reach.indptr), shape=reach.shape)
        explained = design.multiply(moved).sum(axis=1)
    checked = weight - explained_weight > UNCHECKED * weight
    return Reliability(
        redundancy=np.where(checked, 1 - explained, 0.0),
        test_variance=np.where(checked, weight - explained_weight, 0.0),
        adjusted_variance=np.where(used & (weight > 0), np.maximum(adjusted, 0), 0.0),
        leverage=_largest_shift(fit, reach, shifts),
    )


def _row_sums(matrix: Sparse, values: Floats) -> Floats:
    return np.bincount(owners(matrix.indptr), values, matrix.shape[0]).astype(float)


def _times_cofactors(fit: Fit, matrix: Sparse) -> Floats:
    """matrix · Qxx at the entries of `matrix`. Rows of one length are done together, entry by entry."""
    lengths, values = np.diff(matrix.indptr), np.zeros(matrix.nnz)
    for length in np.flatnonzero(np.bincount(lengths)[1:]) + 1:
        entries = matrix.indptr[:-1][lengths == length] + np.arange(length)[:, None]
        columns, data = matrix.indices[entries], matrix.data[entries]
        sums = np.zeros(entries.shape)
        for slot in range(length):
            rest = columns[slot:]
            cofactors = fit.cofactors[np.tile(columns[slot], len(rest)), rest.ravel()].reshape(rest.shape)
            sums[slot:] += cofactors * data[slot]
            sums[slot] += (cofactors[1:] * data[slot + 1 :]).sum(axis=0)
        values[entries] = sums
    return values


def _largest_shift(fit: Fit, matrix: Sparse, shifts: Floats) -> Floats:
    """For each row, the longest of its points' shifts."""
    unknowns = fit.unknowns
    squares = np.where(unknowns.is_coordinate[matrix.indices], shifts**2, 0.0)
    shape = (matrix.shape[0], unknowns.equations.points)
    by_point = sparse.csr_array((squares, unknowns.point[matrix.indices], matrix.indptr.copy()), shape=shape)
    by_point.sum_duplicates()
    longest = np.zeros(matrix.shape[0])
    np.maximum.at(longest, owners(by_point.indptr), by_point.data)
    return np.sqrt(longest)
