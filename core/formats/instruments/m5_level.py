"""What the records of a DiNi level mean."""

import math
import re

from ...fieldbook.book import FieldBook
from ...fieldbook.level_book import LevelLine, Reading
from ..raw_lines import note_deleted
from .m5_record import Record

_ID, _CODE = slice(0, 8), slice(8, 13)
_REJECTED = "#####"
_METHOD = re.compile(r"\ba?([BFRV]{2}|[BFRV]{4})\s+\w+\s*$")
"""BF, BFFB, aBFFB and the like, in German RV and RVVR, before the number of the line."""
_STARTS, _CONTINUES = ("start-line", "zugbeginn", "backsight meas"), ("cont-line", "zugfort")


class LevelParser:
    def __init__(self, book: FieldBook) -> None:
        self.book = book
        self.inverted = False
        self.signed = False
        """Whether the level itself gives the readings of an inverted staff their sign."""

    def take(self, record: Record) -> None:
        if record.kind.startswith("T"):
            self._text(record)
        elif _REJECTED in record.text:
            note_deleted(self.book, record.line)
        elif record.kind != "KD2":
            self._values(record)

    def _text(self, record: Record) -> None:
        text, lines = record.text.strip().lower(), self.book.level_lines
        if _METHOD.search(record.text) or text.startswith(_STARTS):
            lines.append(LevelLine(record.line, 2 if re.search("[BFRV]{4}", record.text) else 1))
        elif text.startswith(_CONTINUES):
            lines.append(LevelLine(record.line, lines[-1].repeats if lines else 1))
        elif text.startswith(("inverted", "normal")):
            self.inverted = text.startswith("inverted")

    def _values(self, record: Record) -> None:
        lines, point = self.book.level_lines, record.text[_ID].strip()
        if not point:
            raise ValueError("the point has no id")
        if not lines:
            lines.append(LevelLine(record.line))
        line, height = lines[-1], record.get("Z")
        back, fore, aside = record.get("Rb", "Lr", "R", "L"), record.get("Rf", "Lv"), record.get("Rz", "Lz")
        if "Sh" in record.values or ("dz" in record.values and math.isnan(aside)):
            line.closing_height = height if "dz" in record.values else math.nan
            return
        if not math.isnan(back):
            line.add("back", self._reading(record, back))
        elif not math.isnan(fore):
            line.add("fore", self._reading(record, fore))
        elif not math.isnan(aside):
            line.add_intermediate(self._reading(record, aside))
        if math.isnan(back) and not math.isnan(height) and "Db" not in record.values:
            line.add_height(point, height)

    def _reading(self, record: Record, value: float) -> Reading:
        self.signed |= value < 0
        value = -value if self.inverted and not self.signed else value
        return Reading(record.line, record.text[_ID].strip(), value, record.get("HD", "E"), record.text[_CODE].strip())
