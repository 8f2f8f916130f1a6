"""Numbers and users' text as they are shown, on screen and in reports."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_lowercase

import numpy as np

from .arrays import Floats
from .characters import plain as plain
from .characters import to_ascii as to_ascii
from .unit_names import AngleUnit, LengthUnit
from .units import Dimension

_PER_RADIAN = {"gon": 200 / math.pi, "deg": 180 / math.pi, "dms": 180 / math.pi}
_PER_METRE = {"m": 1.0, "ft": 1 / 0.3048, "usft": 3937 / 1200}


def number(value: float, decimals: int, signed: bool = False) -> str:
    """Fixed notation with no negative zero; empty where the value does not exist."""
    return f"{value:{'+' if signed else ''}z.{decimals}f}" if math.isfinite(value) else ""


def numbers(values: Floats, decimals: int, signed: bool = False) -> list[str]:
    """`number` for a whole column, several times faster."""
    shown = np.where(np.isfinite(values), np.where(abs(values) < 0.5 / 10**decimals, 0.0, values), np.nan)
    sign = "+" if signed else ""
    text = (f"%{sign}.{decimals}f," * len(shown)) % tuple(shown.tolist())
    return text.replace(f"{sign}nan", "").split(",")[:-1]


def count(many: int, noun: str) -> str:
    """`1 point`, `15 observations`."""
    return f"{many:,} {noun}{'' if many == 1 else 's'}"


def dms(angle: float, decimals: int = 1) -> str:
    """Radians as `12°30'15.0"`, rounded so that 60 never shows."""
    steps = 10**decimals
    total = round(abs(math.degrees(angle)) * 3600 * steps)
    minutes, seconds = divmod(total, 60 * steps)
    sign = "-" if angle < 0 and total else ""
    width = decimals + 3 if decimals else 2
    return f"{sign}{minutes // 60}°{minutes % 60:02}'{seconds / steps:0{width}.{decimals}f}\""


def letters(index: int) -> str:
    """The label of a condition, from 0, as the papers write it: a … z, aa, ab …"""
    label = ""
    while index >= 0:
        index, last = divmod(index, 26)
        label, index = chr(ord("a") + last) + label, index - 1
    return label


def first_letters(count: int) -> list[str]:
    """`letters` of 0 to `count` − 1."""
    labels = (
        "".join(label) for length in itertools.count(1) for label in itertools.product(ascii_lowercase, repeat=length)
    )
    return list(itertools.islice(labels, count))


@dataclass(frozen=True)
class Display:
    """Whole values are in the length and the angle unit; small ones (σ, v, w) in mm or feet, cc or ″, and ppm."""

    angle_unit: AngleUnit = "gon"
    length_unit: LengthUnit = "m"

    def unit(self, dimension: Dimension) -> str:
        return {"length": self.length_unit, "angle": self.angle_unit, "ratio": ""}[dimension]

    def small_unit(self, dimension: Dimension) -> str:
        length = "mm" if self.length_unit == "m" else self.length_unit
        return {"length": length, "angle": "cc" if self.angle_unit == "gon" else '"', "ratio": "ppm"}[dimension]

    def factor(self, dimension: Dimension) -> float:
        """Whole units per metre, per radian or per 1. Under `dms` they are decimal degrees."""
        return {"length": _PER_METRE[self.length_unit], "angle": _PER_RADIAN[self.angle_unit], "ratio": 1.0}[dimension]

    def small_factor(self, dimension: Dimension) -> float:
        """Small units per metre, per radian or per 1."""
        length = 1e3 if self.length_unit == "m" else _PER_METRE[self.length_unit]
        angle = _PER_RADIAN[self.angle_unit] * (1e4 if self.angle_unit == "gon" else 3600)
        return {"length": length, "angle": angle, "ratio": 1e6}[dimension]

    def small_decimals(self, dimension: Dimension) -> int:
        """Enough for about 0.1 mm, cc, ″ or ppm."""
        return 4 if dimension == "length" and self.length_unit != "m" else 1

    def value(self, value: float, dimension: Dimension, extra: int = 0) -> str:
        """A measured or adjusted value, without its unit, to 0.1 mm, 1 cc or 0.1″ and `extra` more decimals."""
        if dimension == "angle" and self.angle_unit == "dms" and math.isfinite(value):
            return dms(value, 1 + extra)
        return number(value * self.factor(dimension), self._decimals(dimension) + extra)

    def values(self, values: Floats, dimension: Dimension, extra: int = 0) -> list[str]:
        """`value` for a whole column."""
        if dimension == "angle" and self.angle_unit == "dms":
            return [self.value(value, dimension, extra) for value in values.tolist()]
        return numbers(values * self.factor(dimension), self._decimals(dimension) + extra)

    def length(self, metres: float, decimals: int = 3, signed: bool = False) -> str:
        """A length for a sentence, with its unit: `1.500 m`."""
        return f"{number(metres * self.factor('length'), decimals, signed)} {self.length_unit}"

    def small(self, value: float, dimension: Dimension, signed: bool = False, extra: int = 0) -> str:
        """A sigma, residual or misclosure, without its unit, and with `extra` more decimals."""
        return number(value * self.small_factor(dimension), self.small_decimals(dimension) + extra, signed)

    def smalls(
        self, values: Floats, dimension: Dimension | Sequence[Dimension], signed: bool = False, extra: int = 0
    ) -> list[str]:
        """`small` for a whole column, whose rows may each have a dimension of their own."""
        if isinstance(dimension, str):
            return numbers(values * self.small_factor(dimension), self.small_decimals(dimension) + extra, signed)
        cells, own = np.empty(len(values), object), np.array(dimension)
        for each in set(dimension):
            cells[own == each] = self.smalls(values[own == each], each, signed, extra)
        return list(cells)

    def small_with_unit(self, value: float, dimension: Dimension, signed: bool = False) -> str:
        text, unit = self.small(value, dimension, signed), self.small_unit(dimension)
        return text and (text + unit if unit == '"' else f"{text} {unit}")

    def _decimals(self, dimension: Dimension) -> int:
        return 5 if dimension == "angle" and self.angle_unit != "gon" else 4
