"""A measured angle against the angle that its triangle's sides give: α − α(r₁, r₂, s) = 0."""

import numpy as np

from ....arrays import Bools, Floats, Ints
from ...batch import Batch, Runs, interleaved
from ...formulas.cosine_rule import angle_from_sides
from ..elements import Elements, corners_of

_SLENDER = 0.05
"""In a triangle with a smaller sine, the conditions of two angles say nearly the same. A traverse does better."""


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    triangles = elements.triangles_at(wanted)
    triangles = triangles[elements.has_sides(triangles) & (elements.least_sine(triangles) > _SLENDER)]
    corners = np.column_stack(corners_of(triangles))[elements.has_angles(triangles).ravel()]
    at, back, to = corners.T
    sides = (elements.sides(at, back), elements.sides(at, to), elements.sides(back, to))
    terms, closed = interleaved(elements.inner_angles(at, back, to), *sides)
    starts = 4 * np.arange(len(at) + 1)
    return [Batch("angle_sides", "angle", _formula, starts, terms, closed, np.ones(len(closed)), Runs.of(corners))]


def _formula(quantities: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    measured, *sides = quantities.reshape(-1, 4).T
    computed, derivatives = angle_from_sides(*sides)
    return measured - computed, np.column_stack([np.ones_like(measured), -derivatives]).ravel()
