"""A list to choose from, and the same with a search field."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from rich.cells import cell_len

from ..lines import CURSOR, KEY, QUIET, STRONG, Line, aligned, capped, fitted, shortened, wrapped
from ..scrolling import clamped
from .dialog import CANCEL, Dialog
from .field import Field


@dataclass(frozen=True)
class Choice:
    label: str
    act: Callable[[], object]
    note: str = ""
    key: str = ""
    heading: str = ""
    """The part of the list that it belongs to."""


class Menu(Dialog):
    """A choice is made with the arrows and enter, or by its key."""

    WIDTH = 74

    def __init__(self, title: str, choices: Sequence[Choice], text: str = "", cursor: int = 0) -> None:
        super().__init__(title, "enter choose · esc cancel")
        self.choices, self.cursor, self._text = choices, cursor, text

    def press(self, key: str) -> None:
        keyed = [choice for choice in self.choices if choice.key == key]
        if keyed:
            self.choose(keyed[0])
        else:
            self.navigate(key)

    def navigate(self, key: str) -> None:
        if key == "enter" and self.choices:
            self.choose(self.choices[self.cursor])
        elif key in CANCEL:
            self.closed = True
        self.cursor = clamped(self.cursor + self.window.rows_for(key), len(self.choices))

    def choose(self, choice: Choice) -> None:
        self.closed = True
        choice.act()

    def body(self, width: int, height: int) -> list[Line]:
        text = [*capped(wrapped(self._text, width), max(height // 2, 1), ""), []] if self._text else []
        label = self.choices[self.cursor].label if self.choices else ""
        whole = [[], *wrapped(label, width, QUIET)] if cell_len(label) > width - 5 else []
        return text + self.listing(width, height - len(text) - len(whole)) + whole

    def listing(self, width: int, height: int) -> list[Line]:
        rows: list[int | str] = []
        for number, choice in enumerate(self.choices):
            if choice.heading != (self.choices[number - 1].heading if number else ""):
                rows += [*[""] * bool(number), choice.heading]
            rows.append(number)
        keys = max((len(choice.key) + 2 for choice in self.choices if choice.key), default=0)
        labels = max((cell_len(choice.label) for choice in self.choices if choice.note), default=0)
        labels = min(labels, width // 2)
        if self.cursor == 0:
            self.window.top = 0
        lines: list[Line] = []
        for line in self.window.lay(len(rows), height, rows.index(self.cursor) if self.choices else 0):
            if isinstance(row := rows[line], str):
                lines.append([(row, STRONG)])
                continue
            choice, chosen = self.choices[row], row == self.cursor
            label = aligned(shortened(choice.label, labels), labels, left=True) if choice.note else choice.label
            spans = [
                ("> " if chosen else "  ", ""),
                (choice.key.ljust(keys), KEY),
                (label, ""),
                (f"  {choice.note}", QUIET),
            ]
            lines.append(fitted([(text, CURSOR if chosen else style) for text, style in spans], width, CURSOR * chosen))
        return lines


class Search(Menu):
    """Typing narrows the choices to those that hold every word."""

    WIDTH = 100
    ROWS = 20
    LABEL = ": "

    def __init__(self, title: str, choices: Sequence[Choice]) -> None:
        super().__init__(title, choices)
        self.hint = f"type to search · {self.hint}"
        self.field, self._all = Field(), choices

    def press(self, key: str) -> None:
        if key in ("enter", "up", "down", "pageup", "pagedown", *CANCEL):
            self.navigate(key)
        else:
            self.field.press(key)
            self.refill()

    def paste(self, text: str) -> None:
        self.field.paste(text)
        self.refill()

    def refill(self) -> None:
        self.choices, self.cursor = self.found(self.field.text), 0

    def found(self, text: str) -> Sequence[Choice]:
        words = text.lower().split()

        def holds(text: str) -> bool:
            return all(word in text.lower() for word in words)

        matches = [choice for choice in self._all if holds(f"{choice.label} {choice.note}")]
        return sorted(matches, key=lambda c: (not c.label.lower().startswith(text.lower()), not holds(c.label)))

    def body(self, width: int, height: int) -> list[Line]:
        rows = min(self.ROWS, height - 1)
        lines = self.listing(width, rows) or [[("  Nothing matches.", QUIET)]]
        return [[(self.LABEL, KEY), *self.field.line(width - len(self.LABEL))], *lines, *[[]] * (rows - len(lines))]
