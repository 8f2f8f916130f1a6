"""The plan as SVG: lines, points, side shots, magnified ellipses, suspects, a scale bar and a key."""

from collections.abc import Iterator
from html import escape

import numpy as np

from ..arrays import Floats, Ints
from ..display import Display
from .drawing import OVERLAY_REACH, Drawing, Layer, Overlay, drawing_of, round_down
from .labels import CODE_CORNERS, NAME_CORNERS, Labels
from .report import Report, pick, title_of

_WIDTH, _MARGIN, _KEY = 900, 56, 48
_LEAST_HEIGHT, _MOST_HEIGHT = 160, 720
_FONT, _SMALLEST_FONT = 12, 8
_MOST_NAMES = 400
"""More would hide the network, so beyond this only control and the ends of suspect lines are named."""
_SMALLEST_SHOT_FONT = 4
"""Side shots lie close together. Their labels are read by zooming in, so they may be smaller than print allows."""
_MOST_SHOT_NAMES = 3000
"""More labels of that size do not fit on the picture, so beyond this side shots get none."""
_INK, _GREY, _BLUE, _GREEN, _RED = "#1c2733", "#5b6875", "#1668b8", "#1b6e3c", "#c62828"
COLOURS = {"grey": _GREY, "blue": _BLUE, "green": _GREEN, "red": _RED}
# Presentation attributes, not a style sheet: CAD and office programs ignore those.
_LINES = {
    "excluded": 'stroke="#b08800" stroke-dasharray="5 4"',
    "measured": 'stroke="#9aa7b4"',
    "over-limit": 'stroke="#d9730d" stroke-width="2.5"',
    "suspect": f'stroke="{_RED}" stroke-width="2.5"',
}
_ELLIPSES = f'fill="{_BLUE}" fill-opacity=".14" stroke="{_BLUE}"'
_MARKS = {
    "fixed": (f'fill="{_INK}"', "m0 {a}l{b} {c}h{d}z", {"a": -2.2, "b": 1.9, "c": 3.3, "d": -3.8}),
    "adjusted": (f'fill="{_INK}"', "m{a} 0a{b} {b} 0 1 0 {c} 0a{b} {b} 0 1 0 -{c} 0", {"a": -0.8, "b": 0.8, "c": 1.6}),
    "unchecked": (f'fill="#fff" stroke="{_INK}"', "m-{a} -{a}h{b}v{b}h-{b}z", {"a": 0.9, "b": 1.8}),
    "side-shots": (
        f'fill="none" stroke="{_GREY}" stroke-width=".7"',
        "m-{a} 0h{b}m-{a} -{a}v{b}",
        {"a": 1.2, "b": 2.4},
    ),
}
_MARK_SIZE = 3.0
_ROOMY_LINE, _SMALLEST_SIZE = 45, 0.4
"""Where a usual line has fewer pixels than this, marks shrink with it, down to the share that a printer still shows."""
_LONGEST_BAR = 130
"""The scale bar's pixels, which leave room for the key beside it."""


def render(report: Report, overlay: Overlay | None = None) -> str:
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{element(report, overlay)}\n'


