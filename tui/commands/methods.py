"""How to adjust: method, grouping, conditions, robustness, and the angle unit."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from ...core.display import letters
from ...core.errors import InputError, Problem
from ...core.settings import SETTINGS
from ..dialogs.menu import Choice, Menu
from ..workbench import Workbench
from .settings import change

if TYPE_CHECKING:
    from ...core.methods.result import ConditionSolution


def next_grouping(bench: Workbench) -> None:
    options = bench.state.work.options
    if options.method != "conditions":
        raise InputError(Problem("Only the adjustment by conditions has groupings", "Press m to change the method"))
    change(
        bench,
        grouping=_after(options.grouping, SETTINGS["grouping"].choices),
        **({"groups": ()} if options.groups else {}),
    )


def next_method(bench: Workbench) -> None:
    change(bench, method=_after(bench.state.work.options.method, SETTINGS["method"].choices))


def switch_conditions(bench: Workbench) -> None:
    change(bench, conditions=_after(bench.state.work.options.conditions, SETTINGS["conditions"].choices))


def switch_robust(bench: Workbench) -> None:
    change(bench, robust=not bench.state.work.options.robust)


def next_angle_unit(bench: Workbench) -> None:
    change(bench, angle_unit=_after(bench.state.network.angle_unit, SETTINGS["angle_unit"].choices))


def move_condition(bench: Workbench) -> None:
    solution, row = selected_condition(bench)
    moved = dict(bench.state.work.options.groups)
    rows = bench.desk.conditions.chosen().tolist()

    def move(group: int) -> None:
        change(bench, groups=tuple((moved | {solution.conditions.key(row): group for row in rows}).items()))

    titles = [group.title for group in solution.groups] + ["a new one"]
    choices = [Choice(f"group {n}", partial(move, n), title, str(n)) for n, title in enumerate(titles, 1)]
    what = f"condition {letters(rows[0])}" if len(rows) == 1 else f"{len(rows)} conditions"
    bench.show(Menu(f"Move {what} to", choices, cursor=int(solution.group[row]) % max(len(solution.groups), 2)))


def choose_cut(bench: Workbench) -> None:
    solution, row = selected_condition(bench)
    conditions, network = solution.conditions, bench.state.network
    if conditions.cut[row] < 0:
        cause = f"Condition {letters(row)} is a {conditions.figure[row]}, in which nothing is cut"
        raise InputError(Problem(cause, "Press V for conditions by virtual work"))

    def cut(observation: int) -> None:
        change(bench, cuts=tuple((dict(bench.state.work.options.cuts) | {conditions.key(row): observation}).items()))

    rows, forces = (values.tolist() for values in conditions.terms(row))
    choices = [
        Choice(network.describe(n), partial(cut, n), f"{force:+.4g}") for n, force in zip(rows, forces, strict=True)
    ]
    bench.show(Menu(f"Cut condition {letters(row)} at", choices, cursor=rows.index(conditions.cut[row])))


def selected_condition(bench: Workbench) -> tuple[ConditionSolution, int]:
    pane = bench.desk.conditions
    if bench.state.solution is None or pane.cursor() is None or (pane is bench.desk.pane and pane.selected_closure()):
        raise InputError(Problem("No condition is selected"))
    return bench.state.solution, bench.state.selected["conditions"]


def _after(value: str, choices: Sequence[str]) -> str:
    return choices[(choices.index(value) + 1) % len(choices)]
