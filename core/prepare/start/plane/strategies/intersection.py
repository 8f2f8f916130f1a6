"""Forward intersection: bearings from two stations."""

from collections.abc import Iterator
from itertools import combinations

from ..loci import Loci, cross, heading

_PARALLEL = 1e-5
"""The sine of an angle of 2″. Rays that cross more flatly do so only by their errors."""


def places(loci: Loci) -> Iterator[complex]:
    for one, other in combinations(loci.rays[:5], 2):
        first, second, base = heading(one.value), heading(other.value), other.place - one.place
        sine = cross(first, second)
        if abs(sine) > _PARALLEL and cross(base, second) * sine > 0 and cross(base, first) * sine > 0:
            yield one.place + first * cross(base, second) / sine
