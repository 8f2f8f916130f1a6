"""The outcome of an adjustment, as arrays in metres and radians. NaN marks a value that does not exist."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.quality.assessment import GlobalTest, Quality
from ..analysis.quality.covariance import Covariance
from ..analysis.quality.statistics import global_test
from ..arrays import Bools, Floats, Ints, Sparse
from ..model import Network
from ..notices import Notice, texts
from ..prepare.side_shots import find_side_shots, rows_to
from ..settings import Options

if TYPE_CHECKING:
    from ..analysis.causes.cause import Cause
    from ..analysis.quality.standards import StandardTest
    from ..conditions.system import ConditionSystem
    from ..conditions.table import Conditions
    from ..prepare.fit import Fit
    from ..prepare.polar import PolarPoints
    from ..prepare.unknowns import Unknowns
    from ..solve.blocks import BlockReduction


@dataclass(frozen=True)
class Iteration:
    largest_step: float
    """In metres: the largest move of a coordinate, or by conditions of a target as its residual changes."""
    weighted_squares: float


@dataclass(frozen=True)
class Estimate:
    """An unknown that many observations share, such as the prism constant."""

    name: str
    value: float
    sigma: float


@dataclass(frozen=True, eq=False)
class WarmStart:
    """What an adjustment starts from, and the next one can use again."""

    start: Floats
    """The start coordinates."""
    local: Bools
    """The points whose start coordinates are in a frame of our own."""
    notices: tuple[Notice, ...]
    unknowns: Unknowns | None = None
    conditions: ConditionSystem | None = None


@dataclass(frozen=True, eq=False)
class Group:
    """One step of the block reduction. Its conditions are consecutive rows."""

    title: str
    """What the group holds: `5 triangles`."""
    rows: slice
    reduced_misclosure: Floats
    """The group's misclosures once the earlier groups are met."""
    residual: Floats
    """This group's part of every residual: v′, v″ and so on. The parts add up to v."""
    weighted_squares: float
    """This group's share of vᵀPv."""


@dataclass(frozen=True, eq=False)
class ConditionSolution:
    """The solution of (B Q Bᵀ) k + w = 0, with the conditions sorted by group."""

    conditions: Conditions
    group: Ints
    """Each condition's group, from 1."""
    groups: tuple[Group, ...]
    covariance: Sparse
    """Q."""
    correlate: Floats
    reduction: BlockReduction
    seconds: float
    """The time that one block reduction took."""

    @property
    def fill(self) -> int:
        """How many numbers the factors hold."""
        return self.reduction.fill

    @cached_property
    def normals(self) -> Sparse:
        """B Q Bᵀ."""
        coefficients = self.conditions.coefficients
        return coefficients @ self.covariance @ coefficients.T.tocsr()

    def reduced_normals(self, rows: Ints, columns: Ints) -> Floats:
        """A window of the normals of one group, reduced by the groups before it."""
        return self.reduction.window(rows, columns)


@dataclass(frozen=True, eq=False)
class Result:
    network: Network
    options: Options
    used: Bools
    """The observations that took part: not excluded, and not on an undetermined point."""
    xyz: Floats
    """East, north and height of every point of the network."""
    residual: Floats
    """Adjusted minus measured, in the file's own sense of rotation."""
    discrepancy: Floats
    """Computed from `xyz` minus measured. Observations that were left out have one too."""
    redundancy: int
    defect: int
    weighted_squares: float
    iterations: tuple[Iteration, ...]
    datum: tuple[str, ...]
    """What holds each part of the network, and what is left open, in words."""
    notices: tuple[Notice, ...]
    fit: Fit
    """The adjustment by coordinates, which every run makes. It knows nothing of the points in `polar`."""
    warm_start: WarmStart
    parameters: Floats
    """The coordinates and orientations by that adjustment, as `Equations` lays them out."""
    quality: Quality | None
    """None only in a preview, whose quality is still pending."""
    by_conditions: ConditionSolution | None = None
    """None in a preview, and for the other methods."""
    agreement: float | None = None
    """The largest difference between this method's residuals and those by coordinates, in sigmas."""
    log: tuple[str, ...] = ()
    """What the method did, in words."""
    polar: PolarPoints | None = None
    """The side shots that were computed after the adjustment. Others may have stayed in it."""
    standard: StandardTest | None = None
    """None where none is set, and in a preview."""
    causes: tuple[Cause, ...] | None = None
    """What went wrong, if the adjustment had to find that out. Otherwise `causes_of` does."""
    booked: Network | None = None
    """The network as it was given, if a robust run has corrected values in `network`."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every notice."""
        return texts(self.notices)

    @cached_property
    def covariance(self) -> Covariance:
        """Of all coordinates, side shots too."""
        return Covariance(self.fit, self.polar)

    @property
    def adjusted(self) -> Bools:
        """The coordinates that the observations determine, one row a point. Fixed ones are not among them."""
        return self.covariance.adjusted

    @property
    def in_fit(self) -> Bools:
        """The used observations that are in `fit`."""
        return self.used if self.polar is None else self.used & ~self.polar.rows

    @cached_property
    def side_shot(self) -> Bools:
        """The points that were placed from one station alone, and on which nothing else rests."""
        return np.isin(np.arange(len(self.xyz)), self.network.observations.target[self.side_shot_rows])

    @cached_property
    def side_shot_rows(self) -> Bools:
        """The used observations whose target is a side shot.

        Reports list them in the table of side shots. Those of a repeated shot check each other, so they have a
        `quality.test`, and a suspect among them is listed with the other observations too.
        """
        return self.used & rows_to(self.network, find_side_shots(self.network))

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Their sigmas are scaled like those of the coordinates."""
        if not self.network.estimated:
            return ()
        unknowns, scale = self.fit.unknowns, self.quality.scale if self.quality else math.nan
        shared = unknowns.equations.blocks.shared
        sigmas = scale * np.sqrt(self.fit.cofactors_at(unknowns.column_of[shared], unknowns.column_of[shared]))
        return tuple(map(Estimate, self.network.estimated, self.parameters[shared].tolist(), sigmas.tolist()))

    @property
    def sigma0(self) -> float | None:
        return math.sqrt(self.weighted_squares / self.redundancy) if self.global_test else None

    @property
    def global_test(self) -> GlobalTest | None:
        return None if self.network.is_design else global_test(self.weighted_squares, self.redundancy)
