"""The user's state folder, and the list of recent files in it."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..files import WriteError, write_atomically
from .records import dump, many, parse, text, to_bytes

_KEPT = 12
"""So many fit on the start screen."""
_FILE = "recent-1.json"


def state_folder() -> Path:
    import platformdirs

    return platformdirs.user_state_path("misclose", appauthor=False)


def recent_files() -> list[tuple[str, ...]]:
    """The files that were opened together, newest first, as far as they still exist."""
    return [paths for paths in _listed() if paths and all(map(os.path.isfile, paths))]


def remember(paths: Sequence[Path]) -> None:
    """The list is a convenience, so failing to write it is not worth a message."""
    opened = tuple(map(str, paths))
    entries = [opened, *(entry for entry in _listed() if entry != opened)]
    with suppress(OSError, WriteError):
        state_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(state_folder() / _FILE, to_bytes(dump(entries[:_KEPT])))


def _listed() -> list[tuple[str, ...]]:
    try:
        return list(many(many(text))(parse((state_folder() / _FILE).read_bytes())))
    except (OSError, ValueError):
        return []
