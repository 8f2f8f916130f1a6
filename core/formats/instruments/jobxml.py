"""Trimble's JobXML. Its values are always in metres and decimal degrees, and its distances are raw."""

import math
import re
from dataclasses import dataclass, field

from ...fieldbook import limits, rounds
from ...fieldbook.book import Backsight, FieldBook
from ...fieldbook.draft import Draft
from ...fieldbook.own_control import Position
from ...unit_names import AngleUnit
from ..raw_lines import FOOT, US_FOOT, given, note_deleted, note_mean, position
from ..xml_text import feed, new_parser

_METRES = {"Metres": 1.0, "InternationalFeet": FOOT, "USSurveyFeet": US_FOOT}
_ANGLES: dict[str, AngleUnit] = {"Gons": "gon", "DecimalDegrees": "deg"}
_MEANS = ("MeanTurnedAngle", "MeanTurnedAngleHidden")
_TYPED = ("Coordinates", "CopiedPoint", "KeyedIn")
_RECORDS = ("StationRecord", "BackBearingRecord", "TargetRecord", "AtmosphereRecord", "PointRecord", "UnitsRecord")
_RECORD_DEPTH = 3
"""JOBFile, FieldBook, and the record."""


@dataclass(slots=True)
class _Record:
    tag: str = ""
    line: int = 0
    id: str = ""
    texts: dict[str, str] = field(default_factory=dict)
    """By path, such as `Circle/EDMDistance`."""

    def text(self, path: str) -> str:
        return self.texts.get(path, "").strip()

    def number(self, path: str) -> float:
        """NaN where it is absent or empty. Raises `ValueError`."""
        if not (text := self.text(path)):
            return math.nan
        if not re.fullmatch(r"[-+]?[\d.]+(?:[eE][-+]?\d+)?", text, re.ASCII) or abs(float(text)) > limits.LENGTH:
            raise ValueError(f"{path} holds '{text[:20]}'")
        return float(text)

    def angle(self, path: str) -> float:
        if abs(degrees := self.number(path)) > 360:
            raise ValueError(f"{path} holds '{self.text(path)[:20]}', more than a full turn")
        return math.radians(degrees)

    def position(self, path: str) -> Position | None:
        return position(*(self.number(f"{path}/{axis}") for axis in ("East", "North", "Elevation")))


def _records(data: bytes, draft: Draft) -> list[_Record]:
    parser, path, found = new_parser(), list[str](), list[_Record]()

    def inside() -> bool:
        return len(path) >= _RECORD_DEPTH and path[1] == "FieldBook" and path[2] in _RECORDS

    def start(tag: str, attributes: dict[str, str]) -> None:
        path.append(tag.rpartition("}")[2])
        if len(path) > limits.NESTING:
            limits.refuse(draft.file, parser.CurrentLineNumber, f"Elements are nested more than {limits.NESTING} deep")
        if len(path) == _RECORD_DEPTH and inside():
            found.append(_Record(path[-1], parser.CurrentLineNumber, attributes.get("ID", "")))

    def characters(text: str) -> None:
        if inside() and _RECORD_DEPTH < len(path) <= _RECORD_DEPTH + 2:
            key = "/".join(path[_RECORD_DEPTH:])
            found[-1].texts[key] = found[-1].texts.get(key, "") + text

    limits.check_observations(draft.file, data.count(b"<PointRecord"))
    parser.StartElementHandler, parser.CharacterDataHandler = start, characters
    parser.EndElementHandler = lambda _tag: path.pop()
    parser.buffer_text = True
    feed(parser, data, draft, lambda: path[-1] if path else "")
    return found


def fill(data: bytes, book: FieldBook) -> None:
    records = _records(data, book.draft)
    book.corrections = "the file's distances are raw, so its prism constants and its ppm for the air were applied"
    book.comment = "Set its Deleted to true"
    parser = _Parser(book, records)
    for record in records:
        try:
            parser.take(record)
        except ValueError as error:
            text = "a garbled record was skipped: {}"
            book.draft.warn("garbled_line", record.line, text, [f"line {record.line}, {record.tag} ({error})"], rows=())


