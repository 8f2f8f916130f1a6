"""Finds rings of triangles round a centre, for the pole condition and the central system.

Take each line from a centre as a node of a graph, and each triangle at that centre as an edge between its two lines.
A ring is a cycle of that graph. The triangles MAB, MBC and MCA join MA to MB, MB to MC and MC to MA, so they are the
ring A, B, C round M. It is stored as

    starts    0        3
    centre    M  M  M
    previous  C  A  B
    point     A  B  C
"""

from dataclasses import dataclass

import numpy as np

from ....arrays import TURN, Bools, Floats, Ints, before_in_ring, owners, starts_of, sums, wrap
from ...batch import Runs
from ...geometry import Geometry
from ..cycles import short_cycles
from ..elements import corners_of

_TIE_BREAK = 1e-3
"""Small enough that the sizes of the angles decide a ring's sense only where as many turn one way as the other."""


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

    def angles(self, geometry: Geometry) -> Floats:
        """The clockwise angle at the centre of each triangle, from −π to π."""
        return wrap(geometry.bearing(self.centre, self.point) - geometry.bearing(self.centre, self.previous))

    def windings(self, geometry: Geometry) -> Floats:
        """How often each ring goes clockwise round its centre: 0 where the centre lies outside."""
        return np.round(sums(self.angles(geometry), self.starts) / TURN)

    def take(self, which: Bools) -> "Rings":
        kept = which[owners(self.starts)]
        return Rings(starts_of(np.diff(self.starts)[which]), self.centre[kept], self.point[kept])


def find_rings(geometry: Geometry, triangles: Ints, wanted: Bools) -> Rings:
    """Closed rings, each clockwise and from its first id. A ring need not enclose its centre."""
    rings = _cycles(geometry, triangles, wanted)
    return _from_first_id(geometry, rings, _sense(geometry, rings))


def _cycles(geometry: Geometry, triangles: Ints, wanted: Bools) -> Rings:
    """The rings that close as the triangles are added in the order of the sweep, short outer sides first."""
    centre, one, other = corners_of(triangles)
    order = np.lexsort((geometry.length(one, other), np.repeat(geometry.rank[triangles].max(axis=1), 3)))
    # A ring's last observation can come before its last point, where the sides to that point are known.
    needed = np.repeat(wanted[triangles].any(axis=1), 3)
    cycles = short_cycles(centre * geometry.count + one, centre * geometry.count + other, order.argsort(), needed)
    return Rings(cycles.starts, centre[cycles.edges], np.where(cycles.forward, other[cycles.edges], one[cycles.edges]))


def _sense(geometry: Geometry, rings: Rings) -> Ints:
    """+1 for a clockwise ring, else −1. Where the centre lies outside, most of its angles decide."""
    angles, windings = rings.angles(geometry), rings.windings(geometry)
    majority = sums(np.sign(angles) - _TIE_BREAK * angles * abs(angles), rings.starts)
    return np.where(np.where(windings != 0, windings, majority) < 0, -1, 1)


def _from_first_id(geometry: Geometry, rings: Rings, sense: Ints) -> Rings:
    """Read each ring from its first id on: C, A, B gives A, B, C with the sense +1, and A, C, B with −1."""
    ring = owners(rings.starts)
    start, size = rings.starts[ring], np.diff(rings.starts)[ring]
    first = np.lexsort((geometry.name_rank[rings.point], ring))[start] - start
    step = np.arange(len(ring)) - start
    return Rings(rings.starts, rings.centre, rings.point[start + (first + sense[ring] * step) % size])
