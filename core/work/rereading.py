"""Reading the same files again with other options, and keeping the edits that still fit."""

from dataclasses import replace

import numpy as np

from ..arrays import Ints
from ..model import Network
from ..model.edits import Edit, FixPoints, RowEdit, SetValues
from ..model.kinds import DISTANCE
from ..settings import ADJUSTING
from .journal import entry_of, gives_new_id
from .marks import find_marked, marks_of
from .project import Project
from .recovery import Recovery


def with_edits_of(old: Project, new: Project) -> Recovery:
    """Another reading of a project's files, with that project's way of adjusting and its edits."""
    recovery = Recovery(new.begun_with({name: getattr(old.options, name) for name in ADJUSTING}))
    for place, step in enumerate(old.steps):
        if isinstance(step.change, Edit):
            before, now = old.rewound(place).network, recovery.project.network
            entry = entry_of(old, place)
            if (edit := _fitted(step.change, before, now)) is None or gives_new_id(edit, now) != entry.new_id:
                recovery.missed.append(step.text)
            elif recovery.replay(replace(entry, change=edit)) and _size(edit) < _size(step.change):
                recovery.missed.append(f"part of {step.text}")
    return recovery


def _size(edit: Edit) -> int:
    return len(edit.rows) if isinstance(edit, RowEdit) else 0


def _fitted(edit: Edit, before: Network, now: Network) -> Edit | None:
    """The edit for the new reading's rows. A value or a fixed place does not fit where the file's is read otherwise."""
    if isinstance(edit, FixPoints):
        return edit if all(_same_place(name, before, now) for name in edit.ids) else None
    if not isinstance(edit, RowEdit):
        return edit
    old = np.array(edit.rows)
    new = _same_rows(before, old, now)
    fits = new >= 0
    if isinstance(edit, SetValues):
        one, other = before.observations, now.observations
        fits &= (one.kind[old] == other.kind[new]) & (one.value[old] == other.value[new])
    return edit.renumbered(np.where(fits, new, -1)) if fits.any() else None


def _same_rows(before: Network, rows: Ints, now: Network) -> Ints:
    """A slope distance is the same observation once it is reduced to the plane."""
    before, now = (
        replace(each, observations=each.observations.changed(each.observations.is_distance, kind=DISTANCE))
        for each in (before, now)
    )
    return find_marked(now, marks_of(before, rows), by_value=False)


def _same_place(name: str, before: Network, now: Network) -> bool:
    if name not in now.points.index:
        return False
    old, new = (each.points.xyz[each.points.index[name]] for each in (before, now))
    return not (abs(old - new) > 0).any()
