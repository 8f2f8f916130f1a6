"""Compute all missing coordinates from the known ones. Heights, the plane and space help each other in turn."""

from collections.abc import Callable

import numpy as np

from ...arrays import Bools, Floats
from ...model import EAST, HEIGHT, NORTH
from ...model.kinds import ANGLE, DIRECTION, SLOPE_DISTANCE, ZENITH_ANGLE
from .given import GROSS, Judge
from .heights import Levels, level
from .plane import place_in_plane
from .plane.mirrors import Doubt
from .reduction import plane_evidence, rises
from .scaling import embed
from .space import Space


class Construction:
    """The `known` coordinates stay, and may be off by `slack`. `hints` only settle what the observations leave open."""

    def __init__(self, judge: Judge, known: Floats, hints: Floats, slack: float, thorough: bool = True) -> None:
        self.xyz = known.copy()
        self.local = np.zeros(len(known), bool)
        self.doubts: list[Doubt] = []
        self._observations, self._frame, self._wanted = judge.observations, judge.frame, judge.wanted
        self._hints, self._slack, self._thorough = np.where(np.isnan(known), hints, known), slack, thorough
        if self._observations.of(SLOPE_DISTANCE, ZENITH_ANGLE).any():
            self._in_space()
            if thorough and (judge.misfits(self.xyz) > GROSS / 10).any():
                self._all_at_once(judge, known)
        else:
            self._plane(loose=True)
            self._heights(loose=True)
        self.xyz = np.where(np.isnan(self.xyz) & judge.wanted, hints, self.xyz)

    def _all_at_once(self, judge: Judge, known: Floats) -> None:
        """A guess in the plane or in height may have been wrong, and a small network can be searched as a whole."""
        xyz = known.copy()
        space = Space(self._observations, self._frame, xyz, self._wanted, self._hints)
        space.place_together(free=False, rough=self.xyz)
        if (taken := judge.mend(self.xyz, np.where(np.isnan(xyz), self.xyz, xyz))).any():
            self.xyz[taken] = np.where(np.isnan(xyz), self.xyz, xyz)[taken]
            self.doubts = [Doubt(tuple(space.twofold))] if space.twofold else []

    def _in_space(self) -> None:
        """Each step assumes more than those before it, and whatever it gains, they get to go on from."""
        space = Space(self._observations, self._frame, self.xyz, self._wanted, self._hints)

        def free_in_space() -> None:
            if np.isfinite(self.xyz).all(axis=1).sum() < 3:
                points = space.place_together(free=True)
                self.local[points] |= np.isnan(self._hints[points]).all()

        steps: list[Callable[[], object]] = [
            lambda: self._heights(loose=False),
            lambda: self._plane(loose=False),
            self._by_scaling,
            lambda: space.place_each(guess=False),
            lambda: space.place_together(free=False),
            lambda: space.place_each(guess=True),
            lambda: self._plane(loose=True),
            lambda: self._heights(loose=True),
            free_in_space,
            lambda: self._plane(loose=True, flat=True),
        ]
        number, left = 0, self._missing().sum()
        while left and number < len(steps):
            steps[number]()
            before, left = left, self._missing().sum()
            number = 0 if left < before and number else number + 1
        if space.twofold:
            self.doubts.append(Doubt(tuple(space.twofold)))

    def _by_scaling(self) -> None:
        if (found := embed(self._observations, self._frame, self.xyz)) is None:
            return
        points, places = found
        hinted = np.isfinite(self._hints[points]).all(axis=1)
        new = np.isnan(self.xyz[points]).any(axis=1)
        if (~new).sum() < 4 and (hinted & new).any():
            return  # Given coordinates must settle the frame, which the steps that follow let them do.
        self.xyz[points] = np.where(np.isnan(self.xyz[points]), places, self.xyz[points])
        if (~new).sum() < 3:
            self.local[points[new]] = True
            return
        control = places[~new] - places[~new].mean(axis=0)
        in_one_plane = np.linalg.svd(control, compute_uv=False)[2] < 0.01
        lines = np.unique(np.sort(self._observations.ends[:, :2], axis=1), axis=0)
        on_tripod = np.bincount(lines[lines >= 0])[points] <= 3
        if len(twofold := points[new & (in_one_plane | on_tripod)]):
            self.doubts.append(Doubt(tuple(twofold.tolist())))

    def _missing(self) -> Bools:
        return self._wanted & np.isnan(self.xyz)

    def _levels(self) -> Levels:
        observations = self._observations
        rise, sigma = rises(observations, self._frame, self.xyz)
        return level(observations.station, observations.target, rise, sigma + self._slack, self.xyz[:, HEIGHT])

    def _heights(self, loose: bool) -> None:
        if not self._missing()[:, HEIGHT].any():
            return
        if loose:
            self.xyz[:, HEIGHT], local = self._levels().placed(self._hints[:, HEIGHT])
            self.local |= local
        else:
            self.xyz[:, HEIGHT] = self._levels().absolute()

    def _plane(self, loose: bool, flat: bool = False) -> None:
        missing = np.append(self._missing()[:, :HEIGHT].any(axis=1), False)
        if not missing.any():
            return
        # Only the new points' observations matter, and those that orient the stations which see them.
        every = self._observations
        rows = missing[every.ends].any(axis=1)
        rows |= every.of(DIRECTION, ANGLE) & np.isin(every.station, every.station[rows])
        observations = every.take(rows)
        rise = np.full(len(observations), np.nan)
        if observations.of(SLOPE_DISTANCE, ZENITH_ANGLE).any():
            rise = self._levels().between(observations.station, observations.target)
        evidence = plane_evidence(observations, self._frame, len(self.xyz), rise, flat)
        reached = (evidence.ties > 0)[:, None]
        known, hints = (np.where(reached, xyz[:, :HEIGHT], np.nan) for xyz in (self.xyz, self._hints))
        hints[~missing[:-1]] = np.nan
        plane = place_in_plane(evidence, known, hints, slack=self._slack, loose=loose, thorough=self._thorough)
        points, places = list(plane.places), np.array(list(plane.places.values()), complex)
        for axis, values in ((EAST, places.imag), (NORTH, places.real)):
            self.xyz[points, axis] = np.where(np.isnan(self.xyz[points, axis]), values, self.xyz[points, axis])
        self.local[list(plane.local)] = True
        self.doubts += plane.doubts
