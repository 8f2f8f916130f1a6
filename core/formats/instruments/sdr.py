"""Sokkia's SDR33 and SDR2x: two digits of record type, two letters of origin, and fields of fixed width."""

import math
import re
from itertools import accumulate, pairwise
from unicodedata import east_asian_width

from ...fieldbook.book import FieldBook
from ...fieldbook.own_control import Position
from ..raw_lines import (
    US_FOOT,
    AngleForm,
    Units,
    from_horizon,
    given,
    note_mean,
    note_unused,
    number,
    raw_lines,
    refuse,
    take_lines,
)

_ANGLES: dict[str, AngleForm] = {"1": "deg", "2": "gon", "3": "mil", "4": "deg"}
"""4 shows quadrant bearings, and stores degrees."""
_RECORD = re.compile(r"[\dA-Z]\d[A-Z][A-Z\d]")
_TYPED = ("KI", "CO")
"""Keyed in, and copied from another job."""
_VERTICAL = 50
"""The column of record 01 that says from where vertical angles count."""


def fill(data: bytes, book: FieldBook) -> None:
    take_lines(raw_lines(data, book.draft), book, _Parser(book).take, "02[A-Z]")


class _Parser:
    def __init__(self, book: FieldBook) -> None:
        self.book, self.units = book, Units(book.draft)
        self.widths: dict[str, int] = {}
        self.east_first = self.counts_from_horizon = False
        self.sense = 1
        self.measured: set[str] = set()
        """The targets of this set-up's own readings."""

    def take(self, line: int, text: str) -> None:
        book, record, origin = self.book, text[:2], text[2:4]
        if text.isdecimal():
            return  # The checksum after the last record.
        if not _RECORD.match(text) or (record != "00" and not self.widths):
            raise ValueError("it is no SDR record, or stands above the header")
        if record == "00":
            self._header(line, text)
        elif record == "01":
            self.counts_from_horizon = text[_VERTICAL - 1 : _VERTICAL + 1] in ("12", "22", "32")
        elif record == "02":
            name, *place, height, code = self._fields(text, "innnn")
            position, instrument_height = self._position(*place), self.units.length(height)
            book.set_instrument_height(line, instrument_height)
            book.open_setup(line, name, position, code)
            self.measured.clear()
        elif record == "03":
            book.target_height = given(self.units.length(text[4:]), 0.0)
        elif record == "06":
            book.scale = given(number(text[4:]), 1.0)
        elif record == "07":
            station, back, azimuth, circle, _ = self._fields(text, "iinn")
            angles = self.sense * given(self.units.angle(circle), 0.0), self.units.angle(azimuth)
            self._at_station(line, station)
            book.set_backsight(line, back, *angles)
        elif record == "08":
            self._point(line, origin, text)
        elif record in ("09", "D9") or (record == "13" and origin in ("F1", "F2") and book.in_resection):
            self._pointing(line, origin, text)
        elif record == "13" and text[4:].startswith("Start of Resection"):
            book.open_resection(line)
        elif record == "11" and origin != "KI":
            self._reduced(line, text)
        elif record == "10" and text[-4:-3] == "2" and text[-6:].isdecimal():
            book.corrections = (
                "distances are taken as corrected for the prism constant and the air already, though the "
            )
            book.corrections += "job is set to correct for the air: a data collector may have left that to the office"
        elif record not in ("10", "11", "13"):
            note_unused(book, line, record)

    def _at_station(self, line: int, station: str) -> None:
        book, before = self.book, len(self.book.setups)
        book.at_station(line, station)
        if len(book.setups) > before and book.instrument_height:
            text = "a station without a record 02 keeps the instrument height of the one before: {}"
            book.draft.warn("instrument_height_kept", line, text, [station], [station])

    def _header(self, line: int, text: str) -> None:
        angles, length, _, _, order, sense = list(text[-6:].rjust(6))
        if angles not in _ANGLES or length not in "123" or order not in "123" or not text[-6:].isdecimal():
            cause = f"The header '{text[:60]}' does not end in six digits for units that are known"
            refuse(self.book.draft, line, cause, "Export the file again. 113111 is degrees, metres and north first")
        self.widths = {"i": 16, "n": 16} if text[7:8] == "3" else {"i": 4, "n": 10}
        self.units.angles, self.units.metres = _ANGLES[angles], US_FOOT if length == "3" else 1.0
        if length == "2":
            self.units.assume_foot(line)
        self.east_first, self.sense = order == "2", -1 if sense == "2" else 1

    def _fields(self, text: str, layout: str) -> list[str]:
        """The ids (i) and numbers (n) of a record, and then the rest of it."""
        edges = list(accumulate((self.widths[each] for each in layout), initial=4))
        if not text.isascii():
            # The columns count bytes, and a Chinese, Japanese or Korean character takes two.
            text = "".join(each + "\0" * (east_asian_width(each) in "WF") for each in text)
        *fields, rest = [text[start:stop].replace("\0", "").strip() for start, stop in pairwise([*edges, len(text)])]
        if any(
            kind == "n" and field and "." not in field and field.strip("0")
            for kind, field in zip(layout, fields, strict=True)
        ):
            raise ValueError("its numbers do not stand in their columns")
        return [*fields, rest]

    def _position(self, first: str, second: str, height: str) -> Position | None:
        return self.units.position(*((first, second) if self.east_first else (second, first)), height)

    def _point(self, line: int, origin: str, text: str) -> None:
        name, *place, code = self._fields(text, "innn")
        if not (position := self._position(*place)):
            return
        pointings = self.book.setups[-1].pointings if self.book.setups else []
        if origin not in _TYPED and pointings and pointings[-1].target == name and pointings[-1].length > 0:
            pointings[-1].recorded = position
        else:
            self.book.add_known_point(line, name, position, code, typed=origin in _TYPED or not self.book.setups)

    def _pointing(self, line: int, origin: str, text: str) -> None:
        book, units = self.book, self.units
        station, target, slope, vertical, circle, code = self._fields(text, "iinnn")
        if origin == "MC" and target in self.measured:
            note_mean(book, line)
            return
        distance, zenith, direction = units.length(slope), units.angle(vertical), units.angle(circle)
        if math.isnan(direction):
            raise ValueError("the observation has no horizontal angle")
        if not book.in_resection:
            self._at_station(line, station)
        if origin == "MC":
            self._mark_to_mark(line, target, direction, code, slope=distance, zenith=zenith)
        else:
            zenith = from_horizon(zenith) if self.counts_from_horizon else zenith
            direction *= self.sense
            pointing = book.add_pointing(line, target, direction=direction, zenith=zenith, slope=distance, code=code)
            if origin == "F2":
                pointing.mark_second_face()
            self.measured.add(target)

    def _reduced(self, line: int, text: str) -> None:
        station, target, azimuth, horizontal, rise, code = self._fields(text, "iinnn")
        values = self.units.angle(azimuth), self.units.length(horizontal), self.units.length(rise)
        if target not in self.measured and values[1] > 0:
            self._at_station(line, station)
            self._mark_to_mark(line, target, values[0], code, horizontal=values[1], rise=values[2])

    def _mark_to_mark(self, line: int, target: str, azimuth: float, code: str, **readings: float) -> None:
        """Corrected and reduced observations are oriented, and free of the heights of instrument and target."""
        book = self.book
        pointing = book.add_pointing(
            line, target, direction=book.direction_of(line, azimuth), **readings, recorded=None, code=code
        )
        pointing.instrument_height = pointing.target_height = 0.0
        text = "reduced observations were taken as azimuths and from mark to mark, which no real file has confirmed"
        book.draft.warn("reduced_records", line, text)
