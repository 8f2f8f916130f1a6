"""What the user can tell the readers."""

from dataclasses import dataclass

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
    plane: bool = False
    """Reduce slope distances to the horizontal, and ignore heights."""
    scale: float | None = None
    """The grid scale factor. It comes before one in the file."""
    refraction: float | None = None
    """Correct for curvature, and for refraction with this coefficient."""
