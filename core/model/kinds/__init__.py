"""The kinds of observation. Each declares its traits in a module here, and is registered in `KINDS`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints
from .baseline import BASELINES as BASELINES
from .bearing import ANGLE as ANGLE
from .bearing import AZIMUTH as AZIMUTH
from .bearing import DIRECTION as DIRECTION
from .bearing import GEODETIC_AZIMUTH as GEODETIC_AZIMUTH
from .distance import DISTANCE as DISTANCE
from .kind import Kind as Kind
from .linear import COORDINATE_EAST as COORDINATE_EAST
from .linear import COORDINATE_HEIGHT as COORDINATE_HEIGHT
from .linear import COORDINATE_NORTH as COORDINATE_NORTH
from .linear import COORDINATES as COORDINATES
from .linear import HEIGHT_DIFFERENCE as HEIGHT_DIFFERENCE
from .linear import VECTOR_EAST as VECTOR_EAST
from .linear import VECTOR_HEIGHT as VECTOR_HEIGHT
from .linear import VECTOR_NORTH as VECTOR_NORTH
from .linear import VECTORS as VECTORS
from .slope import SLOPE_DISTANCE as SLOPE_DISTANCE
from .slope import ZENITH_ANGLE as ZENITH_ANGLE

KINDS: list[Kind] = []
"""Every kind, at its number. Read it when it is needed, and keep no copy: a kind may be registered later."""


def register(*kinds: Kind) -> None:
    for kind in kinds:
        if kind.number != len(KINDS) or kind.label in by_label():
            raise ValueError(f"the kind '{kind.label}' needs a label of its own, and the number {len(KINDS)}")
        KINDS.append(kind)


def by_label() -> dict[str, Kind]:
    return {kind.label: kind for kind in KINDS}


def traits(numbers: Ints, of_kind: Callable[[Kind], object]) -> NDArray[Any]:
    """For each number of a kind, what that kind declares."""
    return np.array([of_kind(kind) for kind in KINDS])[numbers]


register(DISTANCE, DIRECTION, ANGLE, AZIMUTH, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE, *VECTORS, *COORDINATES)
register(GEODETIC_AZIMUTH, *BASELINES)
