"""The central system: round a centre, the angles that the sides give make a full turn (Hubeny 1950, equation 3d)."""

import numpy as np

from ...arrays import TURN, Floats, Ints, sums, wrap
from .cosine_rule import angle_from_sides


def misclosure(r1: Floats, r2: Floats, s: Floats, sign: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """w = Σα − 2π, in radians. Each triangle has the radii r₁ and r₂ from the centre, and the outer side s.

    `sign` is that of sin α. Where the centre lies outside its figure, a triangle folds back and its α is beyond π.
    Each further triangle that folds back adds a full turn, which does not count.

    The centre of a square, with one outer side 10 mm too long:

    >>> r, s = np.full(4, 100.0), 100 * np.sqrt(2) + np.array([0.01, 0, 0, 0])
    >>> w, _ = misclosure(r, r, s, np.ones(4), np.array([0, 4]))
    >>> (np.degrees(w) * 3600).round(1)  # seconds of arc
    array([29.2])
    """
    inner, derivatives = angle_from_sides(r1, r2, s)
    alpha = np.where(sign < 0, TURN - inner, inner)
    return wrap(sums(alpha, starts) - TURN), sign[:, None] * derivatives
