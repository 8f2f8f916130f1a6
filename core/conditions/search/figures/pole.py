"""Finds the rings of triangles round a pole whose angles were measured."""

from ....arrays import Bools
from ...batch import Batch
from ...formulas import pole
from ..elements import Elements
from .rings import find_rings


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    rings = find_rings(elements.geometry, elements.shaped, wanted)
    centre, earlier, later = rings.centre, rings.previous, rings.point
    odd, even = elements.shape_angles(earlier, later, centre), elements.shape_angles(later, centre, earlier)
    poles = Batch.of("pole", "ratio", pole.misclosure, rings.points, odd, even, starts=rings.starts)
    return [poles.without_vanishing()]
