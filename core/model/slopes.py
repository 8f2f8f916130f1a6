"""The reduction of slopes: from what is measured along a sight to the horizontal distance and the rise between marks.

A slope distance s and a zenith angle z give d = s sin(z − c) and Δh = s cos(z − c) − lift. Here c = bend · d is what
curvature and refraction add to the angle (`Frame.bend`), and the lift is target height minus instrument height.
Horizontal distances are on the ground: times `Frame.scale` they are on the grid. The formulas take numbers or arrays.
"""

from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np

from ..arrays import Bools, Floats, Ints
from .frame import Frame
from .kinds import DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, VECTOR_HEIGHT, ZENITH_ANGLE
from .network import Observations

Values = TypeVar("Values", float, Floats)

PLUMB = 1e-9
"""The sine of a zenith angle that is 0 or half a turn but for rounding."""


def from_slope(slope: Values, zenith: Values, lift: Values | float = 0.0, bend: float = 0.0) -> tuple[Values, Values]:
    """The horizontal distance and the rise between the marks, from a slope distance and its zenith angle."""
    straight = zenith - bend * slope * np.sin(zenith)
    return slope * abs(np.sin(straight)), slope * np.cos(straight) - lift


def rise_from(horizontal: Values, zenith: Values, lift: Values | float = 0.0, bend: float = 0.0) -> Values:
    """The rise between the marks, from a horizontal distance and a zenith angle. NaN for a plumb sight."""
    straight = zenith - bend * horizontal
    sine: Any = np.where(abs(np.sin(straight)) > PLUMB, abs(np.sin(straight)), np.nan)
    rise: Values = horizontal * np.cos(straight) / sine - lift
    return rise


def horizontal_from(slope: Values, rise: Values, lift: Values | float = 0.0) -> Values:
    """The horizontal distance, from a slope distance and the rise between the marks. NaN if it rises by more."""
    with np.errstate(invalid="ignore"):
        return cast(Values, np.sqrt((slope - (rise + lift)) * (slope + (rise + lift))))


@dataclass(frozen=True, eq=False)
class Reduced:
    """What each observation says of its line, alone or with its partner. NaN where it does not say."""

    partner: Ints
    """The row that it was reduced with; −1 for none."""
    horizontal: Floats
    rise: Floats
    """How far the target's mark lies above the station's."""
    rise_sigma: Floats
    """From the sigma of the zenith angle or the height difference alone."""


def reduce_slopes(observations: Observations, frame: Frame) -> Reduced:
    """The horizontal distance and the rise of every row, free of the instrument's errors.

    A slope distance is paired with a zenith angle, or else with a height difference. A zenith angle is paired with a
    slope distance, or else with a horizontal one. Horizontal distances and height differences need no partner.
    """
    value, sigma, lift = observations.value - observations.instrument_error, observations.sigma, observations.lift
    slopes, zeniths, distances = (observations.kind == kind for kind in (SLOPE_DISTANCE, ZENITH_ANGLE, DISTANCE))
    levelled = observations.of(HEIGHT_DIFFERENCE, VECTOR_HEIGHT)
    partner, horizontal = np.full(len(observations), -1), np.where(distances, value, np.nan)
    rise, rise_sigma = np.where(levelled, value - lift, np.nan), np.where(levelled, sigma, np.nan)

    def pairs(own: Bools, others: Bools) -> tuple[Ints, Ints, Ints]:
        """Pair the rows that have no partner yet: them, their partners, and −1 where one runs the other way."""
        rows = np.flatnonzero(own & (partner < 0))
        partner[rows] = partners(observations, rows, others)
        rows = rows[partner[rows] >= 0]
        return rows, partner[rows], np.where(observations.station[rows] == observations.station[partner[rows]], 1, -1)

    def of_sights(slope: Ints, zenith: Ints, way: Ints) -> tuple[Floats, Floats, Floats]:
        """The rise counts from the station of the zenith angle."""
        angle = value[zenith] - frame.bend * value[slope] * np.sin(value[zenith])
        # The distance s may be aimed δ higher than the angle, whose own sight t follows from s² = t² + 2tδ cos z + δ².
        higher = way * lift[slope] - lift[zenith]
        with np.errstate(invalid="ignore"):
            sight = np.sqrt(value[slope] ** 2 - (higher * np.sin(angle)) ** 2) - higher * np.cos(angle)
        return *from_slope(sight, angle, lift[zenith]), value[slope] * abs(np.sin(angle)) * sigma[zenith]

    rows, others, way = pairs(slopes, zeniths)
    horizontal[rows], rise[rows], rise_sigma[rows] = of_sights(rows, others, way)
    rise[rows] *= way
    rows, others, way = pairs(slopes, levelled)
    rise[rows], rise_sigma[rows] = way * rise[others], sigma[others]
    horizontal[rows] = horizontal_from(value[rows], rise[rows], lift[rows])
    rows, others, way = pairs(zeniths, slopes)
    horizontal[rows], rise[rows], rise_sigma[rows] = of_sights(others, rows, way)
    rows, others, _ = pairs(zeniths, distances)
    horizontal[rows], rise[rows] = value[others], rise_from(value[others], value[rows], lift[rows], frame.bend)
    rise_sigma[rows] = np.hypot(value[others], rise[rows] + lift[rows]) ** 2 / value[others] * sigma[rows]
    return Reduced(partner, horizontal, rise, rise_sigma)


def partners(observations: Observations, rows: Ints, among: Bools) -> Ints:
    """For each row, one `among` the others that joins the same two points; −1 for none.

    One that is measured the same way comes first, then one on the same line of the file, then the nearest row.
    An observation that is not used serves only a row that is not used either.
    """
    partner = np.full(len(rows), -1)
    for backwards in (False, True):
        for used in (True, False):
            lacking = (partner < 0) & (used | ~observations.used[rows])
            if lacking.any() and len(others := np.flatnonzero(among & (observations.used == used))):
                partner[lacking] = _nearest(observations, rows[lacking], others, backwards)
    return partner


def _nearest(observations: Observations, rows: Ints, others: Ints, backwards: bool) -> Ints:
    """Sorted by station, target and row, the candidates of a row are the two between which it would stand."""
    count, points = len(observations), observations.ends.max() + 1
    start, end = (observations.station, observations.target)[:: -1 if backwards else 1]
    keys = np.sort((start[others] * points + end[others]) * count + others)
    own_line = (observations.station[rows] * points + observations.target[rows]) * count
    after = np.searchsorted(keys, own_line + rows)
    # Of two that are equally near, a distance takes the later and an angle the earlier: books put the distance first.
    places = np.where(observations.angular[rows], [after - 1, after], [after, after - 1])
    candidates = keys[np.clip(places, 0, len(keys) - 1)] - own_line
    same_points = (candidates >= 0) & (candidates < count)
    elsewhere_in_file = observations.line[np.where(same_points, candidates, 0)] != observations.line[rows]
    best = np.argmin(np.where(same_points, abs(candidates - rows) + count * elsewhere_in_file, 3 * count), axis=0)
    nearest: Ints = np.where(same_points, candidates, -1)[best, np.arange(len(rows))]
    return nearest
