"""Help and the palette, both from the table of keys."""

from functools import partial

from ..dialogs.menu import Choice, Search
from ..dialogs.page import Page
from ..lines import BAD, KEY, QUIET, STRONG, WARNING, Line, wrapped
from ..workbench import Workbench

SIGNS = {
    ">": "the selected row",
    "•": "belongs to the row selected in another table",
    "*": "marked",
    "!": "a suspect, or a condition that fails",
    "?": "cannot be told from a suspect",
    "=": "fixed",
    "x": "excluded; its v in brackets is computed minus measured",
    "%": "a sight or a set-up that is partly excluded",
    "/": "left out: its point is not determined, or the method cannot use it",
    "+": "a side shot, or one of its observations",
    "~": "a point that nothing checks",
    "…": "pending",
}

_KEYS = 14
"""The width of the column of keys."""


def keys(bench: Workbench) -> None:
    def entry(key: str, text: str, width: int) -> list[Line]:
        first, *rest = wrapped(text, width - _KEYS)
        return [
            [(f"  {key}".ljust(_KEYS), QUIET if key.startswith("(") else KEY), *first],
            *([(" " * _KEYS, ""), *line] for line in rest),
        ]

    def lines(width: int) -> list[Line]:
        made: list[Line] = []
        for section, commands in bench.sections.items():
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
    bench.show(page)


def palette(bench: Workbench) -> None:
    commands = (command for section in bench.sections.values() for command in section)
    listed = sorted((command for command in commands if command.in_palette), key=lambda command: bool(command.keys))
    bench.show(
        Search(
            "Commands", [Choice(c.title, partial(c.perform, bench), c.help, c.keys.partition(" ")[0]) for c in listed]
        )
    )


def last_message(bench: Workbench) -> None:
    state = bench.state
    paragraphs = [
        *(bench.last_message.paragraphs if bench.last_message else ()),
        *[(state.stale, BAD)] * bool(state.stale),
    ]
    paragraphs += [(warning.text, WARNING) for warning in state.notices("warning")]

    def lines(width: int) -> list[Line]:
        shown = paragraphs or [("There is none.", QUIET)]
        return [line for text, style in shown for line in wrapped(text, width, style, 2)]

    bench.show(Page("The last message", lines))
