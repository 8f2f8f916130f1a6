"""Faces and rounds reduced to means, and how the pointings scatter about them.

With f = +1 in face I and −1 in face II, a reading is the mean, plus f times the set-up's collimation or index
error, plus what is left: its deviation.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from statistics import fmean, median

from ..display import Display
from ..model import Kind
from ..model.kinds import DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE
from .book import Pointing
from .draft import Draft
from .instrument_errors import SIGMA_PER_MEDIAN
from .rounds import turn

READINGS = {
    DIRECTION: "direction",
    SLOPE_DISTANCE: "slope",
    DISTANCE: "horizontal",
    ZENITH_ANGLE: "zenith",
    HEIGHT_DIFFERENCE: "rise",
}
_STANDS_OUT = 6
"""Times the usual scatter. Pointing errors have longer tails than the normal distribution."""
_SMALLEST = {"angle": math.pi / 200 * 1e-3, "length": 0.002}
"""No smaller deviation stands out: readings rounded to 1 mm often agree exactly."""


@dataclass
class Series:
    """Repeated readings of one quantity."""

    kind: Kind
    station: str
    pointings: list[Pointing]
    mean: float = math.nan
    deviations: list[float] = field(default_factory=list)
    face_difference: float = math.nan
    """Face I minus face II, if both were read."""
    row: int = -1
    """Of its observation in the draft."""

    @property
    def spread(self) -> float:
        return max(self.deviations) - min(self.deviations) if self.deviations[1:] else math.nan

    def offsets(self) -> list[float]:
        """The readings minus the first, so that directions on both sides of zero can be averaged."""
        readings = [getattr(pointing, READINGS[self.kind]) for pointing in self.pointings]
        offsets = [reading - readings[0] for reading in readings]
        return list(map(turn, offsets)) if self.kind == DIRECTION else offsets

    def faces(self, offsets: list[float]) -> list[list[float]]:
        """The offsets of each face that was used."""
        pairs = list(zip(self.pointings, offsets, strict=True))
        return list(filter(None, ([offset for each, offset in pairs if each.face == face] for face in (1, -1))))


def reduce(station: str, sights: list[list[Pointing]]) -> list[Series]:
    """The means of one set-up. Slope distances and zenith angles are kept apart by their heights."""
    found = []
    for sight in sights:
        for kind, reading in READINGS.items():
            groups: dict[tuple[float, ...], list[Pointing]] = defaultdict(list)
            lifted = kind in (SLOPE_DISTANCE, ZENITH_ANGLE)
            for pointing in sight:
                if not math.isnan(getattr(pointing, reading)):
                    groups[(pointing.instrument_height, pointing.target_height) if lifted else ()].append(pointing)
            found += [Series(kind, station, pointings) for pointings in groups.values()]
    halves = defaultdict(list)
    for series in found:
        if len(faces := series.faces(series.offsets())) == 2:
            series.face_difference = fmean(faces[0]) - fmean(faces[1])
        if series.kind.dimension == "angle" and len(faces) == 2:
            halves[series.kind].append((median(faces[0]) - median(faces[1])) / 2)
    errors = {kind: median(half) for kind, half in halves.items()}
    for series in found:
        error = errors.get(series.kind, 0.0)
        offsets = [offset - each.face * error for each, offset in zip(series.pointings, series.offsets(), strict=True)]
        # Each face has equal weight however often it was read, so that the errors of the axes cancel.
        centre = fmean(map(fmean, series.faces(offsets)))
        series.mean = getattr(series.pointings[0], READINGS[series.kind]) + centre
        series.mean = series.mean % math.tau if series.kind == DIRECTION else series.mean
        series.deviations = [offset - centre for offset in offsets]
    return found


def report(found: list[Series], comment: str, draft: Draft) -> None:
    """The scatter of each kind of reading, and the pointings that stand out from it. `comment` says how to drop one."""
    display = draft.display
    summaries, outliers = [], []
    for kind in READINGS:
        repeated = [series for series in found if series.kind == kind and series.pointings[1:]]
        if not repeated:
            continue
        squares = sum(deviation**2 for series in repeated for deviation in series.deviations)
        scatter = math.sqrt(squares / sum(len(series.deviations) - 1 for series in repeated))
        widest = max(repeated, key=lambda series: series.spread)
        sizes = (display.small_with_unit(size, kind.dimension) for size in (scatter, widest.spread))
        summaries.append(
            "{} {} (largest spread {}, ".format(kind.words, *sizes) + f"{widest.station}-{widest.pointings[0].target})"
        )
        outliers += _outliers(repeated, display)
    if summaries:
        pointings = len({id(pointing) for series in found for pointing in series.pointings})
        draft.note(
            "means",
            0,
            f"{pointings:,} pointings gave {len(found):,} mean angles and distances. "
            f"The standard deviation of one pointing is: {'; '.join(summaries)}",
        )
    for kind, name in ((DIRECTION, "collimation error"), (ZENITH_ANGLE, "index error")):
        if halves := [
            each.face_difference / 2 for each in found if each.kind == kind and not math.isnan(each.face_difference)
        ]:
            item = f"the {name} is about {display.small_with_unit(median(halves), 'angle', signed=True)}"
            draft.note("instrument_errors", 0, "the two faces show that {}. The means are free of that", [item])
    for _, line, item, series in sorted(outliers, key=lambda outlier: outlier[:2], reverse=True):
        text = f"a pointing that stands out is in its mean. {comment} to drop it: {{}}"
        draft.warn("outlying_pointing", line, text, [item], [series.station, series.pointings[0].target], [series.row])


def _outliers(repeated: list[Series], display: Display) -> list[tuple[float, int, str, Series]]:
    """The worst pointing of each series, if it stands out: times the limit, line, wording and series."""

    def standardised(series: Series) -> list[float]:
        return [abs(deviation) / math.sqrt(1 - 1 / len(series.deviations)) for deviation in series.deviations]

    kind = repeated[0].kind
    # From the median, so that the outliers do not hide themselves.
    usual = SIGMA_PER_MEDIAN * median(size for series in repeated for size in standardised(series))
    limit, found = max(_STANDS_OUT * usual, _SMALLEST[kind.dimension]), []
    for series in repeated:
        size, worst = max((size, at) for at, size in enumerate(standardised(series)))
        if size <= limit:
            continue
        count, pointing = len(series.pointings), series.pointings[worst]
        gap = display.small_with_unit(series.deviations[worst] * count / (count - 1), kind.dimension, signed=True)
        others = f"line {series.pointings[1 - worst].line}" if count == 2 else f"the other {count - 1} pointings"
        sight = f"{kind.words} {series.station}-{pointing.target}"
        found.append(
            (size / limit, pointing.line, f"in line {pointing.line} the {sight} by {gap} from {others}", series)
        )
    return found
