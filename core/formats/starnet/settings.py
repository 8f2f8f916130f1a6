"""The inline options, and values as the options in force have them read.

STAR*NET keeps its defaults in a project file, so each default that a value depends on is noted for the user.
"""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from ...errors import listing
from ...fieldbook.draft import Draft
from ...units import factor, parse_dms, parse_packed

_LENGTHS = {
    "METERS": "m",
    "METRES": "m",
    "FEETUS": "usft",
    "FEETINT": "ft",
    "KILOMETERS": "km",
    "CENTIMETERS": "cm",
    "MILLIMETERS": "mm",
}
_READ: tuple[str, ...] = ("UNITS", "ORDER", "DELTA", "2D", "3D", "3REDUCE", "SCALE", "SEPARATOR", "PACKED", "DATA")
_READ += ("INSTRUMENT", "INCLUDE", "MULTIPLIER", "MAPMODE", "GPS", "LONGITUDE", "CURVE", "REFRACTION")
_NO_EFFECT = ("COPYINPUT", "ECHO", "ELLIPSE", "LIST", "PTOLERANCE", "RELATIVE")
_REFUSED = {
    "ALIAS": "Remove it and give --rename for each id",
    "PRISM": "Correct the distances below it, then remove it",
    "LWEIGHT": "Remove it and give --sigma-levelling",
}
_PROJECT_DEFAULTS = ("length_unit", "gons", "north_first", "at_first", "three_dimensions", "delta")
_SWITCHES = {"DELTA": "delta", "PACKED": "packed", "DATA": "reading", "MAPMODE": "map_mode"}
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_DECIMAL = re.compile(r"\d+\.\d*", re.ASCII)
_QUADRANT = re.compile(r"([NS])(\d.*)([EW])", re.IGNORECASE)
_SEXAGESIMAL = re.compile(r"[-+]?\d+(?:-\d+){1,2}(?:\.\d*)?", re.ASCII)


class Fault(Exception):
    """What is wrong with a line: the arguments of `Draft.problem` that follow the line."""


def number(text: str, what: str) -> float:
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text)):
        raise Fault(f"'{text[:40]}' is not {what}", "Write a number with a decimal point, and check the line's order")
    return value


def keyword(word: str, keywords: Iterable[str], option: str) -> str:
    """The first keyword that `word` abbreviates."""
    for each in keywords:
        if word and each.startswith(word.upper()):
            return each
    raise Fault(f"'{word[:40]}' is not known after .{option}", f"Write one of {', '.join(keywords)}")


def _packed_or_decimal(text: str) -> Fault:
    cause = f"'{text}' may be decimal degrees, or degrees, minutes and seconds packed together"
    return Fault(cause, "Write it as D-M-S, or give --degrees", "degrees", ("packed", "decimal"))


def option_named(word: str) -> str:
    """The option that a word such as `.Un` abbreviates."""
    names = [name for name in (*_READ, *_NO_EFFECT, *_REFUSED) if name.startswith(word[1:].upper())]
    if len(names) > 1 and not set(names) <= set(_NO_EFFECT):
        raise Fault(f"The option {word} may be any of {listing(names)}", "Write more of its name")
    if not names or names[0] in _REFUSED:
        remedy = _REFUSED[names[0]] if names else "Apply it to the values, then remove it"
        raise Fault(f"The option {word[:40]} is not read, and could change the meaning of the data", remedy)
    return names[0]


