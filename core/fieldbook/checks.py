"""What must hold of points and observations, whatever their format."""

import numpy as np

from ..arrays import TURN, Bools
from ..errors import listing
from ..model import AXES, Observations, Points
from ..model.kinds import KINDS, ZENITH_ANGLE
from . import limits
from .faults import RowFaults

_STEEP = 0.5
"""The sine of a zenith angle of 30°."""


def check_points(points: Points, faults: RowFaults) -> None:
    def lacks(point: int) -> str:
        axes = [AXES[axis] for axis in np.flatnonzero(unknown[point])]
        return f"point {points.ids[point]} is fixed, but its {listing(axes)} {'are' if axes[1:] else 'is'} not given"

    unknown = points.fixed & np.isnan(points.xyz)
    faults.refuse(np.any(unknown, axis=1), lacks, "Give the coordinates, or free the point")
    faults.refuse(
        np.any(abs(points.xyz) > limits.LENGTH, axis=1),
        lambda point: f"a coordinate of point {points.ids[point]} is beyond {limits.LENGTH:,.0f} m",
        "Check its digits and its unit",
    )


def check_observations(observations: Observations, ids: tuple[str, ...], faults: RowFaults) -> None:
    def refuse(rows: Bools, fault: str, remedy: str) -> None:
        faults.refuse(rows, lambda row: f"the {_describe(observations, ids, row)} {fault}", remedy)

    value, sigma, angular = observations.value, observations.sigma, observations.angular
    finite, zenith = np.isfinite(value), observations.of(ZENITH_ANGLE)
    refuse(~finite, "is not a finite number", "Give the measured value, or remove the observation")
    distance = finite & observations.is_distance
    refuse(distance & (value < 0), "is negative", "Give the measured length")
    refuse(distance & (value >= 0) & (value < 1e-6), "is zero", "Give the measured length, or remove the observation")
    digits = "Check its digits and its unit"
    refuse(finite & ~angular & (abs(value) > limits.LENGTH), f"is beyond {limits.LENGTH:,.0f} m", digits)
    refuse(finite & angular & ~zenith & (abs(value) > 2 * TURN), "is more than two full turns", digits)
    outside = finite & zenith & ((value < 0) | (value > TURN))
    refuse(outside, "is not between 0 and a full turn", "Count it from the zenith, not from the horizon")

    refuse(sigma < 0, "has a negative sigma", "Give a positive one, or 0 to fix the observation")
    refuse(sigma > np.where(angular, TURN, limits.LENGTH), "has a sigma too large to compute with", digits)
    tiny = (sigma > 0) & (sigma < limits.SMALLEST_SIGMA)
    refuse(tiny, "has a sigma too small to compute with", "Give 0 to fix the observation")

    station, target, back = observations.station, observations.target, observations.back
    refuse((station == target) | (station == back), "sights from a point to itself", "Correct one of the ids")
    refuse((back == target) & (back >= 0), "has the same point as backsight and foresight", "Correct one of the ids")
    heights = np.maximum(abs(observations.instrument_height), abs(observations.target_height))
    refuse(~(heights <= limits.LENGTH), "has an impossible instrument or target height", digits)
    length = observations.length
    refuse((length < 0) | (length > limits.LENGTH), "has an impossible length of line", digits)

    over = angular & ~zenith & (abs(value) > TURN * 1.001)
    faults.warn(over, "an angle is more than a full turn. Check its unit: gon may have been read as degrees")
    if zenith.any() and (abs(np.sin(value[zenith & finite])) < _STEEP).all():
        faults.warn(zenith, "every zenith angle is steep. Check that they count from the zenith, not from the horizon")


def in_first_face(observations: Observations, faults: RowFaults) -> Observations:
    """Zenith angles over half a turn were read in face II."""
    second = observations.of(ZENITH_ANGLE) & (observations.value > np.pi)
    faults.warn(second, "a zenith angle over half a turn was taken as face II, and reduced to face I")
    return observations.changed(second, value=TURN - observations.value[second]) if second.any() else observations


def _describe(observations: Observations, ids: tuple[str, ...], row: int) -> str:
    ends = (observations.station[row], observations.back[row], observations.target[row])
    return f"{KINDS[observations.kind[row]].words} {'-'.join(ids[end] for end in ends if end >= 0)}"
