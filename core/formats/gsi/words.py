"""A line of GSI as a block of values, in metres and radians."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from ...fieldbook.draft import Draft
from ...fieldbook.own_control import Position
from ...unit_names import AngleUnit
from ..raw_lines import FOOT, Units, angle, position

_LENGTH_UNITS = {"0": 1e-3, ".": 1e-3, "6": 1e-4, "8": 1e-5, "1": FOOT / 1e3, "7": FOOT / 1e4}
_ANGLE_UNITS = {"2": math.pi / 200 / 1e5, "3": math.pi / 180 / 1e5, "4": math.pi / 6_480_000, "5": math.pi / 3200 / 1e4}
_DISPLAY: dict[str, AngleUnit] = {"2": "gon", "3": "deg", "4": "dms"}
_ANGLES = (21, 22)
STAFF_READINGS = range(330, 337)
_LENGTHS = (31, 32, 33, *range(81, 89), *STAFF_READINGS)
_TEXTS = (11, 16, 41, 42, 43, *range(71, 80))
_THREE_DIGITS = ("27", "29", "33", "39", "50", "51", "57")
"""In a level's words that start so, a third digit belongs to the index."""
_END = r"\s+(?=\d\d[^\s+-]{0,4}[-+]|$)"
_WHOLE = {
    # Ids may hold blanks, but not the head of the next word.
    width: re.compile(rf"(\d\d)([^\s+-]{{4}})([-+])((?:(?! \d\d[\d.]{{4}}[-+]).){{{width}}}){_END}", re.ASCII)
    for width in (8, 16)
}
_ANY = re.compile(rf"(\d\d)([^\s+-]{{0,4}})([-+])(\S{{1,20}}){_END}", re.ASCII)
_MISSING = re.compile(r"[0 ]*-+ *")
_VALUE = re.compile(r" *(\d+)(?:\.(\d*))?", re.ASCII)
_WHOLE_UNITS = {"length": 3, "angle": 4}
"""With so many decimals, the point stands after the metres or degrees. With fewer it stands after the last digit."""
_SAMPLE = 2000
"""Lines that show which words a file always writes short."""


@dataclass(slots=True)
class Block:
    """The words of a line that matter, by their index. A missing value is absent."""

    line: int
    values: dict[int, float]
    texts: dict[int, str]

    @property
    def code(self) -> str:
        """The words 41 to 43 and 71 to 79. Instruments fill those that are not used with zeros."""
        return " ".join(text for index, text in self.texts.items() if index > 16 and text != "0")

    def position(self, first: int) -> Position | None:
        """East, north and height from three words in a row."""
        return position(*(self.values.get(first + axis, math.nan) for axis in range(3)))


