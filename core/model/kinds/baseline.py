"""The components of a GNSS baseline: ΔX, ΔY and ΔZ in ECEF, from one antenna to the other.

Only a map grid tells how those axes lie. In the plane model they are east, north and up.
"""

import numpy as np

from ...arrays import Floats
from ..axes import EAST, HEIGHT, NORTH
from .kind import Kind, Measured


def _component(number: int, letter: str, axis: int) -> Kind:
    def measure(sight: Floats) -> Measured:
        return sight[axis], [np.full_like(sight[axis], each == axis) for each in (EAST, NORTH, HEIGHT)]

    return Kind(
        number,
        label=f"baseline_{letter.lower()}",
        short=f"d{letter}",
        dimension="length",
        axes=(EAST, NORTH, HEIGHT),
        measure=measure,
        heights=True,
        linear=True,
        reversible=True,
        geocentric=axis,
    )


BASELINES = (_component(14, "X", 0), _component(15, "Y", 1), _component(16, "Z", 2))
"""By axis."""
