"""Dialogs are plain objects that take one key at a time.

A poor link delivers `w`, `5`, `enter` and `x` in one packet. Textual's own screens and inputs each queue their keys,
so those typed ahead can reach the wrong one; here a key has done its work before the next is looked at.
"""

from collections.abc import Callable

from textual.geometry import Region, Size

from ..lines import ACCENT, QUIET, STRONG, Line, framed
from ..scrolling import Window

CANCEL = ("escape", "ctrl+c")
_MARGIN = 3
"""Blank columns on each side, which set a dialog apart from the panes behind it."""


class Dialog:
    WIDTH = 100
    AT_FOOT = False

    def __init__(self, title: str, hint: str) -> None:
        self.title, self.hint = title, hint
        self.closed = False
        self.window = Window()
        self.reason: Callable[[Exception], str] = str
        """Words an error. The workbench that shows the dialog knows the ids that must stay as they are."""

    def press(self, key: str) -> None:
        """Take a character, or the name of another key."""
        raise NotImplementedError

    def paste(self, text: str) -> None:
        """Pasted text is never taken for keys."""

    def body(self, width: int, height: int) -> list[Line]:
        """At most `height` lines."""
        raise NotImplementedError

    def inner_width(self, terminal: Size) -> int:
        return max(min(self.WIDTH, terminal.width) - 4, 1)

    def draw(self, room: Region) -> tuple[Region, list[Line]]:
        width = self.inner_width(room.size)
        body = [[(" ", ""), *line] for line in self.body(width, max(room.height - 2, 1))]
        width, height = width + 4, len(body) + 2
        if width >= room.width and not self.AT_FOOT:
            # Scraps of a pane above and below would look like part of the dialog.
            height = max(height, room.height)
        above = max(room.height - height, 0) // (1 if self.AT_FOOT else 3)
        title, hint = (self.title, f"reverse {STRONG} {ACCENT}"), [(self.hint, QUIET)]
        lines = framed(body, width, height, title, [], hint, ACCENT, self.window.thumb(height - 2))
        free = max(room.width - width, 0) // 2
        margin = min(free, _MARGIN)
        area = Region(free - margin, room.y + above, width + 2 * margin, height)
        return area, [[(" " * margin, ""), *line] for line in lines]
