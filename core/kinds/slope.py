"""Slope distances and zenith angles, from the instrument to the target.

With d the horizontal distance and u = Δh + target height − instrument height: s = √(d² + u²), and
z = atan2(d, u) + (1 − k) d / 2R. The last term, curvature and refraction, is optional.
"""

import numpy as np

from ..arrays import Floats
from ..network import EAST, HEIGHT, NORTH
from .distance import DISTANCE
from .sight import EARTH_RADIUS, Model, Sights, between, reciprocal


def _slope_distance(sights: Sights) -> tuple[Floats, list[Floats]]:
    level, (_, _, by_east, by_north) = DISTANCE.measure(sights)
    rise = sights.span(HEIGHT) + sights.lift
    length = np.hypot(level, rise)
    inverse = reciprocal(length)
    return length, between(level * inverse * by_east, level * inverse * by_north, rise * inverse)


def _zenith_angle(sights: Sights) -> tuple[Floats, list[Floats]]:
    level, (_, _, by_east, by_north) = DISTANCE.measure(sights)
    rise = sights.span(HEIGHT) + sights.lift
    refraction = sights.frame.refraction
    bend = 0.0 if refraction is None else (1 - refraction) / (2 * EARTH_RADIUS)
    inverse = reciprocal(level * level + rise * rise)
    by_level = rise * inverse + bend
    return np.arctan2(level, rise) + bend * level, between(by_level * by_east, by_level * by_north, -level * inverse)


SLOPE_DISTANCE = Model(2, (EAST, NORTH, HEIGHT), _slope_distance)
ZENITH_ANGLE = Model(2, (EAST, NORTH, HEIGHT), _zenith_angle)
