"""The normal equations of the coordinates, factored at one geometry."""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.linalg import lapack

from ..arrays import Bools, Floats, Ints, Sparse, lookup, owners
from ..model import Network
from ..model.blocks import POSITIONS
from ..solve.cholesky import Cholesky
from .datum import FreePart, smallest_shift
from .unknowns import Unknowns
from .weights import weights_of

_DEPENDENT = 1e-10
"""A fixed observation that keeps less than this of its variance, once the others are held, follows from them."""
_TAKES_PART = 1e-6
"""Another fixed observation helps to settle it if its share is larger than this."""
_NUMBERS_AT_ONCE = 2**21
"""It bounds the memory that the terms of low rank take."""


class Fit:
    """AᵀPA and its inverse Qxx, a priori, with the datum and the fixed observations.

    A fixed observation is an exact constraint. It also enters the matrix M that is factored with its ordinary
    weight, and so do a few pins on each free part. That makes M regular and changes no result, as both are then
    taken out again by terms of low rank: Qxx = S (M⁻¹ − K Kᵀ) Sᵀ.
    """

    def __init__(
        self, network: Network, unknowns: Unknowns, used: Bools, design: Sparse, parts: list[FreePart], datum: Bools
    ) -> None:
        observations = network.observations
        self.unknowns, self.design, self.parts = unknowns, design, parts
        self.columns = unknowns.column_of[unknowns.equations.blocks[POSITIONS]].reshape(-1, 3)
        """The column of each point's east, north and height; −1 for one that is not adjusted."""
        self.covariance, self.weight, self.stiffness = weights_of(network, used)
        """Q, P, and the weights in M."""

        normals = design.T.tocsr() @ (self.stiffness @ design)
        self.pins = np.zeros(len(unknowns))
        """What M has on its diagonal to hold the free parts."""
        for part in parts:
            self.pins[part.pins()] = normals.diagonal()[part.columns[part.is_coordinate]].mean()
        if parts:
            normals = (normals + sparse.diags_array(self.pins)).tocsr()
        self.normals = normals
        self.factor = Cholesky(unknowns.structure, normals)
        self.motions, self.holds = smallest_shift(parts, datum)

        rows = np.flatnonzero(used & observations.fixed)
        bars = sparse.diags_array(1 / observations.sigma[rows]) @ design[rows]
        give = self.factor.solve(bars.T.toarray()) if len(rows) else np.zeros((len(unknowns), 0))
        order, lower = _independent(bars @ give)
        rank = lower.shape[1]
        self.constraints: Ints = rows[order[:rank]]
        """The fixed observations that are enforced."""
        self._from_misfits = linalg.solve_triangular(lower[:rank], np.eye(rank), lower=True)
        self._relief = give[:, order[:rank]] @ self._from_misfits.T
        shares = lower[rank:] @ self._from_misfits
        self._from_misfits /= observations.sigma[self.constraints]
        self.surplus = {
            int(row): self.constraints[abs(share) > _TAKES_PART]
            for row, share in zip(rows[order[rank:]], shares, strict=True)
        }
        """Each fixed observation that is settled already, and the other fixed ones that settle it."""

    def step(self, misfit: Floats, shift: Floats) -> Floats:
        """The least-squares correction of the unknowns, which have moved by `shift` from the datum's coordinates."""
        step = self.factor.solve(-(self.design.T @ (self.stiffness @ misfit)))
        if len(self.constraints):
            step -= self._relief @ (self._from_misfits @ (self.design @ step + misfit)[self.constraints])
        return step - self.motions @ (self.holds.T @ (step + shift))

    def cofactor_times(self, right: Floats) -> Floats:
        """Qxx · right, for a vector or for columns."""
        left_factor, right_factor = self._low_rank
        return self.factor.solve(right) + left_factor @ (right_factor.T @ right)

    @cached_property
    def cofactors(self) -> Sparse:
        """Qxx wherever an observation joins two unknowns."""
        cofactors = self.factor.selected_inverse()
        left, right = self._low_rank
        if left.size:
            rows, chunk = owners(cofactors.indptr), max(1, _NUMBERS_AT_ONCE // left.shape[1])
            for start in range(0, cofactors.nnz, chunk):
                span = slice(start, start + chunk)
                cofactors.data[span] += np.einsum("ij,ij->i", left[rows[span]], right[cofactors.indices[span]])
        return cofactors

    def cofactors_at(self, rows: Ints, columns: Ints) -> Floats:
        """Single entries of Qxx; zero for a column of −1, and NaN for unknowns that no observation joins."""
        keys, values = self.unknowns.structure.keys, np.zeros(len(rows))
        adjusted = np.flatnonzero((rows >= 0) & (columns >= 0))
        found = lookup(keys, rows[adjusted] * len(self.unknowns) + columns[adjusted])
        values[adjusted] = np.where(found >= 0, self.cofactors.data[found], np.nan)
        return values

    @cached_property
    def _low_rank(self) -> tuple[Floats, Floats]:
        """U and V of Qxx = M⁻¹ + U Vᵀ."""
        relief, motions, holds = self._relief, self.motions, self.holds
        if not self.parts:
            return -relief, relief
        pull = self.factor.solve(holds) - relief @ (relief.T @ holds)
        return np.hstack([-relief, -pull, motions]), np.hstack([relief, motions, motions @ (holds.T @ pull) - pull])


def _independent(matrix: Floats) -> tuple[Ints, Floats]:
    """The order of a pivoted Cholesky factorisation, and the columns of its factor up to the rank."""
    if matrix.diagonal().max(initial=0) <= _DEPENDENT:
        return np.arange(len(matrix)), np.zeros((len(matrix), 0))
    lower, order, rank, _ = lapack.dpstrf(matrix, tol=_DEPENDENT, lower=1)
    return order.astype(np.int64) - 1, np.tril(lower)[:, :rank]
