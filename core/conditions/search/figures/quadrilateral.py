"""Rinner's braced quadrilateral: s₆ − √(s₂² + s₅² − 2 s₂ s₅ cos(α₁ + α₂)) = 0 (1950, equations 6 and 7).

With the corners A, B, C, D: s₁ = AC, s₂ = AB, s₃ = BC, s₄ = CD, s₅ = AD, and s₆ = BD is the shorter diagonal.
"""

import numpy as np

from ....arrays import Floats, Ints
from ...batch import Batch, Runs, interleaved
from ...formulas.cosine_rule import angle_from_sides
from ..elements import FLAT, Elements


def among(elements: Elements, fours: Ints) -> Batch:
    """The convex ones of some sets of four points that have all six sides."""
    geometry = elements.geometry
    fours = np.unique(np.sort(fours), axis=0)
    places = geometry.xyz[fours, :2] - geometry.xyz[fours, :2].mean(axis=1, keepdims=True)
    fours = np.take_along_axis(fours, np.arctan2(places[..., 0], places[..., 1]).argsort(axis=1), axis=1)
    bearings = geometry.bearing(fours, np.roll(fours, -1, axis=1))
    fours = fours[(np.sin(bearings - np.roll(bearings, 1, axis=1)) > FLAT).all(axis=1)]

    shorter = geometry.length(fours[:, 0], fours[:, 2]) < geometry.length(fours[:, 1], fours[:, 3])
    fours[shorter] = np.roll(fours[shorter], 1, axis=1)
    for one, other in ((0, 2), (1, 3)):
        swap = geometry.name_rank[fours[:, one]] > geometry.name_rank[fours[:, other]]
        fours[swap, one], fours[swap, other] = fours[swap, other], fours[swap, one]
    a, b, c, d = fours.T
    terms, closed = interleaved(*(elements.sides(*ends) for ends in ((a, c), (a, b), (b, c), (c, d), (a, d), (b, d))))
    starts = 6 * np.arange(len(fours) + 1)
    return Batch("quadrilateral", "length", _formula, starts, terms, closed, np.ones(len(closed)), Runs.of(fours))


def _formula(sides: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    s1, s2, s3, s4, s5, s6 = sides.reshape(-1, 6).T
    (first, by_first), (second, by_second) = angle_from_sides(s1, s2, s3), angle_from_sides(s1, s5, s4)
    cos, sin = np.cos(first + second), np.sin(first + second)
    computed = np.sqrt(s2**2 + s5**2 - 2 * s2 * s5 * cos)
    lever = s2 * s5 * sin / computed
    coefficients = [
        -lever * (by_first[:, 0] + by_second[:, 0]),
        -lever * by_first[:, 1] - (s2 - s5 * cos) / computed,
        -lever * by_first[:, 2],
        -lever * by_second[:, 2],
        -lever * by_second[:, 1] - (s5 - s2 * cos) / computed,
        np.ones_like(s6),
    ]
    return s6 - computed, np.column_stack(coefficients).ravel()
