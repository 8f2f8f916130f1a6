"""What every observation must satisfy, whether it was edited or comes from a project file."""

from collections.abc import Iterator

import numpy as np

from ..arrays import TURN, Ints
from .model import Kind, Observations

LARGEST = 1e12
"""No length, angle or sigma is larger, and no sigma smaller than its inverse: their squares must stay finite."""
COORDINATES = (Kind.COORDINATE_EAST, Kind.COORDINATE_NORTH, Kind.COORDINATE_HEIGHT)
VECTORS = (Kind.VECTOR_EAST, Kind.VECTOR_NORTH, Kind.VECTOR_HEIGHT)
DISTANCES = (Kind.DISTANCE, Kind.SLOPE_DISTANCE)
HORIZONTAL_ANGLES = (Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH)


def broken_rules(observations: Observations) -> Iterator[tuple[str, Ints]]:
    """Each rule that is broken, as a cause for the user, and the rows that break it."""
    value, sigma, station = observations.value, observations.sigma, observations.station
    target, back = observations.target, observations.back
    rules = {
        "the value is out of range": ~(abs(value) <= LARGEST),
        "a distance must be longer than 0": observations.of(*DISTANCES) & (value <= 0),
        "a zenith angle must lie within one turn": observations.of(Kind.ZENITH_ANGLE) & ((value < 0) | (value > TURN)),
        "the sigma is out of range": ~((sigma >= 1 / LARGEST) & (sigma <= LARGEST)),
        "a coordinate has one point, any other kind has a target": (target < 0) != observations.of(*COORDINATES),
        "an angle has a backsight, and no other kind has": (back >= 0) != observations.of(Kind.ANGLE),
        "a direction has a set, and no other kind has": (observations.set >= 0) != observations.of(Kind.DIRECTION),
        "only a horizontal angle can run anticlockwise": (observations.sense < 0)
        & ~observations.of(*HORIZONTAL_ANGLES),
        "one point is named twice": (station == target) | (station == back) | ((back == target) & (back >= 0)),
    }
    for cause, broken in rules.items():
        if broken.any():
            yield cause, np.flatnonzero(broken)
