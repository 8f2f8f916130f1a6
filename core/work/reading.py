"""Reading the project file. It holds results, so a fault stops the reading: nothing is guessed or skipped."""

import codecs
import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NoReturn, get_args

import numpy as np

from ..arrays import Sparse
from ..display import plain
from ..errors import InputError, Problem
from ..fieldbook import limits
from ..fieldbook.defaults import default_sigmas
from ..model import AXES, Frame, Network, Observations, Points, Source
from ..model.edits import Edit
from ..model.kinds import by_label
from ..model.rules import broken_rules
from ..notices import Level, Notice, warning
from ..progress import advance
from ..settings import ADJUSTING, READING, ReadOptions
from ..units import parse_value
from .changes import read_edit, read_rows, read_settings
from .columns import OBSERVATION_COLUMNS, POINT_COLUMNS
from .migration import from_format_1
from .project import PLACINGS, Project
from .records import QUOTED, each, fields_of, flag, many, number, number_or_text, one_of, optional, parse, text, whole
from .writing import SIGNATURE, VERSION

_MEND = "Mend the line, or go back to an earlier copy of the file"
MOST_BYTES, _MOST_LINES = 4 * limits.FILE_BYTES, 4 * limits.LINES
"""A project spells out what a field file says briefly, and one line of a field book may give several observations."""
FIRST_LINE_BYTES = 80
"""More than the signature and the version need."""
_LONGEST_CAUSE = 300
"""Characters. A cause may quote a field, which can be of any length."""
_LINES_PER_REPORT = 5000
"""Progress is reported about ten times a second."""


def _axes(value: Any) -> list[bool]:
    if not set(named := text(value).split()) <= set(AXES):
        raise ValueError(f"some of {', '.join(AXES)} belong here")
    return [axis in named for axis in AXES]


_POINT = {"id": text, **dict.fromkeys(AXES, number), "fixed": _axes, "datum": _axes, **POINT_COLUMNS.readers}
_OBSERVATION = {**dict.fromkeys(["kind", "from", "back", "to", "value", "sigma"], text), **OBSERVATION_COLUMNS.readers}
_FRAME = {"scale": number, "refraction": optional(number), "a_priori": flag}
_FRAME |= {name: one_of(*READING[name].choices) for name in ("angle_unit", "length_unit")}
_GRID = {"crs": optional(text), "geoid": optional(number_or_text), "project_height": optional(number)}
_NOTICE = {"code": text, "level": one_of(*get_args(Level)), "text": text, "points": many(text)}
_NOTICE |= {"observations": lambda value: tuple(read_rows(value).tolist())}
_CORRELATION = each(whole, whole, number)


def is_project(start: bytes) -> bool:
    """From a file's first bytes."""
    return start.removeprefix(codecs.BOM_UTF8).startswith(SIGNATURE.encode())


def read_project(data: bytes, file: str, geoid: float | str | None = None) -> Project:
    """Raises `InputError` with the line of the first fault. `geoid` takes the place of the saved one."""
    return _Reading(file).project(data, geoid)


