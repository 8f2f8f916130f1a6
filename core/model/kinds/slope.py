"""Slope distances and zenith angles, from the instrument to the target.

With d the horizontal distance and u = Δh + target height − instrument height: s = √(d² + u²) and z = atan2(d, u).
"""

import numpy as np

from ...arrays import Floats
from ..axes import EAST, HEIGHT, NORTH
from .distance import DISTANCE
from .kind import Kind, Measured, reciprocal


def _slope_distance(sight: Floats) -> Measured:
    east, north, rise = sight
    length = np.hypot(np.hypot(east, north), rise)
    inverse = reciprocal(length)
    return length, [east * inverse, north * inverse, rise * inverse]


def _zenith_angle(sight: Floats) -> Measured:
    (level, (by_east, by_north)), rise = DISTANCE.measure(sight), sight[HEIGHT]
    inverse = reciprocal(level * level + rise * rise)
    by_level = rise * inverse
    return np.arctan2(level, rise), [by_level * by_east, by_level * by_north, -level * inverse]


SLOPE_DISTANCE = Kind(
    5,
    label="slope_distance",
    short="slope",
    spellings="slopedistances slopedist slope sdist sdistance schrägstrecke",
    dimension="length",
    axes=(EAST, NORTH, HEIGHT),
    measure=_slope_distance,
    heights=True,
    on_ground=True,
    is_distance=True,
    reversible=True,
)
ZENITH_ANGLE = Kind(
    6,
    label="zenith_angle",
    short="zen",
    spellings="zenithangles zenith zen za zangle zenithdistance va vz verticalangle zenitwinkel",
    dimension="angle",
    axes=(EAST, NORTH, HEIGHT),
    measure=_zenith_angle,
    heights=True,
    on_ground=True,
    refracted=True,
)
