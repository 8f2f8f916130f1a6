"""One module per observation kind: its value and derivatives from coordinates."""

import numpy as np

from ..arrays import Bools, Floats
from ..network import Frame, Observations
from .equations import Equations

__all__ = ["Equations", "evaluate", "misfit", "needed"]


def evaluate(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """Each observation's value from coordinates, clockwise; for a direction, its bearing."""
    return Equations(observations, len(xyz), frame).clockwise(xyz)


def misfit(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """Computed minus measured, with each set oriented by its used directions; NaN where a point has no place."""
    equations = Equations(observations, len(xyz), frame)
    return equations.misfit(equations.oriented(xyz, observations.value, observations.used), observations.value)


def needed(observations: Observations, points: int) -> Bools:
    """The coordinates that the used observations depend on, one row a point."""
    counts = Equations(observations, points, Frame()).touched(observations.used)
    return np.reshape(counts[: 3 * points] > 0, (-1, 3))
