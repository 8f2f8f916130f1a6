"""What a surveyor copies from the field book into a computation: mean angles, distances and rises, and known values.

All are in the plane model, with angles clockwise. Each is worked out when it is asked for, so that side shots and the
dense parts of a network cost nothing.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, starts_of
from ...model import EAST, HEIGHT, NORTH, Frame, Network, Observations
from ...model.equations import reduction
from ...model.kinds import COORDINATES, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE
from ...model.slopes import reduce_slopes
from .closure import Derived, combined

_FIXED_WEIGHT = 1e12
"""Times its usual weight, so that a fixed value is the mean of all its repeats."""
_SHORTEST_SIGHT = 1.0
"""Metres. A plumb sight has no horizontal length, and would get all the weight."""

Weighted = tuple[float, Derived]
"""A weight, and a value."""


def known_coordinates(network: Network) -> Bools:
    """The coordinates of control, whether fixed or weighted; one row a point."""
    observations, known = network.observations, network.points.fixed.copy()
    for axis, kind in enumerate(COORDINATES):
        known[observations.station[observations.used & (observations.kind == kind)], axis] = True
    return known


def is_azimuth(observations: Observations) -> Bools:
    """From grid north or from true north."""
    return observations.trait(lambda kind: kind.is_horizontal_angle and kind.ends == 2 and not kind.in_set)


def is_levelled(network: Network) -> Bools:
    """The height differences in use that come from a level, not from a total station."""
    observations = network.observations
    return np.asarray(observations.used & (observations.kind == HEIGHT_DIFFERENCE) & (observations.setup < 0))


@dataclass
class _Station:
    """The rows that were booked at one point."""

    rows: dict[tuple[str, int], list[int]] = field(default_factory=lambda: defaultdict(list))
    """By what they give, and their target."""
    circles: dict[int, dict[int, list[int]]] = field(default_factory=dict)
    """For each target in the order of the book, its readings in each set. An angle is a set of its own."""


class Means:
    def __init__(self, network: Network, xyz: Floats) -> None:
        """`xyz` serve only to reduce the observations from the frame. They may be rough, or NaN."""
        self.network, self.xyz, self.known = network, xyz, known_coordinates(network)
        self._stations: dict[int, _Station] = {}

    def sigma(self, derived: Derived) -> float:
        sigmas = self._sigmas
        parts = [derivative * sigmas[row] for row, derivative in derived.terms.items()]
        variance = math.fsum(part * part for part in parts)
        if self.network.correlation is not None and (rows := list(derived.terms)):
            variance += float(parts @ (self.network.correlation[rows][:, rows] @ np.array(parts)))
        return math.sqrt(max(variance, 0.0))

    def distance(self, start: int, end: int) -> Derived | None:
        """The horizontal distance, from both ends."""
        rows = self._rows("distance", start, end) + self._rows("distance", end, start)
        return mean([self._reduced(row, self._slopes[0]) for row in rows]) if rows else None

    def runs(self, start: int, end: int, what: str) -> tuple[Derived | None, Derived | None]:
        """The mean rise forward, and that back. `what` is `levelled` or `sighted`."""
        both = self._rows(what, start, end), self._rows(what, end, start)
        forward, back = (mean([self._reduced(row, self._slopes[1]) for row in rows]) if rows else None for rows in both)
        return forward, back

    def rise(self, start: int, end: int, sorts: Sequence[str] = ("sighted", "levelled")) -> Derived | None:
        """Forward and back count alike, since only then do refraction and the sinking of a staff cancel."""
        for what in sorts:
            runs = [(way, run) for way, run in zip((1, -1), self.runs(start, end, what), strict=True) if run]
            if runs:
                return combined([way / len(runs) for way, _ in runs], [run for _, run in runs])
        return None

    def levelled_length(self, start: int, end: int) -> float:
        """One way: as booked, else the distance between the points, else NaN."""
        rows = self._rows("levelled", start, end) + self._rows("levelled", end, start)
        booked = [length for row in rows if (length := float(self.network.observations.length[row])) > 0]
        return sum(booked) / len(booked) if booked else math.dist(self.xyz[start, :HEIGHT], self.xyz[end, :HEIGHT])

    def span(self, start: int, end: int, axis: int) -> Derived | None:
        """What the control says of a coordinate of `end`, less that of `start`."""
        if start == end:
            return Derived(0.0, {})
        if not (self.known[start, axis] and self.known[end, axis]):
            return None
        return self.coordinate(end, axis) - self.coordinate(start, axis)

    def bearing(self, start: int, end: int) -> Derived | None:
        """As the control gives it, or else as it was measured from either end."""
        east, north = self.span(start, end, EAST), self.span(start, end, NORTH)
        if east and north and (square := east.value**2 + north.value**2):
            terms = combined((north.value / square, -east.value / square), (east, north)).terms
            return Derived(math.atan2(east.value, north.value), terms)
        ways = (0.0, self._rows("azimuth", start, end)), (math.pi, self._rows("azimuth", end, start))
        measured = [self._reading(row, turn) for turn, rows in ways for row in rows]
        return _mean_angle(measured) if measured else None

    def sighted(self, station: int) -> list[int]:
        """The points to which angles or directions were measured, in the order of the book."""
        return list(self._station(station).circles)

    def angle(self, station: int, back: int, fore: int) -> Derived | None:
        """The mean of the sets and angles that hold both points."""
        circles, angles = self._station(station).circles, []
        for circle, rows in circles.get(back, {}).items():
            if circle in circles.get(fore, {}):
                # The backsight of an angle has no row: it reads exactly zero.
                ends = [[self._reading(row) for row in own] for own in (rows, circles[fore][circle])]
                first, second = (_mean_angle(end) if end else Derived(0.0, {}) for end in ends)
                angles.append((1 / sum(1 / sum(weight for weight, _ in end) for end in ends if end), second - first))
        return _mean_angle(angles) if angles else None

    def joined_angle(self, station: int, back: int, fore: int) -> Derived | None:
        """`angle`, or else the sum of the fewest angles that lead from the one point to the other."""
        if direct := self.angle(station, back, fore):
            return direct
        circles, reached = self._station(station).circles, {back: Derived(0.0, {})}
        ties = [target for target, sets in circles.items() if len(sets) > 1 or target == fore]
        queue = [back]
        for point in queue:
            for target in ties:
                if target not in reached and (step := self.angle(station, point, target)):
                    reached[target] = reached[point] + step
                    queue.append(target)
        return reached.get(fore)

    def coordinate(self, point: int, axis: int) -> Derived:
        if self.network.points.fixed[point, axis]:
            return Derived(float(self.network.points.xyz[point, axis]), {})
        return mean([self._reading(row) for row in self._rows(COORDINATES[axis].label, point, -1)])

    def _reading(self, row: int, shift: float = 0.0) -> Weighted:
        value, sense, weight = self._readings[row].tolist()
        return weight, Derived(value + shift, {row: sense})

    def _reduced(self, row: int, table: Floats) -> Weighted:
        value, by_own, partner, by_partner = table[row].tolist()
        terms = {row: by_own} if partner < 0 else {row: by_own, int(partner): by_partner}
        # A zenith angle's sigma counts as the height that it makes at the end of the sight.
        lever = max(abs(by_own), _SHORTEST_SIGHT) if self.network.observations.angular[row] else 1.0
        return float(self._readings[row, 2]) / lever**2, Derived(value, terms)

    def _rows(self, what: str, station: int, target: int) -> list[int]:
        return self._station(station).rows.get((what, target), [])

    def _station(self, point: int) -> _Station:
        if point not in self._stations:
            station = self._stations[point] = _Station()
            starts, table = self._by_station
            for row, what, target, back, circle in table[starts[point] : starts[point + 1]].tolist():
                if what != "turned":
                    station.rows[what, target].append(row)
                    continue
                if back >= 0:
                    circle = -1 - row
                    station.circles.setdefault(back, {})[circle] = []
                station.circles.setdefault(target, {}).setdefault(circle, []).append(row)
        return self._stations[point]

    @cached_property
    def _by_station(self) -> tuple[list[int], np.recarray[tuple[int], np.dtype[np.record]]]:
        """The rows in use, sorted by station, each with what it gives; and where those of each station start."""
        observations = self.network.observations
        gives = {
            "azimuth": is_azimuth(observations),
            "turned": observations.is_horizontal_angle,
            "distance": observations.is_distance & np.isfinite(self._slopes[0][:, 0]),
            "levelled": is_levelled(self.network),
            "sighted": ~observations.is_distance & np.isfinite(self._slopes[1][:, 0]),
            **{kind.label: observations.kind == kind for kind in COORDINATES},
        }
        sort = np.select(list(gives.values()), range(len(gives)), -1)
        rows = np.flatnonzero(observations.used & (sort >= 0))
        rows = rows[np.argsort(observations.station[rows], kind="stable")]
        what = np.array(list(gives), object)[sort[rows]]
        table = np.rec.fromarrays(
            [rows, what, observations.target[rows], observations.back[rows], observations.set[rows]]
        )
        return starts_of(np.bincount(observations.station[rows], minlength=len(self.known))).tolist(), table

    @cached_property
    def _sigmas(self) -> list[float]:
        observations = self.network.observations
        sigmas: list[float] = np.where(observations.fixed, 0.0, observations.sigma).tolist()
        return sigmas

    @cached_property
    def _reduction(self) -> Floats:
        """NaN where the coordinates do not tell."""
        observations, frame = self.network.observations, self.network.frame
        if frame == Frame():
            return np.zeros(len(observations))
        change = reduction(observations, self.xyz, frame)
        if frame.grid:
            # The convergence at the station turns an azimuth to a mark too, which has no coordinates.
            to_mark = np.isnan(change) & observations.trait(lambda kind: kind.true_north)
            change[to_mark] = -frame.convergence(frame.grid.sites(self.xyz))[observations.station[to_mark]]
        return change

    @cached_property
    def _readings(self) -> Floats:
        """For each row its clockwise value, the derivative of that, and its weight."""
        observations = self.network.observations
        value = observations.sense * (observations.value - observations.instrument_error)
        weight = np.where(observations.fixed, _FIXED_WEIGHT, 1.0) / observations.sigma**2
        return np.column_stack([value + np.nan_to_num(self._reduction), observations.sense, weight])

    @cached_property
    def _slopes(self) -> tuple[Floats, Floats]:
        """The horizontal distances, and the rises.

        Each has four columns: the value, its derivative by the row, the row's partner, and its derivative by that.
        """
        observations, frame = self.network.observations, self.network.frame
        reduced = reduce_slopes(replace(observations, value=observations.value + self._reduction), Frame())
        level, rise, partner = reduced.horizontal, reduced.rise, reduced.partner
        if np.isnan(self._reduction).any():
            local = reduce_slopes(observations, frame)
            level = np.where(np.isnan(level), frame.scale * local.horizontal, level)
            rise = np.where(np.isnan(rise), local.rise, rise)

        up, kind = rise + observations.lift, observations.kind
        slope, way = np.hypot(level, up), np.where(observations.station[partner] == observations.station, 1, -1)
        with np.errstate(invalid="ignore", divide="ignore"):
            by_zenith, by_slope = kind[partner] == ZENITH_ANGLE, kind[partner] == SLOPE_DISTANCE
            distances = np.where(by_zenith, [level / slope, way * up], [slope / level, -way * up / level])
            rises = np.where(by_slope, [-level, up / slope], [-(slope**2) / level, up / level])
        for derivatives in (distances, rises):
            derivatives[0, partner < 0] = 1.0
        return (
            np.column_stack([level, distances[0], partner, distances[1]]),
            np.column_stack([rise, rises[0], partner, rises[1]]),
        )


def mean(values: Sequence[Weighted]) -> Derived:
    if len(values) == 1:
        return values[0][1]
    whole = sum(weight for weight, _ in values)
    return combined([weight / whole for weight, _ in values], [value for _, value in values])


def _mean_angle(angles: Sequence[Weighted]) -> Derived:
    first = angles[0][1].value
    return mean([(weight, angle.near(first)) for weight, angle in angles])