@dataclass
class Settings:
    """None stands for what the file has not said. Equal settings read every line alike."""

    draft: Draft = field(compare=False)
    looks_spatial: bool = field(default=False, compare=False)
    assumed: dict[str, None] = field(default_factory=dict, compare=False)
    length_unit: str | None = None
    gons: bool | None = None
    north_first: bool | None = None
    at_first: bool | None = None
    three_dimensions: bool | None = None
    delta: bool | None = None
    reducing: bool = False
    scale: float | None = None
    multiplier: float = 1.0
    separator: str = "-"
    packed: bool = False
    map_mode: bool = False
    reading: bool = True

    def take(self, line: int, name: str, arguments: list[str]) -> None:
        """Follow an option such as `.UNITS Meters GONS`, by its full name."""
        if name == "UNITS":
            self._units(line, arguments)
        elif name == "ORDER":
            self._order(arguments)
        elif name in ("2D", "3D", "3REDUCE"):
            if arguments:
                raise Fault(f"'{arguments[0][:40]}' is not read after .{name}", "Remove it; --plane reduces 3D data")
            self.three_dimensions, self.reducing = name != "2D", name == "3REDUCE"
        elif name == "MULTIPLIER":
            if (multiplier := number(" ".join(arguments), "a multiplier") if arguments else 1.0) <= 0:
                raise Fault("The multiplier is not above 0", "Correct it")
            self.multiplier = multiplier
        elif name == "SCALE":
            self.scale = number(" ".join(arguments), "a scale factor") if arguments else None
            if not 0.5 <= (1 if self.scale is None else self.scale) <= 2:
                self.scale = None
                raise Fault("The scale factor is far from 1", "Give grid over ground, such as 0.9996")
        elif name == "SEPARATOR":
            self.separator = arguments[0] if arguments else "-"
        elif name == "INSTRUMENT":
            text = "the sigmas of .INSTRUMENT {} are in STAR*NET's library, and are not applied"
            self.draft.warn("unused_instrument", line, text, [" ".join(arguments)[:40] or "(default)"])
        elif name in _NO_EFFECT:
            self.draft.note("unused_option", line, "these options have no effect here: {}", [f".{name}"])
        else:
            self._switch(name, arguments)

    def _units(self, line: int, arguments: list[str]) -> None:
        if not arguments:
            self.length_unit = self.gons = None
        for word in arguments:
            found = keyword(word, (*_LENGTHS, "DMS", "GONS", "MILLIGONS"), "UNITS")
            if found == "FEETUS" and len(word) <= len("FEET"):
                text = "{} was taken as US survey feet. Write FeetUS or FeetInt"
                self.draft.warn("assumed_foot", line, text, [repr(word)])
            if found in _LENGTHS:
                self.length_unit = _LENGTHS[found]
            elif found != "MILLIGONS":
                self.gons = found == "GONS"

    def _order(self, arguments: list[str]) -> None:
        if not arguments:
            self.north_first = self.at_first = None
        for word in arguments:
            found = keyword(word.replace("-", ""), ("NE", "EN", "ATFROMTO", "FROMATTO"), "ORDER")
            if found in ("NE", "EN"):
                self.north_first = found == "NE"
            else:
                self.at_first = found == "ATFROMTO"

    def _switch(self, name: str, arguments: list[str]) -> None:
        word = " ".join(arguments).upper()
        if name == "MAPMODE" and word.startswith("ON A"):
            raise Fault("The option .MAPMODE ON ANGLECALC is not read", "Write the angles that it would make")
        if word not in ("ON", "OF", "OFF"):
            raise Fault(f"The option .{name} says neither ON nor OFF", "Write one of them")
        setattr(self, _SWITCHES[name], word == "ON")

    def before_included(self, before: "Settings", file: str) -> "Settings":
        """The settings as they were before an included file, but with its choices where there were none."""
        unsaid = [name for name in _PROJECT_DEFAULTS if getattr(before, name) is None]
        if chosen := {name: getattr(self, name) for name in unsaid if getattr(self, name) is not None}:
            self.assumed[f"that the options of {file} hold after it"] = None
        return replace(before, **chosen)

    def _stated(self, setting: bool | None, default: bool, words: str) -> bool:
        if setting is None:
            self.assumed[words] = None
        return default if setting is None else setting

    def spatial(self) -> bool:
        words = "3D data (.3D)" if self.looks_spatial else "2D data (.2D)"
        return self._stated(self.three_dimensions, self.looks_spatial, words)

    def sloped(self) -> bool:
        """Whether distances are slope distances, with zenith angles."""
        return self.spatial() and not self._stated(self.delta, False, "slope distances and zenith angles (.DELTA OFF)")

    def axes(self) -> tuple[int, int, int]:
        """The axis of each coordinate, in the order of the file."""
        if self.north_first is None and self.draft.options.axes:
            north_first = self.draft.options.axes == "ne"
        else:
            north_first = self._stated(self.north_first, True, "north before east (.ORDER NE)")
        return (1, 0, 2) if north_first else (0, 1, 2)

    def stations(self, text: str, count: int) -> list[str]:
        """From and to; or at, from and to."""
        names = text.split(self.separator)
        if len(names) != count or not all(names):
            example = self.separator.join("ABC"[:count])
            remedy = f"Write them as {example}; if ids hold '{self.separator}', choose another with .SEPARATOR"
            raise Fault(f"'{text[:60]}' does not name {count} stations", remedy)
        if count == 3 and not self._stated(self.at_first, True, "angles as at-from-to (.ORDER AtFromTo)"):
            names[:2] = names[1::-1]
        return names

    def length(self, text: str) -> float:
        if self.length_unit is None:
            self.assumed["metres (.UNITS Meters)"] = None
        size = factor(self.length_unit or "m", "length")
        if self.length_unit:
            self.draft.saw_length_unit(size)
        return number(text, "a length") * self.multiplier * size

    def in_gons(self) -> bool:
        return self.draft.options.angle_unit == "gon" if self.gons is None else self.gons

    def angle(self, text: str) -> tuple[float, float]:
        """The angle, and the unit of its sigma."""
        if _SEXAGESIMAL.fullmatch(text):
            if self.gons:
                raise Fault(f"'{text[:40]}' is in degrees, but .UNITS says GONS", "Write .UNITS DMS before it")
            return self._sexagesimal(text, parse_dms)
        value, options = number(text, "an angle"), self.draft.options
        if self.in_gons():
            self.draft.angle_unit = self.draft.angle_unit or "gon"
            return value * factor("gon", "angle"), factor("mgon", "angle")
        if self.gons is None and not self.packed and value and not (options.angle_unit or options.degrees):
            cause, remedy = f"The angle '{text}' has no unit", "Write .UNITS GONS or DMS, or give --angle-unit"
            raise Fault(cause, remedy, "angle_unit", ("gon", "deg"))
        if self.packed or options.degrees == "packed":
            return self._sexagesimal(text, parse_packed)
        if options.degrees != "decimal" and not value.is_integer():
            raise _packed_or_decimal(text)
        return math.radians(value), factor("arcsec", "angle")

    def _sexagesimal(self, text: str, parse: Callable[[str], float | None]) -> tuple[float, float]:
        try:
            angle = parse(text)
        except ValueError as error:
            raise Fault(str(error), "Check its digits") from None
        assert angle is not None
        self.draft.angle_unit = self.draft.angle_unit or "dms"
        return angle, factor("arcsec", "angle")

    def latitude(self, text: str) -> float:
        """Or a longitude. It is in degrees whatever the unit of the angles, and does not choose that of the display."""
        try:
            if _SEXAGESIMAL.fullmatch(text):
                return parse_dms(text) or 0.0
            if self.packed or self.draft.options.degrees == "packed":
                return parse_packed(text)
        except ValueError as error:
            raise Fault(str(error), "Check its digits") from None
        value = number(text, "a latitude or longitude")
        if self.draft.options.degrees != "decimal" and not value.is_integer():
            raise _packed_or_decimal(text)
        return math.radians(value)

    def bearing(self, text: str) -> tuple[float, float]:
        """An azimuth, or a quadrant bearing such as N45-30-40W, and the unit of its sigma."""
        quadrant = _QUADRANT.fullmatch(text)
        if not quadrant:
            return self.angle(text)
        angle, unit = self.angle(quadrant[2])
        if angle > math.pi / 2 + 1e-12:
            raise Fault(f"The bearing '{text}' is more than a quarter turn", "Check its digits")
        angle = angle if quadrant[1].upper() == "N" else math.pi - angle
        return (angle if quadrant[3].upper() == "E" else -angle % math.tau), unit

    def is_bearing(self, text: str) -> bool:
        """Whether the end of a traverse names a bearing rather than a station."""
        angle = quadrant[2] if (quadrant := _QUADRANT.fullmatch(text)) else text
        if text in self.draft.roster.index:
            return False
        if _SEXAGESIMAL.fullmatch(angle):
            return angle.count("-") > 1 or bool(quadrant)
        return bool(_DECIMAL.fullmatch(angle)) and (self.in_gons() or self.packed or bool(quadrant))