def element(report: Report, overlay: Overlay | None = None) -> str:
    """The `svg` element alone, as a web page embeds it."""
    drawing = drawing_of(report, with_ellipses=overlay is None)
    low, high = _extent(report, drawing)
    if overlay:
        ends = np.clip(overlay.ends, low - (reach := OVERLAY_REACH * (high - low).max()), high + reach)
        low, high = np.vstack([low, ends]).min(axis=0), np.vstack([high, ends]).max(axis=0)
    span = np.maximum(high - low, 1e-3 * drawing.line_length)
    scale = float(min((_WIDTH - 2 * _MARGIN) / span[0], _MOST_HEIGHT / span[1]))
    height = round(max(span[1] * scale, _LEAST_HEIGHT)) + _MARGIN
    origin = np.array([_WIDTH / 2, height / 2]) - (low + high) / 2 * [scale, -scale]
    at, foot = origin + drawing.xy * [scale, -scale], _KEY * (1 + bool(overlay))
    size = float(np.clip(drawing.line_length * scale / _ROOMY_LINE, _SMALLEST_SIZE, 1))
    held = report.network.points.fixed[:, :2].any(axis=1) | report.fixed
    kinds = {"adjusted": ~held & ~report.unchecked, "unchecked": ~held & report.unchecked, "fixed": held}
    points = {name: drawing.points[members[drawing.points]] for name, members in kinds.items()}
    shot_font = float(np.clip(drawing.shot_spacing * scale / 2, _SMALLEST_SHOT_FONT, _SMALLEST_FONT))
    marks = [name for name, members in {**points, "side-shots": drawing.side_shots}.items() if len(members)]
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {height + foot}" role="img"'
        f' font-family="Helvetica, Arial, sans-serif" font-size="{_FONT}" fill="{_INK}">',
        f"<title>{escape(title_of(report.network))}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<g stroke-width="{size / (1 + 2 * bool(overlay)):.2f}">',
        *([_marks("side-shots", at[drawing.side_shots], shot_font / _SMALLEST_FONT)] * ("side-shots" in marks)),
        *(_lines(name, at[pairs]) for name, pairs in drawing.lines.items() if len(pairs)),
        _ellipses(report, drawing, at, scale),
        *(_marks(name, at[members], size) for name, members in points.items() if len(members)),
        "</g>",
        *(_layer(layer, origin, scale) for layer in (overlay.layers if overlay else ())),
        *_labels(report, drawing, points["fixed"], at, size, shot_font),
        *_key(drawing, report.display, marks, scale, height + _KEY / 2),
        *(_overlay_key(overlay, height + _KEY + 12) if overlay else ()),
        "</svg>",
    ]
    return "\n".join(parts)


def _extent(report: Report, drawing: Drawing) -> tuple[Floats, Floats]:
    """The corners of what is drawn. One huge ellipse must not shrink the network to a dot."""
    reach, major = np.zeros((len(drawing.xy), 1)), report.quality.ellipses.major[drawing.ellipses]
    reach[drawing.ellipses, 0] = np.minimum(major * drawing.magnification, drawing.line_length)
    drawn = np.concatenate([drawing.points, drawing.side_shots])
    return (drawing.xy - reach)[drawn].min(axis=0), (drawing.xy + reach)[drawn].max(axis=0)


def _lines(name: str, ends: Floats) -> str:
    path = "M%.2f %.2fL%.2f %.2f" * len(ends) % tuple(ends.ravel().tolist())
    return f'<path class="{name}" fill="none" {_LINES[name]} d="{path}"/>'


def _marks(name: str, at: Floats, size: float) -> str:
    style, shape, lengths = _MARKS[name]
    shape = shape.format_map({key: f"{length * size * _MARK_SIZE:.2f}" for key, length in lengths.items()})
    path = f"M%.2f %.2f{shape}" * len(at) % tuple(at.ravel().tolist())
    return f'<path class="{name}" {style} d="{path}"/>'


def _ellipses(report: Report, drawing: Drawing, at: Floats, scale: float) -> str:
    ellipses, rows = report.quality.ellipses, drawing.ellipses
    axes = np.column_stack([ellipses.minor[rows], ellipses.major[rows]]) * drawing.magnification * scale
    return f'<g class="ellipses" {_ELLIPSES}>\n{_ellipse_shapes(axes, at[rows], ellipses.azimuth[rows])}</g>'


def _ellipse_shapes(axes: Floats, at: Floats, azimuth: Floats) -> str:
    """`axes` has the minor and the major semi-axis of each."""
    # SVG draws nothing for an axis of 0, and its turns run clockwise like an azimuth.
    values = np.column_stack([np.maximum(axes, 0.01), at, np.degrees(azimuth)])
    shape = '<ellipse rx="%.2f" ry="%.2f" transform="translate(%.2f %.2f)rotate(%.1f)"/>\n'
    return shape * len(at) % tuple(values.ravel().tolist())


