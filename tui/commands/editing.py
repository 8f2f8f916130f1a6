"""Edits of observations and points."""

import re
from collections.abc import Callable

import numpy as np

from ...core.arrays import Ints
from ...core.display import count
from ...core.errors import InputError, Problem
from ...core.model import Network, edits
from ...core.units import parse_value
from ..dialogs.prompt import Prompt
from ..state import LogEntry, State
from ..workbench import Workbench


def changed(bench: Workbench, text: str) -> None:
    """The work has taken a new step."""
    bench.record()
    adjust_after(bench, text)


def adjust_after(bench: Workbench, text: str, afresh: bool = False) -> None:
    """Say what has changed, and adjust again."""
    assert bench.live
    state, desk = bench.state, bench.desk
    text = text[:1].upper() + text[1:]
    state.steps.append(step := LogEntry(text))
    desk.observations.marked, desk.points.marked, desk.conditions.marked, desk.setups.marked = {}, {}, {}, {}
    bench.say(text)
    bench.live.request(step, afresh)


def apply(bench: Workbench, edit: edits.Edit) -> None:
    text = bench.state.work.apply(edit)
    if bench.state.work.network is bench.state.network:
        bench.say("That changes nothing.")
    else:
        changed(bench, text)


def fix(bench: Workbench) -> None:
    state = bench.state
    if state.lead == "points":
        points = chosen_points(bench)
        # A point is fixed where the adjustment puts it, if the file gives it no place.
        apply(bench, edits.toggle_points(state.network, points, state.aligned.xyz if state.aligned else None))
    else:
        apply(bench, edits.toggle_fixed(state.network, chosen_rows(bench)))


def exclude(bench: Workbench) -> None:
    apply(bench, edits.toggle_used(bench.state.network, chosen_rows(bench)))


def reweight(bench: Workbench) -> None:
    rows, network = chosen_rows(bench), bench.state.network
    now = bench.state.display.small_with_unit(
        network.observations.sigma[rows[0]], network.observations.dimension(rows[0])
    )
    title = f"Sigma of {named(network, rows)}" + f", now {now}" * (len(rows) == 1)
    ask(bench, title, edits.WEIGHT_HINT, lambda text: edits.reweight(network, rows, text))


def edit_value(bench: Workbench) -> None:
    state, network = bench.state, bench.state.network
    if state.lead == "points":
        point = only(chosen_points(bench))
        given = network.points.xyz[point]
        offer = " ".join(state.display.value(value, "length") for value in given if np.isfinite(value))
        title = f"Coordinates of {network.points.ids[point]}"
        advice = f"east north [height], in {state.display.length_unit}"
        ask(bench, title, advice, lambda text: edits.move_point(network, point, text), offer)
        return
    rows = chosen_rows(bench)
    dimension = network.observations.dimension(only(rows))
    offer = state.display.value(network.observations.value[rows[0]], dimension)
    advice = f"In {state.display.unit(dimension)}, unless you type a unit. An arrow or backspace keeps the old digits."
    ask(bench, f"Value of {named(network, rows)}", advice, lambda text: edits.set_value(network, rows, text), offer)


def add_observation(bench: Workbench) -> None:
    def accept(text: str) -> None:
        apply(bench, edits.add_observation(bench.state.network, text))
        bench.desk.activate("observations")
        bench.desk.observations.reveal(len(bench.state.network.observations) - 1)

    bench.show(Prompt("Add an observation", edits.OBSERVATION_HINT, accept))


def add_point(bench: Workbench) -> None:
    def accept(text: str) -> None:
        apply(bench, edits.add_point(bench.state.network, text))
        bench.desk.activate("points")
        bench.desk.points.reveal(len(bench.state.network.points) - 1)

    bench.show(Prompt("Add a point", edits.POINT_HINT, accept))


def delete_observations(bench: Workbench) -> None:
    apply(bench, edits.DeleteObservations(chosen_rows(bench)))


def delete_points(bench: Workbench) -> None:
    apply(bench, edits.DeletePoints(tuple(bench.state.network.names(chosen_points(bench)))))


def add_centring(bench: Workbench) -> None:
    unit = bench.state.display.small_unit("length")

    def make(text: str) -> edits.Edit:
        from ...core.analysis.review import centring

        words = re.sub(r" +(?=[a-zA-Z])", "", text).replace(", ", " ").split()
        try:
            sizes = [parse_value(word, "length", unit) for word in words]
        except ValueError as error:
            raise InputError(Problem(str(error))) from None
        if len(sizes) > 2:
            raise InputError(Problem("That is more than two lengths", "Type the instrument's and the target's"))
        return centring(bench.state.network, sizes[0], sizes[-1], bench.state.xyz)

    advice = f"Of the instrument, then of the target, in {unit}. One number is taken for both."
    bench.when_adjusted(lambda: ask(bench, "Centring errors", advice, make))


def ask(bench: Workbench, title: str, advice: str, make: Callable[[str], edits.Edit], offer: str = "") -> None:
    # The offer is rounded, so accepting it as it stands must not change the value.
    bench.show(Prompt(title, advice, lambda text: None if text == offer else apply(bench, make(text)), offer))


def chosen_rows(bench: Workbench) -> Ints:
    """The observations that an edit acts on."""
    if bench.state.lead == "setups":
        return bench.state.setups.members(_some(bench.desk.setups.chosen(), "set-up"))
    if bench.state.lead == "points":
        raise InputError(Problem("This acts on observations", "Press 1 for their table"))
    return _some(bench.desk.observations.chosen(), "observation")


def chosen_points(bench: Workbench) -> Ints:
    return _some(bench.desk.points.chosen(), "point")


def _some(rows: Ints, noun: str) -> Ints:
    if not len(rows):
        raise InputError(Problem(f"No {noun} is selected"))
    return rows


def only(rows: Ints) -> int:
    if len(rows) > 1:
        raise InputError(Problem("This acts on one row at a time", "Esc clears the marks"))
    return int(rows[0])


def setup_name(state: State, row: int) -> str:
    """A row of the pane of set-ups for a title: `set-up 3 at A`, or `sight A-B`."""
    rows, ids = state.setups, state.network.points.ids
    station = ids[rows.station[row]]
    return (
        f"set-up {rows.number[row]} at {station}" if rows.is_setup[row] else f"sight {station}-{ids[rows.target[row]]}"
    )


def named(network: Network, rows: Ints) -> str:
    return network.describe(int(rows[0])) if len(rows) == 1 else count(len(rows), "observation")
