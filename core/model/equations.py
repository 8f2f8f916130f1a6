"""The observation equations of a whole network."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, least_of_each, starts_of, wrap
from .axes import EAST, HEIGHT, NORTH
from .baselines import whole_baselines
from .blocks import BEARINGS, LENGTHS, ORIENTATIONS, POSITIONS, Blocks
from .frame import Frame
from .kinds import DISTANCE, KINDS, SLOPE_DISTANCE, ZENITH_ANGLE, Kind
from .network import Observations
from .open_lines import OpenLines

MARK_DISTANCE = 1000.0
"""Metres. A ray to a mark needs some length to compute with, and no result depends on which."""
_NO_LINES = np.zeros((0, 2), np.int64)


class Equations:
    """Values and derivatives of observations, in the file's own sense of rotation, by the parameters of `blocks`.

    Only what was measured between which points is kept, so the equations outlive edits of values and sigmas.
    Without open lines, `clockwise` and `jacobian` need only the coordinates, and take them in place of the parameters.
    """

    def __init__(
        self, observations: Observations, points: int, frame: Frame, open_lines: OpenLines | None = None
    ) -> None:
        self.points, self.frame, self.open_lines = points, frame, open_lines
        self.angular, self.sense = observations.angular, observations.sense
        self._ends, self._lift = observations.ends, observations.lift
        self._instrument_error = observations.instrument_error
        self._heights = observations.instrument_height, observations.target_height
        self._kinds = [
            (KINDS[kind], np.flatnonzero(observations.kind == kind))
            for kind in np.flatnonzero(np.bincount(observations.kind)).tolist()
        ]
        self.directions = np.flatnonzero(observations.trait(lambda kind: kind.in_set))
        _, first, self.sets = np.unique(observations.set[self.directions], return_index=True, return_inverse=True)
        rays, lines = (open_lines.rays, open_lines.lines) if open_lines else (_NO_LINES, _NO_LINES)
        self.blocks = Blocks(
            {
                POSITIONS: np.arange(3 * points) // 3,
                ORIENTATIONS: observations.station[self.directions[first]],
                BEARINGS: rays[:, 0],
                LENGTHS: lines[:, 0],
            }
        )

        # Each observation has a slot for each axis of each end, and one for its set. An open line leaves some empty.
        self._slots = starts_of(observations.trait(lambda kind: kind.ends * len(kind.axes) + kind.in_set))
        parameters = np.empty(self._slots[-1], np.int64)
        for kind, rows in self._kinds:
            for slot, column in enumerate(self._columns(kind, rows)):
                parameters[self._slots[rows] + slot] = column
        parameters[self._slots[self.directions + 1] - 1] = self.blocks[ORIENTATIONS].start + self.sets
        self._filled = parameters >= 0 if open_lines else slice(None)
        self.parameters = parameters[self._filled]
        """The parameters of each observation, joined; `starts` marks the observations."""
        self.starts = starts_of(np.asarray(parameters >= 0, np.int64))[self._slots] if open_lines else self._slots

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

    def clockwise(self, parameters: Floats) -> Floats:
        """Each value, counted clockwise; for a direction, its bearing."""
        values, parameters = np.empty(len(self._ends)), parameters.ravel()
        sites = self.frame.grid.sites(self.xyz(parameters)) if self.frame.grid else None
        for kind, rows in self._kinds:
            sights = self._sights(kind, rows, parameters)
            if sites and kind.on_earth:
                is_open = np.array(self._own(kind, rows) or np.full((len(sights), len(rows)), -1)) >= 0
                heights = np.array([height[rows] * kind.heights for height in self._heights])
                values[rows] = self.frame.measure_on_earth(kind, sights, is_open, sites, self._ends[rows].T, heights)
            else:
                values[rows], _ = self.frame.measure(kind, sights)
        return values

    def oriented(self, xyz: Floats, measured: Floats, rows: Bools) -> Floats:
        """The parameters at `xyz`, with the other blocks taken from the given rows; NaN where those do not tell."""
        parameters = np.full(len(self.blocks), np.nan)
        parameters[self.blocks[POSITIONS]] = xyz.ravel()
        corrected = measured - self._instrument_error
        self._orient_sets(parameters, corrected, rows)
        if self.open_lines:
            self._measure_lines(self.open_lines, parameters, corrected, rows)
            while self._aim_rays(self.open_lines, parameters, measured, rows):
                self._orient_sets(parameters, corrected, rows)
        return parameters

    def misfit(self, parameters: Floats, measured: Floats) -> Floats:
        """Computed minus measured."""
        values = self.clockwise(parameters)
        values[self.directions] -= parameters[self.blocks[ORIENTATIONS]][self.sets]
        difference = self.sense * values + self._instrument_error - measured
        return np.where(self.angular, wrap(difference), difference)

    def jacobian(self, parameters: Floats) -> Sparse:
        """The derivatives by every parameter. Zeros are stored, so the pattern never changes."""
        data = np.empty(self._slots[-1])
        for kind, rows in self._kinds:
            starts, sense = self._slots[rows], self.sense[rows]
            for slot, derivative in enumerate(self._derivatives(kind, rows, parameters.ravel())):
                data[starts + slot] = sense * derivative
        data[self._slots[self.directions + 1] - 1] = -self.sense[self.directions]
        shape = (len(self._ends), len(self.blocks))
        return sparse.csr_array((data[self._filled], self.parameters.copy(), self.starts.copy()), shape=shape)

    def xyz(self, parameters: Floats) -> Floats:
        return parameters[self.blocks[POSITIONS]].reshape(-1, 3)

    def with_marks(self, parameters: Floats) -> Floats:
        """The coordinates, with each mark put somewhere on its ray."""
        xyz = self.xyz(parameters).copy()
        if self.open_lines:
            station, mark = self.open_lines.rays.T
            xyz[mark, :HEIGHT] = xyz[station, :HEIGHT] + _ray(parameters[self.blocks[BEARINGS]]).T
        return xyz

    def _own(self, kind: Kind, rows: Ints) -> list[Ints]:
        """For each sight of some rows, the parameter that stands for its east and north; −1 for an ordinary one."""
        if not self.open_lines or kind.linear:
            return []
        block, own = (
            (BEARINGS, self.open_lines.ray_of[rows].T)
            if kind.is_horizontal_angle
            else (LENGTHS, self.open_lines.line_of[None, rows])
        )
        if (own < 0).all():
            return []
        return list(np.where(own >= 0, self.blocks[block].start + own, -1)[: kind.ends - 1])

    def _columns(self, kind: Kind, rows: Ints) -> list[Ints]:
        """The parameter in each slot of some rows; −1 for none. An open line's own takes the slot of its end's east."""
        columns = [3 * self._ends[rows, end] + axis for end in range(kind.ends) for axis in kind.axes]
        own = self._own(kind, rows)
        for end, parameter in enumerate(own, 1):
            east, north = end * len(kind.axes) + EAST, end * len(kind.axes) + NORTH
            columns[east] = np.where(parameter >= 0, parameter, columns[east])
            columns[north][parameter >= 0] = -1
        for axis in (EAST, NORTH) if own else ():
            columns[axis][np.min(own, axis=0) >= 0] = -1
        return columns

    def _sights(self, kind: Kind, rows: Ints, parameters: Floats) -> list[Floats]:
        """What `kind.measure` takes. A line that keeps only its length is laid along the east."""
        xyz = self.xyz(parameters)
        station, *others = (xyz.take(self._ends[rows, end], axis=0).T for end in range(kind.ends))
        sights = [other - station for other in others] or [station]
        if kind.heights:
            sights[0][HEIGHT] += self._lift[rows]
        for sight, parameter in zip(sights, self._own(kind, rows), strict=False):
            is_open = parameter >= 0
            own = parameters[parameter[is_open]]
            if kind.is_horizontal_angle:
                outwards = self._ends[rows[is_open], 0] == self.blocks.point[parameter[is_open]]
                sight[:HEIGHT, is_open] = np.where(outwards, 1, -1) * _ray(own)
            else:
                sight[EAST, is_open], sight[NORTH, is_open] = own, 0
        return sights

    def _derivatives(self, kind: Kind, rows: Ints, parameters: Floats) -> list[Floats]:
        """The derivative in each slot of some rows. Moving the station moves the start of each ordinary sight."""
        sights = self._sights(kind, rows, parameters)
        _, derivatives = self.frame.measure(kind, sights)
        if kind.geocentric is not None and self.frame.grid:
            by_grid = self.frame.ecef_by_grid(self.frame.grid.sites(self.xyz(parameters)), *self._ends[rows, :2].T)
            derivatives = list(by_grid[:, kind.geocentric].T)
        if kind.ends == 1:
            return derivatives
        by_ends = np.reshape(derivatives, (len(sights), len(kind.axes), len(rows)))
        by_station = -by_ends.sum(axis=0)
        for sight, by_end, parameter in zip(sights, by_ends, self._own(kind, rows), strict=False):
            is_open = parameter >= 0
            by_station[:HEIGHT, is_open] += by_end[:HEIGHT, is_open]
            if kind.is_horizontal_angle:
                by_end[EAST, is_open] = (by_end[EAST] * sight[NORTH] - by_end[NORTH] * sight[EAST])[is_open]
        return [*by_station, *by_ends.reshape(-1, len(rows))]

    def _orient_sets(self, parameters: Floats, measured: Floats, rows: Bools) -> None:
        """A set takes the offset of its direction nearest to the circular mean, so that a blunder does not turn it."""
        offsets = (self.clockwise(parameters) - self.sense * measured)[self.directions]
        good = rows[self.directions] & np.isfinite(offsets)
        offsets, sets = offsets[good], self.sets[good]
        mean = np.arctan2(np.bincount(sets, np.sin(offsets)), np.bincount(sets, np.cos(offsets)))
        nearest = least_of_each(sets, abs(wrap(offsets - mean[sets])))
        parameters[self.blocks[ORIENTATIONS]][sets[nearest]] = offsets[nearest]

    def _measure_lines(self, lines: OpenLines, parameters: Floats, measured: Floats, rows: Bools) -> None:
        """Each line's length from one of its distances and one of its zenith angles."""

        def one_of(wanted: Kind) -> Floats:
            values = np.full(len(lines.lines), np.nan)
            for kind, own in self._kinds:
                own = own[rows[own] & (lines.line_of[own] >= 0) & (kind == wanted)]
                values[lines.line_of[own]] = measured[own]
            return values

        level, reduced = one_of(DISTANCE), one_of(SLOPE_DISTANCE) * abs(np.sin(one_of(ZENITH_ANGLE)))
        parameters[self.blocks[LENGTHS]] = self.frame.scale * np.where(np.isnan(level), reduced, level)

    def _aim_rays(self, lines: OpenLines, parameters: Floats, measured: Floats, rows: Bools) -> bool:
        """Give a bearing to each ray that an observation ties to something known. False if there is none."""
        bearings, trial = parameters[self.blocks[BEARINGS]], parameters.copy()
        trial[self.blocks[BEARINGS]] = np.nan_to_num(bearings)
        missing = np.append(np.isnan(bearings), False)[lines.ray_of]
        excess = self.sense * self.misfit(trial, measured)
        row, is_backsight = np.nonzero(missing & (rows & np.isfinite(excess) & (missing.sum(axis=1) == 1))[:, None])
        bearings[lines.ray_of[row, is_backsight]] = np.where(is_backsight, excess[row], -excess[row])
        return bool(len(row))


