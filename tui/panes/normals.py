"""Pane 3: the normal equations N k + w = 0 as the papers write them, and the blocks reduced by earlier groups.

With each condition scaled by s to its display unit and Q divided by the reference variance σ², the pane shows
s N s / σ², s w and σ² k / s.
"""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Floats, Ints
from ...core.display import Display, letters, number
from ...core.reports.wording import condition_factors
from ..lines import ACCENT, CURSOR, QUIET, STRONG, Line, fitted
from ..scrolling import clamped
from ..state import State
from .pane import Pane
from .pattern import pattern

if TYPE_CHECKING:
    from ...core.methods.result import ConditionSolution, Result

_LARGE = 200
"""With more conditions than this, the pattern is shown first."""
_CELL = 7
"""The width of an entry like -0.123, with its gap."""
_ZERO = 1e-12
"""Entries are near 1, so a smaller one is only rounding."""


@dataclass(frozen=True)
class MatrixBlock:
    """The whole matrix (group 0), or a later group's reduced equations under a heading."""

    group: int
    rows: slice
    line: int
    """Where its first equation stands."""


class NormalsPane(Pane):
    TITLE = "3 Normal equations"
    SHORT_TITLE = "3 Normals"
    SUBJECT = "conditions"
    HINTS = "g r p G"

    def open(self, state: State) -> None:
        super().open(state)
        self.reduced = False
        """Whether the cursor is on the selected condition's reduced equation."""
        self._pattern: bool | None = None
        self._left, self._columns, self._followed = 0, 1, -1

    def version(self) -> object:
        return self.state.complete, self.state.display

    @property
    def shows_pattern(self) -> bool:
        solution = self.state.solution
        return self._pattern if self._pattern is not None else bool(solution and len(solution.conditions) > _LARGE)

    def switch_pattern(self) -> None:
        self._pattern = not self.shows_pattern

    def switch_reduced(self) -> None:
        assert self.state.solution
        self._pattern, self.reduced = False, not self.reduced
        if (
            self.reduced
            and self.state.solution.group[self.state.selected["conditions"]] == self.state.solution.group[0]
        ):
            self.state.select("conditions", self._blocks()[1].rows.start)

    def move(self, down: int, right: int = 0) -> None:
        if self.state.solution is None:
            return
        self._left += right * max(self._columns // 2, 1)
        if down:
            self._go(clamped(self._cursor() + down, self._count()), down)

    def point_at(self, line: int) -> None:
        if self.state.solution and not self.shows_pattern and 0 < line <= self.window.height:
            self._go(clamped(self.window.top + line - 1, self._count()), 1)

    def position(self) -> str:
        if self.state.solution is None:
            return ""
        count = len(self.state.solution.conditions)
        if self.shows_pattern:
            return f"{count:,} × {count:,} · p numbers"
        more = "‹ " * (self._left > 0) + "› " * (self._left + self._columns < count)
        return f"{more}Q divided by ({self._reference()[1]})²"

    def body(self, width: int, height: int) -> list[Line]:
        solution, selected = self.state.solution, self.state.selected["conditions"]
        if solution is None:
            return self.no_conditions(width)
        if self.shows_pattern:
            self.window.lay(0, 1)
            return pattern(self, solution, selected, self._right_side(self._blocks()[0], selected), width, height)
        count, cursor = len(solution.conditions), self._cursor()
        lines = self.window.lay(self._count(), height - 1, cursor)
        equations = [self._equation(line) for line in lines]
        ends = [self._right_side(block, row) if row >= block.rows.start else ("", "") for block, row in equations]
        label = len(letters(count - 1)) + 2
        w, k = (max(len(end[side]) for end in ends) + 2 for side in range(2))
        if 0 < label + count * _CELL + w + k - width <= 3:
            # Narrower gaps are better than a last column out of sight.
            label, w, k = label - 1, w - 1, k - 1
        self._columns = min(max((width - label - w - k) // _CELL, 1), count)
        if selected != self._followed and not self._left <= selected < self._left + self._columns:
            self._left = selected - self._columns // 2
        self._followed, self._left = selected, clamped(self._left, count - self._columns + 1)
        columns = range(self._left, self._left + self._columns)
        cells = self.kept("cells", (lines, columns), lambda: self._cells(solution, equations, columns))
        heading = "".join(letters(column).rjust(_CELL) for column in columns)
        drawn = [[(f"{' ' * label}{heading}{'w':>{w}}{'k':>{k}}", STRONG)]]
        linked = self.state.marks("conditions")
        for line, (block, row), text, end in zip(lines, equations, cells, ends, strict=True):
            if row < block.rows.start:
                earlier = "group 1" if block.group == 1 else f"groups 1 to {block.group}"
                drawn.append([(f" reduced by {earlier}", QUIET)])
                continue
            style = ACCENT if row in linked else ""
            if row == selected:
                style += f" {CURSOR if self.active and line == cursor else STRONG}"
            mark = ">" if row == selected else "•" if row in linked else " "
            drawn.append(
                fitted([(f"{mark + letters(row):{label}}{text}{end[0]:>{w}}{end[1]:>{k}}", style)], width, style)
            )
        return drawn

    def _blocks(self) -> list[MatrixBlock]:
        assert self.state.solution
        count = len(self.state.solution.conditions)
        blocks, line = [MatrixBlock(0, slice(0, count), 0)], count
        for group, later in enumerate(self.state.solution.groups[1:], 1):
            blocks.append(MatrixBlock(group, later.rows, line + 1))
            line += 1 + later.rows.stop - later.rows.start
        return blocks

    def _count(self) -> int:
        last = self._blocks()[0 if self.shows_pattern else -1]
        return int(last.line + last.rows.stop - last.rows.start)

    def _equation(self, line: int) -> tuple[MatrixBlock, int]:
        """The block and the condition on a line. A heading gives the row before its block's first."""
        blocks = self._blocks()
        block = blocks[bisect_right([block.line - 1 for block in blocks], line) - 1]
        return block, block.rows.start + line - block.line

    def _cursor(self) -> int:
        row: int = self.state.selected["conditions"]
        for block in self._blocks()[1:] if self.reduced and not self.shows_pattern else []:
            if block.rows.start <= row < block.rows.stop:
                return int(block.line + row - block.rows.start)
        return row

    def _go(self, line: int, direction: int) -> None:
        block, row = self._equation(line)
        if row < block.rows.start:
            block, row = self._equation(line + (1 if direction > 0 else -1))
        self.reduced = block.group > 0
        self.state.select("conditions", int(row))

    def _reference(self) -> tuple[float, str]:
        result = self.state.complete
        assert result
        return self.kept("reference", None, lambda: reference_sigma(result, self.state.display))

    def _factors(self) -> Floats:
        solution = self.state.solution
        assert solution
        return self.kept("factors", None, lambda: condition_factors(solution.conditions, self.state.display))

    def _right_side(self, block: MatrixBlock, row: int) -> tuple[str, str]:
        solution, factor = self.state.solution, self._factors()[row]
        assert solution
        misclosures = solution.groups[block.group].reduced_misclosure if block.group else solution.conditions.misclosure
        correlate = solution.correlate[row] * self._reference()[0] ** 2 / factor
        return number(misclosures[row - block.rows.start] * factor, 1, True), number(correlate, 3, True)

    def _cells(
        self, solution: ConditionSolution, equations: list[tuple[MatrixBlock, int]], columns: range
    ) -> list[str]:
        texts = {}
        for block in self._blocks():
            rows = np.array([row for own, row in equations if own == block and row >= block.rows.start], np.int64)
            shared = np.arange(max(columns.start, block.rows.start), min(columns.stop, block.rows.stop))
            if not len(rows) or not len(shared):
                continue
            values = solution.reduced_normals(rows, shared) if block.group else _window(solution, rows, shared)
            values = values * np.outer(self._factors()[rows], self._factors()[shared]) / self._reference()[0] ** 2
            for row, entries in zip(rows.tolist(), values.tolist(), strict=True):
                texts[block.group, row] = " " * _CELL * (shared[0] - columns.start) + "".join(map(_entry, entries))
        return [texts.get((block.group, row), "").ljust(_CELL * len(columns)) for block, row in equations]


def reference_sigma(result: Result, display: Display) -> tuple[float, str]:
    """The middle sigma of the angles, or else of the lengths, in its display unit and in words."""
    observations = result.network.observations
    weighted = result.used & ~observations.fixed
    angles = bool((weighted & observations.angular).any())
    sigmas = np.sort(observations.sigma[weighted & (observations.angular == angles)])
    middle = sigmas[len(sigmas) // 2] * display.small_factor("angle" if angles else "length") if len(sigmas) else 1.0
    # Rounded, so that the stated number is exactly the one that divides.
    sigma, unit = float(f"{middle:.5g}"), display.small_unit("angle" if angles else "length")
    return sigma, f"{np.format_float_positional(sigma, trim='-')}{'' if unit == chr(34) else ' '}{unit}"


def _window(solution: ConditionSolution, rows: Ints, columns: Ints) -> Floats:
    """A part of B Q Bᵀ. The whole may be dense and too large to form."""
    coefficients = solution.conditions.coefficients
    window: Floats = (coefficients[rows] @ solution.covariance @ coefficients[columns].T).toarray()
    return window


def _entry(value: float) -> str:
    """An entry with as many of three decimals as its cell has room for."""
    if abs(value) < _ZERO:
        return "·".rjust(_CELL)
    texts = [number(value, decimals) for decimals in (3, 2, 1, 0)] + [
        f"{value:.0e}".replace("e+0", "e").replace("+", "")
    ]
    return next((text for text in texts if len(text) < _CELL), texts[-1]).rjust(_CELL)
