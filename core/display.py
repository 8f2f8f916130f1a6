"""Numbers and users' text as they are shown, on screen and in reports."""

import math
import re
from dataclasses import dataclass

from .units import AngleUnit, Dimension

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_PER_RADIAN = {"gon": 200 / math.pi, "deg": 180 / math.pi, "dms": 180 / math.pi}

_ASCII = {"σ": "s", "α": "a", "μ": "u", "π": "pi", "χ": "chi", "Σ": "sum ", "Δ": "d", "°": "d", "′": "'", "″": '"'}
_ASCII |= {"‴": "'''", "·": ".", "…": "..", "−": "-", "–": "-", "—": "-", "→": "->", "√": "sqrt ", "×": "x", "±": "+-"}
_ASCII |= {"ᵀ": "'", "ᵢ": "i", "²": "2", "≈": "~", "≤": "<=", "≥": ">=", "“": '"', "”": '"', "‘": "'", "’": "'"}
_ASCII_TABLE = str.maketrans(_ASCII)


def plain(text: str) -> str:
    """Users' text with the characters that would steer a terminal replaced."""
    return _CONTROL.sub("?", text)


def to_ascii(text: str) -> str:
    """Text with the trade's signs spelt in ASCII. Other letters, as in users' ids, stay."""
    return text if text.isascii() else text.replace(" · ", " | ").translate(_ASCII_TABLE)


def number(value: float, decimals: int, signed: bool = False) -> str:
    """Fixed notation with no negative zero; empty where the value does not exist."""
    return f"{value:{'+' if signed else ''}z.{decimals}f}" if math.isfinite(value) else ""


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


@dataclass(frozen=True)
class Display:
    """Whole values are in m and the angle unit; small ones (σ, v, w) in mm, cc or arc seconds, and ppm."""

    angle_unit: AngleUnit = "gon"

    def unit(self, dimension: Dimension) -> str:
        return {"length": "m", "angle": self.angle_unit, "ratio": ""}[dimension]

    def small_unit(self, dimension: Dimension) -> str:
        return {"length": "mm", "angle": "cc" if self.angle_unit == "gon" else '"', "ratio": "ppm"}[dimension]

    def small_factor(self, dimension: Dimension) -> float:
        """Small units per metre, per radian or per 1."""
        angle = _PER_RADIAN[self.angle_unit] * (1e4 if self.angle_unit == "gon" else 3600)
        return {"length": 1e3, "angle": angle, "ratio": 1e6}[dimension]

    def value(self, value: float, dimension: Dimension, extra: int = 0) -> str:
        """A measured or adjusted value, without its unit, to 0.1 mm, 1 cc or 0.1″ and `extra` more decimals."""
        if dimension != "angle" or not math.isfinite(value):
            return number(value, 4 + extra)
        if self.angle_unit == "dms":
            return dms(value, 1 + extra)
        return number(value * _PER_RADIAN[self.angle_unit], (4 if self.angle_unit == "gon" else 5) + extra)

    def small(self, value: float, dimension: Dimension, signed: bool = False, decimals: int = 1) -> str:
        """A sigma, residual or misclosure, without its unit."""
        return number(value * self.small_factor(dimension), decimals, signed)

    def small_with_unit(self, value: float, dimension: Dimension, signed: bool = False) -> str:
        text, unit = self.small(value, dimension, signed), self.small_unit(dimension)
        return text and (text + unit if unit == '"' else f"{text} {unit}")
