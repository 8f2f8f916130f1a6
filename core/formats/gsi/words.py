"""A line of GSI as a block of values, in metres and radians."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from ...fieldbook.draft import Draft
from ...progress import advance
from ...unit_names import AngleUnit

_FOOT = 0.3048
_LENGTH_UNITS = {"0": 1e-3, ".": 1e-3, "6": 1e-4, "8": 1e-5, "1": _FOOT / 1e3, "7": _FOOT / 1e4}
_ANGLE_UNITS = {"2": math.pi / 200 / 1e5, "3": math.pi / 180 / 1e5, "4": math.pi / 6_480_000, "5": math.pi / 3200 / 1e4}
_DISPLAY: dict[str, AngleUnit] = {"2": "gon", "3": "deg", "4": "dms"}
_ANGLES = (21, 22)
_LENGTHS = (31, 32, 33, 81, 82, 83, 84, 85, 86, 87, 88)
_REMARKS = range(71, 80)
_TEXTS = (11, 41, 42, 43, *_REMARKS)
_WORDS = {width: re.compile(rf"(\d\d)([^\s+-]{{4}})([-+])(.{{{width}}})(?:\s+|$)", re.ASCII) for width in (8, 16)}
_MISSING = re.compile(r"[0 ]*-+ *")
_DIGITS = re.compile(r" *\d+", re.ASCII)


@dataclass(slots=True)
class Block:
    """The words of a line that matter, by their index. A missing value is absent."""

    line: int
    values: dict[int, float]
    texts: dict[int, str]

    @property
    def code(self) -> str:
        """Of the line's point: the words 41 to 43 and 71 to 79. Instruments fill those that are not used with zeros."""
        return " ".join(text for index, text in self.texts.items() if index != 11 and text != "0")

    def position(self, first: int) -> tuple[float, float, float] | None:
        """East, north and height from three words in a row. Either the first two or the last may be NaN."""
        east, north, height = (self.values.get(first + axis, math.nan) for axis in range(3))
        if math.isnan(east + north):
            return None if math.isnan(height) else (math.nan, math.nan, height)
        return east, north, height


def blocks(lines: list[str], draft: Draft) -> Iterator[Block]:
    in_feet = False
    unused: set[int] = set()
    for number, line in enumerate(lines, 1):
        if number % 2000 == 0:
            advance(number / len(lines))
        if not line.strip() or line.lstrip().startswith("#"):
            continue
        block = Block(number, {}, {})
        try:
            for index, flags, sign, data in _words(line.lstrip()):
                if index in block.values or index in block.texts:
                    raise ValueError(f"The word {index} comes twice in the line", "Check that no line end is lost")
                if _MISSING.fullmatch(data):
                    continue
                if index in _TEXTS:
                    block.texts[index] = sign.strip("+") * (index == 43) + (data.strip().lstrip("0").strip() or "0")
                elif index in _ANGLES or index in _LENGTHS:
                    block.values[index] = _value(index, flags, data) * (-1 if sign == "-" else 1)
                    if index in _ANGLES:
                        draft.angle_unit = draft.angle_unit or _DISPLAY.get(flags[3])
                    elif flags[3] in "17" and not in_feet:
                        in_feet = True
                        draft.saw_length_unit(_FOOT)
                        draft.warn(
                            "assumed_foot", number, "GSI does not say which foot it means; 0.3048 m was taken", rows=()
                        )
                    elif draft.length_unit is None:
                        draft.length_unit = "m"
                else:
                    unused.add(index)
        except ValueError as error:
            draft.problem(number, *error.args)
        else:
            yield block
    if unused:
        text = "no use is made of the word {}. Distances are taken as corrected for the prism and the air already"
        draft.note("unused_words", 0, text, map(str, sorted(unused)))


def _words(line: str) -> Iterator[tuple[int, str, str, str]]:
    """The index, the four flags, the sign and the data of each word."""
    wide = line.startswith("*")
    at = int(wide)
    while at < len(line):
        # Some programs write GSI-16 without its star.
        word = _WORDS[16 if wide else 8].match(line, at) or (_WORDS[16].match(line, at) if at == 0 or wide else None)
        if not word:
            cause = f"'{line[at : at + 30].split()[0] if line[at : at + 30].strip() else ''}' is not a whole GSI word"
            raise ValueError(
                cause, f"A word has 7 + {16 if wide else 8} characters. Check that the file is not cut off"
            )
        wide, at = len(word[4]) == 16, word.end()
        yield int(word[1]), word[2], word[3], word[4]


def _value(index: int, flags: str, data: str) -> float:
    if index == 33 and flags[0].isdigit():
        raise ValueError(
            f"The word 33{flags[0]} is a digital level's staff reading", "Give height differences in a table"
        )
    if not _DIGITS.fullmatch(data):
        raise ValueError(f"The word {index} holds '{data}', not a number", "Correct it, or write ----- for no value")
    units = _ANGLE_UNITS if index in _ANGLES else _LENGTH_UNITS
    if flags[3] not in units:
        measure = "an angle" if index in _ANGLES else "a length"
        cause = f"The word {index} is {measure}, but has the unit '{flags[3]}'"
        raise ValueError(cause, f"Position 6 must be one of {', '.join(sorted(units.keys() - {'.'}))}")
    count = int(data)
    if flags[3] == "4":
        degrees, minutes, tenths = count // 100_000, count // 1000 % 100, count % 1000
        if minutes > 59 or tenths > 600:
            raise ValueError(f"The word {index} has minutes or seconds over 59", "Check its digits and its unit")
        count = (degrees * 60 + minutes) * 600 + tenths
    if index in _ANGLES and count * units[flags[3]] > math.tau + 1e-9:
        raise ValueError(f"The word {index} holds more than a full turn", "Check its digits and its unit")
    return count * units[flags[3]]
