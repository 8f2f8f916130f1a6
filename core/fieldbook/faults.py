"""Where things were read, and what was wrong, doubtful or assumed there."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bools, Ints
from ..display import plain
from ..errors import InputError, Problem, listing
from ..notices import Level, Notice
from . import limits

_LISTED = 10
"""A notice spells out so many items, or places, and counts the others."""
_PART = 2**32
"""A place is its part times this, plus its line."""
_PARTICULARS = re.compile(r"'.*'|^[^':]*:|(?<=point )\S+|\S*\d\S*")
"""What differs between the causes of one fault in several lines: quoted text, the observation, ids and numbers."""
_FEW = 3
"""So many faults that are alike, but not the same, are each shown in full."""


@dataclass
class _Findings:
    """All that was found of one kind of thing."""

    level: Level
    sentences: dict[str, tuple[list[Ints], dict[str, None]]] = field(default_factory=dict)
    """For each wording, its places and its distinct items."""
    points: dict[str, None] = field(default_factory=dict)
    rows: list[Ints] = field(default_factory=list)
    lines: list[Ints] = field(default_factory=list)
    """The places whose observations are concerned, where their rows were not given."""


class Faults:
    """Problems and notices of one reading. A *part* is a file, or one sheet of a workbook."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.problems: list[Problem] = []
        self._findings: dict[str, _Findings] = {}

    def place(self, part: int, line: int) -> str:
        return self.parts[part] + (f", line {line}" if line else "")

    def problem(
        self, part: int, line: int, cause: str, remedy: str, option: str = "", choices: tuple[str, ...] = ()
    ) -> None:
        """Note a fault. Raises `InputError` once there are too many to be worth reading on."""
        cause = plain(cause[:1].upper() + cause[1:])
        self.problems.append(Problem(cause, remedy, self.parts[part], int(line), option, choices))
        if len(self.problems) >= limits.PROBLEMS:
            raise self.error(Problem(f"Reading stopped after {limits.PROBLEMS:,} faults", "Correct these first"))

    def tell(
        self,
        code: str,
        level: Level,
        part: ArrayLike,
        line: ArrayLike,
        text: str,
        items: Iterable[str] = (),
        points: Iterable[str] = (),
        rows: ArrayLike | None = None,
    ) -> None:
        """Add to the notice of this code, at one line or at many. Line 0 stands for the whole file.

        `{}` in the text stands for all the distinct items that are ever given with it. Without `rows`, the notice
        concerns the observations that were read from those lines.
        """
        places = np.atleast_1d(np.asarray(part, np.int64) * _PART + np.asarray(line, np.int64))
        if not len(places):
            return
        findings = self._findings.setdefault(code, _Findings(level))
        known_places, known_items = findings.sentences.setdefault(text, ([], {}))
        known_places.append(places)
        known_items.update(dict.fromkeys(items))
        findings.points.update(dict.fromkeys(points))
        if rows is None:
            findings.lines.append(places)
        else:
            findings.rows.append(np.asarray(rows, np.int64))

    def notices(self, part: Ints, line: Ints) -> Iterator[Notice]:
        """One notice for each code. The arguments say where each observation was read."""
        read_at = part * _PART + line
        for code, findings in self._findings.items():
            concerned = np.isin(read_at, np.concatenate([[-1], *findings.lines]))
            for rows in findings.rows:
                concerned[rows] = True
            sentences = [self._sentence(text, *found) for text, found in findings.sentences.items()]
            if more := len(sentences[_LISTED:]):
                sentences[_LISTED:] = [f"There are {more:,} more of this kind"]
            observations = tuple(np.flatnonzero(concerned).tolist())
            yield Notice(code, findings.level, ". ".join(sentences), tuple(findings.points), observations)

    def _sentence(self, text: str, places: list[Ints], items: dict[str, None]) -> str:
        distinct = np.unique(np.concatenate(places))
        more = f" (and {len(distinct) - 1:,} more)" if len(distinct) > 1 else ""
        text = text.replace("{}", listing(items, _LISTED), 1) if items else text
        return f"{self.place(*divmod(int(distinct[0]), _PART))}{more}: {plain(text)}"

    def error(self, *last: Problem) -> InputError:
        """Every problem so far, in the order of files and lines. One that repeats stands once, with a count."""
        files = {name: rank for rank, name in enumerate(dict.fromkeys(self.parts))}

        def place(problem: Problem) -> tuple[int, int]:
            return files.get(problem.file, -1), problem.line

        alike: dict[tuple[str, str, str], list[Problem]] = {}
        for each in sorted(dict.fromkeys(self.problems), key=place):
            alike.setdefault((each.file, _PARTICULARS.sub("", each.cause), each.remedy), []).append(each)
        shown = sorted((problem for same in alike.values() for problem in _once(same)), key=place)
        if more := len(shown[limits.PROBLEMS_SHOWN :]):
            shown[limits.PROBLEMS_SHOWN :] = [Problem(f"There are {more:,} more faults", "Correct these first")]
        return InputError(*shown, *last)


def _once(alike: list[Problem]) -> list[Problem]:
    """The first of some faults that are alike, with the lines of the others."""
    first, lines = alike[0], dict.fromkeys(each.line for each in alike)
    if len(lines) == 1 or (len(lines) <= _FEW and any(each.cause != first.cause for each in alike)):
        return alike
    count = f"The same fault is in {len(lines):,} lines: {listing(lines, _LISTED)}"
    return [replace(first, cause=f"{first.cause}. {count}")]


class RowFaults:
    """Problems and notices about the rows of an array, each of which knows its part and line."""

    def __init__(self, faults: Faults, part: Ints, line: Ints, observations: Ints | None = None) -> None:
        """`observations` has the number of each row, where the rows are observations."""
        self._faults, self._part, self._line, self._observations = faults, part, line, observations

    def of(self, rows: Ints) -> "RowFaults":
        """For some of the rows."""
        numbers = None if self._observations is None else self._observations[rows]
        return RowFaults(self._faults, self._part[rows], self._line[rows], numbers)

    def file(self, row: int) -> str:
        return self._faults.place(self._part[row], 0)

    def refuse(self, rows: Bools, cause: Callable[[int], str], remedy: str, option: str = "") -> None:
        """One problem for each row."""
        for row in np.flatnonzero(rows):
            self._faults.problem(self._part[row], self._line[row], cause(int(row)), remedy, option)

    def warn(self, code: str, rows: Bools, text: str, items: Iterable[str] = (), points: Iterable[str] = ()) -> None:
        """Something that the user must look at, if it holds of any row. See `Faults.tell`."""
        self._tell(code, "warning", rows, text, items, points)

    def note(self, code: str, rows: Bools, text: str, items: Iterable[str] = (), points: Iterable[str] = ()) -> None:
        """Like `warn`, for what was done as expected."""
        self._tell(code, "note", rows, text, items, points)

    def _tell(
        self, code: str, level: Level, rows: Bools, text: str, items: Iterable[str], points: Iterable[str]
    ) -> None:
        found = np.flatnonzero(rows)
        own = None if self._observations is None else self._observations[found]
        self._faults.tell(code, level, self._part[found], self._line[found], text, items, points, own)
