"""Where things were read, and what was wrong or doubtful there."""

from collections.abc import Callable

import numpy as np

from ..arrays import Bools, Ints
from ..display import plain
from ..errors import InputError, Problem
from . import limits


class Faults:
    """Problems and warnings of one reading. A *part* is a file, or one sheet of a workbook."""

    def __init__(self) -> None:
        self.parts: list[str] = []
        self.problems: list[Problem] = []
        self.warnings: list[str] = []

    def place(self, part: int, line: int) -> str:
        return self.parts[part] + (f", line {line}" if line else "")

    def problem(
        self, part: int, line: int, cause: str, remedy: str, option: str = "", choices: tuple[str, ...] = ()
    ) -> None:
        """Note a fault. Raises `InputError` once there are too many to be worth reading on."""
        cause = plain(cause[:1].upper() + cause[1:])
        self.problems.append(Problem(cause, remedy, self.parts[part], int(line), option, choices))
        if len(self.problems) >= limits.PROBLEMS:
            raise self.error(Problem(f"Reading stopped after {limits.PROBLEMS} faults", "Correct these first"))

    def warn(self, part: int, line: int, text: str) -> None:
        self.warnings.append(f"{self.place(part, line)}: {plain(text)}")

    def error(self, *last: Problem) -> InputError:
        """Every problem so far, in the order of files and lines."""
        files = {name: rank for rank, name in enumerate(dict.fromkeys(self.parts))}
        unique = dict.fromkeys(self.problems)
        return InputError(*sorted(unique, key=lambda each: (files.get(each.file, -1), each.line)), *last)


class RowFaults:
    """Problems and warnings about the rows of a finished array, each of which knows its part and line."""

    def __init__(self, faults: Faults, part: Ints, line: Ints) -> None:
        self._faults, self._part, self._line = faults, part, line

    def refuse(self, rows: Bools, cause: Callable[[int], str], remedy: str) -> None:
        """One problem for each row."""
        for row in np.flatnonzero(rows):
            self._faults.problem(self._part[row], self._line[row], cause(int(row)), remedy)

    def warn(self, rows: Bools, text: str) -> None:
        """One warning for all the rows, placed at the first."""
        found = np.flatnonzero(rows)
        if len(found):
            more = f" (and {len(found) - 1:,} more)" if len(found) > 1 else ""
            self._faults.warnings.append(
                f"{self._faults.place(self._part[found[0]], self._line[found[0]])}{more}: {plain(text)}"
            )
