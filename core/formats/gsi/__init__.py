"""Leica's GSI-8 and GSI-16 field files, of total stations and levels: lines to words, and words to a field book."""

import re

from ...fieldbook import limits
from ...fieldbook.draft import Draft
from ..text import preview

_WORD = re.compile(r"[\s\x02]*\*?\d\d[\d.]{4}[-+]\S")
_POINT = re.compile(r"\*?11.{4}\+0*(\S+) .*\b(?:21|8[14])[\d.]{4}[-+]")
"""The id in a line that measures or places a point."""
_SAMPLE = 200
"""Among so many first lines the words begin, and from there at least half of the lines start with one."""
_FEWEST_BELOW_TEXT = 3
"""Lines of words that outweigh any text above them. Fewer may be chance."""


def recognises(data: bytes) -> bool:
    sample = preview(data).split("\n", _SAMPLE)[:_SAMPLE]
    words = [bool(_WORD.match(line)) for line in sample if line.strip() and not line.startswith("#")]
    above = words.index(True) if sum(words) >= _FEWEST_BELOW_TEXT else 0
    return 0 < len(words) - above <= 2 * sum(words)


def read(data: bytes, draft: Draft) -> None:
    from ...fieldbook.book import FieldBook
    from ...fieldbook.raw import reduce_book
    from ..raw_lines import raw_lines
    from .records import fill

    book, rows = FieldBook(draft), raw_lines(data, draft)
    if len(rows) > limits.POINTS:
        limits.check_points(draft.file, len({found[1] for row in rows if (found := _POINT.match(row))}))
    first = next((at for at, row in enumerate(rows) if _WORD.match(row)), 0)
    # A first line of words that is garbled is no heading.
    heading = [at for at in range(first) if rows[at].strip() and not re.search(r"^\s*#|\.[\d.]{2}[-+]\d", rows[at])]
    quoted = [f"'{rows[at].strip()[:40]}'" for at in heading]
    draft.note("text_above", [at + 1 for at in heading], "the text above the data was passed over: {}", quoted)
    for at in heading:
        rows[at] = ""
    fill(book, rows)
    reduce_book(book)
