"""Finds the stations that have directions to more than three points of control."""

from itertools import combinations

import numpy as np

from ....arrays import Bools, Floats, Ints, owners, starts_of
from ...batch import Batch, Quantities, Runs
from ...formulas import resection
from ..corners import NORTH_RAY
from ..elements import FLAT, Elements


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    """Each target from the fourth on, in the order of the sweep, is taken with the three earlier ones that fix best."""
    at, to, starts = _views(elements)
    start = starts[owners(starts)]
    fourth = np.flatnonzero((np.arange(len(at)) - start >= 3) & (wanted[at] | wanted[to]))
    threes, sound = _best_three(elements, at, to, start[fourth], fourth)
    points = np.column_stack([at[fourth], threes, to[fourth]])[sound]
    return [Batch.of("resection", "angle", resection.misclosure, Runs.of(points), *_quantities(elements, points))]


def orientations(elements: Elements) -> Batch:
    """The bearing to one target, but for a half turn, from each resected station that has none otherwise."""
    at, to, starts = _views(elements)
    start, end = (bounds[np.diff(starts) >= 3] for bounds in (starts[:-1], starts[1:]))
    threes, sound = _best_three(elements, at, to, start, end)
    oriented = elements.corners.carried(at[start], np.full(len(start), NORTH_RAY), at[start], to[start])[1]
    points = np.column_stack([at[start], threes])[sound & ~oriented]
    return Batch.of("", "angle", resection.orientation, Runs.of(points[:, :2]), *_quantities(elements, points))


def _views(elements: Elements) -> tuple[Ints, Ints, Ints]:
    """The rays to control, in runs that have angles between them and known differences between their targets."""
    geometry, corners, control = elements.geometry, elements.corners, elements.control
    at, to = corners.ray_ends
    at, to = (ends[control.holds[to] & ~control.joins(at, to)] for ends in (at, to))
    view = corners.forest.tree[corners.node(at, to)] * geometry.count + control.group[to]
    order = np.lexsort((geometry.rank[to], view))
    return at[order], to[order], starts_of(np.unique(view, return_counts=True)[1])


def _best_three(elements: Elements, at: Ints, to: Ints, start: Ints, end: Ints) -> tuple[Ints, Bools]:
    """Three targets of the rays from `start` to before `end`, and whether they keep off the danger circle."""
    options = np.array([start, start + 1, start + 2, (start + end) // 2, end - 2, end - 1])
    threes = to[options[np.array(list(combinations(range(len(options)), 3)))]]
    strength = _strength(elements, at[start], threes)
    return threes[strength.argmax(axis=0), :, np.arange(len(start))], strength.max(axis=0) > FLAT


def _quantities(elements: Elements, points: Ints) -> list[Quantities]:
    at, first, *others = points.T
    angles = [elements.corners.angles(at, first, other) for other in others]
    return angles + [each for other in others for each in elements.control.between(first, other)]


def _strength(elements: Elements, at: Ints, threes: Ints) -> Floats:
    """From 0 on the danger circle to about 1: how far three targets, inverted about the station, lie from a line."""
    inverted = np.exp(1j * elements.geometry.bearing(at, threes)) / elements.geometry.length(at, threes)
    twice_area = ((inverted[:, 1] - inverted[:, 0]).conj() * (inverted[:, 2] - inverted[:, 0])).imag
    strength: Floats = abs(twice_area) / (abs(inverted) ** 2).sum(axis=1)
    return strength
