"""Nikon RAW, which Trimble's M3 and Ruide write too: comma-separated records, with the settings in comments."""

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
    note_deleted,
    number,
    raw_lines,
    refuse,
    take_lines,
)

_ANGLES: dict[str, AngleForm] = {
    "dddmmss": "dms",
    "dms": "dms",
    "gon": "gon",
    "grad": "gon",
    "mil": "mil",
    "deg": "deg",
}
_TYPED, _COMPUTED = ("MP", "UP", "MC"), ("CC", "RE")
_SHOTS = ("SS", "CP", "SO")
_TIME = re.compile(r"\s*\d+:\d\d(?::\d\d)?\s*")
_INSTRUMENT_HEIGHT = re.compile(r"TI\s.*\bih\s+(\S+)")
_CIRCLE_SET = re.compile(r"TI\s+(?:HOLD|Hz=0)")


def fill(data: bytes, book: FieldBook) -> None:
    take_lines(raw_lines(data, book.draft), book, _Parser(book).take, "ST,")


class _Parser:
    def __init__(self, book: FieldBook) -> None:
        self.book, self.units = book, Units(book.draft)
        self.east_first = self.counts_from_horizon = self.zero_on_backsight = self.from_south = False
        self.shots_are_azimuths = False
        self.turn = math.nan
        """What brings the circle of F1 and F2 to that of the shots."""
        self.last_face = 0
        """The line of the latest F1 or F2."""

    def take(self, line: int, text: str) -> None:
        record, *fields = (field.strip() for field in text.split(","))
        if record == "CO":
            self._comment(line, text[3:].strip())
        elif record in _SHOTS:
            # A stake-out and a control point have a second id.
            two_ids = record == "SO" or (record == "CP" and not (fields[5:] and _TIME.fullmatch(fields[5])))
            self._shot(line, fields[:1] + fields[2:] if two_ids else fields)
        elif record in ("F1", "F2"):
            self._face(line, record, fields)
        elif record == "ST":
            self._station(line, fields)
        elif record in _TYPED or record in _COMPUTED:
            name, _, first, second, height, code = _padded(fields, 4, 6)
            if position := self.units.position(*((first, second) if self.east_first else (second, first)), height):
                self.book.add_known_point(line, name, position, code, typed=record in _TYPED)
        elif re.fullmatch(r"\*[A-Z][A-Z12]", record):
            note_deleted(self.book, line)
        else:
            raise ValueError("it is no record of Nikon RAW")

    def _comment(self, line: int, text: str) -> None:
        book, units = self.book, self.units
        key, _, value = (part.strip() for part in text.lower().partition(":"))
        if key == "angle units":
            units.angles = next((form for word, form in _ANGLES.items() if word in value), None)
        elif key == "dist units":
            self._length_unit(line, value)
        elif key == "coord order":
            self.east_first = value.startswith("e")
        elif key in ("zero va", "va"):
            self.counts_from_horizon = not value.startswith("z")
        elif key == "zero azimuth":
            self.from_south = value.startswith("s")
        elif key == "ha raw data":
            self.zero_on_backsight, self.shots_are_azimuths = "zero" in value, value.startswith("az")
        elif key == "scale" and re.fullmatch(r"[01]\.\d+", value):
            book.scale = number(value)
        elif key.startswith("start of resection"):
            book.open_resection(line)
        elif _CIRCLE_SET.match(text) and book.setups and book.setups[-1].pointings:
            # The M3 writes no station. Where its circle is set anew, it may stand anywhere.
            book.open_setup(line, None)
            book.set_backsight(line, "", 0.0, 0.0)
        elif height := _INSTRUMENT_HEIGHT.match(text):
            book.instrument_height = units.length(height[1])

    def _length_unit(self, line: int, value: str) -> None:
        if value.startswith("met"):
            self.units.metres = 1.0
        elif not re.search("f(?:ee|oo)?t", value):
            refuse(self.book.draft, line, f"The unit of length '{value[:40]}' is not known", "Write Metres or Feet US")
        elif "us" in value or re.search(r"\bi", value):
            self.units.metres = US_FOOT if "us" in value else FOOT
        else:
            self.units.assume_foot(line)

    def _station(self, line: int, fields: list[str]) -> None:
        book, units = self.book, self.units
        name, _, back, _, height, azimuth, circle = _padded(fields, 7, 7)
        shown = azimuth if self.shots_are_azimuths else circle
        on_backsight = 0.0 if self.zero_on_backsight else given(units.angle(shown or circle or azimuth), 0.0)
        angles = on_backsight, units.angle(azimuth) + math.pi * self.from_south
        book.set_instrument_height(line, units.length(height))
        book.open_setup(line, name)
        book.set_backsight(line, back, *angles)
        self.turn = math.nan

    def _readings(self, fields: list[str]) -> tuple[float, float, float, float]:
        """Target height, slope distance, horizontal angle and zenith angle."""
        height, slope, horizontal, vertical = _padded(fields, 5, 5)[1:]
        zenith = self.units.angle(vertical)
        zenith = from_horizon(zenith) if self.counts_from_horizon else zenith
        return self.units.length(height), self.units.length(slope), self.units.angle(horizontal), zenith

    def _shot(self, line: int, fields: list[str]) -> None:
        book, (height, slope, direction, zenith) = self.book, self._readings(fields)
        book.drop_resection()
        if not book.setups:
            book.set_backsight(line, "", 0.0, 0.0)
        book.target_height = given(height, book.target_height)
        code = ",".join(fields[6:] if fields[5:] and _TIME.fullmatch(fields[5]) else fields[5:]).strip(",")
        book.add_pointing(line, fields[0], direction=direction, zenith=zenith, slope=slope, code=code)

    def _face(self, line: int, record: str, fields: list[str]) -> None:
        """A reading for the station's set-up. It holds the raw circle, whatever the shots hold."""
        book, (height, slope, circle, zenith) = self.book, self._readings(fields)
        name, back = fields[0], book.setups[-1].backsight if book.setups else None
        if not name:
            return
        # Without a distance, the telescope was not aimed at the target's height.
        half_turn, zenith = (math.pi * (record == "F2"), zenith if slope > 0 else math.nan)
        if not book.in_resection and back and name == back.target and math.isnan(self.turn):
            self.turn = back.circle - (circle - half_turn)
        elif not book.in_resection and (math.isnan(self.turn) or (back and name != back.target and self._has_shots())):
            book.open_resection(line)
        direction = circle + (0.0 if book.in_resection else self.turn)
        book.target_height = given(height, book.target_height)
        pointing = book.add_pointing(line, name, direction=direction, zenith=zenith, slope=slope)
        if record == "F2":
            pointing.mark_second_face()
        self.last_face = line

    def _has_shots(self) -> bool:
        """Whether the set-up has gone on from its readings F1 and F2."""
        pointings = self.book.setups[-1].pointings
        return bool(pointings) and pointings[-1].line != self.last_face


def _padded(fields: list[str], least: int, count: int) -> list[str]:
    if len(fields) < least:
        raise ValueError("the record has too few fields")
    return (fields + [""] * count)[:count]
