"""Drawing to scale in the terminal, in braille dots or in ASCII.

A cell holds 2 × 4 dots and is about twice as high as wide, so dots are square and the aspect is equal.
All coordinates are arrays of east and north in metres, one row an item. What is drawn later gives a cell its style.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from ..core.arrays import TURN, Bools, Floats, Ints, ranges
from ..core.display import Display, plain

_CELL = np.array([2, 4])
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_BRAILLE = np.array([" ", *(chr(0x2800 + bits) for bits in range(1, 256))], object)
_STROKES = np.array([" ", "-", "\\", "|", "/", "."], object)
_DOT = len(_STROKES) - 1
_SEGMENTS_AT_ONCE = 5_000
"""Keeps the arrays of their dots within a few megabytes."""


@dataclass(frozen=True)
class Viewport:
    """The part of the plane that is shown: its size in cells, its centre, and the metres to a dot."""

    columns: int
    rows: int
    east: float = 0.0
    north: float = 0.0
    pitch: float = 1.0

    @classmethod
    def fitting(cls, xy: Floats, columns: int, rows: int, margin: float = 0.1) -> Self:
        """The largest scale that shows all finite points, leaving a fraction of the size free."""
        columns, rows, xy = max(columns, 1), max(rows, 1), xy[np.isfinite(xy).all(axis=1)]
        if not len(xy):
            return cls(columns, rows)
        low, high = xy.min(axis=0), xy.max(axis=0)
        pitch = float(np.max((high - low) / ((_CELL * (columns, rows) - 1) * (1 - margin))))
        east, north = ((low + high) / 2).tolist()
        return cls(columns, rows, east, north, pitch or 1.0)

    def panned(self, right: float, up: float) -> Self:
        """The view moved by a number of cells."""
        return replace(self, east=self.east + 2 * right * self.pitch, north=self.north + 4 * up * self.pitch)

    def zoomed(self, factor: float) -> Self:
        return replace(self, pitch=self.pitch / factor)

    def dots(self, xy: Floats) -> Floats:
        """Positions in dots, right and down from the upper left corner."""
        dots: Floats = (xy - (self.east, self.north)) * (1 / self.pitch, -1 / self.pitch)
        dots += _CELL * (self.columns, self.rows) / 2
        return dots

    def holds(self, xy: Floats) -> Bools:
        right, down = self.dots(xy).T
        inside: Bools = (right >= 0) & (right < 2 * self.columns) & (down >= 0) & (down < 4 * self.rows)
        return inside


class Canvas:
    """A picture. Styles are Rich's style strings. Text covers dots, and nothing covers a label."""

    def __init__(self, viewport: Viewport, ascii: bool = False) -> None:
        self.viewport, self._ascii = viewport, ascii
        shape = (viewport.rows, viewport.columns)
        self._dots = np.zeros((4 * viewport.rows, 2 * viewport.columns), bool)
        self._strokes = np.zeros(shape, np.int64)
        self._style = np.zeros(shape, np.int64)
        self._text = np.full(shape, "", object)
        self._written = np.zeros(shape, bool)
        self._reserved = np.zeros(shape, bool)
        self._styles = {"": 0}

    def lines(self, start: Floats, end: Floats, style: str = "", dashed: bool = False) -> None:
        """Straight lines. They may reach far outside the picture; those with a NaN are left out."""
        size = np.array(self._dots.shape[::-1])
        first, last = _clipped(self.viewport.dots(start), self.viewport.dots(end), size)
        for chunk in range(0, len(first), _SEGMENTS_AT_ONCE):
            part = slice(chunk, chunk + _SEGMENTS_AT_ONCE)
            self._rasterise(first[part], last[part], style, dashed)

    def dots(self, xy: Floats, style: str = "") -> None:
        self.lines(xy, xy, style)

    def ellipses(self, centre: Floats, major: Floats, minor: Floats, azimuth: Floats, style: str = "") -> None:
        """Ellipses by their half axes and the bearing of the major one. Those within one dot are left out."""
        view, reach = self.viewport, major / self.viewport.pitch
        half = _CELL * (view.columns, view.rows) / 2
        shown = (reach >= 1) & (abs(view.dots(centre) - half) <= half + reach[:, None]).all(axis=1)
        # The chords keep within a third of a dot of the curve.
        corners = np.clip(2 ** np.ceil(np.log2(4 * np.sqrt(np.where(shown, reach, 1)))), 8, 256) * shown
        for count in np.unique(corners[shown]):
            rows, turn = corners == count, np.linspace(0, TURN, int(count) + 1)
            along, across = major[rows, None] * np.cos(turn), minor[rows, None] * np.sin(turn)
            sine, cosine = np.sin(azimuth[rows, None]), np.cos(azimuth[rows, None])
            ring = centre[rows, None] + np.stack([along * sine + across * cosine, along * cosine - across * sine], -1)
            self.lines(ring[:, :-1].reshape(-1, 2), ring[:, 1:].reshape(-1, 2), style)

    def marks(self, xy: Floats, symbol: str, style: str = "") -> None:
        """One character, one cell wide, at each point."""
        _, column, row = self._cells(xy)
        free = ~self._reserved[row, column]
        cells = row[free], column[free]
        self._text[cells], self._style[cells], self._written[cells] = symbol, self._number(style), True

    def labels(self, xy: Floats, texts: Sequence[str], style: str = "", highlighted: bool = False) -> Bools:
        """Write each text beside its point where there is room, the first ones first. Says which found room.

        A label above or below its point touches no other mark, since it could pass for that one's name,
        unless label and point are `highlighted` alike.
        """
        placed, marks = np.zeros(len(xy), bool), np.pad(self._written & ~self._reserved, 1)
        shown, columns, rows = self._cells(xy)
        # Of many points in one cell only the first few can have a place, so the work is bounded by the screen.
        order = np.argsort(cell := rows * self.viewport.columns + columns, kind="stable")
        rank = np.arange(len(order)) - np.searchsorted(cell[order], cell[order])
        chosen = np.sort(order[rank < (4 if len(order) < self._style.size else 1)])
        for item, column, row in zip(*(values[chosen].tolist() for values in (shown, columns, rows)), strict=True):
            width = cell_len(text := self._printable(texts[item]))
            right, left, middle = column + 1, column - width, column - width // 2
            places = ((right, 0), (left, 0), (right, -1), (right, 1), (left, -1), (left, 1), (middle, -1), (middle, 1))
            for start, step in places:
                if not self._has_room(start, row + step, width, column if step == 0 else -2):
                    continue
                around = marks[row + step : row + step + 3, start : start + width + 2]
                if step == 0 or highlighted or np.count_nonzero(around) <= marks[row + 1, column + 1]:
                    self.write(start, row + step, text, style)
                    placed[item] = True
                    break
        return placed

    def write(self, column: int, row: int, text: str, style: str = "") -> None:
        """Text from a cell on, if it fits and no label is there yet."""
        width = cell_len(text := self._printable(text))
        cells = row, slice(column, column + width)
        if self._fits(column, row, width) and not self._reserved[cells].any():
            # The first cell holds all of it, so that wide and combining characters stay whole.
            self._text[cells], self._style[cells] = [text, *[""] * (width - 1)], self._number(style)
            self._written[cells] = self._reserved[cells] = True

    def scale_bar(self, display: Display) -> float:
        """A bar of a round length in the lower left corner. Returns its metres. Draw it before the labels."""
        cell = 2 * self.viewport.pitch * display.factor("length")
        longest = max(self.viewport.columns / 3, 5) * cell
        power = 10.0 ** math.floor(math.log10(longest))
        length = max((step * power for step in (2, 5) if step * power <= longest), default=power)
        left, rule, right = "|-|" if self._ascii else "├─┤"
        units = [(1e3, "km"), (1.0, "m"), (1e-3, "mm")] if display.length_unit == "m" else [(1.0, display.length_unit)]
        size, unit = next((pair for pair in units if length >= pair[0]), units[-1])
        amount = np.format_float_positional(length / size, 3, fractional=False, trim="-")
        bar = left + rule * (round(length / cell) - 1) + right
        self.write(0, self.viewport.rows - 1, f"{bar} {amount} {unit}")
        return length / display.factor("length")

    def render(self) -> list[Text]:
        """The picture's lines, each as wide as the viewport."""
        rows, columns = self._style.shape
        if self._ascii:
            drawn = _STROKES[self._strokes]
        else:
            drawn = _BRAILLE[np.einsum("rdca,da->rc", self._dots.reshape(rows, 4, columns, 2), _BRAILLE_BITS)]
        styles, lines = list(self._styles), []
        for cells, style in zip(np.where(self._written, self._text, drawn), self._style, strict=True):
            edges = [0, *(np.flatnonzero(np.diff(style)) + 1).tolist(), columns]
            runs = (("".join(cells[a:b]), styles[style[a]]) for a, b in pairwise(edges))
            lines.append(Text.assemble(*runs, no_wrap=True, end=""))
        return lines

    def _rasterise(self, first: Floats, last: Floats, style: str, dashed: bool) -> None:
        span = last - first
        # In ASCII a step is a cell, which keeps the strokes one character thick.
        unit = _CELL if self._ascii else np.ones(2, np.int64)
        steps = np.maximum(*abs(last // unit - first // unit).T).astype(np.int64)
        step, line = ranges(np.zeros_like(steps), steps + 1), np.repeat(np.arange(len(steps)), steps + 1)
        if dashed:
            step, line = (values[step % (2 if self._ascii else 4) == 0] for values in (step, line))
        along = step / np.maximum(steps, 1)[line]
        right, down = ((first[line, axis] + span[line, axis] * along).astype(np.int64) for axis in range(2))
        cells = down >> 2, right >> 1
        self._dots[down, right] = True
        self._style[cells] = np.where(self._written[cells], self._style[cells], self._number(style))
        if self._ascii:
            slope = 1 + np.round(np.arctan2(span[:, 1], span[:, 0]) / (TURN / 8)).astype(np.int64) % 4
            self._strokes[cells] = np.where((steps == 0) | dashed, _DOT, slope)[line]

    def _cells(self, xy: Floats) -> tuple[Ints, Ints, Ints]:
        """The points in view, with their columns and rows."""
        shown = np.flatnonzero(self.viewport.holds(xy))
        column, row = (self.viewport.dots(xy[shown]) // _CELL).astype(np.int64).T
        return shown, column, row

    def _fits(self, column: int, row: int, width: int) -> bool:
        return width > 0 and 0 <= row < self.viewport.rows and 0 <= column <= self.viewport.columns - width

    def _has_room(self, start: int, row: int, width: int, own: int) -> bool:
        """Whether a label fits with a blank on each side, unless its `own` point is there."""
        if not self._fits(start, row, width):
            return False
        low, high = max(start - (own != start - 1), 0), start + width + (own != start + width)
        return b"\1" not in self._written[row, low:high].tobytes()

    def _number(self, style: str) -> int:
        return self._styles.setdefault(style, len(self._styles))

    def _printable(self, text: str) -> str:
        return plain(text).encode("ascii", "replace").decode() if self._ascii else plain(text)


def _clipped(start: Floats, end: Floats, size: Ints) -> tuple[Floats, Floats]:
    """The parts of lines that lie between 0 and `size`, after Liang and Barsky."""
    limit = size - 1e-6
    near = (np.maximum(start, end) >= 0) & (np.minimum(start, end) <= limit)
    near = near[:, 0] & near[:, 1]
    start, span = start[near], end[near] - start[near]
    moving = span != 0
    low = np.divide(-start, span, out=np.full_like(span, -np.inf), where=moving)
    high = np.divide(limit - start, span, out=np.full_like(span, np.inf), where=moving)
    enter = np.maximum(np.maximum(*np.minimum(low, high).T), 0)[:, None]
    leave = np.minimum(np.minimum(*np.maximum(low, high).T), 1)[:, None]
    seen = (enter <= leave)[:, 0]
    return np.clip((start + enter * span)[seen], 0, limit), np.clip((start + leave * span)[seen], 0, limit)
