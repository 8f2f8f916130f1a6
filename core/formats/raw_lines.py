"""What the parsers of raw files share: a line at a time, numbers in the file's units, and garbled lines."""

import math
import re
from collections.abc import Callable
from typing import Literal, NoReturn

from ..errors import InputError, Problem
from ..fieldbook import limits
from ..fieldbook.book import FieldBook
from ..fieldbook.draft import Draft
from ..fieldbook.own_control import Position
from ..progress import advance
from ..unit_names import AngleUnit
from ..units import parse_packed
from .text import lines as text_lines

AngleForm = Literal["dms", "deg", "gon", "mil"]
"""`dms` is packed as DDD.MMSS."""

FOOT, US_FOOT = 0.3048, 1200 / 3937
_RADIANS = {"deg": math.pi / 180, "gon": math.pi / 200, "mil": math.pi / 3200}
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)", re.ASCII)
_DATA = re.compile(r"\d[.+]\d.*\d[.+]\d")
"""A line with several values, and not a remark."""
FRAMING = "\x02\x03\x04\x1a"
"""Control characters that a serial transfer puts round the data."""
_QUOTED = 130
"""Characters of a garbled line that a warning shows: a whole line of any of the formats."""
_LOOK_BACK = 200
"""Lines in which one of the same sort as the last is sought."""
_PROGRESS = 2000
"""Lines between two reports of progress."""


def number(text: str) -> float:
    """NaN for an empty field. Raises `ValueError`."""
    if not (text := text.strip()):
        return math.nan
    if not _NUMBER.fullmatch(text) or abs(value := float(text)) > limits.LENGTH:
        raise ValueError(f"'{text[:20]}' is not a number, or is out of range")
    return value


def angle(text: str, form: AngleForm) -> float:
    """In radians; NaN for an empty field. Raises `ValueError`."""
    if math.isnan(value := number(text)):
        return value
    radians = parse_packed(text) if form == "dms" else value * _RADIANS[form]
    if abs(radians) > math.tau + 1e-9:
        raise ValueError(f"the angle {text.strip()} is more than a full turn")
    return radians


def position(east: float, north: float, height: float) -> Position | None:
    if math.isnan(east + north):
        return None if math.isnan(height) else (math.nan, math.nan, height)
    return east, north, height


def given(value: float, otherwise: float) -> float:
    return otherwise if math.isnan(value) else value


def from_horizon(elevation: float) -> float:
    """The zenith angle of a vertical angle that counts up from the horizon, signed or round the whole circle."""
    return (math.pi / 2 - elevation) % math.tau


def refuse(draft: Draft, line: int, cause: str, remedy: str) -> NoReturn:
    """For a fault that leaves the meaning of the other lines open, such as an unknown unit."""
    raise InputError(Problem(cause, remedy, draft.file, line))


class Units:
    """Those that a file has stated so far. The first that a value is read in become those of the display."""

    def __init__(self, draft: Draft, angles: AngleForm | None = None, metres: float | None = None) -> None:
        self._draft, self.angles, self.metres = draft, angles, metres

    def angle(self, text: str) -> float:
        if not text.strip():
            return math.nan
        if self.angles is None and (chosen := self._draft.options.angle_unit) is None:
            cause, remedy = "The file does not state its unit of angles", "Give --angle-unit; dms is DDD.MMSS"
            raise InputError(Problem(cause, remedy, self._draft.file, 0, "angle_unit", ("dms", "deg", "gon")))
        form = self.angles or chosen or "dms"
        shown: AngleUnit | None = None if form == "mil" else form
        self._draft.angle_unit = self._draft.angle_unit or shown
        return angle(text, form)

    def length(self, text: str) -> float:
        if math.isnan(value := number(text)):
            return value
        if self.metres is None:
            self._draft.warn("assumed_metre", 0, "the file does not state its unit of length; metres were taken")
            self.metres = 1.0
        self._draft.saw_length_unit(self.metres)
        return value * self.metres

    def position(self, east: str, north: str, height: str) -> Position | None:
        return position(self.length(east), self.length(north), self.length(height))

    def assume_foot(self, line: int) -> None:
        self.metres = FOOT
        self._draft.warn("assumed_foot", line, "the file does not say which foot it means; 0.3048 m was taken", rows=())


def raw_lines(data: bytes, draft: Draft) -> list[str]:
    """The lines of a raw file. Too many are refused before they are parsed."""
    if max(data.count(b"\n"), data.count(b"\r")) > limits.RAW_LINES:
        limits.refuse(draft.file, 0, f"The raw file has more than {limits.RAW_LINES:,} lines")
    return text_lines(data, draft)


def take_lines(lines: list[str], book: FieldBook, take: Callable[[int, str], None], station: str = "") -> None:
    """Pass each line and its number to `take`, and skip with a warning those for which it raises `ValueError`.

    `station` is a pattern for the lines that open a station. What follows a garbled one is not from the station before.
    """
    draft, garbled = book.draft, []
    for at, line in enumerate(lines, 1):
        if at % _PROGRESS == 0:
            advance(at / len(lines))
        line = line.strip(FRAMING).strip()
        if not line or line.startswith("#"):
            continue
        try:
            if at == len(lines) and _cut_off(lines):
                raise ValueError("the file is cut off within it")
            take(at, line)
        except ValueError as error:
            garbled.append((at, f"'{line[:_QUOTED]}'", str(error)))
            book.lose_line(at, opens_station=bool(station and re.match(station, line)))
    # Where most of the data are garbled, the file is in a dialect, and the rest was misread too.
    if sum(bool(_DATA.search(quoted)) for _, quoted, _ in garbled) > (book.readings or len(book.known)):
        for at, quoted, cause in garbled:
            draft.problem(at, f"{cause}: {quoted}", "Correct the line, or export the file again")
    items = (f"line {at}, {quoted} ({cause})" for at, quoted, cause in garbled)
    text = "a garbled line was skipped. If it set a station or a height, what follows it is wrong too: {}"
    draft.warn("garbled_line", [at for at, _, _ in garbled], text, items, rows=())


def _cut_off(lines: list[str]) -> bool:
    """Whether the last line, which has no line end, stops in a number earlier than the line of its sort before."""
    last = lines[-1]
    before = next((line for line in reversed(lines[-_LOOK_BACK:-1]) if line[:2] == last[:2]), "")
    decimals, usual = (
        [len(found) for found in re.findall(r"(?<=\d)\.\d*(?![\d.]*[-+])", line)] for line in (last, before)
    )
    if not re.search(r"[\d.]\Z", last) or last[:1] in "*#!-" or re.match(r"\d{6}[-+]", last):
        return False
    return len(decimals) < len(usual) or (len(decimals) == len(usual) > 0 and decimals[-1] < usual[-1])


def note_unused(book: FieldBook, line: int, record: str) -> None:
    """A record that is in order, but that nothing is taken from."""
    book.draft.note("unused_records", line, "no use is made of the record {}", [record])


def note_deleted(book: FieldBook, line: int) -> None:
    book.draft.note("deleted_records", line, "records that are marked as deleted are not used")


def note_mean(book: FieldBook, line: int) -> None:
    book.draft.note("stored_means", line, "means that the instrument stored beside their readings are not used")
