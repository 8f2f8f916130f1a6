"""A traverse must end where it should: Σ s sin t − Δe = 0 and Σ s cos t − Δn = 0.

A link between fixed points that has no known bearing at either end checks only their distance: it is a `base`.
"""

from collections import deque

import numpy as np
from scipy import sparse

from ....arrays import Bools, Floats, Ints, before_in_ring, joined, owners, wrap
from ...batch import Batch, Formula, Runs, interleaved, sums
from ..corners import NORTH_RAY
from ..cycles import short_cycles
from ..elements import Elements

LINKS = 3
"""Each fixed point is linked to so many of the nearest others."""


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    geometry, corners = elements.geometry, elements.corners
    first, second = np.divmod(elements.side_keys, geometry.count)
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
    loops = _loops(elements, first, second, wanted)
    return [
        *_batches(elements, oriented, True, {"traverse_east": _east, "traverse_north": _north}),
        *_batches(elements, loops, False, {"traverse_east": _east, "traverse_north": _north}),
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
    """The quantities are each leg's change of bearing and its length. The first leg's change is its bearing."""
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
    terms, closed = interleaved(turns, elements.sides(at, to))
    whole = np.flatnonzero(sums(1.0 * (measured & ~elements.corners.available(at, back, to)), starts) == 0)
    return [
        Batch(figure, "length", formula, 2 * starts, terms, closed, np.ones(len(closed)), points).take(whole)
        for figure, formula in formulas.items()
    ]


def _running(values: Floats, starts: Ints) -> Floats:
    """The sum of each run up to and including each item."""
    total = np.cumsum(values)
    return total - (total - values)[starts[:-1]][owners(starts)]


def _along(quantities: Floats, starts: Ints, axis: float | Floats) -> tuple[Floats, Floats]:
    """Σ s cos(t − axis), and its derivatives. An angle swings all the legs after it."""
    turns, lengths = quantities.reshape(-1, 2).T
    starts = starts // 2
    bearings = _running(turns, starts) - axis
    across = lengths * np.sin(bearings)
    lever = _running(across, starts) - across - sums(across, starts)[owners(starts)]
    return sums(lengths * np.cos(bearings), starts), np.column_stack([lever, np.cos(bearings)]).ravel()


def _east(quantities: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    return _along(quantities, starts, np.pi / 2)


def _north(quantities: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    return _along(quantities, starts, 0.0)


def span(quantities: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """The straight length from the first point to the last."""
    chord = np.arctan2(_east(quantities, signs, starts)[0], _north(quantities, signs, starts)[0])
    return _along(quantities, starts, chord[owners(starts // 2)])
