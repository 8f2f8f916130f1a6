"""Leica's GSI-8 and GSI-16 field files: lines to words, and words to a field book."""

import re

from ...fieldbook.draft import Draft
from ..text import lines, preview

_WORD = re.compile(r"^\s*\*?\d\d[\d.]{4}[-+]\S", re.MULTILINE)
_SAMPLE = 200
"""At least half of so many first lines must start with a word."""


def recognises(data: bytes) -> bool:
    records = [
        line for line in preview(data).split("\n", _SAMPLE)[:_SAMPLE] if line.strip() and not line.startswith("#")
    ]
    return 0 < len(records) <= 2 * sum(bool(_WORD.match(line)) for line in records)


def read(data: bytes, draft: Draft) -> None:
    from ...fieldbook.book import FieldBook
    from ...fieldbook.raw import reduce_book
    from .records import fill
    from .words import blocks

    book = FieldBook(draft)
    fill(book, blocks(lines(data, draft), draft))
    reduce_book(book)
