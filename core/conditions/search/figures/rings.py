"""Rings of triangles round a centre, for the pole condition and the central system."""

from dataclasses import dataclass

import numpy as np

from ....arrays import Bools, Floats, Ints, before_in_ring, owners, starts_of, wrap
from ...batch import Runs, sums
from ...geometry import Geometry
from ..cycles import short_cycles
from ..elements import corners_of


@dataclass(frozen=True, eq=False)
class Rings:
    """Each triangle of each ring is its `centre`, the `previous` point and the `point`."""

    starts: Ints
    centre: Ints
    point: Ints

    @property
    def previous(self) -> Ints:
        return self.point[before_in_ring(self.starts)]

    @property
    def points(self) -> Runs:
        """The centre, then the ring."""
        items = np.insert(self.point, self.starts[:-1], self.centre[self.starts[:-1]])
        return Runs(self.starts + np.arange(len(self.starts)), items)

    def turns(self, geometry: Geometry) -> Floats:
        """The clockwise angle at the centre of each triangle, from −π to π."""
        return wrap(geometry.bearing(self.centre, self.point) - geometry.bearing(self.centre, self.previous))

    def take(self, which: Bools) -> "Rings":
        kept = which[owners(self.starts)]
        return Rings(starts_of(np.diff(self.starts)[which]), self.centre[kept], self.point[kept])


def find_rings(geometry: Geometry, triangles: Ints, wanted: Bools) -> Rings:
    """Closed rings, each clockwise and from its first id. A ring need not enclose its centre."""
    centre, one, other = corners_of(triangles)
    last = np.repeat(triangles[np.arange(len(triangles)), geometry.rank[triangles].argmax(axis=1)], 3)
    # A ring's last observation can come before its last point, where the sides to that point are known.
    needed = np.repeat(wanted[triangles].any(axis=1), 3)
    turn = np.lexsort((geometry.length(one, other), geometry.rank[last])).argsort()
    cycles = short_cycles(centre * geometry.count + one, centre * geometry.count + other, turn, needed)
    rings = Rings(cycles.starts, centre[cycles.edges], np.where(cycles.forward, other[cycles.edges], one[cycles.edges]))

    # Where the centre lies outside, its angles add up to nothing, and most of them are to be positive.
    turns = rings.turns(geometry)
    total, majority = sums(turns, rings.starts), sums(np.sign(turns) - 1e-3 * turns * abs(turns), rings.starts)
    direction = np.where(np.where(abs(total) > 1, total, majority) < 0, -1, 1)
    ring = owners(rings.starts)
    start, size = rings.starts[ring], np.diff(rings.starts)[ring]
    first = np.lexsort((geometry.name_rank[rings.point], ring))[start]
    order = start + (first - start + direction[ring] * (np.arange(len(ring)) - start)) % size
    return Rings(rings.starts, rings.centre, rings.point[order])
