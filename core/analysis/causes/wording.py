"""A cause in a party chief's words: what went wrong, what putting it right does, and what to measure again."""

import math

from ...display import Display, count
from ...errors import listing
from ...model import Network
from ...model.edits import FreePoints, SetHeight, SplitPoint, UseObservations
from ...units import Dimension
from .cause import Cause

_LARGE = {"length": 1.0, "angle": 1e-2}
"""An error above this is shown in whole units."""
_MOST_STATIONS = 6
_AXES = ("east", "north", "height")


def summary(network: Network, cause: Cause, sigma0: float | None, more: bool = False) -> str:
    """Two sentences. `sigma0` is that of the survey as it stands, if it has one; `more`, whether more is wrong."""
    return f"{finding(network, cause)} {outcome(network, cause, sigma0, more)}"


def finding(network: Network, cause: Cause) -> str:
    """`The target height at T2, seen from T1, seems 0.300 m too large.`"""
    display, points, size, row = network.display, cause.points, cause.size or 0.0, cause.rows[0]
    station, way = points[0], "too large" if size > 0 else "too small"
    match cause.sort:
        case "observation":
            name, dimension = network.describe(row), network.observations.dimension(row)
            place = f", {network.place(row)}," if network.observations.source[row] >= 0 else ""
            sigma = display.small_with_unit(cause.sigma or 0.0, dimension)
            return f"{name[0].upper()}{name[1:]}{place} seems {_amount(display, size, dimension)} {way} (± {sigma})."
        case "wrong_target":
            sighted = points[2] if len(points) > 2 else "another point"
            return f"The sight from {station} that is booked as {points[1]} seems to have gone to {sighted}."
        case "swapped_targets":
            return f"At {station}, the targets {points[1]} and {points[2]} seem to be swapped."
        case "target_height":
            return f"The target height at {points[1]}, seen from {station}, seems {display.length(abs(size))} {way}."
        case "instrument_height":
            return f"The instrument height at {station} seems {display.length(abs(size))} {way}."
        case "prism_constant":
            every = len(cause.rows) == (network.observations.is_distance & ~network.observations.fixed).sum()
            which = "All distances" if every else f"The distances from {listing(points, _MOST_STATIONS)}"
            way = "too long" if size > 0 else "too short"
            return f"{which} seem {_amount(display, size, 'length')} {way}, as with a wrong prism constant."
        case "length_unit":
            units = "feet, but are read as metres" if size > 1 else "metres, but are read as feet"
            return f"The distances from {station} seem to be in {units}."
        case "control":
            return _control(display, cause)
        case "reused_id":
            lines = f"from {network.describe(row)} on" if len(cause.rows) > 1 else f"in {network.describe(row)}"
            apart = f", {display.length(size)} apart" if size else ""
            return f"The id {station} seems to stand for two points{apart}. The other one is met {lines}."
        case "knocked_tripod":
            jump = f"The circle at {station} seems to have jumped by {_amount(display, size, 'angle')}"
            return f"{jump}, as if the tripod was knocked: at {network.describe(row)}, or later in that set."


def _control(display: Display, cause: Cause) -> str:
    name, errors = cause.points[0], [(axis, size) for axis, size in enumerate(cause.errors) if math.isfinite(size)]
    if cause.size is None:
        return f"East and north of the known point {name} seem to be swapped."
    if len(errors) == 1:
        way = "too large" if cause.size > 0 else "too small"
        return f"The {_AXES[errors[0][0]]} of the known point {name} seems {display.length(abs(cause.size))} {way}."
    shifts = listing(f"{display.length(-size, signed=True)} in {_AXES[axis]}" for axis, size in errors)
    return f"The known point {name} seems to have moved, by {shifts}."


def outcome(network: Network, cause: Cause, sigma0: float | None, more: bool) -> str:
    """`With 1.335 m, σ0 goes from 41.2 to 0.97.`"""
    match cause.edit:
        case SetHeight(height=height):
            remedy = f"With {network.display.length(height)}"
        case FreePoints():
            remedy = f"With {cause.points[0]} free"
        case SplitPoint(new=new):
            remedy = f"With that one as {new}"
        case UseObservations():
            remedy = "Without it"
        case _:
            remedy = "With that corrected"
    remedy += ", and the other causes put right" * more
    if cause.sigma0_without is None:
        return f"{remedy}, nothing is checked."
    change = "is" if sigma0 is None else f"goes from {sigma0:.3f} to"
    return f"{remedy}, σ0 {change} {cause.sigma0_without:.3f}."


def to_measure(network: Network, cause: Cause) -> str:
    """What would confirm the cause, or tell it from its rivals."""
    tasks = list(dict.fromkeys(_task(network, each) for each in (cause, *cause.rivals)))
    return f"To {'tell them apart' if cause.rivals else 'be sure'}, {'; '.join(tasks)}."


def _task(network: Network, cause: Cause) -> str:
    station, *others = cause.points
    match cause.sort:
        case "observation" if network.observations.set[cause.rows[0]] >= 0:
            return f"measure the set at {station} again"
        case "observation":
            return f"measure {network.describe(cause.rows[0])} again"
        case "wrong_target" | "swapped_targets" | "knocked_tripod":
            return f"measure the set at {station} again" if _has_set(network, cause) else _again(station, others[0])
        case "target_height":
            return f"tape the target on {others[0]} and sight it from {station} again"
        case "instrument_height":
            return f"set up on {station} again and tape the instrument"
        case "prism_constant":
            return f"check the prism constant that was set for these {count(len(cause.rows), 'distance')}"
        case "length_unit":
            return f"check the unit that was set at {station}"
        case "control":
            return f"check the coordinates of {station} against their source, or tie to one more known point"
        case "reused_id":
            return f"look up in the field notes where {station} was set"


def _has_set(network: Network, cause: Cause) -> bool:
    return bool((network.observations.set[list(cause.rows)] >= 0).any())


def _again(station: str, target: str) -> str:
    return f"measure from {station} to {target} again"


def _amount(display: Display, size: float, dimension: Dimension) -> str:
    if abs(size) < _LARGE[dimension]:
        return display.small_with_unit(abs(size), dimension)
    return f"{display.value(abs(size), dimension)} {display.unit(dimension)}".removesuffix(" dms")
