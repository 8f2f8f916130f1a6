"""A mistake that is being considered, and one that was found."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ...arrays import Floats, Ints
from ...model.edits import Edit

Sort = Literal[
    "observation",
    "wrong_target",
    "swapped_targets",
    "target_height",
    "instrument_height",
    "prism_constant",
    "length_unit",
    "control",
    "reused_id",
    "knocked_tripod",
]


@dataclass(frozen=True, eq=False)
class Hypothesis:
    sort: Sort
    points: tuple[str, ...]
    rows: Ints
    """The rows that `columns` and `shift` are given for."""
    count: int
    """How many hypotheses like this one the survey allows. The more there are, the likelier one fits by chance."""
    columns: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    """What an error of 1 adds to the measured values, one column for each unknown size."""
    edit: Edit | None = None
    """The correction, if it is known without any size."""
    shift: Floats | None = None
    """What `edit` adds to the misfits."""
    axes: tuple[int, ...] = ()
    """Of control: the coordinate of each column."""
    likely: bool = False
    """Whether the book itself suggests it, so that it is worth a trial whatever the linear model says."""

    @cached_property
    def key(self) -> object:
        """The same for the same hypothesis at any geometry."""
        return self.edit or (self.sort, self.points, self.rows.tobytes(), self.axes)


@dataclass(frozen=True, eq=False)
class Cause:
    """Its numbers are those with all the other causes put right."""

    sort: Sort
    points: tuple[str, ...]
    rows: tuple[int, ...]
    """The observations that it spoils. Of control, those that measure the point."""
    size: float | None
    """Booked minus true, in metres or radians; for a unit, booked over true; for two places, how far apart they are."""
    sigma: float | None
    sigma0_without: float | None
    edit: Edit
    """Puts it right, or where the right value is not known, leaves out or frees what is wrong."""
    errors: tuple[float, ...] = ()
    """Of control: given minus true in east, north and height; NaN for one that is right."""
    rivals: tuple["Cause", ...] = ()
    """Other causes that explain the residuals about as well, best first."""
