"""A traverse as it is computed by hand: the angular misclosure, then east and north, and the height.

Every misclosure is computed minus known: where the traverse arrives, less where it should.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...arrays import TURN, Floats
from ...model import EAST, HEIGHT, NORTH
from .bearings import ZERO, Orientation, Run, turned_from_mark
from .closure import Closure, Derived, Limits, combined, total
from .means import Means


class Unclosed(Exception):
    """A route has no closure. The text says why."""


@dataclass(frozen=True)
class Offset:
    """How far a traverse misses its end. NaN if it has no known end."""

    east: float
    north: float
    length: float
    """Of the traverse."""

    @property
    def linear(self) -> float:
        return math.hypot(self.east, self.north)

    @property
    def ratio(self) -> float:
        """The N of 1:N."""
        return self.length / self.linear if self.linear else math.inf


@dataclass(frozen=True, eq=False)
class Traverse:
    points: tuple[int, ...]
    marks: tuple[int, int]
    """The backsight at its start and the foresight at its end; −1 for none."""
    oriented: bool
    """Whether any bearing is known. If not, a link is turned onto its end, and only its length can miss."""
    angles: Floats
    """At each point, clockwise from back to fore, as measured; NaN where none is used."""
    bearings: Floats
    """Of each leg, with the angular misclosure spread."""
    distances: Floats
    rises: Floats
    angular: Closure | None
    spread_over: int
    """How many angles share the angular misclosure."""
    measured: Offset
    """With the angles as measured."""
    balanced: Offset
    """With the angular misclosure spread."""
    linear: Closure | None
    """That of `balanced`. Its sigma is √(σ² east + σ² north)."""
    height: Closure | None

    @property
    def closures(self) -> list[Closure]:
        return [closure for closure in (self.angular, self.linear, self.height) if closure]

    @property
    def share(self) -> float:
        return max(closure.share for closure in self.closures)

    @property
    def over(self) -> bool:
        return any(closure.over for closure in self.closures)


def compute_traverse(
    means: Means, points: Sequence[int], limits: Limits, marks: tuple[int, int] = (-1, -1)
) -> Traverse:
    """With a mark of −1, that end is oriented on the first known bearing that was booked there."""
    ids, legs = means.network.points.ids, list(pairwise(points))
    distances = []
    for start, end in legs:
        if not (distance := means.distance(start, end)):
            raise Unclosed(f"no horizontal distance joins {ids[start]} and {ids[end]}")
        distances.append(distance)
    lengths = np.array([distance.value for distance in distances])
    runs, angles, marks, oriented = _runs(means, points, marks)

    measured = balanced = Offset(math.nan, math.nan, float(lengths.sum()))
    linear = None
    if (east := means.span(points[0], points[-1], EAST)) and (north := means.span(points[0], points[-1], NORTH)):
        fitted = not oriented and points[0] != points[-1]
        if fitted:
            runs = [_turned_onto(runs[0], lengths, math.atan2(east.value, north.value))]
        measured, balanced = (
            Offset(float(lengths @ np.sin(t)) - east.value, float(lengths @ np.cos(t)) - north.value, measured.length)
            for t in (np.concatenate([run.measured for run in runs]), np.concatenate([run.balanced for run in runs]))
        )
        axes = [math.atan2(east.value, north.value)] if fitted else [0.0, math.pi / 2]
        sigma = math.hypot(*(means.sigma(_along(axis, runs, distances, east, north)) for axis in axes))
        linear = limits.closure(balanced.linear, sigma)

    rises, height = [means.rise(start, end) for start, end in legs], None
    if all(rises) and (known := means.span(points[0], points[-1], HEIGHT)):
        missed = total([rise for rise in rises if rise]) - known
        height = limits.closure(missed.value, means.sigma(missed))

    closed = [(limits.closure(w.value, means.sigma(w)), run.angles) for run in runs if (w := run.misclosure)]
    angular, spread_over = max(closed, key=lambda each: each[0].share, default=(None, 0))
    if not (angular or linear or height):
        raise Unclosed("it neither returns to its start nor runs between known points or bearings")
    return Traverse(
        tuple(points),
        marks,
        oriented,
        np.array(angles) % TURN,
        np.concatenate([run.balanced for run in runs]) % TURN,
        lengths,
        np.array([rise.value if rise else np.nan for rise in rises]),
        angular,
        spread_over,
        measured,
        balanced,
        linear,
        height,
    )


def _runs(
    means: Means, points: Sequence[int], marks: tuple[int, int]
) -> tuple[list[Run], list[float], tuple[int, int], bool]:
    """The runs, the angle at each point, the marks that were used, and whether any bearing is known.

    Most traverses are one run. Where a station has no angle, as with a compass, the next run needs its own bearing.
    """
    ids, count = means.network.points.ids, len(points) - 1
    inner = [means.joined_angle(at, back, fore) for back, at, fore in zip(points, points[1:], points[2:], strict=False)]
    start = turned_from_mark(means, points[0], points[1], 0, True, marks[0])
    end = turned_from_mark(means, points[-1], points[-2], count - 1, False, marks[1])
    for mark, found, station in zip(marks, (start, end), (points[0], points[-1]), strict=True):
        if mark >= 0 and not found:
            raise Unclosed(f"{ids[mark]} does not orient it at {ids[station]}, for want of an angle or a bearing")
    closing = None
    if points[0] == points[-1] and all(inner) and marks[1] < 0:
        # A loop that leaves from a mark and returns to it has one angle more, and closes like a link.
        closing = (means.angle if start and end else means.joined_angle)(points[0], points[-2], points[1])
        end = None if closing else end

    own = [Orientation(leg, given) for leg, ends in enumerate(pairwise(points)) if (given := means.bearing(*ends))]
    known_bearings = [each for each in (start, *own, end) if each]
    breaks = [0, *(leg for leg, angle in enumerate(inner, 1) if not angle), count]
    runs = []
    for first, stop in pairwise(breaks):
        known = [replace(each, leg=each.leg - first) for each in known_bearings if first <= each.leg < stop]
        if not known and len(breaks) > 2:
            leg = first or stop
            raise Unclosed(f"no angle at {ids[points[leg]]} joins {ids[points[leg - 1]]} and {ids[points[leg + 1]]}")
        turns = [ZERO, *(angle.shifted(-math.pi) for angle in inner[first : stop - 1] if angle)]
        runs.append(Run.of(turns, known or [_assumed(means, points)], closing and closing.shifted(-math.pi)))

    last = closing.value if closing else end.angle if end else math.nan
    angles = [start.angle if start else math.nan, *(angle.value if angle else math.nan for angle in inner), last]
    return runs, angles, (start.mark if start else -1, end.mark if end else -1), bool(known_bearings)


def _assumed(means: Means, points: Sequence[int]) -> Orientation:
    """With no known bearing, the first leg lies as the coordinates have it, or else due north."""
    east, north = np.nan_to_num(means.xyz[points[1], :HEIGHT] - means.xyz[points[0], :HEIGHT])
    return Orientation(0, Derived(math.atan2(east, north), {}))


def _turned_onto(run: Run, lengths: Floats, bearing: float) -> Run:
    """The run turned so that its end lies in this bearing from its start."""
    chord = math.atan2(lengths @ np.sin(run.measured), lengths @ np.cos(run.measured))
    return replace(run, held=replace(run.held, bearing=run.held.bearing.shifted(bearing - chord)))


def _along(axis: float, runs: list[Run], distances: list[Derived], east: Derived, north: Derived) -> Derived:
    """The terms of the balanced misclosure in the bearing `axis`: Σ s cos(t − axis), less what the ends demand."""
    off = np.concatenate([run.balanced for run in runs]) - axis
    across = -np.array([distance.value for distance in distances]) * np.sin(off)
    parts = np.split(across, np.cumsum([len(run.turns) for run in runs])[:-1])
    straight = combined([*np.cos(off).tolist(), -math.sin(axis), -math.cos(axis)], [*distances, east, north])
    return total([straight, *(run.swing(part) for run, part in zip(runs, parts, strict=True))])
