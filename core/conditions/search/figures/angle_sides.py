"""Finds the measured angles in triangles that have all three sides."""

import numpy as np

from ....arrays import Bools
from ...batch import Batch, Runs
from ...formulas import angle_sides
from ..elements import SLENDER, Elements, corners_of


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    triangles = elements.with_sides(elements.triangles_at(wanted), SLENDER)
    corners = np.column_stack(corners_of(triangles))[elements.has_angles(triangles).ravel()]
    at, back, to = corners.T
    angle, sides = elements.inner_angles(at, back, to), elements.sides_round(at, back, to)
    return [Batch.of("angle_sides", "angle", angle_sides.misclosure, Runs.of(corners), angle, *sides)]
