"""Polar point: a bearing and a length from one station."""

from collections.abc import Iterator

from ..loci import Loci, heading


def places(loci: Loci) -> Iterator[complex]:
    for ray in loci.rays:
        for circle in loci.circles:
            if circle.point == ray.point:
                yield ray.place + circle.value * heading(ray.value)
