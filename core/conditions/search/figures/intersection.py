"""Finds what sights without a distance check: that each meets its target, and that its zenith angle fits.

1. A station that has only directions gets its orientation from a resection.
2. A point that no distance reaches gets the length of one sight, from the two that cross best in it.
3. Measured sides and those lengths now lead from the station of every other sight to its target. Across the sight
   that gives an `intersection`. Along it, it gives the length with which a zenith angle joins a `level_loop`.
"""

import numpy as np
from scipy import sparse

from ....arrays import Bools, Ints, least_of_each, owners, ranges, starts_of, sums, wrap
from ....model import EAST, HEIGHT, NORTH
from ....model.kinds import AZIMUTH, DISTANCE, HEIGHT_DIFFERENCE, ZENITH_ANGLE
from ...batch import Batch, Formula, Quantities, Runs
from ...formulas import intersection, slope
from ...geometry import Geometry
from ..corners import NORTH_RAY
from ..elements import FLAT, SLENDER, Elements
from ..forest import Forest
from . import loops, resection

_MOST_LEGS = 12
"""A sight is held against at most so many legs. In a mesh, virtual work finds a shorter way."""
_PARTNERS = 4
"""Each sight to a point is tried with so many of the others, which bounds the pairs."""
_CLOSED = 1e-6
"""Steps that add up to less than so many metres leave a loop, which needs no bearing."""


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    if not len(_bare_sights(elements)):
        return []
    elements = elements.with_computed(AZIMUTH, resection.orientations(elements))
    elements = elements.with_computed(DISTANCE, _intersected(elements))
    sights, routes = _bare_sights(elements), _Routes(elements)
    checked = sights[wanted[sights].any(axis=1)]
    misses = routes.batch("intersection", intersection.misclosure, checked, checked[:, None])
    found = [elements.geometry.finished(misses).without_vanishing()]
    return found + _level_loops(elements, routes, sights, wanted)


def _level_loops(elements: Elements, routes: "_Routes", sights: Ints, wanted: Bools) -> list[Batch]:
    geometry, zeniths = elements.geometry, elements.geometry.rows(ZENITH_ANGLE)
    ends = geometry.observations.ends[zeniths, :2]
    sights = sights[np.isin(geometry.line_key(*sights.T), geometry.line_key(*ends.T))]
    elements = elements.with_computed(DISTANCE, routes.batch("", intersection.along, sights, sights[:, None]))
    serves = elements.has_side(*ends.T) & (np.sin(geometry.closed[zeniths]) > SLENDER)
    if not serves.any():
        return []
    geometry, zeniths, ends = elements.geometry, zeniths[serves], ends[serves]
    sides = elements.sides(*ends.T)
    rises = Batch.of("", "length", slope.rise_by_horizontal, Runs.of(ends), sides, _in_plane(geometry, zeniths, sides))
    geometry = geometry.with_computed(HEIGHT_DIFFERENCE, rises, -geometry.observations.lift[zeniths])
    return [geometry.finished(batch) for batch in loops.along(geometry, HEIGHT, wanted)]


def _in_plane(geometry: Geometry, zeniths: Ints, sides: Quantities) -> Quantities:
    """Zenith angles whose reduction to the plane follows the length of their sights, as in `Reductions._scale`."""
    (station, target), z = geometry.observations.ends[zeniths, :2].T, geometry.closed[zeniths]
    east, north, up = (geometry.reductions.lacking[zeniths, 3 * target + axis] for axis in (EAST, NORTH, HEIGHT))
    bearing, by_length, by_rise = geometry.bearing(station, target), *np.sin(z) / sides[1] * [np.cos(z), -np.sin(z)]
    on_angle = by_rise / (by_rise - up)
    on_length = by_length - on_angle * (by_length - east * np.sin(bearing) - north * np.cos(bearing))
    return geometry.selector(zeniths, on_angle) + sparse.diags_array(on_length) @ sides[0], z


def _bare_sights(elements: Elements) -> Ints:
    """Station and target of the lines that have a direction and no length, each line once."""
    geometry, (at, to) = elements.geometry, elements.corners.ray_ends
    bare = geometry.placed[at] & geometry.placed[to] & ~elements.has_side(at, to)
    sights = np.column_stack([at, to])[bare]
    once: Ints = sights[np.unique(geometry.line_key(*sights.T), return_index=True)[1]]
    return once


