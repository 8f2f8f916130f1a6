"""What all panes share: a frame, a window on their rows, and the mouse."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

from textual import events
from textual.message import Message

from ..lines import ACCENT, BAD, QUIET, STRONG, WARNING, Line, framed, wrapped
from ..scrolling import Window
from ..sheet import Sheet
from ..state import State, Subject
from ..wording import reason

Kept = TypeVar("Kept")


class Pane(Sheet):
    TITLE: ClassVar[str]
    SHORT_TITLE: ClassVar[str] = ""
    SUBJECT: ClassVar[Subject | None] = None
    """The table whose selection this pane moves."""
    HINTS: ClassVar[str]
    """The keys that the verdict bar recalls here."""

    @dataclass
    class Pointed(Message):
        """A click on a line of a pane, or a turn of the wheel."""

        pane: Pane
        line: int | None = None
        scroll: int = 0

    state: State

    def __init__(self, ascii: bool) -> None:
        super().__init__(ascii)
        self.window = Window()
        self.active = False
        self._kept: dict[str, tuple[object, Any]] = {}

    @property
    def tab(self) -> str:
        """Its name in the strip of tabs, which must fit 80 columns."""
        return self.SHORT_TITLE or self.TITLE

    def open(self, state: State) -> None:
        """Begin anew, on another network."""
        self.state, self.window, self._kept = state, Window(), {}

    def body(self, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def move(self, down: int, right: int = 0) -> None:
        self.window.scroll(down)

    def point_at(self, line: int) -> None:
        """Select what a line of the body shows."""

    def status(self) -> Line:
        """The note in the upper edge of the frame."""
        if self.state.stale and self.state.result:
            return [("stale", BAD)]
        return [("pending", WARNING)] if self.state.pending else []

    def position(self) -> str:
        """The note in the lower edge of the frame."""
        return ""

    def draw(self, active: bool) -> None:
        self.active = active
        width, height = self.area.size
        try:
            body, position = self.body(max(width - 2, 1), max(height - 2, 1)), self.position()
        except Exception as error:  # The journal would bring back, at every opening, what one pane cannot draw.
            body, position = self.prose(reason(error, self.state.network), width - 2, BAD), ""
        title = self.TITLE, f"reverse bold {ACCENT}" if active else STRONG
        bottom = [(position, QUIET)] if position else []
        style = ACCENT if active else QUIET
        self.show(framed(body, width, height, title, self.status(), bottom, style, self.window.thumb(height - 2)))

    def version(self) -> object:
        """Changes with all that the pane draws, but for the selection."""
        return self.state.revision

    def kept(self, name: str, depends: object, make: Callable[[], Kept]) -> Kept:
        """What `make` returns, made again only when the version or `depends` has changed."""
        key = self.version(), depends
        if name not in self._kept or self._kept[name][0] != key:
            self._kept[name] = key, make()
        made: Kept = self._kept[name][1]
        return made

    def prose(self, text: str, width: int, style: str = QUIET, indent: int = 0) -> list[Line]:
        return [[(" ", ""), *line] for line in wrapped(self.spelt(text), width - 1, style, indent)]

    def no_conditions(self, width: int) -> list[Line]:
        """Why there are none to show."""
        self.window.lay(0, 1)
        state = self.state
        if state.complete is None or state.pending:
            return self.prose("Adjusting…" if state.pending else "The network is not adjusted.", width)
        if state.complete.options.method != "conditions":
            return self.prose("This method uses no conditions. Press m until it is by conditions again.", width)
        return self.prose("There are no conditions: nothing was measured more than is needed.", width)

    def on_click(self, event: events.Click) -> None:
        self.post_message(self.Pointed(self, line=event.y - 1))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Pointed(self, scroll=3))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Pointed(self, scroll=-3))
