"""Counting the points and observations of a very long table, in a small part of the time that reading takes."""

import re
from itertools import compress, pairwise
from operator import not_

from ...fieldbook import limits
from ...fieldbook.draft import Draft
from . import cells
from .heading import heading, list_heading
from .vocabulary import EMPTY, kind_words

_DIGIT = re.compile("[0-9]")
_ENDS = ("station", "origin", "target")
_NEARBY = 20


def check_counts(lines: list[str], draft: Draft) -> None:
    """Refuse a sheet that is past a limit at a glance. The counts never overstate, and the draft has the last word."""
    if len(lines) <= limits.POINTS:
        return
    wordy = compress(range(len(lines)), map(not_, map(_DIGIT.search, lines)))
    headers = {at: found for at in wordy if not cells.NOTHING.match(lines[at]) and (found := heading(lines[at]))}
    if not headers and (found := list_heading(lines[-_NEARBY - 1 : -1])):
        headers = {-1: found}
    ids: set[str] = set()
    observations = 0
    for start, stop in pairwise([*headers, len(lines)]):
        table, roles = headers[start], [each.role for each in headers[start].titles]
        separator = None if table.separator == cells.SPACES else table.separator
        rows = [line for line in lines[start + 1 : stop] if "#" not in line and '"' not in line]
        own = next(([role] for role in ("point", "name", "station", "id") if role in roles), [])
        values = kind_words().measured - {"sd", "dist"} if table.shape == "book" else ()
        for at, role in enumerate(roles):
            if role in (own if table.shape == "points" else _ENDS) or role in values:
                texts = ["".join(row.split(separator, at + 1)[at : at + 1]).strip() for row in rows]
                if role in values:
                    observations += len(texts) - sum(map(texts.count, EMPTY))
                else:
                    ids.update(filter(None, texts))
                limits.check_points(draft.file, len(ids))
                limits.check_observations(draft.file, observations)
