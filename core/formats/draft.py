"""A network while it is being read. Every reader fills a draft; several files fill the same one."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, Problem
from ..network import Frame, Kind, Network, Observations, Points, Source
from ..units import AngleUnit
from .options import ReadOptions

_NO_AXES = (False, False, False)
_COLUMNS = {
    "kind": np.int64,
    "station": np.int64,
    "back": np.int64,
    "target": np.int64,
    "value": np.float64,
    "sigma": np.float64,
    "set": np.int64,
    "fixed": np.bool_,
    "used": np.bool_,
    "sense": np.int64,
    "instrument_height": np.float64,
    "target_height": np.float64,
    "length": np.float64,
    "source": np.int64,
    "line": np.int64,
}


class Draft:
    """Collects points, observations, warnings and problems. Values are in metres and radians."""

    def __init__(self, options: ReadOptions | None = None) -> None:
        self.options = options or ReadOptions()
        self.angle_unit: AngleUnit | None = None
        self.a_priori = False
        self.scale = 1.0
        self.sources: list[Source] = []
        self.warnings: list[str] = []
        self.problems: list[Problem] = []
        self._index: dict[str, int] = {}
        self._points: list[list[Any]] = []
        self._rows: list[tuple[Any, ...]] = []
        self._covariances: list[tuple[Sequence[int], Floats]] = []
        self._sets = 0

    def begin(self, source: Source) -> None:
        """What follows comes from this file."""
        self.sources.append(source)

    def problem(self, line: int, cause: str, remedy: str, option: str = "", choices: tuple[str, ...] = ()) -> None:
        """Note a fault and read on, so that all of a file's faults are reported together."""
        self.problems.append(Problem(cause, remedy, self.sources[-1].path, line, option, choices))

    def warn(self, line: int, text: str) -> None:
        """Note something assumed or doubtful; line 0 stands for the whole file."""
        self.warnings.append(f"{self.sources[-1].path}{f', line {line}' if line else ''}: {text}")

    def point(
        self,
        name: str,
        line: int,
        xyz: Sequence[float] = (math.nan,) * 3,
        fixed: Sequence[bool] = _NO_AXES,
        datum: Sequence[bool] = _NO_AXES,
    ) -> None:
        """Give a point coordinates (east, north, height; NaN for none) and marks."""
        point = self._points[self._number(name, line)]
        for axis in range(3):
            if not math.isnan(xyz[axis]) and not point[1][axis]:
                point[0][axis] = xyz[axis]
            point[1][axis] |= fixed[axis]
            point[2][axis] |= datum[axis]

    def new_set(self) -> int:
        """A number for directions that share one orientation."""
        self._sets += 1
        return self._sets - 1

    def observation(
        self,
        kind: Kind,
        line: int,
        station: str,
        target: str | None,
        value: float,
        sigma: float = math.nan,
        *,
        back: str | None = None,
        set: int = -1,
        fixed: bool = False,
        used: bool = True,
        sense: int = 1,
        instrument_height: float = 0.0,
        target_height: float = 0.0,
        length: float = math.nan,
    ) -> int:
        """Add an observation and return its row. A sigma of NaN means that the file gives none."""
        ends = [-1 if name is None else self._number(name, line) for name in (station, back, target)]
        heights = (instrument_height, target_height)
        origin = (len(self.sources) - 1, line)
        self._rows.append((kind, *ends, value, sigma, set, fixed, used, sense, *heights, length, *origin))
        return len(self._rows) - 1

    def covariance(self, line: int, rows: Sequence[int], matrix: Floats) -> None:
        """The full covariance of some observations. It replaces their sigmas."""
        self._covariances.append((rows, matrix))

    def network(self) -> Network:
        """The finished network. Raises `InputError` with every problem found."""
        if self.problems:
            raise InputError(*self.problems)
        xyz, fixed, datum, source, line = (np.array(column) for column in zip(*self._points, strict=True))
        columns = zip(_COLUMNS.items(), zip(*self._rows, strict=True), strict=True)
        return Network(
            Points(tuple(self._index), xyz, fixed, datum, source, line),
            Observations(**{name: np.array(column, dtype) for (name, dtype), column in columns}),
            frame=Frame(self.options.scale or self.scale, self.options.refraction),
            angle_unit=self.options.angle_unit or self.angle_unit or "gon",
            a_priori=self.a_priori,
            sources=tuple(self.sources),
            warnings=tuple(self.warnings),
        )

    def _number(self, name: str, line: int) -> int:
        number = self._index.get(name)
        if number is None:
            number = self._index[name] = len(self._points)
            self._points.append([[math.nan] * 3, [False] * 3, [False] * 3, len(self.sources) - 1, line])
        return number
