"""What the observations say about the plane, listed by point: lengths and rays.

A place in the plane is the complex number north + i·east, so that a bearing is an argument.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ....arrays import Floats, Ints, lookup, starts_of, wrap
from ..huber import TOLERATED_SIGMAS
from .bundles import Rays

Places: TypeAlias = NDArray[np.complex128]
LengthTo: TypeAlias = tuple[int, float, float]
"""The other end, the length and its tolerance."""
RayTo: TypeAlias = tuple[int, int, float, float]
"""The other end, the bundle, the direction from the station and its tolerance."""

AGREES = 10.0
"""Within this many tolerances, an observation agrees with a place. Beyond, one of them is grossly wrong."""
_ROUGH = 2e-4
"""A tolerance is some sigmas, plus this part of the length for the errors of the points placed before."""


@dataclass(frozen=True, eq=False)
class Lengths:
    first: Ints
    second: Ints
    value: Floats
    sigma: Floats


class PlaneObservations:
    """Each point's lengths, its own `sights`, the rays by which it is `seen`, and its neighbours."""

    def __init__(self, size: int, lengths: Lengths, rays: Rays) -> None:
        low, high = np.minimum(lengths.first, lengths.second), np.maximum(lengths.first, lengths.second)
        tolerance = TOLERATED_SIGMAS * lengths.sigma + _ROUGH * lengths.value
        rows = _without_repeats(low * size + high, lengths.value, tolerance)
        low, high, both = low[rows], high[rows], np.tile(rows, 2)
        self.lengths: list[list[LengthTo]] = _listed(
            size, np.concatenate([low, high]), np.concatenate([high, low]), lengths.value[both], tolerance[both]
        )

        tolerance = TOLERATED_SIGMAS * rays.sigma + _ROUGH
        line = (rays.bundle * size + rays.station) * size + rays.target
        _, first, repeat = np.unique(line, return_index=True, return_inverse=True)
        rows = _without_repeats(line, wrap(rays.value - rays.value[first][repeat]), tolerance)
        rows = rows[np.argsort(wrap(rays.value[rows]), kind="stable")]
        station, target, columns = rays.station[rows], rays.target[rows], (rays.bundle, rays.value, tolerance)
        self.sights: list[list[RayTo]] = _listed(size, station, target, *(column[rows] for column in columns))
        self.seen: list[list[RayTo]] = _listed(size, target, station, *(column[rows] for column in columns))

        measured, first = np.unique(low * size + high, return_index=True)
        self._measured = measured, np.append(lengths.value[both[first]], 0.0)
        sighted = np.unique(np.minimum(station, target) * size + np.maximum(station, target))
        self.lines: Ints = np.column_stack(np.divmod(np.union1d(measured, sighted), size))
        """The pairs of points between which anything is measured."""
        self.ties: Ints = np.bincount(
            np.concatenate(np.divmod(np.concatenate([measured, sighted]), size)), minlength=size
        )
        """How many independent observations reach each point. It takes two to place one."""
        ends = self.lines.ravel()
        order, bounds = np.argsort(ends, kind="stable"), starts_of(np.bincount(ends, minlength=size)).tolist()
        others = self.lines[:, ::-1].ravel()[order].tolist()
        self.neighbours: list[list[int]] = [others[start:stop] for start, stop in pairwise(bounds)]

    def length_of(self, lines: Ints) -> Floats:
        """The measured length of each line, given with its lower point first; 0 where there is none."""
        keys, lengths = self._measured
        return lengths[lookup(keys, lines[:, 0] * len(self.ties) + lines[:, 1])]


def sigma_of(tolerance: float, size: float) -> float:
    """The sigma behind the tolerance of a length of this size, or of a ray (size 1)."""
    return max((tolerance - _ROUGH * size) / TOLERATED_SIGMAS, 1e-6 * tolerance)


def _without_repeats(keys: Ints, values: Floats, tolerance: Floats) -> Ints:
    """The median row of each key. Two that disagree both stay, for other observations to decide between."""
    order = np.lexsort((values, keys))
    _, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    lower, upper = order[starts + (counts - 1) // 2], order[starts + counts // 2]
    return np.concatenate([lower, upper[values[upper] - values[lower] > AGREES * tolerance[lower]]])


def _listed(size: int, owner: Ints, *columns: Ints | Floats) -> list[list[Any]]:
    """For each point, the rows that it owns, as tuples."""
    order = np.argsort(owner, kind="stable")
    rows = list(zip(*(column[order].tolist() for column in columns), strict=True))
    return [rows[start:stop] for start, stop in pairwise(starts_of(np.bincount(owner, minlength=size)).tolist())]
