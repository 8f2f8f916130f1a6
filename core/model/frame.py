"""The frame: how what is measured on the ground relates to the plane model, in which the kinds are defined."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .axes import EAST, NORTH
from .kinds import DISTANCE, Kind
from .kinds.kind import Measured

EARTH_RADIUS = 6_371_000.0


@dataclass(frozen=True)
class Frame:
    """A local Cartesian frame. `Frame()` is the plane model itself."""

    scale: float = 1.0
    """Grid distance over measured horizontal distance."""
    refraction: float | None = None
    """The coefficient k. With None, zenith angles are corrected for neither curvature nor refraction."""

    @property
    def bend(self) -> float:
        """What curvature and refraction add to a zenith angle, in radians per metre of sight: (1 − k) / 2R."""
        return 0.0 if self.refraction is None else (1 - self.refraction) / (2 * EARTH_RADIUS)

    def measure(self, kind: Kind, sights: list[Floats]) -> Measured:
        """Like `kind.measure`, but as an instrument on the ground would read it."""
        if not kind.on_ground:
            return kind.measure(*sights)
        to_ground = np.array([1 / self.scale, 1 / self.scale, 1.0])
        sights = [sight * to_ground[:, None] for sight in sights]
        value, derivatives = kind.measure(*sights)
        if kind.refracted and self.bend:
            level, by_axis = DISTANCE.measure(sights[0])
            value = value + self.bend * level
            for axis in (EAST, NORTH):
                derivatives[kind.axes.index(axis)] += self.bend * by_axis[axis]
        axes = kind.axes * len(sights)
        return value, [derivative * to_ground[axis] for axis, derivative in zip(axes, derivatives, strict=True)]
