"""Name the columns of a table that is not understood, above its first rows."""

from collections.abc import Callable
from dataclasses import replace

from rich.cells import cell_len

from ...core.characters import plain
from ...core.column_names import MEANINGS, SKIP, ColumnsQuestion
from ...core.errors import InputError, Problem
from ..lines import BAD, CURSOR, KEY, QUIET, STRONG, Line, aligned, capped, shortened, wrapped
from .dialog import CANCEL, Dialog
from .field import Field

_WIDEST = 18
"""Cells of a column on screen."""
_GAP = "  "
_STEPS = {"left": -1, "shift+tab": -1, "right": 1, "tab": 1}


class ColumnsDialog(Dialog):
    """`accept` gets a name for each column, once they make a table."""

    def __init__(
        self, question: ColumnsQuestion, names: tuple[str, ...], accept: Callable[[tuple[str, ...]], object]
    ) -> None:
        super().__init__("Name the columns", "tab next column · type or up/down to name it · enter read · esc cancel")
        self._question, self._accept = question, accept
        self._names, self._at, self._leftmost, self._fault = list(names), 0, 0, ""
        self._field = Field(names[0], offered=True)

    def press(self, key: str) -> None:
        self._fault = ""
        if key in CANCEL:
            self.closed = True
        elif key == "enter":
            self._finish()
        elif key in _STEPS or key == ",":
            self._at = (self._at + _STEPS.get(key, 1)) % len(self._names)
            self._field = Field(self._names[self._at], offered=True)
        else:
            if key in ("up", "down"):
                self._field = Field(_beside(self._names[self._at], 1 if key == "down" else -1), offered=True)
            else:
                self._field.press(key)
            self._names[self._at] = self._field.text.strip() or SKIP

    def paste(self, text: str) -> None:
        for character in plain(text.strip()):
            self.press(character)

    def _finish(self) -> None:
        from ...core.formats.tables.naming import heading_named

        try:
            if any("=" in name or ";" in name for name in self._names):
                raise InputError(Problem("A name cannot hold = or ;"))
            heading_named(tuple(self._names))
        except InputError as error:
            self._fault = f"{error.problems[0].cause}."
            return
        self.closed = True
        self._accept(tuple(self._names))

    def body(self, width: int, height: int) -> list[Line]:
        word = self._names[self._at].partition(" [")[0]
        label = f"Column {self._at + 1} of {len(self._names)}: "
        about = (self._fault, BAD) if self._fault else (MEANINGS.get(word, ""), "")
        choices = f"Names: {' '.join(MEANINGS)}. A unit may follow, as in dh [mm] or angle [gon]."
        above = [*capped(wrapped(str(replace(self._question, remedy="")), width), 3, ""), []]
        below: list[Line] = [
            [],
            [(label, KEY), *self._field.line(width - len(label))],
            [about],
            *wrapped(choices, width, QUIET),
        ]
        return [*above, *self._table(width)[: max(height - len(above) - len(below), 3)], *below][:height]

    def _table(self, width: int) -> list[Line]:
        """The names, the header and the rows, as far to the right as the chosen column needs."""
        question, count = self._question, len(self._names)
        styled = [(tuple(self._names), KEY), *[(question.titles, STRONG)] * bool(question.titles)]
        styled += [(row, "") for row in question.rows]
        table = [[plain(text) for text in [*row, *[""] * count][:count]] for row, _ in styled]
        widths = [min(max(3, *map(cell_len, column)), _WIDEST) for column in zip(*table, strict=True)]
        self._leftmost = min(self._leftmost, self._at)
        while (
            self._leftmost < self._at
            and sum(each + len(_GAP) for each in widths[self._leftmost : self._at + 1]) > width - 2
        ):
            self._leftmost += 1
        lines = []
        for number, (row, (_, style)) in enumerate(zip(table, styled, strict=True)):
            line: Line = [("… ", QUIET)] if self._leftmost else []
            for at in range(self._leftmost, count):
                shown = CURSOR if (number, at) == (0, self._at) else QUIET if self._names[at] == SKIP else style
                line += [(aligned(shortened(row[at], widths[at]), widths[at], left=True), shown), (_GAP, "")]
            lines.append(line[:-1])
        return lines


def _beside(name: str, step: int) -> str:
    """The next or the previous of the usual names, with the same unit."""
    words, (word, bracket, unit) = list(MEANINGS), name.partition(" [")
    other = words[(words.index(word) + step) % len(words)] if word in words else SKIP
    return other if other == SKIP else other + bracket + unit
