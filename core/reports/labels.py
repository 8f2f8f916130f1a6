"""Names and codes on the SVG plan, placed so that none covers another."""

from collections.abc import Iterator, Sequence
from html import escape

from ..arrays import Floats

Corner = tuple[bool, bool]
"""Whether a label stands to the right of its point, and whether above it."""
NAME_CORNERS: Sequence[Corner] = ((True, True), (True, False), (False, True))
CODE_CORNERS: Sequence[Corner] = ((True, False), (False, False))

_LETTER_WIDTH, _LETTER_HEIGHT, _GAP = 0.62, 0.75, 0.5
"""A digit's size in Helvetica, and the space between a point and its label, as shares of the font's size."""
_CELL = 2
"""The side of the squares in which taken space is recorded, in pixels: less than the smallest letter."""


class Labels:
    """The labels of one picture. Those placed first have the first choice."""

    def __init__(self, picture_width: float) -> None:
        self._width = picture_width
        self._taken: set[tuple[int, int]] = set()

    def layer(self, attributes: str, texts: list[str], at: Floats, font: float, corners: Sequence[Corner]) -> list[str]:
        """A group with each text at the first free corner of its point. A text that finds none is left out."""
        placed = list(self._placed(texts, at, font, corners))
        return [f'<g {attributes} font-size="{font:.2f}">', *placed, "</g>"] if placed else []

    def _placed(self, texts: list[str], at: Floats, font: float, corners: Sequence[Corner]) -> Iterator[str]:
        gap, height = _GAP * font, _LETTER_HEIGHT * font
        for text, (x, y) in zip(texts, at.tolist(), strict=True):
            width = _LETTER_WIDTH * font * len(text)
            for right, above in corners if text else ():
                left, base = x + gap if right else x - gap - width, y - gap if above else y + gap + height
                if left >= 0 and left + width <= self._width and self._take(left, base - height, left + width, base):
                    yield f'<text x="{left:.2f}" y="{base:.2f}">{escape(text)}</text>'
                    break

    def _take(self, left: float, top: float, right: float, bottom: float) -> bool:
        """Take a rectangle, unless a part of it is taken already."""
        across, down = (range(int(low / _CELL), int(high / _CELL) + 1) for low, high in ((left, right), (top, bottom)))
        cells = {(column, row) for column in across for row in down}
        if free := self._taken.isdisjoint(cells):
            self._taken |= cells
        return free
