"""Corrections of what was booked: heights of instrument and target, and ids."""

from functools import partial
from typing import Literal

import numpy as np

from ...core.arrays import Ints
from ...core.display import count
from ...core.errors import InputError, Problem
from ...core.model import edits
from ..dialogs.menu import Choice, Menu
from ..dialogs.prompt import Prompt
from ..workbench import Workbench
from . import editing

End = Literal["station", "target", "back"]
_ENDS: dict[End, str] = {"station": "station", "target": "target", "back": "backsight"}


def edit(bench: Workbench) -> None:
    """Edit the number that the active table is about."""
    (_edit_height if bench.state.lead == "setups" else editing.edit_value)(bench)


def change_id(bench: Workbench) -> None:
    state = bench.state
    if state.lead == "points":
        _rename(bench)
        return
    rows = editing.chosen_rows(bench)
    ends: list[End] = list(_ENDS)
    if state.lead == "setups":
        ends.remove("target" if _setups_chosen(bench) else "station")
    choices: list[Choice] = []
    for end in ends:
        points = getattr(state.network.observations, end)[rows]
        # An end can be corrected where the rows agree on it.
        if len(booked := np.unique(points[points >= 0])) == 1:
            name = state.network.points.ids[booked[0]]
            ask = partial(_ask_for_id, bench, rows[points >= 0], end, name)
            choices.append(Choice(f"{_ENDS[end]} {name}", ask, key=str(len(choices) + 1)))
    if not choices:
        raise InputError(Problem("The marked rows have different points", "Esc clears the marks"))
    if len(choices) == 1:
        choices[0].act()
    else:
        bench.show(Menu("Which id was booked wrongly?", choices))


def _edit_height(bench: Workbench) -> None:
    state, rows = bench.state, editing.chosen_rows(bench)
    network, chosen = state.network, bench.desk.setups.chosen()
    of: Literal["instrument", "target"] = "instrument" if _setups_chosen(bench) else "target"
    heights = state.setups.column(lambda each: getattr(each, f"{of}_height"))[chosen]
    if np.isnan(heights).all():
        raise InputError(Problem(f"No {of} height applies: nothing here was measured in height"))
    offer = state.display.value(heights[0], "length") if (heights == heights[0]).all() else ""
    what = count(len(chosen), "set-up" if of == "instrument" else "sight")
    title = f"{of.capitalize()} height of {editing.setup_name(state, chosen[0]) if len(chosen) == 1 else what}"
    advice = f"In {state.display.length_unit}, unless you type a unit."
    editing.ask(bench, title, advice, lambda text: edits.set_height(network, rows, of, text), offer)


def _setups_chosen(bench: Workbench) -> bool:
    """Whether the chosen rows of the pane are set-ups rather than sights."""
    are_setups = bench.state.setups.is_setup[bench.desk.setups.chosen()]
    if are_setups.any() != are_setups.all():
        raise InputError(Problem("Both set-ups and sights are marked", "Mark one sort; Esc clears the marks"))
    return bool(are_setups.all())


def _ask_for_id(bench: Workbench, rows: Ints, end: End, booked: str) -> None:
    title = f"The {_ENDS[end]} of {editing.named(bench.state.network, rows)}"
    advice = f"An id that is new makes a new point. Other observations keep {booked}."
    editing.ask(bench, title, advice, lambda text: edits.set_point(rows, end, text), booked)


def _rename(bench: Workbench) -> None:
    network, point = bench.state.network, editing.only(editing.chosen_points(bench))
    old = network.points.ids[point]

    def rename(edit: edits.Edit, new: str) -> None:
        editing.apply(bench, edit)
        bench.desk.points.reveal(bench.state.network.points.index.get(new, point))

    def accept(new: str) -> None:
        edit = edits.rename_point(network, point, new)
        if new == old or new not in network.points.index:
            rename(edit, new)
            return
        edit.apply(network)  # What cannot be merged is refused before the question.
        choices = [
            Choice(f"Yes, {edit.describe(network)}", partial(rename, edit, new), key="y"),
            Choice("No, keep them apart", lambda: None, key="n"),
        ]
        gap = bench.state.xyz[point] - bench.state.xyz[network.points.index[new]]
        apart = f" They now lie {bench.state.display.length(np.nansum(gap**2) ** 0.5)} apart."
        text = f"There is a point {new} already, so {old} and {new} become one." + apart * bool(np.isfinite(gap).any())
        bench.show(Menu("Merge two points?", choices, text, cursor=1))

    bench.show(Prompt(f"Rename point {old}", "With the id of another point, the two become one.", accept, old))
