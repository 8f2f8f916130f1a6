"""What raw files offer as control: typed points, backsight azimuths and start heights.

Each counts only where nothing else does its job, so this is settled when all files have been read.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bools, Floats
from ..display import Display
from ..model import Observations
from ..model.kinds import AZIMUTH, COORDINATE_HEIGHT
from .faults import Faults
from .orienting import needed_azimuths
from .roster import Roster

Position = tuple[float, float, float]
"""East, north and height. Either the first two or the last may be NaN."""

_NO_AXES = (False, False, False)


@dataclass(slots=True)
class KnownPoint:
    line: int
    name: str
    position: Position
    code: str
    typed: bool
    """Whether the coordinates were given to the instrument. Those that it measured or computed are never held."""
    typed_height: bool = True
    """False if only the height is in doubt."""


@dataclass(slots=True)
class Azimuth:
    line: int
    row: int
    """Of the direction along the same sight."""
    value: float


@dataclass
class OwnControl:
    """Of one file."""

    part: int
    points: list[KnownPoint]
    azimuths: list[Azimuth] = field(default_factory=list)
    start_heights: list[KnownPoint] = field(default_factory=list)
    """The first of each group of levelled lines that hang together."""
    line_ends: set[str] = field(default_factory=set)
    turning_points: set[str] = field(default_factory=set)
    """Those with a running number, which the next file may use for other places."""


@dataclass
class Settlement:
    """Decides which offers are taken. `choice` is the user's `--control`."""

    files: list[OwnControl]
    observations: Observations
    roster: Roster
    faults: Faults
    display: Display

    def hold_points(self, choice: str | None, listed: bool) -> None:
        """`listed` says that another file is a list of points."""
        xyz, fixed, datum = self._state()
        other = listed or bool(fixed.any() or datum.any() or self.observations.is_coordinate.any())
        index = self.roster.index
        points = [(own.part, each, index[each.name]) for own in self.files for each in own.points if each.name in index]
        typed = [(part, point, number) for part, point, number in points if point.typed]
        something_to_find = len(np.setdiff1d(self.observations.ends, [-1, *(number for _, _, number in typed)])) > 0
        hold = choice == "fixed" or (choice is None and not other and something_to_find)
        for part, point, number in points:
            # What another file says of a point comes first, and so does an earlier raw file that holds it.
            taken = fixed[number] | (~np.isnan(xyz[number]) & (not point.typed or (other and not hold)))
            position = np.where(taken, math.nan, point.position)
            held = ~np.isnan(position) & (hold and point.typed) & [True, True, point.typed_height]
            fixed[number] |= held
            self.roster.state(number, part, point.line, position.tolist(), held.tolist(), _NO_AXES, self.display)
            if point.code:
                self.roster.code(number, part, point.line, point.code, own=True)
        for part, point, _ in typed:
            names = [point.name]
            if other and not hold:
                text = "another file gives control, so this file's own coordinates fix nothing: {}"
                self.faults.tell("own_coordinates", "note", part, 0, text, names, names, ())
            else:
                role, flag = ("fixed control", "free") if hold else ("start coordinates", "fixed")
                text = f"the list of {{}} was taken as {role}. If it is not, give --control {flag}"
                self.faults.tell("listed_points", "warning", part, 0, text, names, names, ())

    def hold_start_height(self, choice: str | None) -> None:
        """The first is held if no height is. The others are start values, for lines that hang on nothing."""
        observations, (xyz, fixed, datum) = self.observations, self._state()
        reached = observations.ends[observations.trait(lambda kind: kind.heights), :2]
        hold = not ((fixed | datum)[reached, 2].any() or observations.of(COORDINATE_HEIGHT).any() or choice == "free")
        for part, point in ((own.part, point) for own in self.files for point in own.start_heights):
            if math.isnan(xyz[number := self.roster.index[point.name], 2]) or hold:
                self.roster.state(
                    number, part, point.line, point.position, (False, False, hold), _NO_AXES, self.display
                )
                xyz[number, 2] = point.position[2]
            if hold:
                text = "no control gives a height, so the start height of {} is held. Any later ones fix nothing"
                self.faults.tell("start_height", "warning", part, point.line, text, [point.name], [point.name], ())
            hold = False

    def azimuths(self) -> list[dict[str, float]]:
        """Those that are needed, as rows of a `Store`."""
        offers = [(own.part, azimuth) for own in self.files for azimuth in own.azimuths]
        if not offers:
            return []
        observations, (xyz, marks, _) = self.observations, self._state()
        fixed = np.flatnonzero(marks[:, :2].all(axis=1))
        # Two ids at one place orient nothing.
        fixed = fixed[np.unique(xyz[fixed, :2].round(2), axis=0, return_index=True)[1]]
        rows: list[dict[str, float]] = []
        for offer in needed_azimuths(observations, fixed, [azimuth.row for _, azimuth in offers]):
            part, azimuth = offers[offer]
            station, target = int(observations.station[azimuth.row]), int(observations.target[azimuth.row])
            names, row = [self.roster.ids[station], self.roster.ids[target]], len(observations) + len(rows)
            text = "nothing else orients the survey there, so the instrument's own azimuth is held, unchecked: {}"
            self.faults.tell("backsight_azimuth", "warning", part, azimuth.line, text, ["-".join(names)], names, [row])
            ends = {"station": station, "target": target, "line": azimuth.line, "part": part}
            rows.append({"kind": AZIMUTH, "value": azimuth.value, "fixed": True, "instrument_error": 0.0} | ends)
        return rows

    def _state(self) -> tuple[Floats, Bools, Bools]:
        """The coordinates of all points so far, and which of them are fixed and in the datum."""
        points = self.roster.points(np.zeros(len(self.faults.parts), np.int64))[0]
        return points.xyz.copy(), points.fixed.copy(), points.datum
