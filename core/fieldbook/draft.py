"""A network while it is being read. Every reader fills a draft; several files fill the same one."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Floats, Ints
from ..column_names import ColumnsQuestion, is_for, split_entry
from ..display import Display
from ..errors import Problem
from ..model import HEIGHT, Frame, Kind, Network, Observations, Points, Source
from ..model.setups import with_setups
from ..settings import ReadOptions
from ..unit_names import AngleUnit, LengthUnit
from . import checks, limits
from .correlations import Correlations
from .defaults import GRID_SETTINGS, frame_problems, with_defaults
from .faces import in_first_face
from .faults import Faults, RowFaults
from .heights import with_heights_filled, with_heights_settled
from .instrument_errors import with_instrument_errors
from .own_control import KnownPoint, OwnControl, Settlement
from .planned import with_expected_values
from .plumb import with_plumb_lines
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
        self.a_priori = False
        self.scale = 1.0
        self.refraction: float | None = None
        self.grid_settings: dict[str, Any] = dict.fromkeys(GRID_SETTINGS)
        """What the files state of the map grid."""
        self.separations: dict[int, float] = {}
        """The geoid's N at the points that have their own."""
        self.after_all_files: list[Callable[[], None]] = []
        """What a reader can do only once all control is known."""
        self._without_system: list[tuple[int, int]] = []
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
        self._source_of_part: list[int] = []
        self._store = Store()
        self._correlations = Correlations(self.faults)
        self._listed: list[tuple[Ints, int, Ints, Floats]] = []
        self._sets = self._setups = 0

    def begin(self, source: Source) -> None:
        """What follows comes from this file."""
        self.sources.append(source)
        self.begin_part("")

    def begin_part(self, name: str) -> None:
        """What follows comes from a part of the file that counts its own lines, such as `sheet Points`."""
        self.faults.parts.append(", ".join(filter(None, [self.sources[-1].path, name])))
        self._source_of_part.append(len(self.sources) - 1)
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
            self.part = self._source_of_part.index(self.sources.index(twin))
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
        self._without_system.append((self.part, line))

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
        feet = (unit for unit, size in _FEET.items() if math.isclose(size, metres))
        self.length_unit = self.length_unit or next(feet, "m")

    def listed(self, number: Ints, line: Ints, xyz: Floats) -> None:
        """Points of a file that only lists coordinates. Whether they are control depends on the other files."""
        self._listed.append((number, self.part, line, xyz))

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
        self._store.add(columns | {"line": line, "part": self.part})
        return self._counted([line])

    def observations(self, line: Sequence[int] | Ints, **columns: ArrayLike) -> int:
        """Add many, with points by `number`, and return the first row. A column is a sequence or one value for all."""
        self._store.add_many(len(line), columns | {"line": line, "part": self.part})
        return self._counted(line)

    def _counted(self, line: Sequence[int] | Ints) -> int:
        self.count += len(line)
        if len(line):
            limits.check_observations(self.file, self.count, int(line[-1]))
        return self.count - len(line)

    def covariance(self, line: int, rows: Sequence[int], matrix: Floats) -> None:
        """The full covariance of some observations. It replaces their sigmas."""
        self._correlations.add_block(self.part, line, rows, matrix)

    def correlate(self, line: Ints, first: Ints, second: Ints, coefficient: Floats) -> None:
        """Correlation coefficients between pairs of observations, by their rows."""
        self._correlations.add_pairs(np.full(len(line), self.part), line, first, second, coefficient)

    def network(self) -> Network:
        """The finished network. Raises `InputError` with every problem found."""
        self._check_columns()
        if not self.count:
            self.problems += self.questions
            if not self.problems:
                cause = (
                    "there are only coordinates, and no observations" if self._listed else "there are no observations"
                )
                self.problem(0, cause, "Name the file that holds them too, or give --columns", "empty_values")
            raise self.faults.error()
        for finish in self.after_all_files:
            finish()
        source_of_part = np.array(self._source_of_part)
        self._settle_control(source_of_part)
        columns = self._store.columns()
        part = columns.pop("part")
        proportional = columns.pop("proportional")
        columns["planned"] = np.isnan(columns["value"]) & self.options.empty_values
        columns["sigma"], correlation = self._correlations.finish(columns["sigma"])
        observations = Observations(**columns, source=source_of_part[part])
        if self._without_system:
            self._ask_for_system(observations)
        points, part_of_point = self.roster.points(source_of_part)
        points = points.changed(list(self.separations), geoid=list(self.separations.values()))

        faults = RowFaults(self.faults, part, observations.line, np.arange(self.count))
        # Positions that could not be converted would count as missing.
        if not (self._without_system and self.problems):
            checks.check_points(points, RowFaults(self.faults, part_of_point, points.line))
        frame = self._frame()
        observations = with_expected_values(observations, points, proportional, frame, faults)
        checks.check_observations(observations, points.ids, faults)
        if self.problems:
            raise self.faults.error()
        observations, turned = in_first_face(with_heights_filled(observations, faults), faults)
        observations = with_setups(observations)
        observations = with_instrument_errors(observations, turned, faults, self.display)
        observations = with_heights_settled(observations, frame, faults)
        network = Network(
            points,
            observations,
            correlation,
            frame,
            angle_unit=self.display.angle_unit,
            length_unit=self.display.length_unit,
            a_priori=self.a_priori,
            sources=tuple(self.sources),
            notices=tuple(self.faults.notices(part, observations.line)),
        )
        return with_plumb_lines(with_defaults(network, self.options, self.grid_settings))

    def _ask_for_system(self, observations: Observations) -> None:
        """A job of levelling alone can do without the positions."""
        cause = "geographic or geocentric coordinates and ellipsoid heights need a coordinate system"
        remedy = "Give the job's with --crs, such as --crs EPSG:32613"
        if observations.trait(lambda kind: kind.axes == (HEIGHT,)).all():
            self.faults.tell("unused_position", "warning", *self._without_system[0], f"{cause}, and are not used")
        else:
            self.faults.problem(*self._without_system[0], cause, remedy, "crs")

    def _check_columns(self) -> None:
        for text in self.options.columns or ():
            file = split_entry(text)[0]
            if file and not any(is_for(file, source.path) for source in self.sources):
                # Each epoch of a comparison is read with the entries of all.
                self.faults.tell(
                    "unused_columns", "warning", 0, 0, "--columns names a file that is not read: {}", [file]
                )
            elif text not in self.columns_used:
                remedy = "Give each column a name, or - to skip it"
                path = next(source.path for source in self.sources if not file or is_for(file, source.path))
                self.problems += [*self.questions, Problem(f"The columns '{text}' fit no table", remedy, path)]
        if any(each.option == "columns" for each in self.problems):
            raise self.faults.error()  # The rows of that table may have been read under another header.

    def _frame(self) -> Frame:
        scale = self.scale if self.options.scale is None else self.options.scale
        refraction = self.refraction if self.options.refraction is None else self.options.refraction
        for problem in frame_problems(scale, refraction):
            self.problem(0, problem.cause, problem.remedy)
        return Frame(scale, refraction)

    def _settle_control(self, source_of_part: Ints) -> None:
        """Lists of points come first, and then what raw files offer."""
        if not self._listed and not self.own_controls:
            return
        columns = self._store.columns()
        source = source_of_part[columns.pop("part")]
        del columns["proportional"]
        observations = Observations(**columns, source=source)
        if self._listed:
            self._settle_listed(self.roster.points(source_of_part)[0], observations)
        if self.own_controls:
            own = Settlement(self.own_controls, observations, self.roster, self.faults, self.display)
            own.hold_points(self.options.control, bool(self._listed))
            own.hold_start_height(self.options.control)
            for row in own.azimuths():
                self._store.add(row)
                self.count += 1

    def _settle_listed(self, points: Points, observations: Observations) -> None:
        """A list is control if it leaves something to be found, and the network has no other control."""
        numbers, (_, part, lines, _) = np.concatenate([entry[0] for entry in self._listed]), self._listed[0]
        choice = self.options.control
        if choice is None:
            unlisted = np.setdiff1d(observations.ends, np.append(numbers, -1))
            tied = observations.is_coordinate.any()
            known = points.fixed[numbers].any(axis=1).all()
            if not known and not len(unlisted):
                choice, other, role = "free", "fixed", "start coordinates"
            elif known or not (tied or points.fixed.any() or points.datum.any()):
                choice, other, role = "fixed", "free", "fixed control"
            else:
                cause = "the list does not say whether its points are fixed control or start coordinates"
                remedy = "Add a column 'fixed', or give --control fixed or --control free"
                self.faults.problem(part, lines[0], cause, remedy, "control", ("fixed", "free"))
                return
            names = [points.ids[number] for number in numbers.tolist()]
            text = f"the list of {{}} was taken as {role}. If it is not, give --control {other}"
            self.faults.tell("listed_points", "warning", part, 0, text, names, names)
        for number, part, lines, xyz in self._listed:
            fixed = ~np.isnan(xyz) & (choice == "fixed")
            self.roster.state_many(number, part, lines, xyz, fixed, np.zeros_like(fixed), self.display)
