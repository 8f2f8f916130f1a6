"""What the user must know about the start coordinates."""

from collections.abc import Iterator, Sequence

from ...arrays import Bools
from ...errors import listing
from ...model import Network
from ...notices import Notice, warning
from .plane.mirrors import Doubt

_SINGLY, _NAMES = 4, 40


def of_far_off(network: Network, points: Bools) -> Iterator[Notice]:
    if points.any():
        names = network.names(points)
        text = "are far from what the observations say, so they were computed afresh."
        yield warning("far_coordinates", f"The given coordinates of {listing(names, _NAMES)} {text}", names)


def of_doubts(network: Network, doubts: Sequence[Doubt]) -> Iterator[Notice]:
    """A sentence for each of the largest few, and one for the rest."""
    ids = network.points.ids
    hinged = sorted((doubt for doubt in doubts if doubt.hinge), key=lambda doubt: (-len(doubt.points), doubt.points))
    for doubt in hinged[:_SINGLY]:
        one, other = (ids[point] for point in doubt.hinge)
        yield warning(
            "two_places",
            f"{listing([ids[point] for point in doubt.points], _NAMES)} may lie on either side of the line from {one} "
            f"to {other}: the mirror image fits the observations as well. Give rough coordinates to settle it.",
            [ids[point] for point in doubt.points],
        )
    rest = {point for doubt in doubts for point in doubt.points}
    if rest := rest - {point for doubt in hinged[:_SINGLY] for point in doubt.points}:
        yield warning(
            "two_places",
            f"The observations allow more than one place for {listing([ids[point] for point in sorted(rest)], _NAMES)}"
            ", as for a point on either side of a line. Give rough coordinates to settle it.",
            [ids[point] for point in sorted(rest)],
        )
