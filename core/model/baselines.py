"""Whole GNSS baselines, each of which is three observations."""

import numpy as np

from ..arrays import Bools, Ints, ranks
from .kinds import BASELINES
from .network import Observations


def whole_baselines(observations: Observations, among: Bools) -> Ints:
    """The rows of ΔX, ΔY and ΔZ of each baseline that has all three `among` the given rows.

    Where a line was measured again, its first components belong together, then its second, and so on.
    """
    rows = np.flatnonzero(observations.of(*BASELINES))
    if not len(rows):
        return np.zeros((0, 3), np.int64)
    axis = observations.trait(lambda kind: kind.geocentric or 0)[rows]
    ends = np.column_stack([observations.station, observations.target, observations.source, observations.line])[rows]
    # Components that were read from one line of a file belong together, whatever has become of the others.
    _, place, sizes = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    ends[sizes[place.ravel()] == 1, 2:] = -1
    line = np.unique(ends, axis=0, return_inverse=True)[1].ravel()
    component = 3 * line + axis
    order = np.argsort(component, kind="stable")
    turn = ranks(order) - np.searchsorted(component[order], component)
    _, baseline = np.unique(line * len(rows) + turn, return_inverse=True)
    table = np.full((baseline.max() + 1, 3), -1)
    table[baseline, axis] = np.where(among[rows], rows, -1)
    table = table[(table >= 0).all(axis=1)]
    whole: Ints = table[np.argsort(table[:, 0])]
    return whole
