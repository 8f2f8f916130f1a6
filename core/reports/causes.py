"""The causes of an adjustment or a check, as a section of a report and as JSON."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.causes.finding import causes_of
from ..display import Display
from .document import Content, Item, Section, Table, words

if TYPE_CHECKING:
    from ..analysis.review import Explanation
    from ..methods.result import Result

# A cause in full costs time in proportion to the network, so a large one gets fewer, and a table of the rest.
_EXPLAINING_ROWS = 60_000
_FEWEST_EXPLAINED, _MOST_EXPLAINED = 3, 20


def of_result(result: Result) -> list[Explanation]:
    """A clean job does not wait for the review to be loaded."""
    if not causes_of(result):
        return []
    from ..analysis.review import explanations

    return explanations(result)


def section(found: Sequence[Explanation], display: Display) -> Section:
    rows = len(found[0].network.observations) if found else 1
    most = int(np.clip(_EXPLAINING_ROWS // rows, _FEWEST_EXPLAINED, _MOST_EXPLAINED))
    contents: list[Content] = []
    for each in found[:most]:
        first, *rest = each.lines(display)
        contents.append(Item(first, rest))
    if others := found[most:]:
        contents.append(Table([words("further causes", [each.finding for each in others])]))
    return Section("Causes", contents)


def records(found: Sequence[Explanation]) -> list[dict[str, Any]]:
    return [
        {
            "cause": each.cause.sort,
            "points": each.cause.points,
            "observations": each.cause.rows,
            "size": each.cause.size,
            "sigma0_without": each.cause.sigma0_without,
            "text": each.summary,
            "rivals": records([replace(each, cause=rival) for rival in each.cause.rivals]),
        }
        for each in found
    ]
