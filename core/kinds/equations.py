"""The observation equations of a whole network."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, least_of_each, starts_of, wrap
from ..network import Frame, Kind, Observations
from .registry import MODELS
from .sight import Sights


class Equations:
    """Values and derivatives of observations, in the file's own sense of rotation.

    The parameters are east, north and height of each point in turn, then the orientation of each set.
    Only what was measured between which points is kept, so the equations outlive edits of values and sigmas.
    """

    def __init__(self, observations: Observations, points: int, frame: Frame) -> None:
        self.points, self.frame = points, frame
        self.angular, self.sense = observations.angular, observations.sense
        self._ends = observations.ends
        self._lift = observations.target_height - observations.instrument_height
        self._kinds = [
            (MODELS[Kind(kind)], np.flatnonzero(observations.kind == kind))
            for kind in np.flatnonzero(np.bincount(observations.kind)).tolist()
        ]
        self.directions = np.flatnonzero(observations.kind == Kind.DIRECTION)
        _, first, self.sets = np.unique(observations.set[self.directions], return_index=True, return_inverse=True)
        self.point_of = np.concatenate([np.arange(3 * points) // 3, observations.station[self.directions[first]]])
        """The point that each parameter belongs to."""

        counts = np.zeros(len(observations), np.int64)
        for model, rows in self._kinds:
            counts[rows] = model.ends * len(model.axes)
        counts[self.directions] += 1
        self.starts = starts_of(counts)
        self.parameters = np.empty(self.starts[-1], np.int64)
        """The parameters of each observation, joined; `starts` marks the observations."""
        for model, rows in self._kinds:
            columns = (3 * self._ends[rows, end] + axis for end in range(model.ends) for axis in model.axes)
            for slot, column in enumerate(columns):
                self.parameters[self.starts[rows] + slot] = column
        self.parameters[self.starts[self.directions + 1] - 1] = 3 * points + self.sets

    def touched(self, rows: Bools) -> Ints:
        """For each parameter, how many of the given observations depend on it."""
        return np.bincount(self.parameters[np.repeat(rows, np.diff(self.starts))], minlength=len(self.point_of))

    def touching(self, parameters: Bools) -> Bools:
        """The observations that depend on any of the given parameters."""
        found: Bools = np.logical_or.reduceat(parameters[self.parameters], self.starts[:-1])
        return found

    def clockwise(self, xyz: Floats) -> Floats:
        """Each value, counted clockwise; for a direction, its bearing."""
        values = np.empty(len(self._ends))
        for rows, value, _ in self._measure(xyz):
            values[rows] = value
        return values

    def oriented(self, xyz: Floats, measured: Floats, rows: Bools) -> Floats:
        """The parameters at `xyz`, with each set oriented by the given rows; NaN for a set that has none.

        A set takes the offset of its direction nearest to the circular mean, so that a blunder does not turn it.
        """
        offsets = (self.clockwise(xyz) - self.sense * measured)[self.directions]
        good = rows[self.directions] & np.isfinite(offsets)
        offsets, sets = offsets[good], self.sets[good]
        orientation = np.full(len(self.point_of) - 3 * self.points, np.nan)
        mean = np.arctan2(np.bincount(sets, np.sin(offsets)), np.bincount(sets, np.cos(offsets)))
        nearest = least_of_each(sets, abs(wrap(offsets - mean[sets])))
        orientation[sets[nearest]] = offsets[nearest]
        return np.concatenate([xyz.ravel(), orientation])

    def misfit(self, parameters: Floats, measured: Floats) -> Floats:
        """Computed minus measured."""
        values = self.clockwise(self.xyz(parameters))
        values[self.directions] -= parameters[3 * self.points + self.sets]
        difference = self.sense * values - measured
        return np.where(self.angular, wrap(difference), difference)

    def jacobian(self, xyz: Floats) -> Sparse:
        """The derivatives by every parameter. Zeros are stored, so the pattern never changes."""
        data = np.empty(len(self.parameters))
        for rows, _, derivatives in self._measure(xyz):
            starts, sense = self.starts[rows], self.sense[rows]
            for slot, derivative in enumerate(derivatives):
                data[starts + slot] = sense * derivative
        data[self.starts[self.directions + 1] - 1] = -self.sense[self.directions]
        shape = (len(self._ends), len(self.point_of))
        return sparse.csr_array((data, self.parameters.copy(), self.starts.copy()), shape=shape)

    def xyz(self, parameters: Floats) -> Floats:
        return parameters[: 3 * self.points].reshape(-1, 3)

    def _measure(self, xyz: Floats) -> Iterator[tuple[Ints, Floats, list[Floats]]]:
        for model, rows in self._kinds:
            ends = [xyz.take(self._ends[rows, end], axis=0) for end in range(model.ends)]
            yield rows, *model.measure(Sights(ends, self._lift[rows], self.frame))
