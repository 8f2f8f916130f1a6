"""Conditions that reach far: ties between distant fixed points, long diagonals, and rings round a hole.

Such a condition is first known as forces spread over the whole network. Making the lightly loaded bars ever more
yielding draws the forces into a narrow chain (iteratively reweighted least squares), which is then solved exactly.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from ...arrays import Floats, Ints, distinct
from ..batch import Batch
from ..forces import balanced
from ..geometry import Geometry
from .virtual_work import batches, circuits

_ANCHORS, _ROUNDS = 4, 10
_IDLE = (3e-2, 3e-3, 1e-4, 1e-6, -1)
"""Bars with less than this part of the largest force are taken out, if the rest can do without them."""
_DENSE = 1500
"""So many bars are few enough for a dense factorisation."""


def candidates(geometry: Geometry, spread: Floats) -> Iterator[list[Batch]]:
    """Conditions that are not orthogonal to `spread`, a set of forces in balance: the shorter ones first."""
    rows = _corridor(geometry, spread)
    if len(rows) and (forces := _least_strain(geometry, rows, np.ones(len(rows)), spread[rows])) is not None:
        yield _narrowed(geometry, spread, rows, forces)
    rows = np.flatnonzero(geometry.active)
    yield _narrowed(geometry, spread, rows, spread[rows] / (spread @ spread))


def _corridor(geometry: Geometry, spread: Floats) -> Ints:
    """The observations along the shortest paths between the fixed points that the forces pull on most."""
    fixed = geometry.network.points.fixed
    pull = abs((spread / geometry.norm) @ geometry.jacobian)[: fixed.size].reshape(-1, 3).sum(axis=1) * fixed.any(
        axis=1
    )
    anchors = np.argsort(-pull)[: min(_ANCHORS, np.count_nonzero(pull > 1e-6 * abs(spread).max()))]
    if len(anchors) < 2:
        return anchors[:0]
    _, before = csgraph.breadth_first_order(geometry.neighbours, anchors[0])
    path = np.zeros(geometry.count)
    for point in anchors:
        while point >= 0:
            path[point], point = 1, before[point]
    beside = np.append(path + geometry.neighbours @ path > 0, True)
    return np.flatnonzero(geometry.active & beside[geometry.observations.ends].all(axis=1))


def _narrowed(geometry: Geometry, spread: Floats, rows: Ints, forces: Floats) -> list[Batch]:
    first = 0
    for _ in range(_ROUNDS):
        load = abs(forces) / abs(forces).max()
        for level in range(first, len(_IDLE)):
            kept = load > _IDLE[level]
            trial = _least_strain(geometry, rows[kept], np.maximum(load[kept], 1e-5) ** 1.5, spread[rows[kept]])
            if trial is not None and abs(trial).sum() < 1.5 * abs(forces).sum():
                break
        else:
            break
        settled = len(rows) <= _DENSE and kept.mean() > 0.9
        rows, forces, first = rows[kept], trial, max(level - 1, 0)
        if settled:
            break
    load = np.maximum(abs(forces) / abs(forces).max(), 1e-4)
    found = circuits(geometry, rows, load) if len(rows) <= _DENSE else []
    return batches(geometry, [*found, (rows, forces)])


def _least_strain(geometry: Geometry, rows: Ints, stiffness: Floats, spread: Floats) -> Floats | None:
    """The forces in these bars that do the work 1 against `spread` with the least strain; None if none can."""
    design = geometry.design[rows]
    columns = distinct(design.indices)
    design = design[:, columns]
    unknowns = geometry.fit.unknowns
    forces = balanced(design, unknowns.layout[unknowns.point[columns]], stiffness, stiffness * spread)
    return None if forces is None else forces / (forces @ spread)
