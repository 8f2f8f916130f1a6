"""Reduce the observations to lengths and rays in the plane, and to rises between marks."""

from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints, least_of_each
from ...model import HEIGHT, Frame, Observations
from ...model.kinds import AZIMUTH, SLOPE_DISTANCE, VECTOR_EAST, VECTOR_NORTH, ZENITH_ANGLE
from ...model.slopes import PLUMB, Reduced, horizontal_from, partners, reduce_slopes, rise_from
from .graphs import components
from .plane.bundles import AZIMUTHS, Rays, bundle
from .plane.observations import Lengths, PlaneObservations

_LEAST_TILT = 0.02
"""Radians. A sight nearer to level gives no length from its rise, and one nearer to plumb no rise from its length:
either would magnify errors over 50 times."""
_SIGMA_BY_RISE = 1e-3
"""Of a length from a zenith angle and a rise, as a part of it. The rise may be a rough given one."""
_SIGMA_OF_HEIGHTS = 0.002
"""Metres. What taping the heights of instrument and target adds to the sigma of a rise."""


def plane_observations(
    observations: Observations, frame: Frame, rise: Floats, flat: bool, stands_for: Ints
) -> PlaneObservations:
    """`rise` is that of each row's line, where known. With `flat`, other slope distances count as horizontal.

    `stands_for` gives for each point the one that takes its observations: itself, or one on the same plumb line.
    """
    horizontal = _horizontal(observations, frame, rise, flat) * frame.scale
    station, target, back = np.append(stands_for, -1)[observations.ends].T
    apart = (station != target) & (station != back)
    observations = replace(observations, station=station, target=target, back=back).take(apart)
    horizontal = horizontal[apart]
    measured = np.flatnonzero(horizontal > 0)
    sigma = np.where(observations.angular, _SIGMA_BY_RISE * horizontal, observations.sigma)
    east, north = _vectors(observations)
    span = observations.value[north] + 1j * observations.value[east]
    east, span = east[span != 0], span[span != 0]
    rows = np.concatenate([measured, east])
    lengths = Lengths(
        observations.station[rows],
        observations.target[rows],
        np.concatenate([horizontal[measured], abs(span)]),
        sigma[rows],
    )

    azimuths = np.flatnonzero(observations.kind == AZIMUTH)
    rows = np.concatenate([azimuths, east])
    start, end = observations.station[rows], observations.target[rows]
    bearing = np.concatenate([observations.value[azimuths], np.angle(span)])
    sigma = observations.sigma[rows] / np.concatenate([np.ones(len(azimuths)), abs(span)])
    own = bundle(observations)
    rays = Rays(
        np.concatenate([own.station, start, end]),
        np.concatenate([own.target, end, start]),
        np.concatenate([own.bundle, np.full(2 * len(rows), AZIMUTHS)]),
        np.concatenate([own.value, bearing, bearing + np.pi]),
        np.concatenate([own.sigma, sigma, sigma]),
    )
    return PlaneObservations(len(stands_for), lengths, rays)


def rises(observations: Observations, frame: Frame, xyz: Floats) -> tuple[Floats, Floats]:
    """How far each row's target lies above its station, and the sigma of that; NaN where a row does not say."""
    reduced = reduce_slopes(observations, frame)
    # A slope distance only repeats the rise of its partner.
    rise, sigma = np.where(observations.is_distance, np.nan, reduced.rise), reduced.rise_sigma.copy()
    # A zenith angle with no measured distance takes that between the points, once they are placed.
    rows = np.flatnonzero(observations.of(ZENITH_ANGLE) & np.isnan(rise))
    zenith, span = observations.value[rows], xyz[observations.target[rows]] - xyz[observations.station[rows]]
    horizontal = np.where(abs(np.sin(zenith)) > _LEAST_TILT, np.hypot(*span.T[:HEIGHT]) / frame.scale, np.nan)
    rise[rows] = rise_from(horizontal, zenith, observations.lift[rows], frame.bend)
    sigma[rows] = observations.sigma[rows] * horizontal / abs(np.sin(zenith))
    return rise, sigma + _SIGMA_OF_HEIGHTS * observations.angular


def is_plumb(observations: Observations) -> Bools:
    """The zenith angles of 0 or half a turn, which put one mark straight above another."""
    return observations.of(ZENITH_ANGLE) & (abs(np.sin(observations.value)) <= PLUMB)


def plumb_lines(observations: Observations, placed: Bools) -> Ints:
    """The point that stands for each: itself if it is `placed`, else one on its plumb line, placed if possible."""
    plumb = is_plumb(observations)
    line = components(observations.station[plumb], observations.target[plumb], len(placed))
    return np.where(placed, np.arange(len(placed)), least_of_each(line, np.where(placed, 0.0, 1.0))[line])


def unreduced(observations: Observations, reduced: Reduced) -> Bools:
    """The slope distances that have no zenith angle, and the zenith angles that have no distance."""
    paired = reduced.partner >= 0
    by_zenith = paired & observations.angular[reduced.partner]
    return (observations.of(SLOPE_DISTANCE) & ~by_zenith) | (observations.of(ZENITH_ANGLE) & ~paired)


def _horizontal(observations: Observations, frame: Frame, rise: Floats, flat: bool) -> Floats:
    """The horizontal distance that each row adds; NaN where it adds none."""
    reduced, value, lift = reduce_slopes(observations, frame), observations.value, observations.lift
    horizontal = np.where(observations.is_distance, reduced.horizontal, np.nan)
    alone = unreduced(observations, reduced)
    slopes = alone & observations.is_distance
    by_rise = horizontal_from(value[slopes], rise[slopes], lift[slopes])
    horizontal[slopes] = np.where(by_rise > 0, by_rise, value[slopes] if flat else np.nan)
    zeniths = alone & observations.angular & (abs(np.cos(value)) > _LEAST_TILT)
    horizontal[zeniths] = (rise + lift)[zeniths] * abs(np.sin(value[zeniths])) / np.cos(value[zeniths])
    return horizontal


def _vectors(observations: Observations) -> tuple[Ints, Ints]:
    """The rows of the east and north components of each vector that has both."""
    east = np.flatnonzero(observations.kind == VECTOR_EAST)
    north = partners(observations, east, observations.kind == VECTOR_NORTH)
    whole = (north >= 0) & (observations.station[north] == observations.station[east])
    return east[whole], north[whole]
