"""A condition as Danial's truss (1979): cut one bar, and the others leave a gap; load it with +1, and they bear forces.

Any observation can be a bar. The force of an angle is a moment.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...methods.result import Result
from .sides import conditions_of

_BEARS = 1e-3
"""A part of the largest force. A cut at a bar that bears less would make all the other forces huge."""


@dataclass(frozen=True, eq=False)
class Truss:
    rows: Ints
    forces: Floats
    """At the adjusted values. Positive is tension."""
    cut: int
    gap: float
    """The cut observation as measured, minus what the others make it."""
    sigma: float
    """Of the gap."""


def truss(result: Result, row: int) -> Truss:
    """A condition cut where the result cuts it. A named figure is cut at its longest bar."""
    conditions, observations = conditions_of(result), result.network.observations
    rows, coefficients = conditions.terms(row)
    cut = int(conditions.cut[row])
    if cut < 0:
        bears = abs(coefficients) > _BEARS * abs(coefficients).max()
        cut = int(rows[np.argmax(np.where(bears, abs(observations.value[rows]), -1))])
    load = float(coefficients[rows == cut][0])
    return Truss(rows, coefficients / load, cut, conditions.misclosure[row] / load, conditions.sigma[row] / abs(load))
