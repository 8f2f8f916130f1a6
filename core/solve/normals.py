"""The normal equations of conditions, B Q Bᵀ, factored without ever becoming dense."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sparse, owners, starts_of
from .cholesky import SINGULAR, Cholesky
from .structure import Structure, analyse, ones

CROWD = 150
"""An observation in more conditions than this is shared out."""
_SHARE = 30


@dataclass(frozen=True, eq=False)
class Stretch:
    """An observation that is in very many conditions would couple them all.

    It is split into n copies of n times its variance, each in a few of the conditions, and new conditions hold the
    copies equal. The solution is the same, and the normals stay sparse.
    """

    source: Ints
    """The observation that each new column is a copy of."""
    factor: Floats
    """The number of copies, for each new column."""
    shares: Sparse
    """Ones in the conditions that each new column takes over."""
    links: Sparse
    positions: Floats
    """Of the new conditions."""

    @classmethod
    def of(cls, pattern: Sparse, covariance: Sparse, positions: Floats) -> "Stretch":
        uses = np.bincount(pattern.indices, minlength=pattern.shape[1])
        crowded = np.flatnonzero((uses > CROWD) & (np.diff(covariance.indptr) <= 1))
        columns = pattern[:, crowded].tocsc()
        column = owners(columns.indptr)
        rows = columns.indices[np.lexsort((_z_order(positions[columns.indices]), column))]
        copies = -(-np.diff(columns.indptr) // _SHARE)
        starts = starts_of(copies)
        copy = starts[column] + (np.arange(len(rows)) - columns.indptr[column]) // _SHARE
        shares = sparse.csr_array((np.ones(len(rows)), (rows, copy)), shape=(pattern.shape[0], starts[-1]))
        later = np.delete(np.arange(starts[-1]), starts[:-1])
        identity = sparse.eye_array(starts[-1], format="csr")
        places = (shares.T @ positions / shares.sum(axis=0)[:, None])[later]
        return cls(
            crowded[owners(starts)], copies[owners(starts)], shares, identity[later] - identity[later - 1], places
        )

    def applied(self, coefficients: Sparse, covariance: Sparse) -> tuple[Sparse, Sparse]:
        """B and Q with the copies."""
        if not len(self.source):
            return coefficients, covariance
        others = np.setdiff1d(np.arange(coefficients.shape[1]), self.source)
        copies = sparse.csr_array(
            (coefficients[owners(self.shares.indptr), self.source[self.shares.indices]], *_layout(self.shares)),
            shape=self.shares.shape,
        )
        stretched = sparse.block_array([[coefficients[:, others], copies], [None, self.links]], format="csr")
        variances = sparse.diags_array(covariance.diagonal()[self.source] * self.factor)
        return stretched, sparse.block_diag([covariance[others][:, others], variances], format="csr")


def _z_order(positions: Floats) -> Ints:
    """A number along a curve that fills the plane, so that runs of it are compact."""
    cells = positions.argsort(axis=0).argsort(axis=0) * 1024 // max(len(positions), 1)
    bits = np.arange(10)
    order: Ints = ((cells[:, :, None] >> bits & 1) << 2 * bits).sum(axis=2) @ [1, 2]
    return order


def _layout(matrix: Sparse) -> tuple[Ints, Ints]:
    return matrix.indices, matrix.indptr


@dataclass(frozen=True, eq=False)
class NormalsStructure:
    """What depends only on which observations are in which conditions. It outlives edits of weights."""

    stretch: Stretch
    structure: Structure

    @classmethod
    def of(cls, pattern: Sparse, coupling: Sparse, positions: Floats) -> "NormalsStructure":
        """`coupling` has an entry wherever Q can have one."""
        stretch = Stretch.of(pattern, coupling, positions)
        pattern, coupling = (ones(matrix) for matrix in stretch.applied(pattern, coupling))
        places = np.concatenate([positions, stretch.positions])
        return cls(stretch, analyse(pattern @ coupling @ pattern.T.tocsr(), places))


class Normals:
    def __init__(
        self, layout: NormalsStructure, coefficients: Sparse, covariance: Sparse, singular: float = SINGULAR
    ) -> None:
        self._count = coefficients.shape[0]
        coefficients, covariance = layout.stretch.applied(coefficients, covariance)
        self._factor = Cholesky(layout.structure, coefficients @ covariance @ coefficients.T.tocsr(), singular)
        self.dropped = self._factor.dropped[self._factor.dropped < self._count]
        self.fill = self._factor.fill

    @classmethod
    def of(cls, coefficients: Sparse, positions: Floats, singular: float) -> "Normals":
        """B Bᵀ."""
        identity = sparse.eye_array(coefficients.shape[1], format="csr")
        return cls(NormalsStructure.of(coefficients, identity, positions), coefficients, identity, singular)

    def solve(self, right: Floats) -> Floats:
        links = np.zeros((len(self._factor.structure.order) - self._count, *right.shape[1:]))
        return self._factor.solve(np.concatenate([right, links]))[: self._count]
