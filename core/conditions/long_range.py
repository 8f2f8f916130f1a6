"""Conditions that reach far: ties between distant fixed points, long diagonals, and rings round a hole.

Such a condition is first known as forces spread over the whole network. Making the lightly loaded bars ever more
yielding draws the forces into a narrow chain (iteratively reweighted least squares), which is then solved exactly.
"""

import numpy as np

from ..arrays import Floats, Ints, distinct
from .batch import Batch
from .forces import balanced
from .survey import Survey
from .virtual_work import batches, circuits

_ROUNDS = 12
_DENSE = 1500
"""So many bars are few enough for a dense factorisation."""


def narrowed(survey: Survey, spread: Floats) -> list[Batch]:
    """Candidates that are not orthogonal to `spread`, a set of forces in balance."""
    rows = np.flatnonzero(survey.active)
    forces = spread[rows] / (spread @ spread)
    for _ in range(_ROUNDS):
        load = abs(forces) / abs(forces).max()
        for least in (3e-2, 3e-3, 1e-4, 1e-6, -1):
            kept = load > least
            trial = _least_strain(survey, rows[kept], np.maximum(load[kept], 1e-5) ** 1.5, spread[rows[kept]])
            if trial is not None and abs(trial).sum() < 1.2 * abs(forces).sum():
                break
        else:
            break
        settled = kept.all() and abs(trial).sum() > 0.99 * abs(forces).sum()
        rows, forces = rows[kept], trial
        if settled or len(rows) < 60:
            break
    load = np.maximum(abs(forces) / abs(forces).max(), 1e-4)
    found = circuits(survey, rows, load) if len(rows) <= _DENSE else []
    return batches(survey, [*found, (rows, forces)])


def _least_strain(survey: Survey, rows: Ints, stiffness: Floats, spread: Floats) -> Floats | None:
    """The forces in these bars that do the work 1 against `spread` with the least strain; None if none can."""
    design = survey.design[rows]
    columns = distinct(design.indices)
    design = design[:, columns]
    unknowns = survey.fit.unknowns
    forces = balanced(design, unknowns.layout[unknowns.point[columns]], stiffness, stiffness * spread)
    return None if forces is None else forces / (forces @ spread)
