"""The fast test of independence, which looks at each point alone.

The points are taken in the order of `Geometry.rank`. An observation *arrives* with the last of its points, and a
condition with the last of its observations. No earlier condition has a term in the observations that arrive with a
point. So it is enough that the conditions of that point are independent in those few observations.

A levelling network, swept in the order A, B, C, D:

    point                 B     C         D
    observations          AB    AC  BC    AD  BD  CD
    loop ABC               1    -1   1
    loop ABD               1              -1   1
    loop BCD                         1        -1   1
    loop ACD                     1        -1       1

Three observations arrive with D, and its height takes one, so it has room for two conditions. In the last three
columns, ABD and BCD are independent, and ACD is their sum: it is passed over.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints, Sparse, owners
from ..geometry import Geometry

_SMALLEST, _GROWTH = 4, 1.5
"""Points are padded to 4, 6, 8, 12 … observations, so that a few arrays hold them all and little is wasted."""
_DETERMINED = 1e-7
"""An unknown whose column of A has less than this that is new is not determined by what arrives with the point."""


@dataclass(frozen=True, eq=False)
class _SizeClass:
    """The points that are padded to `size` observations, each with the projector on the rows that would be new."""

    size: int
    projectors: Floats


class Sweep:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry, arrivals = geometry, geometry.arrivals
        self.room = np.diff(arrivals.starts)
        """At most so many more conditions can arrive with each point. Fewer do where it determines earlier points."""
        self._slot = np.zeros(len(geometry.used), np.int64)
        """Each observation's number among those that arrive with its point."""
        self._slot[arrivals.items] = np.arange(len(arrivals.items)) - arrivals.starts[owners(arrivals.starts)]
        power = np.ceil(np.log(np.maximum(self.room, _SMALLEST)) / np.log(_GROWTH))
        self._size = np.where(self.room > 0, np.ceil(_GROWTH**power).astype(np.int64), 0)
        self._classes, self._place = [], np.zeros(geometry.count, np.int64)
        for size in np.unique(self._size[self.room > 0]).tolist():
            points = np.flatnonzero(self._size == size)
            self._place[points] = np.arange(len(points))
            self._classes.append(_SizeClass(size, np.tile(np.eye(size), (len(points), 1, 1))))
        # Conditions are orthogonal to the columns of A, so each column takes up room at the point where it starts.
        columns = geometry.design.multiply(geometry.active[:, None]).T.tocsr()
        columns.eliminate_zeros()
        columns = columns[np.diff(columns.indptr) > 0]
        self.admit(columns, np.full(columns.shape[0], _DETERMINED), np.minimum)

    @property
    def wanted(self) -> Bools:
        """The points that may still lack conditions."""
        wanted: Bools = self.room > 0
        return wanted

    def admit(self, rows: Sparse, least: Floats, pick: np.ufunc = np.maximum) -> Bools:
        """Take rows in order, where more than `least` of each is new at its point: the last, or as `pick` says."""
        taken = np.zeros(rows.shape[0], bool)
        if not len(taken):
            return taken
        point, own = self._own_terms(rows, pick)
        for size_class in self._classes:
            members = np.flatnonzero((self._size[point] == size_class.size) & (self.room[point] > 0))
            members = members[np.argsort(point[members], kind="stable")]
            vectors = own[members]
            vectors.resize(len(members), size_class.size)
            taken[members] = self._orthogonalise(size_class, point[members], vectors.toarray(), least[members])
        return taken

    def _own_terms(self, rows: Sparse, pick: np.ufunc) -> tuple[Ints, Sparse]:
        """Each row's point, and its terms in the observations that arrive with that point, by their slots."""
        row, arrival = owners(rows.indptr), self.geometry.arrival[rows.indices]
        rank = self.geometry.rank[arrival]
        own = rank == pick.reduceat(rank, rows.indptr[:-1])[row]
        point = np.empty(rows.shape[0], np.int64)
        point[row[own]] = arrival[own]
        return point, sparse.csr_array((rows.data[own], (row[own], self._slot[rows.indices[own]])), shape=rows.shape)

    def _orthogonalise(self, size_class: _SizeClass, point: Ints, vectors: Floats, least: Floats) -> Bools:
        """Gram-Schmidt: the first vector of every point at once, then the second, and so on."""
        taken = np.zeros(len(point), bool)
        current = np.flatnonzero(np.diff(point, prepend=-1) != 0)
        following = np.append(point[1:], -1)
        while len(current):
            place = self._place[point[current]]
            projector = size_class.projectors[place]
            fresh = (projector @ (projector @ vectors[current, :, None]))[..., 0]  # twice, against rounding
            length = np.linalg.norm(fresh, axis=1)
            new = length > least[current]
            fresh = fresh[new] / length[new, None]
            size_class.projectors[place[new]] -= fresh[:, :, None] * fresh[:, None, :]
            taken[current[new]] = True
            self.room[point[current[new]]] -= 1
            current = current[(following[current] == point[current]) & (self.room[point[current]] > 0)] + 1
        return taken
