"""The one kind of widget: it draws lines, and sends the terminal only those that changed."""

from functools import cache
from itertools import zip_longest

from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from ..core.display import to_ascii
from .lines import Line, ascii_cells, fitted


class Sheet(Widget):
    DEFAULT_CSS = "Sheet { position: absolute; display: none; }"
    ALLOW_SELECT = False

    def __init__(self, ascii: bool) -> None:
        super().__init__()
        self.auto_links = False
        self.ascii = ascii
        self.area = Region()
        """Where the sheet is; empty while it is hidden. Keys that are typed ahead cannot wait for Textual's layout."""
        self._drawn: list[Line] = []

    def spelt(self, text: str) -> str:
        """Running text for this terminal. Tables need not ask: what is left is replaced cell for cell."""
        return to_ascii(text) if self.ascii else text

    def place(self, area: Region) -> None:
        if area != self.area:
            self.area, self.display = area, bool(area)
            self.styles.offset, self.styles.width, self.styles.height = area.offset, area.width, area.height

    def show(self, lines: list[Line]) -> None:
        width = self.area.width
        changed = [row for row, (old, new) in enumerate(zip_longest(self._drawn, lines)) if old != new]
        self._drawn = lines
        if changed:
            self.refresh(*(Region(0, row, width, 1) for row in changed))

    def render_line(self, y: int) -> Strip:
        width = self.size.width
        line = fitted(self._drawn[y] if y < len(self._drawn) else [], width)
        return Strip([Segment(ascii_cells(text) if self.ascii else text, _style(style)) for text, style in line], width)


@cache
def _style(style: str) -> Style:
    return Style.parse(style)
