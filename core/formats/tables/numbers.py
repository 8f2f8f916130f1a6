"""Columns of cells into metres and radians."""

import math
import re
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ...arrays import Floats
from ...fieldbook.draft import Draft
from ...model.rules import LARGEST
from ...unit_names import AngleUnit
from ...units import (
    NUMBER,
    Accuracy,
    Dimension,
    factor,
    parse_accuracy,
    parse_dms,
    parse_number,
    parse_packed,
    parse_value,
)
from ..text import UNCALCULATED
from .titles import PACKED
from .vocabulary import EMPTY, SPREADSHEET_ERROR

_NOT_PLAIN = re.compile(r"[^0-9.,+\-eE\n]")
_THOUSANDS = {mark: re.compile(rf"^[-+]?[1-9]\d{{0,2}}\{mark}\d{{3}}(?![\d.,eE])", re.MULTILINE) for mark in ".,"}
_DECIMAL = {mark: re.compile(rf"\{mark}(?:\d{{1,2}}(?!\d)|\d{{4}}|\d+[eE])|(?:\d{{4}}|\b0)\{mark}") for mark in ".,"}
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?(\s*[a-zA-Z]*)")
_NARROW = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("−"): ord("-"), ord("–"): ord("-")}
_DEGREES = ("deg", "degree", "degrees", "°", "º", "dms", PACKED)
_LONGEST = 100
"""Characters of a number with its unit."""
_TELLING = 12
"""Of decimal degrees only 36% could be read as minutes and seconds, so this many in a row are no chance."""
NOT_CALCULATED = (
    "the cell holds a formula that was never calculated",
    "Open the file in a spreadsheet, recalculate it and save it, so that its formulas get values",
)
_Read = TypeVar("_Read")


