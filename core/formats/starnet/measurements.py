"""The values, sigmas and marks of one line, and their way into the draft."""

import math
from dataclasses import dataclass, replace

from ...fieldbook.draft import Draft
from ...model import Kind
from ...model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE
from .settings import Fault, Settings, number

_KINDS = {"angle": ANGLE, "direction": DIRECTION, "bearing": AZIMUTH, "level": HEIGHT_DIFFERENCE}


@dataclass(frozen=True, slots=True)
class Measurement:
    kind: Kind
    value: float
    sigma: float
    mark: str = ""
    heights: tuple[float, float] = (0.0, 0.0)
    length: float = math.nan
    scale: float | None = None

    def as_azimuth(self, azimuth: float) -> "Measurement":
        """An angle turned from a fixed bearing is an azimuth with the angle's sigma."""
        return replace(self, kind=AZIMUTH, value=azimuth % math.tau)


@dataclass(frozen=True, slots=True)
class Sight:
    part: int
    line: int
    measurement: Measurement
    station: str
    target: str | None
    back: str | None
    set: int


def measurements(settings: Settings, fields: tuple[str, ...], words: list[str]) -> list[Measurement]:
    """What a line holds after its stations. The field `rest` is a distance, and in 3D a vertical observation too."""
    kinds = [kind for field in fields for kind in _kinds(settings, field)]
    heights, count = (math.nan, math.nan), len(kinds)
    may_plan = settings.draft.options.empty_values
    if (
        (len(words) > count or (may_plan and len(words) == 1))
        and "/" in words[-1]
        and "level" not in fields
        and settings.spatial()
    ):
        instrument, _, target = words[-1].partition("/")
        heights, words = (settings.length(instrument), settings.length(target)), words[:-1]
    words = words or ["?"] * count * may_plan
    planned = may_plan and set(words[:count]) == {"?"}
    if len(words) not in (count, 2 * count):
        names = ", ".join(kind.words for kind in kinds)
        remedy = f"Write {names}; then a sigma or mark for each, or for none"
        remedy += ". Check .2D and .3D" if "rest" in fields or "distance" in fields else ""
        raise Fault(
            f"The line has {len(words)} values and sigmas where {count} or {2 * count} belong",
            remedy,
            "empty_values" * (len(words) < count),
        )
    found = []
    for kind, text, mark in zip(kinds, words, words[count:] or "&&&", strict=False):
        if text == "?" and not planned:
            continue
        given = mark not in "!*&"
        if planned:
            unit = settings.angle("0")[1] if kind.dimension == "angle" else settings.length("1")
            value, sigma = math.nan, unit * number(mark, "a sigma") if given else math.nan
        elif kind.dimension == "angle":
            value, unit = settings.bearing(text) if kind == AZIMUTH else settings.angle(text)
            sigma = unit * number(mark, "a sigma") if given else math.nan
            # A negative angle was turned anticlockwise.
            value += math.tau if value < 0 and kind != ZENITH_ANGLE else 0
        else:
            value, sigma = settings.length(text), settings.length(mark) if given else math.nan
        # The heights stay with what they apply to. Where that is nothing, the draft says so.
        lifted = heights if kind.heights or not any(each.heights for each in kinds) else (0.0, 0.0)
        if kind == HEIGHT_DIFFERENCE and not math.isnan(heights[0]):
            value, lifted = value + (heights[0] - heights[1]), (0.0, 0.0)
        found.append(Measurement(kind, value, sigma, mark, lifted, scale=settings.scale))
    return _reduced(found) if settings.reducing and "level" not in fields else found


def _reduced(found: list[Measurement]) -> list[Measurement]:
    """A line under .3REDUCE keeps its angle and its horizontal distance."""
    zenith = next((each.value for each in found if each.kind == ZENITH_ANGLE), None)
    kept = []
    for each in found:
        if each.kind == SLOPE_DISTANCE:
            if zenith is None:
                raise Fault("Under .3REDUCE the slope distance needs its zenith angle", "Write both on one DV line")
            each = replace(each, kind=DISTANCE, value=each.value * abs(math.sin(zenith)))
        if each.kind not in (ZENITH_ANGLE, HEIGHT_DIFFERENCE):
            kept.append(replace(each, heights=(0.0, 0.0)))
    return kept


def _kinds(settings: Settings, field: str) -> list[Kind]:
    if field in _KINDS:
        return [_KINDS[field]]
    sloped = settings.sloped()
    distance = SLOPE_DISTANCE if sloped else DISTANCE
    vertical = ZENITH_ANGLE if sloped else HEIGHT_DIFFERENCE
    if field != "vertical":
        return [distance, vertical] if field == "rest" and settings.spatial() else [distance]
    if not settings.spatial():
        raise Fault("A vertical observation stands among 2D data", "Write .3D before it")
    return [vertical]


def store(sights: list[Sight], draft: Draft) -> None:
    """Add a file's observations. The network has one scale factor; distances under another are converted to it."""
    distances = [sight for sight in sights if sight.measurement.kind.is_distance]
    scaled = [sight for sight in distances if sight.measurement.scale is not None]
    if scaled and draft.options.scale is not None:
        text = "--scale replaces the file's .SCALE"
        draft.faults.tell("scale_replaced", "note", scaled[0].part, scaled[0].line, text)
    elif scaled and draft.scale == 1:
        draft.scale = scaled[0].measurement.scale or 1.0
        draft.note("file_scale", 0, f"the scale factor {draft.scale:.10g} of .SCALE is that of the whole network")
    converted, own_part = [], draft.part
    for sight in sights:
        each, ratio, draft.part = sight.measurement, 1.0, sight.part
        if scaled and draft.options.scale is None and each.kind.is_distance:
            ratio = (each.scale or 1.0) / draft.scale
        if ratio != 1:
            converted.append(sight)
        draft.observation(
            each.kind,
            sight.line,
            sight.station,
            sight.target,
            each.value * ratio,
            each.sigma * ratio,
            back=sight.back,
            set=sight.set,
            fixed=each.mark == "!",
            used=each.mark != "*",
            instrument_height=each.heights[0],
            target_height=each.heights[1],
            length=each.length,
        )
    draft.part = own_part
    sloped = [sight for sight in converted if sight.measurement.kind == SLOPE_DISTANCE]
    if sloped:
        cause = f"The slope distance is not under the network's scale factor, {draft.scale:.10g}"
        remedy = "Write one .SCALE before all distances, or give --scale"
        draft.faults.problem(sloped[0].part, sloped[0].line, cause, remedy)
    elif converted:
        text = f"distances under another .SCALE were converted to {draft.scale:.10g}"
        parts, lines = [sight.part for sight in converted], [sight.line for sight in converted]
        draft.faults.tell("scale_converted", "warning", parts, lines, text)
