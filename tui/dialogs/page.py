"""A page of text to read and scroll."""

from collections.abc import Callable, Mapping
from functools import lru_cache

from ..lines import Line
from .dialog import CANCEL, Dialog


class Page(Dialog):
    """`make` lays the text out for a width. Each of `offers` is a key, its name and what it does."""

    def __init__(
        self,
        title: str,
        make: Callable[[int], list[Line]],
        offers: Mapping[str, tuple[str, Callable[[], object]]] | None = None,
    ) -> None:
        self._offers = offers or {}
        super().__init__(
            title, " · ".join([*(f"{key} {name}" for key, (name, _) in self._offers.items()), "esc close"])
        )
        self.lines = lru_cache(1)(make)

    def press(self, key: str) -> None:
        self.closed = key in (*CANCEL, "enter", "q", "?", *self._offers)
        if key in self._offers:
            self._offers[key][1]()
        self.window.scroll(self.window.rows_for("pagedown" if key == " " else key))

    def body(self, width: int, height: int) -> list[Line]:
        lines = self.lines(width)
        return [lines[line] for line in self.window.lay(len(lines), height)]
