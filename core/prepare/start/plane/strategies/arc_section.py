"""Arc section: lengths from two points."""

import math
from collections.abc import Iterator
from itertools import combinations

from ..loci import Loci


def places(loci: Loci) -> Iterator[complex]:
    for one, other in combinations(loci.circles[:5], 2):
        yield from meet(one.place, one.value, other.place, other.value)


def meet(centre: complex, radius: float, other_centre: complex, other_radius: float) -> tuple[complex, ...]:
    """Where two circles meet, to the right of their centres' line first; where they do not, their nearest approach."""
    base = other_centre - centre
    length = abs(base)
    if length <= 1e-9 * (radius + other_radius):
        return ()
    along = (length + (radius - other_radius) * (radius + other_radius) / length) / 2
    if abs(along) >= radius:
        return (centre + base / length * math.copysign(radius, along),)
    across = math.sqrt((radius - along) * (radius + along))
    return centre + base / length * complex(along, across), centre + base / length * complex(along, -across)
