"""The sine condition round a pole: ln(sin 1 · sin 3 … / sin 2 · sin 4 …) = 0 (Dimow 1969, equation 6).

Going clockwise round the pole, each triangle has its odd angle at the earlier point and its even one at the later.
"""

import numpy as np

from ....arrays import Bools, Floats, Ints
from ...batch import Batch, interleaved, sums
from ..elements import Elements
from .rings import find_rings


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    rings = find_rings(elements.geometry, elements.shaped, wanted)
    centre, earlier, later = rings.centre, rings.previous, rings.point
    terms, closed = interleaved(
        elements.shape_angles(earlier, later, centre), elements.shape_angles(later, centre, earlier)
    )
    signs = np.tile([1.0, -1.0], len(centre))
    return [Batch("pole", "ratio", _formula, 2 * rings.starts, terms, closed, signs, rings.points).firm()]


def _formula(angles: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    return sums(signs * np.log(np.sin(angles)), starts), signs / np.tan(angles)
