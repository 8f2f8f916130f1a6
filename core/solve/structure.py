"""The symbolic factor: which unknowns each front holds, and where each number goes. It depends only on the pattern."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints, Sparse, distinct, owners, ranges, ranks, starts_of
from .ordering import Dissection, dissect

_SHORTEST_RUN = 6
"""Adding to a parent's block slice by slice is faster than by index only where the runs average this length."""


@dataclass(frozen=True, eq=False)
class Front:
    """A dense block: unknowns `start` to `stop` are eliminated, and their `boundary` is passed to the parent."""

    start: int
    stop: int
    boundary: Ints
    parent: int
    places: Ints
    """Where the boundary stands in the parent's block."""
    runs: list[tuple[slice, slice]]
    """`places` as unbroken runs: each one's place in the boundary and in the parent. Empty if they are too many."""
    entries: slice
    """This front's share of `Structure.sources` and `Structure.targets`."""


@dataclass(frozen=True, eq=False)
class Structure:
    pattern: Sparse
    keys: Ints
    """row · size + column of each stored entry of the pattern, ascending."""
    order: Ints
    """The unknowns in the order of their elimination."""
    fronts: list[Front]
    sources: Ints
    """The entries of the pattern that lie in the lower triangle once it is ordered."""
    targets: Ints
    """Where each of them stands in its front's flattened block."""

    def values_of(self, matrix: Sparse) -> Floats:
        """A matrix's entries, laid out as the pattern's. Sparse products drop the zeros that happen to arise."""
        matrix.sort_indices()
        if matrix.nnz == len(self.keys):
            return np.asarray(matrix.data, np.float64)
        values = np.zeros(len(self.keys))
        values[np.searchsorted(self.keys, _keys(matrix))] = matrix.data
        return values


def ones(matrix: Sparse) -> Sparse:
    """The pattern of a matrix, stored zeros included. Products of such patterns lose no entry."""
    return type(matrix)((np.ones(matrix.nnz), matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)


def analyse(pattern: Sparse, positions: Floats) -> Structure:
    """Prepare to factor symmetric matrices of this pattern. Unknowns at the same position stay together."""
    pattern.sort_indices()
    size = pattern.shape[0]
    rows, columns = owners(pattern.indptr), pattern.indices
    places, node, sizes = np.unique(positions[:, 0] + 1j * positions[:, 1], return_inverse=True, return_counts=True)
    first, second = node[rows], node[columns]
    first, second = np.divmod(distinct((first * len(places) + second)[first < second]), max(len(places), 1))
    tree = dissect(first, second, np.column_stack([places.real, places.imag]), sizes)

    rank = ranks(tree.order)
    order = np.argsort(rank[node], kind="stable")
    sizes = sizes[tree.order]
    starts = starts_of(np.bincount(tree.front[tree.order], sizes, len(tree.parent)).astype(np.int64))
    holder, neighbour = _boundaries(tree, rank[first], rank[second])
    boundary = ranges(starts_of(sizes)[neighbour], sizes[neighbour])
    holder = np.repeat(holder, sizes[neighbour])
    bounds = starts_of(np.bincount(holder, minlength=len(tree.parent)))
    boundary_keys = holder * size + boundary

    def place(front: Ints, unknown: Ints) -> Ints:
        found = unknown - starts[front]
        outer = np.flatnonzero(unknown >= starts[front + 1])
        front = front[outer]
        inner = starts[front + 1] - starts[front]
        found[outer] = inner + np.searchsorted(boundary_keys, front * size + unknown[outer]) - bounds[front]
        return found

    position = ranks(order)
    # By symmetry, the rows taken in order hold the lower triangle's columns, front by front.
    sources = ranges(pattern.indptr[order], np.diff(pattern.indptr)[order])
    sources = sources[position[columns[sources]] >= position[rows[sources]]]
    column, row = position[rows[sources]], position[columns[sources]]
    front = owners(starts)[column]
    targets = place(front, row) * (np.diff(starts) + np.diff(bounds))[front] + column - starts[front]
    shares = starts_of(np.bincount(front, minlength=len(tree.parent))).tolist()

    in_parent = place(tree.parent[holder], boundary)
    fronts = [
        Front(start, stop, boundary[low:high], parent, in_parent[low:high], _runs(in_parent[low:high]), slice(*share))
        for (start, stop), (low, high), parent, share in zip(
            pairwise(starts.tolist()), pairwise(bounds.tolist()), tree.parent.tolist(), pairwise(shares), strict=False
        )
    ]
    return Structure(pattern, _keys(pattern), order, fronts if size else [], sources, targets)


def _keys(matrix: Sparse) -> Ints:
    keys: Ints = owners(matrix.indptr) * matrix.shape[0] + matrix.indices
    return keys


def _boundaries(tree: Dissection, first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Each front with each later node that it or its descendants touch. Nodes are numbered in order."""
    front_of, count = tree.front[tree.order], max(len(tree.order), 1)
    front, node = front_of[np.minimum(first, second)], np.maximum(first, second)
    depth_of = tree.depth[front]
    found, passed = [], np.zeros(0, np.int64)
    for depth in range(int(tree.depth.max(initial=0)), -1, -1):
        own = depth_of == depth
        holder, neighbour = np.divmod(distinct(np.concatenate([passed, front[own] * count + node[own]])), count)
        later = front_of[neighbour] != holder
        found.append((holder[later], neighbour[later]))
        passed = tree.parent[holder[later]] * count + neighbour[later]
    holders, neighbours = zip(*found, strict=True)
    return np.concatenate(holders), np.concatenate(neighbours)


def _runs(places: Ints) -> list[tuple[slice, slice]]:
    edges = [0, *(np.flatnonzero(places[1:] - places[:-1] != 1) + 1).tolist(), len(places)]
    if _SHORTEST_RUN * len(edges) > len(places):
        return []
    return [
        (slice(low, high), slice(start, start + high - low))
        for (low, high), start in zip(pairwise(edges), places[edges[:-1]].tolist(), strict=True)
    ]
