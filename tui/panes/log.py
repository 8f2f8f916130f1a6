"""Pane 4: what the adjustment did, its warnings and notes, the groupings tried, and the edits with their effects."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...core.display import Display, count, number
from ...core.notices import Level
from ..lines import BAD, QUIET, STRONG, WARNING, Line, Span
from ..state import State
from ..wording import reworded
from .observations import part_name
from .pane import Pane

if TYPE_CHECKING:
    from ...core.methods.result import ConditionSolution, Result

_FEW = 6
"""Longer lists of reduced misclosures are left to the normal equations."""
_AGREEMENT = 1e-3
"""In sigmas. Methods whose residuals differ by less agree in every digit shown."""


class LogPane(Pane):
    TITLE = "4 Iteration log"
    SHORT_TITLE = "4 Log"
    HINTS = "t g m R u"

    def body(self, width: int, height: int) -> list[Line]:
        def make() -> list[Line]:
            return [line for text, style in _entries(self.state) for line in self.prose(text, width, style, indent=2)]

        lines = self.kept("lines", width, make)
        return [lines[line] for line in self.window.lay(len(lines), height)]


def _entries(state: State) -> Iterator[Span]:
    result = state.complete
    if state.stale:
        yield state.stale, BAD
    if result:
        yield from _method(result, state.display)
        yield from () if result.network.is_design else _trials(state, result)
    yield from _notices(state, "warning", WARNING)
    if state.steps:
        yield "edits, the latest first", STRONG
        for step in reversed(state.steps):
            yield f"  {step.text}", ""
            if step.effect:
                yield f"    {step.effect}", QUIET
    yield from _notices(state, "note", QUIET)
    if result and result.iterations:
        yield f"{'iteration':9} {'largest step':>14} {'vᵀPv':>14}", STRONG
        for place, iteration in enumerate(result.iterations, 1):
            moved = f"{iteration.largest_step * state.display.factor('length'):.1e} {state.display.length_unit}"
            yield f"{place:9} {moved:>14} {number(iteration.weighted_squares, 3):>14}", ""
    if result:
        yield from ((f"  {reworded(words, result.network)}", "") for words in result.log)
        yield f"datum, defect {result.defect}", STRONG
        yield from ((f"  {reworded(words, result.network)}", "") for words in result.datum)


def _notices(state: State, level: Level, style: str) -> Iterator[Span]:
    if notices := state.notices(level):
        yield count(len(notices), level), f"{STRONG} {style}"
        yield from ((f"  {notice.text}", style) for notice in notices)


def _method(result: Result, display: Display) -> Iterator[Span]:
    options = result.options
    yield f"grouping: {options.grouping}" if options.method == "conditions" else f"method: {options.method}", STRONG
    if result.by_conditions:
        yield from _groups(result.by_conditions, display)
    if result.network.is_design:
        return
    yield f"  converged in {count(len(result.iterations), 'iteration')} · vᵀPv {number(result.weighted_squares, 3)}", ""
    if result.agreement is not None and result.agreement < _AGREEMENT:
        yield f"  agrees with the adjustment by coordinates to {result.agreement:.0e} σ", ""
    elif result.agreement is not None:
        yield f"  differs from the adjustment by coordinates by up to {number(result.agreement, 3)} σ", WARNING


def _groups(solution: ConditionSolution, display: Display) -> Iterator[Span]:
    total = sum(group.weighted_squares for group in solution.groups)
    for place, group in enumerate(solution.groups, 1):
        yield f"  group {place}: {group.title}", ""
        if math.isnan(total):
            continue
        if place > 1 and len(group.reduced_misclosure) <= _FEW:
            pairs = zip(group.reduced_misclosure, solution.conditions.dimension[group.rows], strict=True)
            yield f"    reduced misclosures {', '.join(display.small(w, unit, signed=True) for w, unit in pairs)}", ""
        if len(solution.groups) > 1:
            share = f", {group.weighted_squares / total:.0%}" if total > 0 else ""
            yield f"    {part_name(place)} gives {number(group.weighted_squares, 3)} of vᵀPv{share}", QUIET


def _trials(state: State, result: Result) -> Iterator[Span]:
    if len(state.trials) < 2:
        return
    sigma, first = result.network.observations.sigma, next(iter(state.trials.values()))
    yield "groupings tried", STRONG
    yield f"  {'':10} {'fill':>9} {'ms':>7} {'Δv/σ':>6} sizes", QUIET
    for name, trial in state.trials.items():
        difference = "" if trial is first else f"{np.nanmax(abs(trial.residual - first.residual) / sigma):.0e}"
        sizes = "+".join(map(str, trial.sizes))
        yield f"  {name:10} {trial.fill:9,} {trial.seconds * 1e3:7.1f} {difference:>6} {sizes}", ""
    if any(name.endswith("*") for name in state.trials):
        yield "  * with conditions that you moved", QUIET
