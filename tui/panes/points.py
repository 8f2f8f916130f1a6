"""Pane 6: the points in natural order, with their codes, coordinates and precision."""

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.model import EAST, HEIGHT, NORTH
from ...core.reports.report import Report
from ...core.reports.sections import reductions
from ..lines import HELD, QUIET, WARNING, Line, shortened_id
from ..state import State
from .filtering import coded, in_states, named, ranks
from .table import PaneColumn, TablePane, numeric

_AXES = {EAST: "east", NORTH: "north", HEIGHT: "height"}


def point_status(state: State, point: int) -> list[str]:
    """What the user should know of a point before using its coordinates."""
    known = np.isfinite(state.xyz[point]) | (state.aligned is None)
    notices = state.aligned.notices if state.aligned else ()
    is_mark = any(each.code == "azimuth_mark" and state.network.points.ids[point] in each.points for each in notices)
    holds = {
        "azimuth mark": is_mark,
        "not determined": not known.any() and not is_mark,
        "height only": known[HEIGHT] and not known[EAST] and np.isfinite(state.xyz[:, EAST]).any(),
        "side shot": state.side_shots[point],
        "unchecked": state.unchecked[point],
    }
    return [words for words, held in holds.items() if held]


class PointsPane(TablePane):
    TITLE = "6 Points"
    SUBJECT = "points"
    HINTS = "f e i F / u"
    GAP = " "
    GRID_FOOTER = 2
    FILTER_HINT = "an id, a code, fixed, free, unchecked, shot, major>5, east<1000; ! for not"

    def count(self) -> int:
        return len(self.state.network.points)

    def usual_order(self) -> Ints:
        return self.state.network.points.natural_order

    def make_columns(self) -> list[PaneColumn]:
        state, display = self.state, self.state.display
        points, xyz, quality = state.network.points, state.xyz, state.quality
        axes = [axis for axis in _AXES if np.isfinite(xyz[:, axis]).any()] or [EAST, NORTH]
        blank, longest = np.full(len(points), np.nan), max(self.area.width // 4, 8)

        def precision(title: str, metres: Floats, name: str = "") -> PaneColumn:
            values, unit = metres * display.small_factor("length"), display.small_unit("length")
            decimals = display.small_decimals("length")
            return numeric(title, values, decimals, unit, name=name, pending=state.pending, worst_first=True)

        def held(row: int) -> str:
            fixed = points.fixed[row, axes]
            return "fixed" if fixed.all() else "".join(_AXES[axis][0].upper() for axis in np.array(axes)[fixed])

        def ids(row: int) -> str:
            return shortened_id(points.ids[row], longest)

        columns = [PaneColumn("point", ids, lambda: ranks(points)[:-1], left=True)]
        columns += self.codes(np.arange(len(points)))
        columns += [numeric(_AXES[a], xyz[:, a] * display.factor("length"), 4, display.length_unit) for a in axes]
        columns.append(PaneColumn("fixed", held, lambda: points.fixed.sum(axis=1), left=True, worst_first=True))
        if EAST in axes:
            ellipses = quality.ellipses if quality else None
            bearings = np.where(ellipses.major > 0, ellipses.azimuth, np.nan) if ellipses else blank
            unit = "gon" if display.angle_unit == "gon" else "deg"
            columns.append(precision("major", ellipses.major if ellipses else blank))
            columns.append(precision("minor", ellipses.minor if ellipses else blank))
            columns.append(numeric("azimuth", bearings * display.factor("angle"), 1, unit, pending=state.pending))
        for axis in axes:
            letter = _AXES[axis][0]
            columns.append(
                precision(f"σ{letter.upper()}", quality.sigma_xyz[:, axis] if quality else blank, f"s{letter}")
            )
        return columns

    def matching(self, word: str) -> Bools:
        state, points = self.state, self.state.network.points
        matches, fixed = named(points, word)[:-1], points.fixed.sum(axis=1) > 0
        if word in points.index:
            return matches
        states = {"fixed": fixed, "free": ~fixed, "unchecked": state.unchecked, "shots": state.side_shots}
        return matches | coded(points, word) | in_states(word, states)

    def sign(self, row: int) -> tuple[str, str]:
        state = self.state
        if state.network.points.fixed[row].any():
            return "=", HELD
        if state.aligned and not np.isfinite(state.xyz[row]).any():
            return " " if "azimuth mark" in point_status(state, row) else "/", QUIET
        if state.side_shots[row]:
            return "+", ""
        return ("~", WARNING) if state.unchecked[row] else (" ", "")

    def footer(self, row: int, width: int, room: int) -> list[Line]:
        state, display = self.state, self.state.display
        network, points, quality = state.network, state.network.points, state.quality
        source = points.source[row]
        place = f"{network.sources[source].path}, line {points.line[row]}" if source >= 0 else "added"
        facts = point_status(state, row)
        if quality and not state.pending and quality.ellipses.major[row] > 0:
            axes = np.array([quality.ellipses.major[row], quality.ellipses.minor[row]]) * quality.confidence_factor
            facts.append(f"95% ellipse {' × '.join(display.smalls(axes, 'length'))} {display.small_unit('length')}")
        shift = float(np.sqrt(np.nansum((state.xyz[row] - points.xyz[row]) ** 2)))
        if shift > 0:
            facts.append(f"{display.small_with_unit(shift, 'length')} from given")
        lines = self.caption(place, facts, width)
        if network.frame.grid and (result := state.aligned) and not state.pending:
            on_earth = reductions.of_point(self.kept("report", None, lambda: Report(result)), row)
            lines = self.prose(" · ".join(on_earth), width)[: max(room - 1, 0)] + lines
        return lines
