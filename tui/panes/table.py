"""A table that formats only the rows in view, with a filter, a sort order and marked rows."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from rich.cells import cell_len

from ...core.arrays import Bools, Floats, Ints
from ...core.display import number, plain
from ..lines import ACCENT, CURSOR, QUIET, STRONG, WARNING, Line, aligned, fitted, shortened, shortened_id
from ..scrolling import clamped
from ..state import State, Subject
from .filtering import compared, ranks
from .pane import Pane

PENDING = "…"
_SHORTEST_TEXT = 8
"""The cells that an id or a code keeps in the narrowest pane."""
_ROOM_FOR_FOOTER = 8
"""A pane with fewer lines gives them all to its rows."""


@dataclass(frozen=True)
class PaneColumn:
    title: str
    cell: Callable[[int], str]
    values: Callable[[], Floats | Ints]
    """What all rows are sorted and compared by, in the unit shown."""
    unit: str = ""
    left: bool = False
    """Whether it holds words, which stand to the left and cannot be compared with a number."""
    worst_first: bool = False
    """Sorted and compared by size, the largest first."""
    name: str = ""
    """How to type a title that is not on the keyboard, or that several columns share."""


def numeric(
    title: str,
    values: Floats,
    decimals: int,
    unit: str = "",
    signed: bool = False,
    name: str = "",
    pending: bool = False,
    worst_first: bool = False,
) -> PaneColumn:
    def cell(row: int) -> str:
        return PENDING if pending else number(values[row], decimals, signed)

    return PaneColumn(title, cell, lambda: values, unit, worst_first=signed or worst_first, name=name)


class TablePane(Pane):
    SUBJECT: ClassVar[Subject]
    FILTER_HINT: ClassVar[str]
    FOOTER: ClassVar[int] = 1
    GRID_FOOTER: ClassVar[int] = 0
    """The lines that the footer has more on a map grid."""
    GAP: ClassVar[str] = ""
    """Stands between the signs and the first column, where a sign could pass for part of an id."""

    def open(self, state: State) -> None:
        super().open(state)
        self.filter = ""
        self.sorting: tuple[str, bool] | None = None
        """A column's `label`, and whether its usual order is reversed."""
        self.marked: dict[int, None] = {}
        """In the order of marking, which makes points the corners of a polygon."""
        self._skipped = 0
        self._widths: dict[tuple[str, str], int] = {}
        self._more = False

    def count(self) -> int:
        raise NotImplementedError

    def make_columns(self) -> list[PaneColumn]:
        """The most important first: those that do not fit are reached by scrolling sideways."""
        raise NotImplementedError

    def matching(self, word: str) -> Bools:
        raise NotImplementedError

    def footer(self, row: int, width: int, room: int) -> list[Line]:
        """At most `room` lines about the selected row."""
        raise NotImplementedError

    def sign(self, row: int) -> tuple[str, str]:
        """A character that tells a row's condition, and the row's style."""
        raise NotImplementedError

    def shows_cursor(self) -> bool:
        """False while the cursor is on something else in the pane."""
        return True

    def usual_order(self) -> Ints:
        """All rows, as they stand until the user sorts them."""
        return np.arange(self.count())

    def columns(self) -> list[PaneColumn]:
        return self.kept("columns", self.area.width, self.make_columns)

    @property
    def header(self) -> int:
        """The lines of titles and units."""
        return 1 + any(column.unit for column in self.columns())

    def order(self) -> Ints:
        """The rows that pass the filter, as they are sorted."""
        return self.kept("order", (self.filter, self.sorting), self._make_order)

    def cursor(self) -> int | None:
        """The selected row's place in `order`. A row that the filter hides hands the selection to the next."""
        order, row = self.order(), self.state.selected[self.SUBJECT]
        if not len(order):
            return None
        place = int(np.argmin((order - row) % self.count())) if row >= len(order) or order[row] != row else row
        if order[place] != row and self.state.lead == self.SUBJECT:
            self.state.select(self.SUBJECT, int(order[place]))
        self.state.selected[self.SUBJECT] = int(order[place])
        return place

    def chosen(self) -> Ints:
        """The rows that an edit acts on: the marked ones, or else the selected one."""
        if self.marked:
            return np.array(sorted(self.marked), np.int64)
        place = self.cursor()
        return self.order()[:0] if place is None else self.order()[place : place + 1]

    def toggle(self, rows: list[int]) -> None:
        """Mark the rows, or unmark them if all are marked."""
        if all(row in self.marked for row in rows):
            for row in rows:
                del self.marked[row]
        else:
            self.marked |= dict.fromkeys(rows)

    def reveal(self, row: int) -> None:
        if row not in self.order():
            self.filter = ""
        self.state.select(self.SUBJECT, row)

    def move(self, down: int, right: int = 0) -> None:
        if right < 0 or self._more:
            self._skipped = max(self._skipped + right, 0)
        if down and (place := self.cursor()) is not None:
            if abs(down) == self.window.height:
                self.window.scroll(down)
            self.state.select(self.SUBJECT, int(self.order()[clamped(place + down, len(self.order()))]))

    def point_at(self, line: int) -> None:
        if 0 <= line - self.header < min(self.window.height, len(self.order()) - self.window.top):
            self.state.select(self.SUBJECT, int(self.order()[self.window.top + line - self.header]))

    def status(self) -> Line:
        notes = [f"{len(self.marked):,} marked"] * bool(self.marked) + [f"/{self.filter}"] * bool(self.filter)
        own = [(" · ".join(notes), WARNING)] if notes else []
        common = super().status()
        return [*own, (" · ", QUIET), *common] if own and common else own + common

    def position(self) -> str:
        place, shown = self.cursor(), len(self.order())
        if place is None:
            return ""
        rows = f"{place + 1:,}/{shown:,}" + (f" of {self.count():,}" if shown < self.count() else "")
        return "‹ " * bool(self._skipped) + rows + " more ›" * self._more

    def body(self, width: int, height: int) -> list[Line]:
        place, order = self.cursor(), self.order()
        if place is None:
            self.window.lay(0, 1)
            return self.prose("No row passes the filter. Esc clears it." if self.filter else "There are none.", width)
        on_grid = self.GRID_FOOTER if self.state.network.frame.grid else 0
        footer = self.FOOTER + on_grid if height >= _ROOM_FOR_FOOTER else 0
        rows = order[self.window.lay(len(order), height - self.header - footer, place)].tolist()
        margin = "   " + self.GAP
        shown = self._fitting(rows, width - len(margin))
        titles = [aligned(self._heading(column), size, column.left) for column, size, _ in shown]
        units = [aligned(column.unit, size, column.left) for column, size, _ in shown]
        lines = [[(margin + " ".join(titles), STRONG)], [(margin + " ".join(units), QUIET)]][: self.header]
        linked, selected = np.isin(rows, self.state.marks(self.SUBJECT)), int(order[place])
        pointed = selected if self.shows_cursor() else -1
        for line, row in enumerate(rows):
            sign, style = self.sign(row)
            mark = "*" if row in self.marked else "•" if linked[line] else " "
            style = WARNING if row in self.marked else style or (ACCENT if linked[line] else "")
            if row == pointed:
                style = f"{style.replace(QUIET, '')} {CURSOR if self.active else STRONG}"
            cells = " ".join(aligned(cells[line], size, column.left) for column, size, cells in shown)
            lines.append(
                fitted([(f"{'>' if row == pointed else ' '}{mark}{sign}{self.GAP}{cells}", style)], width, style)
            )
        room = height - len(lines)
        below = self.footer(selected, width, room) if footer else []
        return lines + [[]] * (room - len(below)) + below

    def caption(self, place: str, facts: list[str], width: int) -> list[Line]:
        """A footer that says where a row comes from. A long path keeps its end."""
        rest = "".join(f" · {fact}" for fact in facts)
        room = max(width - 1 - cell_len(rest), width // 4)
        return [[(f" {place if len(place) <= room else '…' + place[1 - room :]}{rest}", QUIET)]]

    def label(self, column: PaneColumn) -> str:
        """What a column is called when it is sorted by."""
        shared = sum(other.title == column.title for other in self.columns()) > 1
        return column.name if shared or not column.title else column.title

    def ids(self, title: str, points: Ints) -> PaneColumn:
        """A column of points, with −1 for none."""
        known, longest = self.state.network.points, max(self.area.width // 7, _SHORTEST_TEXT)

        def cell(row: int) -> str:
            return shortened_id(known.ids[points[row]], longest) if points[row] >= 0 else ""

        return PaneColumn(title, cell, lambda: ranks(known)[points], left=True)

    def codes(self, points: Ints) -> list[PaneColumn]:
        """A column of the points' codes, if the network has any."""
        codes, longest = (*self.state.network.points.codes, ""), max(self.area.width // 6, _SHORTEST_TEXT)

        def order() -> Ints:
            return np.unique(codes, return_inverse=True)[1][points]

        column = PaneColumn("code", lambda row: shortened(codes[points[row]], longest), order, left=True)
        return [column] if any(codes) else []

    def _heading(self, column: PaneColumn) -> str:
        if self.sorting is None or self.sorting[0] != self.label(column):
            return column.title
        return column.title + ("▼" if column.worst_first != self.sorting[1] else "▲")

    def _fitting(self, rows: list[int], width: int) -> list[tuple[PaneColumn, int, list[str]]]:
        """Whole columns with their widths and cells. The first stays while the others scroll."""
        first, *others = self.columns()
        self._skipped, self._more = clamped(self._skipped, len(others)), False
        shown: list[tuple[PaneColumn, int, list[str]]] = []
        for column in [first, *others[self._skipped :]]:
            cells = [plain(column.cell(row)) for row in rows]
            needed = max(map(cell_len, [self._heading(column), column.unit, *cells]))
            # A column does not shrink while the user scrolls, unless a blunder that widened it is far behind.
            key = column.title, column.unit
            known = self._widths.get(key, 0)
            size = self._widths[key] = known if needed <= known <= needed + 2 or PENDING in cells else needed
            size = max(size, needed)
            if size > width and len(shown) > 1:
                self._more = True
                break
            shown.append((column, size, cells))
            width -= size + 1
        return shown

    def _make_order(self) -> Ints:
        passing = np.ones(self.count(), bool)
        if not len(passing):
            return np.flatnonzero(passing)
        by_name = {name.lower(): column for column in self.columns() for name in (column.title, column.name) if name}
        for word in self.filter.split():
            negated, word = (True, word[1:]) if word.startswith("!") and len(word) > 1 else (False, word)
            matches = compared(word, {name: _sizes(column) for name, column in by_name.items() if not column.left})
            passing &= (self.matching(word) if matches is None else matches) ^ negated
        rows = self.usual_order()[passing[self.usual_order()]]
        if self.sorting and (column := by_name.get(self.sorting[0].lower())):
            values = _sizes(column)()[rows]
            rows = rows[np.argsort(-values if column.worst_first != self.sorting[1] else values, kind="stable")]
        return rows


def _sizes(column: PaneColumn) -> Callable[[], Floats]:
    return lambda: np.asarray(abs(column.values()) if column.worst_first else column.values(), np.float64)
