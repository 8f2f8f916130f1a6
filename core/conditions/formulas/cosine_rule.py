"""The angle of a triangle from its sides (Hubeny 1950, equations 5b, 12a and 12b)."""

import numpy as np

from ...arrays import Floats


def angle_from_sides(r1: Floats, r2: Floats, s: Floats) -> tuple[Floats, Floats]:
    """α between the sides r₁ and r₂, opposite s, in radians; and its derivatives by the three, in radians a metre.

    With J the area: cos α = (r₁² + r₂² − s²) / 2r₁r₂,   ∂α/∂r₁ = (r₂ cos α − r₁) / 2J,   ∂α/∂s = s / 2J.

    >>> alpha, derivatives = angle_from_sides(*np.array([[3.0], [4.0], [5.0]]))
    >>> np.degrees(alpha), 12 * derivatives
    (array([90.]), array([[-3., -4.,  5.]]))
    """
    twice_area = np.sqrt((r1 + r2 + s) * (r2 + s - r1) * (r1 + s - r2) * (r1 + r2 - s)) / 2
    dot = (r1**2 + r2**2 - s**2) / 2  # r₁ r₂ cos α
    derivatives = np.column_stack([dot / r1 - r1, dot / r2 - r2, s]) / twice_area[:, None]
    return np.arctan2(twice_area, dot), derivatives
