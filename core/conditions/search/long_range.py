"""Finds the conditions that reach far: ties between distant fixed points, long diagonals, and rings round a hole.

The complement gives such a condition as forces spread over the whole network. Each round lowers the stiffness of the
lightly loaded bars and takes out the idle ones (iteratively reweighted least squares), until a narrow chain is left.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from ...arrays import Floats, Ints, distinct
from ..batch import Batch
from ..forces import balanced
from ..geometry import Geometry
from .virtual_work import batches, circuits

_SUPPORTS = 4
"""The paths between so many fixed points are tried first. A tie to control needs two to four."""
_NO_REACTION = 1e-6
"""A fixed point whose reaction is below this part of the largest force has no part in the condition."""
_ROUNDS = 10
"""Each round costs a factorisation. A chain that is still wide after so many is valid, only longer."""
_IDLE = (3e-2, 3e-3, 1e-4, 1e-6, -1)
"""Bars with less than this part of the largest force are taken out. If the rest cannot do, the next value is tried."""
_MOST_GROWTH = 1.5
"""The rest cannot do if the sum of the forces grows by this factor: a needed bar was taken out."""
_POWER = 1.5
"""Stiffness is load to this power. 1 would minimise the sum of the forces; more favours fewer bars."""
_LEAST_LOAD, _LEAST_WEIGHT = 1e-5, 1e-4
"""Floors under the loads, as stiffness and as weights for pivoting, that keep the factorisations regular."""
_SETTLED = 0.9
"""A round that keeps more than this part of the bars is the last, since another would gain little."""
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
    """The observations along the shortest paths between the fixed points that have the largest reactions."""
    fixed = geometry.network.points.fixed
    reaction = abs((spread / geometry.norm) @ geometry.jacobian)[: fixed.size].reshape(-1, 3).sum(axis=1) * fixed.any(
        axis=1
    )
    supports = np.argsort(-reaction)[: min(_SUPPORTS, np.count_nonzero(reaction > _NO_REACTION * abs(spread).max()))]
    if len(supports) < 2:
        return supports[:0]
    _, before = csgraph.breadth_first_order(geometry.neighbours, supports[0])
    path = np.zeros(geometry.count)
    for point in supports:
        while point >= 0:
            path[point], point = 1, before[point]
    beside = np.append(path + geometry.neighbours @ path > 0, True)
    return np.flatnonzero(geometry.active & beside[geometry.observations.ends].all(axis=1))


def _narrowed(geometry: Geometry, spread: Floats, rows: Ints, forces: Floats) -> list[Batch]:
    """Draw `forces` into few of the bars `rows`, and propose them and each condition that those bars hold."""
    first = 0
    for _ in range(_ROUNDS):
        load = abs(forces) / abs(forces).max()
        for level in range(first, len(_IDLE)):
            kept = load > _IDLE[level]
            trial = _least_strain(
                geometry, rows[kept], np.maximum(load[kept], _LEAST_LOAD) ** _POWER, spread[rows[kept]]
            )
            if trial is not None and abs(trial).sum() < _MOST_GROWTH * abs(forces).sum():
                break
        else:
            break
        settled = len(rows) <= _DENSE and kept.mean() > _SETTLED
        rows, forces, first = rows[kept], trial, max(level - 1, 0)
        if settled:
            break
    load = np.maximum(abs(forces) / abs(forces).max(), _LEAST_WEIGHT)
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
