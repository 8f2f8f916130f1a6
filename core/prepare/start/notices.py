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
    """One warning, with a sentence for each of the largest hinged parts and one for the rest."""
    ids, sentences = network.points.ids, []
    hinged = sorted((one for one in ambiguities if one.hinge), key=lambda one: (-len(one.points), one.points))[:_SINGLY]
    for part in hinged:
        names, (one, other) = listing([ids[point] for point in part.points], _NAMES), part.hinge
        sentences.append(
            f"{names} may lie on either side of the line from {ids[one]} to {ids[other]}: "
            "the mirror image fits the observations as well."
        )
    every = {point for part in ambiguities for point in part.points}
    if rest := every - {point for part in hinged for point in part.points}:
        names = listing([ids[point] for point in sorted(rest)], _NAMES)
        sentences.append(
            f"The observations allow more than one place for {names}, as for a point on either side of a line."
        )
    if sentences:
        text = " ".join([*sentences, "Give rough coordinates to settle it."])
        yield warning("two_places", text, [ids[point] for point in sorted(every)])
