"""What a kind of observation is computed from, and what it must provide."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..network import Frame

EARTH_RADIUS = 6_371_000.0


@dataclass(frozen=True, eq=False)
class Sights:
    """Observations of one kind, placed at coordinates."""

    ends: list[Floats]
    """East, north and height of the station, the target and the backsight, as far as the kind has them."""
    lift: Floats
    """Target height minus instrument height."""
    frame: Frame

    def span(self, axis: int, end: int = 1) -> Floats:
        """The coordinate of the target, or of the backsight (`end` 2), minus that of the station."""
        return self.ends[end][:, axis] - self.ends[0][:, axis]


@dataclass(frozen=True)
class Model:
    """A kind's value from coordinates."""

    ends: int
    axes: tuple[int, ...]
    measure: Callable[[Sights], tuple[Floats, list[Floats]]]
    """The value, and its derivative by each of `axes` of each end in turn."""


def reciprocal(length: Floats) -> Floats:
    """1 / length, and 0 for a sight between coincident points, which then says nothing of them."""
    inverse: Floats = np.divide(1.0, length, out=np.zeros_like(length), where=length != 0)
    return inverse


def between(*by_target: Floats) -> list[Floats]:
    """The derivatives by station and target of a value that depends only on their difference."""
    return [*(-derivative for derivative in by_target), *by_target]
