"""What the user must know about the start coordinates."""

from collections.abc import Iterator, Sequence

from ...arrays import Bools
from ...errors import listing
from ...model import Network
from ...notices import Notice, warning
from .plane.mirrors import Ambiguity

_SINGLY, _NAMES = 4, 40
"""How many hinged parts get a sentence of their own, and how many ids a sentence lists."""


def of_far_off(network: Network, points: Bools) -> Iterator[Notice]:
    if points.any():
        names = network.names(points)
        text = "are far from what the observations say, so they were computed afresh."
        yield warning("far_coordinates", f"The given coordinates of {listing(names, _NAMES)} {text}", names)


def of_ambiguities(network: Network, ambiguities: Sequence[Ambiguity]) -> Iterator[Notice]:
    """A sentence for each of the largest few, and one for the rest."""
    ids = network.points.ids
    hinged = sorted(
        (ambiguity for ambiguity in ambiguities if ambiguity.hinge),
        key=lambda ambiguity: (-len(ambiguity.points), ambiguity.points),
    )
    for ambiguity in hinged[:_SINGLY]:
        one, other = (ids[point] for point in ambiguity.hinge)
        yield warning(
            "two_places",
            f"{listing([ids[point] for point in ambiguity.points], _NAMES)} may lie on either side of the line "
            f"from {one} to {other}: the mirror image fits the observations as well. "
            "Give rough coordinates to settle it.",
            [ids[point] for point in ambiguity.points],
        )
    rest = {point for ambiguity in ambiguities for point in ambiguity.points}
    if rest := rest - {point for ambiguity in hinged[:_SINGLY] for point in ambiguity.points}:
        yield warning(
            "two_places",
            f"The observations allow more than one place for {listing([ids[point] for point in sorted(rest)], _NAMES)}"
            ", as for a point on either side of a line. Give rough coordinates to settle it.",
            [ids[point] for point in sorted(rest)],
        )
