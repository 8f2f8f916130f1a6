"""Shifts as magnified arrows with their 95% ellipses, for the plan in the terminal, in SVG and in DXF."""

import numpy as np

from ...analysis.epochs.movement import Series
from ...arrays import Bools, Floats
from ...model import HEIGHT
from ..drawing import Layer, Overlay, positions, round_down
from ..report import Report

_LONG_ARROW = 0.25
"""The length of a long arrow, as a share of the plan's longer side."""
_OUTLIER = 4
"""A shift of so many times the median does not shrink the others: it may be a point that was renewed."""
_ELLIPSES_AN_ARROW = 5
"""A long arrow is at least so many times a usual ellipse, so that mere noise does not look like movement."""
_HEAD, _HEAD_SHARE = 0.012, 0.4
"""An arrow's head as a share of the plan's longer side, and at most as a share of the arrow."""
_UP = np.array([0.0, 1.0])


def arrows(series: Series, epoch: int = -1, enlarged: float = 1.0, head: float = 0.0) -> Overlay:
    """Of one of `series.movements`, at a scale that suits them all. `head` is in metres, where a screen needs more."""
    movement, xy = series.movements[epoch], positions(Report(series.results[0]))
    drawn = np.isfinite(xy).all(axis=1)
    across = float(np.ptp(xy[drawn], axis=0).max()) if drawn.any() else 0.0
    scale = round_down(enlarged * _LONG_ARROW * (across or 1.0) / _long_shift(series))
    head, shown = head or _HEAD * across, drawn & ~movement.held
    tips, rises = xy + scale * movement.shift[:, :HEIGHT], scale * movement.shift[:, HEIGHT:] * _UP
    in_plan = shown & np.isfinite(tips).all(axis=1)
    risen = shown & movement.moved & (abs(movement.shift[:, HEIGHT]) > movement.height_95)
    ellipses, factor = movement.ellipses, scale * movement.factor(2)
    rings = np.column_stack([tips, factor * ellipses.major, factor * ellipses.minor, ellipses.azimuth])
    ringed, moved = in_plan & (ellipses.major > 0), movement.moved
    layers = [
        Layer("path", "grey", _paths(series, epoch, xy, scale, in_plan & moved)),
        Layer("95% ellipse", "blue", ellipses=rings[ringed]),
        Layer("not moved", "grey", _arrows(xy[in_plan & ~moved], tips[in_plan & ~moved], head)),
        Layer("height", "green", _bars(xy[risen], rises[risen], head), bold=True),
        Layer("moved", "red", _arrows(xy[in_plan & moved], tips[in_plan & moved], head), bold=True),
    ]
    note = f"Shifts from {series.names[0]} to {series.names[1:][epoch]}, magnified {scale:,.10g} times"
    return Overlay([layer for layer in layers if len(layer.lines) or len(layer.ellipses)], note, scale)


def _long_shift(series: Series) -> float:
    lengths = np.concatenate([np.sqrt(np.nansum(each.shift[each.moved] ** 2, axis=1)) for each in series.movements])
    bounds = series.history[1][series.history[1] > 0]
    noise = _ELLIPSES_AN_ARROW * float(np.median(bounds)) if len(bounds) else 1.0
    return max(min(float(lengths.max()), _OUTLIER * float(np.median(lengths))), noise) if len(lengths) else noise


def _arrows(starts: Floats, tips: Floats, head: float) -> Floats:
    back = starts - tips
    back *= np.minimum(head / np.maximum(np.hypot(*back.T), 1e-12), _HEAD_SHARE)[:, None]
    side = back[:, ::-1] * (0.5, -0.5)
    return np.concatenate([np.stack([tips, end], axis=1) for end in (starts, tips + back + side, tips + back - side)])


def _bars(starts: Floats, rises: Floats, head: float) -> Floats:
    """A change of height points up or down the plan, and ends in a bar so that it is not read as north or south."""
    ends, half = starts + rises, np.array([head / 2, 0.0])
    return np.concatenate([np.stack([starts, ends], axis=1), np.stack([ends - half, ends + half], axis=1)])


def _paths(series: Series, epoch: int, xy: Floats, scale: float, points: Bools) -> Floats:
    """From each epoch to the next, up to this one."""
    shifts = series.history[0][points, : range(len(series.movements))[epoch] + 2, :HEIGHT]
    places = xy[points, None] + scale * shifts
    steps = np.stack([places[:, :-1], places[:, 1:]], axis=2).reshape(-1, 2, 2)
    return np.asarray(steps[np.isfinite(steps).all(axis=(1, 2)) & (shifts.shape[1] > 2)])
