"""Test coordinates by how the observations fit them."""

import numpy as np

from ...arrays import Bools, Floats, wrap
from ...model import HEIGHT, Frame, Observations
from ...model.equations import Equations
from ...model.kinds import VECTORS
from .graphs import components, lines_of

GROSS = 0.1
"""A misfit of this many radians, or this part of a length, comes from a wrong place or a blunder."""
_MOVED = 0.04
"""A point that moves by less than this part of its shortest line was in the right place."""
_LEVELLED = 10.0
"""The length, in metres, against which the misfit of a height difference is taken."""
_LEAST_MOVE = 0.1
"""Metres. A smaller shift is no move, however short the lines of the point."""
_EXACT = 0.002 * GROSS
"""A misfit of 2 cm in 100 m, which the noise of start coordinates explains."""
_NOISE = 4
"""Sigmas. This much of a misfit is the error of measurement, and says nothing of the coordinates."""


class FitCheck:
    """The observations, as a test of any coordinates. `wanted` marks the coordinates that they depend on."""

    def __init__(self, observations: Observations, points: int, frame: Frame) -> None:
        self.observations, self._equations = observations, Equations(observations, points, frame)
        self.frame = frame
        self._all = np.ones(len(observations), bool)
        measured = observations.is_distance
        self._size = np.where(measured, observations.value, np.where(observations.angular, 1.0, _LEVELLED))
        # A vector's components are judged by the longest one of its line.
        rows = np.flatnonzero(observations.of(*VECTORS))
        line = np.unique(observations.station[rows] * points + observations.target[rows], return_inverse=True)[1]
        longest = np.full(len(rows), _LEVELLED)
        np.maximum.at(longest, line, abs(observations.value[rows]))
        self._size[rows] = longest[line]
        self.wanted = self.coordinates_of(self._all)

    def coordinates_of(self, rows: Bools) -> Bools:
        """The coordinates that some rows depend on. East and north go together."""
        touched = self._equations.needed(rows)
        touched[:, :HEIGHT] = touched[:, :HEIGHT].any(axis=1, keepdims=True)
        return touched

    def all_fit(self, xyz: Floats) -> bool:
        """Whether no observation misfits grossly. Any direction may orient its set here, which saves a sort."""
        equations = self._equations
        misfits = equations.clockwise(xyz) - self.observations.value
        orientations = np.empty(len(equations.sets))
        orientations[equations.sets] = misfits[equations.directions]
        misfits[equations.directions] -= orientations[equations.sets]
        return bool((abs(np.where(equations.angular, wrap(misfits), misfits)) <= GROSS * self._size).all())

    def misfits(self, xyz: Floats) -> Floats:
        """In radians or parts of the length, beyond what the sigmas allow; NaN where a coordinate is missing."""
        equations, observations = self._equations, self.observations
        misfits = equations.misfit(equations.oriented(xyz, observations.value, self._all), observations.value)
        return np.maximum(abs(misfits) - _NOISE * observations.sigma, 0) / self._size

    def coincident(self, xyz: Floats) -> Bools:
        """The points that lie on a point that they sight or are measured from, as placeholders do."""
        observations = self.observations
        rows, start, end = lines_of(observations.ends)
        places = xyz[:, 0] + 1j * xyz[:, 1]
        same = np.flatnonzero(places[start] == places[end])
        rows, start, end = rows[same], start[same], end[same]
        plumb = xyz[start, HEIGHT] != xyz[end, HEIGHT]
        sighted, in_space = observations.trait(lambda kind: (not kind.linear, HEIGHT in kind.axes))[rows].T
        wrong = sighted & ~(in_space & plumb)
        return np.bincount(np.concatenate([start[wrong], end[wrong]]), minlength=len(xyz)) > 0

    def given_error(self, xyz: Floats) -> float:
        """How far, in metres, the coordinates seem to be off: the upper quartile of the misfits that are not gross."""
        observations, misfits = self.observations, self.misfits(xyz)
        span = xyz[observations.target, :HEIGHT] - xyz[observations.station, :HEIGHT]
        metres = (misfits * np.where(observations.angular, np.hypot(*span.T), self._size))[misfits < GROSS]
        return float(np.quantile(metres, 0.75)) if len(metres) > 3 else 0.0

    def moved(self, xyz: Floats, other: Floats) -> Bools:
        """The points that lie elsewhere in `other`, by the measure of their shortest line."""
        rows, start, end = lines_of(self.observations.ends)
        lengths = np.hypot(*(other[start, :HEIGHT] - other[end, :HEIGHT]).T)
        shortest = np.full((len(xyz), 2), np.nan)
        levelled = self.observations.trait(lambda kind: kind.axes == (HEIGHT,) and kind not in VECTORS)[rows]
        lengths = np.column_stack([np.where(lengths > 0, lengths, np.nan), np.where(levelled, _LEVELLED, lengths)])
        for points in (start, end):
            np.fmin.at(shortest, points, lengths)
        shift = abs(other - xyz)
        shifts = np.column_stack([np.hypot(*shift[:, :HEIGHT].T), shift[:, HEIGHT]])
        found: Bools = (shifts > np.maximum(_MOVED * shortest, _LEAST_MOVE)).any(axis=1)
        return found

    def better_points(self, xyz: Floats, other: Floats) -> Bools:
        """The points to take from `other`: each group of neighbours that lies elsewhere there, and fits better.

        One misfit alone may as well be a blunder. It moves points only where all their observations then fit closely.
        """
        ends, size = self.observations.ends, len(xyz)
        _, start, end = lines_of(ends)
        moved = self.moved(xyz, other) | (np.isnan(xyz) & np.isfinite(other)).any(axis=1)
        both = moved[start] & moved[end]
        group = np.append(np.where(moved, components(start[both], end[both], size) + 1, 0), 0)
        owner = group[ends].max(axis=1)
        before, after = (np.nan_to_num(self.misfits(places), nan=1.0) for places in (xyz, other))

        def total(values: Floats | Bools) -> Floats:
            return np.bincount(owner, values, size + 1).astype(float)

        fewer_gross = total(before > GROSS) - total(after > GROSS)
        smaller = total(np.sqrt(np.minimum(before, GROSS))) > total(np.sqrt(np.minimum(after, GROSS)))
        exact = total(after > _EXACT) == 0
        better = ((fewer_gross > 1) & smaller) | ((fewer_gross > 0) & exact)
        taken: Bools = moved & better[group[:-1]]
        return taken
