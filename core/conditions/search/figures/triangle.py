"""Finds the triangles whose three angles were measured."""

import numpy as np
from scipy import sparse

from ....arrays import TURN, Bools
from ...batch import Batch, Runs
from ...formulas import triangle
from ..elements import Elements, corners_of


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    triangles = elements.triangles_at(wanted)
    triangles = triangles[elements.has_angles(triangles).all(axis=1)]
    terms, values = elements.corners.angles(*corners_of(triangles))
    # One sign serves all three angles: in a very flat triangle, rounding could give each its own.
    inward = np.where(np.sin(values[::3]) < 0, -1.0, 1.0)
    # An angle of next to 0 may come out just below it, and one of next to π just beyond.
    inner = (np.repeat(inward, 3) * values + TURN / 4) % TURN - TURN / 4
    angles = ((sparse.diags_array(inward) @ terms[corner::3], inner[corner::3]) for corner in range(3))
    return [Batch.of("triangle", "angle", triangle.misclosure, Runs.of(triangles), *angles)]
