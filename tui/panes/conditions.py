"""Pane 2: the conditions, and the selected one as an equation."""

import re

import numpy as np

from ...core.arrays import Bools, Floats, owners
from ...core.display import letters
from ...core.reports.wording import condition_factors, condition_points, equation
from ..lines import BAD, Line, equation_lines, shortened
from .filtering import in_states, named, ranks
from .table import PaneColumn, TablePane, numeric

_OTHER_COLUMNS = 31
"""The cells that the margin, the group, the misclosure and its ratio take."""
_ROOM_FOR_POINTS = 13
"""The cells for three ids of usual length. With fewer, the figures' names are shortened."""


class ConditionsPane(TablePane):
    TITLE = "2 Conditions"
    SUBJECT = "conditions"
    HINTS = "enter g G V C"
    FILTER_HINT = "a point, a figure, failing, ratio>2, group=2, terms>10; ! for not"
    FOOTER = 3

    def version(self) -> object:
        return self.state.complete, self.state.display

    def count(self) -> int:
        return len(self.state.solution.conditions) if self.state.solution else 0

    def body(self, width: int, height: int) -> list[Line]:
        return super().body(width, height) if self.count() else self.no_conditions(width)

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
