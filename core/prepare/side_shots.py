"""Side shots: points that are placed from one station, and on which nothing else rests."""

import numpy as np

from ..arrays import Bools, Ints
from ..model import HEIGHT, Network


def find_side_shots(network: Network) -> Bools:
    """The points that one station places by a bearing and a length, and perhaps gives a height.

    The pointing may be repeated. Control, stations and backsights are no side shots.
    """
    observations, used = network.observations, network.observations.used
    rises = observations.trait(lambda kind: kind.gives_height)
    sloping = observations.trait(lambda kind: HEIGHT in kind.axes)
    polar = observations.is_horizontal_angle | observations.is_distance | rises

    # An observed coordinate has its point as its station. The place after the last point takes the −1 of no backsight.
    in_use = np.append(network.points.fixed.any(axis=1), False)
    in_use[observations.station[used]] = in_use[observations.back[used]] = True
    level_length = _sightings(network, observations.is_distance & ~sloping) > 0
    slope_length = (_sightings(network, observations.is_distance) > 0) & (_sightings(network, rises) > 0)
    shots: Bools = (
        ~in_use[:-1]
        & (level_length | slope_length)
        & (_sightings(network, ~polar) == 0)
        & _have_one(network, used, observations.station)
        # A point with both an azimuth and a direction orients the set.
        & _have_one(network, observations.is_horizontal_angle, observations.kind)
    )
    return shots


def separable_shots(network: Network) -> Bools:
    """The side shots that can be computed after the adjustment: no observation of theirs is spare or correlated."""
    observations, shots = network.observations, find_side_shots(network)
    if not shots.any():
        return shots
    in_plan = observations.is_horizontal_angle | observations.is_distance
    for rows in (observations.is_horizontal_angle, observations.is_distance, ~in_plan):
        shots &= _sightings(network, rows) <= 1
    if network.correlation is not None:
        shots &= _sightings(network, np.diff(network.correlation.indptr) > 0) == 0
    return shots


def rows_to(network: Network, points: Bools) -> Bools:
    """The observations that are not excluded and have one of these points as their target."""
    rows: Bools = network.observations.used & np.append(points, False)[network.observations.target]
    return rows


def _sightings(network: Network, rows: Bools) -> Ints:
    """For each point, how many of these observations are used and have it as their target."""
    observations = network.observations
    return np.bincount(observations.target[rows & observations.used] + 1, minlength=len(network.points) + 1)[1:]


def _have_one(network: Network, rows: Bools, column: Ints) -> Bools:
    """The points that some of these observations reach, all with the same value in a column."""
    observations, last = network.observations, np.full(len(network.points) + 1, -1)
    rows = rows & observations.used
    last[observations.target[rows]] = column[rows]
    alike: Bools = (last[:-1] >= 0) & (_sightings(network, rows & (column != last[observations.target])) == 0)
    return alike
