"""Directions, angles and azimuths, all from the bearing t = atan2(Δe, Δn)."""

import numpy as np

from ...arrays import TURN, Floats
from ..axes import EAST, NORTH
from .kind import Kind, Measured, reciprocal


def _bearing(sight: Floats) -> Measured:
    east, north, _ = sight
    inverse = reciprocal(east * east + north * north)
    return np.arctan2(east, north) % TURN, [north * inverse, -east * inverse]


def _angle(foresight: Floats, backsight: Floats) -> Measured:
    (fore, by_fore), (back, by_back) = _bearing(foresight), _bearing(backsight)
    return (fore - back) % TURN, [*by_fore, *(-derivative for derivative in by_back)]


DIRECTION = Kind(
    1,
    label="direction",
    short="dir",
    spellings="directions dir hz hzangle ha horizontaldirection horizontalcircle richtung",
    dimension="angle",
    axes=(EAST, NORTH),
    measure=_bearing,
    is_horizontal_angle=True,
    in_set=True,
)
ANGLE = Kind(
    2,
    label="angle",
    short="angle",
    spellings="angles ang horizontalangle winkel",
    dimension="angle",
    ends=3,
    axes=(EAST, NORTH),
    measure=_angle,
    is_horizontal_angle=True,
)
AZIMUTH = Kind(
    3,
    label="azimuth",
    short="azim",
    spellings="azimuths az azi azimut bearing bearings brg",
    dimension="angle",
    axes=(EAST, NORTH),
    measure=_bearing,
    is_horizontal_angle=True,
    reversible=True,
)
GEODETIC_AZIMUTH = Kind(
    13,
    label="geodetic_azimuth",
    short="gazim",
    spellings="geodeticazimuths trueazimuth truebearing",
    dimension="angle",
    axes=(EAST, NORTH),
    measure=_bearing,
    is_horizontal_angle=True,
    true_north=True,
)
