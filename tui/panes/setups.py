"""Pane 7: the field book. Each set-up and its sights, with heights, face differences and the spread of rounds."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...core.arrays import Bools, Ints
from ...core.display import count
from ...core.model.setups import READINGS
from ...core.units import Dimension
from ..lines import BAD, QUIET, STRONG, WARNING, Line
from ..state import State
from .filtering import coded, in_states, named
from .table import PaneColumn, TablePane, numeric

_READINGS: dict[str, tuple[str, Dimension]] = {
    "direction": ("Hz", "angle"),
    "zenith": ("V", "angle"),
    "distance": ("D", "length"),
}
_SIGNS = {
    "excluded": ("x", QUIET),
    "suspect": ("!", BAD),
    "twin of a suspect": ("?", WARNING),
    "partly excluded": ("%", ""),
    "left out": ("/", QUIET),
    "side shot": ("+", ""),
}
"""A row shows the first that applies."""


class SetupsPane(TablePane):
    TITLE = "7 Set-ups"
    SUBJECT = "setups"
    HINTS = "x e i b enter u /"
    GAP = " "
    FILTER_HINT = "a point, a code, suspect, excluded, shot, test>3, ht>2, face-hz>30, spread-d>3; ! for not"

    def open(self, state: State) -> None:
        super().open(state)
        self.brief = False
        """Whether the sights are hidden."""

    def version(self) -> object:
        return self.state.revision, self.brief

    def count(self) -> int:
        return len(self.state.setups)

    def usual_order(self) -> Ints:
        return np.flatnonzero(self.state.setups.is_setup | (not self.brief))

    def take_lead(self) -> None:
        """Select the sight of what is selected elsewhere; where it has none, let the other panes follow this one."""
        self.state.follow_in_setups()
        if self.count():
            self.state.select("setups", self.state.selected["setups"])

    def cursor(self) -> int | None:
        state = self.state
        if self.brief and self.count():
            state.selected["setups"] = int(state.setups.heading[state.selected["setups"]])
        return super().cursor()

    def body(self, width: int, height: int) -> list[Line]:
        self.state.follow_in_setups()
        if self.count():
            return super().body(width, height)
        self.window.lay(0, 1)
        return self.prose("There are no set-ups: nothing was measured with a total station.", width)

    def make_columns(self) -> list[PaneColumn]:
        state, rows, display = self.state, self.state.setups, self.state.display
        stations, targets = self.ids("at", rows.station), self.ids("to", rows.target)
        sights = np.bincount(rows.heading, ~rows.is_setup)

        def target(row: int) -> str:
            return count(int(sights[row]), "sight") if rows.is_setup[row] else targets.cell(row)

        def station(row: int) -> str:
            return stations.cell(row) if rows.is_setup[row] or self.filter or self.sorting else ""

        columns = [replace(stations, cell=station), replace(targets, cell=target)]
        instrument = np.where(rows.is_setup, rows.column(lambda each: each.instrument_height), np.nan)
        prism = np.where(rows.is_setup, np.nan, rows.column(lambda each: each.target_height))
        for title, heights in (("hi", instrument), ("ht", prism)):
            if np.isfinite(heights[self.usual_order()]).any():
                columns.append(numeric(title, heights * display.factor("length"), 3, display.length_unit))
        tests = rows.largest(abs(state.quality.test)) if state.quality else np.full(len(rows), np.nan)
        columns.append(numeric("test", tests, 1, pending=state.pending, worst_first=True))
        columns += self._agreement()
        if ((pointings := rows.column(lambda each: each.pointings))[~rows.is_setup] > 1).any():
            columns.append(numeric("pointings", pointings, 0))
        return columns if self.brief else [*columns, *self.codes(rows.target)]

    def matching(self, word: str) -> Bools:
        points, rows, states = self.state.network.points, self.state.setups, self._states()
        found = named(points, word)
        matches: Bools = found[rows.station] | found[rows.target]
        if word in points.index:
            return matches
        words = {
            "excluded": states["excluded"] | states["partly excluded"],
            "suspects": states["suspect"] | states["twin of a suspect"],
            "shots": states["side shot"],
        }
        matches |= np.append(coded(points, word), False)[rows.target] | in_states(word, words)
        return matches

    def sign(self, row: int) -> tuple[str, str]:
        sign, style = next((_SIGNS[name] for name, rows in self._states().items() if rows[row]), (" ", ""))
        return sign, style or STRONG * bool(self.state.setups.is_setup[row])

    def footer(self, row: int, width: int, room: int) -> list[Line]:
        rows = self.state.setups
        facts = [f"set-up {rows.number[row]:,} at {self.state.network.points.ids[rows.station[row]]}"]
        facts += [name for name, held in self._states().items() if held[row]]
        return self.caption(self.state.network.place(int(rows.members([row])[0])), facts, width)

    def _agreement(self) -> Iterator[PaneColumn]:
        """Face differences and spreads, of the readings that have any."""
        rows, display = self.state.setups, self.state.display
        faces, spreads = rows.column(lambda each: each.face_difference), rows.column(lambda each: each.spread)
        for title, name, table in (("I−II", "face", faces), ("spread", "spread", spreads)):
            for reading, values in zip(READINGS, table.T, strict=True):
                part, dimension = _READINGS[reading]
                if np.isfinite(values).any():
                    yield numeric(
                        title,
                        values * display.small_factor(dimension),
                        display.small_decimals(dimension),
                        f"{part} {display.small_unit(dimension)}",
                        signed=table is faces,
                        name=f"{name}-{part.lower()}",
                        worst_first=True,
                    )

    def _states(self) -> dict[str, Bools]:
        """The rows to which each of `_SIGNS` applies."""

        def make() -> dict[str, Bools]:
            state, rows, used = self.state, self.state.setups, self.state.network.observations.used
            numbers, in_use = np.arange(len(used)), rows.any_of(used)
            adjusted = state.aligned.used if state.aligned and not (state.pending or state.stale) else used
            return {
                "excluded": ~in_use,
                "suspect": rows.any_of(np.isin(numbers, [suspect.row for suspect in state.suspects])),
                "twin of a suspect": rows.any_of(np.isin(numbers, [n for each in state.suspects for n in each.twins])),
                "partly excluded": in_use & rows.any_of(~used),
                "left out": in_use & ~rows.any_of(adjusted),
                "side shot": ~rows.is_setup & rows.any_of(state.side_shot_rows),
            }

        return self.kept("states", None, make)
