"""Height differences, components of vectors, and observed coordinates: each is one component of its sight.

A height difference or vector that has heights of instrument and target runs between those, not between the marks.
"""

import numpy as np

from ...arrays import Floats
from ..axes import EAST, HEIGHT, NORTH
from .kind import Kind, Measured


def _component(number: int, label: str, short: str, ends: int, axis: int, spellings: str = "") -> Kind:
    def measure(sight: Floats) -> Measured:
        return sight[axis], [np.ones_like(sight[axis])]

    return Kind(
        number,
        label=label,
        short=short,
        spellings=spellings,
        dimension="length",
        ends=ends,
        axes=(axis,),
        measure=measure,
        heights=ends == 2 and axis == HEIGHT,
        linear=True,
        reversible=ends == 2,
    )


_LEVELLED = (
    "heightdifferences heightdiff dh dz du deltah deltaz dheight delev level levelling leveling elevationdifference "
    "elevdiff höhenunterschied"
)
HEIGHT_DIFFERENCE = _component(4, "height_difference", "dh", 2, HEIGHT, _LEVELLED)
VECTOR_EAST = _component(7, "vector_east", "dE", 2, EAST, "de deast deltae")
VECTOR_NORTH = _component(8, "vector_north", "dN", 2, NORTH, "dn dnorth deltan")
VECTOR_HEIGHT = _component(9, "vector_height", "dH", 2, HEIGHT, "vectorup")
COORDINATE_EAST = _component(10, "coordinate_east", "E", 1, EAST)
COORDINATE_NORTH = _component(11, "coordinate_north", "N", 1, NORTH)
COORDINATE_HEIGHT = _component(12, "coordinate_height", "H", 1, HEIGHT)

VECTORS = (VECTOR_EAST, VECTOR_NORTH, VECTOR_HEIGHT)
"""By axis."""
COORDINATES = (COORDINATE_EAST, COORDINATE_NORTH, COORDINATE_HEIGHT)
"""By axis."""
