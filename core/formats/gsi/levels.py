"""What the blocks of a digital level mean."""

import math

from ...fieldbook.book import FieldBook
from ...fieldbook.level_book import LevelLine, Reading, Side
from .words import Block

_SIDES: dict[int, tuple[Side, bool]] = {
    331: ("back", False),
    332: ("fore", False),
    335: ("back", True),
    336: ("fore", True),
}
"""The staff of each word, and whether it is the second reading of it."""
_INTERMEDIATE, _SETTING_OUT, _SINGLE = 333, 334, 330


def take(book: FieldBook, block: Block, code: str) -> bool:
    """Whether the block is a level's. `code` is that of a code block before it. Raises `ValueError`."""
    values, name, lines = block.values, block.texts.get(11), book.level_lines
    if block.texts.get(41, "").startswith("?"):
        lines.append(LevelLine(block.line))
        return True
    words = [index for index in values if index in _SIDES or index in (_INTERMEDIATE, _SETTING_OUT)]
    has_height = 83 in values and values.keys().isdisjoint((21, 22, 31, 81))
    if _SINGLE in values:
        book.draft.warn("lone_reading", block.line, "a staff reading that has no partner in its set-up is not used")
    if not words and not has_height:
        return _SINGLE in values or not (values or 41 in block.texts)
    if name is None:
        raise ValueError("the staff reading or height has no point id")
    if not lines or (not words and _starts_anew(lines[-1], name)):
        lines.append(LevelLine(block.line))
    for index in words:
        reading = Reading(block.line, name, values[index], values.get(32, math.nan), block.code or code)
        if index in _SIDES:
            lines[-1].add(_SIDES[index][0], reading, _SIDES[index][1])
        else:
            lines[-1].add_intermediate(reading)
    if has_height:
        lines[-1].add_height(name, values[83])
    return True


def _starts_anew(line: LevelLine, name: str) -> bool:
    """Whether a height is that of another benchmark, since it follows a whole set-up that did not read its point."""
    if not line.setups:
        return False
    setup = line.setups[-1]
    ahead = [*setup.fore, *setup.intermediate]
    return bool(ahead) and not setup.closed and not setup.fore and all(each.point != name for each in ahead)
