"""The start screen: open a file, a recent one, or an example."""

import os
from collections.abc import Callable, Sequence
from functools import partial

from ... import datasets
from ..lines import QUIET, Line, capped, wrapped
from .dialog import CANCEL
from .menu import Choice, Menu

_RECENT = 5
"""More recent files would push the examples off a screen of 24 lines."""


class StartMenu(Menu):
    """It stays until a network is open. With a key `q` among `keys`, there is nothing behind it to go back to."""

    WIDTH = 120

    def __init__(
        self,
        recent: Sequence[tuple[str, ...]],
        open_paths: Callable[[tuple[str, ...]], object],
        browse: Callable[[], object],
        keys: dict[str, Callable[[], object]],
    ) -> None:
        choices = [
            Choice(name, partial(open_paths, (name,)), datasets.summary(name), heading="Examples")
            for name in datasets.names()
        ]
        own = [paths for paths in recent if not set(paths) <= set(datasets.names())][:_RECENT]
        files = [
            Choice(
                " ".join(map(os.path.basename, paths)),
                partial(open_paths, paths),
                os.path.dirname(paths[0]),
                "",
                "Recent files",
            )
            for paths in own
        ]
        super().__init__("Open a network", [*files, *choices, Choice("Open a file…", browse, heading="Other files")])
        self._keys = {"o": browse, "O": browse, **keys}
        self.hint = "enter open · o open a file · " + ("? help · q quit" if "q" in keys else "esc back")

    def press(self, key: str) -> None:
        if key in self._keys:
            self._keys[key]()
        elif key not in CANCEL or "q" not in self._keys:
            self.navigate(key)

    def choose(self, choice: Choice) -> None:
        choice.act()

    def body(self, width: int, height: int) -> list[Line]:
        about = capped(wrapped(self.choices[self.cursor].note, width, QUIET), 3, "")
        return [*self.listing(width, height - 4), [], *about, *[[]] * (3 - len(about))]