def _intersected(elements: Elements) -> Batch:
    """For each point that has no side, the length of one of the two sights that cross best in it."""
    routes, sights = _Routes(elements), _bare_sights(elements)
    sights = np.concatenate([sights, sights[:, ::-1]])
    tree = routes.forest.tree[elements.control.group]
    sights = sights[np.bincount(tree)[tree[sights[:, 1]]] == 1]
    at, to = sights[np.lexsort((tree[sights[:, 0]], sights[:, 1]))].T
    others = np.minimum(len(at) - 1 - np.arange(len(at)), _PARTNERS)
    one, two = np.repeat(np.arange(len(at)), others), ranges(np.arange(len(at)) + 1, others)
    one, two = (each[(to[one] == to[two]) & (tree[at[one]] == tree[at[two]])] for each in (one, two))
    bearing = elements.geometry.bearing(at, to)
    sine = abs(np.sin(bearing[two] - bearing[one]))
    best = least_of_each(to[one], -sine)
    one, two = (each[best[sine[best] > FLAT]] for each in (one, two))
    pairs = np.array([[at[one], to[one]], [at[two], to[two]]]).transpose(2, 0, 1)
    return routes.batch("", intersection.intersected, pairs[:, :, 0], pairs)


class _Routes:
    """The ways along the sides, in which each group of control is one node."""

    def __init__(self, elements: Elements) -> None:
        self.elements, corners, group = elements, elements.corners, elements.control.group
        first, second = elements.side_ends
        self._sides = np.column_stack([first, second])[
            np.maximum(corners.node(first, second), corners.node(second, first)) >= 0
        ]
        self.forest = Forest(group[self._sides[:, 0]], group[self._sides[:, 1]], np.bincount(group).astype(float))

    def batch(self, figure: str, formula: Formula, ends: Ints, sights: Ints) -> Batch:
        """For each pair of `ends` that has a way and all its angles: the legs, and then its `sights`.

        The points are those of the first sight. Every leg is turned from the one before, wherever that lies.
        """
        elements, groups = self.elements, self.elements.control.group[ends.T]
        paths = self.forest.paths(*groups)
        near = np.flatnonzero(self.forest.joined(*groups) & (np.diff(paths.indptr) <= _MOST_LEGS))
        paths, ends, sights = paths[near], ends[near], sights[near]
        legs = np.where(paths.data[:, None] > 0, self._sides[paths.indices], self._sides[paths.indices, ::-1])
        route = np.append(owners(paths.indptr), np.repeat(np.arange(len(near)), sights.shape[1]))
        order, starts = np.argsort(route, kind="stable"), starts_of(np.bincount(route))
        lines, is_leg = np.concatenate([legs, sights.reshape(-1, 2)])[order], order < len(legs)

        # The legs lead from group to group, so a step adds what lies between their ends within each group.
        spans = lines[:, ::-1].copy()
        spans[~is_leg] = lines[~is_leg][:, [0, 0]]
        spans[starts[1:] - 1] = ends
        steps = self._within_groups(*spans.T)

        (at, to), before = lines.T, np.arange(len(lines)) - 1
        is_first = np.isin(np.arange(len(lines)), starts)
        last = np.where(is_first, at, at[before]), np.where(is_first, NORTH_RAY, to[before])
        (terms, turns), found = elements.corners.carried(*last, at, to)
        is_loop = np.hypot(*(sums(values, starts) for _, values in steps)) < _CLOSED
        needed, (sides, lengths) = ~(is_first & is_loop[owners(starts)]), elements.sides(at, to)
        turn = sparse.diags_array(1.0 * needed) @ terms, wrap(turns)
        length = sparse.diags_array(1.0 * is_leg) @ sides, is_leg * lengths
        batch = Batch.of(figure, "length", formula, Runs.of(sights[:, 0]), turn, length, *steps, starts=starts)
        return batch.take(np.flatnonzero(np.logical_and.reduceat(found | ~needed, starts[:-1])))

    def _within_groups(self, start: Ints, end: Ints) -> list[Quantities]:
        """Δe and Δn, with each point counted from the first of its group. Along a whole way those first ones cancel."""
        control = self.elements.control
        first = np.unique(control.group, return_index=True)[1][control.group]
        pairs = zip(control.between(first[end], end), control.between(first[start], start), strict=True)
        return [(ahead[0] - behind[0], ahead[1] - behind[1]) for ahead, behind in pairs]
