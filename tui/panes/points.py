"""Pane 6: the points, with their coordinates and precision."""

import numpy as np

from ...core.arrays import Bools, Floats
from ...core.display import number
from ...core.model import EAST, HEIGHT, NORTH
from ..lines import HELD, QUIET, WARNING, Line, shortened_id
from .filtering import in_states, named, ranks
from .table import PaneColumn, TablePane, numeric

_AXES = {EAST: "east", NORTH: "north", HEIGHT: "height"}


class PointsPane(TablePane):
    TITLE = "6 Points"
    SUBJECT = "points"
    HINTS = "f e F / u"
    FILTER_HINT = "an id, fixed, free, unchecked, major>5, east<1000; ! for not"

    def count(self) -> int:
        return len(self.state.network.points)

    def make_columns(self) -> list[PaneColumn]:
        state = self.state
        points, xyz, quality = state.network.points, state.xyz, state.quality
        axes = [axis for axis in _AXES if np.isfinite(xyz[:, axis]).any()] or [EAST, NORTH]
        blank, longest = np.full(len(points), np.nan), max(self.area.width // 4, 8)

        def precision(title: str, values: Floats, name: str = "") -> PaneColumn:
            column = numeric(title, values * 1e3, 1, "mm", name=name, pending=state.pending)
            return PaneColumn(title, column.cell, column.values, "mm", worst_first=True, name=name)

        def held(row: int) -> str:
            fixed = points.fixed[row, axes]
            return "fixed" if fixed.all() else "".join(_AXES[axis][0].upper() for axis in np.array(axes)[fixed])

        def ids(row: int) -> str:
            return shortened_id(points.ids[row], longest)

        columns = [PaneColumn("point", ids, lambda: ranks(points.ids)[:-1], left=True)]
        columns += [numeric(_AXES[axis], xyz[:, axis], 4, "m") for axis in axes]
        columns.append(PaneColumn("fixed", held, lambda: points.fixed.sum(axis=1), left=True, worst_first=True))
        if EAST in axes:
            ellipses = quality.ellipses if quality else None
            unit, half_turn = ("gon", 200) if state.display.angle_unit == "gon" else ("deg", 180)
            bearings = np.where(ellipses.major > 0, ellipses.azimuth * half_turn / np.pi, np.nan) if ellipses else blank
            columns.append(precision("major", ellipses.major if ellipses else blank))
            columns.append(precision("minor", ellipses.minor if ellipses else blank))
            columns.append(numeric("azimuth", bearings, 1, unit, pending=state.pending))
        for axis in axes:
            letter = _AXES[axis][0]
            columns.append(
                precision(f"σ{letter.upper()}", quality.sigma_xyz[:, axis] if quality else blank, f"s{letter}")
            )
        return columns

    def matching(self, word: str) -> Bools:
        points = self.state.network.points
        matches, fixed = named(points, word)[:-1], points.fixed.sum(axis=1) > 0
        if word in points.index:
            return matches
        return matches | in_states(word, {"fixed": fixed, "free": ~fixed, "unchecked": self._unchecked()})

    def sign(self, row: int) -> tuple[str, str]:
        if self.state.network.points.fixed[row].any():
            return "=", HELD
        if self._undetermined(row):
            return "/", QUIET
        return ("~", WARNING) if self._unchecked()[row] else (" ", "")

    def footer(self, row: int, width: int, room: int) -> list[Line]:
        state = self.state
        network, points, quality = state.network, state.network.points, state.quality
        source = points.source[row]
        place = f"{network.sources[source].path}, line {points.line[row]}" if source >= 0 else "added"
        facts = ["not determined"] * self._undetermined(row) + ["unchecked"] * (self.sign(row)[0] == "~")
        if quality and not state.pending and quality.ellipses.major[row] > 0:
            axes = (
                number(axis[row] * quality.confidence_factor * 1e3, 1)
                for axis in (quality.ellipses.major, quality.ellipses.minor)
            )
            facts.append(f"95% ellipse {' × '.join(axes)} mm")
        shift = float(np.sqrt(np.nansum((state.xyz[row] - points.xyz[row]) ** 2)))
        if shift > 0:
            facts.append(f"{number(shift * 1e3, 1)} mm from given")
        return self.caption(place, facts, width)

    def _unchecked(self) -> Bools:
        def make() -> Bools:
            from ...core.analysis.unchecked import unchecked_points

            result = self.state.complete if self.state.linked and not self.state.pending else None
            return unchecked_points(result) if result else np.zeros(self.count(), bool)

        return self.kept("unchecked", None, make)

    def _undetermined(self, row: int) -> bool:
        return self.state.aligned is not None and not np.isfinite(self.state.xyz[row]).any()
