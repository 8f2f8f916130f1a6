"""The precision of points, and of one end of a line relative to the other."""

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...model import EAST, HEIGHT, NORTH, Network
from .assessment import Ellipses
from .covariance import Covariance


def point_sigmas(covariance: Covariance, xyz: Floats, scale: float) -> Floats:
    """The sigma of each coordinate: 0 for a fixed one, NaN for one that is not determined."""
    coordinates = np.arange(xyz.size)
    sigma = scale * np.sqrt(np.maximum(covariance.between(coordinates, coordinates), 0)).reshape(-1, 3)
    return np.where(np.isnan(xyz), np.nan, sigma)


def point_ellipses(covariance: Covariance, scale: float) -> Ellipses:
    """NaN for points that are not adjusted in the plane."""
    points = np.arange(len(covariance.adjusted))
    adjusted = covariance.adjusted[:, :HEIGHT].any(axis=1)
    return ellipses_of(np.where(adjusted, _covariances(covariance, points, points), np.nan) * scale**2)


def measured_lines(network: Network, used: Bools) -> Ints:
    """The pairs of points between which something was measured in the plane."""
    return network.observations.lines(used & network.observations.trait(lambda kind: kind.axes != (HEIGHT,)))


def relative_ellipses(covariance: Covariance, lines: Ints, scale: float) -> Ellipses:
    first, second = lines.T
    points = np.arange(len(covariance.adjusted))
    own = _covariances(covariance, points, points)
    return ellipses_of((own[:, first] + own[:, second] - 2 * _covariances(covariance, first, second)) * scale**2)


def _covariances(covariance: Covariance, first: Ints, second: Ints) -> Floats:
    """The symmetric part of the covariance between two points: east-east, north-north and east-north."""

    def between(one: int, other: int) -> Floats:
        return covariance.between(3 * first + one, 3 * second + other)

    mixed = between(EAST, NORTH) if first is second else (between(EAST, NORTH) + between(NORTH, EAST)) / 2
    return np.array([between(EAST, EAST), between(NORTH, NORTH), mixed])


def ellipses_of(covariances: Floats) -> Ellipses:
    """From rows of east-east, north-north and east-north."""
    east, north, mixed = covariances
    mean, radius = (east + north) / 2, np.hypot((north - east) / 2, mixed)
    major, minor = (np.sqrt(np.maximum(mean + sign * radius, 0)) for sign in (1, -1))
    return Ellipses(major, minor, np.arctan2(2 * mixed, north - east) / 2 % np.pi)
