"""Finds the traverses: loops, and links between fixed points.

A link that has no known bearing at either end checks only the distance of its ends, so it is a `base`.
"""

from collections import deque

import numpy as np
from scipy import sparse

from ....arrays import Bools, Ints, before_in_ring, joined, owners, sums, wrap
from ...batch import Batch, Formula, Runs
from ...formulas.traverse import east, north, span
from ..corners import NORTH_RAY
from ..cycles import short_cycles
from ..elements import Elements

LINKS = 3
"""Each fixed point is linked to so many of the nearest others. Links to all would grow with the square of them."""


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    corners = elements.corners
    first, second = elements.side_ends
    sighted = (corners.node(first, second) >= 0) | (corners.node(second, first) >= 0)
    first, second = first[sighted], second[sighted]
    if not len(first):
        return []
    oriented: list[list[int]] = []
    unoriented: list[list[int]] = []
    for path in _links(elements, first, second):
        ends = np.array([path[:2], path[:-3:-1]])
        at_start, at_end = corners.available(ends[:, 0], np.full(2, NORTH_RAY), ends[:, 1])
        (oriented if at_start or at_end else unoriented).append(path[::-1] if at_end and not at_start else path)
    loops, closures = _loops(elements, first, second, wanted), {"traverse_east": east, "traverse_north": north}
    return [
        *_batches(elements, oriented, True, closures),
        *_batches(elements, loops, False, closures),
        *_batches(elements, unoriented, False, {"base": span}),
    ]


def _loops(elements: Elements, first: Ints, second: Ints, wanted: Bools) -> list[list[int]]:
    """Closed traverses. Each starts where it lacks an angle, or else at a fixed point, or else at its first id."""
    geometry = elements.geometry
    last = np.where(geometry.rank[first] > geometry.rank[second], first, second)
    cycles = short_cycles(
        first, second, np.lexsort((geometry.length(first, second), geometry.rank[last])).argsort(), wanted[last]
    )
    at = np.where(cycles.forward, first[cycles.edges], second[cycles.edges])
    ahead = first[cycles.edges] + second[cycles.edges] - at
    turned = elements.corners.available(at, at[before_in_ring(cycles.starts)], ahead)
    heads = np.lexsort((geometry.name_rank[at], ~geometry.known[at], turned, owners(cycles.starts)))[cycles.starts[:-1]]
    points, bounds = at.tolist(), cycles.starts.tolist()
    return [
        points[head:high] + points[low : head + 1]
        for head, low, high in zip(heads.tolist(), bounds, bounds[1:], strict=False)
    ]


def _links(elements: Elements, first: Ints, second: Ints) -> list[list[int]]:
    """The paths of fewest legs from each fixed point to the nearest others."""
    geometry = elements.geometry
    free = ~(geometry.known[first] & geometry.known[second])
    at, to = np.concatenate([first[free], second[free]]), np.concatenate([second[free], first[free]])
    # A traverse cannot pass a point from which nothing was sighted.
    onward = geometry.known[at] | (elements.corners.node(at, to) >= 0)
    graph = sparse.csr_array((np.ones(onward.sum()), (at[onward], to[onward])), shape=(geometry.count,) * 2)
    starts, neighbours, known = graph.indptr.tolist(), graph.indices.tolist(), geometry.known.tolist()
    paths: dict[frozenset[int], list[int]] = {}
    for source in np.flatnonzero(geometry.known).tolist():
        came_from, queue, found = {source: source}, deque([source]), 0
        while queue and found < LINKS:
            point = queue.popleft()
            for slot in range(starts[point], starts[point + 1]):
                neighbour = neighbours[slot]
                if neighbour in came_from:
                    continue
                came_from[neighbour] = point
                if not known[neighbour]:
                    queue.append(neighbour)
                    continue
                path = [neighbour]
                while path[-1] != source:
                    path.append(came_from[path[-1]])
                paths.setdefault(frozenset((source, neighbour)), path[::-1])
                if (found := found + 1) == LINKS:
                    break
    return list(paths.values())


def _batches(elements: Elements, paths: list[list[int]], oriented: bool, formulas: dict[str, Formula]) -> list[Batch]:
    """The paths that have every angle. Unless they are `oriented`, the first bearing comes from the coordinates."""
    if not paths:
        return []
    points = Runs(*joined(paths))
    starts = points.starts - np.arange(len(points.starts))
    legs = np.delete(np.arange(len(points.items)), points.starts[1:] - 1)
    at, back, to = points.items[legs], points.items[legs - 1], points.items[legs + 1]
    back[starts[:-1]] = NORTH_RAY
    measured = oriented | (back != NORTH_RAY)
    terms, angles = elements.corners.angles(at, back, to)
    turns = (
        sparse.diags_array(measured.astype(float)) @ terms,
        wrap(np.where(back == NORTH_RAY, angles, angles + np.pi)),
    )
    lengths = elements.sides(at, to)
    whole = np.flatnonzero(sums(1.0 * (measured & ~elements.corners.available(at, back, to)), starts) == 0)
    return [
        Batch.of(figure, "length", formula, points, turns, lengths, starts=starts).take(whole)
        for figure, formula in formulas.items()
    ]
