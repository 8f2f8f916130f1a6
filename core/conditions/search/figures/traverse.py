"""Finds the traverses: loops, and links between points of known difference.

A link that has no known bearing checks only the distance of its ends, so it is a `base`.
"""

from collections import deque

import numpy as np
from scipy import sparse

from ....arrays import Bools, Ints, before_in_ring, joined, owners, starts_of, sums, wrap
from ...batch import Batch, Formula, Quantities, Runs, selector
from ...formulas.traverse import east_misclosure, north_misclosure, span_misclosure
from ..corners import NORTH_RAY
from ..cycles import short_cycles
from ..elements import Elements

LINKS = 3
"""Each fixed point is linked to so many of the nearest others. Links to all would grow with the square of them."""


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    """Those that have an angle at every station."""
    first, second = _legs(elements)
    if not len(first):
        return []
    links, loops = _links(elements, first, second), _cycles(elements, first, second, wanted, through_control=False)
    return [*_batches(elements, links, carry=False), *_batches(elements, loops, carry=False)]


def find_carried(elements: Elements, wanted: Bools) -> list[Batch]:
    """Those with a vector for a leg, and those whose bearing has to be carried round a point that has no angle."""
    first, second = _legs(elements)
    return _batches(elements, _cycles(elements, first, second, wanted, through_control=True), carry=True)


def _legs(elements: Elements) -> tuple[Ints, Ints]:
    """The sides that were sighted, from one end or the other."""
    (first, second), corners = elements.side_ends, elements.corners
    sighted = (corners.node(first, second) >= 0) | (corners.node(second, first) >= 0)
    return first[sighted], second[sighted]


def _cycles(elements: Elements, first: Ints, second: Ints, wanted: Bools, through_control: bool) -> Runs:
    """Closed traverses, as the two ends of each leg. With `through_control` they may step within a group of control.

    Each starts at such a step, or else where it lacks an angle, or else at a fixed point, or else at its first id.
    """
    geometry = elements.geometry
    node = elements.control.group if through_control else np.arange(geometry.count)
    last = np.where(geometry.rank[first] > geometry.rank[second], first, second)
    order = np.lexsort((geometry.length(first, second), geometry.rank[last])).argsort()
    cycles = short_cycles(node[first], node[second], order, wanted[last])
    at = np.where(cycles.forward, first[cycles.edges], second[cycles.edges])
    to = first[cycles.edges] + second[cycles.edges] - at
    before, cycle = before_in_ring(cycles.starts), owners(cycles.starts)
    turned = elements.corners.available(at, at[before], to)
    preferred = np.lexsort((geometry.name_rank[at], ~geometry.known[at], turned, to[before] == at, cycle))
    heads = preferred[cycles.starts[:-1]]
    legs = np.lexsort((np.arange(len(at)) < heads[cycle], cycle))
    return Runs(cycles.starts, np.column_stack([at, to])[legs])


def _links(elements: Elements, first: Ints, second: Ints) -> Runs:
    """The paths of fewest legs from each point of control to the nearest others, from an oriented end if one is."""
    geometry, control, corners = elements.geometry, elements.control, elements.corners
    free = ~control.joins(first, second)
    at, to = np.concatenate([first[free], second[free]]), np.concatenate([second[free], first[free]])
    # A traverse cannot pass a point from which nothing was sighted.
    onward = control.holds[at] | (corners.node(at, to) >= 0)
    graph = sparse.csr_array((np.ones(onward.sum()), (at[onward], to[onward])), shape=(geometry.count,) * 2)
    starts, neighbours, group = graph.indptr.tolist(), graph.indices.tolist(), control.group.tolist()
    found: dict[frozenset[int], list[int]] = {}
    for source in np.flatnonzero(control.holds).tolist():
        came_from, queue, count = {source: source}, deque([source]), 0
        while queue and count < LINKS:
            point = queue.popleft()
            for neighbour in neighbours[starts[point] : starts[point + 1]]:
                if neighbour in came_from:
                    continue
                came_from[neighbour] = point
                if group[neighbour] != group[source]:
                    queue.append(neighbour)
                    continue
                path = [neighbour]
                while path[-1] != source:
                    path.append(came_from[path[-1]])
                found.setdefault(frozenset((source, neighbour)), path[::-1])
                if (count := count + 1) == LINKS:
                    break
    paths = list(found.values())
    ends = np.array([path[:2] + path[:-3:-1] for path in paths], np.int64).reshape(-1, 2)
    oriented = corners.available(ends[:, 0], np.full(len(ends), NORTH_RAY), ends[:, 1]).reshape(-1, 2).tolist()
    paths = [path[::-1] if end and not start else path for path, (start, end) in zip(paths, oriented, strict=True)]
    bounds, at = joined([path[:-1] for path in paths])
    return Runs(bounds, np.column_stack([at, joined([path[1:] for path in paths])[1]]))


def _batches(elements: Elements, legs: Runs, carry: bool) -> list[Batch]:
    """The traverses that have every angle. Without a known bearing, that of the coordinates lays a figure down."""
    if not len(legs):
        return []
    starts, (at, to), corners = legs.starts, legs.items.T, elements.corners
    before, traverse, is_first = before_in_ring(starts), owners(starts), np.isin(np.arange(len(at)), starts)
    following = before.argsort()
    steps = sums(1.0 * (to != at[following]), starts)
    # The first leg is turned from north, which a loop does not need. The others are turned from the leg before.
    back, adjoins = np.where(is_first, NORTH_RAY, at[before]), is_first | (to[before] == at)
    needed, found = ~is_first | (steps > 0)[traverse], adjoins & corners.available(at, back, to)
    terms, turns = corners.angles(at, back, to)
    terms, turns = sparse.diags_array(1.0 * (needed & found)) @ terms, turns + np.pi * ~is_first
    if len(own := np.flatnonzero(needed & ~found & (is_first | carry))):
        last = np.where(is_first, at, at[before])[own], np.where(is_first, NORTH_RAY, to[before])[own]
        (carried, turns[own]), found[own] = corners.carried(*last, at[own], to[own])
        terms += selector(own, 1.0, len(at)).T @ carried

    whole, oriented = sums(1.0 * (~found & ~is_first), starts) == 0, (found | ~needed)[starts[:-1]]
    listed = np.column_stack([is_first | ~adjoins, np.ones(len(at), bool)])
    points = Runs(starts_of(listed.sum(axis=1))[starts], legs.items[listed])
    quantities = (terms, wrap(turns)), elements.sides(at, to)
    east, north = elements.control.between(to, at[following])
    figures: list[tuple[str, Formula, list[Quantities], Bools]] = [
        ("traverse_east", east_misclosure, [east], oriented),
        ("traverse_north", north_misclosure, [north], oriented),
        ("base", span_misclosure, [east, north], ~oriented),
    ]
    return [
        Batch.of(figure, "length", formula, points, *quantities, *step, starts=starts).take(np.flatnonzero(whole & own))
        for figure, formula, step, own in figures
        if (whole & own).any()
    ]
