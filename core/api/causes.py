"""What went wrong in a survey, and the test of its control."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from ..values import Quantity, finite, if_any

if TYPE_CHECKING:
    from ..analysis.quality.assessment import Suspect as FoundSuspect
    from ..analysis.review import ControlCheck, Explanation
    from ..model import Network
    from ..model.edits import Edit


@dataclass(frozen=True)
class Cause:
    """A mistake that explains the residuals. `survey.correct(cause)` applies its correction."""

    cause: str
    points: tuple[str, ...]
    observations: tuple[int, ...]
    """Their numbers, from 1."""
    size: Quantity | float | None
    """Booked minus true. For `length_unit` it is a plain factor."""
    sigma0_without: float | None
    text: str
    correction: str
    """What `survey.correct` would do, in words."""
    rivals: tuple[Cause, ...]
    _edit: Edit = field(repr=False, compare=False)


@dataclass(frozen=True)
class Suspect:
    """The error of a flagged observation, and the observations that the data cannot tell from it."""

    number: int
    size: Quantity | None
    """Measured minus true."""
    test: float
    sigma0_without: float | None
    twins: tuple[int, ...]


@dataclass(frozen=True)
class ControlPoint:
    """A fixed point, freed. Its shifts are None for a coordinate that is not fixed."""

    id: str
    moved: bool
    east: Quantity | None
    north: Quantity | None
    height: Quantity | None
    test: float | None
    """None where nothing checks the point."""
    sigma0_if_free: float | None
    twins: tuple[str, ...]


def as_causes(found: Sequence[Explanation]) -> tuple[Cause, ...]:
    return tuple(map(_cause, found))


def _cause(found: Explanation) -> Cause:
    cause, (words, edit) = found.cause, found.correction
    angular = cause.sort in ("observation", "knocked_tripod") and found.network.observations.angular[cause.rows[0]]
    plain = cause.size is None or cause.sort == "length_unit"
    return Cause(
        cause.sort,
        cause.points,
        tuple(row + 1 for row in cause.rows),
        cause.size if plain else if_any(cause.size or 0.0, "angle" if angular else "length"),
        cause.sigma0_without,
        found.summary,
        words,
        tuple(_cause(replace(found, cause=rival)) for rival in cause.rivals),
        edit,
    )


def as_suspect(network: Network, found: FoundSuspect) -> Suspect:
    size = if_any(found.size, network.observations.dimension(found.row))
    return Suspect(found.row + 1, size, found.test, found.sigma0_without, tuple(twin + 1 for twin in found.twins))


def as_control_points(check: ControlCheck) -> tuple[ControlPoint, ...]:
    ids, points = check.network.points.ids, []
    for each in check.points:
        east, north, height = (if_any(shift, "length") for shift in each.shift.tolist())
        twins = tuple(ids[twin] for twin in each.twins)
        points.append(
            ControlPoint(ids[each.point], each.moved, east, north, height, finite(each.test), each.sigma0, twins)
        )
    return tuple(points)
