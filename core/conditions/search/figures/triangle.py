"""The angle sum of a triangle: α + β + γ − π = 0 (Dimow 1969, equation 6)."""

import numpy as np
from scipy import sparse

from ....arrays import Bools
from ...batch import Batch, Runs, linear
from ..elements import Elements, corners_of


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    triangles = elements.triangles_at(wanted)
    triangles = triangles[elements.has_angles(triangles).all(axis=1)]
    # All three angles turn the same way, even in a triangle so flat that rounding hides which way that is.
    terms, _ = elements.corners.angles(*corners_of(triangles))
    first, second, third = triangles.T
    turn = elements.geometry.bearing(first, third) - elements.geometry.bearing(first, second)
    coefficients = sparse.diags_array(np.where(np.sin(turn) < 0, -1.0, 1.0)) @ (terms[0::3] + terms[1::3] + terms[2::3])
    return [linear("triangle", "angle", coefficients, Runs.of(triangles))]
