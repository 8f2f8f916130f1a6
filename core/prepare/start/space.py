"""Points that only their observations in space determine together, such as one fixed by slope distances alone."""

from collections import deque
from dataclasses import replace

import numpy as np

from ...arrays import Bools, Floats, Ints, starts_of, wrap
from ...model import HEIGHT, Frame, Observations
from ...model.equations import Equations
from ...model.slopes import reduce_slopes
from .reduction import unreduced
from .search import FAR_AWAY, MOST_UNKNOWNS, descend

_STARTS = 12
"""Random starts for each of up to four points. A point seldom has more than two places."""
_SCATTER = 0.6
"""The sigma of the random starts, as a part of the size of the figure, so that most lie within it."""
_MOST_ORIENTING = 20
"""Directions to placed points. They only orient the sets, and each more costs time."""
_SAME = 1e-3
"""A part of the size of the figure. Solutions that differ by less are one, and a smaller free motion is none."""


class SpatialSearch:
    """Fills in `xyz` where it is NaN and `wanted`. `ambiguous` lists the points that had a second place."""

    def __init__(self, observations: Observations, frame: Frame, xyz: Floats, wanted: Bools, hints: Floats) -> None:
        self.ambiguous: list[int] = []
        self._observations, self._frame, self._xyz, self._wanted, self._hints = observations, frame, xyz, wanted, hints
        rows, slots = np.nonzero(observations.ends >= 0)
        points = observations.ends[rows, slots]
        self._rows, self._starts = rows[np.argsort(points)], starts_of(np.bincount(points, minlength=len(xyz)))
        alone = unreduced(observations, reduce_slopes(observations, frame))
        self._spatial = np.isin(np.arange(len(xyz)), observations.ends[alone])
        """The points with an observation that neither the plane nor the heights can use alone."""
        self._rng = np.random.default_rng(0)

    def place_each(self, guess: bool) -> None:
        """One point at a time. Without `guess`, a point that has two places waits."""
        waiting = deque(self._candidates(np.flatnonzero(self._spatial)).tolist())
        queued = set(waiting)
        while waiting:
            queued.remove(point := waiting.popleft())
            if self._solve(np.array([point]), guess, free=False):
                near = self._ends_of(self._rows_of(np.array([point])))
                following = set(self._candidates(near[self._spatial[near]]).tolist()) - queued
                queued |= following
                waiting.extend(sorted(following))

    def place_together(self, free: bool, earlier: Floats | None = None) -> Ints:
        """All that are left at once, if they are few; with `free`, even if they can move. Returns those that can.

        The starts take coordinates from an `earlier` result, of which some may be right.
        """
        points = self._candidates(np.arange(len(self._xyz)))
        few = 0 < self._missing(points).sum() <= MOST_UNKNOWNS and self._spatial[points].any()
        return points if few and self._solve(points, True, free, earlier) and free else points[:0]

    def _candidates(self, points: Ints) -> Ints:
        """Those that lack coordinates, and have an observation for each."""
        lacking = self._missing(points).sum(axis=1)
        found: Ints = points[(lacking > 0) & (self._starts[points + 1] - self._starts[points] >= lacking)]
        return found

    def _missing(self, points: Ints) -> Bools:
        return self._wanted[points] & np.isnan(self._xyz[points])

    def _rows_of(self, points: Ints) -> Ints:
        return np.unique(np.concatenate([self._rows[self._starts[one] : self._starts[one + 1]] for one in points]))

    def _ends_of(self, rows: Ints) -> Ints:
        ends = self._observations.ends[rows]
        return np.unique(ends[ends >= 0])

    def _around(self, points: Ints) -> tuple[Observations, Ints]:
        """The rows that join the points to placed ones, with some that orient their sets; and all their ends."""
        every, rows = self._observations, self._rows_of(points)
        sets = np.unique(every.set[rows])
        nearby = self._rows_of(np.unique(every.station[rows]))
        rows = np.concatenate(
            [rows, np.setdiff1d(nearby[np.isin(every.set[nearby], sets[sets >= 0])], rows)[:_MOST_ORIENTING]]
        )
        near = self._ends_of(rows)
        lacking = near[self._missing(near).any(axis=1) & ~np.isin(near, points)]
        rows = rows[~np.isin(every.ends[rows], lacking).any(axis=1)]
        near, own = np.union1d(self._ends_of(rows), points), every.take(rows)
        station, target, back = np.where(own.ends >= 0, np.searchsorted(near, own.ends), -1).T
        return replace(own, station=station, target=target, back=back), near

    def _solve(self, points: Ints, guess: bool, free: bool, earlier: Floats | None = None) -> bool:
        """Search for the points, and say whether any was placed. Of two solutions, hints choose, or else the upper."""
        observations, near = self._around(points)
        missing = self._missing(near) & np.isin(near, points)[:, None]
        count, known = int(missing.sum()), np.ma.masked_invalid(self._xyz[near])
        own = np.isin(observations.ends, np.flatnonzero(missing.any(axis=1))).any(axis=1)
        if not count or not own.any() or (not free and (own.sum() < count or np.isnan(self._xyz[near, :HEIGHT]).all())):
            return False
        centre = known.mean(axis=0).filled(0.0)
        base = (known - centre).filled(0.0)
        lengths = observations.is_distance
        size = max(abs(base).max(), observations.value[lengths].max(initial=1e-3))
        starts = self._rng.normal(0, _SCATTER, (_STARTS * min(len(points), 4), count))
        hints = ((self._hints[near] - centre) / size)[missing]
        if earlier is not None:
            kept = ((earlier[near] - centre) / size)[missing]
            share = np.linspace(1, 0, len(starts))[:, None]
            starts = np.where(np.isfinite(kept) & (self._rng.random(starts.shape) < share), kept, starts)
        starts[0] = np.where(np.isnan(hints), starts[0], hints)
        model = _Misfits(observations, self._frame, base, missing, size, centre, len(starts) * (count + 1))
        minima = descend(model, starts)
        good = minima.as_good_as_the_best(abs(minima.unknowns).max(axis=1) < FAR_AWAY)
        if not good:
            return False
        axis = np.nonzero(missing)[1]
        if np.isfinite(hints).any():
            best = min(good, key=lambda start: float(np.nansum(abs(minima.unknowns[start] - hints))))
        else:
            best = max(good, key=lambda start: float(minima.unknowns[start, axis == HEIGHT].sum()))
        settled = (abs(minima.open_motions(best)) < _SAME).all(axis=0)
        other = (abs(minima.unknowns[good] - minima.unknowns[best]) > _SAME).any(axis=0) & settled & np.isnan(hints)
        owner = near[np.nonzero(missing)[0]]
        taken = free | ~np.isin(owner, owner[~settled])
        if not taken.any() or (other.any() and not guess):
            return False
        self.ambiguous += np.unique(owner[other & taken]).tolist()
        self._xyz[owner[taken], axis[taken]] = (centre[axis] + size * minima.unknowns[best])[taken]
        return True


