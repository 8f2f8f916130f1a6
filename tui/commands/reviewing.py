"""Find what is wrong: causes and their corrections, control that has moved, sigmas that are off."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..dialogs.menu import Choice, Menu
from ..dialogs.page import Page
from ..lines import BAD, KEY, QUIET, Span, wrapped
from ..workbench import Workbench
from .editing import apply

if TYPE_CHECKING:
    from ...core.analysis.quality.assessment import Suspect
    from ...core.analysis.review import Components, ControlCheck, Explanation
    from ...core.methods.result import Result

_MOST_CHOICES = 9
"""Each has a digit for its key."""


def next_suspect(bench: Workbench, step: int = 1) -> None:
    """Go to the next cause, at the observation that shows it best."""
    state = bench.state

    def tell(found: list[Explanation]) -> None:
        if not found:
            bench.say("There are no suspects." + _why_it_fails(state.complete))
            return
        place = (state.explained + step if state.explained >= 0 else min(step, 0)) % len(found)
        explanation, row = found[place], _worst_row(bench, found[place])
        if bench.desk.active != "map" or bench.desk.is_single(bench.size):
            bench.desk.activate("observations")
        bench.desk.observations.reveal(row)
        state.explained = place
        if len(explanation.failing):
            state.selected["conditions"] = int(explanation.failing[0])
        single = explanation.cause.sort == "observation"
        offers = [*["x exclude"] * single, "c correct", *["n next"] * (len(found) > 1), "enter detail"]
        heading = " · ".join([f"Cause {place + 1} of {len(found)}", *offers])
        bench.say(heading, KEY, *_condensed(explanation.lines(state.display)), stays=True, row=row)

    _with_causes(bench, tell)


def _with_causes(bench: Workbench, then: Callable[[list[Explanation]], None]) -> None:
    from ...core.analysis.review import explanations

    assert bench.state.complete
    bench.wait_for("Looking for causes", partial(explanations, bench.state.complete), then)


def _worst_row(bench: Workbench, explanation: Explanation) -> int:
    assert bench.state.quality
    rows = list(explanation.cause.rows)
    return rows[int(np.nan_to_num(abs(bench.state.quality.test[rows])).argmax())]


def _why_it_fails(result: Result | None) -> str:
    if result is None or result.sigma0 is None or (test := result.global_test) is None or test.passed:
        return ""
    side, fit = ("below", "better") if result.sigma0 < test.lower else ("above", "worse")
    return (
        f" σ0 is {side} its bounds: the measurements agree {fit} than their sigmas lead one to expect."
        " Press : for Variance components."
    )


def _condensed(lines: list[str]) -> list[Span]:
    """An explanation in few lines. Its list of conditions comes last, since that may be cut short."""
    items = [" ".join(line.split()) for line in lines if line.startswith(" ")]
    first, *rest = (line for line in lines if not line.startswith(" ") and not line.endswith(":"))
    listed = [f"{line} {'; '.join(items)}" for line in lines if line.endswith(":")]
    return [(first, BAD), *((line, "") for line in rest), *((line, QUIET) for line in listed)]


def correct(bench: Workbench) -> None:
    """Offer the corrections of the selected observation's cause, or else of the one that was explained last."""
    state = bench.state

    def offer(found: list[Explanation]) -> None:
        if not found:
            bench.say("No cause was found, so there is nothing to correct. Press e to type a value.")
            return
        last = found[max(state.explained, 0)]
        explanation = next((each for each in (last, *found) if state.selected["observations"] in each.cause.rows), last)
        numbered = enumerate(explanation.corrections[:_MOST_CHOICES], 1)
        choices = [Choice(text, partial(apply, bench, edit), key=str(number)) for number, (text, edit) in numbered]
        bench.show(Menu("Correct the cause", choices))

    _with_causes(bench, offer)


def selected_suspect(bench: Workbench) -> Suspect | None:
    return next(
        (suspect for suspect in bench.state.suspects if suspect.row == bench.state.selected["observations"]), None
    )


def explanation_of(bench: Workbench, suspect: Suspect) -> Explanation:
    from ...core.analysis.review import explain

    assert bench.state.complete
    return explain(bench.state.complete, suspect)


def test_control(bench: Workbench) -> None:
    from ...core.analysis.review import check_control

    def show(check: ControlCheck) -> None:
        if moved := [freed.point for freed in check.points if freed.moved]:
            bench.desk.activate("points")
            bench.desk.points.reveal(moved[0])
        offers = {"f": ("free what has moved", partial(apply, bench, check.edit))} if check.edit else {}
        text = "\n".join(check.lines(bench.state.display))
        bench.show(Page("Fixed points, each freed in turn", partial(wrapped, text, indent=2), offers))

    assert bench.state.complete
    bench.wait_for("Testing the fixed points", partial(check_control, bench.state.complete), show)


def estimate_variances(bench: Workbench) -> None:
    from ...core.analysis.review import variance_components

    def show(components: Components) -> None:
        offers = {"y": ("apply them", partial(apply, bench, components.edit))} if components.edit else {}
        bench.show(Page("Variance components", partial(wrapped, "\n".join(components.lines()), indent=2), offers))

    assert bench.state.complete
    bench.wait_for("Estimating variances", partial(variance_components, bench.state.complete), show)
