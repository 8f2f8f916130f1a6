"""Free station: directions and lengths from the new point to two known ones."""

from collections.abc import Iterator
from itertools import combinations

from ..loci import Loci, heading


def places(loci: Loci) -> Iterator[complex]:
    """With the targets at u and v as the instrument sees them, it stands at a − u (b − a) / (v − u)."""
    lengths = {circle.point: circle.value for circle in loci.circles}
    for fan in loci.fans:
        targets = [
            (sight.place, lengths[sight.point] * heading(sight.value)) for sight in fan if sight.point in lengths
        ]
        for (a, u), (b, v) in combinations(targets[:5], 2):
            if u != v and a != b:
                yield a - u * (b - a) / (v - u)
