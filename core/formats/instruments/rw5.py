"""RW5 of Carlson and TDS. A line is a record type and tagged fields: `SS,OP1,FP2,AR90.3333,ZE88.1020,SD25.550`."""

import math
import re

from ...fieldbook.book import FieldBook, Pointing
from ...fieldbook.own_control import Position
from ..raw_lines import (
    FOOT,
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

_METRES = {"0": FOOT, "1": 1.0, "2": US_FOOT}
_ANGLES: dict[str, AngleForm] = {"0": "dms", "1": "gon"}
_ROUNDS = ("BD", "BR", "FD", "FR", "RB", "RF")
_SHOTS = ("SS", "TR", "OB", "SK")
_RECORD = re.compile(r"[A-Z][A-Z0-9]{1,2}")
_READING = re.compile(r"--Reading \d+ ?\([DR]\):(.*?)(?:--(.*?))?(,HR[-\d.]+)?")
_BEARING = re.compile(r"([NS])([\d.]+)([EW])")


class _Fields(dict[str, str]):
    """By their tags. One that is absent is empty."""

    def __init__(self, text: str) -> None:
        values, dashes, description = text.partition(",--")
        for field in values.split(","):
            tag = field[:1] if re.match(r"[NE](?:[ \d.-]|$)", field) else field[:2]
            if tag and tag in self:
                raise ValueError(f"the field {tag} comes twice")
            self[tag] = field[len(tag) :].strip()
        self.description = description.strip()
        self.whole = bool(dashes)
        """Whether the line is seen to reach its end."""

    def __missing__(self, _tag: str) -> str:
        return ""


def fill(data: bytes, book: FieldBook) -> None:
    take_lines(raw_lines(data, book.draft), book, _Parser(book).take, "OC,")


class _Parser:
    def __init__(self, book: FieldBook) -> None:
        self.book, self.units = book, Units(book.draft, "dms")
        self.from_south = False
        self.in_rounds: set[str] = set()
        """The targets of the rounds that have just been measured."""

    def take(self, line: int, text: str) -> None:
        if text.startswith("--"):
            self._comment(line, text)
            return
        book, (record, _, rest) = self.book, text.partition(",")
        if not _RECORD.fullmatch(record) or not rest:
            raise ValueError("it is no RW5 record")
        if record in (*_ROUNDS, *_SHOTS):
            self._shot(line, record, _Fields(rest))
        elif record == "RS":
            if not book.in_resection:
                book.open_resection(line)
            fields = _Fields(rest)
            self._pointing(line, fields["PN"], fields)
        elif record == "LS":
            self._heights(_Fields(rest))
        elif record == "OC":
            self._station(line, _Fields(rest))
        elif record == "BK":
            fields = _Fields(rest)
            circle, azimuth = given(self.units.angle(fields["BC"]), 0.0), self._azimuth(fields["BS"])
            book.at_station(line, fields["OP"])
            book.set_backsight(line, fields["BP"], circle, azimuth)
            self.in_rounds.clear()
        elif record in ("SP", "AP", "GS"):
            self._point(line, _Fields(rest), typed=record == "SP")
        elif record == "MO":
            self._modes(line, rest)
        elif record == "DP":
            self._deleted(line, text)
        elif ",FP" in text and ",AR" in text:
            raise ValueError(f"a shot of the type {record} is not read")
        elif record != "JB":
            note_unused(book, line, record)

    def _comment(self, line: int, text: str) -> None:
        """Carlson puts what TDS has no record for into comments."""
        book = self.book
        if text.startswith("--MO,") and self.units.metres is None:
            self._modes(line, text[5:])
        elif text.startswith(("--GS,", "--SP,")):
            self._point(line, _Fields(text[5:]), typed=False)
        elif text.startswith("--TS Scale:"):
            book.scale = number(text[11:]) if text[11:].strip() else 1.0
        elif text.startswith("--Resection:"):
            self._heights(_Fields(text[12:]))
            book.open_resection(line)
        elif book.in_resection and (found := _READING.fullmatch(text)):
            fields = _Fields(f"{found[1]}{found[3] or ''},--{found[2] or ''}")
            self._pointing(line, fields["FP"], fields)
        elif text.startswith("--Deleted Point"):
            self._deleted(line, text)

    def _deleted(self, line: int, text: str) -> None:
        wording = "the collector deleted points, but kept their readings. These are used, so exclude any wrong ones: {}"
        self.book.draft.warn("deleted_point", line, wording, [f"'{text[:80]}'"], rows=())

    def _modes(self, line: int, text: str) -> None:
        try:
            fields = _Fields(text)
            self.units.metres, self.units.angles = _METRES[fields["UN"]], _ANGLES[fields["AU"] or "0"]
            self.book.scale, self.from_south = given(number(fields["SF"]), 1.0), fields["AD"] == "1"
        except (KeyError, ValueError):
            refuse(
                self.book.draft, line, f"The units of 'MO,{text[:80]}' are not known", "UN is 0, 1 or 2, and AU 0 or 1"
            )

    def _heights(self, fields: _Fields) -> None:
        book, instrument, target = self.book, self.units.length(fields["HI"]), self.units.length(fields["HR"])
        book.instrument_height, book.target_height = (
            given(instrument, book.instrument_height),
            given(target, book.target_height),
        )

    def _position(self, fields: _Fields) -> Position | None:
        return self.units.position(fields["E"], fields["N"], fields["EL"])

    def _point(self, line: int, fields: _Fields, typed: bool) -> None:
        if position := self._position(fields):
            self.book.add_known_point(line, fields["PN"], position, fields.description, typed)

    def _station(self, line: int, fields: _Fields) -> None:
        book = self.book
        book.open_setup(line, fields["OP"], self._position(fields), fields.description)
        before, setup = book.setups[-2:][0], book.setups[-1]
        if before.station == setup.station:
            # The circle stays as it was until another backsight is booked.
            setup.backsight, setup.orientation = before.backsight, before.orientation
        self.in_rounds.clear()

    def _azimuth(self, text: str) -> float:
        return self.units.angle(text) + math.pi * self.from_south

    def _shot(self, line: int, record: str, fields: _Fields) -> None:
        target = fields["FP"] or fields["BP"]
        if record in _SHOTS and target in self.in_rounds:
            self.in_rounds.remove(target)
            note_mean(self.book, line)
            return
        self.book.at_station(line, fields["OP"])
        pointing = self._pointing(line, target, fields)
        if record in ("BR", "FR"):
            pointing.mark_second_face()
        if record in _SHOTS:
            self.in_rounds.clear()
        elif record not in ("BD", "BR"):
            self.in_rounds.add(target)

    def _pointing(self, line: int, target: str, fields: _Fields) -> Pointing:
        book, units = self.book, self.units
        if fields.keys().isdisjoint(("ZE", "VA", "CE", "SD", "HD", "CR")) and not fields.whole:
            raise ValueError("the shot has neither a vertical angle nor a distance")
        slope, horizontal = units.length(fields["SD"]), units.length(fields["HD"])
        zenith = given(units.angle(fields["ZE"]), from_horizon(units.angle(fields["VA"])))
        direction, rise = self._direction(line, fields), units.length(fields["CE"])
        self._heights(fields)
        if slope == 0 and math.isclose(zenith % math.pi, math.pi / 2):
            zenith = math.nan  # What the collector writes where only the circle was read.
        readings = {"direction": direction, "zenith": zenith, "slope": slope, "horizontal": horizontal, "rise": rise}
        if not math.isnan(rise) and math.isnan(zenith) and book.instrument_height != book.target_height:
            text = (
                "CE was taken from mark to mark, which no real file has confirmed. If it runs from the instrument to "
            )
            book.draft.warn("reduced_records", line, f"{text}the prism, the heights are wrong by HI minus HR")
        return book.add_pointing(line, target, **readings, recorded=None, code=fields.description)

    def _direction(self, line: int, fields: _Fields) -> float:
        """Angles to the right are readings of the circle. The others are brought to such."""
        angle, setups = self.units.angle, self.book.setups
        circle = setups[-1].backsight.circle if setups and setups[-1].backsight else 0.0
        if fields["AZ"]:
            return self.book.direction_of(line, self._azimuth(fields["AZ"]))
        if bearing := _BEARING.fullmatch(fields["BR"]):
            from_north = angle(bearing[2]) if bearing[1] == "N" else math.pi - angle(bearing[2])
            return self.book.direction_of(line, from_north if bearing[3] == "E" else -from_north)
        for tag, zero, sense in (
            ("AR", 0, 1),
            ("CR", 0, 1),
            ("AL", 0, -1),
            ("DR", circle + math.pi, 1),
            ("DL", circle + math.pi, -1),
        ):
            if tag in fields:
                return zero + sense * angle(fields[tag])
        raise ValueError("the shot has no horizontal angle")
