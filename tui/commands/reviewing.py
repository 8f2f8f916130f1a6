"""Find what is wrong: suspects and their slips, control that has moved, sigmas that are off."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from ..dialogs.menu import Choice, Menu
from ..dialogs.page import Page
from ..lines import BAD, KEY, QUIET, Span, wrapped
from ..workbench import Workbench
from .editing import apply

if TYPE_CHECKING:
    from ...core.analysis.quality.assessment import Suspect
    from ...core.analysis.review import Components, ControlCheck, Explanation
    from ...core.methods.result import Result


def next_suspect(bench: Workbench, step: int = 1) -> None:
    state, suspects = bench.state, bench.state.suspects
    if not suspects:
        bench.say("There are no suspects." + _why_it_fails(state.complete))
        return
    rows = [suspect.row for suspect in suspects]
    place = (rows.index(state.explained) + step if state.explained in rows else min(step, 0)) % len(rows)
    suspect = suspects[place]

    def tell(explanation: Explanation) -> None:
        if bench.desk.active != "map" or bench.desk.is_single(bench.size):
            bench.desk.activate("observations")
        bench.desk.observations.reveal(suspect.row)
        state.explained = suspect.row
        if len(explanation.failing):
            state.selected["conditions"] = int(explanation.failing[0])
        offers = ["x exclude", *["c correct"] * bool(explanation.slips), *["n next"] * (len(rows) > 1), "enter detail"]
        heading = " · ".join([f"Suspect {place + 1} of {len(rows)}", *offers])
        bench.say(heading, KEY, *_condensed(explanation.lines(state.display)), stays=True, row=suspect.row)

    bench.wait_for("Explaining", partial(explanation_of, bench, suspect), tell)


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
    suspect = selected_suspect(bench)
    if suspect is None:
        bench.say("The selected observation is no suspect. Press n for the next one.")
        return

    def offer(explanation: Explanation) -> None:
        slips = enumerate(explanation.slips, 1)
        choices = [Choice(slip.text, partial(apply, bench, slip.edit), key=str(number)) for number, slip in slips]
        if choices:
            bench.show(Menu(f"Correct {bench.state.network.describe(suspect.row)}", choices))
        else:
            bench.say("None of the usual slips fits. Press e to type a value, or x to exclude it.")

    bench.wait_for("Explaining", partial(explanation_of, bench, suspect), offer)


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
