"""The units of the trade, also for pint, and numbers, angles and sigmas as people type them.

The parsers return metres and radians, and raise `ValueError` with a cause fit for the user.
"""

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any, Literal

from .arrays import Floats

if TYPE_CHECKING:
    import pint

Dimension = Literal["length", "angle", "ratio"]

_GON, _DEGREE = math.pi / 200, math.pi / 180
# pint's own registry reads `cc` as cm³ and `usft` as a micro-foot, and gives angles no dimension.
_UNITS: dict[Dimension, dict[str, float]] = {
    "length": {
        "meter m metre meters metres": 1,
        "millimeter mm millimetre millimeters millimetres": 1e-3,
        "centimeter cm centimetre centimeters centimetres": 1e-2,
        "kilometer km kilometre kilometers kilometres": 1e3,
        "foot ft feet ift": 0.3048,
        "survey_foot usft ftus us_ft sft us_survey_foot us_survey_feet us_feet": 1200 / 3937,
    },
    "angle": {
        "radian rad radians": 1,
        "gon _ gons grad grads g gradian gradians grade grades": _GON,
        "milligon mgon milligons": 1e-3 * _GON,
        "cc": 1e-4 * _GON,
        "degree deg degrees": _DEGREE,
        "arcminute arcmin": _DEGREE / 60,
        "arcsecond arcsec arcseconds sec secs seconds": _DEGREE / 3600,
        "mil _ mils": math.pi / 3200,
        "milliradian mrad": 1e-3,
    },
    "ratio": {"ppm": 1e-6},
}
"""Each unit's name, its symbol or `_`, and its other spellings; and its size in metres, in radians or as a ratio."""
_SPELLINGS: dict[str, tuple[Dimension, float]] = {
    name: (dimension, float(size))
    for dimension, units in _UNITS.items()
    for names, size in units.items()
    for name in names.split()
    if name != "_"
}
_SPELLINGS["dimensionless"] = ("ratio", 1.0)
_SIGNS = {"°": "deg", "º": "deg", "dms": "deg", '"': "arcsec", "″": "arcsec", "''": "arcsec", "”": "arcsec"}
_SIGNS |= {"'": "arcmin", "′": "arcmin"}
_FOOT = "(?:ft|foot|feet)"
_PHRASES = {
    rf"(?:us|ussurvey|survey){_FOOT}|{_FOOT}(?:us|ussurvey|survey)": "usft",
    rf"(?:intl?|international){_FOOT}|{_FOOT}(?:intl?|international)": "ft",
    r"arcsec(?:ond)?s?|secondsofarc": "arcsec",
    r"arcmin(?:ute)?s?|minutesofarc": "arcmin",
    r"dec(?:imal)?deg(?:ree)?s?": "deg",
}
"""Units of several words, without their spaces and punctuation."""
_BASE: dict[Dimension, str] = {"length": "meter", "angle": "radian", "ratio": "dimensionless"}
_ARTICLE: dict[Dimension, str] = {"length": "a length", "angle": "an angle", "ratio": "a ratio"}

NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_WITH_UNIT = re.compile(rf"({NUMBER})\s*([^\d\s.,+-][^\d]*)?")
_QUADRANT = re.compile(r"([NS])\s*(\d.*?)\s*([EW])")
_DMS = re.compile(
    r"""([-+]?)\s*(\d+)\s*(?:[°ºd:-]|\s)\s*(\d+(?:[.,]\d*)?)\s*
        (?:(?:['′’m:-]|\s)\s*(?:(\d+(?:[.,]\d*)?)\s*(?:["″”s]|''|′′|’’)?)?)?""",
    re.VERBOSE,
)


@cache
def registry() -> "pint.UnitRegistry[Any]":
    """The units of the trade. Importing pint is slow, so only the Python API does it."""
    import pint

    units: pint.UnitRegistry[Any] = pint.UnitRegistry(None)
    for dimension, sizes in _UNITS.items():
        for names, size in sizes.items():
            name, *others = names.split()
            base = _BASE[dimension]
            definition = f"[{dimension}]" if name == base else f"{size!r} * {base}".removesuffix(" * dimensionless")
            units.define(" = ".join([name, definition, *others]))
    return units


def quantity(value: float | Floats, unit: str) -> "pint.Quantity[Any]":
    """A pint quantity in misclose's own registry: `quantity(3, "cc")`."""
    made: pint.Quantity[Any] = registry().Quantity(value, unit)
    return made


@cache
def measure_of(unit: str) -> tuple[Dimension, float]:
    """What a unit measures, and its size in metres, in radians or as a ratio."""
    name = unit.strip().lower()
    letters = re.sub(r"[\s_.()-]+", "", name)
    name = next((usual for phrase, usual in _PHRASES.items() if re.fullmatch(phrase, letters)), _SIGNS.get(name, name))
    # As in pint, any name of several letters may take the s of a plural.
    singular = name.removesuffix("s") if len(name) > 2 else name
    if found := _SPELLINGS.get(name) or _SPELLINGS.get(singular):
        return found
    raise ValueError(f"'{unit}' is not a known unit")


