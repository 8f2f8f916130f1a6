"""Pane 1: the observations, with their residuals and tests."""

import os
from collections.abc import Callable

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.display import number
from ...core.model.kinds import KINDS
from ...core.reports.reductions import of_observations
from ...core.reports.report import Report
from ...core.reports.sections.reductions import of_observation
from ...core.reports.wording import small_factors
from ...core.units import Dimension
from ..lines import BAD, HELD, QUIET, WARNING, Line
from .filtering import beginning, in_states, named
from .table import PENDING, PaneColumn, TablePane, numeric

_STATES = {"x": "excluded", "!": "suspect", "?": "twin of a suspect", "/": "left out", "=": "fixed", "+": "side shot"}
_ROOM_FOR_KINDS = 100
"""A narrower pane shortens the names of the kinds, so that the test value stays in view."""


def part_name(group: int) -> str:
    """v′, v″ and so on, for groups counted from 1."""
    return "v" + ("′", "″", "‴")[group - 1] if group <= 3 else f"v({group})"


class ObservationsPane(TablePane):
    TITLE = "1 Observations"
    SUBJECT = "observations"
    GRID_FOOTER = 1
    HINTS = "f w x g u t / :"
    FILTER_HINT = "a point, A-B, a kind, #7, suspect, fixed, excluded, shot, test>3, r<0.1; ! for not"

    def count(self) -> int:
        return len(self.state.network.observations)

    def make_columns(self) -> list[PaneColumn]:
        state = self.state
        observations, quality, result = state.network.observations, state.quality, state.aligned
        factors, small = small_factors(state.network, state.display), self._units(state.display.small_unit)
        kinds = [kind.label if self.area.width >= _ROOM_FOR_KINDS else kind.short for kind in KINDS]
        blank = np.full(len(observations), np.nan)
        sigma = np.where(observations.fixed, 0, observations.sigma * factors)
        residual = np.where(result.used, result.residual, result.discrepancy) * factors if result else blank

        def sigma_cell(row: int) -> str:
            decimals = state.display.small_decimals(observations.dimension(row))
            one_digit = round(sigma[row] * 10**decimals) < 10
            return "fixed" if observations.fixed[row] else number(sigma[row], decimals + one_digit)

        def residual_cell(row: int) -> str:
            text = number(residual[row], state.display.small_decimals(observations.dimension(row)), signed=True)
            return f"({text})" if text and result and not result.used[row] else text

        def tested(title: str, values: Floats, signed: bool = False, name: str = "") -> PaneColumn:
            def cell(row: int) -> str:
                return (
                    PENDING if state.pending else state.display.small(values[row], observations.dimension(row), signed)
                )

            return PaneColumn(title, cell, lambda: values * factors, small, worst_first=signed, name=name)

        columns = [
            PaneColumn("#", lambda row: str(row + 1), lambda: np.arange(1, len(observations) + 1)),
            PaneColumn("kind", lambda row: kinds[observations.kind[row]], lambda: observations.kind, left=True),
            self.ids("at", observations.station),
            *([self.ids("back", observations.back)] if (observations.back >= 0).any() else []),
            self.ids("to", observations.target),
            self._values("measured", observations.value),
            PaneColumn("σ", sigma_cell, lambda: sigma, small, name="sigma"),
            PaneColumn("v", residual_cell, lambda: residual, small, worst_first=True),
            numeric("r", quality.redundancy if quality else blank, 2, pending=state.pending),
            numeric("test", quality.test if quality else blank, 1, signed=True, pending=state.pending),
        ]
        for group, part in enumerate(self._parts(), 1):
            columns.append(tested(part_name(group), part, True, f"v{group}"))
        return [
            *columns,
            self._values("adjusted", observations.value + result.residual if result else blank),
            tested("detectable", quality.detectable if quality else blank),
            self._lines(),
        ]

    def matching(self, word: str) -> Bools:
        network = self.state.network
        observations = network.observations
        if word.startswith("#") and word not in network.points.index:
            return (
                np.arange(1, len(observations) + 1) == int(word[1:]) if word[1:].isdecimal() else observations.kind >= 0
            )
        ends = observations.ends
        found = named(network.points, word)
        matches: Bools = found[observations.station] | found[observations.target] | found[observations.back]
        if word in network.points.index:
            return matches
        index = network.points.index
        for first, second in ((word[:at], word[at + 1 :]) for at, sign in enumerate(word) if sign == "-"):
            if first in index and second in index:
                matches |= (ends == index[first]).any(axis=1) & (ends == index[second]).any(axis=1)
        matches |= observations.trait(lambda kind: beginning(word, [kind.label, kind.short]).any())
        suspect = np.isin(np.arange(len(observations)), list(self._signs()))
        states = {"fixed": observations.fixed, "excluded": ~observations.used, "suspects": suspect}
        matches |= in_states(word, states | {"shots": self._side_shots()})
        if "." in word:
            matches |= np.array([word in source.path for source in network.sources] + [False])[observations.source]
        return matches

    def sign(self, row: int) -> tuple[str, str]:
        observations, result = self.state.network.observations, self.state.aligned
        if not observations.used[row]:
            return "x", QUIET
        if row in self._signs():
            return self._signs()[row]
        if result and not self.state.pending and not self.state.stale and not result.used[row]:
            return "/", QUIET
        if observations.fixed[row]:
            return "=", HELD
        return "+" if self._side_shots()[row] else " ", ""

    def footer(self, row: int, width: int, room: int) -> list[Line]:
        state, observations = self.state, self.state.network.observations
        display, dimension, result = state.display, observations.dimension(row), state.aligned
        facts = [_STATES[sign]] if (sign := self.sign(row)[0]) in _STATES else []
        if result and result.used[row] and not state.pending and (parts := self._parts()):
            shares = [f"{part_name(n)} {display.small(part[row], dimension, True)}" for n, part in enumerate(parts, 1)]
            facts.append("  ".join([*shares, f"v {display.small_with_unit(result.residual[row], dimension, True)}"]))
        lines = self.caption(state.network.place(row), facts, width)
        if state.network.frame.grid and result and result.quality and not state.pending:
            reduced = of_observation(self.kept("grid", None, lambda: of_observations(Report(result))), row, display)
            lines = self.prose(reduced, width)[: max(room - 1, 0)] + lines
        return lines

    def _signs(self) -> dict[int, tuple[str, str]]:
        def make() -> dict[int, tuple[str, str]]:
            twins = {twin: ("?", WARNING) for suspect in self.state.suspects for twin in suspect.twins}
            return twins | {suspect.row: ("!", BAD) for suspect in self.state.suspects}

        return self.kept("signs", None, make)

    def _side_shots(self) -> Bools:
        return self.kept("side shots", None, lambda: self.state.side_shot_rows)

    def _parts(self) -> list[Floats]:
        """v′, v″ and so on, if the conditions are grouped."""
        solution, result = self.state.solution, self.state.complete
        if not solution or not result or not self.state.linked or len(solution.groups) < 2:
            return []
        return self.kept("parts", None, lambda: [np.where(result.used, g.residual, np.nan) for g in solution.groups])

    def _units(self, unit: Callable[[Dimension], str]) -> str:
        angular = self.state.network.observations.angular
        return ",".join([unit("length")] * (not angular.all()) + [unit("angle")] * bool(angular.any()))

    def _lines(self) -> PaneColumn:
        observations, sources = self.state.network.observations, self.state.network.sources
        files = [f"{os.path.basename(source.path)}:" * (len(sources) > 1) for source in sources]

        def cell(row: int) -> str:
            source = observations.source[row]
            return f"{files[source]}{observations.line[row]}" if source >= 0 else "added"

        return PaneColumn("line", cell, lambda: observations.line + observations.source * (observations.line.max() + 1))

    def _values(self, title: str, values: Floats) -> PaneColumn:
        observations, display = self.state.network.observations, self.state.display
        return PaneColumn(
            title,
            lambda row: display.value(values[row], observations.dimension(row)),
            lambda: values * np.where(observations.angular, display.factor("angle"), display.factor("length")),
            self._units(display.unit),
        )
