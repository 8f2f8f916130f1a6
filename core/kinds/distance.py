"""A horizontal distance: s = √(Δe² + Δn²) / scale."""

import numpy as np

from ..arrays import Floats
from ..network import EAST, NORTH
from .sight import Model, Sights, between, reciprocal


def _measure(sights: Sights) -> tuple[Floats, list[Floats]]:
    east, north = sights.span(EAST), sights.span(NORTH)
    length = np.hypot(east, north)
    inverse = reciprocal(length * sights.frame.scale)
    return length / sights.frame.scale, between(east * inverse, north * inverse)


DISTANCE = Model(2, (EAST, NORTH), _measure)
