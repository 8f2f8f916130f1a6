"""The instrument's own coordinates and heights, against those that its readings give.

They are computed as the instrument did, from its own station and orientation. So a difference is no misclosure: it
shows a unit, a correction or a dialect that was misread, or a record that was changed afterwards.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from ..display import count
from ..model.frame import EARTH_RADIUS
from .book import Pointing, Setup
from .draft import Draft
from .own_control import KnownPoint, Position

_COMPUTED = (0.01, 1e-4)
"""Metres, and the part of the sight, by which a computed point may differ: rounding, and the errors of the axes."""
_TYPED = (0.05, 1e-3)
"""The same for a typed point, which also has the errors of the control and the scale of its grid."""


@dataclass(slots=True)
class Difference:
    line: int
    name: str
    size: float
    allowed: float


def compare_coordinates(setups: list[Setup], known: dict[str, KnownPoint], draft: Draft) -> None:
    scale = draft.options.scale or draft.scale
    found: list[Difference] = []
    tries: dict[str, list[Difference]] = defaultdict(list)
    for setup in setups:
        sights: dict[str, list[tuple[Position, float]]] = defaultdict(list)
        # The record of a resected station may come after its first pointings.
        station = setup.position or (known[setup.station].position if setup.station in known else None)
        for pointing, place in _places(setup, station, scale) if station else ():
            if pointing.recorded:
                found.append(_difference(pointing.line, pointing.target, pointing.recorded, place, pointing.length))
            elif pointing.target in known:
                sights[pointing.target].append((place, pointing.length))
        for name, places in sights.items():
            # The file does not say which pointing gave the point, or whether their mean did.
            east, north, height = map(fmean, zip(*(place for place, _ in places), strict=True))
            point = known[name]
            for place, length in [*places, ((east, north, height), places[0][1])]:
                tries[name].append(_difference(point.line, name, point.position, place, length, point.typed))
    found += [min(each, key=lambda difference: difference.size) for each in tries.values()]
    report(found, "coordinates", draft)


def _places(setup: Setup, station: Position, scale: float) -> Iterator[tuple[Pointing, Position]]:
    """Each pointing with a distance, and where it puts its target."""
    east, north, height = station
    for pointing in setup.pointings:
        # Where a file has no backsight but computes its targets, the circle reads azimuths.
        turn = 0.0 if pointing.recorded and not setup.backsight else setup.orientation
        azimuth, length = pointing.direction + turn, scale * pointing.length
        if not math.isnan(azimuth + length):
            yield (
                pointing,
                (east + length * math.sin(azimuth), north + length * math.cos(azimuth), height + pointing.offset()[2]),
            )


def _difference(line: int, name: str, own: Position, place: Position, length: float, typed: bool = False) -> Difference:
    east, north, height = (
        0.0 if math.isnan(one - other) else one - other for one, other in zip(own, place, strict=True)
    )
    # The instrument may or may not have corrected for curvature.
    height = min(abs(height), abs(height - length * length / (2 * EARTH_RADIUS)))
    constant, ratio = _TYPED if typed else _COMPUTED
    return Difference(line, name, math.hypot(east, north, height), constant + ratio * length)


def report(found: list[Difference], what: str, draft: Draft) -> None:
    """A note on those that agree, and a warning on those that do not, the worst first."""
    display = draft.display
    if agreed := [each.size for each in found if each.size <= each.allowed]:
        largest = display.small_with_unit(max(agreed), "length")
        text = f"the readings give the file's own {what} of {count(len(agreed), 'point')} to within {largest}"
        draft.note("recorded_agree", 0, text)
    wrong = sorted((each for each in found if each.size > each.allowed), key=lambda each: -each.size)
    draft.warn(
        "recorded_differ",
        [each.line for each in wrong],
        f"the file's own {what} differ from what its readings give: {{}}. The readings are used. "
        "Check the units, heights and corrections, and whether these records were changed",
        [f"{each.name} by {display.length(each.size)} (line {each.line})" for each in wrong],
        [each.name for each in wrong],
    )
