"""What a comparison finds, as arrays in metres and radians. NaN marks a value that does not exist."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...methods.result import Result
from ...model import EAST, HEIGHT, NORTH, Network
from ...notices import Notice
from ..quality.assessment import Ellipses
from ..quality.ellipses import ellipses_of
from ..quality.statistics import FALSE_ALARMS
from .congruence import Congruence
from .differences import Variance


@dataclass(frozen=True)
class Rival:
    """Another choice of moved points that explains the differences about as well."""

    moved: tuple[str, ...]
    stable: tuple[str, ...]
    congruence: Congruence | None


@dataclass(frozen=True, eq=False)
class Movement:
    """A later epoch against the first. The arrays have a row for each point of the first epoch's network."""

    congruence: Congruence
    """Of all the compared points."""
    stable_congruence: Congruence | None
    """Of the stable or the declared points; None if nothing is left to test."""
    variance: Variance
    shift: Floats
    """East, north and height, later minus first."""
    covariance: Floats
    """Of each shift; NaN for a held point."""
    test: Floats
    """Each shift's weighted square over the limit at which its point counts as moved."""
    moved: Bools
    stable: Bools
    """The points that the shifts refer to. If they were declared, a point may be neither moved nor stable."""
    held: Bools
    """Fixed in both epochs, and so stable without a test."""
    rivals: tuple[Rival, ...] = ()
    doubtful: tuple[str, ...] = ()
    """The declared points that seem to have moved."""
    uncertain: tuple[str, ...] = ()
    """The points that only a lack of redundancy keeps from counting as moved."""

    @cached_property
    def listed(self) -> Bools:
        return np.asarray(np.isfinite(self.shift).any(axis=1))

    @cached_property
    def sigma(self) -> Floats:
        return np.sqrt(np.maximum(self.covariance.diagonal(axis1=1, axis2=2), 0))

    @cached_property
    def ellipses(self) -> Ellipses:
        """Standard ellipses. `factor(2)` makes them those of 95%."""
        return ellipses_of(self.covariance[:, [EAST, NORTH, EAST], [EAST, NORTH, NORTH]].T)

    @property
    def height_95(self) -> Floats:
        return self.factor(1) * self.sigma[:, HEIGHT]

    def factor(self, dimensions: int) -> float:
        """From one sigma to 95%."""
        return math.sqrt(dimensions * self.variance.limit(dimensions, FALSE_ALARMS))


@dataclass(frozen=True, eq=False)
class Series:
    """Two or more epochs."""

    names: tuple[str, ...]
    results: tuple[Result, ...]
    """Each epoch as its files give it."""
    movements: tuple[Movement, ...]
    """One for each later epoch."""
    declared: tuple[str, ...]
    """The reference points, if the user named any."""
    notices: tuple[Notice, ...]

    @property
    def network(self) -> Network:
        return self.results[0].network

    def in_order(self, chosen: Bools) -> Ints:
        order = self.network.points.natural_order
        return order[chosen[order]]

    def ids(self, chosen: Bools) -> tuple[str, ...]:
        return tuple(self.network.names(self.in_order(chosen)))

    @cached_property
    def history(self) -> tuple[Floats, Floats]:
        """The shifts and their 95% bounds, by point, epoch and axis. In the first epoch both are 0."""
        shifts = np.stack([each.shift for each in self.movements], axis=1)
        bounds = np.stack([each.factor(1) * each.sigma for each in self.movements], axis=1)
        start = np.where(np.isfinite(shifts).any(axis=1, keepdims=True), 0.0, np.nan)
        return np.concatenate([start, shifts], axis=1), np.nan_to_num(np.concatenate([start, bounds], axis=1))