def _layer(layer: Layer, origin: Floats, scale: float) -> str:
    ends, rings = origin + layer.lines * [scale, -scale], layer.ellipses
    path = "M%.2f %.2fL%.2f %.2f" * len(ends) % tuple(ends.ravel().tolist())
    shapes = _ellipse_shapes(scale * rings[:, [3, 2]], origin + rings[:, :2] * [scale, -scale], rings[:, 4])
    shapes += f'<path d="{path}"/>' * bool(path)
    return f'<g class="{layer.name.replace(" ", "-")}" {_layer_style(layer)}>\n{shapes}</g>'


def _layer_style(layer: Layer) -> str:
    return f'fill="none" stroke="{COLOURS[layer.colour]}" stroke-width="{1 + layer.bold}" stroke-linecap="round"'


def _overlay_key(overlay: Overlay, y: float) -> Iterator[str]:
    yield f'<text x="16" y="{y + _KEY // 2}">{escape(overlay.note)}</text>'
    x = 16
    for layer in overlay.layers:
        shape = f'ellipse cx="{x + 10}" cy="{y}" rx="9" ry="5"' if len(layer.ellipses) else f'path d="M{x} {y}h20"'
        yield f'<{shape} {_layer_style(layer)}/><text x="{x + 26}" y="{y + 4}">{layer.name}</text>'
        x += 50 + 6 * len(layer.name)


def _labels(report: Report, drawing: Drawing, control: Ints, at: Floats, size: float, shot_font: float) -> list[str]:
    """The names and the codes of the network, and where there is room left those of the side shots."""
    first = np.union1d(control, drawing.lines["suspect"])
    named = np.concatenate([first, drawing.points[~np.isin(drawing.points, first)]])
    named = named if len(drawing.points) <= _MOST_NAMES else first
    shots = drawing.side_shots[~np.isin(drawing.side_shots, first)]
    shots = shots if len(shots) <= _MOST_SHOT_NAMES else shots[:0]
    labels, font = Labels(_WIDTH), max(_FONT * size, _SMALLEST_FONT)
    layers = [
        ('class="labels"', report.ids, named, font, NAME_CORNERS),
        (f'class="codes" fill="{_GREEN}"', report.codes, named, _SMALLEST_FONT, CODE_CORNERS),
        (f'class="side-shot-names" fill="{_GREY}"', report.ids, shots, shot_font, NAME_CORNERS),
        (f'class="side-shot-codes" fill="{_GREEN}"', report.codes, shots, shot_font, CODE_CORNERS),
    ]
    return [
        line
        for attributes, texts, points, height, corners in layers
        for line in labels.layer(attributes, pick(texts, points), at[points], height, corners)
    ]


def _key(drawing: Drawing, display: Display, marks: list[str], scale: float, y: float) -> Iterator[str]:
    per_unit = scale / display.factor("length")
    bar = round_down(_LONGEST_BAR / per_unit)
    x = 16 + bar * per_unit
    yield f'<path fill="none" stroke="{_INK}" d="M16 {y - 4}v4H{x:.2f}v-4"/>'
    yield f'<text x="16" y="{y + 15}">{bar:,.10g} {display.length_unit}</text>'
    yield f'<path d="M{_WIDTH - 22} 26l5 18l-5 -4l-5 4z"/><text x="{_WIDTH - 22}" y="21" text-anchor="middle">N</text>'
    x += 36
    entries = [*marks, *(name for name in ("excluded", "over-limit", "suspect") if len(drawing.lines[name]))]
    for name in entries:
        if name in _MARKS:
            yield _marks(name, np.array([[x + 4, y]]), 1).replace(f'class="{name}"', 'class="key"')
        else:
            yield _lines(name, np.array([[x - 8, y, x + 12, y]])).replace(f'class="{name}"', 'class="key"')
        yield f'<text x="{x + 16:.0f}" y="{y + 4}">{name.replace("-", " ")}</text>'
        x += 40 + 6 * len(name)
    if len(drawing.ellipses):
        yield f'<ellipse cx="{x + 2:.0f}" cy="{y}" rx="9" ry="5" {_ELLIPSES}/>'
        yield f'<text x="{x + 16:.0f}" y="{y + 4}">standard ellipse × {drawing.magnification:,.10g}</text>'
