"""Start coordinates for a network in which some points are not meant to get a position."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Ints, distinct
from ..model import EAST, HEIGHT, Network, Observations
from ..model.equations import MARK_DISTANCE
from ..model.kinds import AZIMUTH, DISTANCE, VECTOR_EAST, VECTOR_NORTH, ZENITH_ANGLE
from ..model.open_lines import OpenLines, sloped_lines
from .on_grid import start_on_grid
from .start import Start, start_coordinates

_MOST_LINES = 2
"""So many lengths alone give a point no position, or two that mirror each other."""
_OFF_PLUMB = 1e-3
"""Metres. A plumb line has no bearing, so at the start it leans by this much."""


def start_of(network: Network, trust_given: bool, quick: bool = False) -> Start:
    """`start_coordinates` of any network. Azimuth marks and points of trigonometric levelling get no position."""
    if network.frame.grid:
        return start_on_grid(network, lambda local: start_of(local, trust_given, quick))
    observations, rays = network.observations, _rays_to_marks(network)
    upright = observations.of(VECTOR_EAST, VECTOR_NORTH) & (observations.value == 0)
    if upright.any():
        observations = observations.changed(upright, value=_OFF_PLUMB)
    if count := len(rays):
        # With a distance, a mark is an ordinary point, and passes its bearing on to the angles at its station.
        lengths = np.full(count, MARK_DISTANCE), np.ones(count)
        marks = Observations(np.full(count, DISTANCE), rays[:, 0], np.full(count, -1), rays[:, 1], *lengths)
        observations = observations.joined(marks)
        network = replace(network, points=network.points.changed(rays[:, 1], xyz=np.nan), correlation=None)
    start = start_coordinates(replace(network, observations=observations), trust_given, quick)

    unplaced = _levelled_only(network)
    unplaced[rays[:, 1]] = True
    xyz = start.xyz.copy()
    xyz[unplaced, :HEIGHT] = np.nan
    return replace(start, xyz=xyz)


def _rays_to_marks(network: Network) -> Ints:
    """The station and the mark of each open ray to a point that is not fixed, and that no other station sights."""
    observations, count = network.observations, len(network.points)
    rows = observations.used & observations.trait(lambda kind: kind.axes != (HEIGHT,))
    lone = np.append(~network.points.fixed.any(axis=1), False)
    lone[observations.ends[rows & ~(observations.is_horizontal_angle | observations.of(ZENITH_ANGLE))]] = False
    lone[observations.station[rows & ~observations.of(AZIMUTH)]] = False
    # With a height of its own, a zenith angle would place it.
    lone[observations.ends[observations.used & ~rows]] = False
    if not lone.any():
        return np.zeros((0, 2), np.int64)
    lone = lone[:-1] & (np.bincount(observations.lines(rows).ravel(), minlength=count) == 1)
    found = OpenLines.of(observations, observations.used, lone)
    return found.rays if found else np.zeros((0, 2), np.int64)


def _levelled_only(network: Network) -> Bools:
    """The points without given coordinates that only zenith angles with distances reach, too few to place them.

    Taking such a point away may leave its neighbour with too few, so a line of them is taken away from its ends.
    """
    observations, count = network.observations, len(network.points)
    unplaced, candidate = np.zeros(count, bool), np.append(np.isnan(network.points.xyz[:, EAST]), False)
    if not observations.of(ZENITH_ANGLE).any():
        return unplaced
    lines, line_of = sloped_lines(observations, observations.used, count)
    in_plan = observations.used & observations.trait(lambda kind: kind.axes != (HEIGHT,))
    candidate[observations.ends[in_plan & (line_of < 0)]] = False
    ends = distinct(lines.ravel())
    ends = ends[candidate[ends]]
    while len(loose := ends[np.bincount(lines.ravel(), minlength=count)[ends] <= _MOST_LINES]):
        unplaced[loose] = True
        lines, ends = lines[~unplaced[lines].any(axis=1)], ends[~unplaced[ends]]
    return unplaced
