"""Choose a file: type its path, or walk through the folders."""

import os
import shlex
from collections.abc import Callable, Sequence
from functools import partial

from .field import Field
from .menu import Choice, Search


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
                    entry.name + "/" * entry.is_dir()
                    for entry in entries
                    if entry.name.lower().startswith(start.lower())
                ]
        except (OSError, ValueError):
            names = []
        names = [name for name in names if start or not name.startswith(".")] + ["../"] * (not start)
        names.sort(key=lambda name: (name != start, name.endswith("/"), name.lower()))
        choices = [Choice(name, partial(self._take, folder + name)) for name in names]
        return choices if choices or not text.strip() else [Choice(text, partial(self._open, _paths(text)), "as typed")]

    @staticmethod
    def _folder(text: str) -> str:
        return text[: text.rfind("/") + 1]

    def _take(self, path: str) -> None:
        if path.endswith("/"):
            self._enter(path)
        else:
            self._open([path])

    def _enter(self, path: str) -> None:
        self.field = Field(os.path.normpath(path).rstrip("/") + "/" if path.endswith("/") else path)
        self.refill()

    def _open(self, paths: list[str]) -> None:
        self.closed = True
        self._accept(tuple(map(os.path.expanduser, paths)))


def _paths(text: str) -> list[str]:
    """Several files if the words all are files; else one, which may have spaces in its name."""
    try:
        words = shlex.split(text)
    except ValueError:
        words = []
    return words if words and all(os.path.isfile(os.path.expanduser(word)) for word in words) else [text.strip()]
