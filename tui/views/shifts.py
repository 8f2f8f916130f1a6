"""A comparison of epochs on the canvas: the shifts as arrows, and one point's history."""

from dataclasses import replace

import numpy as np

from ...core.analysis.epochs.movement import Series
from ...core.model import AXES
from ...core.reports.comparison.arrows import arrows
from ...core.reports.comparison.history import AXIS_COLOURS, span
from ...core.reports.drawing import OVERLAY_REACH, positions
from ...core.reports.report import Report
from ..canvas import Canvas, Viewport
from ..lines import ACCENT, BAD, GOOD, HELD, QUIET, STRONG, Line, from_rich, wrapped

_STYLES = {"grey": QUIET, "blue": HELD, "green": GOOD, "red": BAD}
_HEAD = 3.0
"""An arrow's head in dots: the least that shows a direction."""
_LONGER = 2.0
"""A terminal has few dots, so its arrows are longer than those on paper."""
_CELLS_A_POINT = 25
"""With less room for each point, marks, names and ellipses would hide the arrows."""
_SCALE_WIDTH = 7
"""The cells for the numbers beside a chart."""


def shift_map(
    series: Series, epoch: int, point: int, size: tuple[int, int], ascii: bool, zoom: float, enlarged: float
) -> list[Line]:
    """The plan with the arrows of one later epoch. If it is zoomed, it follows the selected `point`."""
    movement, xy, (columns, rows) = series.movements[epoch], positions(Report(series.results[0])), size
    listed = movement.listed & np.isfinite(xy).all(axis=1)
    if not listed.any():
        return wrapped("No point has plane coordinates, so there is no map.", columns, QUIET)
    reach = np.ptp(xy[listed], axis=0).max() * OVERLAY_REACH
    ends = np.clip(arrows(series, -1, _LONGER).ends, xy[listed].min(axis=0) - reach, xy[listed].max(axis=0) + reach)
    view = Viewport.fitting(np.vstack([xy[listed], ends]), columns, max(rows - 1, 1), margin=0.15)
    if zoom > 1 and listed[point]:
        view = replace(view, east=float(xy[point, 0]), north=float(xy[point, 1]))
    view = view.zoomed(zoom)
    canvas, overlay = Canvas(view, ascii), arrows(series, epoch, _LONGER * enlarged / zoom, _HEAD * view.pitch)
    listed &= view.holds(xy)
    roomy = listed.sum() * _CELLS_A_POINT <= columns * rows
    canvas.dots(xy[listed], QUIET)
    for layer in overlay.layers:
        canvas.lines(layer.lines[:, 0], layer.lines[:, 1], _STYLES[layer.colour])
        if roomy:
            major, minor, azimuth = layer.ellipses[:, 2:].T
            canvas.ellipses(layer.ellipses[:, :2], major, minor, azimuth, _STYLES[layer.colour])
    canvas.scale_bar(series.network.display)
    canvas.marks(xy[listed & roomy], "+" if ascii else "○")
    canvas.marks(xy[listed & (movement.held | movement.stable & roomy)], "^" if ascii else "▲", HELD)
    canvas.marks(xy[[point]], "@" if ascii else "●", f"{STRONG} {ACCENT}")
    canvas.labels(xy[[point]], [series.network.points.ids[point]], f"reverse {ACCENT}", highlighted=True)
    others = np.setdiff1d(np.flatnonzero(listed & roomy), [point])
    canvas.labels(xy[others], series.network.names(others))
    key: Line = [(f"shifts × {overlay.magnification:,.10g}  ", QUIET), ("^ stable" if ascii else "▲ stable", HELD)]
    key += [(f"  {layer.name}", _STYLES[layer.colour]) for layer in overlay.layers[::-1] if layer.colour != "grey"]
    return [*from_rich(canvas.render()), key]


def history_chart(series: Series, point: int, size: tuple[int, int], ascii: bool) -> list[Line]:
    """A point's shifts by epoch, each with a bar for its 95% bounds."""
    display, (low, high, step) = series.network.display, span(series, point)
    shifts, bounds = (display.small_factor("length") * each[point] for each in series.history)
    columns, rows = max(size[0] - _SCALE_WIDTH, 4), max(size[1] - 2, 2)
    canvas = Canvas(Viewport(columns, rows, east=columns, north=2 * rows), ascii)
    # The ends of the scale lie in the middle of the first and the last row.
    x, per_unit = np.linspace(3, 2 * columns - 6, len(shifts)), 4 * (rows - 1) / (high - low)
    zero = 2 - low * per_unit
    canvas.lines(np.array([[0, zero]]), np.array([[2 * columns, zero]]), QUIET, dashed=True)
    title: Line = [(f"History of {series.network.points.ids[point]}, {display.small_unit('length')}", STRONG)]
    for axis, colour in enumerate(AXIS_COLOURS):
        if (known := np.isfinite(shifts[:, axis])).any():
            at = np.column_stack([x + 2 * (axis - 1), zero + per_unit * shifts[:, axis]])[known]
            reach = per_unit * bounds[known, axis, None] * (0, 1)
            canvas.lines(np.vstack([at[:-1], at - reach]), np.vstack([at[1:], at + reach]), _STYLES[colour])
            canvas.marks(at[-1:], AXES[axis][0].upper(), _STYLES[colour])
            title.append((f" {AXES[axis]}", _STYLES[colour]))
    marks = [*(step * np.arange(round(low / step), round(high / step) + 1)).tolist(), low, high, 0.0]
    scale = {round((high - mark) * per_unit / 4): f"{mark + 0.0:g}" for mark in marks}
    lines = [
        [(f"{scale.get(row, ''):>{_SCALE_WIDTH - 1}} ", QUIET), *line]
        for row, line in enumerate(from_rich(canvas.render()))
    ]
    numbers = "epoch"
    for epoch, column in enumerate((_SCALE_WIDTH + x // 2).astype(int).tolist(), 1):
        if column > len(numbers):
            numbers = f"{numbers:{column}}{epoch}"
    return [title, *lines, [(numbers, QUIET)]]
