"""Knowing one of many formats by what it alone has at the start of a line."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from .text import preview

_CHARACTERS = 16_000
"""Each format shows its sign within so many."""


class Sign(NamedTuple):
    hints: tuple[str, ...]
    """In capitals. The pattern is tried only on text with one of them, since compiling all takes several ms."""
    pattern: str


def first_shown(signs: Mapping[str, Sign], data: bytes) -> str | None:
    """The name of the first sign that the file shows."""
    start = preview(data)[:_CHARACTERS].replace("\t", " ")
    capitals = start.upper()
    for name, (hints, pattern) in signs.items():
        if any(hint in capitals for hint in hints) and re.search(
            rf"^[\x02 ]{{0,40}}(?:{pattern})", start, re.MULTILINE
        ):
            return name
    return None
