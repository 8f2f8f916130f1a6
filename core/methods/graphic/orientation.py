"""Orient the sets of directions against one another, by inner and outer directions (Komel 1903).

The outer direction of a line is the oriented one from its other end, reversed. A set's orientation is the weighted
mean of its differences to the outer directions, and to the bearings between known points.
"""

import cmath
import heapq
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints, wrap
from .pointings import Pointings
from .relaxation import relax
from .turning import tied_groups


@dataclass(frozen=True, eq=False)
class Orientation:
    """One row a set."""

    value: Floats
    order: Ints
    """The sets in the order in which they were oriented."""
    known_sights: Ints
    """How many of the set's lines join known points."""
    outer_sights: Ints
    """How many of its other lines had an outer direction when its turn came."""
    group: Ints
    """Sets that reciprocal sights tie together have the same number."""
    sweeps: int


def orient(pointings: Pointings, xy: Floats, known: Bools) -> Orientation:
    """`xy` gives the bearings between `known` points, and a provisional turn to sets that nothing else orients."""
    between_known = known[pointings.station] & known[pointings.target]
    to_bearing = wrap(pointings.bearings(xy) - pointings.reading)
    in_set, sets = pointings.set >= 0, len(pointings.first)
    known_sights = np.bincount(pointings.set[in_set & between_known], minlength=sets)
    value, order, outer_sights = _first_pass(pointings, to_bearing, between_known, known_sights)
    value, sweeps = _repeat(pointings, to_bearing, between_known, value)
    return Orientation(value, order, known_sights, outer_sights, tied_groups(pointings, known), sweeps)


def _first_pass(
    pointings: Pointings, to_bearing: Floats, between_known: Bools, known_sights: Ints
) -> tuple[Floats, Ints, Ints]:
    """Known points first, then always the set with the most outer directions.

    Directions are complex numbers here, so that their means know no jump at zero.
    """
    sets, line, owner = len(pointings.first), pointings.line.tolist(), pointings.set.tolist()
    inner = (pointings.weight * np.exp(1j * (pointings.reading + np.pi * pointings.backwards))).tolist()
    from_coordinates = (pointings.weight * np.exp(1j * to_bearing)).tolist()
    known = between_known.tolist()
    members: list[list[int]] = [[] for _ in range(sets + 1)]
    sharers: list[set[int]] = [set() for _ in pointings.reciprocal]
    for pointing, number in enumerate(owner):
        members[number].append(pointing)
        if number >= 0 and not known[pointing]:
            sharers[line[pointing]].add(number)

    outer, ready, rank = [0j] * len(sharers), [0] * sets, (-known_sights).tolist()
    values: dict[int, float] = {}
    queue = sorted((rank[number], 0, -len(members[number]), number) for number in range(sets))

    def pass_on(number: int, orientation: float) -> None:
        for pointing in members[number]:
            for other in sharers[line[pointing]]:
                if other not in values:
                    ready[other] += 1
                    heapq.heappush(queue, (rank[other], -ready[other], 0, other))
            sharers[line[pointing]].clear()
            outer[line[pointing]] += inner[pointing] * cmath.rect(1, orientation)

    pass_on(-1, 0.0)
    while queue:
        if (number := heapq.heappop(queue)[-1]) in values:
            continue
        if rank[number] or not ready[number]:
            total = sum(from_coordinates[i] for i in members[number] if known[i] or not rank[number])
        else:
            total = sum(outer[line[i]] * inner[i].conjugate() for i in members[number])
        values[number] = cmath.phase(total)
        pass_on(number, values[number])
    return np.array([values[n] for n in range(sets)]), np.array(list(values), np.int64), np.array(ready, np.int64)


def _repeat(pointings: Pointings, to_bearing: Floats, between_known: Bools, value: Floats) -> tuple[Floats, int]:
    """Turn each set to the mean of its differences to the lines' mean directions, until none turns any more."""
    weight, line, in_set = pointings.weight, pointings.line, pointings.set >= 0
    oriented = pointings.reading + pointings.of_sets(value) + np.pi * pointings.backwards
    mean = np.arctan2(np.bincount(line, weight * np.sin(oriented)), np.bincount(line, weight * np.cos(oriented)))
    difference = wrap(np.where(between_known, to_bearing - pointings.of_sets(value), mean[line] - oriented))
    # The unknowns are the turn of each set, then that of each line's mean direction.
    rows = np.concatenate([np.flatnonzero(in_set), np.flatnonzero(~between_known)])
    columns = np.concatenate([pointings.set[in_set], len(value) + line[~between_known]])
    signs = np.where(columns < len(value), 1.0, -1.0)
    design = sparse.csr_array((signs, (rows, columns)), shape=(len(line), len(value) + len(mean)))
    stiffness = (design.T @ sparse.diags_array(weight) @ design).tocsr()
    own = stiffness.diagonal()
    flexibility = sparse.diags_array(1 / np.where(own > 0, own, np.inf))
    turns, sweeps = relax(stiffness, flexibility, design.T @ (weight * difference), slice(len(value)))
    return value + turns[: len(value)], len(sweeps)
