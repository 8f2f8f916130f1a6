"""What a kind of observation declares about itself."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Self, TypeAlias

import numpy as np

from ...arrays import Floats
from ...units import Dimension
from ..axes import HEIGHT

Measured: TypeAlias = tuple[Floats, list[Floats]]
"""The values of some observations, and their derivatives by each of the kind's axes of each sight in turn."""


@dataclass(frozen=True, eq=False, repr=False)
class Kind(int):
    """A kind of observation. As an integer it is its `number`, which `Observations.kind` holds."""

    number: int
    """Its place in `KINDS`. Journals store it, so it never changes."""
    _: KW_ONLY
    label: str
    """Its name in files and JSON."""
    short: str
    """Its name in at most five letters."""
    spellings: str = ""
    """Other names that tables use for it, in lower case, without punctuation, and set apart by blanks."""
    dimension: Dimension
    ends: int = 2
    """How many points it names: the station; then the target; then the backsight."""
    axes: tuple[int, ...]
    """The coordinates of those points that it depends on."""
    measure: Callable[..., Measured]
    """Its value in the plane model, from the sight to the target and, with three ends, that to the backsight.

    A sight is an array of three rows: east, north and up. With one end it runs from the origin to the station.
    """
    heights: bool = False
    """Whether the heights of instrument and target apply."""
    on_ground: bool = False
    """Whether it is measured at the scale of the ground, not at that of the coordinates."""
    refracted: bool = False
    """Whether curvature and refraction add to it."""
    linear: bool = False
    """Whether its derivatives are the same at all coordinates."""
    is_distance: bool = False
    """Whether it is the length of its sight: above 0, and with a sigma that may grow in ppm."""
    is_horizontal_angle: bool = False
    """Whether it turns about the vertical, so that a file may count it anticlockwise."""
    in_set: bool = False
    """Whether it is counted from the unknown zero of a set."""
    reversible: bool = False
    """Whether measuring from the other end gives the same quantity, but for a sign or a half turn."""
    true_north: bool = False
    """Whether it is counted from true north, not from that of the grid."""
    geocentric: int | None = None
    """The axis of ECEF that it lies along, if it is a component of a baseline."""

    def __new__(cls, number: int, **traits: object) -> Self:
        return super().__new__(cls, number)

    @property
    def words(self) -> str:
        """Its name in a sentence: `slope distance`."""
        return self.label.replace("_", " ")

    @property
    def is_azimuth(self) -> bool:
        """Whether it is counted from north."""
        return self.is_horizontal_angle and self.ends == 2 and not self.in_set

    @property
    def needs_grid(self) -> bool:
        """Whether it has a meaning only on a map grid."""
        return self.true_north or self.geocentric is not None

    @property
    def on_earth(self) -> bool:
        """Whether a map grid must reduce it. A grid bearing, a height difference or a vector needs no reduction."""
        return self.on_ground or self.needs_grid or (self.is_horizontal_angle and not self.is_azimuth)

    @property
    def gives_height(self) -> bool:
        """Whether it tells a height even on flat ground, as a slope distance does not."""
        return HEIGHT in self.axes and not self.is_distance


def reciprocal(length: Floats) -> Floats:
    """1 / length, and 0 for a sight between coincident points, which then says nothing of them."""
    inverse: Floats = np.divide(1.0, length, out=np.zeros_like(length), where=length != 0)
    return inverse
