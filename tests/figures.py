"""Small networks for the tests of start coordinates, measured from places that the test states."""

from dataclasses import replace

import numpy as np

from tests.synthetic import Plan, measure


def figure(places, fixed, **lines):
    """The network and its true coordinates. A point is a digit or a letter from `a` = 10 on; `"01 12"` is two lines.

    New points have no coordinates.
    """
    xyz = np.array([[*place, np.nan][:3] for place in places], float)
    pairs = {kind: np.array([[int(end, 36) for end in line] for line in text.split()]) for kind, text in lines.items()}
    return measure(Plan(xyz, [int(point, 36) for point in fixed], **pairs), np.random.default_rng(0), False), xyz


def with_points(network, **columns):
    return replace(network, points=replace(network.points, **columns))


def without_coordinates(network):
    return with_points(network, xyz=network.points.xyz * np.nan, fixed=network.points.fixed & False)


def with_error(network, row, size):
    observations = network.observations
    return replace(network, observations=observations.changed(row, value=observations.value[row] + size))


def error(start, xyz):
    """The largest distance of a coordinate from the truth; infinite if one is missing."""
    return np.nan_to_num(abs(start.xyz - xyz)[np.isfinite(xyz)], nan=np.inf).max()
