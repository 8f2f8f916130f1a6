"""Compute all missing coordinates from the known ones. Heights, the plane and space help each other in turn."""

from collections.abc import Callable

import numpy as np

from ...arrays import Bools, Floats
from ...model import EAST, HEIGHT, NORTH, Observations
from .fit_check import GROSS, FitCheck
from .heights import Heights, carry_heights
from .plane import place_in_plane
from .plane.mirrors import Ambiguity
from .reduction import is_plumb, plane_observations, plumb_lines, rises
from .scaling import by_scaling
from .space import SpatialSearch

_POOR_FIT = GROSS / 10
"""A misfit that no noise explains, and that a wrong guess in space may have caused."""
_COPLANAR = 0.01
"""Metres. Control that lies this near to one plane cannot tell a point from its mirror image in it."""


class Construction:
    """Computes `xyz` from the `known` coordinates, which stay as they are and may be off by `given_error` metres.

    A `thorough` construction tries again in other ways where its result does not fit the observations.
    """

    def __init__(
        self, check: FitCheck, known: Floats, hints: Floats, given_error: float, thorough: bool = True
    ) -> None:
        self.xyz = known.copy()
        self.local = np.zeros(len(known), bool)
        self.ambiguities: list[Ambiguity] = []
        self._observations, self._frame, self._wanted = check.observations, check.frame, check.wanted
        self._hints, self._given_error, self._thorough = np.where(np.isnan(known), hints, known), given_error, thorough
        if _has_slopes(self._observations):
            self._in_space()
            if thorough and (check.misfits(self.xyz) > _POOR_FIT).any():
                self._search_whole(check, known)
        else:
            self._plane(loose=True)
            self._heights(loose=True)
        self.xyz = np.where(np.isnan(self.xyz) & check.wanted, hints, self.xyz)

    def _search_whole(self, check: FitCheck, known: Floats) -> None:
        """A guess in the plane or in height may have been wrong, and a small network can be searched as a whole."""
        xyz = known.copy()
        space = SpatialSearch(self._observations, self._frame, xyz, self._wanted, self._hints)
        space.place_together(free=False, earlier=self.xyz)
        xyz = np.where(np.isnan(xyz), self.xyz, xyz)
        if (taken := check.better_points(self.xyz, xyz)).any():
            self.xyz[taken] = xyz[taken]
            self.ambiguities = [Ambiguity(tuple(space.ambiguous))] if space.ambiguous else []

    def _in_space(self) -> None:
        """Take the steps from the safest to the boldest, and begin again whenever one finds a coordinate."""
        space = SpatialSearch(self._observations, self._frame, self.xyz, self._wanted, self._hints)

        def free_in_space() -> None:
            if np.isfinite(self.xyz).all(axis=1).sum() < 3:
                points = space.place_together(free=True)
                self.local[points] |= np.isnan(self._hints[points]).all()

        def on_plumb_lines() -> None:
            if is_plumb(self._observations).any():
                self._plane(loose=False)

        steps: list[Callable[[], object]] = [
            lambda: self._heights(loose=False),
            lambda: self._plane(loose=False, plumb=False),
            on_plumb_lines,  # Only now, since a zenith angle of 0 may be a blunder that the plane alone avoids.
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
        if space.ambiguous:
            self.ambiguities.append(Ambiguity(tuple(space.ambiguous)))

    def _by_scaling(self) -> None:
        if (found := by_scaling(self._observations, self._frame, self.xyz)) is None:
            return
        points, places = found
        hinted = np.isfinite(self._hints[points]).all(axis=1)
        new = np.isnan(self.xyz[points]).any(axis=1)
        if (~new).sum() < 4 and (hinted & new).any():
            return  # Too few known points to rule out the mirror image. The later steps let the hints decide.
        self.xyz[points] = np.where(np.isnan(self.xyz[points]), places, self.xyz[points])
        if (~new).sum() < 3:
            self.local[points[new]] = True
            return
        control = places[~new] - places[~new].mean(axis=0)
        in_one_plane = np.linalg.svd(control, compute_uv=False)[2] < _COPLANAR
        three_lines_only = np.bincount(self._observations.lines(self._observations.used).ravel())[points] <= 3
        if len(ambiguous := points[new & (in_one_plane | three_lines_only)]):
            self.ambiguities.append(Ambiguity(tuple(ambiguous.tolist())))

    def _missing(self) -> Bools:
        return self._wanted & np.isnan(self.xyz)

    def _carried_heights(self) -> Heights:
        observations = self._observations
        rise, sigma = rises(observations, self._frame, self.xyz)
        return carry_heights(
            observations.station, observations.target, rise, sigma + self._given_error, self.xyz[:, HEIGHT]
        )

    def _heights(self, loose: bool) -> None:
        """With `loose`, here and in the plane, parts that the control does not hold get coordinates too."""
        if not self._missing()[:, HEIGHT].any():
            return
        if loose:
            self.xyz[:, HEIGHT], local = self._carried_heights().placed(self._hints[:, HEIGHT])
            self.local |= local
        else:
            self.xyz[:, HEIGHT] = self._carried_heights().absolute()

    def _plane(self, loose: bool, flat: bool = False, plumb: bool = True) -> None:
        """With `plumb`, the points of a plumb line count as one."""
        missing = np.append(self._missing()[:, :HEIGHT].any(axis=1), False)
        if not missing.any():
            return
        stands_for = plumb_lines(self._observations, ~missing[:-1]) if plumb else np.arange(len(self.xyz))
        # Only the new points' observations matter, and those that orient the stations which see them.
        every = self._observations
        rows = missing[every.ends].any(axis=1)
        rows |= every.trait(lambda kind: kind.in_set or kind.ends == 3) & np.isin(every.station, every.station[rows])
        observations = every.take(rows)
        rise = np.full(len(observations), np.nan)
        if _has_slopes(observations):
            rise = self._carried_heights().between(observations.station, observations.target)
        observed = plane_observations(observations, self._frame, rise, flat, stands_for)
        reached = (observed.ties > 0)[:, None]
        known, hints = (np.where(reached, xyz[:, :HEIGHT], np.nan) for xyz in (self.xyz, self._hints))
        hints[~missing[:-1]] = np.nan
        plane = place_in_plane(
            observed, known, hints, given_error=self._given_error, loose=loose, thorough=self._thorough
        )
        points, places = list(plane.places), np.array(list(plane.places.values()), complex)
        for axis, values in ((EAST, places.imag), (NORTH, places.real)):
            self.xyz[points, axis] = np.where(np.isnan(self.xyz[points, axis]), values, self.xyz[points, axis])
        self.xyz[:, :HEIGHT] = np.where(np.isnan(self.xyz), self.xyz[stands_for], self.xyz)[:, :HEIGHT]
        self.local[list(plane.local)] = True
        self.local |= self.local[stands_for]
        self.ambiguities += plane.ambiguities


def _has_slopes(observations: Observations) -> bool:
    """Whether any observation depends on both position and height."""
    return bool(observations.trait(lambda kind: {EAST, HEIGHT} <= set(kind.axes)).any())
