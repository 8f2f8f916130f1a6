"""Choose a file: type its path, or walk through the folders."""

import os
import shlex
from collections.abc import Callable, Sequence
from functools import partial

from ...core.files import expanded
from .field import Field
from .menu import Choice, Search

_SEPARATORS = ("/", os.sep)


class FileChooser(Search):
    LABEL = "Path: "

    def __init__(self, accept: Callable[[tuple[str, ...]], object]) -> None:
        super().__init__("Open a file, or several that form one network", [])
        self.hint = "type a path · tab complete · enter open · esc cancel"
        self._accept = accept
        self.refill()

    def press(self, key: str) -> None:
        if key == "tab":
            if listed := [choice for choice in self.choices[self.cursor :] if not choice.note]:
                self._enter(self._folder(self.field.text) + listed[0].label)
        else:
            super().press(key)

    def choose(self, choice: Choice) -> None:
        choice.act()

    def found(self, text: str) -> Sequence[Choice]:
        folder = self._folder(text)
        start = text[len(folder) :]
        try:
            with os.scandir(os.path.expanduser(folder) or ".") as entries:
                names = [
                    entry.name + os.sep * entry.is_dir()
                    for entry in entries
                    if entry.name.lower().startswith(start.lower())
                ]
        except (OSError, ValueError):
            names = []
        names = [name for name in names if start or not name.startswith(".")] + [os.pardir + os.sep] * (not start)
        names.sort(key=lambda name: (name != start, name.endswith(os.sep), name.lower()))
        choices = [Choice(name, partial(self._take, folder + name)) for name in names]
        return choices if choices or not text.strip() else [Choice(text, partial(self._open, _paths(text)), "as typed")]

    @staticmethod
    def _folder(text: str) -> str:
        return text.removesuffix(os.path.basename(text))

    def _take(self, path: str) -> None:
        if path.endswith(_SEPARATORS):
            self._enter(path)
        else:
            self._open([path])

    def _enter(self, path: str) -> None:
        self.field = Field(os.path.join(os.path.normpath(path), "") if path.endswith(_SEPARATORS) else path)
        self.refill()

    def _open(self, paths: list[str]) -> None:
        self.closed = True
        self._accept(tuple(expanded(map(os.path.expanduser, paths))))


def typed_words(text: str) -> list[str]:
    """As a shell parts them; none if a quotation is left open."""
    try:
        # On Windows a backslash parts folders and escapes nothing. Explorer copies a path in quotes.
        return shlex.split(text.replace("\\", "\\\\") if os.sep == "\\" else text)
    except ValueError:
        return []


def _paths(text: str) -> list[str]:
    """Several files if the words all are files; else one, which may have spaces in its name."""
    words = typed_words(text)
    return words if words and all(map(os.path.isfile, expanded(map(os.path.expanduser, words)))) else [text.strip()]
