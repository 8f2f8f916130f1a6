"""The angle of a triangle from its sides, which three figures build on."""

import numpy as np

from ...arrays import Floats


def angle_from_sides(first: Floats, second: Floats, opposite: Floats) -> tuple[Floats, Floats]:
    """α between two sides r₁ and r₂, opposite s, and its derivatives by the three, one row a triangle.

    With J the area (Hubeny 1950, equations 5b, 12a and 12b):
    cos α = (r₁² + r₂² − s²) / 2r₁r₂,   ∂α/∂r₁ = (r₂ cos α − r₁) / 2J,   ∂α/∂s = s / 2J.
    """
    product = (first + second + opposite) * (second + opposite - first)
    twice_area = np.sqrt(product * (first + opposite - second) * (first + second - opposite)) / 2
    dot = (first**2 + second**2 - opposite**2) / 2
    derivatives = np.column_stack([dot / first - first, dot / second - second, opposite]) / twice_area[:, None]
    return np.arctan2(twice_area, dot), derivatives
