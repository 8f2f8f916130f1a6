"""The names that the user gave the columns of tables in the workbench, kept for the next table like them."""

import os
from collections.abc import Collection
from contextlib import suppress

from ..column_names import ColumnsQuestion
from ..files import WriteError, write_atomically
from .recent import state_folder
from .records import dump, each, many, parse, text, to_bytes

_KEPT = 200
_FILE = "columns-1.json"
Names = tuple[str, ...]


def remembered(question: ColumnsQuestion) -> Names | None:
    names = _stored().get(_key(question))
    return names if names and len(names) == len(question.proposal) else None


def remember(question: ColumnsQuestion, names: Names) -> None:
    _store({key: old for key, old in _stored().items() if key != _key(question)} | {_key(question): names})


def forget(answers: Collection[Names]) -> None:
    """The next table that would get one of these answers is asked about again."""
    _store({key: names for key, names in _stored().items() if names not in answers})


def _key(question: ColumnsQuestion) -> Names:
    """A table is known by its header, and one without a header by its file."""
    return question.titles or (os.path.realpath(question.path),)


def _stored() -> dict[Names, Names]:
    try:
        return dict(many(each(many(text), many(text)))(parse((state_folder() / _FILE).read_bytes())))
    except (OSError, ValueError):
        return {}


def _store(answers: dict[Names, Names]) -> None:
    """They are a convenience, so failing to write them is not worth a message."""
    with suppress(OSError, WriteError):
        state_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(state_folder() / _FILE, to_bytes(dump(list(answers.items())[-_KEPT:])))
