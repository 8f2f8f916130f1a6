"""The checks of all input: the rules of the model, and what is possible but doubtful."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from ..arrays import TURN, Bools
from ..errors import listing
from ..model import AXES, Observations, Points
from ..model.kinds import KINDS, ZENITH_ANGLE
from ..model.rules import Bounds, rules
from . import limits
from .faults import RowFaults

_BOUNDS = Bounds(length=limits.LENGTH, shortest=1e-6, turns=2, angle_sigma=TURN)
"""Tighter than the model's own, since a value in a file that is near those is a slip of digits or units."""
_OVER_A_TURN = 1.001 * TURN
"""Closing the horizon may read a little more than a full turn."""
_STEEP = 0.5
"""The sine of a zenith angle of 30°. Vertical angles from the horizon are nearly always smaller."""
_LEADING_ZEROS = re.compile(r"(?<![\d.])0+(?=\d)")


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


def check_control_is_reached(points: Points, observations: Observations, faults: RowFaults) -> None:
    """Control whose ids differ from those of the field book holds nothing, and the result is in another frame."""
    observed, fixed = np.isin(np.arange(len(points)), observations.ends), points.fixed.any(axis=1)
    if not (idle := fixed & ~observed).any():
        return
    free = {_loosely(points.ids[number]): points.ids[number] for number in np.flatnonzero(observed & ~fixed)}
    names = {number: points.ids[number] for number in np.flatnonzero(idle).tolist()}
    twins = {number: (name, free[_loosely(name)]) for number, name in names.items() if _loosely(name) in free}
    if twins:
        text = "control is not used, since its id differs from an observed one in case or leading zeros: {}. If they "
        text += "are one point, give them one id"
        pairs = twins.values()
        rows = np.isin(np.arange(len(points)), list(twins))
        faults.warn("unused_control", rows, text, map("/".join, pairs), chain(*pairs))
    elif not (fixed & observed).any():
        text = "no observation names a fixed point, so the control holds nothing. Check the ids of {}"
        faults.warn("unused_control", idle, text, names.values(), names.values())


def _loosely(name: str) -> str:
    return _LEADING_ZEROS.sub("", name.casefold())


def check_observations(observations: Observations, ids: tuple[str, ...], faults: RowFaults) -> None:
    def refuse(rows: Bools, cause: str, remedy: str) -> None:
        faults.refuse(rows, lambda row: f"{_describe(observations, ids, row)}: {cause}", remedy)

    # A sigma that is missing, or 0, gets the default later.
    sigma = np.where(np.isnan(observations.sigma) | (observations.sigma == 0), 1.0, observations.sigma)
    for cause, remedy, broken in rules(replace(observations, sigma=sigma), _BOUNDS):
        refuse(broken, cause, remedy)

    value, zenith = observations.value, observations.of(ZENITH_ANGLE)
    finite = np.isfinite(value)
    over = observations.angular & ~zenith & (abs(value) > _OVER_A_TURN)
    faults.warn(
        "over_full_turn", over, "an angle is more than a full turn. Check its unit: gon may have been read as degrees"
    )
    if zenith.any() and (abs(np.sin(value[zenith & finite])) < _STEEP).all():
        faults.warn(
            "steep_zenith_angles",
            zenith,
            "every zenith angle is steep. Check that they count from the zenith, not from the horizon",
        )


def _describe(observations: Observations, ids: tuple[str, ...], row: int) -> str:
    ends = (observations.station[row], observations.back[row], observations.target[row])
    return f"{KINDS[observations.kind[row]].words} {'-'.join(ids[end] for end in ends if end >= 0)}"
