"""Pane 5: the map, to scale, with ellipses, side shots, suspects and the selected figure."""

import math
from dataclasses import replace

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.model import EAST, NORTH
from ..canvas import Canvas, Viewport
from ..lines import ACCENT, BAD, GOOD, HELD, QUIET, SIDE_SHOT, STRONG, WARNING, Line, from_rich
from ..state import NO_ROWS, State
from .pane import Pane

_CELLS_A_POINT = 6
"""With less room than this, lines, ellipses and labels would only fill the picture."""
_CELLS_A_LABEL = 25
"""With less room for each point, side shots are only dots: their labels would hide the network."""
_SMALLEST_ELLIPSE = 3.5
"""In dots. Smaller ones show no shape and hide the lines."""
_LARGEST_ELLIPSE = 12
"""In dots. Larger ones hide their neighbours."""
_ELLIPSE_IN_SPACING, _ELLIPSE_IN_SIGHT = 3.3, 2.5
"""How often a large half axis fits between two points, and into a usual sight, so that ellipses seldom touch."""
_LARGE = 0.9
"""The quantile that counts as a large ellipse: a few weak points must not shrink all the others."""
_PITCHES = 1e-6, 1e6
"""The least and most metres to a dot: finer than any residual, and coarser than any network."""


class MapPane(Pane):
    TITLE = "5 Map"
    HINTS = "+ - . 0"

    def open(self, state: State) -> None:
        super().open(state)
        self._view: Viewport | None = None
        """None while the map fits itself to the network."""
        self._followed: object = None
        self.ellipse_steps = 0
        self._note = ""

    def move(self, down: int, right: int = 0) -> None:
        view = self._viewport()
        if abs(down) > view.rows:
            self.fit()
        else:
            self._view = view.panned(
                right * view.columns / 8, -float(np.clip(down * view.rows / 8, -view.rows, view.rows))
            )

    def zoom(self, factor: float) -> None:
        view = self._viewport().zoomed(factor)
        if _PITCHES[0] < view.pitch < _PITCHES[1]:
            self._view = view

    def fit(self) -> None:
        self._view = None

    def close_in(self) -> None:
        """Fill the map with what is selected."""
        xy = self._xy()[np.union1d(self._ends(self._figure()).ravel(), [self.state.selected["points"]])]
        if np.isfinite(xy).all(axis=1).any():
            self._view = Viewport.fitting(xy, *self._cells_inside(), margin=0.5)

    def position(self) -> str:
        return self._note

    def body(self, width: int, height: int) -> list[Line]:
        self.window.lay(0, 4)
        if not np.isfinite(self._xy()).all(axis=1).any():
            self._note = ""
            return self.prose("Adjusting…" if self.state.pending else "No point has plane coordinates.", width)
        selection = self.state.lead, *self.state.selected.values()
        if selection != self._followed:
            self._followed = selection
            self._follow()
        view = self._viewport()
        lines, self._note = self.kept("picture", (view, selection, self.ellipse_steps), lambda: self._picture(view))
        return lines

    def _cells_inside(self) -> tuple[int, int]:
        return max(self.area.width - 2, 1), max(self.area.height - 2, 1)

    def _xy(self) -> Floats:
        def make() -> Floats:
            adjusted = self.state.xyz[:, :2]
            return np.where(np.isfinite(adjusted), adjusted, self.state.network.points.xyz[:, :2])

        return self.kept("xy", None, make)

    def _viewport(self) -> Viewport:
        columns, rows = self._cells_inside()
        if self._view:
            return replace(self._view, columns=columns, rows=rows)
        return self.kept("whole", (columns, rows), lambda: Viewport.fitting(self._xy(), columns, rows, margin=0.15))

    def _follow(self) -> None:
        place = self._xy()[self.state.selected["points"]]
        if self._view and np.isfinite(place).all() and not self._viewport().holds(place[None])[0]:
            self._view = replace(self._view, east=float(place[0]), north=float(place[1]))

    def _figure(self) -> Ints:
        """The observations of the selected condition or point, or the selected observation itself."""
        state = self.state
        if state.lead != "observations":
            rows = state.marks("observations")
            # The rays of a station's side shots would hide its other sights. A single one is what was selected.
            several = len(np.unique(state.network.observations.target[rows])) > 1
            return rows[~state.side_shot_rows[rows]] if several else rows
        return np.array([state.selected["observations"]]) if len(state.network.observations) else NO_ROWS

    def _ends(self, rows: Ints) -> Ints:
        """The pairs of points that observations sight."""
        ends = self.state.network.observations.ends[rows]
        pairs = np.concatenate([ends[:, :2], ends[:, ::2]])
        return pairs[pairs[:, 1] >= 0]

    def _sights(self, used: bool) -> Ints:
        def make() -> Ints:
            rows = (self.state.network.observations.used == used) & ~self.state.side_shot_rows
            pairs = np.sort(self._ends(np.flatnonzero(rows)), axis=1)
            count = len(self.state.network.points)
            return np.column_stack(np.divmod(np.unique(pairs[:, 0] * count + pairs[:, 1]), count))

        return self.kept(f"sights {used}", None, make)

    def _picture(self, view: Viewport) -> tuple[list[Line], str]:
        state, xy, canvas = self.state, self._xy(), Canvas(view, self.ascii)
        points, in_view = state.network.points, view.holds(xy)
        inside, shots = np.flatnonzero(in_view & ~state.side_shots), np.flatnonzero(in_view & state.side_shots)
        roomy = len(inside) * _CELLS_A_POINT <= view.columns * view.rows
        marked_shots = shots if (len(inside) + len(shots)) * _CELLS_A_LABEL <= view.columns * view.rows else NO_ROWS

        def draw(pairs: Ints, style: str, dashed: bool = False) -> None:
            canvas.lines(xy[pairs[:, 0]], xy[pairs[:, 1]], style, dashed)

        canvas.dots(xy[shots], SIDE_SHOT)
        if roomy:
            draw(self._sights(used=False), QUIET, dashed=True)
            draw(self._sights(used=True), QUIET)
        else:
            canvas.dots(xy[inside], QUIET)
        note = self._ellipses(canvas, inside) if roomy else "zoom in for lines and ellipses"
        if (
            state.lead == "observations"
            and state.solution
            and state.selected["conditions"] in state.marks("conditions")
        ):
            draw(self._ends(state.solution.conditions.terms(state.selected["conditions"])[0]), ACCENT)
        figure = self._ends(self._figure())
        suspects = self._ends(np.array([suspect.row for suspect in state.suspects], np.int64))
        draw(figure, f"{STRONG} {WARNING if state.lead == 'observations' else ACCENT}")
        if state.linked and state.complete and (standard := state.complete.standard):
            draw(standard.pairs[~standard.within], BAD, dashed=True)
        draw(suspects, BAD)
        fixed = points.fixed[:, EAST] | points.fixed[:, NORTH]
        chosen = np.union1d(figure.ravel(), state.marks("points")).astype(np.int64)
        if state.lead == "points":
            chosen = np.array([state.selected["points"]])
        canvas.scale_bar(state.display)
        canvas.marks(xy[marked_shots], "." if self.ascii else "·", SIDE_SHOT)
        canvas.marks(xy[inside if roomy else NO_ROWS], "+" if self.ascii else "○")
        canvas.marks(xy[fixed], "^" if self.ascii else "▲", HELD)
        canvas.marks(xy[chosen[~fixed[chosen]]], "@" if self.ascii else "●", f"{STRONG} {ACCENT}")
        canvas.marks(xy[suspects].mean(axis=1), "!", f"reverse {BAD}")
        others = np.setdiff1d(inside if roomy else inside[fixed[inside]], chosen)
        others = others[np.argsort(~fixed[others], kind="stable")]
        for named, style in (
            (chosen, f"reverse {ACCENT}"),
            (others, ""),
            (np.setdiff1d(marked_shots, chosen), SIDE_SHOT),
        ):
            canvas.labels(xy[named], [points.ids[point] for point in named], style, highlighted=named is chosen)
        return from_rich(canvas.render()), note

    def _ellipses(self, canvas: Canvas, inside: Ints) -> str:
        """Draw them so that a large one in view takes about a third of the room between points."""
        quality, view = self.state.quality, canvas.viewport
        if self.state.pending:
            return "ellipses pending"
        if quality is None or not (sized := inside[quality.ellipses.major[inside] > 0]).size:
            return ""
        ellipses = quality.ellipses
        room = (
            min(math.sqrt(8 * view.columns * view.rows / len(inside)) / _ELLIPSE_IN_SPACING, _LARGEST_ELLIPSE)
            * view.pitch
        )
        if len(sights := self._sights(used=True)):
            lengths = np.hypot(*(self._xy()[sights[:, 0]] - self._xy()[sights[:, 1]]).T)
            room = min(room, float(np.median(np.where(lengths > 0, lengths, room))) / _ELLIPSE_IN_SIGHT)
        if room < _SMALLEST_ELLIPSE * view.pitch and self.ellipse_steps <= 0:
            return "zoom in for ellipses"
        wanted = room / np.quantile(ellipses.major[sized], _LARGE) * 2.0**self.ellipse_steps
        power = 10.0 ** math.floor(math.log10(wanted))
        scale = max(step * power for step in (1, 2, 3, 4, 5, 8) if step * power <= wanted * (1 + 1e-9))
        major, minor = ellipses.major[sized] * scale, ellipses.minor[sized] * scale
        canvas.ellipses(self._xy()[sized], major, minor, ellipses.azimuth[sized], GOOD)
        return f"standard ellipses × {scale:,.0f}" if scale >= 1 else f"standard ellipses × {scale:.1g}"
