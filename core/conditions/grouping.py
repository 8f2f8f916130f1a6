"""Sort conditions into the groups of a block reduction."""

from collections.abc import Callable

import numpy as np

from ..arrays import Floats, Ints, owners
from ..prepare.weights import block_pattern
from ..solve.structure import ones
from .system import ConditionSystem

_AREA = 60
"""So many conditions make a neighbourhood. In smaller ones, most conditions would lie on a border."""
_AREAS = 64
"""Beyond so many neighbourhoods they grow instead, which keeps the group that joins them small."""
_ROUNDING = 1e-9
"""A coefficient within this of ±1 is that of a plain sum of angles."""
_NO_REACTION = 1e-7
"""Reactions at the fixed points below this part of a condition's forces are rounding."""


def two_group(system: ConditionSystem) -> Ints:
    """Dimow: group 1 is a large set of conditions that share no observation, triangle sums first.

    Two conditions are rivals if they share an observation. In each round, those join that have fewer rivals than any
    of their rivals has.
    """
    pattern, triangle, correlation = (
        ones(system.closed),
        system.figure == "triangle",
        system.geometry.network.correlation,
    )
    if correlation is not None:
        pattern = ones(pattern @ block_pattern(correlation))
    group, waiting = np.full(len(triangle), 2), np.arange(len(triangle))
    # Ties are broken at random: in file order, a long chain would take as many rounds as it has links.
    chance = np.random.default_rng(0).random(len(triangle))
    while len(waiting):
        running = waiting[triangle[waiting]] if triangle[waiting].any() else waiting
        rows = pattern[running]
        rivals = rows @ (rows.sum(axis=0) - 1) + chance[running]
        best = np.full(pattern.shape[1], np.inf)
        np.minimum.at(best, rows.indices, rivals[owners(rows.indptr)])
        winners = running[np.minimum.reduceat(best[rows.indices], rows.indptr[:-1]) == rivals]
        group[winners] = 1
        waiting = waiting[pattern[waiting] @ pattern[winners].sum(axis=0) == 0]
    return group


def by_kind(system: ConditionSystem) -> Ints:
    """Angle conditions, then side conditions, then ties to control: those that a move of the control would upset."""
    geometry, coefficients = system.geometry, system.reduced
    observations, starts = geometry.observations, coefficients.indptr[:-1]
    size = abs(coefficients.data)
    sums = np.logical_and.reduceat(observations.angular[coefficients.indices] & (abs(size - 1) < _ROUNDING), starts)
    reactions = coefficients @ geometry.jacobian[:, np.flatnonzero(geometry.network.points.fixed.ravel())]
    tied = abs(reactions).sum(axis=1) > _NO_REACTION * (abs(coefficients) @ geometry.norm)
    tied |= np.logical_or.reduceat(observations.is_coordinate[coefficients.indices], starts)
    return np.where(tied, 3, np.where(sums, 1, 2))


def by_area(system: ConditionSystem) -> Ints:
    """Group 1 is neighbourhoods that share no observation, and group 2 the conditions that join them."""
    coefficients, positions = system.closed, system.positions
    areas = [np.arange(len(positions))]
    while len(areas) < max(2, min(len(positions) // _AREA, _AREAS)):
        areas = [half for area in areas for half in _halves(area, positions)]
    area = np.empty(len(positions), np.int64)
    for number, members in enumerate(areas):
        area[members] = number
    # An observation belongs to the area of its shortest condition.
    condition = owners(coefficients.indptr)
    order = np.lexsort((area[condition], np.diff(coefficients.indptr)[condition]))[::-1]
    home = np.zeros(coefficients.shape[1], np.int64)
    home[coefficients.indices[order]] = area[condition[order]]
    inside = np.logical_and.reduceat(home[coefficients.indices] == area[condition], coefficients.indptr[:-1])
    return np.where(inside, 1, 2)


def _halves(members: Ints, positions: Floats) -> list[Ints]:
    if len(members) < 2:
        return [members, members[:0]]
    along = positions[members, positions[members].std(axis=0).argmax()]
    return np.array_split(members[np.argsort(along, kind="stable")], 2)


def single(system: ConditionSystem) -> Ints:
    return np.ones(len(system.figure), np.int64)


GROUPINGS: dict[str, Callable[[ConditionSystem], Ints]] = {
    "single": single,
    "two-group": two_group,
    "by-kind": by_kind,
    "by-area": by_area,
}
