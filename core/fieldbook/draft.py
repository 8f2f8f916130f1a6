"""A network while it is being read. Every reader fills a draft; several files fill the same one."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints
from ..column_names import ColumnsQuestion
from ..display import Display
from ..model import Kind, Source
from ..settings import ReadOptions
from ..unit_names import AngleUnit, LengthUnit
from . import limits
from .correlations import Correlations
from .defaults import GRID_SETTINGS
from .faults import Faults, RowFaults
from .own_control import KnownPoint, OwnControl
from .roster import Roster
from .store import Store

_NO_AXES = (False, False, False)
_FEET: dict[LengthUnit, float] = {"ft": 0.3048, "usft": 1200 / 3937}


class Draft:
    """Collects points, observations, notices and problems. Values are in metres and radians."""

    def __init__(self, options: ReadOptions | None = None) -> None:
        self.options = options or ReadOptions()
        self.angle_unit: AngleUnit | None = None
        self.length_unit: LengthUnit | None = None
        self._length_units: dict[float, LengthUnit] = {}
        self.without_unit: dict[tuple[int, int, str], None] = {}
        """The part, line and title of each column of lengths that was taken in metres."""
        self.a_priori = False
        self.scale = 1.0
        self.refraction: float | None = None
        self.grid_settings: dict[str, Any] = dict.fromkeys(GRID_SETTINGS)
        """What the files state of the map grid."""
        self.separations: dict[int, float] = {}
        """The geoid's N at the points that have their own."""
        self.after_all_files: list[Callable[[], None]] = []
        """What a reader can do only once all control is known."""
        self.without_system: list[tuple[int, int]] = []
        self.sources: list[Source] = []
        self.faults = Faults()
        self.problems = self.faults.problems
        self.roster = Roster(self.faults)
        self.count = 0
        """The observations so far."""
        self.own_controls: list[OwnControl] = []
        self.part = -1
        """The file, or the sheet, that is being read."""
        self.included: list[str] = []
        """The checksum of each file that another one included."""
        self.questions: list[ColumnsQuestion] = []
        """Of tables that were left out. They are put if nothing else holds observations."""
        self.columns_used: dict[str, tuple[str, tuple[str, ...]]] = {}
        """For each entry of `--columns`, the file and the header of the first table that took it."""
        self.source_of_part: list[int] = []
        self.store = Store()
        self.correlations = Correlations(self.faults)
        self.lists: list[tuple[Ints, int, Ints, Floats]] = []
        self._sets = self._setups = 0

    def begin(self, source: Source) -> None:
        """What follows comes from this file."""
        self.sources.append(source)
        self.begin_part("")

    def begin_part(self, name: str) -> None:
        """What follows comes from a part of the file that counts its own lines, such as `sheet Points`."""
        self.faults.parts.append(", ".join(filter(None, [self.sources[-1].path, name])))
        self.source_of_part.append(len(self.sources) - 1)
        self.part = len(self.faults.parts) - 1

    def has_read(self, source: Source) -> Source | None:
        """The earlier file with the same content."""
        return next((other for other in self.sources if other.sha256 == source.sha256), None)

    @contextmanager
    def including(self, source: Source) -> Iterator[None]:
        """Within this, what is added comes from a file that the present one includes."""
        parent = self.part
        self.included.append(source.sha256)
        if twin := self.has_read(source):
            self.part = self.source_of_part.index(self.sources.index(twin))
        else:
            self.begin(source)
        yield
        self.part = parent

    @property
    def file(self) -> str:
        """The file being read, for a message."""
        return self.faults.parts[self.part]

    @property
    def display(self) -> Display:
        """The units for a message, as far as they are known by now."""
        options = self.options
        return Display(options.angle_unit or self.angle_unit or "gon", options.length_unit or self.length_unit or "m")

    def grid_setting(self, name: str) -> Any:
        """The user's, or else that of the files so far."""
        return self.grid_settings[name] if (given := getattr(self.options, name)) is None else given

    def lacks_system(self, line: int) -> None:
        """This line has a position or a height that only a coordinate system can put on the grid."""
        self.without_system.append((self.part, line))

    def problem(self, line: int, cause: str, remedy: str, option: str = "", choices: tuple[str, ...] = ()) -> None:
        """Note a fault and read on, so that all of a file's faults are reported together."""
        self.faults.problem(self.part, line, cause, remedy, option, choices)

    def warn(
        self,
        code: str,
        line: ArrayLike,
        text: str,
        items: Iterable[str] = (),
        points: Iterable[str] = (),
        rows: ArrayLike | None = None,
    ) -> None:
        """Something that the user must look at. All of one code become one notice: see `Faults.tell`."""
        self.faults.tell(code, "warning", self.part, line, text, items, points, rows)

    def note(
        self, code: str, line: ArrayLike, text: str, items: Iterable[str] = (), points: Iterable[str] = ()
    ) -> None:
        """Like `warn`, for what was done as expected."""
        self.faults.tell(code, "note", self.part, line, text, items, points)

    def row_faults(self, line: Ints) -> RowFaults:
        """For faults in many rows of the file being read, which stand in these lines."""
        return RowFaults(self.faults, np.full(len(line), self.part), line)

    def number(self, name: str, line: int) -> int:
        """The number of a point, which exists from now on."""
        number = self.roster.index.get(name)
        return self.roster.add(name, self.part, line) if number is None else number

    def point(
        self,
        name: str,
        line: int,
        xyz: Sequence[float] = (math.nan,) * 3,
        fixed: Sequence[bool] = _NO_AXES,
        datum: Sequence[bool] = _NO_AXES,
    ) -> None:
        """Give a point coordinates (east, north, height; NaN for none) and marks."""
        self.roster.state(self.number(name, line), self.part, line, xyz, fixed, datum, self.display)

    def points(self, number: Ints, line: Ints, xyz: Floats, fixed: Bools, datum: Bools) -> None:
        """Like `point` for many, which `number` has numbered."""
        differs = self.roster.state_many(number, self.part, line, xyz, fixed, datum, self.display)
        names = [self.roster.ids[point] for point in number[differs]]
        text = "other coordinates stand above for {}. Fixed ones hold, or else the last"
        self.row_faults(line).warn("other_coordinates", differs, text, names, names)

    def code(self, number: int, line: int, code: str, own: bool = False) -> None:
        """A point's feature code or description, if it is not empty. `own` is for the point's own record."""
        if code:
            self.roster.code(number, self.part, line, code, own)

    def saw_length_unit(self, metres: float) -> None:
        """The size of a unit that coordinates or lengths are stated in. The first one chooses that of the display."""
        if metres not in self._length_units:
            feet = (unit for unit, size in _FEET.items() if math.isclose(size, metres))
            self._length_units[metres] = next(feet, "m")
            self.length_unit = self.length_unit or self._length_units[metres]

    @property
    def has_feet(self) -> bool:
        """Whether any file states a length in feet."""
        return not _FEET.keys().isdisjoint(self._length_units.values())

    def listed(self, number: Ints, line: Ints, xyz: Floats) -> None:
        """Points of a file that only lists coordinates. Whether they are control depends on the other files."""
        self.lists.append((number, self.part, line, xyz))

    def own_control(self, points: list[KnownPoint]) -> OwnControl:
        """What the raw file being read offers as control. Whether it is held depends on the other files."""
        self.own_controls.append(OwnControl(self.part, points))
        return self.own_controls[-1]

    def new_set(self, count: int = 1) -> int:
        """A number for directions that share one orientation, or the first of `count` such numbers."""
        self._sets += count
        return self._sets - count

    def new_setup(self) -> int:
        """A number for what was measured from one set-up. A reader that does not know its set-ups gives none."""
        self._setups += 1
        return self._setups - 1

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
        **columns: float,
    ) -> int:
        """Add an observation and return its row. Further columns are named as in `Observations`.

        NaN is a sigma or a height that was left empty. Values are as they were read, in either face, unless
        `instrument_error` is given.
        """
        at = self.number(station, line)
        behind = -1 if back is None else self.number(back, line)
        to = -1 if target is None else self.number(target, line)
        columns.update(kind=kind, station=at, back=behind, target=to, value=value, sigma=sigma)
        self.store.add(columns | {"line": line, "part": self.part})
        return self._counted([line])

    def observations(self, line: Sequence[int] | Ints, **columns: ArrayLike) -> int:
        """Add many, with points by `number`, and return the first row. A column is a sequence or one value for all."""
        self.store.add_many(len(line), columns | {"line": line, "part": self.part})
        return self._counted(line)

    def last_observations(self, line: Ints, **columns: ArrayLike) -> None:
        """Like `observations`, but they come after those of all files, whose numbers so do not depend on them."""
        part = self.part

        def add() -> None:
            self.part = part
            self.observations(line, **columns)

        self.after_all_files.append(add)

    def _counted(self, line: Sequence[int] | Ints) -> int:
        self.count += len(line)
        if len(line):
            limits.check_observations(self.file, self.count, int(line[-1]))
        return self.count - len(line)

    def covariance(self, line: int, rows: Sequence[int], matrix: Floats) -> None:
        """The full covariance of some observations. It replaces their sigmas."""
        self.correlations.add_block(self.part, line, rows, matrix)

    def correlate(self, line: Ints, first: Ints, second: Ints, coefficient: Floats) -> None:
        """Correlation coefficients between pairs of observations, by their rows."""
        self.correlations.add_pairs(np.full(len(line), self.part), line, first, second, coefficient)
