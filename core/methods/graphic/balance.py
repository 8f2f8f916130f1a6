"""Move every new point to where the forces of its rays balance (Komel 1903).

A ray of length d and weight p that misses a point by h pulls it with the force p·h/d². The pointings of a line
pull as their weighted mean does with the sum of their weights, so a line sighted both ways counts double.
Each group of sets turns as a whole until the moments of its rays balance too.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Sparse, wrap
from ...errors import AdjustmentError
from ..result import Iteration
from .orientation import Orientation
from .pointings import Pointings
from .relaxation import relax
from .turning import turnings

_MOST_DRAWINGS = 40
"""A sound network rests after a few. So many leave room for a start that is far off."""
_AT_REST = 1e-6
"""Metres. A hundredth of the last digit that is shown."""
_ROUNDING = 1e-6
"""How much vᵀPv may grow in a move, as a part of it and absolutely, through rounding alone."""


@dataclass(frozen=True, eq=False)
class Balance:
    xy: Floats
    turn: Floats
    """Of each set, since it was oriented."""
    residual: Floats
    """Of each pointing: the bearing between the points, minus the oriented direction."""
    drawings: tuple[Iteration, ...]
    """The error figures are drawn anew at the points that a relaxation has found, until these stay."""
    sweeps: tuple[list[float], ...]
    """For each drawing, the largest move in each of its sweeps."""


def bring_to_rest(pointings: Pointings, orientation: Orientation, xy: Floats, free: Bools) -> Balance:
    """Relax the coordinates that are `free`, from `xy` on."""
    oriented = pointings.reading + pointings.of_sets(orientation.value)
    of_sets = turnings(orientation.group, xy[pointings.station[pointings.first]])
    turning = sparse.vstack([of_sets, sparse.csr_array((1, of_sets.shape[1]))], format="csr")[pointings.set]
    state = np.concatenate([xy.ravel(), np.zeros(turning.shape[1])])
    coordinates, turns, weight = slice(xy.size), slice(xy.size, None), pointings.weight

    def places(state: Floats) -> Floats:
        return state[coordinates].reshape(-1, 2)

    def residual_at(state: Floats) -> Floats:
        return wrap(pointings.bearings(places(state)) - oriented - turning @ state[turns])

    drawings, sweeps, residual = [], [], residual_at(state)
    for _ in range(_MOST_DRAWINGS):
        design = sparse.hstack([_design(pointings, places(state), free), -turning], format="csr")
        stiffness = (design.T @ sparse.diags_array(weight) @ design).tocsr()
        move, moves = relax(stiffness, _flexibility(stiffness, xy.size), -(design.T @ (weight * residual)), coordinates)
        largest = float(abs(move[coordinates]).max())
        # Far from its place a point's rays are not parallel to those drawn, and the move can overshoot.
        allowed = weight @ residual**2 * (1 + _ROUNDING) + _ROUNDING
        while weight @ (residual := residual_at(state + move)) ** 2 > allowed:
            move /= 2
        state = state + move
        drawings.append(Iteration(float(abs(move[coordinates]).max()), float(weight @ residual**2)))
        sweeps.append(moves)
        if largest < _AT_REST:
            return Balance(places(state), of_sets @ state[turns], residual, tuple(drawings), tuple(sweeps))
    raise AdjustmentError(f"the points do not come to rest in {_MOST_DRAWINGS} drawings of their error figures")


def _design(pointings: Pointings, xy: Floats, free: Bools) -> Sparse:
    """How each pointing's residual changes with east and north of each point."""
    east, north = (xy[pointings.target] - xy[pointings.station]).T
    squared = east**2 + north**2
    if not (squared > 0).all():
        raise AdjustmentError("the two ends of a ray lie at one place")
    across = np.column_stack([north, -east]) / squared[:, None]
    values = np.column_stack([across * free[pointings.target], -across * free[pointings.station]])
    ends = [2 * end + axis for end in (pointings.target, pointings.station) for axis in range(2)]
    entries = values.ravel(), np.column_stack(ends).ravel(), 4 * np.arange(len(values) + 1)
    return sparse.csr_array(entries, shape=(len(values), xy.size))


def _flexibility(stiffness: Sparse, coordinates: int) -> Sparse:
    """The inverse of each point's own 2 × 2 stiffness, and of each turn's."""
    diagonal, skew = stiffness.diagonal(), stiffness.diagonal(1)[:coordinates:2]
    own = diagonal[:coordinates].reshape(-1, 2)
    # A trace of stiffness in every direction lets fixed coordinates, on which no force acts, share the formula.
    east, north = (own + 1e-12 * own.sum(axis=1, keepdims=True) + 1e-30).T
    blocks = (np.array([[north, -skew], [-skew, east]]) / (east * north - skew**2)).transpose(2, 0, 1)
    points = sparse.bsr_array((blocks, np.arange(len(blocks)), np.arange(len(blocks) + 1)))
    return sparse.block_diag([points, sparse.diags_array(1 / diagonal[coordinates:])], format="csr")