class Numbers:
    """Reads the numbers of one file or sheet, and learns from all of them what its decimal mark is."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._decimal: set[str] = set()
        self._doubtful: dict[str, tuple[int, str, str]] = {}
        self._asked: set[str] = set()
        self._grouping = {"point": ",", "comma": "."}.get(draft.options.decimal or "", "")

    def values(self, texts: list[str], lines: list[int], dimension: Dimension, unit: str, separator: str) -> Floats:
        """NaN for an empty cell. After a fault, which is noted, 1."""
        options = self._draft.options
        if dimension == "angle":
            unit = unit or options.angle_unit or ("dms" if options.degrees else "")
            if unit.lower() in _DEGREES and options.degrees and unit != PACKED:
                unit = PACKED if options.degrees == "packed" else "deg"
            self._note_angle_unit(next((text for text in texts if text not in EMPTY), "").translate(_NARROW), unit)
        joined = "\n".join(texts)
        self._note_marks(joined, lines, separator, could_be_thousands=dimension == "length")
        grouped = dimension == "length" and self._grouping and self._grouping in joined
        plain = None if grouped or unit.lower() in ("dms", PACKED) else _plain(joined, len(texts), dimension, unit)
        if plain is not None:
            if dimension == "angle" and unit.lower() in _DEGREES and not options.degrees:
                self._check_not_packed(plain, lines[0])
            return plain

        def read(text: str, line: int) -> float:
            return self._angle(text, line, unit) if dimension == "angle" else self._length(text, unit)

        return np.array(self._each(texts, lines, read, math.nan, 1.0))

    def sigmas(self, texts: list[str], lines: list[int], dimension: Dimension, unit: str, values: Floats) -> Floats:
        """Like `values`; a part in ppm is taken of `values`."""
        joined = "\n".join(texts)
        self._note_marks(joined, lines, "", could_be_thousands=False)
        plain = _plain(joined, len(texts), dimension, unit)
        if plain is not None:
            return plain

        def read(text: str, line: int) -> Accuracy:
            if not unit and _is_number(text):
                self._ask_unit(line, f"the sigma {text}")
                return Accuracy(1.0)
            return parse_accuracy(text.removeprefix("±").removeprefix("+/-"), dimension, unit)

        found = self._each(texts, lines, read, Accuracy(math.nan), Accuracy(1.0))
        constant, proportional = np.array([(each.constant, each.proportional) for each in found]).T
        lengths = np.clip(np.nan_to_num(abs(values)), 0, LARGEST)
        return np.asarray(constant + np.minimum(proportional, LARGEST) * lengths)

    def bare(self, texts: list[str], lines: list[int]) -> Floats:
        """Numbers that have no unit."""
        return np.array(self._each(texts, lines, lambda text, _: parse_number(text), math.nan, 0.0))

    def settle(self) -> None:
        """Ask for the decimal mark if nothing in the file shows that a doubtful one is decimal."""
        for mark, (line, text, separator) in self._doubtful.items():
            other = "." if mark == "," else ","
            usual = (mark == "." or separator == ";") and other not in self._decimal | self._doubtful.keys()
            if not (mark in self._decimal or usual or self._draft.options.decimal):
                cause = f"'{text}' may be {text.replace(mark, '')}, or {text.split(mark)[0]} and a fraction"
                self._ask(line, cause, "Give --decimal point or --decimal comma", "decimal", ("point", "comma"))

    def _each(
        self, texts: list[str], lines: list[int], read: Callable[[str, int], _Read], empty: _Read, faulty: _Read
    ) -> list[_Read]:
        known: dict[str, _Read] = dict.fromkeys(EMPTY, empty)
        faults: dict[str, str] = {}
        for text, line in zip(texts, lines, strict=True):
            if text not in known and text not in faults:
                try:
                    if len(text) > _LONGEST:
                        raise ValueError(f"'{text[:20]}...' is too long for a number")
                    if text == UNCALCULATED:
                        raise ValueError(NOT_CALCULATED[0])
                    known[text] = read(text.translate(_NARROW).split(" #")[0].lstrip("'").strip(), line)
                except ValueError as error:
                    faults[text] = str(error)
            if text in faults:
                self._draft.problem(line, faults[text], _remedy(text))
        return [known.get(text, faulty) for text in texts]

    def _length(self, text: str, unit: str) -> float:
        if grouped := _GROUPED.fullmatch(text):
            whole, mark, fraction, rest = grouped.groups()
            if mark not in ".," or fraction or whole.count(mark) > 1 or mark == self._grouping:
                self._decimal |= {fraction[0]} if fraction else set()
                text = whole.replace(mark, "") + (fraction or "") + rest
        return parse_value(text, "length", unit)

    def _angle(self, text: str, line: int, unit: str) -> float:
        if unit == PACKED and _is_number(text.rstrip("°º")):
            return parse_packed(text.rstrip("°º"))
        if not _is_number(text):
            if unit and unit.lower() not in _DEGREES and parse_dms(text) is not None and not re.search("[°ºd]", text):
                raise ValueError(f"'{text}' looks like degrees, minutes and seconds, but the unit is {unit}")
            return parse_value(text, "angle", "deg" if unit == PACKED else unit)
        if not unit:
            self._ask_unit(line, f"the angle {text}")
            return 1.0
        if unit.lower() == "dms" and not parse_number(text).is_integer():
            cause = f"{text} may be decimal degrees, or degrees, minutes and seconds packed together"
            self._ask(line, cause, "Give --degrees packed or --degrees decimal", "degrees", ("packed", "decimal"))
            return 1.0
        return parse_value(text, "angle", unit)

    def _ask_unit(self, line: int, what: str) -> None:
        remedy = "Put it in the header, as in 'value [gon]' and 'sigma [cc]', or give --angle-unit gon, deg or dms"
        self._ask(line, f"{what} has no unit", remedy, "angle_unit", ("gon", "deg", "dms"))

    def _ask(self, line: int, cause: str, remedy: str, option: str, choices: tuple[str, ...]) -> None:
        """One answer settles the whole file, so ask once."""
        if option not in self._asked:
            self._asked.add(option)
            self._draft.problem(line, cause, remedy, option, choices)

    def _note_marks(self, joined: str, lines: list[int], separator: str, could_be_thousands: bool) -> None:
        for mark in {".", ","} - self._decimal:
            if mark not in joined:
                continue
            if not could_be_thousands or _DECIMAL[mark].search(joined):
                self._decimal.add(mark)
            elif found := _THOUSANDS[mark].search(joined):
                row = min(joined.count("\n", 0, found.start()), len(lines) - 1)
                self._doubtful.setdefault(mark, (lines[row], found[0], separator))

    def _note_angle_unit(self, text: str, unit: str) -> None:
        """The first angle chooses the unit of the display."""
        if self._draft.angle_unit is None and text:
            own = re.fullmatch(r"[-+\d.,]+(?:[eE][-+]?\d+)?\s*(\D*)", text)
            word = (own[1] or unit).lower() if own else "dms"
            shown: AngleUnit = "dms" if word in ("dms", PACKED) else "deg" if word in _DEGREES else "gon"
            self._draft.angle_unit = shown

    def _check_not_packed(self, angles: Floats, line: int) -> None:
        """Warn of decimal degrees whose digits could all be minutes and seconds."""
        digits = np.round(np.degrees(abs(angles[abs(angles) < 100])) % 1 * 1e4, 3)
        minutes, seconds = digits // 100, digits % 100
        if len(np.unique(minutes[seconds > 0])) >= _TELLING and (minutes < 60).all() and (seconds < 60).all():
            text = "the angles were read as decimal degrees, but look like packed minutes and seconds"
            self._draft.warn("packed_degrees", line, f"{text}. If they are, give --degrees packed")


def _plain(joined: str, count: int, dimension: Dimension, unit: str) -> Floats | None:
    """A whole column at once, if it holds nothing but bare numbers and empty cells."""
    if _NOT_PLAIN.search(joined):
        return None
    texts = joined.replace(",", ".").split("\n")
    try:
        numbers = np.fromiter(map(float, [text or "nan" for text in texts] if "" in texts else texts), float)
        with np.errstate(over="ignore"):
            return numbers * factor(unit, dimension) if len(numbers) == count else None
    except ValueError:
        return None


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(NUMBER, text))


def _remedy(text: str) -> str:
    if text == UNCALCULATED or text.startswith("="):
        return NOT_CALCULATED[1]
    if SPREADSHEET_ERROR.match(text):
        return "Correct the cell in the spreadsheet"
    return "Correct the number or its unit"
