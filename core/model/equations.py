"""The observation equations of a whole network."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, least_of_each, starts_of, wrap
from .axes import HEIGHT
from .blocks import ORIENTATIONS, POSITIONS, Blocks
from .frame import Frame
from .kinds import KINDS, Kind
from .network import Observations


class Equations:
    """Values and derivatives of observations, in the file's own sense of rotation, by the parameters of `blocks`.

    Only what was measured between which points is kept, so the equations outlive edits of values and sigmas.
    """

    def __init__(self, observations: Observations, points: int, frame: Frame) -> None:
        self.points, self.frame = points, frame
        self.angular, self.sense = observations.angular, observations.sense
        self._ends, self._lift = observations.ends, observations.lift
        self._instrument_error = observations.instrument_error
        self._kinds = [
            (KINDS[kind], np.flatnonzero(observations.kind == kind))
            for kind in np.flatnonzero(np.bincount(observations.kind)).tolist()
        ]
        self.directions = np.flatnonzero(observations.trait(lambda kind: kind.in_set))
        _, first, self.sets = np.unique(observations.set[self.directions], return_index=True, return_inverse=True)
        self.blocks = Blocks(
            {POSITIONS: np.arange(3 * points) // 3, ORIENTATIONS: observations.station[self.directions[first]]}
        )

        self.starts = starts_of(observations.trait(lambda kind: kind.ends * len(kind.axes) + kind.in_set))
        self.parameters = np.empty(self.starts[-1], np.int64)
        """The parameters of each observation, joined; `starts` marks the observations."""
        for kind, rows in self._kinds:
            columns = (3 * self._ends[rows, end] + axis for end in range(kind.ends) for axis in kind.axes)
            for slot, column in enumerate(columns):
                self.parameters[self.starts[rows] + slot] = column
        self.parameters[self.starts[self.directions + 1] - 1] = self.blocks[ORIENTATIONS].start + self.sets

    def touched(self, rows: Bools) -> Ints:
        """For each parameter, how many of the given observations depend on it."""
        return np.bincount(self.parameters[np.repeat(rows, np.diff(self.starts))], minlength=len(self.blocks))

    def touching(self, parameters: Bools) -> Bools:
        """The observations that depend on any of the given parameters."""
        found: Bools = np.logical_or.reduceat(parameters[self.parameters], self.starts[:-1])
        return found

    def needed(self, rows: Bools) -> Bools:
        """The coordinates that the given observations depend on, one row a point."""
        return np.reshape(self.touched(rows)[self.blocks[POSITIONS]] > 0, (-1, 3))

    def clockwise(self, xyz: Floats) -> Floats:
        """Each value, counted clockwise; for a direction, its bearing."""
        values = np.empty(len(self._ends))
        for kind, rows in self._kinds:
            values[rows], _ = self.frame.measure(kind, self._sights(kind, rows, xyz))
        return values

    def oriented(self, xyz: Floats, measured: Floats, rows: Bools) -> Floats:
        """The parameters at `xyz`, with each set oriented by the given rows; NaN for a set that has none.

        A set takes the offset of its direction nearest to the circular mean, so that a blunder does not turn it.
        """
        offsets = (self.clockwise(xyz) - self.sense * measured)[self.directions]
        good = rows[self.directions] & np.isfinite(offsets)
        offsets, sets = offsets[good], self.sets[good]
        mean = np.arctan2(np.bincount(sets, np.sin(offsets)), np.bincount(sets, np.cos(offsets)))
        nearest = least_of_each(sets, abs(wrap(offsets - mean[sets])))
        parameters = np.full(len(self.blocks), np.nan)
        parameters[self.blocks[POSITIONS]] = xyz.ravel()
        parameters[self.blocks[ORIENTATIONS]][sets[nearest]] = offsets[nearest]
        return parameters

    def misfit(self, parameters: Floats, measured: Floats) -> Floats:
        """Computed minus measured."""
        values = self.clockwise(self.xyz(parameters))
        values[self.directions] -= parameters[self.blocks[ORIENTATIONS]][self.sets]
        difference = self.sense * values + self._instrument_error - measured
        return np.where(self.angular, wrap(difference), difference)

    def jacobian(self, xyz: Floats) -> Sparse:
        """The derivatives by every parameter. Zeros are stored, so the pattern never changes."""
        data = np.empty(len(self.parameters))
        for kind, rows in self._kinds:
            starts, sense = self.starts[rows], self.sense[rows]
            _, by_sights = self.frame.measure(kind, self._sights(kind, rows, xyz))
            for slot, derivative in enumerate(_by_ends(kind, by_sights)):
                data[starts + slot] = sense * derivative
        data[self.starts[self.directions + 1] - 1] = -self.sense[self.directions]
        shape = (len(self._ends), len(self.blocks))
        return sparse.csr_array((data, self.parameters.copy(), self.starts.copy()), shape=shape)

    def xyz(self, parameters: Floats) -> Floats:
        return parameters[self.blocks[POSITIONS]].reshape(-1, 3)

    def _sights(self, kind: Kind, rows: Ints, xyz: Floats) -> list[Floats]:
        """What `kind.measure` takes."""
        station, *others = (xyz.take(self._ends[rows, end], axis=0).T for end in range(kind.ends))
        sights = [other - station for other in others] or [station]
        if kind.heights:
            sights[0][HEIGHT] += self._lift[rows]
        return sights


def _by_ends(kind: Kind, by_sights: list[Floats]) -> Iterator[Floats]:
    """The derivatives by the station and by the other ends. Moving the station shortens each of its sights."""
    if kind.ends > 1:
        yield from (-np.sum(by_sights[slot :: len(kind.axes)], axis=0) for slot in range(len(kind.axes)))
    yield from by_sights


def evaluate(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """Each observation's value from coordinates, clockwise; for a direction, its bearing."""
    return Equations(observations, len(xyz), frame).clockwise(xyz)


def reduction(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """What to add to each measured value, so that it holds in the plane model at these coordinates."""
    return evaluate(observations, xyz, Frame()) - evaluate(observations, xyz, frame)


def misfit(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """Computed minus measured, with each set oriented by its used directions; NaN where a point has no place."""
    equations = Equations(observations, len(xyz), frame)
    return equations.misfit(equations.oriented(xyz, observations.value, observations.used), observations.value)
