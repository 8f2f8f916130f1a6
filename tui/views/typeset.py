"""Sentences and tables, laid out for a width."""

from collections.abc import Iterable, Sequence

from rich.cells import cell_len
from rich.text import Text

from ...core.display import plain
from ...core.reports.document import Column
from ..lines import QUIET, STRONG, aligned, shortened, wrapped

_GAP = 2
"""Blanks between columns."""
_MOST_ROWS = 400
"""Nobody reads a longer table here, and laying it out would delay the key."""


class Typeset:
    """A page that is being written. `lines` holds what it has so far."""

    def __init__(self, width: int) -> None:
        self.width = max(width, 20)
        self.lines: list[Text] = []

    def heading(self, text: str) -> None:
        if self.lines:
            self.lines.append(Text())
        self.say(text, STRONG)

    def say(self, text: str, style: str = "") -> None:
        self.lines += [Text.assemble(*line) for line in wrapped(plain(text), self.width, style)]

    def table(self, columns: Sequence[Column], styles: Iterable[str] = ()) -> None:
        """A table, with a style for each row. One that is too wide goes on below, under its first column again."""
        columns = [column for column in columns if any(column.cells)]
        rows, heads = len(columns[0].cells), 1 + any(column.unit for column in columns)
        blocks = [self._cells(column, heads) for column in columns]
        styles = [*[QUIET] * heads, *styles, *[""] * rows]
        parts, room = [[blocks[0]]], self.width - cell_len(blocks[0][0])
        left = room
        for block in blocks[1:]:
            if _GAP + cell_len(block[0]) > left and len(parts[-1]) > 1:
                parts, left = [*parts, [blocks[0]]], room
            parts[-1].append(block)
            left -= _GAP + cell_len(block[0])
        for part in parts:
            for cells, style in zip(zip(*part, strict=True), styles, strict=False):
                self.lines.append(Text.assemble((shortened((" " * _GAP).join(cells).rstrip(), self.width), style)))
        if rows > _MOST_ROWS:
            self.say(f"and {rows - _MOST_ROWS:,} more rows", QUIET)

    def _cells(self, column: Column, heads: int) -> list[str]:
        cells = [plain(cell) for cell in (*[column.title, column.unit][:heads], *column.cells[:_MOST_ROWS])]
        if column.words:
            cells = [shortened(cell, self.width // 2) for cell in cells]
        width = max(map(cell_len, cells))
        return [aligned(cell, width, column.words) for cell in cells]
