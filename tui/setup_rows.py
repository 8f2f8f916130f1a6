"""The rows of the pane of set-ups: each set-up, and under it its sights."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.arrays import Bools, Floats, Ints, owners
from ..core.model import Observations
from ..core.model.groups import largest
from ..core.model.setups import Summary, summarise


class SetupRows:
    def __init__(self, observations: Observations) -> None:
        self.observations = observations
        self._setups, self._sights = setups, sights = summarise(observations)
        # The sort is stable, so each set-up comes before its sights.
        self._order = np.argsort(np.concatenate([setups.setup, sights.setup]), kind="stable")
        self.is_setup: Bools = self._order < len(setups)
        self.number: Ints = np.cumsum(self.is_setup)
        """Of each row's set-up, from 1."""
        self.heading: Ints = np.flatnonzero(self.is_setup)[self.number - 1]
        """The row of each row's set-up."""
        self.station, self.target = self.column(lambda each: each.station), self.column(lambda each: each.target)
        self.sight_of: Ints = np.full(len(observations), -1)
        """The row of each observation's sight; −1 for one that belongs to no set-up."""
        self.sight_of[sights.members] = np.flatnonzero(~self.is_setup)[owners(sights.starts)]

    def __len__(self) -> int:
        return len(self._order)

    def column(self, of_summary: Callable[[Summary], NDArray[Any]]) -> NDArray[Any]:
        return np.concatenate([of_summary(self._setups), of_summary(self._sights)])[self._order]

    def members(self, rows: Iterable[int] | Ints) -> Ints:
        """The observations of some rows, sorted."""
        chosen = np.zeros(len(self) + 1, bool)
        chosen[list(rows)] = True
        chosen[:-1] |= chosen[self.heading]
        return np.flatnonzero(chosen[self.sight_of])

    def largest(self, values: Floats) -> Floats:
        """For each row, the largest value of its observations; NaN where none has one."""
        inside = self.sight_of >= 0
        sight = self.sight_of[inside]
        return largest(np.append(sight, self.heading[sight]), np.tile(values[inside], 2), len(self))

    def any_of(self, observations: Bools) -> Bools:
        """The rows that hold any of some observations."""
        held = np.zeros(len(self), bool)
        sights = self.sight_of[observations & (self.sight_of >= 0)]
        held[sights] = held[self.heading[sights]] = True
        return held
