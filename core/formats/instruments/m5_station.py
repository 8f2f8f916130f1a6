"""What the records of a total station mean in M5."""

import math
import re

from ...fieldbook.book import FieldBook
from ...fieldbook.own_control import Position
from ...model.slopes import from_slope
from ..raw_lines import from_horizon, given, position
from .m5_record import Record

_STATIONING = re.compile(r"STAT|RESECT|OR\.")
"""Modes whose readings come before the station that they give."""
_OFFSETS = {"Tv": (1, 0), "Th": (-1, 0), "Tl": (0, 1), "Tr": (0, -1)}
"""Where the point lies from the reflector: further along the sight, and to the right of it."""
_WIDTH, _ID_WIDTH, _CODE_WIDTH = 27, 12, 5
_M3_COLUMNS, _ELTA_COLUMNS = (15, 10), (7, 19)
"""Where the id and the code start in a point's text, as the instruments are delivered."""
_Y_NORTH = 2
"""The header's coordinate system YX."""


class StationParser:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.stationing = False
        self.backsights: list[tuple[Record, float]] = []
        """The readings of the stationing, each with its target height. The instrument's height comes after them."""
        self.turn = math.nan
        """What orients the circle of those readings."""
        self.columns: tuple[int, int] | None = None
        self.y_is_north = False
        self.offset: tuple[str, float, float] = ("", 0.0, 0.0)

    def take(self, record: Record) -> None:
        book = self.book
        self._header(record)
        self.turn = given(record.get("Om"), self.turn)
        book.target_height = given(record.get("th"), book.target_height)
        book.instrument_height = given(record.get("ih"), book.instrument_height)
        if record.kind.startswith("P"):
            self._point(record)
        elif _STATIONING.search(record.text):
            self._add_backsights()
            self.stationing, self.turn = True, math.nan
        elif record.text.strip().startswith("POLAR") and self.stationing:
            self.stationing = False
            self.backsights.clear()
        if not self.stationing and "Om" not in record.values:
            book.scale = given(record.get("m"), book.scale)

    def finish(self) -> None:
        self._add_backsights()

    def _point(self, record: Record) -> None:
        book, (name, code) = self.book, self._id_and_code(record.text)
        place = self._position(record)
        if code == "S" and place and not math.isnan(place[0]) and (self.stationing or not book.setups):
            self._station(record.line, name, place)
        elif "Hz" in record.values and self.stationing:
            self.backsights.append((record, book.target_height))
        elif "Hz" in record.values:
            self._add_backsights()
            self._pointing(record, 0.0, code)
        elif tag := next((tag for tag in _OFFSETS if tag in record.values), None):
            along, right = (share * record.get(tag) for share in _OFFSETS[tag])
            self.offset = name, along, right
        elif "Ts" in record.values:
            raise ValueError("an offset along the slope is not read, so the next shot is to the reflector")
        elif place and code == "S" and math.isnan(place[0]):
            book.set_station_height(place[2])
        elif place and "!" not in record.text:  # That marks a point that is to be set out.
            self._coordinates(record.line, name, place, code)

    def _station(self, line: int, name: str, place: Position) -> None:
        if sum(record.get("SD", "D") > 0 for record, _ in self.backsights) > 1 or len(self.backsights) > 2:
            self.book.open_resection(line)
        self.book.open_setup(line, name, place)
        self.book.set_backsight(line, "", 0.0, 0.0)
        self.stationing = False

    def _add_backsights(self) -> None:
        book, (backsights, self.backsights) = self.book, (self.backsights, [])
        target_height = book.target_height
        for record, book.target_height in backsights if not self.stationing and not math.isnan(self.turn) else ():
            # A backsight without coordinates is a mere direction of north, under any id.
            if self._id_and_code(record.text)[0] in book.known:
                self._pointing(record, self.turn, "", aimed=record.get("SD", "D") > 0)
        book.target_height = target_height

    def _coordinates(self, line: int, name: str, place: Position, code: str) -> None:
        pointings = self.book.setups[-1].pointings if self.book.setups and not self.stationing else []
        if pointings and pointings[-1].target == name and not pointings[-1].recorded and pointings[-1].length > 0:
            pointings[-1].recorded = place
        else:
            typed = self.stationing or not self.book.setups
            self.book.add_known_point(line, name, place, "" if self.stationing else code, typed)

    def _pointing(self, record: Record, turn: float, code: str, aimed: bool = True) -> None:
        book, name = self.book, self._id_and_code(record.text)[0]
        direction, slope = record.get("Hz") + turn, record.get("SD", "D")
        zenith = given(record.get("V1"), from_horizon(record.get("V2", "V3")))
        if not aimed:
            direction, zenith = direction - math.pi * (zenith > math.pi), math.nan
        (offset_of, along, right), self.offset = self.offset, ("", 0.0, 0.0)
        if offset_of == name and slope > 0 and zenith > 0:
            length, rise = map(float, from_slope(slope, zenith))
            direction += math.atan2(right, length + along) - math.pi * (zenith > math.pi)
            length = math.hypot(length + along, right)
            slope, zenith = math.hypot(length, rise), math.atan2(length, rise)
            book.draft.note(
                "offsets", record.line, "the readings were moved by the offsets that stand before them: {}", [name]
            )
        if not book.setups:
            book.infers_stations = True
        horizontal, rise = record.get("HD", "E"), record.get("h")
        book.add_pointing(
            record.line,
            name,
            direction=direction,
            zenith=zenith,
            slope=slope,
            horizontal=horizontal,
            rise=rise,
            code=code,
        )

    def _header(self, record: Record) -> None:
        if 1 <= (code := record.get("21")) <= _WIDTH and 1 <= (name := record.get("22")) <= _WIDTH:
            self.columns = int(name) - 1, int(code) - 1
        if "05" in record.values:
            self.y_is_north = record.get("05") == _Y_NORTH

    def _id_and_code(self, text: str) -> tuple[str, str]:
        """With no header, the M3 has the id at the end of the text, and the Elta has blanks there."""
        name, code = self.columns or (_ELTA_COLUMNS if text.endswith(" ") else _M3_COLUMNS)
        return text[name : name + _ID_WIDTH].strip(), text[code : code + _CODE_WIDTH].strip()

    def _position(self, record: Record) -> Position | None:
        y, x, height = record.get("Y", "y"), record.get("X", "x"), record.get("Z", "z")
        if not math.isnan(north := record.get("N", "n")):
            return position(record.get("E", "e"), north, height)
        return position(x, y, height) if self.y_is_north else position(y, x, height)
