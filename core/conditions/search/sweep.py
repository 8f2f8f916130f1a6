"""Independence along the sweep.

Conditions that arrive with one point are independent of all earlier ones if they are independent in the
observations that arrive with that point. B is then block triangular, and all points are tested at once.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints, Sparse, owners, starts_of
from ..geometry import Geometry


@dataclass(frozen=True, eq=False)
class _Blocks:
    """The points that have up to `size` observations arriving, and for each the projector on what is still open."""

    size: int
    points: Ints
    projector: Floats


class Sweep:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        rows = np.flatnonzero(geometry.active)
        rows = rows[np.argsort(geometry.arrival[rows], kind="stable")]
        self.room = np.bincount(geometry.arrival[rows], minlength=geometry.count)
        """At most so many more conditions can arrive with each point. Fewer do where it stiffens earlier points."""
        self._slot = np.zeros(len(geometry.used), np.int64)
        self._slot[rows] = np.arange(len(rows)) - starts_of(self.room)[geometry.arrival[rows]]
        self._size = np.ceil(1.5 ** np.ceil(np.log(np.maximum(self.room, 4)) / np.log(1.5))).astype(np.int64)
        self._size[self.room == 0] = 0
        self._blocks, self._place = [], np.zeros(geometry.count, np.int64)
        for size in np.unique(self._size[self.room > 0]).tolist():
            points = np.flatnonzero(self._size == size)
            self._place[points] = np.arange(len(points))
            self._blocks.append(_Blocks(size, points, np.tile(np.eye(size), (len(points), 1, 1))))
        # No condition can lean on what determines the unknowns that are new with a point.
        columns = geometry.design.multiply(geometry.active[:, None]).T.tocsr()
        columns.eliminate_zeros()
        columns = columns[np.diff(columns.indptr) > 0]
        self._admit(columns, np.minimum, np.full(columns.shape[0], 1e-7))

    @property
    def wanted(self) -> Bools:
        wanted: Bools = self.room > 0
        return wanted

    def admit(self, candidates: Sparse, least: Floats) -> Bools:
        """Take rows of length 1 in order, while more than `least` of each is new."""
        return self._admit(candidates, np.maximum, least)

    def _admit(self, rows: Sparse, pick: np.ufunc, least: Floats) -> Bools:
        taken, geometry = np.zeros(rows.shape[0], bool), self.geometry
        if not len(taken):
            return taken
        row, turn = owners(rows.indptr), geometry.rank[geometry.arrival[rows.indices]]
        own = np.flatnonzero(turn == pick.reduceat(turn, rows.indptr[:-1])[row])
        point = np.empty(len(taken), np.int64)
        point[row[own]] = geometry.arrival[rows.indices[own]]
        for blocks in self._blocks:
            members = np.flatnonzero((self._size[point] == blocks.size) & (self.room[point] > 0))
            members = members[np.argsort(point[members], kind="stable")]
            number = np.full(len(taken), -1)
            number[members] = np.arange(len(members))
            entries = own[number[row[own]] >= 0]
            vectors = np.zeros((len(members), blocks.size))
            vectors[number[row[entries]], self._slot[rows.indices[entries]]] = rows.data[entries]
            taken[members[self._orthogonalise(blocks, point[members], vectors, least[members])]] = True
        return taken

    def _orthogonalise(self, blocks: _Blocks, point: Ints, vectors: Floats, least: Floats) -> Bools:
        """Gram-Schmidt: the first vector of every point at once, then the second, and so on."""
        taken = np.zeros(len(point), bool)
        current = np.flatnonzero(np.diff(point, prepend=-1) != 0)
        following = np.append(point[1:], -1)
        while len(current):
            place = self._place[point[current]]
            projector = blocks.projector[place]
            fresh = (projector @ (projector @ vectors[current, :, None]))[..., 0]
            length = np.linalg.norm(fresh, axis=1)
            new = length > least[current]
            fresh = fresh[new] / length[new, None]
            blocks.projector[place[new]] -= fresh[:, :, None] * fresh[:, None, :]
            taken[current[new]] = True
            self.room[point[current[new]]] -= 1
            current = current[(following[current] == point[current]) & (self.room[point[current]] > 0)] + 1
        return taken
