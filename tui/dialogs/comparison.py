"""A comparison of epochs: the verdict, the shifts as a table and as arrows, and the selected point's history."""

from collections.abc import Callable, Mapping
from itertools import zip_longest

import numpy as np
from rich.cells import cell_len

from ...core.analysis.epochs.movement import Series
from ...core.reports.comparison import pages
from ...core.reports.document import Column
from ..lines import BAD, CURSOR, GOOD, QUIET, STRONG, WARNING, Line, aligned, capped, fitted, shortened_id, wrapped
from ..scrolling import FAR, clamped
from ..views.shifts import history_chart, shift_map
from ..wording import reworded
from .dialog import CANCEL, Dialog

_STYLES = {"fail": BAD, "unchecked": WARNING, "pass": GOOD}
_ROOM_FOR_HISTORY = 24
"""With fewer lines below the verdict, the history takes the map's place on request."""
_NEEDED_WIDTH = {"major": 90, "± height": 90, "minor": 130, "azimuth": 130, "ratio": 130}
"""The width from which each of these columns leaves the map enough room."""
_LONGEST_ID = 14
_MOST_ZOOM = 2.0**12
"""Enough to part neighbouring prisms in a network of kilometres."""


class ComparisonDialog(Dialog):
    """Each of `offers` is a key, its name and what it does."""

    WIDTH = FAR

    def __init__(self, series: Series, ascii: bool, offers: Mapping[str, tuple[str, Callable[[], object]]]) -> None:
        own = ["h/l epoch", "p history"] * (len(series.movements) > 1)
        self._keys = [*own, "+/- zoom", "[/] arrows", *(f"{key} {name}" for key, (name, _) in offers.items())]
        super().__init__("Comparison of epochs", "")
        self._ascii, self._offers = ascii, offers
        self._epoch, self._zoom, self._enlarged, self._history = len(series.movements) - 1, 1.0, 1.0, False
        self._row = 0
        self.take(series)

    def take(self, series: Series) -> None:
        """The same epochs, compared anew."""
        self.series = series
        self._lay_out(-1)

    def press(self, key: str) -> None:
        self.closed = key in (*CANCEL, "q", "D")
        self._row = clamped(self._row + self.window.rows_for(key), len(self._points))
        if step := {"left": -1, "h": -1, "right": 1, "l": 1}.get(key):
            self._epoch = clamped(self._epoch + step, len(self.series.movements))
            self._lay_out(self._points[self._row])
        self._zoom = min(max(self._zoom * {"+": 2, "=": 2, "-": 0.5, "0": 0}.get(key, 1), 1), _MOST_ZOOM)
        self._enlarged = min(max(self._enlarged * {"]": 2, "[": 0.5}.get(key, 1), 1 / _MOST_ZOOM), _MOST_ZOOM)
        self._history ^= key == "p"
        if key in self._offers:
            self._offers[key][1]()

    def body(self, width: int, height: int) -> list[Line]:
        whole = " · ".join([*self._keys, "esc close"])
        self.hint = whole if len(whole) <= width else "  ".join(self._keys)
        series, point, head = self.series, self._points[self._row], self._head(width, height)
        room = max(height - len(head), 3)
        below = room * 2 // 5 if len(series.movements) > 1 and room >= _ROOM_FOR_HISTORY and not self._history else 0
        left, split = self._table(width, room - below)
        if below:
            left += [[]] * (room - below + 1 - len(left))
            left += history_chart(series, point, (split - 1, below - 1), self._ascii)
        size = max(width - split, 4), room
        if self._history:
            right = history_chart(series, point, size, self._ascii)
        else:
            right = shift_map(series, self._epoch, point, size, self._ascii, self._zoom, self._enlarged)
        rows = zip_longest(left, right, fillvalue=list[tuple[str, str]]())
        return [*head, *([*fitted(one, split), *other] for one, other in rows)][:height]

    def _lay_out(self, point: int) -> None:
        """The table of the epoch, with the cursor on `point` if that is in it."""
        movement = self.series.movements[self._epoch]
        self._points: list[int] = pages.table_order(self.series, movement).tolist()
        self._shifts = pages.shift_table(self.series, movement)
        self._row = self._points.index(point) if point in self._points else 0

    def _head(self, width: int, height: int) -> list[Line]:
        series, movement = self.series, self.series.movements[self._epoch]
        word, why = pages.outcome(series, movement)
        said = [reworded(each.text, series.network) for each in series.notices if each.level == "warning"]
        warnings = [line for text in said for line in wrapped(f"! {text}", width, WARNING, 2)]
        verdict = [
            (f" {word} ", f"reverse {_STYLES[pages.TONES[word]]}"),
            (f" {series.names[self._epoch + 1]}", STRONG),
        ]
        verdict.append((f" against {series.names[0]}: {why}", ""))
        tests = wrapped(" ".join([*pages.tests(series, movement), *pages.rivals(series, movement)]), width, QUIET)
        most, more = max(height // 7, 2), "press r to read all of it"
        return [*capped(warnings, most, more), verdict, *capped(tests, most + 1, more), []]

    def _table(self, width: int, height: int) -> tuple[list[Line], int]:
        """Its lines, and the width that it takes."""
        table = self._shifts
        columns = [each for each in table.filled if width >= _NEEDED_WIDTH.get(each.title, 0)]
        sizes = [min(max(map(cell_len, [each.title, each.unit, *each.cells])), _LONGEST_ID + 6) for each in columns]
        sizes[0] = min(sizes[0], _LONGEST_ID)

        def line(margin: str, cell: Callable[[Column], str], style: str) -> Line:
            cells = zip(columns, sizes, strict=True)
            text = " ".join(aligned(shortened_id(cell(each), size), size, each.words) for each, size in cells)
            return [(margin + text, style)]

        lines = [line(" ", lambda each: each.title, STRONG), line(" ", lambda each: each.unit, QUIET)]
        marked = np.asarray(table.marked)
        for row in self.window.lay(len(self._points), height - len(lines), self._row):
            style = f"{BAD * bool(marked[row])} {CURSOR * (row == self._row)}".strip()
            lines.append(line(">" if row == self._row else " ", lambda each: each.cells[row], style))  # noqa: B023
        return lines, sum(sizes) + len(sizes) + 2
