"""The usual slips, and whether one of them would explain a suspect's error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import TURN, wrap
from ...display import Display
from ...model import Network
from ...model.edits import Edit, SetValues
from ...model.edits.base import value_text
from ...model.kinds import ANGLE, HEIGHT_DIFFERENCE, KINDS, VECTORS, ZENITH_ANGLE
from ...units import factor

_SIGMAS = 3.3
"""A slip fits where it gives the estimated true value within this many sigmas: 999 true ones in 1,000 do."""
_CHANCE = 0.02
"""A slip is offered only if fewer than this share of other errors of about that size would fit one too."""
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


def value_slips(network: Network, row: int, size: float, sigma: float, candidates: int = 1) -> list[Slip]:
    """The slips that turn the measured value into one `size` smaller, which is known to `sigma`; best first.

    `candidates` is how many observations are tried for the same error. A slip such as swapped digits gives about one
    error for each power of ten, of either sign, so it covers tolerance / (size · ln 10) of all errors.
    """
    if candidates * _SIGMAS * sigma > _CHANCE * abs(size) * math.log(10):
        return []
    observations = network.observations
    fits: list[tuple[float, str, float]] = []
    measured, dimension = float(observations.value[row]), observations.dimension(row)
    for cause, value in _misreadings(network, row, size, candidates * _SIGMAS * sigma):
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
    # Some whole number always fits unless the size is known very well, but 1, 10 and 100 are as rare as swapped digits.
    if (steps := round(size / step)) and (abs(steps) in (1, 10, 100) or 2 * tolerance < _CHANCE * step):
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