def factor(unit: str, dimension: Dimension) -> float:
    """The size of a unit that must measure `dimension`."""
    found, size = measure_of(unit)
    if found != dimension:
        raise ValueError(f"'{unit}' measures {_ARTICLE[found]}, but {_ARTICLE[dimension]} belongs here")
    return size


def parse_number(text: str) -> float:
    """A finite number with a decimal point or comma."""
    text = text.strip().replace("−", "-")
    if not re.fullmatch(NUMBER, text) or not math.isfinite(number := float(text.replace(",", "."))):
        raise ValueError(f"'{text}' is not a finite number")
    return number


def parse_dms(text: str) -> float | None:
    """Degrees, minutes and seconds in any usual spelling, or None if the text is not of that form."""
    match = _DMS.fullmatch(text.strip().replace("−", "-"))
    if not match:
        return None
    degrees, minutes, seconds = (parse_number(part or "0") for part in match.groups()[1:])
    if minutes >= 60 or seconds > 60:
        raise ValueError(f"'{text}' has minutes or seconds over 59")
    return math.radians(degrees + minutes / 60 + seconds / 3600) * (-1 if match[1] == "-" else 1)


def parse_packed(text: str) -> float:
    """Degrees, minutes and seconds packed into one number: 133.4800 is 133°48'00"."""
    number = parse_number(text)
    if abs(number) >= 1000:
        raise ValueError(f"'{text}' has too many degrees")
    # Rounding keeps 0.48 from becoming 47 minutes and 99.999 seconds.
    degrees, rest = divmod(round(abs(number) * 10_000, 7), 10_000)
    minutes, seconds = divmod(rest, 100)
    if minutes >= 60 or seconds >= 60:
        raise ValueError(f"'{text}' has minutes or seconds over 59")
    return math.copysign(math.radians(degrees + minutes / 60 + seconds / 3600), number)


def parse_value(text: str, dimension: Dimension, unit: str = "") -> float:
    """A length or an angle. A unit in the text comes before `unit`; one of them must be there."""
    text = text.strip().replace("−", "-")
    if dimension == "angle" and (quadrant := _QUADRANT.fullmatch(text.upper())):
        angle = parse_value(quadrant[2].lower(), "angle", unit)
        if angle > math.pi / 2 + 1e-12:
            raise ValueError(f"the bearing '{text}' is more than a right angle")
        from_north = angle if quadrant[1] == "N" else math.pi - angle
        return from_north if quadrant[3] == "E" else (-from_north) % (2 * math.pi)
    if match := _WITH_UNIT.fullmatch(text):
        unit = match[2] or unit
        if not unit:
            raise ValueError(f"'{text}' has no unit")
        number = parse_number(match[1])
        if dimension == "angle" and unit.lower() == "dms" and not number.is_integer():
            raise ValueError(f"'{text}' may be decimal degrees, or degrees, minutes and seconds packed together")
        return number * factor(unit, dimension)
    sexagesimal = parse_dms(text)
    if sexagesimal is None or (dimension != "angle" and not re.search("[°º]", text)):
        raise ValueError(f"'{text}' is not {_ARTICLE[dimension]}")
    if dimension != "angle":
        raise ValueError(f"'{text}' is an angle, but {_ARTICLE[dimension]} belongs here")
    return sexagesimal


def magnitude(value: "str | pint.Quantity[Any]", dimension: Dimension) -> float:
    """Metres or radians from text with a unit, or from a quantity of any pint registry."""
    if isinstance(value, str):
        return parse_value(value, dimension)
    if not hasattr(value, "units"):
        raise ValueError(f"{value!r} has no unit")
    try:
        return float(value.magnitude) * factor(f"{value.units:D}", dimension)
    except ValueError:
        if dimension == "length" and value.is_compatible_with("meter"):
            return float(value.m_as("meter"))
        raise


@dataclass(frozen=True)
class Accuracy:
    """A sigma as makers state it: a constant plus a part of the length, `2mm+2ppm`."""

    constant: float
    proportional: float = 0.0

    def at(self, length: Floats) -> Floats:
        return self.constant + self.proportional * abs(length)


def parse_accuracy(text: str, dimension: Dimension, unit: str = "") -> Accuracy:
    """A sigma such as `3cc`, `2 mm` or `2mm+2ppm`. A bare number is in `unit`."""
    constant = proportional = 0.0
    for part in re.split(r"(?<=[^eE+])\+", text.strip()):
        if dimension == "length" and part.strip().lower().endswith("ppm"):
            size = parse_value(part, "ratio")
            proportional += size
        else:
            size = parse_value(part, dimension, "deg" if unit.lower() == "dms" else unit)
            constant += size
        if size < 0:
            raise ValueError(f"the sigma '{text}' is negative")
    return Accuracy(constant, proportional)
