"""`--columns`: what the user says a table's columns are, and the question that asks for it."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from .errors import InputError, Problem
from .files import same_file

SKIP = "-"
MEANINGS = {
    SKIP: "not read",
    "from": "the station, or beside 'at' the backsight",
    "to": "the target",
    "at": "the station of an angle",
    "back": "the backsight of an angle",
    "from-to": "both ends in one cell, as in A-B",
    "distance": "a horizontal distance",
    "dh": "a height difference",
    "length": "the length of a levelled line",
    "angle": "clockwise, from the backsight to the target",
    "direction": "a reading of the horizontal circle",
    "azimuth": "clockwise from north",
    "zenith": "a zenith angle",
    "slope": "a slope distance",
    "minutes": "of the degrees on its left",
    "seconds": "of the minutes on its left",
    "sigma": "the standard deviation of the values on its left",
    "hi": "the height of the instrument",
    "ht": "the height of the target",
    "kind": "the kind of observation in each row",
    "value": "what was measured, beside 'kind'",
    "unit": "the unit of each row's value",
    "set": "names a set of directions",
    "point": "the id, in a table of points",
    "east": "a coordinate",
    "north": "a coordinate",
    "height": "a coordinate",
    "fixed": "yes or no",
    "code": "the point's description",
}
"""The usual names. Any title that a header may have is a name too."""


@dataclass(frozen=True)
class ColumnsQuestion(Problem):
    """A table that cannot be read until its columns are named."""

    path: str = ""
    titles: tuple[str, ...] = ()
    """Empty if the table has no header."""
    rows: tuple[tuple[str, ...], ...] = ()
    """The first few."""
    proposal: tuple[str, ...] = ()


def entry(file: str, names: tuple[str, ...]) -> str:
    """One value of `--columns`."""
    return f"{file}=" * bool(file) + ",".join(names)


def split_entry(text: str) -> tuple[str, tuple[str, ...]]:
    """The file, which may be empty, and the names."""
    file, _, names = text.rpartition("=")
    return file.strip(), tuple(name.strip() or SKIP for name in names.split(","))


def is_for(file: str, path: str) -> bool:
    """Whether the file of an entry means this path. It may be the path's last parts, or a pattern."""
    parts = PurePath(file).parts
    return bool(parts) and (
        PurePath(path).parts[-len(parts) :] == parts or PurePath(path).match(file) or same_file(file, path)
    )


def entries(given: Any) -> tuple[str, ...]:
    """From one entry, several, one list of names, or a mapping of files to names. Raises `InputError`."""
    if isinstance(given, Mapping):
        given = [f"{os.fspath(file)}={entries(names)[0]}" for file, names in given.items()]
    texts = list(given) if isinstance(given, list | tuple) else [given]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(Problem(f"{given!r} names no columns", "Give text, as in 'from,to,dh'"))
    if not any("," in text or "=" in text for text in texts):
        texts = [",".join(texts)]
    for text in texts:
        if len(split_entry(text)[1]) < 2:
            remedy = "Part their names by commas, as in 'from,to,dh,-,length [m]'"
            raise InputError(Problem(f"'{text}' names fewer than two columns", remedy))
    return tuple(entry(*split_entry(text)) for text in texts)
