"""The sides, angles and triangles of a network in the plane, from which the named figures are built."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints, distinct, lookup, owners, ranges, starts_of, wrap
from ...model import Kind
from ...model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE
from ..batch import Batch, Quantities, Runs
from ..formulas.base import known_bearing
from ..geometry import Geometry
from .control import Control
from .corners import Corners

FLAT = 0.005
"""The sine of an angle so small that formulas through it no longer close on measured values."""
SLENDER = 0.05
"""With a smaller sine, about 3°, the cosine rule gives nearly the same condition at two corners of a triangle."""
_NEAREST = 16
"""Triangles are sought among so many of each point's shortest lines, which bounds them in a dense network."""
_MANY_TARGETS = 4 * _NEAREST
"""The line between two stations with more lines than this is kept too: it is the base of all their triangles."""


class Elements:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry, self.control = geometry, Control(geometry)
        self.geometry = geometry = geometry.with_computed(AZIMUTH, self._control_bearings())
        self.control = Control(geometry) if geometry.computed else self.control
        rows = geometry.rows(DISTANCE)
        keys = geometry.line_key(geometry.observations.station[rows], geometry.observations.target[rows])
        self._side_keys, self._side_rows = np.sort(keys), np.append(rows[np.argsort(keys)], -1)
        self.side_ends = np.divmod(self._side_keys, geometry.count)
        """The lower and the higher point of each measured side."""

    @cached_property
    def corners(self) -> Corners:
        return Corners(self.geometry)

    def with_computed(self, kind: Kind, batch: Batch) -> "Elements":
        """See `Geometry.with_computed`."""
        return Elements(self.geometry.with_computed(kind, batch)) if len(batch) else self

    def has_side(self, first: Ints, second: Ints) -> Bools:
        """Whether a length was measured, or is known from fixed points."""
        known = self.geometry.known[first] & self.geometry.known[second]
        there: Bools = known | (lookup(self._side_keys, self.geometry.line_key(first, second)) >= 0)
        return there

    def sides(self, first: Ints, second: Ints) -> Quantities:
        """The terms and values of lengths on the grid. One between fixed points is known, and has no term."""
        geometry = self.geometry
        rows = self._side_rows[lookup(self._side_keys, geometry.line_key(first, second))]
        rows[geometry.known[first] & geometry.known[second]] = -1
        return geometry.selector(rows), np.where(rows < 0, geometry.length(first, second), geometry.closed[rows])

    def sides_round(self, at: Ints, back: Ints, to: Ints) -> list[Quantities]:
        """The two sides of a corner and the side opposite, in the order that the cosine rule takes."""
        return [self.sides(at, back), self.sides(at, to), self.sides(back, to)]

    @cached_property
    def triangles(self) -> Ints:
        """Three points each, in the order of their ids."""
        geometry, points = self.geometry, self._triangles_of(*self._lines())
        points = points[geometry.known[points].sum(axis=1) < 3]
        points = points[~self._are_links(points)]
        return np.take_along_axis(points, geometry.name_rank[points].argsort(axis=1), axis=1)

    def triangles_at(self, wanted: Bools) -> Ints:
        return self.triangles[wanted[self.triangles].any(axis=1)]

    def has_angles(self, triangles: Ints) -> Bools:
        """Which of each triangle's three angles were measured."""
        return self.corners.available(*corners_of(triangles)).reshape(-1, 3)

    def with_sides(self, triangles: Ints, least_sine: float) -> Ints:
        """Those of the triangles that have all three sides, and no angle with a smaller sine."""
        triangles = triangles[self._has_sides(triangles)]
        return triangles[self._least_sine(triangles) > least_sine]

    def inner_angles(self, at: Ints, back: Ints, to: Ints) -> Quantities:
        """The angles from 0 to π between two rays, whichever way round they lie."""
        terms, values = self.corners.angles(at, back, to)
        values = wrap(values)
        return sparse.diags_array(np.where(values < 0, -1.0, 1.0)) @ terms, abs(values)

    def shape_angles(self, at: Ints, back: Ints, to: Ints) -> Quantities:
        """As `inner_angles`; but one that was not measured is what the triangle's other two leave of π."""
        terms, values = self.inner_angles(at, back, to)
        missing = ~self.corners.available(at, back, to)
        if missing.any():
            (one, first), (other, second) = self.inner_angles(back, at, to), self.inner_angles(to, at, back)
            terms = terms - sparse.diags_array(missing.astype(float)) @ (one + other)
            values = np.where(missing, np.pi - first - second, values)
        return terms, values

    @cached_property
    def shaped(self) -> Ints:
        """The triangles whose shape follows from their angles."""
        triangles = self.triangles[self.has_angles(self.triangles).sum(axis=1) >= 2]
        shaped: Ints = triangles[self._least_sine(triangles) > FLAT]
        return shaped

    def _has_sides(self, triangles: Ints) -> Bools:
        whole: Bools = self.has_side(*corners_of(triangles)[1:]).reshape(-1, 3).sum(axis=1) == 3
        return whole

    def _least_sine(self, triangles: Ints) -> Floats:
        at, back, to = corners_of(triangles)
        sines = abs(np.sin(self.geometry.bearing(at, to) - self.geometry.bearing(at, back)))
        least: Floats = sines.reshape(-1, 3).min(axis=1).astype(np.float64)
        return least

    def _triangles_of(self, first: Ints, second: Ints) -> Ints:
        """Every pair of lines from one point whose far ends a third line joins."""
        geometry = self.geometry
        # Each line is taken from its end of fewer lines, so a point with very many has no pairs to try.
        degree = np.bincount(np.concatenate([first, second]), minlength=geometry.count)
        near, far = np.where(degree[first] > degree[second], [second, first], [first, second])
        order = np.argsort(near, kind="stable")
        near, far, line = near[order], far[order], np.arange(len(order))
        later = starts_of(np.bincount(near, minlength=geometry.count))[near + 1] - line - 1
        one, other = np.repeat(line, later), ranges(line + 1, later)
        shut = lookup(geometry.line_key(first, second), geometry.line_key(far[one], far[other])) >= 0
        return np.column_stack([near[one[shut]], far[one[shut]], far[other[shut]]])

    def _are_links(self, triangles: Ints) -> Bools:
        """Two legs between fixed points that do not see each other, oriented at both ends, are a traverse."""
        geometry, links = self.geometry, np.zeros(len(triangles), bool)
        rows = np.flatnonzero(geometry.known[triangles].sum(axis=1) == 2)
        if len(rows):
            first, second = triangles[rows][geometry.known[triangles[rows]]].reshape(-1, 2).T
            whole = self._has_sides(triangles[rows]) & (self.has_angles(triangles[rows]).sum(axis=1) == 3)
            links[rows] = whole & (geometry.neighbours[first, second] == 0)
        return links

    def _lines(self) -> tuple[Ints, Ints]:
        """The lines that triangles are made of, in the order of their keys."""
        geometry = self.geometry
        first, second = geometry.observations.lines(geometry.rows(DISTANCE, DIRECTION, ANGLE, AZIMUTH)).T
        placed = geometry.placed[first] & geometry.placed[second]
        at, to = np.concatenate([first[placed], second[placed]]), np.concatenate([second[placed], first[placed]])
        keys = [self._nearest_lines(at, to), *self._lines_between_known(at, to)]
        return np.divmod(distinct(np.concatenate(keys)), geometry.count)

    def _nearest_lines(self, at: Ints, to: Ints) -> Ints:
        keys, degree = self.geometry.line_key(at, to), np.bincount(at, minlength=self.geometry.count)
        if degree.max(initial=0) <= _NEAREST:
            return keys
        order = np.lexsort((self.geometry.length(at, to), at))
        near = np.arange(len(at)) - starts_of(degree)[at[order]] < _NEAREST
        base = (np.minimum(degree[at], degree[to])[order] > _MANY_TARGETS) & (degree.mean() < _NEAREST)
        kept: Ints = keys[order[near | base]]
        return kept

    def _lines_between_known(self, at: Ints, to: Ints) -> Iterator[Ints]:
        """From each fixed point that a point sees to the next two that it sees, going clockwise."""
        geometry = self.geometry
        at, to = at[geometry.known[to]], to[geometry.known[to]]
        to = to[np.lexsort((geometry.bearing(at, to), at))]
        starts = starts_of(np.bincount(at, minlength=geometry.count))
        start, size = starts[owners(starts)], np.diff(starts)[owners(starts)]
        for step in (1, 2):
            other = to[start + (np.arange(len(to)) - start + step) % size]
            yield geometry.line_key(to, other)[to != other]

    def _control_bearings(self) -> Batch:
        """A sight along a vector, or between weighted points, has a bearing from their coordinates: like an azimuth."""
        geometry, control, observations = self.geometry, self.control, self.geometry.observations
        rows = geometry.rows(DIRECTION, ANGLE, AZIMUTH)
        lines = observations.lines(rows[control.holds[observations.station[rows]]])
        lines = lines[control.joins(*lines.T) & ~geometry.known[lines].all(axis=1) & (geometry.length(*lines.T) > 0)]
        done = [batch.points.items.reshape(-1, 2) for batch in geometry.computed if batch.formula is known_bearing]
        lines = lines[~np.isin(geometry.line_key(*lines.T), geometry.line_key(*np.concatenate([lines[:0], *done]).T))]
        return Batch.of("", "angle", known_bearing, Runs.of(lines), *control.between(*lines.T))


def corners_of(triangles: Ints) -> tuple[Ints, Ints, Ints]:
    """Each triangle's three corners in turn: the point, and the two others."""
    return triangles.ravel(), triangles[:, [1, 2, 0]].ravel(), triangles[:, [2, 0, 1]].ravel()
