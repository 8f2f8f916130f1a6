"""Factors N = B Q Bᵀ, for a sparse B and a sparse symmetric Q, and keeps it sparse where B has dense columns."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sparse, owners, starts_of
from .cholesky import SINGULAR, Cholesky
from .structure import Structure, analyse, ones

DENSE_COLUMN = 150
"""A column of B with more entries than this is split: it would put a dense block larger than a front into N."""
_ROWS_PER_COPY = 30
"""Each copy of a split column takes so many of its rows. Fewer would make more linking rows than they save."""
_GRID_BITS = 10
"""Rows are sorted on a grid of 1024 by 1024 cells, which is finer than the rows of one copy need."""


@dataclass(frozen=True, eq=False)
class ColumnSplit:
    """A column of B with entries in very many rows would couple them all in N.

    It is split into n copies, each with a few neighbouring rows and n times its entry of Q. New rows link each copy
    to the one before. The solution for the old rows is the same, and N stays sparse:

        a            a  .
        b     →      .  b
                    -1  1
    """

    source: Ints
    """The column that each copy is of."""
    factor: Floats
    """For each copy, the number of copies of its column."""
    shares: Sparse
    """A column for each copy, with ones in the rows that it takes over."""
    links: Sparse
    """The new rows."""
    positions: Floats
    """The positions of the new rows."""

    @classmethod
    def of(cls, pattern: Sparse, q: Sparse, positions: Floats) -> "ColumnSplit":
        uses = np.bincount(pattern.indices, minlength=pattern.shape[1])
        dense = np.flatnonzero((uses > DENSE_COLUMN) & (np.diff(q.indptr) <= 1))
        columns = pattern[:, dense].tocsc()
        column = owners(columns.indptr)
        rows = columns.indices[np.lexsort((_z_order(positions[columns.indices]), column))]
        copies = -(-np.diff(columns.indptr) // _ROWS_PER_COPY)
        starts = starts_of(copies)
        copy = starts[column] + (np.arange(len(rows)) - columns.indptr[column]) // _ROWS_PER_COPY
        shares = sparse.csr_array((np.ones(len(rows)), (rows, copy)), shape=(pattern.shape[0], starts[-1]))
        later = np.delete(np.arange(starts[-1]), starts[:-1])
        identity = sparse.eye_array(starts[-1], format="csr")
        places = (shares.T @ positions / shares.sum(axis=0)[:, None])[later]
        return cls(dense[owners(starts)], copies[owners(starts)], shares, identity[later] - identity[later - 1], places)

    def applied(self, b: Sparse, q: Sparse) -> tuple[Sparse, Sparse]:
        """B and Q with the copies."""
        if not len(self.source):
            return b, q
        others = np.setdiff1d(np.arange(b.shape[1]), self.source)
        copies = self.shares.copy()
        copies.data = b[owners(copies.indptr), self.source[copies.indices]]
        widened = sparse.block_array([[b[:, others], copies], [None, self.links]], format="csr")
        of_copies = sparse.diags_array(q.diagonal()[self.source] * self.factor)
        return widened, sparse.block_diag([q[others][:, others], of_copies], format="csr")


def _z_order(positions: Floats) -> Ints:
    """Each position's place along the Z-order curve. Positions that follow one another on it lie close together."""
    cells = positions.argsort(axis=0).argsort(axis=0) * 2**_GRID_BITS // max(len(positions), 1)
    bits = np.arange(_GRID_BITS)
    order: Ints = ((cells[:, :, None] >> bits & 1) << 2 * bits).sum(axis=2) @ [1, 2]
    return order


@dataclass(frozen=True, eq=False)
class NormalsStructure:
    """The part of the work that depends only on where B and Q have entries. It serves again for other values."""

    split: ColumnSplit
    factor: Structure

    @classmethod
    def of(cls, pattern: Sparse, coupling: Sparse, positions: Floats) -> "NormalsStructure":
        """`coupling` has an entry wherever Q can have one."""
        split = ColumnSplit.of(pattern, coupling, positions)
        pattern, coupling = (ones(matrix) for matrix in split.applied(pattern, coupling))
        places = np.concatenate([positions, split.positions])
        return cls(split, analyse(pattern @ coupling @ pattern.T.tocsr(), places))


class Normals:
    """The factor of N. `dropped` are the rows of B that depend on others."""

    def __init__(self, structure: NormalsStructure, b: Sparse, q: Sparse, singular: float = SINGULAR) -> None:
        self._count = b.shape[0]
        b, q = structure.split.applied(b, q)
        self._factor = Cholesky(structure.factor, b @ q @ b.T.tocsr(), singular)
        self.dropped = self._factor.dropped[self._factor.dropped < self._count]
        self.fill = self._factor.fill

    @classmethod
    def of(cls, b: Sparse, positions: Floats, singular: float) -> "Normals":
        """The factor of B Bᵀ."""
        identity = sparse.eye_array(b.shape[1], format="csr")
        return cls(NormalsStructure.of(b, identity, positions), b, identity, singular)

    def solve(self, right: Floats) -> Floats:
        links = np.zeros((len(self._factor.structure.order) - self._count, *right.shape[1:]))
        return self._factor.solve(np.concatenate([right, links]))[: self._count]
