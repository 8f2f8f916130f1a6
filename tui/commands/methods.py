"""How to adjust: method, grouping, conditions, robustness, and the angle unit."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, get_args

from ...core.display import letters
from ...core.errors import InputError, Problem
from ...core.settings import SETTINGS, AngleUnit
from ..dialogs.menu import Choice, Menu
from .editing import changed

if TYPE_CHECKING:
    from ...core.methods.result import ConditionSolution
    from ..app import Workbench


def next_grouping(app: Workbench) -> None:
    options = app.state.work.options
    if options.method != "conditions":
        raise InputError(Problem("Only the adjustment by conditions has groupings", "Press m to change the method"))
    _change(
        app,
        grouping=_after(options.grouping, SETTINGS["grouping"].choices),
        **({"groups": ()} if options.groups else {}),
    )


def next_method(app: Workbench) -> None:
    _change(app, method=_after(app.state.work.options.method, SETTINGS["method"].choices))


def switch_conditions(app: Workbench) -> None:
    _change(app, conditions=_after(app.state.work.options.conditions, SETTINGS["conditions"].choices))


def switch_robust(app: Workbench) -> None:
    _change(app, robust=not app.state.work.options.robust)


def next_angle_unit(app: Workbench) -> None:
    state = app.state
    unit = _after(state.network.angle_unit, get_args(AngleUnit))
    if state.work.options.method == "graphic":
        # Its log states the orientations in the display unit.
        _change(app, angle_unit=unit)
    else:
        app.say(state.work.change(angle_unit=unit).capitalize())
        state.touch()


def move_condition(app: Workbench) -> None:
    solution, row = selected_condition(app)
    moved = dict(app.state.work.options.groups)
    rows = app.desk.conditions.chosen().tolist()

    def move(group: int) -> None:
        _change(app, groups=tuple((moved | {solution.conditions.key(row): group for row in rows}).items()))

    titles = [group.title for group in solution.groups] + ["a new one"]
    choices = [Choice(f"group {n}", partial(move, n), title, str(n)) for n, title in enumerate(titles, 1)]
    what = f"condition {letters(rows[0])}" if len(rows) == 1 else f"{len(rows)} conditions"
    app.show(Menu(f"Move {what} to", choices, cursor=int(solution.group[row]) % max(len(solution.groups), 2)))


def choose_cut(app: Workbench) -> None:
    solution, row = selected_condition(app)
    conditions, network = solution.conditions, app.state.network
    if conditions.cut[row] < 0:
        cause = f"Condition {letters(row)} is a {conditions.figure[row]}, in which nothing is cut"
        raise InputError(Problem(cause, "Press V for conditions by virtual work"))

    def cut(observation: int) -> None:
        _change(app, cuts=tuple((dict(app.state.work.options.cuts) | {conditions.key(row): observation}).items()))

    rows, forces = (values.tolist() for values in conditions.terms(row))
    choices = [
        Choice(network.describe(n), partial(cut, n), f"{force:+.4g}") for n, force in zip(rows, forces, strict=True)
    ]
    app.show(Menu(f"Cut condition {letters(row)} at", choices, cursor=rows.index(conditions.cut[row])))


def selected_condition(app: Workbench) -> tuple[ConditionSolution, int]:
    if app.state.solution is None or app.desk.conditions.cursor() is None:
        raise InputError(Problem("No condition is selected"))
    return app.state.solution, app.state.selected["conditions"]


def _change(app: Workbench, **fields: Any) -> None:
    changed(app, app.state.work.change(**fields))


def _after(value: str, choices: Sequence[str]) -> str:
    return choices[(choices.index(value) + 1) % len(choices)]
