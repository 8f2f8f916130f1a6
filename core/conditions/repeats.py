"""The observations that measure a quantity again, and the means that the figures take."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, least_of_each, lookup, starts_of
from ..model import Observations
from ..model.kinds import KINDS
from .batch import Runs, selector


@dataclass(frozen=True, eq=False)
class Repeats:
    """Each of `rows` measures what one of `first` does."""

    rows: Ints
    first: Ints
    earlier: Ints
    """The one that it is compared with: the first, or another of `rows`."""
    sign: Floats
    """−1 where it counts the other way than the first, as a height difference from the other end does."""
    differences: Sparse
    """A row for each: its own value, less the first's times `sign`."""
    ends: Ints
    """Station, backsight and target; −1 for none."""

    @classmethod
    def on_lines(cls, observations: Observations, rows: Ints, jacobian: Sparse) -> "Repeats":
        """Those of one kind between the same points. Directions must be of one set."""
        kind, (station, target, back), lift = (
            observations.kind[rows],
            observations.ends[rows].T,
            observations.lift[rows],
        )
        swap = (station > target) & observations.trait(lambda kind: kind.reversible)[rows]
        station, target = np.where(swap, target, station), np.where(swap, station, target)
        line = station * (observations.ends.max() + 2) + np.maximum(target, back) + 1
        third = np.where(observations.set[rows] >= 0, observations.set[rows], np.minimum(target, back))
        keys = np.array([np.where(swap, -lift, lift), third * len(KINDS) + kind, line])
        order = np.lexsort(keys)
        is_first = (np.diff(keys[:, order], prepend=np.nan) != 0).any(axis=0)
        rows, again = rows[order], np.flatnonzero(~is_first)
        again = again[np.argsort(rows[again])]
        first, earlier, rows = rows[is_first][np.cumsum(is_first)[again] - 1], rows[again - 1], rows[again]
        sign = np.where(jacobian[rows].multiply(jacobian[first]).sum(axis=1) < 0, -1.0, 1.0)
        differences = selector(rows, 1.0, len(observations)) - selector(first, sign, len(observations))
        return cls(rows, first, earlier, sign, differences, observations.ends[earlier][:, [0, 2, 1]])

    @classmethod
    def between_sets(cls, observations: Observations, rows: Ints) -> Iterator["Repeats"]:
        """The directions to targets that the station's largest set has too; and then likewise among the other sets.

        As in a field book, each set is first turned so that it agrees with that one in a common reference target.
        """
        count, points, sense = len(observations), observations.ends.max() + 1, observations.sense
        while len(rows):
            _, sets, sizes = np.unique(observations.set[rows], return_inverse=True, return_counts=True)
            station, largest = observations.station[rows], np.full(points, -1)
            leading = least_of_each(station, -sizes[sets].astype(float))
            largest[station[leading]] = sets[leading]
            ray, in_largest = station * points + observations.target[rows], sets == largest[station]
            by_ray = np.flatnonzero(in_largest)[np.argsort(ray[in_largest])]
            match = lookup(ray[by_ray], ray)
            common = np.flatnonzero(~in_largest & (match >= 0))
            first, leading = rows[by_ray[match]], np.full(len(sizes), -1)
            references = common[least_of_each(sets[common], first[common].astype(float))]
            leading[sets[references]] = references
            again = np.setdiff1d(common, references)
            if len(again):
                reference, own, theirs = leading[sets[again]], rows[again], first[again]
                sign = 1.0 * sense[own] * sense[theirs]
                angles = selector(own, 1.0, count) - selector(rows[reference], 1.0, count)
                differences = angles - selector(theirs, sign, count) + selector(first[reference], sign, count)
                ends = np.column_stack([station[again], *observations.target[[rows[reference], own]]])
                yield cls(own, theirs, theirs, sign, differences, ends)
            left = ~in_largest
            left[again] = False
            rows = rows[left & (np.bincount(sets, left)[sets] > 1)]

    @property
    def points(self) -> Runs:
        return Runs(starts_of((self.ends >= 0).sum(axis=1)), self.ends[self.ends >= 0])

    def averaged(self, values: Floats, variance: Floats, angular: Bools) -> tuple[Floats, Sparse]:
        """The values with the mean in each first row and the misclosure in each repeat's, and their derivatives.

        A mean is its first value plus a share of each difference from that, so it holds across the zero of a circle.
        """
        count, own = len(values), np.arange(len(self.rows))
        place = np.full(count, -1)
        place[self.rows] = own
        chained = np.flatnonzero(self.earlier != self.first)
        before = place[self.earlier[chained]]
        shares = [self.sign * self._shares(variance), np.ones(len(own)), -self.sign[chained] * self.sign[before]]
        entries = (np.concatenate([self.first, self.rows, self.rows[chained]]), np.concatenate([own, own, before]))
        spread = sparse.csr_array((np.concatenate(shares), entries), shape=(count, len(own)))
        differences = self.differences @ values
        # Half turns are no error: the other end of an azimuth, or a reading beyond the zero of the circle.
        differences -= np.where(angular[self.rows], np.pi * np.round(differences / np.pi), 0.0)
        kept = selector(np.where(place < 0, np.arange(count), -1), 1.0, count)
        return kept @ values + spread @ differences, kept + spread @ self.differences

    def _shares(self, variance: Floats) -> Floats:
        """Each repeat's part in its mean. A fixed observation has no variance, and takes all."""
        held, count = variance == 0, len(variance)
        group = np.arange(count)
        group[self.rows] = self.first
        weight = np.where(np.bincount(group, held)[group] > 0, held, 1 / np.where(held, 1.0, variance))
        shares: Floats = weight[self.rows] / np.bincount(group, weight)[self.first]
        return shares
