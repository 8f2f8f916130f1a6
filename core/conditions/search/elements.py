"""The sides, corners and triangles of a network's elements, from which the classical figures are built."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Ints, Sparse, distinct, lookup, owners, ranges, starts_of, wrap
from ...model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE
from ..geometry import Geometry
from .corners import Corners

FLAT = 0.005
"""The sine of an angle so small that formulas through it no longer close on measured values."""
_NEAREST = 16
"""Triangles are sought among so many of each point's shortest lines, which bounds them in a dense network."""


class Elements:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        rows = geometry.rows(DISTANCE)
        keys = geometry.line_key(geometry.observations.station[rows], geometry.observations.target[rows])
        self.side_keys, self._side_rows = np.sort(keys), np.append(rows[np.argsort(keys)], -1)

    @cached_property
    def corners(self) -> Corners:
        return Corners(self.geometry)

    def has_side(self, first: Ints, second: Ints) -> Bools:
        """Whether a length was measured, or is known from fixed points."""
        known = self.geometry.known[first] & self.geometry.known[second]
        there: Bools = known | (lookup(self.side_keys, self.geometry.line_key(first, second)) >= 0)
        return there

    def sides(self, first: Ints, second: Ints) -> tuple[Sparse, Floats]:
        """The terms and values of lengths on the grid. One between fixed points is known, and has no term."""
        geometry = self.geometry
        rows = self._side_rows[lookup(self.side_keys, geometry.line_key(first, second))]
        rows[geometry.known[first] & geometry.known[second]] = -1
        return geometry.selector(rows, np.full(len(rows), geometry.network.frame.scale)), geometry.length(first, second)

    @cached_property
    def triangles(self) -> Ints:
        """Three points each, in the order of their ids."""
        geometry = self.geometry
        first, second = self._lines()
        keys = geometry.line_key(first, second)
        # Each triangle is found once, from its point of fewest lines; a hub then has no pairs to try.
        degree = np.bincount(np.concatenate([first, second]), minlength=geometry.count)
        turn = degree[first] > degree[second]
        low, high = np.where(turn, second, first), np.where(turn, first, second)
        order = np.argsort(low, kind="stable")
        low, high = low[order], high[order]
        later = starts_of(np.bincount(low, minlength=geometry.count))[low + 1] - np.arange(len(low)) - 1
        one, other = np.repeat(np.arange(len(low)), later), ranges(np.arange(len(low)) + 1, later)
        shut = lookup(keys, geometry.line_key(high[one], high[other])) >= 0
        points = np.column_stack([low[one[shut]], high[one[shut]], high[other[shut]]])
        points = points[geometry.known[points].sum(axis=1) < 3]
        points = points[~self._are_links(points)]
        return np.take_along_axis(points, geometry.name_rank[points].argsort(axis=1), axis=1)

    def triangles_at(self, wanted: Bools) -> Ints:
        return self.triangles[wanted[self.triangles].any(axis=1)]

    def has_angles(self, triangles: Ints) -> Bools:
        """Which of each triangle's three angles were measured."""
        return self.corners.available(*corners_of(triangles)).reshape(-1, 3)

    def has_sides(self, triangles: Ints) -> Bools:
        """Whether all three sides are there."""
        whole: Bools = self.has_side(*corners_of(triangles)[1:]).reshape(-1, 3).sum(axis=1) == 3
        return whole

    def inner_angles(self, at: Ints, back: Ints, to: Ints) -> tuple[Sparse, Floats]:
        """The angles from 0 to π between two rays, whichever way round they lie."""
        terms, values = self.corners.angles(at, back, to)
        values = wrap(values)
        return sparse.diags_array(np.where(values < 0, -1.0, 1.0)) @ terms, abs(values)

    def shape_angles(self, at: Ints, back: Ints, to: Ints) -> tuple[Sparse, Floats]:
        """As `inner_angles`; but one that was not measured is what the triangle's other two leave of π."""
        terms, values = self.inner_angles(at, back, to)
        missing = ~self.corners.available(at, back, to)
        if missing.any():
            others = self.inner_angles(back, at, to)[0] + self.inner_angles(to, at, back)[0]
            terms = terms - sparse.diags_array(missing.astype(float)) @ others
        return terms, values

    def least_sine(self, triangles: Ints) -> Floats:
        """The sine of each triangle's most acute or most obtuse angle."""
        at, back, to = corners_of(triangles)
        sines = abs(np.sin(self.geometry.bearing(at, to) - self.geometry.bearing(at, back)))
        least: Floats = sines.reshape(-1, 3).min(axis=1).astype(np.float64)
        return least

    @cached_property
    def shaped(self) -> Ints:
        """The triangles whose shape follows from their angles."""
        triangles = self.triangles[self.has_angles(self.triangles).sum(axis=1) >= 2]
        shaped: Ints = triangles[self.least_sine(triangles) > FLAT]
        return shaped

    def _are_links(self, triangles: Ints) -> Bools:
        """Two legs between fixed points that do not see each other, oriented at both ends, are a traverse."""
        geometry, links = self.geometry, np.zeros(len(triangles), bool)
        rows = np.flatnonzero(geometry.known[triangles].sum(axis=1) == 2)
        if len(rows):
            first, second = triangles[rows][geometry.known[triangles[rows]]].reshape(-1, 2).T
            whole = self.has_sides(triangles[rows]) & (self.has_angles(triangles[rows]).sum(axis=1) == 3)
            links[rows] = whole & (geometry.neighbours[first, second] == 0)
        return links

    def _lines(self) -> tuple[Ints, Ints]:
        """The lines that were sighted or measured, and those between fixed points that one point sees side by side."""
        geometry = self.geometry
        first, second = geometry.observations.lines(geometry.rows(DISTANCE, DIRECTION, ANGLE, AZIMUTH)).T
        at, to = np.concatenate([first, second]), np.concatenate([second, first])
        keys = geometry.line_key(at, to)
        degree = np.bincount(at, minlength=geometry.count)
        if degree.max(initial=0) > _NEAREST:
            order = np.lexsort((geometry.length(at, to), at))
            near = np.arange(len(at)) - starts_of(degree)[at[order]] < _NEAREST
            # The line between two stations that share very many targets is the base of all their triangles.
            base = (degree[at[order]] > 4 * _NEAREST) & (degree[to[order]] > 4 * _NEAREST) & (degree.mean() < _NEAREST)
            keys = keys[order[near | base]]

        at, to = at[geometry.known[to]], to[geometry.known[to]]
        order = np.lexsort((geometry.bearing(at, to), at))
        to, starts = to[order], starts_of(np.bincount(at, minlength=geometry.count))
        run = owners(starts)
        found = [keys]
        for step in (1, 2):
            other = to[starts[run] + (np.arange(len(to)) - starts[run] + step) % np.diff(starts)[run]]
            found.append(geometry.line_key(to, other)[to != other])
        return np.divmod(distinct(np.concatenate(found)), geometry.count)


def corners_of(triangles: Ints) -> tuple[Ints, Ints, Ints]:
    """Each triangle's three corners in turn: the point, and the two others."""
    return triangles.ravel(), triangles[:, [1, 2, 0]].ravel(), triangles[:, [2, 0, 1]].ravel()
