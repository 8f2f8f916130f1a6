"""Each point's shifts over the epochs, as small SVG charts."""

from collections.abc import Iterator
from html import escape

import numpy as np

from ...analysis.epochs.movement import Series
from ...arrays import Floats, Ints
from ...display import plain
from ...model import AXES
from ..drawing import round_down
from ..svg import COLOURS

AXIS_COLOURS = ("blue", "red", "green")
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 225, 150, 46, 14, 24, 24
_ABREAST = 4
_MOST_NUMBERS = 8
"""So many epochs' numbers fit below a chart."""
_APART = 2.5
"""Pixels between the bars of east, north and height, so that none hides another."""


def plotted(series: Series) -> Ints:
    """The points that moved in any epoch, and then the others that were tested."""
    moved = np.any([each.moved for each in series.movements], axis=0)
    tested = np.any([each.listed & ~each.held for each in series.movements], axis=0)
    return np.concatenate([series.in_order(moved), series.in_order(tested & ~moved)])


def span(series: Series, point: int) -> tuple[float, float, float]:
    """The lowest and the highest value of a point's chart, and a round step between its marks, in small units."""
    shifts, bounds = (series.network.display.small_factor("length") * each[point] for each in series.history)
    low, high = float(np.nanmin(shifts - bounds, initial=0)), float(np.nanmax(shifts + bounds, initial=0))
    step = round_down((high - low) / 2 or 1.0)
    return step * np.floor(low / step), step * max(np.ceil(high / step), low == 0), step


def charts(series: Series) -> Iterator[str]:
    """An `svg` element for the key and one for each row of charts, so that a page can break between them."""
    points = plotted(series)
    axes = np.flatnonzero(np.isfinite(series.history[0]).any(axis=(0, 1))).tolist()
    key = (
        f'<path stroke="{COLOURS[AXIS_COLOURS[axis]]}" stroke-width="2" d="M{90 * place} 10h20"/>'
        f'<text x="{90 * place + 26}" y="14">{AXES[axis]}</text>'
        for place, axis in enumerate(axes)
    )
    yield _picture(20, "".join(key))
    for start in range(0, len(points), _ABREAST):
        row = enumerate(points[start : start + _ABREAST].tolist())
        groups = (f'<g transform="translate({_WIDTH * place})">{"".join(_chart(series, p))}</g>' for place, p in row)
        yield _picture(_HEIGHT, "\n".join(groups))


def _picture(height: int, content: str) -> str:
    return f'<svg class="history" viewBox="0 0 {_ABREAST * _WIDTH} {height}" role="img" font-size="11">{content}</svg>'


def _chart(series: Series, point: int) -> Iterator[str]:
    display, (low, high, step) = series.network.display, span(series, point)
    shifts, bounds = (display.small_factor("length") * each[point] for each in series.history)
    x = np.linspace(_LEFT + 2 * _APART, _WIDTH - _RIGHT - 2 * _APART, len(shifts))

    def y(values: Floats) -> Floats:
        return _TOP + (high - values) / (high - low) * (_HEIGHT - _TOP - _BOTTOM)

    name = escape(plain(series.network.points.ids[point])) + " moved" * any(m.moved[point] for m in series.movements)
    yield f'<text x="{_LEFT}" y="16" font-weight="600" font-size="12">{name}</text>'
    marks: Floats = step * np.arange(round(low / step), round(high / step) + 1, dtype=np.float64)
    for mark, level in zip(marks.tolist(), y(marks).tolist(), strict=True):
        yield f'<path stroke="{"#d5dce3" if mark else COLOURS["grey"]}" d="M{_LEFT} {level:.1f}H{_WIDTH - _RIGHT}"/>'
        yield f'<text x="{_LEFT - 4}" y="{level + 4:.1f}" text-anchor="end">{mark:g}</text>'
    for epoch in range(0, len(x), -(-len(x) // _MOST_NUMBERS)):
        yield f'<text x="{x[epoch]:.1f}" y="{_HEIGHT - 9}" text-anchor="middle">{epoch + 1}</text>'
    for axis, colour in enumerate(AXIS_COLOURS):
        if (known := np.isfinite(shifts[:, axis])).any():
            across, value, bound = x[known] + _APART * (axis - 1), shifts[known, axis], bounds[known, axis]
            line = "L".join(f"{a:.1f} {b:.1f}" for a, b in zip(across, y(value), strict=True))
            ends = zip(across, y(value - bound), y(value + bound), strict=True)
            bars = "".join(f"M{a:.1f} {b:.1f}V{c:.1f}" for a, b, c in ends)
            yield f'<g fill="none" stroke="{COLOURS[colour]}"><path d="{bars}"/>'
            yield f'<path stroke-width="1.6" d="M{line}"/></g>'
