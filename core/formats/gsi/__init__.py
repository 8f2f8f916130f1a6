"""Leica's GSI-8 and GSI-16 field files: lines to words, words to set-ups, and pointings to means."""

import re

from ...fieldbook.draft import Draft
from ..text import lines, preview

_WORD = re.compile(r"^\s*\*?\d\d[\d.]{4}[-+]\S", re.MULTILINE)


def recognises(data: bytes) -> bool:
    records = [line for line in preview(data).split("\n", 200)[:200] if line.strip() and not line.startswith("#")]
    return 0 < len(records) <= 2 * sum(bool(_WORD.match(line)) for line in records)


def read(data: bytes, draft: Draft) -> None:
    from .survey import fill

    fill(lines(data, draft), draft)
