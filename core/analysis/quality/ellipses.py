"""The precision of points, and of one end of a line relative to the other."""

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...model import EAST, HEIGHT, NORTH, Network
from ...prepare.fit import Fit
from .assessment import Ellipses


def point_sigmas(fit: Fit, xyz: Floats, scale: float) -> Floats:
    """The sigma of each coordinate: 0 for a fixed one, NaN for one that is not determined."""
    columns = fit.columns.ravel()
    sigma = scale * np.sqrt(np.maximum(fit.cofactors_at(columns, columns), 0)).reshape(-1, 3)
    return np.where(np.isnan(xyz), np.nan, sigma)


def point_ellipses(fit: Fit, scale: float) -> Ellipses:
    """NaN for points that are not adjusted in the plane."""
    points = np.arange(len(fit.columns))
    adjusted = (fit.columns[:, :2] >= 0).any(axis=1)
    return _ellipses(np.where(adjusted, _covariances(fit, points, points), np.nan) * scale**2)


def measured_lines(network: Network, used: Bools) -> Ints:
    """The pairs of points between which something was measured in the plane."""
    return network.observations.lines(used & network.observations.trait(lambda kind: kind.axes != (HEIGHT,)))


def relative_ellipses(fit: Fit, lines: Ints, scale: float) -> Ellipses:
    first, second = lines.T
    points = np.arange(len(fit.columns))
    own = _covariances(fit, points, points)
    return _ellipses((own[:, first] + own[:, second] - 2 * _covariances(fit, first, second)) * scale**2)


def _covariances(fit: Fit, first: Ints, second: Ints) -> Floats:
    """The symmetric part of the covariance between two points: east-east, north-north and east-north."""

    def between(one: int, other: int) -> Floats:
        return fit.cofactors_at(fit.columns[first, one], fit.columns[second, other])

    return np.array([between(EAST, EAST), between(NORTH, NORTH), (between(EAST, NORTH) + between(NORTH, EAST)) / 2])


def _ellipses(covariances: Floats) -> Ellipses:
    east, north, mixed = covariances
    mean, radius = (east + north) / 2, np.hypot((north - east) / 2, mixed)
    major, minor = (np.sqrt(np.maximum(mean + sign * radius, 0)) for sign in (1, -1))
    return Ellipses(major, minor, np.arctan2(2 * mixed, north - east) / 2 % np.pi)
