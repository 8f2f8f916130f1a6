"""Short, independent cycles of a graph."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ... import progress
from ...arrays import Bools, Floats, Ints, Sparse, distinct, joined, owners, starts_of

_RECENT = 50
"""At a node with very many edges, only so many of the latest are tried first, which keeps each search short."""


@dataclass(frozen=True, eq=False)
class Cycles:
    """Closed walks: the edges of each in order, joined."""

    starts: Ints
    edges: Ints
    forward: Bools
    """Whether the walk takes the edge from its first node to its second."""

    def __len__(self) -> int:
        return len(self.starts) - 1

    def signs(self, edges: int) -> Sparse:
        """A row for each walk and a column for each edge: +1 where it takes the edge forward, and −1 backward."""
        entries = (np.where(self.forward, 1.0, -1.0), (owners(self.starts), self.edges))
        return sparse.csr_array(entries, shape=(len(self), edges))

    def walks(self, first_known: Bools, second_known: Bools) -> Iterator[tuple[list[tuple[int, bool]], bool]]:
        """Each walk as its steps (edge, forward), and whether it passes a known node. If so, it starts there.

        The arguments say for each edge whether that end of it is a known node, such as north or a benchmark.
        """
        steps = list(zip(self.edges.tolist(), self.forward.tolist(), strict=True))
        leaves_known = np.where(self.forward, first_known[self.edges], second_known[self.edges]).tolist()
        for low, high in pairwise(self.starts.tolist()):
            start = next((step for step in range(low, high) if leaves_known[step]), low)
            yield steps[start:high] + steps[low:start], leaves_known[start]


def short_cycles(first: Ints, second: Ints, rank: Floats | Ints, wanted: Bools) -> Cycles:
    """Add the edges `first`–`second` by their `rank`. Each wanted one that closes a cycle gives the shortest such.

    Every cycle has an edge that no earlier one has, so they are independent. A square, and then its diagonal:

    >>> cycles = short_cycles(np.array([0, 1, 2, 3, 0]), np.array([1, 2, 3, 0, 2]), np.arange(5), np.ones(5, bool))
    >>> cycles.starts, cycles.edges
    (array([0, 4, 7]), array([0, 1, 2, 3, 2, 3, 4]))
    """
    order = np.argsort(rank, kind="stable")
    both = np.concatenate([first[order], second[order]])
    nodes = distinct(both)
    tails, heads = np.searchsorted(nodes, both).reshape(2, -1)
    closing = np.flatnonzero(_closing(tails, heads, len(nodes)) & wanted[order])
    walks = []
    if len(closing):
        search = _PathSearch(tails, heads, len(nodes))
        for number, edge in enumerate(closing.tolist()):
            if number % 256 == 0:
                progress.advance(number / len(closing))
            walks.append([*search.back_from(edge), 2 * edge])
    starts, steps = joined(walks)
    return Cycles(starts, order[steps // 2], steps % 2 == 0)


def _closing(tails: Ints, heads: Ints, nodes: int) -> Bools:
    """The edges whose ends earlier edges have joined already."""
    closing = np.ones(len(tails), bool)
    low, high = np.minimum(tails, heads), np.maximum(tails, heads)
    _, earliest = np.unique(low * nodes + high, return_index=True)
    earliest = earliest[low[earliest] != high[earliest]]
    if len(earliest):
        ends = (low[earliest].astype(np.int32), high[earliest].astype(np.int32))
        tree = csgraph.minimum_spanning_tree(sparse.csr_array((earliest + 1.0, ends), shape=(nodes, nodes)))
        closing[tree.data.astype(np.int64) - 1] = False
    return closing


class _PathSearch:
    """Breadth-first search from both ends. A step is 2 · edge, plus 1 when it runs from head to tail."""

    def __init__(self, tails: Ints, heads: Ints, nodes: int) -> None:
        origins = np.column_stack([tails, heads]).ravel()
        self.origin: list[int] = origins.tolist()
        self.steps: list[int] = np.argsort(origins, kind="stable").tolist()
        self.starts: list[int] = starts_of(np.bincount(origins, minlength=nodes)).tolist()

    def back_from(self, edge: int) -> list[int]:
        """The steps from an edge's head to its tail, over earlier edges."""
        if self.origin[2 * edge] == self.origin[2 * edge + 1]:
            return []
        return self._meet(edge, _RECENT) or self._meet(edge, len(self.steps))

    def _meet(self, edge: int, most: int) -> list[int]:
        """Widen the smaller of the two fronts, by `most` edges a node, until they meet. No steps if they do not."""
        origin, steps, starts = self.origin, self.steps, self.starts
        fronts = [[origin[2 * edge + 1]], [origin[2 * edge]]]
        reached = [{fronts[0][0]: -1}, {fronts[1][0]: -1}]
        while fronts[0] and fronts[1]:
            side = int(
                len(fronts[1]) < len(fronts[0])
                or (len(fronts[1]) == len(fronts[0]) and len(reached[1]) < len(reached[0]))
            )
            own, other, front = reached[side], reached[1 - side], []
            for node in fronts[side]:
                high = bisect_left(steps, 2 * edge, starts[node], starts[node + 1])
                for step in reversed(steps[max(starts[node], high - most) : high]):
                    neighbour = origin[step ^ 1]
                    if neighbour not in own:
                        own[neighbour] = step
                        if neighbour in other:
                            out, home = (self._trace(tree, neighbour) for tree in reached)
                            return out[::-1] + [step ^ 1 for step in home]
                        front.append(neighbour)
            fronts[side] = front
        return []

    def _trace(self, tree: dict[int, int], node: int) -> list[int]:
        path = []
        while (step := tree[node]) >= 0:
            path.append(step)
            node = self.origin[step]
        return path
