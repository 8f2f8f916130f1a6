"""The usual slips, and whether one of them would explain a suspect's error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import TURN, Floats, wrap
from ...display import Display
from ...model import Network
from ...model.edits import Edit, SetTarget, SetValues
from ...model.edits.base import value_text
from ...model.equations import evaluate
from ...model.kinds import ANGLE, COORDINATES, HEIGHT_DIFFERENCE, KINDS, VECTORS, ZENITH_ANGLE
from ...units import factor

_SIGMAS = 3.3
"""A slip fits where it gives the estimated true value within this many sigmas: 999 true ones in 1,000 do."""
_CLEAR = 10.0
"""An error of fewer sigmas is known so roughly that some exchange of digits often fits by chance."""
_REACH = 3.0
"""A mistaken target lies no further off than this many times the station's longest sight."""
_OTHER_POINT = 1.5
"""The other point's own error adds to that of the size, by about this factor."""
_MOST_TARGETS = 2
_SHARP = 5
"""Whole units are offered only where the size is known to a fifth of one. Otherwise some number always fits."""
_SAME = 1e-9
"""Metres or radians. Two slips that give the same value are one."""


@dataclass(frozen=True)
class Slip:
    """A mistake that would explain an error. Nothing is corrected until the user applies `edit`."""

    row: int
    cause: str
    text: str
    """The cause and the correction, in words."""
    edit: Edit


def value_slips(network: Network, row: int, size: float, sigma: float) -> list[Slip]:
    """The slips that turn the measured value into one `size` smaller, which is known to `sigma`; best first."""
    if abs(size) < _CLEAR * sigma:
        return []
    observations = network.observations
    fits: list[tuple[float, str, float]] = []
    measured, dimension = float(observations.value[row]), observations.dimension(row)
    for cause, value in _misreadings(network, row, size, _SIGMAS * sigma):
        miss = value - (measured - size)
        miss = abs(float(wrap(np.array(miss))) if dimension == "angle" else miss)
        possible = value > 0 or not observations.is_distance[row]
        known = any(abs(value - other) < _SAME for _, _, other in fits)
        if miss <= _SIGMAS * sigma and value != measured and possible and not known:
            fits.append((miss, cause, value))
    return [
        Slip(row, cause, f"{cause}: {network.describe(row)} would be {value_text(network, value, dimension)}", edit)
        for _, cause, value in sorted(fits)
        for edit in [SetValues([row], [value])]
    ]


def target_slips(network: Network, rows: list[int], sizes: Floats, sigmas: Floats, xyz: Floats) -> list[Slip]:
    """The points that were perhaps sighted in place of the booked one, by one or more rows of one sight.

    `xyz` must not be bent by these rows.
    """
    observations, first = network.observations, rows[0]
    if observations.kind[first] in COORDINATES:
        return []
    station = observations.station[first]
    ranges = np.sqrt(np.nansum((xyz - xyz[station]) ** 2, axis=1))
    seen = observations.ends[observations.station == station]
    near = np.flatnonzero(ranges <= _REACH * ranges[seen[seen >= 0]].max())
    near = near[~np.isin(near, observations.ends[rows])]
    slips = []
    for end in ("target", "back") if observations.back[first] >= 0 and len(rows) == 1 else ("target",):
        worst = np.zeros(len(near))
        for row, size, sigma in zip(rows, sizes, sigmas, strict=True):
            copies = observations.take(np.full(len(near) + 1, row))
            copies = replace(copies, **{end: np.append(near, getattr(observations, end)[row])})
            with np.errstate(all="ignore"):
                values = observations.sense[row] * evaluate(copies, xyz, network.frame)
            miss = values[:-1] - values[-1] - size
            worst = np.maximum(worst, abs(wrap(miss) if observations.angular[row] else miss) / (_OTHER_POINT * sigma))
        for best in np.argsort(worst)[:_MOST_TARGETS]:
            if worst[best] <= _SIGMAS:
                edit = SetTarget(rows, network.points.ids[near[best]], "back" if end == "back" else "target")
                text = f"a wrong {'backsight' if end == 'back' else 'target'} id: {edit.subject(network)} would fit"
                slips.append(Slip(first, "a wrong target id", f"{text} {edit.point}", edit))
    return slips


def _misreadings(network: Network, row: int, size: float, tolerance: float) -> Iterator[tuple[str, float]]:
    """Each slip's name, and the value without it."""
    kind, value = KINDS[network.observations.kind[row]], float(network.observations.value[row])
    if kind.is_horizontal_angle:
        yield "the wrong face", (value + TURN / 2) % TURN
    if kind == ZENITH_ANGLE:
        yield "the wrong face", TURN - value
    if kind == ANGLE:
        yield "backsight and foresight exchanged", -value % TURN
    if kind == HEIGHT_DIFFERENCE or kind in VECTORS:
        yield "the wrong sign", -value
    if network.observations.angular[row]:
        one, many, step = (
            ("gon", "gon", TURN / 400) if network.angle_unit == "gon" else ("degree", "degrees", TURN / 360)
        )
        yield "degrees read as gon", value / 0.9 % TURN
        yield "gon read as degrees", value * 0.9
        booked = _angle_swaps(value, network.angle_unit)
    else:
        one, many = ("metre", "metres") if network.length_unit == "m" else ("foot", "feet")
        step = 1 / network.display.factor("length")
        feet = min((factor(unit, "length") for unit in ("ft", "usft")), key=lambda foot: abs(value * (1 - foot) - size))
        yield "feet read as metres", value * feet
        yield "metres read as feet", value / feet
        booked = _swaps(value, _booking_unit(value, [1.0, factor("ft", "length"), factor("usft", "length")]))
    yield from (("swapped digits", swapped) for swapped in booked)
    if (steps := round(size / step)) and tolerance < step / _SHARP:
        name = f"a whole {one}" if abs(steps) == 1 else f"{abs(steps)} whole {many}"
        corrected = value - steps * step
        yield name, corrected % TURN if kind.is_horizontal_angle else corrected


def _booking_unit(value: float, units: list[float]) -> float:
    """The unit in which the value has the fewest digits, as a booked one has. The user may be showing another."""
    return min(units, key=lambda unit: min(len(f"{abs(value) / unit:.11e}"[:13].rstrip("0")), 11))


def _angle_swaps(angle: float, shown_in: str) -> Iterator[float]:
    units = {"gon": TURN / 400, "deg": TURN / 360, "dms": TURN / 360 / 3600}
    unit = _booking_unit(angle, [units[shown_in], *units.values()])
    if unit != units["dms"]:
        yield from (swapped for swapped in _swaps(angle, unit) if swapped < TURN)
        return
    digits = "".join(filter(str.isdigit, Display("dms").value(abs(angle), "angle", extra=1)))
    for swapped in _exchanges(digits):
        degrees, minutes, seconds = int(swapped[:-6]), int(swapped[-6:-4]), int(swapped[-4:]) / 100
        if degrees < 360 and minutes < 60 and seconds < 60:
            yield math.copysign(math.radians(degrees + minutes / 60 + seconds / 3600), angle)


def _swaps(value: float, unit: float) -> Iterator[float]:
    digits = f"{abs(value) / unit:.5f}".replace(".", "")
    yield from (math.copysign(int(swapped) / 1e5 * unit, value) for swapped in _exchanges(digits))


def _exchanges(digits: str) -> Iterator[str]:
    for at in range(len(digits) - 1):
        if digits[at] != digits[at + 1]:
            yield digits[:at] + digits[at + 1] + digits[at] + digits[at + 2 :]
