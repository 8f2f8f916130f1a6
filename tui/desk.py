"""The screen: it places the panes, the bars, the message and the dialog, and has them draw."""

from __future__ import annotations

from dataclasses import dataclass

from textual.app import ComposeResult
from textual.geometry import Region, Size
from textual.screen import Screen

from . import layout
from .bars import HeaderBar, Tabs, VerdictBar, hint_line
from .dialogs.dialog import Dialog
from .lines import Line, Span, capped, wrapped
from .panes.conditions import ConditionsPane
from .panes.log import LogPane
from .panes.map import MapPane
from .panes.normals import NormalsPane
from .panes.observations import ObservationsPane
from .panes.pane import Pane
from .panes.points import PointsPane
from .panes.setups import SetupsPane
from .sheet import Sheet
from .state import State

_ROOM_FOR_HINTS = 110
"""The columns that the verdict and the hints need to share a line."""
_LONGEST_MESSAGE = 10
"""In lines: enough for the explanation of a suspect. It never takes more than two fifths of the screen."""


@dataclass(frozen=True)
class Message:
    """A message above the verdict bar. It goes with the next key, unless it `stays` until Esc or another message."""

    paragraphs: tuple[Span, ...]
    stays: bool = False
    row: int | None = None
    """The observation that it speaks of. It shows only while that is selected and in view."""


class Desk(Screen[None], inherit_bindings=False):
    DEFAULT_CSS = "Desk { overflow: hidden hidden; layers: panes dialog; } Desk > #dialog { layer: dialog; }"

    def __init__(self, ascii: bool) -> None:
        super().__init__()
        self.observations, self.conditions = ObservationsPane(ascii), ConditionsPane(ascii)
        self.normals, self.map, self.points = NormalsPane(ascii), MapPane(ascii), PointsPane(ascii)
        self.setups = SetupsPane(ascii)
        self.panes: dict[str, Pane] = {
            "observations": self.observations,
            "conditions": self.conditions,
            "normals": self.normals,
            "log": LogPane(ascii),
            "map": self.map,
            "points": self.points,
            "setups": self.setups,
        }
        self._header, self._tabs, self._verdict = HeaderBar(ascii), Tabs(ascii), VerdictBar(ascii)
        self._message, self._dialog = Sheet(ascii), Sheet(ascii)
        self._dialog.id = "dialog"
        self.active, self.zoomed = "observations", False
        self._lower = ["normals"]
        """The panes below the tables that the user has chosen, the latest first."""

    @property
    def pane(self) -> Pane:
        return self.panes[self.active]

    def compose(self) -> ComposeResult:
        yield from (self._header, self._tabs, *self.panes.values(), self._message, self._verdict, self._dialog)

    def open(self, state: State) -> None:
        self.active, self.zoomed, self._lower = "observations", False, ["normals"]
        for pane in self.panes.values():
            pane.open(state)

    def is_single(self, terminal: Size) -> bool:
        return self.zoomed or not layout.is_grid(terminal)

    def activate(self, name: str) -> None:
        self.active = name
        if name not in ("observations", "conditions"):
            self._lower = list(dict.fromkeys([name, *self._lower]))
        if name == "setups":
            self.setups.take_lead()
        if self.pane.SUBJECT:
            self.pane.state.lead = self.pane.SUBJECT

    def draw(
        self,
        terminal: Size,
        state: State | None,
        message: Message | None,
        dialog: Dialog | None,
        hints: list[tuple[str, str]],
    ) -> None:
        width, height = max(terminal.width, 20), max(terminal.height, 8)
        single = state is not None and self.is_single(terminal)
        said = self._message_lines(message, width, min(height * 2 // 5, _LONGEST_MESSAGE))
        if width < _ROOM_FOR_HINTS and state:
            # The verdict leaves no room for them, so they take the message's line while that is free.
            said = said if message or dialog else [hint_line(hints[:-1])]
            hints = hints[-1:]
        self._header.place(Region(0, 0, width, 1))
        self._header.draw(state)
        self._tabs.place(Region(0, 1, width, 1) if single else Region())
        self._tabs.draw([pane.tab for pane in self.panes.values()], self.pane.tab)
        self._message.place(Region(0, height - 1 - len(said), width, len(said)))
        self._message.show(said)
        self._verdict.place(Region(0, height - 1, width, 1))
        self._verdict.draw(state, hints)
        rows = [{self.active: 100}] if single else layout.rows_of_panes(terminal, self._lower)
        middle = Region(0, 1 + single, width, height - 3 - single)
        regions = layout.arrange(rows, middle, len(said) - 1) if state else {}
        for name, pane in self.panes.items():
            pane.place(regions.get(name, Region()))
        # A filter may move its table's selection, which the other panes then mark.
        for name in sorted(regions, key=lambda name: name != self.active):
            if regions[name]:
                self.panes[name].draw(active=name == self.active)
        room = Region(0, 1, width, height - 2 - (len(said) if message else 0))
        area, lines = dialog.draw(room) if dialog else (Region(), [])
        self._dialog.place(area)
        self._dialog.show(lines)

    def _message_lines(self, message: Message | None, width: int, most: int) -> list[Line]:
        paragraphs = message.paragraphs if message else (("", ""),)
        lines = [line for text, style in paragraphs for line in wrapped(self._message.spelt(text), width - 2, style, 2)]
        return [[(" ", ""), *line] for line in capped(lines, most, "press M to read all of it")]
