"""Geometric nested dissection: an order of elimination that keeps the Cholesky factor sparse."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Bools, Floats, Ints, least_of_each

LEAF = 100
"""Unknowns in a front that is not cut further. Smaller fronts cost more in Python than they save in LAPACK."""
HUB = 3
"""A node with this many times its neighbour's links goes into the separator in that neighbour's place."""


@dataclass(frozen=True, eq=False)
class Dissection:
    """A tree of fronts, numbered so that children come before their parents."""

    order: Ints
    """The nodes, front by front."""
    front: Ints
    """The front of each node."""
    parent: Ints
    """The parent of each front; −1 for the root."""
    depth: Ints


def dissect(first: Ints, second: Ints, positions: Floats, sizes: Ints) -> Dissection:
    """Halve the graph with the links `first`–`second` again and again, all parts of one depth at once."""
    count = len(positions)
    degree = np.bincount(np.concatenate([first, second]), minlength=count)
    front, along = np.zeros(count, np.int64), np.zeros(count)
    active, parents, depths = np.arange(count), [np.array([-1])], [np.array([0])]
    offset = 0
    while len(active):
        part, parts = front[active] - offset, len(parents[-1])
        across, along[active] = _principal_coordinates(positions[active], part, parts)
        members = np.bincount(part, minlength=parts)
        split = (np.bincount(part, sizes[active], parts) > LEAF) & (members > 2)
        order = np.lexsort((across, part))
        active, part = active[order], part[order]
        rank = np.arange(len(active)) - (np.cumsum(members) - members)[part] - members[part] // 2
        right = np.zeros(count, bool)
        right[active] = rank > 0

        crossing = right[first] != right[second]
        done = _separator(first[crossing], second[crossing], right, degree, front - offset, sizes, parts)
        done[active[~split[part]]] = True
        # Halves that do not touch still need a parent, so the middle node becomes their separator.
        empty = np.bincount(part, done[active], parts) == 0
        done[active[(rank == 0) & empty[part]]] = True

        keep = ~(done[first] | done[second])
        first, second = first[keep], second[keep]
        part, active = part[~done[active]], active[~done[active]]
        halves, child = np.unique(2 * part + right[active], return_inverse=True)
        parents.append(halves // 2 + offset)
        depths.append(np.full(len(halves), len(depths)))
        offset += parts
        front[active] = child + offset

    parent, last = np.concatenate(parents), offset - 1
    front = last - front
    # Sorted along its separator, a child's share of a front is a few unbroken runs, which add up faster.
    order = np.lexsort((along, front))
    return Dissection(order, front, np.where(parent < 0, -1, last - parent)[::-1], np.concatenate(depths)[::-1])


def _principal_coordinates(positions: Floats, part: Ints, parts: int) -> tuple[Floats, Floats]:
    """Each node's place along the long and the short axis of its part."""
    members = np.bincount(part, minlength=parts)
    x, y = (values - (np.bincount(part, values, parts) / members)[part] for values in positions.T)
    turn = np.arctan2(2 * np.bincount(part, x * y, parts), np.bincount(part, x * x - y * y, parts)) / 2
    cos, sin = np.cos(turn)[part], np.sin(turn)[part]
    return x * cos + y * sin, y * cos - x * sin


def _separator(first: Ints, second: Ints, right: Bools, degree: Ints, part: Ints, sizes: Ints, parts: int) -> Bools:
    """One end of every link that crosses a cut: hubs, and otherwise those of the side that has fewer."""
    chosen = np.zeros(len(right), bool)
    chosen[first[degree[first] > HUB * degree[second]]] = True
    chosen[second[degree[second] > HUB * degree[first]]] = True
    rest = ~(chosen[first] | chosen[second])
    ends = np.unique(np.concatenate([first[rest], second[rest]]))
    excess = np.bincount(part[ends], np.where(right[ends], sizes[ends], -sizes[ends]), parts)
    chosen[ends[right[ends] == (excess < 0)[part[ends]]]] = True
    return chosen


def graph_positions(first: Ints, second: Ints, count: int) -> Floats:
    """Positions in the plane for nodes that have none: their numbers of links from four nodes that lie far apart."""
    graph = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(count, count))
    _, part = csgraph.connected_components(graph, directed=False)

    def hops_from_farthest(remoteness: Floats) -> Floats:
        sources = least_of_each(part, -remoteness)
        hops: Floats = csgraph.dijkstra(graph, directed=False, indices=sources, unweighted=True, min_only=True)
        return hops

    left = hops_from_farthest(hops_from_farthest(np.zeros(count)))
    right = hops_from_farthest(left)
    bottom = hops_from_farthest(np.minimum(left, right))
    top = hops_from_farthest(bottom)
    # The jitter keeps nodes apart that the hops do not tell apart.
    jitter = np.random.default_rng(0).uniform(0, 0.5, (count, 2))
    return np.column_stack([left - right + 2.0 * part * (left.max() + 1), bottom - top]) + jitter
