"""Pane 2: the closures of traverses and levelling, the conditions, and the selected one as an equation."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from rich.cells import cell_len

from ...core.arrays import Bools, Floats, owners
from ...core.display import letters
from ...core.reports.wording import condition_factors, condition_points, equation
from ..lines import BAD, CURSOR, QUIET, STRONG, Line, aligned, equation_lines, fitted, shortened
from ..scrolling import clamped
from ..state import State
from .filtering import in_states, named, ranks
from .table import PaneColumn, TablePane, numeric

if TYPE_CHECKING:
    from ..views.closures import ClosureEntry

_LINES_FOR_A_CLOSURE = 4
"""The pane lists one closure for so many of its lines, and leaves the others to the conditions."""
_OTHER_COLUMNS = 31
"""The cells that the margin, the group, the misclosure and its ratio take."""
_ROOM_FOR_POINTS = 13
"""The cells for three ids of usual length. With fewer, the figures' names are shortened."""


class ConditionsPane(TablePane):
    TITLE = "2 Conditions"
    SUBJECT = "conditions"
    HINTS = "enter T g G V C"
    FILTER_HINT = "a point, a figure, failing, ratio>2, group=2, terms>10; ! for not"
    FOOTER = 3

    def open(self, state: State) -> None:
        super().open(state)
        self._listed = 0
        """How many closures stand above the conditions."""
        self._above = 0
        """The lines that they take."""
        self._entry: int | None = 0
        """The closure under the cursor; None while that is among the conditions."""
        self._observation = 0
        """The one that was selected then. Once the user selects another, the cursor goes to its condition."""

    def version(self) -> object:
        return self.state.complete, self.state.display

    def count(self) -> int:
        return len(self.state.solution.conditions) if self.state.solution else 0

    def body(self, width: int, height: int) -> list[Line]:
        above = self._closure_lines(width, height)
        self._above = len(above)
        return above + (super().body(width, height - len(above)) if self.count() else self.no_conditions(width))

    def closures(self) -> list[ClosureEntry]:
        """They need no adjustment, so after a failed one they are those of the network as it is now."""
        state = self.state

        def make() -> list[ClosureEntry]:
            from ..views.closures import closure_entries

            if state.stale:
                return closure_entries(state.network, state.closures_with())
            if not (state.complete and state.closures):
                return []
            units = state.display
            network = replace(state.complete.network, angle_unit=units.angle_unit, length_unit=units.length_unit)
            return closure_entries(network, state.closures)

        return (
            self.kept("closures", state.network if state.stale else None, make) if state.stale or state.closures else []
        )

    def selected_closure(self) -> ClosureEntry | None:
        if self.filter or self.sorting or (self._observation != self.state.selected["observations"] and self.count()):
            self._entry = None
        entries = self.closures()
        return entries[min(self._entry, len(entries) - 1)] if entries and self._entry is not None else None

    def shows_cursor(self) -> bool:
        return self.selected_closure() is None

    def move(self, down: int, right: int = 0) -> None:
        place = (self._entry or 0) - self._listed if self.selected_closure() else self.cursor() or 0
        if self._listed and down and (place + down < 0 or not self.count()):
            self._select_closure(clamped(self._listed + place + down, self._listed))
        elif place < 0 and down and len(self.order()):
            self._entry = None
            self.state.select(self.SUBJECT, int(self.order()[clamped(place + down, len(self.order()))]))
        else:
            super().move(down, right)

    def point_at(self, line: int) -> None:
        if 0 <= line < self._listed:
            self._select_closure(line)
        elif line >= self._above + self.header:
            self._entry = None
            super().point_at(line - self._above)

    def _select_closure(self, entry: int) -> None:
        if len(self.order()):
            self.state.select(self.SUBJECT, int(self.order()[0]))
        self._entry, self._observation = entry, self.state.selected["observations"]

    def _closure_lines(self, width: int, height: int) -> list[Line]:
        entries = [] if self.filter or self.sorting else self.closures()
        shown, selected = entries[: height // _LINES_FOR_A_CLOSURE], self.selected_closure()
        self._listed = len(shown)
        if not shown:
            return []
        briefs = max(cell_len(each.brief) for each in shown)
        titles = min(max(cell_len(each.title) for each in shown), max(width - briefs - 5, width // 2))
        lines = []
        for each in shown:
            style = f"{BAD * each.over} {(CURSOR if self.active else STRONG) * (each is selected)}".strip()
            signs = f"{'>' if each is selected else ' '} {'!' if each.over else ' '}"
            text = f"{signs}{aligned(shortened(each.title, titles), titles, left=True)}  {each.brief}"
            lines.append(fitted([(text, style)], width, style))
        more = len(entries) - len(shown)
        return [*lines, [(f"   and {more:,} more: T lists them" * bool(more), QUIET)]]

    def make_columns(self) -> list[PaneColumn]:
        solution, result, display = self.state.solution, self.state.complete, self.state.display
        if solution is None or result is None:
            return []
        conditions, network = solution.conditions, result.network
        factors = condition_factors(conditions, display)
        unit_width = max(len(display.small_unit(dimension)) for dimension in set(conditions.dimension))
        room = self.area.width - _OTHER_COLUMNS - len(letters(len(conditions)))
        narrow = room - max(map(len, set(conditions.figure))) < _ROOM_FOR_POINTS
        figures = {name: _short(name) if narrow else name for name in set(conditions.figure)}
        room += 3 * narrow - max(map(len, figures.values())) - 1

        def points(row: int) -> str:
            whole = condition_points(network, conditions, row, most=4)
            if len(whole) > room:
                whole = min(whole, condition_points(network, conditions, row, most=3), key=len)
            cut = shortened(whole, max(room, 8))
            # A part of an id could pass for another id.
            return whole if cut == whole else re.sub(r"[ …][^ …]*…$", "…", cut)

        def small(title: str, values: Floats, signed: bool, name: str) -> PaneColumn:
            def cell(row: int) -> str:
                dimension = conditions.dimension[row]
                unit = display.small_unit(dimension)
                return display.small_with_unit(values[row], dimension, signed) + " " * (
                    unit_width - len(unit) + (unit == '"')
                )

            return PaneColumn(title, cell, lambda: values * factors, worst_first=signed, name=name)

        def first_points() -> Floats:
            return ranks(network.points)[conditions.point_numbers[conditions.point_starts[:-1]]].astype(float)

        return [
            PaneColumn("", letters, lambda: np.arange(len(conditions)), left=True, name="label"),
            PaneColumn(
                "gr" if narrow else "group", lambda row: str(solution.group[row]), lambda: solution.group, name="group"
            ),
            PaneColumn(
                "figure",
                lambda row: figures[conditions.figure[row]],
                lambda: np.unique(conditions.figure, return_inverse=True)[1],
                left=True,
            ),
            PaneColumn("points", points, first_points, left=True),
            small("misclosure", conditions.misclosure, True, "w"),
            numeric("w/σ", self._ratios(), 1, signed=True, name="ratio"),
            small("σ", conditions.sigma, False, "sigma"),
            numeric("terms", np.diff(conditions.coefficients.indptr).astype(float), 0),
        ]

    def matching(self, word: str) -> Bools:
        assert self.state.solution and self.state.complete
        conditions, points = self.state.solution.conditions, self.state.complete.network.points
        matches = np.zeros(len(conditions), bool)
        matches[owners(conditions.point_starts)[named(points, word)[conditions.point_numbers]]] = True
        if word in points.index:
            return matches
        figures = {name for name in set(conditions.figure) if word.lower() in f"{name} {_short(name)}"}
        matches |= np.array([figure in figures for figure in conditions.figure])
        return matches | in_states(word, {"failing": self._failing()})

    def sign(self, row: int) -> tuple[str, str]:
        return ("!", BAD) if self._failing()[row] else (" ", "")

    def footer(self, row: int, width: int, room: int) -> list[Line]:
        assert self.state.solution and self.state.complete
        network, conditions = self.state.complete.network, self.state.solution.conditions
        if self.selected_closure():
            return self.prose("Enter shows it in full, station by station.", width)[:room]

        def make() -> list[Line]:
            text = self.spelt(equation(network, conditions, row, self.state.display))
            return [[(" ", ""), *line] for line in equation_lines(text, width - 1, room)]

        return self.kept("equation", (row, width, room), make)

    def _ratios(self) -> Floats:
        assert self.state.solution
        conditions = self.state.solution.conditions
        ratios = np.full(len(conditions), np.nan)
        np.divide(conditions.misclosure, conditions.sigma, out=ratios, where=conditions.sigma > 0)
        return ratios

    def _failing(self) -> Bools:
        def make() -> Bools:
            from ...core.analysis.quality.statistics import critical_value

            return abs(self._ratios()) > critical_value(self.count())

        return self.kept("failing", None, make)


def _short(figure: str) -> str:
    """A figure's name for a narrow pane."""
    return figure.replace("traverse", "trav")
