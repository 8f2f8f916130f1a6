"""The raw files of instruments and data collectors. Each module here has `fill(data, book)`, which only parses."""

import re
from importlib import import_module

from ...fieldbook.draft import Draft
from ..text import preview

# What each format alone has at the start of a line. They stand here so that asking costs no import.
_SIGNS = re.compile(
    r"""^[\x02 \t]*(?:
        (?P<m5>For[ _]M5\|Adr)
      | (?P<sdr>00[A-Z]{2}SDR[23]\w)
      | (?P<nikon>CO,\s*(?:(?i:\w+\ raw\ data)|HA\ Raw\ data:|Dist\ Units:))
      | (?P<rw5>(?:--)?(?:JB,NM|MO,AD\d)|(?:OC|BK),OP[^,\n]*,(?:N\ |BP)|(?:SS|TR),OP[^,\n]*,FP)
      | (?P<fbk>(?i:(?:F1|F2|AD|FC1|FC2)[ \t]+V[AD][ \t]+\S+[ \t]+[-\d]|UNITS?[ \t]+(?:METER|FOOT|USFOOT)[ \t]+[DGRM]
                |NEZ[ \t]+\S+(?:[ \t]+-?\d+\.\d+){2}|STN[ \t].*\s+BS[ \t]+[^\s,]+(?:[ \t]+[\d.]+)?[ \t]*$))
      | (?P<jobxml>(?:<[?!][^>]{0,500}>\s*){0,9}<JOBFile[\s>])
    )""",
    re.VERBOSE | re.MULTILINE,
)
_CHARACTERS = 16_000
"""Each format shows one of its signs within so many."""


def _format(data: bytes) -> str | None:
    found = _SIGNS.search(preview(data), 0, _CHARACTERS)
    return found and found.lastgroup


def recognises(data: bytes) -> bool:
    return _format(data) is not None


def read(data: bytes, draft: Draft) -> None:
    from ...fieldbook.book import FieldBook
    from ...fieldbook.raw import reduce_book

    book = FieldBook(draft)
    import_module(f".{_format(data)}", __name__).fill(data, book)
    reduce_book(book)
