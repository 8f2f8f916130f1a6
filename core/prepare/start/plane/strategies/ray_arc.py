"""Ray with arc: a bearing from one station, with a length from another point or an angle at the new one."""

import math
from collections.abc import Iterator

from ..loci import Loci, Locus, heading
from .resection import arcs


def places(loci: Loci) -> Iterator[complex]:
    for ray in loci.rays[:4]:
        for circle in loci.circles[:4]:
            if circle.point != ray.point:
                yield from _crossings(ray, circle.place, circle.value)
        for arc in arcs(loci):
            yield from (place for place in _crossings(ray, arc.centre, arc.radius) if not arc.is_end(place))


def _crossings(ray: Locus, centre: complex, radius: float) -> Iterator[complex]:
    """Where a ray meets a circle, or passes nearest to it."""
    seen = (centre - ray.place) / heading(ray.value)
    half_chord = math.sqrt(max((radius - seen.imag) * (radius + seen.imag), 0.0))
    for along in (seen.real + half_chord, seen.real - half_chord):
        if along > 1e-9 * radius:
            yield ray.place + along * heading(ray.value)
