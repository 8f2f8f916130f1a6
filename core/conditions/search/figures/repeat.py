"""A quantity that is measured again or both ways: later − earlier = 0."""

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
    # A height difference taken the other way, or the rest of an angle's turn, changes against the first.
    alike = np.sign(geometry.jacobian[rows].multiply(geometry.jacobian[earlier]).sum(axis=1))
    coefficients = geometry.selector(rows, np.ones(len(rows))) - geometry.selector(earlier, alike)
    ends = geometry.observations.ends[earlier][:, [0, 2, 1]]
    return linear("repeat", dimension, coefficients, Runs(starts_of((ends >= 0).sum(axis=1)), ends[ends >= 0]))
