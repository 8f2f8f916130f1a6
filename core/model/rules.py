"""What every observation must satisfy, whether it was edited or comes from a project file."""

from collections.abc import Iterator

import numpy as np

from ..arrays import TURN, Ints
from .kinds import ZENITH_ANGLE
from .network import Observations

LARGEST = 1e12
"""No length, angle or sigma is larger, and no sigma smaller than its inverse: their squares must stay finite."""


def broken_rules(observations: Observations) -> Iterator[tuple[str, Ints]]:
    """Each rule that is broken, as a cause for the user, and the rows that break it."""
    value, sigma, station = observations.value, observations.sigma, observations.station
    target, back = observations.target, observations.back
    rules = {
        "the value is out of range": ~(abs(value) <= LARGEST),
        "a distance must be longer than 0": observations.is_distance & (value <= 0),
        "a zenith angle must lie within one turn": observations.of(ZENITH_ANGLE) & ((value < 0) | (value > TURN)),
        "the sigma is out of range": ~((sigma >= 1 / LARGEST) & (sigma <= LARGEST)),
        "a coordinate has one point, any other kind has a target": (target < 0) != observations.is_coordinate,
        "an angle has a backsight, and no other kind has": (back >= 0)
        != observations.trait(lambda kind: kind.ends == 3),
        "a direction has a set, and no other kind has": (observations.set >= 0)
        != observations.trait(lambda kind: kind.in_set),
        "only a horizontal angle can run anticlockwise": (observations.sense < 0) & ~observations.is_horizontal_angle,
        "one point is named twice": (station == target) | (station == back) | ((back == target) & (back >= 0)),
    }
    for cause, broken in rules.items():
        if broken.any():
            yield cause, np.flatnonzero(broken)
