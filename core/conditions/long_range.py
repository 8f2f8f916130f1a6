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

_ROUNDS = 10
_IDLE = (3e-2, 3e-3, 1e-4, 1e-6, -1)
"""Bars with less than this part of the largest force are taken out, if the rest can do without them."""
_DENSE = 1500
"""So many bars are few enough for a dense factorisation."""


def narrowed(survey: Survey, spread: Floats) -> list[Batch]:
    """Candidates that are not orthogonal to `spread`, a set of forces in balance."""
    rows = np.flatnonzero(survey.active)
    forces = spread[rows] / (spread @ spread)
    first = 0
    for _ in range(_ROUNDS):
        load = abs(forces) / abs(forces).max()
        for level in range(first, len(_IDLE)):
            kept = load > _IDLE[level]
            trial = _least_strain(survey, rows[kept], np.maximum(load[kept], 1e-5) ** 1.5, spread[rows[kept]])
            if trial is not None and abs(trial).sum() < 1.5 * abs(forces).sum():
                break
        else:
            break
        settled = len(rows) <= _DENSE and kept.mean() > 0.9
        rows, forces, first = rows[kept], trial, max(level - 1, 0)
        if settled:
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
