"""The angle sum of a triangle (Dimow 1969, equation 6)."""

import numpy as np

from ...arrays import Floats


def misclosure(alpha: Floats, beta: Floats, gamma: Floats) -> tuple[Floats, Floats]:
    """w = α + β + γ − π, in radians.

    >>> w, _ = misclosure(*np.radians([[50.0], [60.0], [70.001]]))
    >>> (np.degrees(w) * 3600).round(1)  # seconds of arc
    array([3.6])
    """
    return alpha + beta + gamma - np.pi, np.ones((len(alpha), 3))
