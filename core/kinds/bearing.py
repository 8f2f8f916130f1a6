"""Azimuths, directions and angles, all from the bearing t = atan2(Δe, Δn)."""

import numpy as np

from ..arrays import TURN, Floats
from ..network import EAST, NORTH
from .sight import Model, Sights, between, reciprocal


def _bearing(sights: Sights, end: int) -> tuple[Floats, Floats, Floats]:
    east, north = sights.span(EAST, end), sights.span(NORTH, end)
    inverse = reciprocal(east * east + north * north)
    return np.arctan2(east, north), north * inverse, -east * inverse


def _azimuth(sights: Sights) -> tuple[Floats, list[Floats]]:
    bearing, by_east, by_north = _bearing(sights, 1)
    return bearing % TURN, between(by_east, by_north)


def _angle(sights: Sights) -> tuple[Floats, list[Floats]]:
    fore, fore_east, fore_north = _bearing(sights, 1)
    back, back_east, back_north = _bearing(sights, 2)
    by_station = [back_east - fore_east, back_north - fore_north]
    return (fore - back) % TURN, [*by_station, fore_east, fore_north, -back_east, -back_north]


BEARING = Model(2, (EAST, NORTH), _azimuth)
ANGLE = Model(3, (EAST, NORTH), _angle)
