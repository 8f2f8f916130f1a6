"""Reduce observations in space to lengths and rays in the plane, and to rises between marks."""

import numpy as np

from ...arrays import Floats, Ints
from ...model import HEIGHT, Frame, Kind, Observations
from ...model.frame import EARTH_RADIUS
from ...model.kinds import (
    AZIMUTH,
    DISTANCE,
    HEIGHT_DIFFERENCE,
    SLOPE_DISTANCE,
    VECTOR_EAST,
    VECTOR_HEIGHT,
    VECTOR_NORTH,
    ZENITH_ANGLE,
)
from .plane.bundles import NORTH, Rays, bundle
from .plane.evidence import Evidence, Lengths

_STEEP = 0.02
"""The least slope at which a zenith angle and a rise give a usable length."""


def plane_evidence(observations: Observations, frame: Frame, xyz: Floats, level: Floats, flat: bool) -> Evidence:
    """`level` gives the rise of each row where it is known. With `flat`, other slope distances count as horizontal."""
    run = _runs(observations, frame, level, flat)
    taped = np.flatnonzero(run > 0)
    # A length that rests on a guessed or given rise is only as good as that.
    sigma = np.where(observations.angular, 1e-3 * run, observations.sigma)
    east, north = _vectors(observations, len(xyz))
    span = observations.value[north] + 1j * observations.value[east]
    east, span = east[span != 0], span[span != 0]
    rows = np.concatenate([taped, east])
    lengths = Lengths(
        observations.station[rows], observations.target[rows], np.concatenate([run[taped], abs(span)]), sigma[rows]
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
        np.concatenate([own.bundle, np.full(2 * len(rows), NORTH)]),
        np.concatenate([own.value, bearing, bearing + np.pi]),
        np.concatenate([own.sigma, sigma, sigma]),
    )
    return Evidence(len(xyz), lengths, rays)


def rises(observations: Observations, frame: Frame, xyz: Floats) -> tuple[Floats, Floats]:
    """How far each row's target lies above its station, and the sigma of that; NaN where a row does not say."""
    rise = np.where(observations.of(HEIGHT_DIFFERENCE, VECTOR_HEIGHT), observations.value, np.nan)
    sigma = observations.sigma.copy()
    zeniths = np.flatnonzero(observations.kind == ZENITH_ANGLE)
    zenith = observations.value[zeniths]
    span = xyz[observations.target[zeniths], :HEIGHT] - xyz[observations.station[zeniths], :HEIGHT]
    sine = abs(np.sin(zenith))
    sight = np.hypot(*span.T) / frame.scale / np.where(sine > _STEEP, sine, np.nan)
    slopes = _partners(observations, zeniths, SLOPE_DISTANCE, len(xyz))
    sight[slopes >= 0] = _sight_lengths(observations, zeniths[slopes >= 0], slopes[slopes >= 0])
    rise[zeniths] = sight * np.cos(zenith) - _lift(observations)[zeniths] + _drop(sight * sine, frame)
    sigma[zeniths] = sigma[zeniths] * sight + 0.002
    return rise, sigma


def unreduced(observations: Observations, size: int) -> Ints:
    """The slope distances that have no zenith angle, and the zenith angles that have no length."""
    slopes, zeniths = (np.flatnonzero(observations.kind == kind) for kind in (SLOPE_DISTANCE, ZENITH_ANGLE))
    for kind in (SLOPE_DISTANCE, DISTANCE):
        zeniths = zeniths[_partners(observations, zeniths, kind, size) < 0]
    return np.concatenate([slopes[_partners(observations, slopes, ZENITH_ANGLE, size) < 0], zeniths])


def _runs(observations: Observations, frame: Frame, level: Floats, flat: bool) -> Floats:
    """The length in the plane that each row gives; NaN where it gives none."""
    value, size = observations.value, int(observations.ends.max(initial=0)) + 1
    run = np.where(observations.kind == DISTANCE, value, np.nan)
    climb = level + _lift(observations)

    slopes = np.flatnonzero(observations.kind == SLOPE_DISTANCE)
    square = value[slopes] ** 2 - (climb[slopes] - _drop(value[slopes], frame)) ** 2
    run[slopes] = np.sqrt(np.where(square > 0, square, value[slopes] ** 2 if flat else np.nan))
    zeniths = _partners(observations, slopes, ZENITH_ANGLE, size)
    slopes, zeniths = slopes[zeniths >= 0], zeniths[zeniths >= 0]
    run[slopes] = _sight_lengths(observations, zeniths, slopes) * abs(np.sin(value[zeniths]))

    lone = unreduced(observations, size)
    lone = lone[observations.angular[lone] & (abs(np.cos(value[lone])) > _STEEP)]
    run[lone] = climb[lone] * abs(np.sin(value[lone])) / np.cos(value[lone])
    return run * frame.scale


def _sight_lengths(observations: Observations, zeniths: Ints, slopes: Ints) -> Floats:
    """The length t of each zenith angle's own line of sight, from a slope distance s between the same marks.

    If the distance was aimed higher by δ, then s² = t² + 2 t δ cos z + δ².
    """
    lift, zenith = _lift(observations), observations.value[zeniths]
    same_way = observations.station[zeniths] == observations.station[slopes]
    higher = np.where(same_way, lift[slopes], -lift[slopes]) - lift[zeniths]
    square = np.maximum(observations.value[slopes] ** 2 - (higher * np.sin(zenith)) ** 2, 0)
    lengths: Floats = np.sqrt(square) - higher * np.cos(zenith)
    return lengths


def _partners(observations: Observations, rows: Ints, kind: Kind, size: int) -> Ints:
    """For each row, one of another kind on the same line, measured the same way if possible; −1 for none."""
    others = np.flatnonzero(observations.kind == kind)
    station, target = observations.station, observations.target
    keys = np.concatenate([station[others] * size + target[others], target[others] * size + station[others], [size**2]])
    keys, first = np.unique(keys, return_index=True)
    wanted = station[rows] * size + target[rows]
    found = np.searchsorted(keys, wanted)
    return np.where(keys[found] == wanted, np.concatenate([others, others, [-1]])[first[found]], -1)


def _vectors(observations: Observations, size: int) -> tuple[Ints, Ints]:
    """The rows of the east and north components of each vector that has both."""
    east = np.flatnonzero(observations.kind == VECTOR_EAST)
    north = _partners(observations, east, VECTOR_NORTH, size)
    whole = (north >= 0) & (observations.station[north] == observations.station[east])
    return east[whole], north[whole]


def _lift(observations: Observations) -> Floats:
    return observations.target_height - observations.instrument_height


def _drop(run: Floats, frame: Frame) -> Floats:
    """What curvature and refraction take off a line of sight."""
    return run**2 * (0.0 if frame.refraction is None else (1 - frame.refraction) / (2 * EARTH_RADIUS))
