"""Finds the quantities that were measured again, or both ways."""

import numpy as np

from ....arrays import Ints, starts_of
from ....units import Dimension
from ...batch import Batch, Runs, linear
from ...geometry import Geometry


def repeats(geometry: Geometry) -> list[Batch]:
    again, angular = geometry.original >= 0, geometry.observations.angular
    return [
        _of(geometry, np.flatnonzero(again & angular), "angle"),
        _of(geometry, np.flatnonzero(again & ~angular), "length"),
    ]


def _of(geometry: Geometry, rows: Ints, dimension: Dimension) -> Batch:
    earlier = geometry.original[rows]
    # The sign is −1 for a height difference taken the other way, and for an angle that completes the turn.
    alike = np.sign(geometry.jacobian[rows].multiply(geometry.jacobian[earlier]).sum(axis=1))
    coefficients = geometry.selector(rows, np.ones(len(rows))) - geometry.selector(earlier, alike)
    ends = geometry.observations.ends[earlier][:, [0, 2, 1]]
    return linear("repeat", dimension, coefficients, Runs(starts_of((ends >= 0).sum(axis=1)), ends[ends >= 0]))
