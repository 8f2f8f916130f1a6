"""Edits of the observations themselves."""

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Bools, Ints
from ..kinds import Kind
from ..network import Network, Observations
from ..rules import broken_rules
from .base import (
    Edit,
    Numbers,
    RowEdit,
    kind_named,
    point_numbers,
    refuse,
    small_text,
    value_text,
    with_notices_moved,
    with_observations,
)


@dataclass(frozen=True)
class FixObservations(RowEdit):
    fixed: bool = True

    def apply(self, network: Network) -> Network:
        return with_observations(network, self.checked_rows(network), fixed=self.fixed)

    def describe(self, network: Network) -> str:
        return f"{'fix' if self.fixed else 'free'} {self.subject(network)}"


@dataclass(frozen=True)
class UseObservations(RowEdit):
    used: bool

    def apply(self, network: Network) -> Network:
        return with_observations(network, self.checked_rows(network), used=self.used)

    def describe(self, network: Network) -> str:
        return f"{'include' if self.used else 'exclude'} {self.subject(network)}"


@dataclass(frozen=True)
class SetValues(RowEdit):
    values: Numbers
    per_row = ("values",)

    def apply(self, network: Network) -> Network:
        rows = self.checked_rows(network)
        return checked(with_observations(network, rows, value=np.array(self.values, float), planned=False), rows)

    def describe(self, network: Network) -> str:
        row = self.rows[0]
        dimension = network.observations.dimension(row)
        old, new = (
            value_text(network, value, dimension) for value in (network.observations.value[row], self.values[0])
        )
        if len(self.rows) == 1:
            return f"change {self.subject(network)} from {old} to {new}"
        return f"change {self.subject(network)}" + (f" to {new}" if len(set(self.values)) == 1 else "")


@dataclass(frozen=True)
class DeleteObservations(RowEdit):
    def apply(self, network: Network) -> Network:
        kept = np.ones(len(network.observations), bool)
        kept[self.checked_rows(network)] = False
        return keeping(network, kept)

    def describe(self, network: Network) -> str:
        return f"delete {self.subject(network)}"


@dataclass(frozen=True)
class AddObservation(Edit):
    """A new last row. It joins its station's last set-up and last set, and turns the way its station's angles do."""

    kind: str
    points: tuple[str, ...]
    """The station, the backsight of an angle, and the target."""
    value: float
    sigma: float
    instrument_height: float = 0.0
    target_height: float = 0.0
    planned: bool = False

    def apply(self, network: Network) -> Network:
        old, kind = network.observations, kind_named(self.kind)
        ends = point_numbers(network, self.points).tolist()
        if len(ends) > 3:
            refuse("an observation has three points at most")
        if kind.needs_grid and not network.frame.grid:
            refuse(f"a {kind.words} needs a coordinate system", "Set one first")
        number, sense = _set_and_sense(old, kind, ends[0])
        row = {
            "kind": kind,
            "station": ends[0],
            "back": ends[1] if len(ends) == 3 else -1,
            "target": ends[-1] if len(ends) > 1 else -1,
            "value": self.value,
            "sigma": self.sigma,
            "set": number,
            "sense": sense,
            "planned": self.planned,
            "setup": _last_setup(old, kind, ends[0], number),
            "instrument_height": self.instrument_height,
            "target_height": self.target_height,
        }
        new = old.joined(Observations(**{name: np.array([value]) for name, value in row.items()}))
        correlation = network.correlation
        if correlation is not None:
            correlation = correlation.copy()
            correlation.resize(len(new), len(new))
        return checked(replace(network, observations=new, correlation=correlation), np.array([len(old)]))

    def describe(self, network: Network) -> str:
        dimension = kind_named(self.kind).dimension
        name = self.apply(network).describe(len(network.observations))
        return (
            f"add {name}: {value_text(network, self.value, dimension)} ± {small_text(network, self.sigma, dimension)}"
        )


def checked(network: Network, rows: Ints) -> Network:
    """The edited network, unless one of the edited rows has become impossible."""
    for cause, broken in broken_rules(network.observations.take(rows)):
        refuse(f"{network.describe(int(rows[broken[0]]))}: {cause}", "Nothing was changed")
    return network


def keeping(network: Network, kept: Bools) -> Network:
    """The network with some of its observations only."""
    if kept.all():
        return network
    if not kept.any():
        refuse("this would delete every observation", "Keep at least one")
    correlation = None if network.correlation is None else network.correlation[kept][:, kept]
    if correlation is not None and not correlation.nnz:
        correlation = None
    network = replace(network, observations=network.observations.take(kept), correlation=correlation)
    return with_notices_moved(network, rows=np.where(kept, np.cumsum(kept) - 1, -1))


def _last_setup(observations: Observations, kind: Kind, station: int, set_number: int) -> int:
    """The set-up that a new observation joins. A direction's is that of its set, if the set exists."""
    at_station = (observations.station == station) & (observations.setup >= 0) & (kind.ends > 1)
    in_set = at_station & (observations.set == set_number) & kind.in_set
    rows = np.flatnonzero(in_set if in_set.any() else at_station)
    return int(observations.setup[rows[-1]]) if len(rows) else -1


def _set_and_sense(observations: Observations, kind: Kind, station: int) -> tuple[int, int]:
    if not kind.is_horizontal_angle:
        return -1, 1
    alike, here = observations.of(kind), observations.station == station
    models = [
        rows[-1]
        for like in (alike & here, alike, observations.is_horizontal_angle)
        if len(rows := np.flatnonzero(like))
    ]
    sense = int(observations.sense[models[0]]) if models else 1
    if not kind.in_set:
        return -1, sense
    return int(observations.set[models[0]] if (alike & here).any() else observations.set.max() + 1), sense
