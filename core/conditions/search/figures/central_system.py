"""Finds the rings of triangles round a centre whose sides were measured: central systems and quadrilaterals."""

import numpy as np

from ....arrays import Bools
from ...batch import Batch
from ...formulas.central_system import misclosure
from ..elements import FLAT, Elements
from . import quadrilateral
from .rings import find_rings


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    geometry = elements.geometry
    rings = find_rings(geometry, elements.with_sides(elements.triangles, FLAT), wanted)
    # Four points with all six sides are a ring round each of them: one of them is inside, or they are a quadrilateral.
    fours = (np.diff(rings.starts) == 3) & (rings.windings(geometry) == 0)
    quadrilaterals = quadrilateral.among(elements, rings.take(fours).points.items.reshape(-1, 4))
    rings = rings.take(~fours)

    sides, folds = elements.sides_round(rings.centre, rings.previous, rings.point), (np.sign(rings.angles(geometry)),)
    systems = Batch.of("central_system", "angle", misclosure, rings.points, *sides, starts=rings.starts, folds=folds)
    return [quadrilaterals, systems]