def _ray(bearing: Floats) -> Floats:
    """East and north of the sight to a mark."""
    return np.array([MARK_DISTANCE * np.sin(bearing), MARK_DISTANCE * np.cos(bearing)])


def evaluate(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """Each observation's value from coordinates, clockwise; for a direction, its bearing."""
    return Equations(observations, len(xyz), frame).clockwise(xyz)


def reduction(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """What to add to each measured value, so that it holds in the plane model at these coordinates.

    Like `evaluate`, it counts clockwise. The X, Y and Z of a whole baseline become a vector's east, north and height.
    """
    in_frame = evaluate(observations, xyz, frame)
    change = evaluate(observations, xyz, Frame()) - in_frame
    if frame.grid and len(rows := whole_baselines(observations, np.ones(len(observations), bool))):
        excess = observations.value[rows] - in_frame[rows]
        by_grid = frame.ecef_by_grid(frame.grid.sites(xyz), *observations.ends[rows[:, 0], :2].T)
        change[rows] += np.linalg.solve(by_grid, excess[..., None])[..., 0] - excess
    return np.where(observations.angular, wrap(change), change)


def misfit(observations: Observations, xyz: Floats, frame: Frame) -> Floats:
    """Computed minus measured, with each set oriented by its used directions; NaN where the coordinates do not tell."""
    open_lines = OpenLines.of(observations, observations.used, np.isnan(xyz[:, EAST] + xyz[:, NORTH]))
    equations = Equations(observations, len(xyz), frame, open_lines)
    return equations.misfit(equations.oriented(xyz, observations.value, observations.used), observations.value)
