"""STAR*NET's data files (`.dat`)."""

import re

from ...fieldbook.draft import Draft
from ..text import preview

# Stricter than the reader, since a bare list of points called A, B, C and D also starts its lines with codes.
_TELLING = re.compile(
    r"""\.(?:[a-z]+|[23][a-z]*)(?:\s|$)
      | (?:[ABDLMV]|BM|DV|SS)[\s,]+[^\s,]+[-:/_][^\s,]+[\s,]+[-+NS]?[\d.?]
      | PH?\s+\S+(?:\s+-?\d+-\d+-[\d.]+){2}
      | CH?[\s,]+[^\s,]+(?:[\s,]+[-+]?[\d.]+){2}
      | E[\s,]+[^\s,]+[\s,]+[-+]?[\d.]+[\s,]*[!*&'\#]
      | E\s+[a-z]\S*\s+[-+]?[\d.]+
      | (?:TB|TE|DB|DE|DN|DM|T)(?:[\s,]|$)""",
    re.VERBOSE | re.IGNORECASE,
)
_OPTION = re.compile(r"\.(?:units?|order|[23]d|include|gps)(?:\s|$)|G1\s+\S+-\S+(?:\s+[-+]?\d*\.\d+){3}", re.IGNORECASE)
# A list of points may start its lines with C1 or T2 as well, so a joined code tells only beside an angle or marks.
_JOINED = re.compile(
    r"""(?:T|TE|DN|DM|(?:[ABM]|BM|SS)(?=\d\S*-))\d\S*\s+[NS]?\d+-\d+-\d
      | (?:C\d\S*(?:\s+[-+]?[\d.]+){2,3}\s*!|E\d\S*\s+[-+]?[\d.]+)\s*!""",
    re.VERBOSE | re.IGNORECASE,
)
_CODE = re.compile(r"^([A-Za-z]{1,2})(?=\d)")
_LINES, _RECORDS, _WIDTH = 2000, 200, 200
"""A file is known by the start of its first records, which may follow many lines of comment."""


def recognises(data: bytes) -> bool:
    stripped = (line.strip()[:_WIDTH] for line in preview(data).split("\n", _LINES)[:_LINES])
    records = [line for line in stripped if line and not line.startswith("#")][:_RECORDS]
    if any(map(_JOINED.match, records)):
        records = [_CODE.sub(r"\1 ", line) for line in records]
    return any(map(_OPTION.match, records)) or 2 * sum(bool(_TELLING.match(line)) for line in records) > len(records)


def read(data: bytes, draft: Draft) -> None:
    from .reader import Reader

    Reader(draft).read(data)
