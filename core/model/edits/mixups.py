"""Corrections of ids that were mixed up in some observations only."""

from dataclasses import dataclass

import numpy as np

from ..network import Network
from .base import RowEdit, point_numbers, refuse, with_observations
from .booking import SetStation
from .observations import checked
from .points import AddPoint


@dataclass(frozen=True)
class SwapTargets(RowEdit):
    """Two points were each booked as the other, as targets or as backsights."""

    ids: tuple[str, ...]

    def apply(self, network: Network) -> Network:
        rows = self.checked_rows(network)
        if len(self.ids) != 2:
            refuse("a swap needs two points", "Name both")
        first, second = point_numbers(network, self.ids)
        old = network.observations.ends[rows, 1:].T
        target, back = np.where(old == first, second, np.where(old == second, first, old))
        return checked(with_observations(network, rows, target=target, back=back), rows)

    def describe(self, network: Network) -> str:
        return f"swap {' and '.join(self.ids)} in {self.subject(network)}"


@dataclass(frozen=True)
class SplitPoint(RowEdit):
    """One id was used for two points. In these rows it becomes a new one, at whichever end it stands."""

    old: str
    new: str

    def apply(self, network: Network) -> Network:
        rows, old = self.checked_rows(network), point_numbers(network, [self.old])
        network, ends = AddPoint(self.new).apply(network), network.observations.ends[rows].T
        station, target, back = np.where(ends == old, len(network.points) - 1, ends)
        network = with_observations(network, rows, target=target, back=back)
        moved = rows[station != ends[0]]
        return SetStation(moved, network.points.ids[-1]).apply(network) if len(moved) else network

    def describe(self, network: Network) -> str:
        return f"change {self.old} to the new point {self.new} in {self.subject(network)}"
