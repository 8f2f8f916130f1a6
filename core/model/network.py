"""A network: points and observations as read-only arrays, in metres and radians."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Floats, Ints, Sparse, distinct
from ..display import Display
from ..notices import Notice, texts
from ..settings import ReadOptions
from ..unit_names import AngleUnit, LengthUnit
from ..units import Dimension
from .axes import HEIGHT
from .frame import Frame
from .kinds import KINDS, Kind, traits

_NUMBER = re.compile("0*([0-9]+)")


def _usually(value: object) -> Any:
    """A column that may be left out. Every row then has this value."""
    return field(default=None, metadata={"usual": value})


@dataclass(frozen=True, eq=False)
class _Columns:
    """Arrays of one length, which nobody can write to."""

    def __post_init__(self) -> None:
        count = len(getattr(self, fields(self)[0].name))
        for each in fields(self):
            if (column := getattr(self, each.name)) is None:
                usual = each.metadata["usual"]
                column = (usual,) * count if isinstance(usual, str) else np.full(count, usual)
                object.__setattr__(self, each.name, column)
            if len(column) != count:
                raise ValueError("the columns differ in length")
            if isinstance(column, np.ndarray):
                column.flags.writeable = False

    def take(self, rows: Ints | Bools) -> Self:
        """Some of the rows."""

        def taken(column: Any) -> Any:
            return tuple(np.array(column, object)[rows]) if isinstance(column, tuple) else column[rows]

        return type(self)(**{each.name: taken(getattr(self, each.name)) for each in fields(self)})

    def joined(self, more: Self) -> Self:
        """These rows, and then some more."""

        def both(first: Any, second: Any) -> Any:
            return first + second if isinstance(first, tuple) else np.concatenate([first, second])

        return type(self)(
            **{each.name: both(getattr(self, each.name), getattr(more, each.name)) for each in fields(self)}
        )

    def changed(self, rows: Any, **values: Any) -> Self:
        """A copy in which the named columns have new values at `rows`."""
        columns = {name: getattr(self, name).copy() for name in values}
        for name, value in values.items():
            columns[name][rows] = value
        return replace(self, **columns)


@dataclass(frozen=True, eq=False)
class Points(_Columns):
    ids: tuple[str, ...]
    xyz: Floats
    """East, north and height as given, one row a point; NaN where none was given."""
    fixed: Bools
    """Which of the three coordinates are fixed."""
    datum: Bools
    """Which of the three are marked to define the datum of a free network."""
    source: Ints = _usually(-1)
    """Index into `Network.sources`; −1 for a point that the user added."""
    line: Ints = _usually(0)
    codes: tuple[str, ...] = _usually("")
    """The feature code or description that each was booked with."""
    geoid: Floats = _usually(np.nan)
    """A point's own separation N of the geoid; NaN where that of the job holds."""

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.ids)}

    @cached_property
    def natural_order(self) -> Ints:
        """The points as people list them: P2 before P10, and without regard to case."""

        def key(point: int) -> str:
            # Each number stands behind the count of its digits, so that longer ones sort later.
            return _NUMBER.sub(lambda found: f"0{chr(len(found[1]))}{found[1]}", self.ids[point].casefold())

        return np.array(sorted(range(len(self)), key=key), np.int64)


