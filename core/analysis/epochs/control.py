"""The fixed points of two epochs: whether they are the same, and an epoch adjusted without them."""

from dataclasses import replace

import numpy as np
from scipy import special

from ...arrays import Bools
from ...methods.adjust import adjust
from ...methods.result import Result

_SAME = 1e-5
"""Metres. Fixed coordinates that differ by less than this differ by the rounding of a unit."""
_CHANCE = 0.001
"""Control is blamed only for a misfit this unlikely, since it was fixed on purpose."""


def same_control(first: Result, later: Result) -> bool:
    """Whether the epochs fix their common points alike, in position and in height as far as both have those."""
    one, other = first.network.points, later.network.points
    axes = first.adjusted.any(axis=0) & later.adjusted.any(axis=0)
    pairs = [(point, other.index[name]) for point, name in enumerate(one.ids) if name in other.index]
    left, right = np.array(pairs, np.int64).reshape(-1, 2).T
    fixed = one.fixed[left] & axes
    if (fixed != other.fixed[right] & axes).any() or (abs(one.xyz[left] - other.xyz[right])[fixed] > _SAME).any():
        return False
    # Fixed points that only one epoch has are taken to be in the same system as those that both have.
    return bool((fixed.any(axis=0) == (one.fixed.any(axis=0) | other.fixed.any(axis=0)) & axes).all())


def held_points(result: Result) -> Bools:
    """The points with a fixed coordinate that a used observation reaches."""
    network = result.network
    observed = np.isin(np.arange(len(network.points)), network.observations.ends[result.used])
    return np.asarray(observed & network.points.fixed.any(axis=1))


def freed(result: Result) -> Result:
    """The same epoch as a free network, in about the same place. Raises `AdjustmentError`."""
    points = result.network.points
    if not points.fixed.any():
        return result
    xyz, none = np.where(result.adjusted, result.xyz, points.xyz), np.zeros_like(points.fixed)
    return adjust(replace(result.network, points=replace(points, xyz=xyz, fixed=none, datum=none)), result.options)


def strains_control(held: Result, free: Result) -> bool:
    """Whether the observations fit far better without the fixed points."""
    more = held.redundancy - free.redundancy
    if more < 1 or not free.redundancy:
        return False
    ratio = special.fdtri(more, free.redundancy, 1 - _CHANCE) * more / free.redundancy
    return bool(held.weighted_squares - free.weighted_squares > ratio * free.weighted_squares)
