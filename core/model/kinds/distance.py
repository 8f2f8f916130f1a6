"""A horizontal distance: d = √(Δe² + Δn²)."""

import numpy as np

from ...arrays import Floats
from ..axes import EAST, NORTH
from .kind import Kind, Measured, reciprocal


def _distance(sight: Floats) -> Measured:
    east, north, _ = sight
    length = np.hypot(east, north)
    inverse = reciprocal(length)
    return length, [east * inverse, north * inverse]


DISTANCE = Kind(
    0,
    label="distance",
    short="dist",
    spellings="horizontaldistance horizontaldist horizdist hordist hzdist hzdistance hdist hd",
    dimension="length",
    axes=(EAST, NORTH),
    measure=_distance,
    on_ground=True,
    is_distance=True,
    reversible=True,
)
