"""Finds the stations that have directions to more than three points of control."""

from itertools import combinations

import numpy as np

from ....arrays import Bools, Floats, Ints, owners, starts_of
from ...batch import Batch, Runs
from ...formulas import resection
from ..elements import FLAT, Elements


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    """Each target from the fourth on, in the order of the sweep, is taken with the three earlier ones that fix best."""
    geometry, corners, control = elements.geometry, elements.corners, elements.control
    at, to = corners.ray_ends
    at, to = (ends[control.holds[to] & ~control.joins(at, to)] for ends in (at, to))
    view = corners.forest.tree[corners.node(at, to)] * geometry.count + control.group[to]
    order = np.lexsort((geometry.rank[to], view))
    at, to, starts = at[order], to[order], starts_of(np.unique(view, return_counts=True)[1])
    start = starts[owners(starts)]
    fourth = np.flatnonzero((np.arange(len(at)) - start >= 3) & (wanted[at] | wanted[to]))
    start, place = start[fourth], fourth - start[fourth]
    options = start + np.array([0 * place, 0 * place + 1, 0 * place + 2, place // 2, place - 2, place - 1])
    threes = options[np.array(list(combinations(range(len(options)), 3)))]
    strength = _strength(elements, at[fourth], to[threes])
    fours = np.column_stack([threes[strength.argmax(axis=0), :, np.arange(len(fourth))], fourth])
    sound = strength.max(axis=0) > FLAT
    at, (first, *others) = at[fourth[sound]], to[fours[sound]].T

    angles = [corners.angles(at, first, other) for other in others]
    differences = [each for other in others for each in control.between(first, other)]
    points = Runs.of(np.column_stack([at, first, *others]))
    return [Batch.of("resection", "angle", resection.misclosure, points, *angles, *differences)]


def _strength(elements: Elements, at: Ints, threes: Ints) -> Floats:
    """From 0 on the danger circle to about 1: how far three targets, inverted about the station, lie from a line."""
    inverted = np.exp(1j * elements.geometry.bearing(at, threes)) / elements.geometry.length(at, threes)
    twice_area = ((inverted[:, 1] - inverted[:, 0]).conj() * (inverted[:, 2] - inverted[:, 0])).imag
    strength: Floats = abs(twice_area) / (abs(inverted) ** 2).sum(axis=1)
    return strength
