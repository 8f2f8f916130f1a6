"""Directions, angles and azimuths as bundles: rays whose bearings are known but for one common orientation."""

import math
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....arrays import TURN, Floats, Ints
from ....model import Observations
from ....model.kinds import ANGLE

AZIMUTHS = 0
"""The bundle of all azimuths. Its orientation is 0 in the coordinates of the control."""
_MOST_TRIED = 7
"""Angles that `middle` tries. One of so many is good, and trying all would take quadratic time."""


@dataclass(frozen=True, eq=False)
class Rays:
    station: Ints
    target: Ints
    bundle: Ints
    value: Floats
    sigma: Floats


def bundle(observations: Observations) -> Rays:
    """The rays of all directions and angles. Sets and angles of a station that share a target form one bundle."""
    directions = observations.take(observations.trait(lambda kind: kind.in_set))
    angles = observations.take(observations.kind == ANGLE)
    sets = np.unique(directions.set, return_inverse=True)[1] + 1
    own = sets.max(initial=AZIMUTHS) + 1 + np.arange(len(angles))
    rays = Rays(
        np.concatenate([directions.station, angles.station, angles.station]),
        np.concatenate([directions.target, angles.back, angles.target]),
        np.concatenate([sets, own, own]),
        np.concatenate([directions.value, np.zeros(len(angles)), angles.value]),
        np.concatenate([directions.sigma, angles.sigma, angles.sigma]),
    )
    stations = rays.station[np.unique(rays.bundle, return_index=True)[1]]
    crowded = np.flatnonzero(np.bincount(stations)[rays.station] > 1)
    rounds: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for row in crowded.tolist():
        rounds[rays.station[row]][rays.bundle[row]].append(row)
    for station in rounds.values():
        _merge(rays, list(station.values()))
    # A ray that is alone in its bundle says nothing.
    lines = np.unique(rays.bundle * (rays.target.max(initial=0) + 1) + rays.target, return_index=True)[1]
    keep = np.bincount(rays.bundle[lines])[rays.bundle] > 1
    return Rays(rays.station[keep], rays.target[keep], rays.bundle[keep], rays.value[keep], rays.sigma[keep])


def _merge(rays: Rays, rounds: list[list[int]]) -> None:
    """Turn each round of one station onto those that share a target with it."""
    holding: dict[int, list[int]] = defaultdict(list)
    for number, rows in enumerate(rounds):
        for row in rows:
            holding[rays.target[row]].append(number)
    met: set[int] = set()
    for first in range(len(rounds)):
        if first in met:
            continue
        met.add(first)
        waiting, name = deque([first]), rays.bundle[rounds[first][0]]
        readings: dict[int, list[float]] = defaultdict(list)
        while waiting:
            rows = rounds[waiting.popleft()]
            offsets = [reading - rays.value[row] for row in rows for reading in readings[rays.target[row]][:2]]
            rays.value[rows] += middle(offsets) if offsets else 0.0
            rays.bundle[rows] = name
            for row in rows:
                readings[rays.target[row]].append(rays.value[row])
                linked = [number for number in holding.pop(rays.target[row], ()) if number not in met]
                met.update(linked)
                waiting.extend(dict.fromkeys(linked))


def middle(angles: Sequence[float]) -> float:
    """The angle nearest to all the others, which a blunder among three or more does not move."""
    if len(angles) < 3:
        return angles[0]
    return min(angles[:_MOST_TRIED], key=lambda one: sum(abs(math.remainder(one - other, TURN)) for other in angles))