class _Misfits:
    """The misfits of many alternatives at once, as those of one network that holds a copy for each."""

    def __init__(
        self,
        observations: Observations,
        frame: Frame,
        base: Floats,
        missing: Bools,
        size: float,
        centre: Floats,
        copies: int,
    ) -> None:
        self._base, self._missing, self._size = base, missing, size
        tiled = observations.take(np.tile(np.arange(len(observations)), copies))
        offset = np.repeat(np.arange(copies) * len(base), len(observations))
        station, target, back = np.where(tiled.ends >= 0, tiled.ends + offset[:, None], -1).T
        self._equations = Equations(
            replace(tiled, station=station, target=target, back=back), copies * len(base), frame
        )
        observed = observations.is_coordinate
        self._value = observations.value - np.where(observed, centre[observations.trait(lambda kind: kind.axes[0])], 0)
        self._angular = observations.angular
        self._same_set = ((observations.set[:, None] == observations.set) & (observations.set >= 0)).astype(complex)

    def __call__(self, unknowns: Floats) -> Floats:
        xyz = np.tile(self._base, (*unknowns.shape[:2], 1, 1))
        xyz[..., self._missing] = self._size * unknowns
        misfits = self._equations.clockwise(xyz.reshape(-1, 3)).reshape(*unknowns.shape[:2], -1) - self._value
        orientations = np.angle(np.exp(1j * misfits) @ self._same_set)
        return np.where(self._angular, wrap(misfits - orientations), misfits / self._size)