@dataclass(frozen=True, eq=False)
class Observations(_Columns):
    kind: Ints
    station: Ints
    """The point called `from`. An observed coordinate has only this one."""
    back: Ints
    """The backsight of an angle; −1 otherwise."""
    target: Ints
    """The point called `to`; −1 for an observed coordinate."""
    value: Floats
    """As in the file, but brought to face I. A horizontal angle runs in the file's own sense of rotation."""
    sigma: Floats
    """Always positive. A fixed observation keeps the sigma that it has when freed."""
    set: Ints = _usually(-1)
    """Directions with the same number share one orientation; −1 for other kinds."""
    fixed: Bools = _usually(False)
    used: Bools = _usually(True)
    sense: Ints = _usually(1)
    """−1 for a direction, angle or azimuth counted anticlockwise; +1 otherwise."""
    instrument_height: Floats = _usually(0.0)
    target_height: Floats = _usually(0.0)
    length: Floats = _usually(np.nan)
    """The length of a levelled line; NaN where unknown."""
    source: Ints = _usually(-1)
    """Index into `Network.sources`; −1 for an observation that the user added."""
    line: Ints = _usually(0)
    default_sigma: Bools = _usually(False)
    """Whether the file gave no sigma, so that the setting for its kind holds."""
    planned: Bools = _usually(False)
    """Whether it is yet to be measured. Its value is then what the rough coordinates give."""
    setup: Ints = _usually(-1)
    """Observations with the same number were made from one set-up of the instrument; −1 for any other."""
    face: Ints = _usually(1)
    """+1 for a reading in face I, −1 for one in face II, and 0 for a mean of both."""
    instrument_error: Floats = _usually(0.0)
    """How much of the value is the instrument's collimation or index error."""
    pointings: Ints = _usually(1)
    """How many readings the value is the mean of."""
    face_difference: Floats = _usually(np.nan)
    """Of a mean of both faces: face I minus face II."""
    spread: Floats = _usually(np.nan)
    """Of a mean: its largest reading minus its smallest, once the instrument's errors are taken off."""

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def angular(self) -> Bools:
        return self.trait(lambda kind: kind.dimension == "angle")

    @cached_property
    def is_distance(self) -> Bools:
        return self.trait(lambda kind: kind.is_distance)

    @cached_property
    def is_horizontal_angle(self) -> Bools:
        return self.trait(lambda kind: kind.is_horizontal_angle)

    @cached_property
    def is_coordinate(self) -> Bools:
        return self.trait(lambda kind: kind.ends == 1)

    @cached_property
    def lift(self) -> Floats:
        """Target height minus instrument height; 0 for a kind that they do not apply to."""
        return np.where(self.trait(lambda kind: kind.heights), self.target_height - self.instrument_height, 0.0)

    @cached_property
    def ends(self) -> Ints:
        """Station, target and backsight, one row an observation; −1 where there is none."""
        return np.column_stack([self.station, self.target, self.back])

    def trait(self, of_kind: Callable[[Kind], object]) -> NDArray[Any]:
        """For each observation, what its kind declares."""
        return traits(self.kind, of_kind)

    def of(self, *kinds: Kind) -> Bools:
        return np.isin(self.kind, kinds)

    def lines(self, rows: Ints | Bools) -> Ints:
        """The different pairs of points that some observations join, sorted, each with its lower point first."""
        ends = self.ends[rows]
        first, second, count = np.tile(ends[:, 0], 2), ends[:, 1:].T.ravel(), ends.max(initial=0) + 1
        keys = np.minimum(first, second) * count + np.maximum(first, second)
        return np.column_stack(np.divmod(distinct(keys[second >= 0]), count))

    def dimension(self, row: int) -> Dimension:
        return "angle" if self.angular[row] else "length"


@dataclass(frozen=True)
class Source:
    """A file that was read. `path` is as the user gave it."""

    path: str
    sha256: str


@dataclass(frozen=True, eq=False)
class Network:
    """A survey. Edits return a new network."""

    points: Points
    observations: Observations
    correlation: Sparse | None = None
    """Correlation coefficients between observations: symmetric, with nothing on the diagonal."""
    frame: Frame = field(default_factory=Frame)
    angle_unit: AngleUnit = "gon"
    a_priori: bool = False
    """Whether the file asks for precision that is not scaled by σ0."""
    sources: tuple[Source, ...] = ()
    notices: tuple[Notice, ...] = ()
    """What the readers assumed or noticed."""
    length_unit: LengthUnit = "m"
    """Like `angle_unit`, it is only how values are shown and typed."""
    settings: ReadOptions = field(default_factory=ReadOptions)
    """What the user set, as apart from what the files say. The units, frame and sigmas above follow it already."""
    estimated: tuple[str, ...] = ()
    """The shared unknowns of `estimates.ESTIMABLE` that its equations have. Only an adjustment sets them."""
    as_design: bool = False
    """Whether the user asked to plan with it, although it was measured."""

    def __post_init__(self) -> None:
        if grid := self.frame.grid:
            grid = replace(grid, heights=self.points.xyz[:, HEIGHT], separations=self.points.geoid)
            object.__setattr__(self, "frame", replace(self.frame, grid=grid))

    @property
    def is_design(self) -> bool:
        """Whether its values are ignored, and only the precision that its observations would give is computed."""
        return self.as_design or bool(self.observations.planned.any())

    @property
    def display(self) -> Display:
        return Display(self.angle_unit, self.length_unit)

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every notice."""
        return texts(self.notices)

    def names(self, points: Ints | Bools) -> list[str]:
        return [self.points.ids[point] for point in np.arange(len(self.points))[points]]

    def place(self, row: int) -> str:
        """Where an observation comes from: `survey.csv, line 12`."""
        source, line = self.observations.source[row], self.observations.line[row]
        return f"{self.sources[source].path}, line {line}" if source >= 0 else "added"

    def describe(self, row: int) -> str:
        """An observation for a message: `distance A-B (no. 7)`."""
        station, target, back = (self.points.ids[end] if end >= 0 else "" for end in self.observations.ends[row])
        ends = f"at {station} from {back} to {target}" if back else "-".join(filter(None, [station, target]))
        return f"{KINDS[self.observations.kind[row]].words} {ends} (no. {row + 1})"
