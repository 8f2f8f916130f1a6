"""What the user can tell the readers."""

from dataclasses import dataclass
from typing import Literal

from ..units import Accuracy, AngleUnit


@dataclass(frozen=True)
class ReadOptions:
    """Each field is also an option of the command line: `angle_unit` is `--angle-unit`."""

    angle_unit: AngleUnit | None = None
    """For display, and for angles whose file states no unit."""
    sigma_distance: Accuracy | None = None
    """For distances whose file gives no sigma."""
    sigma_angle: float | None = None
    """In radians, for angles whose file gives no sigma."""
    sigma_levelling: float | None = None
    """In metres for one kilometre, for height differences whose file gives no sigma."""
    plane: bool = False
    """Reduce slope distances to the horizontal, and ignore heights."""
    scale: float | None = None
    """The grid scale factor. It comes before one in the file."""
    refraction: float | None = None
    """Correct for curvature, and for refraction with this coefficient."""
    axes: Literal["en", "ne"] | None = None
    """Whether `x` and `y`, or coordinates with no header, are east and north (`en`) or north and east (`ne`)."""
    degrees: Literal["packed", "decimal"] | None = None
    """Whether 133.4800 in degrees is 133°48'00" (`packed`) or 133.48° (`decimal`)."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark, where 1,234 or 1.234 could also be a thousand and more."""
    encoding: str | None = None
    """The code page of text that is neither UTF-8 nor marked, such as `cp1250`."""
    control: Literal["fixed", "free"] | None = None
    """Whether the points of a file that only lists coordinates are fixed control or start coordinates."""
