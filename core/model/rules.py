"""What every observation must satisfy, whether it was read from a file, edited, or kept in a project."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..arrays import TURN, Bools, Ints
from .kinds import ZENITH_ANGLE
from .network import Observations

LARGEST = 1e12
"""No length, angle or sigma is larger, and no sigma smaller than its inverse: their squares must stay finite."""


@dataclass(frozen=True)
class Bounds:
    """How large and small values may be, in metres and radians. The defaults take all that can be computed with."""

    length: float = LARGEST
    shortest: float = 0.0
    """A distance is longer than this."""
    turns: float = LARGEST / TURN
    angle_sigma: float = LARGEST


def rules(observations: Observations, bounds: Bounds) -> Iterator[tuple[str, str, Bools]]:
    """Each rule as a cause and a remedy for the user, and the rows that break it."""
    value, sigma, angular = observations.value, observations.sigma, observations.angular
    finite, zenith, digits = np.isfinite(value), observations.of(ZENITH_ANGLE), "Check its digits and its unit"
    yield "the value is not a finite number", "Give the measured value, or remove the observation", ~finite
    distance, cause = finite & observations.is_distance, "a distance must be longer than 0, and this one is"
    yield f"{cause} negative", "Give the measured length", distance & (value < 0)
    zero = distance & (value >= 0) & (value <= bounds.shortest)
    yield f"{cause} zero", "Give the measured length, or remove the observation", zero
    beyond = finite & ~angular & (abs(value) > bounds.length)
    yield f"the value is out of range, beyond {bounds.length:,.0f} m", digits, beyond
    beyond = finite & angular & ~zenith & (abs(value) > bounds.turns * TURN)
    yield f"the value is out of range, more than {bounds.turns:,.0f} full turns", digits, beyond
    outside = finite & zenith & ((value < 0) | (value > TURN))
    yield "the value is not between 0 and a full turn", "Count it from the zenith, not from the horizon", outside

    yield "a negative sigma is impossible", "Give a positive one, or 0 to fix the observation", sigma < 0
    large = ~(sigma <= np.where(angular, bounds.angle_sigma, bounds.length))
    yield "the sigma is out of range, too large to compute with", digits, large
    small = (sigma >= 0) & (sigma < 1 / LARGEST)
    yield "the sigma is out of range, too small to compute with", "Give 0 to fix the observation", small

    station, target, back = observations.ends.T
    ends, in_set = observations.trait(lambda kind: kind.ends), observations.trait(lambda kind: kind.in_set)
    yield "a coordinate has no target, and every other kind has one", "Check the target", (target < 0) != (ends == 1)
    yield "an angle has a backsight, and no other kind has one", "Check the backsight", (back >= 0) != (ends == 3)
    yield "a direction has a set, and no other kind has one", "Check the set", (observations.set >= 0) != in_set
    backwards = (observations.sense < 0) & ~observations.is_horizontal_angle
    yield "only a horizontal angle can run anticlockwise", "Check its sense", backwards
    twice, remedy = "one point is named twice,", "Correct one of the ids"
    yield f"{twice} so it sights from a point to itself", remedy, (station == target) | (station == back)
    yield f"{twice} as backsight and foresight", remedy, (back == target) & (back >= 0)

    heights = np.maximum(abs(observations.instrument_height), abs(observations.target_height))
    yield "the instrument or target height is out of range", digits, heights > bounds.length
    length = observations.length
    yield "the length of the line is out of range", digits, (length < 0) | (length > bounds.length)


def broken_rules(observations: Observations) -> Iterator[tuple[str, Ints]]:
    """Each rule that is broken, as a cause for the user, and the rows that break it."""
    for cause, _, broken in rules(observations, Bounds()):
        if broken.any():
            yield cause, np.flatnonzero(broken)
