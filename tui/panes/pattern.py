"""An overview of a large normal matrix: where it has entries, and where its groups meet."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ...core.display import letters
from ..canvas import Canvas, Viewport
from ..lines import ACCENT, QUIET, STRONG, WARNING, Line, from_rich
from .pane import Pane

if TYPE_CHECKING:
    from ...core.methods.result import ConditionSolution


def pattern(
    pane: Pane, solution: ConditionSolution, selected: int, ends: tuple[str, str], width: int, height: int
) -> list[Line]:
    rows = max(min(height, (width - 30) // 2), 1)
    count = len(solution.conditions)
    picture = pane.kept("pattern", rows, lambda: _picture(solution, rows, pane.ascii))
    legend = pane.prose(f"the factors hold {solution.fill:,} numbers", width - 2 * rows - 2)
    for number, group in enumerate(solution.groups, 1):
        legend += pane.prose(f"group {number}: {group.title}", width - 2 * rows - 2, "", indent=2)
    legend += [[], [(f" > row {letters(selected)}, group {solution.group[selected]}", STRONG)]]
    legend.append([(f"   w {ends[0]}  k {ends[1]}", "")])
    starts = {
        group.rows.start * rows // count: str(n)[-1] for n, group in reversed(list(enumerate(solution.groups, 1)))
    }
    return [
        [
            (starts.get(row, " "), WARNING),
            (">" if row == selected * rows // count else " ", STRONG),
            *(picture[row] if row < rows else [(" " * 2 * rows, "")]),
            *(legend[row] if row < len(legend) else []),
        ]
        for row in range(height)
    ]


def _picture(solution: ConditionSolution, rows: int, ascii: bool) -> list[Line]:
    from scipy import sparse

    size, count = 4 * rows, len(solution.conditions)
    # The conditions of each row of dots are added up first, since the normals themselves may be dense.
    steps = np.arange(most := max(size, count))
    merge = sparse.csr_array((np.ones(most), (steps * size // most, steps * count // most)), shape=(size, count))
    merged = merge @ abs(solution.conditions.coefficients)
    filled = (merged @ abs(solution.covariance) @ merged.T).toarray() > 0
    canvas = Canvas(Viewport(2 * rows, rows, size / 2, -size / 2), ascii)
    down, right = np.nonzero(filled)
    canvas.dots(np.column_stack([right + 0.5, -down - 0.5]), ACCENT)
    for edge, style in [(0.5, QUIET), (size - 0.5, QUIET)] + [
        (g.rows.start * size / count, WARNING) for g in solution.groups[1:]
    ]:
        canvas.lines(np.array([[edge, 0], [0, -edge]]), np.array([[edge, -size], [size, -edge]]), style, dashed=True)
    return from_rich(canvas.render())
