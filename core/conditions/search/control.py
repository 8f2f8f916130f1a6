"""The differences of coordinates that need no angle or distance: from fixed points, weighted control and vectors."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints
from ...model import EAST, HEIGHT, NORTH
from ...model.kinds import COORDINATES, HEIGHT_DIFFERENCE, VECTORS
from ..batch import Quantities
from ..geometry import Geometry
from .forest import Forest


class Differences:
    """The observations of one axis as the edges of a graph. Its nodes are the points, and the datum.

    All fixed points are the datum, and an observed coordinate is a difference from it.
    """

    def __init__(self, geometry: Geometry, axis: int) -> None:
        self.geometry, self.datum, points = geometry, geometry.count, geometry.network.points
        self.rows = geometry.rows(VECTORS[axis], COORDINATES[axis], *[HEIGHT_DIFFERENCE] * (axis == HEIGHT))
        station, target = geometry.observations.ends[self.rows, :2].T
        self.ends = np.array([np.where(target < 0, -1, station), np.where(target < 0, station, target)])
        """The two points of each edge; −1 for the datum."""
        fixed = np.append(points.fixed[:, axis], True)
        self.node = np.where(fixed, self.datum, np.arange(len(fixed)))
        self._known = np.where(fixed, np.append(points.xyz[:, axis], 0.0), 0.0)
        self.values: Floats = geometry.closed[self.rows] - (self._known[self.ends[1]] - self._known[self.ends[0]])
        """Each edge, less what the fixed points give of it. Round a cycle they must add up to 0."""

    @cached_property
    def forest(self) -> Forest:
        first, second = self.node[self.ends]
        return Forest(first, second, 1.0 * (np.arange(self.datum + 1) == self.datum))

    @property
    def trees(self) -> Ints:
        """For each point, a number that it shares with those to which its difference is known."""
        return self.forest.tree[self.node[:-1]] if len(self.rows) else self.node[:-1]

    def between(self, start: Ints, end: Ints) -> Quantities:
        paths = (
            self.forest.paths(self.node[start], self.node[end]) if len(self.rows) else sparse.csr_array((len(end), 0))
        )
        return paths @ self.geometry.selector(self.rows), paths @ self.values + (self._known[end] - self._known[start])


class Control:
    def __init__(self, geometry: Geometry) -> None:
        self._axes = Differences(geometry, EAST), Differences(geometry, NORTH)
        east, north = (axis.trees for axis in self._axes)
        _, group, sizes = np.unique(east * (geometry.count + 1) + north, return_inverse=True, return_counts=True)
        self.group: Ints = group
        """Points of one group have known differences of east and north."""
        self.holds: Bools = sizes[group] > 1
        """The points that are not alone in their group."""

    def joins(self, start: Ints, end: Ints) -> Bools:
        joins: Bools = self.group[start] == self.group[end]
        return joins

    def between(self, start: Ints, end: Ints) -> list[Quantities]:
        """Δe and Δn."""
        return [axis.between(start, end) for axis in self._axes]
