"""Sums of differences along the spanning trees of a graph."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Bools, Floats, Ints, Sparse, least_of_each


class Forest:
    """Each edge is a difference: its second node less its first. Each tree is rooted at its node of most `merit`.

    >>> Forest(np.array([0, 2]), np.array([1, 1]), np.zeros(3)).paths(np.array([0]), np.array([2])).toarray()
    array([[ 1., -1.]])
    """

    def __init__(self, first: Ints, second: Ints, merit: Floats) -> None:
        count, self._edges = len(merit), len(first)
        graph = sparse.csr_array((np.ones(len(first)), (first, second)), shape=(count, count))
        self.tree: Ints = csgraph.connected_components(graph, directed=False)[1].astype(np.int64)
        """The tree of each node."""
        roots = least_of_each(self.tree, -merit)
        self._depth, parent, _ = csgraph.dijkstra(graph, False, roots, True, unweighted=True, min_only=True)
        self._parent = parent.astype(np.int64)
        self._edge, self._sign = np.zeros(count, np.int64), np.zeros(count)
        for child, other, sign in ((second, first, 1.0), (first, second, -1.0)):
            used = np.flatnonzero(self._parent[child] == other)[::-1]
            self._edge[child[used]], self._sign[child[used]] = used, sign

    def joined(self, start: Ints, end: Ints) -> Bools:
        """False where a node is −1."""
        joined: Bools = (start >= 0) & (end >= 0) & (self.tree[start] == self.tree[end])
        return joined

    def paths(self, start: Ints, end: Ints) -> Sparse:
        """For each pair of nodes, the signs of the edges that add up to end less start; none if they are not joined."""
        shape, which = (len(start), self._edges), np.flatnonzero(self.joined(start, end) & (start != end))
        start, end, found = start[which], end[which], []
        # Climb from the deeper end until the ends meet.
        while len(which):
            up = self._depth[end] >= self._depth[start]
            node = np.where(up, end, start)
            found.append((which, self._edge[node], np.where(up, 1.0, -1.0) * self._sign[node]))
            start, end = np.where(up, start, self._parent[node]), np.where(up, self._parent[node], end)
            which, start, end = (values[start != end] for values in (which, start, end))
        if not found:
            return sparse.csr_array(shape)
        which, edges, signs = (np.concatenate(part) for part in zip(*found, strict=True))
        return sparse.csr_array((signs, (which, edges)), shape=shape)
