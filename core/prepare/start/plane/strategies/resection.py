"""Resection: an angle at the new point puts it on a circle through its two targets."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from ..loci import Loci
from .arc_section import meet

_STRAIGHT = 1e-5
"""The circle of a straight angle is a line. This sine stands in for zero."""
_AT_TARGET = 1e-4
"""A part of the chord. A place so near to a target is that target, but for rounding."""
_MOST_ARCS = 8
"""All six of one bundle of four sights, and some of the next."""


class Arc(NamedTuple):
    centre: complex
    radius: float
    first: complex
    second: complex

    def is_end(self, place: complex) -> bool:
        """Circles also meet in the targets themselves, where no instrument stood."""
        return min(abs(place - self.first), abs(place - self.second)) < _AT_TARGET * abs(self.second - self.first)


def arcs(loci: Loci) -> list[Arc]:
    """The angle α between the targets a and b is seen from the circle round (a + b)/2 + i (b − a) / (2 tan α)."""
    found = []
    for fan in loci.fans:
        for one, other in combinations(fan[:4], 2):
            if chord := other.place - one.place:
                angle = other.value - one.value
                sine = math.copysign(max(abs(math.sin(angle)), _STRAIGHT), math.sin(angle))
                centre = one.place + chord * complex(0.5, 0.5 * math.cos(angle) / sine)
                found.append(Arc(centre, abs(centre - one.place), one.place, other.place))
    return found[:_MOST_ARCS]


def places(loci: Loci) -> Iterator[complex]:
    """From two angles with a common target."""
    yield from _crossings(loci, common=True)


def places_by_length(loci: Loci) -> Iterator[complex]:
    """From an angle and a length, or from two angles with no common target."""
    for arc in arcs(loci):
        for circle in loci.circles[:3]:
            yield from (one for one in meet(circle.place, circle.value, arc.centre, arc.radius) if not arc.is_end(one))
    yield from _crossings(loci, common=False)


def _crossings(loci: Loci, common: bool) -> Iterator[complex]:
    for one, other in combinations(arcs(loci), 2):
        if len({one.first, one.second, other.first, other.second}) == (3 if common else 4):
            for place in meet(one.centre, one.radius, other.centre, other.radius):
                if not one.is_end(place) and not other.is_end(place):
                    yield place
