"""Finds the braced quadrilaterals, and names their corners A, B, C, D as the formula does."""

import numpy as np

from ....arrays import Ints
from ...batch import Batch, Runs
from ...formulas import quadrilateral
from ...geometry import Geometry
from ..elements import FLAT, Elements


def among(elements: Elements, fours: Ints) -> Batch:
    """The convex ones of some sets of four points that have all six sides."""
    corners = _lettered(elements.geometry, _convex(elements.geometry, np.unique(np.sort(fours), axis=0)))
    a, b, c, d = corners.T
    sides = (elements.sides(*ends) for ends in ((a, c), (a, b), (b, c), (c, d), (a, d), (b, d)))
    return Batch.of("quadrilateral", "length", quadrilateral.misclosure, Runs.of(corners), *sides)


def _convex(geometry: Geometry, fours: Ints) -> Ints:
    """Those that turn right at every corner, once their corners are put in clockwise order."""
    places = geometry.xyz[fours, :2] - geometry.xyz[fours, :2].mean(axis=1, keepdims=True)
    fours = np.take_along_axis(fours, np.arctan2(places[..., 0], places[..., 1]).argsort(axis=1), axis=1)
    bearings = geometry.bearing(fours, np.roll(fours, -1, axis=1))
    convex: Ints = fours[(np.sin(bearings - np.roll(bearings, 1, axis=1)) > FLAT).all(axis=1)]
    return convex


def _lettered(geometry: Geometry, fours: Ints) -> Ints:
    """BD is the shorter diagonal, and each diagonal starts at its first id, so that row order does not show."""
    shorter = geometry.length(fours[:, 0], fours[:, 2]) < geometry.length(fours[:, 1], fours[:, 3])
    fours = np.where(shorter[:, None], np.roll(fours, 1, axis=1), fours)
    opposite = np.roll(fours, 2, axis=1)
    swap = geometry.name_rank[fours[:, :2]] > geometry.name_rank[opposite[:, :2]]
    return np.where(np.tile(swap, 2), opposite, fours)
