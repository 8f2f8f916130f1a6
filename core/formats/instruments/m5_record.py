"""A line of M5 as a record of values, in metres and radians."""

import math
import re
from dataclasses import dataclass

from ...fieldbook.draft import Draft
from ..raw_lines import AngleForm, Units, number

_ANGLES: dict[str, AngleForm] = {"DMS": "dms", "deg": "deg", "gon": "gon", "grd": "gon", "mil": "mil"}
_ANGLE_TAGS = ("Hz", "V1", "V2", "V3", "Om")
_LENGTH_TAGS = {
    *("SD", "D", "HD", "E", "h", "X", "Y", "Z", "x", "y", "z", "N", "n", "e", "ih", "th", "Tv", "Th", "Tl", "Tr", "Ts"),
    *("R", "Rb", "Rf", "Rz", "L", "Lr", "Lv", "Lz", "Sh", "dz", "Db", "Df"),
}
_PLAIN_TAGS = ("m", "05", "21", "22")
"""The scale, and the header's order of axes and columns of code and id."""
_LINE = re.compile(
    r"For[ _]M5\|Adr[ \d]+\|(?P<kind>[A-Z]{2}[ \d]) ?(?P<text>[^|]*)\|(?P<blocks>(?:[^|]*\|){3})(?P<mark>.?)"
)


@dataclass(slots=True)
class Record:
    line: int
    kind: str
    """PI1, KD1, TI, TO and so on."""
    text: str
    values: dict[str, float]

    def get(self, *tags: str) -> float:
        """The value of the first of these tags that the line has, or NaN."""
        return next((self.values[tag] for tag in tags if tag in self.values), math.nan)


def parse(line: int, text: str, draft: Draft) -> Record:
    """Raises `ValueError`."""
    if not (found := _LINE.fullmatch(text)):
        raise ValueError("it lacks the six bars of an M5 line")
    if found["mark"] == "e":
        raise ValueError("the instrument marked it as an error")
    values: dict[str, float] = {}
    for block in found["blocks"].split("|"):
        tag, (value, _, unit) = block[:2].strip(), " ".join(block[2:].split()).partition(" ")
        if tag in _ANGLE_TAGS and unit in _ANGLES:
            values[tag] = Units(draft, _ANGLES[unit]).angle(value)
        elif tag in _LENGTH_TAGS and unit in ("m", "ft"):
            units = Units(draft, metres=1.0)
            if unit == "ft":
                units.assume_foot(line)
            values[tag] = units.length(value)
        elif tag in _PLAIN_TAGS:
            values[tag] = number(value)
        elif (tag in _ANGLE_TAGS or tag in _LENGTH_TAGS) and value:
            raise ValueError(f"'{' '.join(block.split())}' is no value with a known unit")
    return Record(line, found["kind"].strip(), found["text"], values)
