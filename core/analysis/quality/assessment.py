"""What is known of an adjustment's quality. NaN marks a value that does not exist."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class GlobalTest:
    """The two-sided 95% test of σ0."""

    lower: float
    upper: float
    passed: bool


@dataclass(frozen=True)
class Suspect:
    """An observation that is probably wrong. Its test and size are those with all other suspects left out."""

    row: int
    test: float
    size: float
    """The estimated error: measured minus true."""
    sigma0_without: float | None
    """Without it and the suspects before it."""
    twins: tuple[int, ...] = ()
    """Observations that the data cannot tell from this one."""
    twin_sizes: tuple[float, ...] = ()
    """The error of each twin, if it is the wrong one."""

    def as_twin(self, twin: int) -> "Suspect":
        """The same error, if it lies in that twin."""
        sizes = dict(zip((self.row, *self.twins), (self.size, *self.twin_sizes), strict=True))
        size = sizes.pop(twin)
        return Suspect(twin, -math.copysign(self.test, size), size, self.sigma0_without, (*sizes,), (*sizes.values(),))


@dataclass(frozen=True, eq=False)
class Ellipses:
    """Standard ellipses, one sigma. `azimuth` is that of the major axis, from 0 to π."""

    major: Floats
    minor: Floats
    azimuth: Floats


@dataclass(frozen=True, eq=False)
class Precision:
    """What the geometry and the sigmas tell, before anything is measured."""

    redundancy: Floats
    """rᵢ of each observation."""
    critical: float
    """The test value that a clean network passes whole in 95 of 100 cases."""
    sigma_adjusted: Floats
    detectable: Floats
    """The smallest error that the test finds four times in five."""
    effect: Floats
    """How far an error of that size moves the observation's own points, in metres."""
    sigma_xyz: Floats
    unchecked: Bools
    """The points that an error in an unchecked observation would move, however far away it is."""
    ellipses: Ellipses
    """One for each point."""
    lines: Ints
    """The measured lines, as pairs of points."""
    relative_ellipses: Ellipses
    """One for each of `lines`."""
    scale: float
    """σ0, or 1 for precision a priori. `sigma_adjusted`, `sigma_xyz` and the ellipses include it."""
    confidence_factor: float
    """Turns a standard ellipse into the 95% ellipse."""


@dataclass(frozen=True, eq=False)
class Quality(Precision):
    """The precision, and what the residuals tell."""

    test: Floats
    """v / (σ √rᵢ); NaN where nothing checks the observation."""
    suspects: tuple[Suspect, ...]
    """Worst first."""

    @cached_property
    def flagged(self) -> Bools:
        flagged = np.zeros(len(self.test), bool)
        flagged[[suspect.row for suspect in self.suspects]] = True
        return flagged
