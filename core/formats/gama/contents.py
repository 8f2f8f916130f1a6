"""What a file said, and what that comes to once all of it is known."""

import math
from array import array
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Bools, Floats, Ints
from ...fieldbook.draft import Draft
from ...model import EAST, HEIGHT, NORTH, Kind
from ...model.kinds import DIRECTION, ZENITH_ANGLE, traits
from .schema import ARCSECOND, CC

COLUMNS = ("kind", "line", "station", "back", "target", "value", "sigma", "unit", "set")
"""`sigma` is as written, in `unit`."""


class Mark(IntEnum):
    """The role of a point's plane position, or of its height."""

    NONE = 0
    ADJUSTED = 1
    DATUM = 2
    FIXED = 3


UNMARKED = (Mark.NONE, Mark.NONE)


@dataclass(frozen=True)
class Defaults:
    """The sigmas of one <points-observations>, which begins at `row`. NaN where it gives none."""

    row: int
    angles: dict[Kind, float]
    constant: float
    factor: float
    power: float


class Contents:
    """Observations as rows of `COLUMNS`; what few rows have is kept beside them, by row."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.earlier_points = len(draft.roster.ids)
        self.cells = array("d")
        self.heights: dict[int, tuple[float, float]] = {}
        self.lengths: dict[int, float] = {}
        self.fixed: list[int] = []
        self.defaults: list[Defaults] = []
        self.matrices: list[tuple[int, int, Floats, list[tuple[int, Floats]]]] = []
        """The line, first row, variances and correlated blocks of each <cov-mat>."""
        self.marks: dict[int, tuple[Mark, Mark]] = {}
        self.places: list[tuple[int, int, float, float, float, Mark, Mark]] = []
        """Each <point>: number, line, east, north, height, and its marks by then."""
        self.sense = 1
        self.reference_sigma = 10.0
        self.ellipsoid_line = 0
        self.antenna_lines: list[int] = []

    def count(self) -> int:
        return len(self.cells) // len(COLUMNS)

    def fill(self) -> None:
        draft = self.draft
        table = dict(zip(COLUMNS, np.array(self.cells).reshape(-1, len(COLUMNS)).T, strict=True))
        kind, line = table["kind"].astype(np.int64), table["line"].astype(np.int64)
        ends = np.column_stack([table[end] for end in ("station", "target", "back")]).astype(np.int64)
        needs = traits(kind, lambda each: (EAST in each.axes or NORTH in each.axes, HEIGHT in each.axes))
        marks = np.zeros((len(draft.roster.ids), 2), np.int64)
        marks[list(self.marks)] = np.reshape(list(self.marks.values()), (-1, 2))
        constant = self._constant_positions(marks, ends[needs.all(axis=1)])
        self._place_points(marks, constant, ends, needs)
        if not len(kind):
            return

        heights, length = np.zeros((len(kind), 2)), np.full(len(kind), math.nan)
        heights[list(self.heights)] = np.reshape(list(self.heights.values()), (-1, 2))
        length[list(self.lengths)] = list(self.lengths.values())
        fixed = np.zeros(len(kind), bool)
        fixed[self.fixed] = True
        unit = table["unit"]
        first = draft.observations(
            line,
            **{name: table[name] for name in ("kind", "station", "back", "target", "value")},
            sigma=self._sigmas(kind, table["value"], table["sigma"], length) * abs(unit),
            set=np.where(kind == DIRECTION, table["set"], -1),
            fixed=fixed,
            used=self._used(marks, constant, ends, needs, line),
            sense=np.where(traits(kind, lambda each: each.is_horizontal_angle), self.sense, 1),
            instrument_height=heights[:, 0],
            target_height=heights[:, 1],
            length=length,
        )
        for matrix_line, row, _, blocks in self.matrices:
            for offset, block in blocks:
                rows = row + offset + np.arange(len(block))
                draft.covariance(matrix_line, (first + rows).tolist(), block * np.outer(unit[rows], unit[rows]))
        if draft.angle_unit is None and np.isin(unit, (CC, ARCSECOND)).any():
            draft.angle_unit = "dms" if (unit == ARCSECOND).sum() > (unit == CC).sum() else "gon"
        self._tell_what_is_not_applied(kind)

    def _sigmas(self, kind: Ints, value: Floats, given: Floats, length: Floats) -> Floats:
        """Gama's weight is (sigma-apr / stdev)², so each stdev is a true sigma whatever sigma-apr is."""
        sigma = self.reference_sigma * np.sqrt(length / 1000)
        ends = [*(section.row for section in self.defaults), len(kind)][1:]
        for section, end in zip(self.defaults, ends, strict=True):
            rows = slice(section.row, end)
            for angle_kind, default in section.angles.items():
                sigma[rows][kind[rows] == angle_kind] = default
            distances = traits(kind[rows], lambda each: each.is_distance)
            with np.errstate(all="ignore"):  # The draft refuses what overflows.
                growth = section.factor * abs(value[rows][distances] / 1000) ** section.power if section.factor else 0
                sigma[rows][distances] = section.constant + growth
        sigma = np.where(np.isnan(given), sigma, given)
        for _, row, variances, _ in self.matrices:
            sigma[row : row + len(variances)] = np.sqrt(variances)
        sigma[self.fixed] = given[self.fixed]
        return sigma

    def _constant_positions(self, marks: Ints, spatial_ends: Ints) -> Bools:
        """The points with only z marked, whose given x and y serve slope distances and zenith angles as constants."""
        sighted, placed = np.zeros((2, len(marks) + 1), bool)
        sighted[spatial_ends] = True
        placed[[point for point, _, east, *_ in self.places if not math.isnan(east)]] = True
        constant: Bools = (sighted & placed)[:-1] & (marks[:, 0] == Mark.NONE) & (marks[:, 1] != Mark.NONE)
        constant[: self.earlier_points] = False
        if names := [self.draft.roster.ids[point] for point in np.flatnonzero(constant)]:
            self.draft.note(
                "constant_positions", 0, "only z is marked at {}, so x and y are held as given", names, names
            )
        return constant

    def _place_points(self, marks: Ints, constant: Bools, ends: Ints, needs: Bools) -> None:
        table = np.reshape(self.places, (-1, 7))
        points, lines, xyz = table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2:5]
        # fix="xyz" on a benchmark with no x and y is no fault while nothing is measured in the plane.
        matters = np.zeros((len(marks) + 1, 2), bool)
        for part in range(2):
            matters[ends[needs[:, part]], part] = True
            matters[points[~np.isnan(xyz[:, 2 * part])], part] = True
        fixed = (table[:, 5:] == Mark.FIXED) & (marks[points] == Mark.FIXED) & matters[points]
        fixed[:, 0] |= constant[points] & ~np.isnan(xyz[:, 0])
        datum = marks[points] == Mark.DATUM
        columns: tuple[NDArray[Any], ...] = (points, lines, xyz, fixed[:, [0, 0, 1]], datum[:, [0, 0, 1]])
        again = np.ones(len(points), bool)
        again[np.unique(points, return_index=True)[1]] = False
        self.draft.points(*(column[~again] for column in columns))
        # One by one, since a point's observed coordinates may well differ from its start coordinates.
        for point, *statement in zip(*(column[again].tolist() for column in columns), strict=True):
            self.draft.point(self.draft.roster.ids[point], *statement)

    def _used(self, marks: Ints, constant: Bools, ends: Ints, needs: Bools, line: Ints) -> Bools:
        """As in Gama, a point that is neither fixed nor adjusted takes no part, nor do its observations."""
        if not marks.any():
            if not self.earlier_points:
                self.draft.note("no_marks", 0, "no point is marked with fix or adj, so all are adjusted")
            return np.ones(len(line), bool)
        idle = np.vstack([marks == Mark.NONE, [False, False]])
        idle[: self.earlier_points] = False
        served = np.append(constant, False)[ends] & needs[:, 1:]
        lacking = (idle[ends, 0] & needs[:, :1] & ~served) | (idle[ends, 1] & needs[:, 1:])
        unused: Bools = np.any(lacking, axis=1)
        names = [self.draft.roster.ids[point] for point in np.unique(ends[lacking])]
        self.draft.warn(
            "unmarked_points",
            line[unused],
            "observations are left out, as in Gama, because they need coordinates of {} that are marked with neither "
            "fix nor adj. Mark them, or name the file that has them first",
            names,
            names,
            self.draft.count + np.flatnonzero(unused),
        )
        return ~unused

    def _tell_what_is_not_applied(self, kind: Ints) -> None:
        if self.ellipsoid_line and (kind == ZENITH_ANGLE).any() and self.draft.options.refraction is None:
            cause = "The reduction to an ellipsoid that 'latitude' and 'ellipsoid' ask for is not made"
            self.draft.problem(self.ellipsoid_line, cause, "Give --refraction 0 to correct for curvature instead")
        elif self.ellipsoid_line:
            text = "'latitude' and 'ellipsoid' are not applied: the frame is local"
            self.draft.warn("unused_ellipsoid", self.ellipsoid_line, text, rows=())
        text = "from_dh and to_dh of a <vec> are not applied, as in Gama: a vector runs from mark to mark"
        self.draft.warn("unused_antenna_heights", self.antenna_lines, text)