class _Reading:
    def __init__(self, file: str) -> None:
        self.file = file
        self.line = 1
        self.version = VERSION
        self.kinds = by_label()
        self.once: dict[str, dict[str, Any]] = {}
        self.sources: list[Source] = []
        self.once_lines: dict[str, int] = {}
        self.notices: list[Notice] = []
        self.index: dict[str, int] = {}
        self.points: list[dict[str, Any]] = []
        self.rows: list[tuple[Any, ...]] = []
        self.row_records: list[dict[str, Any]] = []
        self.row_lines: list[int] = []
        self.correlations: dict[tuple[int, int], float] = {}
        self.correlation_line = 0
        self.edits: list[tuple[int, Edit]] = []

    def refuse(self, cause: str, remedy: str = _MEND) -> NoReturn:
        raise InputError(Problem(plain(cause[:_LONGEST_CAUSE]), remedy, self.file, self.line))

    def project(self, data: bytes, geoid: float | str | None) -> Project:
        self.read_records(self.lines(data))
        network, settings = self.network(), self.once.get("settings", {})
        if self.version == 1:
            network, settings = from_format_1(network, settings, [edit for _, edit in self.edits])
        self.line = self.once_lines.get("settings", self.line)
        stated = {name: self.once.get("frame", {}).get(name) for name in _GRID}
        # The geoid file may have moved, and then only the user's own opens the project.
        settings = settings if geoid is None else settings | {"geoid": geoid}
        chosen = {name: settings[name] for name in READING if name in settings}
        try:
            project = Project.of(network, ReadOptions(**chosen), replaced=stated)
        except InputError as error:
            problem = error.problems[0]
            self.refuse(f"settings: {problem.cause}", problem.remedy if problem.option else _MEND)
        project = project.begun_with({name: settings[name] for name in ADJUSTING if name in settings})
        for self.line, edit in self.edits:  # noqa: B020
            try:
                project = project.edited([edit])
            except InputError as error:
                self.refuse(f"the edit cannot be made: {error.problems[0].cause}")
        # These name rows of the edited network, so they come last, and undoing takes them back first.
        return project.edited([{name: settings[name] for name in PLACINGS if name in settings}])

    def lines(self, data: bytes) -> list[str]:
        if len(data) > MOST_BYTES or data.count(b"\n") > _MOST_LINES:
            limits.refuse(self.file, 0, "the project file is larger than any that misclose writes")
        first = data.removeprefix(codecs.BOM_UTF8)[:FIRST_LINE_BYTES].split(b"\n")[0].strip()
        if not (match := re.fullmatch(SIGNATURE.encode() + rb" ([1-9][0-9]*)", first)):
            self.refuse(f"this is no project file, which begins with '{SIGNATURE} {VERSION}'", "Check the file's name")
        self.version = int(match[1])
        if self.version > VERSION:
            cause = f"the project has format {self.version}, and this misclose reads up to format {VERSION}"
            self.refuse(cause, "Install a newer misclose")
        try:
            return data.decode().rstrip().split("\n")
        except UnicodeDecodeError as error:
            self.line = data.count(b"\n", 0, error.start) + 1
            self.refuse("the text is not UTF-8", "Save the file as UTF-8")

    def read_records(self, lines: list[str]) -> None:
        takers: dict[str, Callable[[Any], None]] = {
            "settings": lambda record: self.take_once("settings", read_settings(record)),
            "frame": self.take_frame,
            "source": self.take_source,
            "warning": lambda record: self.notices.append(warning("reading", text(record))),
            "notice": self.take_notice,
            "point": self.take_point,
            "observation": self.take_observation,
            "correlation": self.take_correlation,
            "edit": lambda record: self.edits.append((self.line, read_edit(record))),
        }
        for self.line, line in enumerate(lines[1:], 2):
            if self.line % _LINES_PER_REPORT == 0:
                advance(self.line / len(lines))
            word, _, rest = line.strip().partition(" ")
            if self.line == len(lines) and (word, rest) == ("end", ""):
                return
            if not word or word.startswith("#") or self.line == len(lines):
                continue
            if word not in takers:
                self.refuse("text follows the end" if word == "end" else f"'{word[:QUOTED]}' begins no record")
            try:
                takers[word](parse(rest))
            except ValueError as error:
                self.refuse(f"{word}: {error}")
        self.refuse("the file is cut off: its last line is not 'end'", "Copy it again, or go back to an earlier copy")

    def take_once(self, name: str, record: dict[str, Any]) -> None:
        if self.once.setdefault(name, record) is not record:
            raise ValueError("there is one already")
        self.once_lines[name] = self.line

    def take_frame(self, record: Any) -> None:
        self.take_once("frame", frame := fields_of(record, _FRAME | _GRID))
        if frame.get("scale", 1) <= 0:
            raise ValueError("the scale must be above 0")

    def take_notice(self, record: Any) -> None:
        notice = Notice(**fields_of(record, _NOTICE, ("code", "level", "text")))
        if max(notice.observations, default=-1) >= len(self.rows):
            raise ValueError("it names an observation that is not listed above")
        self.notices.append(notice)

    def take_source(self, record: Any) -> None:
        self.sources.append(Source(**fields_of(record, {"path": text, "sha256": text}, ("path", "sha256"))))

    def take_point(self, record: Any) -> None:
        point = fields_of(record, _POINT, ("id",))
        if not point["id"] or point["id"] in self.index:
            raise ValueError(f"the id '{point['id']}' is empty or taken")
        fixed, datum = (point.get(mark, [False] * 3) for mark in ("fixed", "datum"))
        if any(held and axis not in point for held, axis in zip(fixed, AXES, strict=True)):
            raise ValueError("a coordinate is fixed but not given")
        self.index[point["id"]] = len(self.points)
        self.check_source(point)
        self.points.append(
            point | {"xyz": [point.get(axis, math.nan) for axis in AXES], "fixed": fixed, "datum": datum}
        )

    def take_observation(self, record: Any) -> None:
        row = fields_of(record, _OBSERVATION, ("kind", "from", "value"))
        if (kind := self.kinds.get(row["kind"])) is None:
            raise ValueError(f"'kind': one of {', '.join(self.kinds)} belongs here")
        try:
            ends = [self.index[row[end]] if end in row else -1 for end in ("from", "back", "to")]
        except KeyError as error:
            raise ValueError(f"the point {error} is not listed above") from None
        self.check_source(row)
        sigma = parse_value(row["sigma"], kind.dimension) if "sigma" in row else math.nan
        self.rows.append((int(kind), *ends, parse_value(row["value"], kind.dimension), sigma))
        self.row_records.append(row)
        self.row_lines.append(self.line)

    def take_correlation(self, record: Any) -> None:
        first, second, coefficient = _CORRELATION(record)
        if not 1 <= first < second <= len(self.rows) or (first - 1, second - 1) in self.correlations:
            raise ValueError("it must name a new pair of the observations above, the lower number first")
        if not abs(coefficient) < 1:
            raise ValueError("the coefficient must lie between -1 and 1")
        self.correlations[first - 1, second - 1] = coefficient
        self.correlation_line = self.correlation_line or self.line

    def check_source(self, record: dict[str, Any]) -> None:
        if record.get("source", -1) >= len(self.sources):
            raise ValueError(f"source {record['source'] + 1} is not listed above")

    def network(self) -> Network:
        if not self.rows:
            self.refuse("the project has no observations")
        columns = map(np.array, zip(*self.rows, strict=True))
        observations = replace(Observations(*columns), **OBSERVATION_COLUMNS.read(self.row_records))
        default = np.isnan(observations.sigma)
        sigma = np.where(default, default_sigmas(observations, ReadOptions()), observations.sigma)
        observations = replace(observations, sigma=sigma, default_sigma=default)
        for cause, rows in broken_rules(observations):
            self.line = self.row_lines[rows[0]]
            self.refuse(f"observation: {cause}")
        xyz, fixed, datum = (np.array([point[name] for point in self.points]) for name in ("xyz", "fixed", "datum"))
        points = Points(tuple(self.index), xyz, fixed, datum, **POINT_COLUMNS.read(self.points))
        stated = {name: value for name, value in self.once.get("frame", {}).items() if name not in _GRID}
        frame = Frame(**{name: stated.pop(name) for name in ("scale", "refraction") if name in stated})
        network = Network(points, observations, self.correlation(), frame, **stated)
        return replace(network, sources=tuple(self.sources), notices=tuple(self.notices))

    def correlation(self) -> Sparse | None:
        if not self.correlations:
            return None
        from scipy import sparse
        from scipy.sparse.linalg import splu

        size = len(self.rows)
        upper = sparse.csr_array((list(self.correlations.values()), np.array(list(self.correlations)).T), (size, size))
        both = (upper + upper.T).tocsr()
        # With the pivots kept on the diagonal, they are all positive just where the matrix is positive definite.
        try:
            factor = splu((both + sparse.eye_array(size)).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
            possible = (factor.U.diagonal() > 0).all() and (factor.perm_r == factor.perm_c).all()
        except RuntimeError:
            possible = False
        if not possible:
            self.line = self.correlation_line
            self.refuse("the correlations from here on contradict one another")
        return both
