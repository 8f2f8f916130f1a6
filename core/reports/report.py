"""What every output is made from: a complete result, and the columns derived from it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath

import numpy as np

from ..analysis.quality.assessment import Quality
from ..analysis.quality.standards import LevellingOrder, levelling_order
from ..arrays import Bools, Floats, Ints
from ..conditions.table import Conditions
from ..display import Display, plain
from ..errors import InputError, Problem, listing
from ..methods.result import Result
from ..model import Network
from ..model.grid import Sites


def title_of(network: Network) -> str:
    """The names of a network's files."""
    return plain(listing((PurePath(source.path).name for source in network.sources), 3)) or "network"


def shown_ids(network: Network) -> list[str]:
    """The ids fit for a terminal, and one empty name more, which the point number −1 picks."""
    return [*map(plain, network.points.ids), ""]


def pick(names: list[str] | tuple[str, ...], numbers: Ints) -> list[str]:
    return [names[number] for number in numbers.tolist()]


@dataclass(frozen=True, eq=False)
class Report:
    result: Result
    edits: tuple[str, ...] = ()
    """Every edit made since the files were read, in words."""
    ascii: bool = False
    """Whether plain text must do without σ, ° and the like."""
    routes: tuple[tuple[str, ...], ...] = ()
    """The ids along each route that the user named."""

    @property
    def network(self) -> Network:
        return self.result.network

    @property
    def display(self) -> Display:
        return self.network.display

    @property
    def exchange_display(self) -> Display:
        """The units of CSV and DXF. Programs read those, so they keep to metres unless the user names a unit."""
        return Display(self.network.angle_unit, self.network.settings.length_unit or "m")

    @property
    def quality(self) -> Quality:
        if self.result.quality is None:
            raise InputError(Problem("the adjustment is still running", "Try again when it has finished"))
        return self.result.quality

    @property
    def conditions(self) -> Conditions | None:
        return None if self.result.by_conditions is None else self.result.by_conditions.conditions

    @cached_property
    def ids(self) -> list[str]:
        return shown_ids(self.network)

    @cached_property
    def codes(self) -> list[str]:
        """The points' codes, fit for a terminal."""
        return list(map(plain, self.network.points.codes))

    @cached_property
    def xyz(self) -> Floats:
        """The coordinates that are adjusted or fixed; NaN for the others, which were at most a first guess."""
        points = self.network.points
        return np.where(self.result.adjusted, self.result.xyz, np.where(points.fixed, points.xyz, np.nan))

    @cached_property
    def sites(self) -> Sites | None:
        """Where `xyz` lies on the earth; None without a map grid."""
        grid = self.network.frame.grid
        return grid.sites(self.xyz) if grid else None

    @cached_property
    def listed(self) -> Ints:
        """The points that are fixed or determined, in natural order."""
        order = self.network.points.natural_order
        return order[np.isfinite(self.xyz[order]).any(axis=1)]

    @cached_property
    def network_points(self) -> Ints:
        """The listed points that are no side shots."""
        return self.listed[~self.result.side_shot[self.listed]]

    @cached_property
    def side_shots(self) -> Ints:
        return self.listed[self.result.side_shot[self.listed]]

    @cached_property
    def network_rows(self) -> Bools:
        """The observations that a report lists: none of a side shot, unless it is a suspect."""
        return ~self.result.side_shot_rows | self.quality.flagged

    @cached_property
    def fixed(self) -> Bools:
        """The points of which no coordinate is adjusted."""
        return np.asarray(self.network.points.fixed.any(axis=1) & ~self.result.adjusted.any(axis=1))

    @cached_property
    def unchecked(self) -> Bools:
        return self.quality.unchecked

    @cached_property
    def levelling_order(self) -> LevellingOrder | None:
        """With no redundancy, nothing bears out the stated sigmas."""
        return levelling_order(self.network, self.result.used, self.quality) if self.result.redundancy else None

    @cached_property
    def sigma(self) -> Floats:
        """Each observation's sigma as the adjustment took it: exactly 0 where it is fixed."""
        return np.where(self.network.observations.fixed, 0.0, self.network.observations.sigma)

    @cached_property
    def value(self) -> Floats:
        """NaN for an observation that is yet to be measured."""
        return np.where(self.network.observations.planned, np.nan, self.network.observations.value)

    @cached_property
    def residual(self) -> Floats:
        return self.of_used(self.result.residual)

    @cached_property
    def adjusted(self) -> Floats:
        return self.network.observations.value + self.residual

    def of_used(self, column: Floats) -> Floats:
        """A column of the observations, with NaN for those left out, but for the blunders of a robust run."""
        return np.where(self.result.used | self.quality.flagged, column, np.nan)
