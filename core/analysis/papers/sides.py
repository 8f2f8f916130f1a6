"""Points by their ids, and the sides between them as they were measured."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...conditions.table import Conditions
from ...display import plain
from ...errors import InputError, Problem
from ...methods.result import Result
from ...model import HEIGHT
from ...model.kinds import DISTANCE


@dataclass(frozen=True)
class Side:
    """A horizontal length on the ground. One that is known from two fixed points has no rows and no sigma."""

    length: float
    sigma: float
    rows: tuple[int, ...]


def placed_points(result: Result, ids: Sequence[str]) -> Ints:
    """The numbers of different points that have east and north."""
    index = result.network.points.index
    for name in ids:
        if name not in index:
            raise InputError(Problem(f"There is no point '{plain(str(name))}'", "Give ids as text, as in the file"))
        if not np.isfinite(result.xyz[index[name], :HEIGHT]).all():
            raise InputError(Problem(f"The east and north of {plain(name)} are not determined", "Choose another point"))
    if len(set(ids)) < len(ids):
        twice = next(name for name in ids if ids.count(name) > 1)
        raise InputError(Problem(f"{plain(twice)} is named twice", "Name each point once"))
    return np.array([index[name] for name in ids], np.int64)


def measured_side(result: Result, a: int, b: int, among: Ints | None = None) -> Side | None:
    """The weighted mean of the used distances between two points, or of those `among` some rows.

    A fixed distance comes before the others. With none, the side of two fixed points is known from them.
    """
    observations = result.network.observations
    rows = np.flatnonzero(result.used) if among is None else among
    station, target = observations.station[rows], observations.target[rows]
    joins = ((station == a) & (target == b)) | ((station == b) & (target == a))
    rows = rows[joins & (observations.kind[rows] == DISTANCE)]
    if len(fixed := rows[observations.fixed[rows]]):
        return Side(float(observations.value[fixed[0]]), 0.0, (int(fixed[0]),))
    if len(rows):
        weights = observations.sigma[rows] ** -2.0
        mean = np.average(observations.value[rows], weights=weights)
        return Side(float(mean), float(weights.sum() ** -0.5), tuple(rows.tolist()))
    if result.network.points.fixed[[a, b], :HEIGHT].all():
        return Side(adjusted_length(result, a, b), 0.0, ())
    return None


def adjusted_length(result: Result, a: int, b: int) -> float:
    """On the ground, like a measured one."""
    scale = result.network.frame.scale_between(result.xyz, np.array([a]), np.array([b]))
    return math.dist(result.xyz[a, :HEIGHT], result.xyz[b, :HEIGHT]) / float(scale[0])


def cross(first: Floats, second: Floats) -> Floats:
    """Twice the area between vectors of east and north; positive where the second lies clockwise of the first."""
    return first[..., 1] * second[..., 0] - first[..., 0] * second[..., 1]


def conditions_of(result: Result) -> Conditions:
    if result.by_conditions is None:
        raise InputError(Problem("This result has no conditions", "Adjust by conditions"))
    return result.by_conditions.conditions
