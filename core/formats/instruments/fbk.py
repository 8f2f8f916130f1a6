"""Autodesk's field book: commands and their values, separated by blanks."""

import math
import re

from ...fieldbook.book import FieldBook
from ..raw_lines import (
    FOOT,
    US_FOOT,
    AngleForm,
    Units,
    from_horizon,
    given,
    note_unused,
    number,
    raw_lines,
    refuse,
    take_lines,
)

_METRES = {"METER": 1.0, "METERS": 1.0, "METRE": 1.0, "USFOOT": US_FOOT, "INTFOOT": FOOT}
_ANGLES: dict[str, AngleForm] = {
    "DMS": "dms",
    "DECDEG": "deg",
    "GRAD": "gon",
    "GRADS": "gon",
    "GON": "gon",
    "MILS": "mil",
}
_WORD = re.compile(r'"([^"]*)"?|(!.*)|([^\s"!]+)')
_CIRCLE, _AZIMUTH = ("AD", "F1", "F2", "FC1", "FC2"), "ZD"
_UNUSED = (
    *("B", "BEG", "BEGIN", "C", "C3", "CLOSE", "CONT", "CONTINUE", "CRV", "E", "END", "FIG", "PC", "PT", "RT", "XC"),
    *("ANGLES", "ATMOS", "COLLIMATION", "CR", "EDM", "NOTE", "PRESS", "PRESSURE", "TEMP", "TEMPERATURE"),
)
"""Commands that draw figures, and settings of corrections that are taken as applied."""
_SCALE = re.compile(r"!\s*TS Scale:(.*)")


def fill(data: bytes, book: FieldBook) -> None:
    take_lines(raw_lines(data, book.draft), book, _Parser(book).take, r"(?i)STN\s")


class _Parser:
    def __init__(self, book: FieldBook) -> None:
        self.book, self.units = book, Units(book.draft, "dms")
        self.foot_line = 0
        """Where FOOT was stated, until a length is read in it. Carlson states it first, and then the true unit."""
        self.counts_from_horizon = False
        self.sense = 1
        self.azimuths: dict[tuple[str, str], float] = {}
        self.backsight_lines: dict[str, list[str]] = {}
        """The values of the last pointing to the backsight, for each command."""

    def take(self, line: int, text: str) -> None:
        if scale := _SCALE.match(text):
            self.book.scale = given(number(scale[1]), 1.0)
        words = [quoted or plain for quoted, comment, plain in _WORD.findall(text) if not comment]
        if not words or text.startswith("/"):
            return
        command, values = words[0].upper(), ["" if word.upper() == "NULL" else word for word in words[1:]]
        if command in _CIRCLE or command == _AZIMUTH:
            self._shot(line, command, values)
        elif command in ("NEZ", "NE"):
            self._point(line, command, values[values[:1] == ["SS"] :])
        elif command == "PRISM" and values[:1] in (["CONSTANT"], ["OFFSET"]):
            note_unused(self.book, line, f"PRISM {values[0]}")
        elif command in ("STN", "BS", "PRISM", "AZ"):
            self._setup(line, command, [*values, "", "", ""])
        else:
            self._setting(line, command, [value.upper() for value in values])

    def _setting(self, line: int, command: str, values: list[str]) -> None:
        if command in ("UNIT", "UNITS"):
            for value in values:
                if value in _ANGLES:
                    self.units.angles = _ANGLES[value]
                elif value in _METRES or value in ("FOOT", "FEET"):
                    self.units.metres, self.foot_line = _METRES.get(value), 0 if value in _METRES else line
                else:
                    refuse(
                        self.book.draft,
                        line,
                        f"The unit '{value[:20]}' is not known",
                        "Write METER, FOOT or USFOOT, and DMS, DECDEG or GRAD",
                    )
        elif command in ("SF", "SCALE") and values:
            self.book.scale = given(number(values[-1]), 1.0)
        elif command in ("HORIZ", "HORIZONTAL"):
            self.sense = -1 if "LEFT" in values else 1
        elif command in ("VERT", "VERTICAL"):
            if "NADIR" in values:
                refuse(self.book.draft, line, "Vertical angles from the nadir are not read", "Export zenith angles")
            self.counts_from_horizon = "ZENITH" not in values
        elif command in _UNUSED:
            note_unused(self.book, line, command)
        elif command != "JOB":
            raise ValueError(f"the command {command[:20]} is not read")

    def _length(self, text: str) -> float:
        if self.foot_line:
            self.units.assume_foot(self.foot_line)
            self.foot_line = 0
        return self.units.length(text)

    def _point(self, line: int, command: str, values: list[str]) -> None:
        axes = len(command)
        if len(values) < axes:
            raise ValueError("the point has too few coordinates")
        if len(values) == axes or (
            re.fullmatch(r"-?\d+\.\d+", values[0]) and not re.fullmatch(r"-?[\d.]+", values[axes])
        ):
            note_unused(self.book, line, f"{command} without an id")
            return
        north, east, height = [*map(self._length, values[1 : axes + 1]), math.nan][:3]
        if not math.isnan(north + east):
            self.book.add_known_point(line, values[0], (east, north, height), " ".join(values[axes + 1 :]))

    def _setup(self, line: int, command: str, values: list[str]) -> None:
        book, (first, second, third) = self.book, values[:3]
        if not first:
            raise ValueError(f"{command} has no value")
        if command == "PRISM":
            book.target_height = self._length(first)
        elif command == "AZ":
            self.azimuths[first, second] = self.units.angle(third)
            self.azimuths.setdefault((second, first), self.azimuths[first, second] + math.pi)
            if book.setups and (back := (setup := book.setups[-1]).backsight) and math.isnan(setup.orientation):
                setup.orientation = self.azimuths.get((setup.station, back.target), math.nan) - back.circle
        elif command == "STN":
            height, code = ("", second) if second[:1].isalpha() else (second, third)
            book.set_instrument_height(line, self._length(height))
            book.open_setup(line, first, code=code)
        else:
            station = book.setups[-1].station if book.setups else ""
            circle = self.sense * given(self.units.angle(second), 0.0)
            book.set_backsight(line, first, circle, self.azimuths.get((station, first), math.nan))
            self.backsight_lines.clear()

    def _shot(self, line: int, command: str, values: list[str]) -> None:
        book, units = self.book, self.units
        form = values.pop(0).upper() if values and values[0].upper() in ("VA", "VD") else ""
        count = 4 if form else 3
        if len(values) < count:
            raise ValueError("the shot has too few values")
        back = book.setups[-1].backsight if book.setups else None
        if back and values[0] == back.target:
            # Rounds repeat the backsight's lines for each foresight.
            if self.backsight_lines.get(command) == values:
                book.draft.note(
                    "repeated_backsight", line, "a backsight's line that only repeats the one before counts once"
                )
                return
            self.backsight_lines[command] = values
        direction, distance = units.angle(values[1]), self._length(values[2])
        direction = book.direction_of(line, direction) if command == _AZIMUTH else self.sense * direction
        if form == "VA":
            zenith = units.angle(values[3])
            readings = {"slope": distance, "zenith": from_horizon(zenith) if self.counts_from_horizon else zenith}
        else:
            # VD runs from the instrument to the prism.
            rise = self._length(values[3]) + book.instrument_height - book.target_height if form else math.nan
            readings = {"horizontal": distance, "rise": rise}
        code = " ".join(values[count:])
        pointing = book.add_pointing(line, values[0], direction=direction, **readings, recorded=None, code=code)
        if command == "F2":
            pointing.mark_second_face()
