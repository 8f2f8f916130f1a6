"""The angles at a station, as sums of what was measured there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints, Sparse, distinct, lookup
from ...model.kinds import ANGLE, AZIMUTH, DIRECTION
from ..batch import Quantities
from ..geometry import Geometry
from .forest import Forest

NORTH_RAY = -1
"""Stands for north in place of a backsight."""

_MOST_CARRIED = 200
"""A bearing is carried through at most so many directions. More would make the normals of a large network dense."""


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
        # Each station's tree is rooted at north, or else at its largest set.
        merit = np.concatenate([np.full(geometry.count, np.inf), np.zeros(len(self._rays)), sizes])
        self.forest, self._edge_rows = Forest(edges.first, edges.second, merit), edges.rows
        self._values = geometry.closed.copy()
        """Each turn between its nodes, in the file's sense: less the known bearings of its rays."""
        known = self._known_bearing(station, target) - self._known_bearing(station, back)
        self._values[rows] -= observations.sense[rows] * known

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
        return self.forest.joined(self.node(at, back), self.node(at, to))

    def angles(self, at: Ints, back: Ints, to: Ints) -> Quantities:
        """The clockwise angles from `back` to `to`. One that is not available has no terms, and the shape's value."""
        observations = self.geometry.observations
        start, end = self.node(at, back), self.node(at, to)
        available = self.forest.joined(start, end)
        open_ = available & (start != end)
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

        which, rows, signs = (np.concatenate(part) for part in zip(*found, strict=True))
        terms = sparse.csr_array((signs, (which, rows)), shape=(len(at), len(observations)))
        if open_.any():  # Otherwise add up the turns along the station's tree.
            terms += self.forest.paths(np.where(open_, start, -1), end) @ self.clockwise(self._edge_rows)
        return self._turned(terms, available, (at, back), (at, to))

    def carried(self, last_at: Ints, last_to: Ints, at: Ints, to: Ints) -> tuple[Quantities, Bools]:
        """The bearing of each line less that of the last one, through angles at any stations; and where that works."""
        start, end = (
            self.line_nodes[np.maximum(self.node(*ray), self._reverse(*ray))] for ray in ((last_at, last_to), (at, to))
        )
        paths = self._across.paths(start, end)
        found = self._across.joined(start, end) & (np.diff(paths.indptr) <= _MOST_CARRIED)
        terms = sparse.diags_array(1.0 * found) @ paths @ self.clockwise(self.turns.rows)
        return self._turned(terms, found, (last_at, last_to), (at, to)), found

    @cached_property
    def line_nodes(self) -> Ints:
        """For each node, that of the graph across stations: one for both rays of a line, and 0 for every north."""
        at, to = self.ray_ends
        own, reverse, node = self.node(at, to), self.node(to, at), np.arange(self.count)
        node[own] = np.where(reverse >= 0, np.minimum(own, reverse), own)
        node[node < self.geometry.count] = 0
        return node

    def clockwise(self, rows: Ints) -> Sparse:
        return self.geometry.selector(rows, self.geometry.observations.sense[rows].astype(float))

    def total(self, terms: Sparse, near: Floats | float = 0.0) -> Floats:
        """Sums of turns between their nodes, with as many half turns as bring them `near` a value."""
        total = terms @ self._values
        nearest: Floats = total + np.pi * np.round((near - total) / np.pi)
        return nearest

    @cached_property
    def _across(self) -> Forest:
        first, second = self.line_nodes[[self.turns.first, self.turns.second]]
        return Forest(first, second, 1.0 * (np.arange(self.count) == 0))

    def _reverse(self, at: Ints, to: Ints) -> Ints:
        return np.where(to == NORTH_RAY, -1, self.node(np.maximum(to, 0), at))

    def _turned(self, terms: Sparse, found: Bools, start: tuple[Ints, Ints], end: tuple[Ints, Ints]) -> Quantities:
        """The angles between rays. The coordinates tell only how many half turns belong to each that was `found`."""
        shape = self.geometry.bearing(*end) - np.where(start[1] == NORTH_RAY, 0.0, self.geometry.bearing(*start))
        known = self._known_bearing(*end) - self._known_bearing(*start)
        return terms, np.where(found, known + self.total(terms, shape - known), shape)

    def _known_bearing(self, at: Ints, to: Ints) -> Floats:
        """The bearing of each ray between fixed points; 0 for any other, and for north."""
        geometry, bearings = self.geometry, np.zeros(len(at))
        known = np.flatnonzero((to != NORTH_RAY) & geometry.known[at] & geometry.known[to])
        bearings[known] = geometry.bearing(at[known], to[known])
        return bearings

    def _key(self, at: Ints, to: Ints) -> Ints:
        return at * (self.geometry.count + 1) + to + 1

    def _pair(self, at: Ints, back: Ints, to: Ints) -> Ints:
        return self._key(at, np.minimum(back, to)) * (self.geometry.count + 1) + np.maximum(back, to)
