"""Height differences, components of vectors, and observed coordinates."""

import numpy as np

from ..arrays import Floats
from .sight import Model, Sights, between


def difference(axis: int) -> Model:
    """One coordinate of the target minus that of the station."""

    def measure(sights: Sights) -> tuple[Floats, list[Floats]]:
        return sights.span(axis), between(np.ones_like(sights.lift))

    return Model(2, (axis,), measure)


def coordinate(axis: int) -> Model:
    """One coordinate of the station."""

    def measure(sights: Sights) -> tuple[Floats, list[Floats]]:
        return sights.ends[0][:, axis], [np.ones_like(sights.lift)]

    return Model(1, (axis,), measure)
