"""The braced quadrilateral: five of its sides give the sixth (Rinner 1950, equations 6 and 7)."""

import numpy as np

from ...arrays import Floats
from .cosine_rule import angle_from_sides


def misclosure(s1: Floats, s2: Floats, s3: Floats, s4: Floats, s5: Floats, s6: Floats) -> tuple[Floats, Floats]:
    """w = s₆ − √(s₂² + s₅² − 2 s₂ s₅ cos(α₁ + α₂)), in metres.

    With the corners A, B, C, D: s₁ = AC, s₂ = AB, s₃ = BC, s₄ = CD, s₅ = AD and s₆ = BD. α₁ is BAC, and α₂ is CAD.

    A rectangle of 30 m by 40 m, with BD 20 mm too long:

    >>> w, coefficients = misclosure(*np.array([[50.0], [30], [40], [30], [40], [50.02]]))
    >>> w.round(6), coefficients.round(6)
    (array([0.02]), array([[ 1. , -0.6, -0.8, -0.6, -0.8,  1. ]]))
    """
    (alpha1, by_first), (alpha2, by_second) = angle_from_sides(s1, s2, s3), angle_from_sides(s1, s5, s4)
    cos, sin = np.cos(alpha1 + alpha2), np.sin(alpha1 + alpha2)
    computed = np.sqrt(s2**2 + s5**2 - 2 * s2 * s5 * cos)
    by_angle = s2 * s5 * sin / computed
    coefficients = [
        -by_angle * (by_first[:, 0] + by_second[:, 0]),
        -by_angle * by_first[:, 1] - (s2 - s5 * cos) / computed,
        -by_angle * by_first[:, 2],
        -by_angle * by_second[:, 2],
        -by_angle * by_second[:, 1] - (s5 - s2 * cos) / computed,
        np.ones_like(s6),
    ]
    return s6 - computed, np.column_stack(coefficients)