class Words:
    """Reads the lines of one file."""

    def __init__(self, lines: list[str], draft: Draft) -> None:
        self._draft, self._unended = draft, len(lines)
        self.unused: set[int] = set()
        words = [word for line in lines[:_SAMPLE] for word in line.lstrip("*").split()]
        short = Counter(word[:2] for word in words if (found := _ANY.match(word + " ")) and len(found[4]) not in _WHOLE)
        every = Counter(word[:2] for word in words)
        self._short = {index for index, count in short.items() if count > 1 and 2 * count > every[index]}
        """Words that are written without their leading zeros. In any other, a missing digit was lost."""

    def block(self, line: int, text: str) -> Block:
        """Raises `ValueError`."""
        block = Block(line, {}, {})
        for index, unit, sign, data in self._words(line, text):
            if index in block.values or index in block.texts:
                raise ValueError(f"the word {index} comes twice, as if a line end were lost")
            if _MISSING.fullmatch(data):
                continue
            if index in _TEXTS:
                block.texts[index] = sign.strip("+") * (index == 43) + (data.strip().lstrip("0").strip() or "0")
            elif index in _ANGLES or index in _LENGTHS:
                block.values[index] = self._value(line, index, unit, data) * (-1 if sign == "-" else 1)
            else:
                self.unused.add(index)
        return block

    def _words(self, line: int, text: str) -> Iterator[tuple[int, str, str, str]]:
        """The index, the unit, the sign and the data of each word."""
        wide = text.startswith("*")
        at = int(wide)
        # A word may end in blanks, which the line has lost.
        padded = text + " " * 17
        while at < len(text):
            # Some programs write GSI-16 without its star.
            word = _WHOLE[16 if wide else 8].match(padded, at) or (_WHOLE[16].match(padded) if at == 0 else None)
            word = word or _ANY.match(padded, at)
            if not word:
                raise ValueError(f"'{text[at:].split()[0][:30]}' and what follows are no whole words")
            digits, flags, sign, data = word[1], word[2], word[3], word[4].rstrip()
            index = int(digits + flags[0]) if digits in _THREE_DIGITS and flags[:1].isdecimal() else int(digits)
            wide = wide or (at == 0 and len(word[4]) == 16)
            at = word.end()
            if len(data) != (16 if wide else 8):
                self._check_width(line, index, data, 16 if wide else 8, last=at >= len(text))
            yield index, flags[3:] or ".", sign, data

    def _check_width(self, line: int, index: int, data: str, width: int, last: bool) -> None:
        short = str(index)[:2] in self._short
        overflows = len(data) > width and not data.startswith("0")
        numeric = (index in _ANGLES or index in _LENGTHS) and not _MISSING.fullmatch(data)
        if numeric and not (overflows or short):
            if len(data) < width and last and line == self._unended:
                raise ValueError("the file is cut off within it")
            raise ValueError(f"the word {index} has {len(data)} characters of data, not {width}")

    def _value(self, line: int, index: int, unit: str, data: str) -> float:
        draft, is_angle = self._draft, index in _ANGLES
        if not (found := _VALUE.fullmatch(data)):
            raise ValueError(f"the word {index} holds '{data}', not a number")
        if unit not in (_ANGLE_UNITS if is_angle else _LENGTH_UNITS):
            raise ValueError(f"the word {index} is {'an angle' if is_angle else 'a length'}, but has the unit '{unit}'")
        if is_angle:
            value = _angle(index, unit, found[1], found[2])
            draft.angle_unit = draft.angle_unit or _DISPLAY.get(unit)
        else:
            metres = FOOT if unit in "17" else 1.0
            value = float(data) * (metres if len(found[2] or "") >= _WHOLE_UNITS["length"] else _LENGTH_UNITS[unit])
            if metres != 1:
                Units(draft).assume_foot(line)
            draft.saw_length_unit(metres)
        if found[2] is not None:
            shown = draft.display.value(value, "angle") if is_angle else draft.display.length(value, 4)
            text = "GSI has no decimal point, so check how these were read: {}"
            draft.warn("decimal_point", line, text, [f"{data.lstrip('0 ')} as {shown}"], rows=())
        return value


def _angle(index: int, unit: str, digits: str, decimals: str | None) -> float:
    if decimals is not None and len(decimals) >= _WHOLE_UNITS["angle"]:
        return angle(f"{digits}.{decimals}", _DISPLAY.get(unit, "mil"))
    count: float = int(digits)
    if unit == "4":
        # DDDMMSSs, or DDDMMSS.ss
        tenths = count if decimals is None else 10 * float(f"{digits}.{decimals}")
        degrees, minutes, tenths = tenths // 100_000, tenths // 1000 % 100, tenths % 1000
        if minutes > 59 or tenths > 600:
            raise ValueError(f"the word {index} has minutes or seconds over 59")
        count = (degrees * 60 + minutes) * 600 + tenths
    elif decimals is not None:
        raise ValueError(f"the word {index} has a decimal point in an unknown place")
    if count * _ANGLE_UNITS[unit] > math.tau + 1e-9:
        raise ValueError(f"the word {index} holds more than a full turn")
    return count * _ANGLE_UNITS[unit]
