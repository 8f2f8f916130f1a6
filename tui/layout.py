"""Which panes show where, for a size of terminal."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from textual.geometry import Region, Size

_TABLES = {"observations": 56, "conditions": 44}
_PLAN = {"points": 56, "map": 44}
_GRID = Size(120, 36)
"""The smallest terminal in which four panes each show their main columns and a dozen rows."""
_THREE_BELOW, _THREE_ABREAST = 150, 190
"""The columns from which the lower row, and then both rows, hold three panes."""
_THREE_ROWS = 54
"""The lines from which there are three rows of panes."""


def is_grid(terminal: Size) -> bool:
    return terminal.width >= _GRID.width and terminal.height >= _GRID.height


def rows_of_panes(terminal: Size, lower: Sequence[str]) -> list[dict[str, int]]:
    """Rows of panes with their shares of the width. `lower` has the chosen panes below the tables, the latest first."""
    # The set-ups and the normal equations share one place.
    shared = next(name for name in lower if name in ("normals", "setups"))
    if terminal.width >= _THREE_ABREAST:
        return [{"observations": 38, "conditions": 29, "map": 33}, {shared: 38, "log": 29, "points": 33}]
    if terminal.height >= _THREE_ROWS:
        return [_TABLES, {shared: 56, "log": 44}, _PLAN]
    if lower[0] == "setups" or list(lower[:2]) == ["map", "setups"]:
        return [_TABLES, {"setups": 56, "map": 44}]
    if lower[0] == "points" or (lower[0] == "map" and terminal.width < _THREE_BELOW):
        return [_TABLES, _PLAN]
    return [_TABLES, {shared: 56, "log": 44} if terminal.width < _THREE_BELOW else {shared: 38, "log": 29, "map": 33}]


def arrange(rows: list[dict[str, int]], area: Region, spare: int) -> dict[str, Region]:
    """The panes' regions. The last row gives up `spare` lines to a message, so that the others stay still."""
    tops = [area.y + area.height * row // len(rows) for row in range(len(rows))] + [area.bottom - spare]
    regions = {}
    for shares, (top, bottom) in zip(rows, pairwise(tops), strict=True):
        edges = [area.x + area.width * share // 100 for share in accumulate(shares.values(), initial=0)]
        for name, (left, right) in zip(shares, pairwise(edges), strict=True):
            regions[name] = Region(left, top, right - left, max(bottom - top, 0))
    return regions