class _Parser:
    """A shot names its station, backsight and target by their IDs. Without one, it has the latest of that sort."""

    def __init__(self, book: FieldBook, records: list[_Record]) -> None:
        self.book = book
        self.by_id = {(record.tag, record.id): record for record in records}
        self.latest: dict[str, _Record] = {}
        self.present: tuple[_Record, _Record] | None = None
        """The station and backsight records of the set-up that is open."""
        self.resected = {record.text("StationName") for record in records if "Resection" in record.text("StationType")}

    def take(self, record: _Record) -> None:
        self.latest[record.tag] = record
        if record.tag == "UnitsRecord":
            self.book.draft.saw_length_unit(_METRES.get(record.text("DistanceUnits"), 1.0))
            self.book.draft.angle_unit = self.book.draft.angle_unit or _ANGLES.get(record.text("AngleUnits"), "dms")
        elif record.tag != "PointRecord":
            return
        elif record.text("Deleted") == "true":
            note_deleted(self.book, record.line)
        elif record.text("Method") in _MEANS or record.text("Classification") == "MTA":
            note_mean(self.book, record.line)
        elif any(path.startswith("Circle/") for path in record.texts):
            self._shot(record)
        elif place := record.position("Grid") or record.position("ComputedGrid"):
            typed = record.text("Method") in _TYPED and record.text("Name") not in self.resected
            self.book.add_known_point(record.line, record.text("Name"), place, record.text("Code"), typed)

    def _linked(self, record: _Record, tag: str, link: str) -> _Record:
        if not (name := record.text(link)):
            return self.latest.get(tag, _Record())
        if (tag, name) not in self.by_id:
            raise ValueError(f"there is no {tag} {name[:20]}")
        return self.by_id[tag, name]

    def _shot(self, record: _Record) -> None:
        book = self.book
        station, target = (
            self._linked(record, "StationRecord", "StationID"),
            self._linked(record, "TargetRecord", "TargetID"),
        )
        air, back = (
            self._linked(station, "AtmosphereRecord", "AtmosphereID"),
            self._linked(record, "BackBearingRecord", "BackBearingID"),
        )
        ppm = 0.0 if air.text("ApplyPPMToRawDistances") == "false" else given(air.number("PPM"), 0.0)
        slope = record.number("Circle/EDMDistance")
        slope = slope and slope * (1 + ppm / 1e6) + given(target.number("PrismConstant"), 0.0)
        direction, zenith = record.angle("Circle/HorizontalCircle"), record.angle("Circle/VerticalCircle")
        if record.text("Circle/Face") == "Face2" and math.isnan(zenith):
            direction -= math.pi
        book.instrument_height = given(station.number("TheodoliteHeight"), 0.0)
        book.target_height, book.scale = (
            given(target.number("TargetHeight"), 0.0),
            given(station.number("ScaleFactor"), 1.0),
        )
        if air.text("ApplyEarthCurvatureCorrection") == "true" and book.draft.refraction is None:
            refracts = air.text("ApplyRefractionCorrection") == "true"
            book.draft.refraction = given(air.number("RefractionCoefficient"), 0.0) if refracts else 0.0
            book.corrections += ", and curvature and refraction as the job is set"
        self._open(station, back, record.line)
        name, place = record.text("Name"), record.position("ComputedGrid")
        book.add_pointing(
            record.line, name, direction=direction, zenith=zenith, slope=slope, recorded=place, code=record.text("Code")
        )

    def _open(self, station: _Record, back: _Record, line: int) -> None:
        """A backsight record orients the shots of its station. It opens a set-up only if the circle was set anew."""
        book, name = self.book, station.text("StationName")
        if back.text("StationRecordID") not in ("", station.id) or back.line < station.line:
            back = _Record()
        if self.present and self.present[0] is station and self.present[1] is back:
            return
        circle = given(back.angle("Face1HorizontalCircle"), back.angle("Face2HorizontalCircle") - math.pi)
        turn, target = back.angle("OrientationCorrection"), back.text("BackSight")
        if not self.present or self.present[0] is not station:
            book.open_setup(station.line or line, name)
        setup, self.present = book.setups[-1], (station, back)
        read = [each.direction for each in setup.pointings if each.target == target]
        if read and abs(rounds.turn(read[-1] - circle)) < rounds.SHIFT:
            setup.backsight, setup.orientation = Backsight(back.line, target, circle), turn
        elif back.tag:
            book.set_backsight(
                back.line, "" if math.isnan(circle) else target, given(circle, 0.0), given(circle, 0.0) + turn
            )
