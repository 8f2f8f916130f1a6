"""The angles at a station, as sums of what was measured there."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Bools, Floats, Ints, distinct, least_of_each, lookup
from ...model.kinds import ANGLE, AZIMUTH, DIRECTION
from ..batch import Quantities
from ..geometry import Geometry

NORTH_RAY = -1
"""Stands for north in place of a backsight."""


@dataclass(frozen=True, eq=False)
class Turns:
    """Each direction, angle and azimuth as a clockwise turn between two references, which are a graph's nodes."""

    rows: Ints
    first: Ints
    second: Ints


class Corners:
    """The references at a station are its rays, the zeros of its sets, and north. They are the nodes of a graph.

    The nodes are numbered: first north at each point, then the rays, then the zeros. A ray between fixed points has
    a known bearing, so it counts as north. An angle is available wherever the graph joins its two rays.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        observations = geometry.observations
        rows = geometry.rows(DIRECTION, ANGLE, AZIMUTH)
        kind, (station, target, back) = observations.kind[rows], observations.ends[rows].T
        azimuth, angle, direction = kind == AZIMUTH, kind == ANGLE, kind == DIRECTION
        sighted = [self._key(station, target), self._key(station, back)[angle], self._key(target, station)[azimuth]]
        self._rays = distinct(np.concatenate(sighted))
        _, sets, sizes = np.unique(observations.set[rows[direction]], return_inverse=True, return_counts=True)
        self.count = geometry.count + len(self._rays) + len(sizes)
        """The number of nodes."""
        first = self.node(station, back)
        first[direction] = geometry.count + len(self._rays) + sets
        self.turns = Turns(rows, first, self.node(station, target))

        # An azimuth also tells the bearing back from its target.
        reverse = (rows[azimuth], target[azimuth], self.node(target[azimuth], station[azimuth]))
        edges = Turns(*(np.concatenate(pair) for pair in zip((rows, first, self.turns.second), reverse, strict=True)))
        self._grow_forest(edges, np.concatenate([np.full(geometry.count, np.inf), np.zeros(len(self._rays)), sizes]))

        self._direction = np.full(len(self._rays) + 1, -1)
        """Each ray's direction in the largest set that has it."""
        by_size = np.flatnonzero(direction)[np.lexsort((-sets, sizes[sets]))]
        self._direction[lookup(self._rays, sighted[0][by_size])] = rows[by_size]
        keys = self._pair(station[angle], back[angle], target[angle])
        self._angle_keys, self._angle_rows = np.sort(keys), np.append(rows[angle][np.argsort(keys)], -1)

    @property
    def ray_ends(self) -> tuple[Ints, Ints]:
        """The station and the target of each ray."""
        at, to = np.divmod(self._rays, self.geometry.count + 1)
        return at, to - 1

    def node(self, at: Ints, to: Ints) -> Ints:
        """The node of each ray; −1 if nothing was measured along it."""
        ray = lookup(self._rays, self._key(at, to))
        known = (to == NORTH_RAY) | (self.geometry.known[at] & self.geometry.known[to])
        return np.where(known, at, np.where(ray >= 0, self.geometry.count + ray, -1))

    def available(self, at: Ints, back: Ints, to: Ints) -> Bools:
        return self._joined(self.node(at, back), self.node(at, to))

    def angles(self, at: Ints, back: Ints, to: Ints) -> Quantities:
        """The terms and values of the clockwise angles from `back` to `to`; no terms where they are not available."""
        geometry, observations = self.geometry, self.geometry.observations
        start, end = self.node(at, back), self.node(at, to)
        open_ = self._joined(start, end) & (start != end)
        found: list[tuple[Ints, Ints, Floats]] = []

        def note(which: Ints, rows: Ints, signs: Floats | float) -> None:
            found.append((which, rows, signs * observations.sense[rows].astype(float)))

        # First choice: the angle was measured as such.
        measured = self._angle_rows[lookup(self._angle_keys, self._pair(at, back, to))]
        which = np.flatnonzero(open_ & (measured >= 0))
        note(which, measured[which], np.where(observations.back[measured[which]] == back[which], 1.0, -1.0))
        open_[which] = False

        # Second choice: it is the difference of two directions of one set.
        zero, fore = (self._direction[lookup(self._rays, self._key(at, ray))] for ray in (back, to))
        which = np.flatnonzero(open_ & (zero >= 0) & (fore >= 0) & (observations.set[zero] == observations.set[fore]))
        note(which, fore[which], 1.0)
        note(which, zero[which], -1.0)
        open_[which] = False

        # Otherwise add up the turns along the station's tree, climbing from the deeper end until the ends meet.
        which = np.flatnonzero(open_)
        start, end = start[which], end[which]
        while len(which):
            up = self._depth[end] >= self._depth[start]
            node = np.where(up, end, start)
            note(which, self._row[node], np.where(up, 1.0, -1.0) * self._sign[node])
            start, end = np.where(up, start, self._parent[node]), np.where(up, self._parent[node], end)
            which, start, end = (values[start != end] for values in (which, start, end))

        which, rows, signs = (np.concatenate(part) for part in zip(*found, strict=True))
        terms = sparse.csr_array((signs, (which, rows)), shape=(len(at), len(observations)))
        return terms, geometry.bearing(at, to) - np.where(back == NORTH_RAY, 0.0, geometry.bearing(at, back))

    def _joined(self, start: Ints, end: Ints) -> Bools:
        joined: Bools = (start >= 0) & (end >= 0) & (self._tree[start] == self._tree[end])
        return joined

    def _key(self, at: Ints, to: Ints) -> Ints:
        return at * (self.geometry.count + 1) + to + 1

    def _pair(self, at: Ints, back: Ints, to: Ints) -> Ints:
        return self._key(at, np.minimum(back, to)) * (self.geometry.count + 1) + np.maximum(back, to)

    def _grow_forest(self, edges: Turns, merit: Floats) -> None:
        """A spanning tree of each station's references, rooted at north or else at the largest set."""
        rows, first, second, count = edges.rows, edges.first, edges.second, len(merit)
        graph = sparse.csr_array((np.ones(len(rows)), (first, second)), shape=(count, count))
        _, self._tree = csgraph.connected_components(graph, directed=False)
        roots = least_of_each(self._tree, -merit)
        self._depth, parent, _ = csgraph.dijkstra(graph, False, roots, True, unweighted=True, min_only=True)
        self._parent = parent.astype(np.int64)
        self._row, self._sign = np.zeros(count, np.int64), np.zeros(count)
        for child, other, sign in ((second, first, 1.0), (first, second, -1.0)):
            used = np.flatnonzero(self._parent[child] == other)[::-1]
            self._row[child[used]], self._sign[child[used]] = rows[used], sign
