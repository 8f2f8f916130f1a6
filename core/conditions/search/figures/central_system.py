"""Hubeny's central system: the angles computed from the sides make a full turn, Σα − 2π = 0 (1950, equation 3d).

Where the centre lies outside its figure, an angle beyond π counts with the sign of its sine.
"""

import numpy as np

from ....arrays import Bools, Floats, Ints
from ...batch import Batch, interleaved, sums
from ...formulas.cosine_rule import angle_from_sides
from ..elements import FLAT, Elements
from . import quadrilateral
from .rings import find_rings


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    geometry = elements.geometry
    triangles = elements.triangles[elements.has_sides(elements.triangles)]
    rings = find_rings(geometry, triangles[elements.least_sine(triangles) > FLAT], wanted)
    # Four points with all six sides are a ring round each of them: one of them is inside, or they are a quadrilateral.
    fours = (np.diff(rings.starts) == 3) & (abs(sums(rings.turns(geometry), rings.starts)) < 1)
    quadrilaterals = quadrilateral.among(elements, rings.take(fours).points.items.reshape(-1, 4))
    rings = rings.take(~fours)

    centre, earlier, later = rings.centre, rings.previous, rings.point
    terms, closed = interleaved(
        elements.sides(centre, earlier), elements.sides(centre, later), elements.sides(earlier, later)
    )
    signs = np.repeat(np.sign(rings.turns(geometry)), 3)
    return [
        quadrilaterals,
        Batch("central_system", "angle", _formula, 3 * rings.starts, terms, closed, signs, rings.points),
    ]


def _formula(sides: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    angles, derivatives = angle_from_sides(*sides.reshape(-1, 3).T)
    return sums(signs[::3] * angles, starts // 3), signs * derivatives.ravel()
