"""Edits of observations and points, and undoing them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import Ints
from ...core.display import count, number
from ...core.errors import InputError, Problem
from ...core.model import Network, edits
from ...core.units import parse_value
from ..dialogs.prompt import Prompt
from ..state import Step

if TYPE_CHECKING:
    from ..app import Workbench


def changed(app: Workbench, text: str) -> None:
    """The work has taken a step: say so, and adjust again."""
    assert app.live
    state, desk = app.state, app.desk
    text = text[:1].upper() + text[1:]
    state.steps.append(step := Step(text))
    desk.observations.marked, desk.points.marked, desk.conditions.marked = {}, {}, {}
    app.say(text)
    app.live.request(step)


def apply(app: Workbench, edit: edits.Edit) -> None:
    before = app.state.network
    text = app.state.work.apply(edit)
    if app.state.network is before:
        app.say("That changes nothing.")
    else:
        changed(app, text)


def fix(app: Workbench) -> None:
    state = app.state
    if state.lead == "points":
        points = _points(app)
        # A point is fixed where the adjustment puts it, if the file gives it no place.
        apply(app, edits.toggle_points(state.network, points, state.aligned.xyz if state.aligned else None))
    else:
        apply(app, edits.toggle_fixed(state.network, _rows(app)))


def exclude(app: Workbench) -> None:
    apply(app, edits.toggle_used(app.state.network, _rows(app)))


def reweight(app: Workbench) -> None:
    rows, network = _rows(app), app.state.network
    now = app.state.display.small_with_unit(
        network.observations.sigma[rows[0]], network.observations.dimension(rows[0])
    )
    title = f"Sigma of {_named(network, rows)}" + f", now {now}" * (len(rows) == 1)
    _ask(app, title, edits.WEIGHT_HINT, lambda text: edits.reweight(network, rows, text))


def edit_value(app: Workbench) -> None:
    state, network = app.state, app.state.network
    if state.lead == "points":
        point = int(_one(_points(app)))
        given = network.points.xyz[point]
        offer = " ".join(number(value, 4) for value in given if np.isfinite(value))
        title = f"Coordinates of {network.points.ids[point]}"
        _ask(app, title, "east north [height], in metres", lambda text: edits.move_point(network, point, text), offer)
        return
    rows = _rows(app)
    dimension = network.observations.dimension(_one(rows))
    offer = state.display.value(network.observations.value[rows[0]], dimension)
    advice = f"In {state.display.unit(dimension)}, unless you type a unit. An arrow or backspace keeps the old digits."
    _ask(app, f"Value of {_named(network, rows)}", advice, lambda text: edits.set_value(network, rows, text), offer)


def add_observation(app: Workbench) -> None:
    def accept(text: str) -> None:
        apply(app, edits.add_observation(app.state.network, text))
        app.desk.activate("observations")
        app.desk.observations.reveal(len(app.state.network.observations) - 1)

    app.show(Prompt("Add an observation", edits.OBSERVATION_HINT, accept))


def add_point(app: Workbench) -> None:
    def accept(text: str) -> None:
        apply(app, edits.add_point(app.state.network, text))
        app.desk.activate("points")
        app.desk.points.reveal(len(app.state.network.points) - 1)

    app.show(Prompt("Add a point", edits.POINT_HINT, accept))


def delete_observations(app: Workbench) -> None:
    apply(app, edits.DeleteObservations(_rows(app)))


def delete_points(app: Workbench) -> None:
    apply(app, edits.DeletePoints(tuple(app.state.network.names(_points(app)))))


def add_centring(app: Workbench) -> None:
    def make(text: str) -> edits.Edit:
        from ...core.analysis.review import centring

        words = text.replace(" mm", "mm").replace(", ", " ").split()
        try:
            sizes = [parse_value(word, "length", "mm") for word in words]
        except ValueError as error:
            raise InputError(Problem(str(error))) from None
        if len(sizes) > 2:
            raise InputError(Problem("That is more than two lengths", "Type the instrument's and the target's"))
        return centring(app.state.network, sizes[0], sizes[-1], app.state.xyz)

    advice = "Of the instrument, then of the target, in mm: 1 2. One number is taken for both."
    app.when_adjusted(lambda: _ask(app, "Centring errors", advice, make))


def undo(app: Workbench) -> None:
    _retrace(app, app.state.work.undo(), "undo")


def redo(app: Workbench) -> None:
    _retrace(app, app.state.work.redo(), "redo")


def _retrace(app: Workbench, text: str | None, verb: str) -> None:
    if text is None:
        app.say(f"There is nothing to {verb}.")
    else:
        changed(app, f"{verb}: {text}")


def _ask(app: Workbench, title: str, advice: str, make: Callable[[str], edits.Edit], offer: str = "") -> None:
    # The offer is rounded, so accepting it as it stands must not change the value.
    app.show(Prompt(title, advice, lambda text: None if text == offer else apply(app, make(text)), offer))


def _rows(app: Workbench) -> Ints:
    if app.state.lead == "points":
        raise InputError(Problem("This acts on observations", "Press 1 for their table"))
    return _some(app.desk.observations.chosen(), "observation")


def _points(app: Workbench) -> Ints:
    return _some(app.desk.points.chosen(), "point")


def _some(rows: Ints, noun: str) -> Ints:
    if not len(rows):
        raise InputError(Problem(f"No {noun} is selected"))
    return rows


def _one(rows: Ints) -> int:
    if len(rows) > 1:
        raise InputError(Problem("Values are edited one at a time", "Esc clears the marks"))
    return int(rows[0])


def _named(network: Network, rows: Ints) -> str:
    return network.describe(int(rows[0])) if len(rows) == 1 else count(len(rows), "observation")
