"""Slope distances and zenith angles, from the instrument to the target.

With d the horizontal distance, the line of sight rises by u = Δh + lift − (1 − k) d² / 2R, where the last
term, curvature and refraction, is optional. Then s = √(d² + u²) and z = atan2(d, u).
"""

import numpy as np

from ..arrays import Floats
from ..network import EAST, HEIGHT, NORTH
from .distance import DISTANCE
from .sight import EARTH_RADIUS, Model, Sights, between, reciprocal


def _line_of_sight(sights: Sights) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    """d, u, du/dd, and the derivatives of d by the target's east and north."""
    level, (_, _, by_east, by_north) = DISTANCE.measure(sights)
    refraction = sights.frame.refraction
    drop = level * (0.0 if refraction is None else (1 - refraction) / EARTH_RADIUS)
    return level, sights.span(HEIGHT) + sights.lift - drop * level / 2, -drop, by_east, by_north


def _slope_distance(sights: Sights) -> tuple[Floats, list[Floats]]:
    level, rise, bend, by_east, by_north = _line_of_sight(sights)
    length = np.hypot(level, rise)
    inverse = reciprocal(length)
    by_level = (level + rise * bend) * inverse
    return length, between(by_level * by_east, by_level * by_north, rise * inverse)


def _zenith_angle(sights: Sights) -> tuple[Floats, list[Floats]]:
    level, rise, bend, by_east, by_north = _line_of_sight(sights)
    inverse = reciprocal(level * level + rise * rise)
    by_level = (rise - level * bend) * inverse
    return np.arctan2(level, rise), between(by_level * by_east, by_level * by_north, -level * inverse)


SLOPE_DISTANCE = Model(2, (EAST, NORTH, HEIGHT), _slope_distance)
ZENITH_ANGLE = Model(2, (EAST, NORTH, HEIGHT), _zenith_angle)
