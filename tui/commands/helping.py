"""Help and the palette, both from the table of keys."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ..dialogs.menu import Choice, Search
from ..dialogs.page import Page
from ..lines import BAD, KEY, QUIET, STRONG, WARNING, Line, wrapped
from ..state import warnings_of

if TYPE_CHECKING:
    from ..app import Workbench

_KEYS = 14


def keys(app: Workbench) -> None:
    from ..keys import SIGNS, TABLE

    def entry(key: str, text: str, width: int) -> list[Line]:
        first, *rest = wrapped(text, width - _KEYS)
        return [
            [(f"  {key}".ljust(_KEYS), QUIET if key.startswith("(") else KEY), *first],
            *([(" " * _KEYS, ""), *line] for line in rest),
        ]

    def lines(width: int) -> list[Line]:
        made: list[Line] = []
        for section, commands in TABLE.items():
            made.append([(section, STRONG)])
            for command in commands:
                made += entry(command.keys or "(palette)", command.sentence, width)
            made.append([])
        return [
            *made,
            [("Signs in the tables", STRONG)],
            *(line for sign in SIGNS.items() for line in entry(*sign, width)),
        ]

    page = Page("Help", lines)
    page.hint = f"j/k scroll · {page.hint}"
    app.show(page)


def palette(app: Workbench) -> None:
    from ..keys import COMMANDS

    listed = sorted((command for command in COMMANDS if command.in_palette), key=lambda command: bool(command.keys))
    app.show(
        Search("Commands", [Choice(c.title, partial(c.perform, app), c.help, c.keys.partition(" ")[0]) for c in listed])
    )


def last_message(app: Workbench) -> None:
    state = app.state
    paragraphs = [*(app.last_note.paragraphs if app.last_note else ()), *[(state.stale, BAD)] * bool(state.stale)]
    paragraphs += [(warning, WARNING) for warning in (warnings_of(state.result) if state.result else ())]

    def lines(width: int) -> list[Line]:
        shown = paragraphs or [("There is none.", QUIET)]
        return [line for text, style in shown for line in wrapped(text, width, style, 2)]

    app.show(Page("The last message", lines))
