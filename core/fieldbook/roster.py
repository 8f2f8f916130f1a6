"""The points of a draft: their numbers, and what the files say about each."""

import math
import unicodedata
from array import array
from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..display import Display
from ..model import Points
from . import limits
from .faults import Faults

_SAME_PLACE = 5e-5
"""Metres. Coordinates are listed to 0.1 mm, so rounding moves them by no more."""
_NOWHERE = array("d", [math.nan] * 3)


class Roster:
    """Points in the order in which they were first named."""

    def __init__(self, faults: Faults) -> None:
        self.ids: list[str] = []
        self.index: dict[str, int] = {}
        """Each spelling that was met. An accent may be part of its letter or a character of its own."""
        self._faults = faults
        self._codes: dict[int, tuple[str, bool]] = {}
        """Each point's code, and whether it comes from the point's own record."""
        # Flat buffers grow cheaply, and numpy can work on them in place.
        self._xyz, self._fixed, self._datum = array("d"), array("b"), array("b")
        self._places, self._stated = array("q"), array("b")

    def add(self, name: str, part: int, line: int) -> int:
        """The number of a spelling that is not yet in `index`."""
        usual = unicodedata.normalize("NFC", name)
        number = self.index.setdefault(usual, len(self.ids))
        self.index[name] = number
        if number < len(self.ids):
            return number
        limits.check_points(self._faults.parts[part], number + 1, line)
        self.ids.append(usual)
        self._xyz.extend(_NOWHERE)
        self._fixed.frombytes(bytes(3))
        self._datum.frombytes(bytes(3))
        self._places.extend((part, line))
        self._stated.append(False)
        if not name.strip():
            self._faults.problem(part, line, "a point has no id", "Give it one")
        elif len(name) > limits.ID_CHARACTERS:
            cause = f"the id '{name[:20]}...' is longer than {limits.ID_CHARACTERS} characters"
            self._faults.problem(part, line, cause, "Shorten it")
        return number

    def state(
        self,
        number: int,
        part: int,
        line: int,
        xyz: Sequence[float],
        fixed: Sequence[bool],
        datum: Sequence[bool],
        display: Display,
    ) -> None:
        """Later coordinates replace earlier ones, unless those are fixed. Marks add up."""
        given = [(3 * number + axis, axis) for axis in range(3) if not math.isnan(xyz[axis])]
        held = [(at, axis) for at, axis in given if self._fixed[at] and not math.isnan(self._xyz[at])]
        gap = math.hypot(*(xyz[axis] - self._xyz[at] for at, axis in held if fixed[axis])) if held else 0
        if gap > _SAME_PLACE:
            other = self._faults.place(*self._places[2 * number : 2 * number + 2])
            cause = (
                f"point {self.ids[number]} is fixed at two places, {display.length(gap, 4)} apart: here and in {other}"
            )
            self._faults.problem(part, line, cause, "Remove one, or rename it")
            return
        if len(given) > len(held) or not self._stated[number]:
            self._places[2 * number], self._places[2 * number + 1], self._stated[number] = part, line, True
        for at, axis in given:
            if (at, axis) not in held:
                self._xyz[at] = xyz[axis]
        for axis in range(3):
            self._fixed[3 * number + axis] |= bool(fixed[axis])
            self._datum[3 * number + axis] |= bool(datum[axis])

    def state_many(
        self, number: Ints, part: int, line: Ints, xyz: Floats, fixed: Bools, datum: Bools, display: Display
    ) -> Bools:
        """Like `state` for each row. Returns the rows that differ from an earlier row of the same part."""
        first = np.zeros(len(number), bool)
        first[np.unique(number, return_index=True)[1]] = True
        first &= ~np.frombuffer(self._stated, bool)[number]
        new = number[first]
        np.frombuffer(self._stated, bool)[new] = True
        np.frombuffer(self._xyz).reshape(-1, 3)[new] = xyz[first]
        np.frombuffer(self._fixed, bool).reshape(-1, 3)[new] = fixed[first]
        np.frombuffer(self._datum, bool).reshape(-1, 3)[new] = datum[first]
        np.frombuffer(self._places, np.int64).reshape(-1, 2)[new] = np.column_stack(
            [np.full(len(new), part), line[first]]
        )
        differs = np.zeros(len(number), bool)
        for row in np.flatnonzero(~first).tolist():
            point, place = int(number[row]), xyz[row].tolist()
            moved = any(abs(place[axis] - self._xyz[3 * point + axis]) > _SAME_PLACE for axis in range(3))
            differs[row] = moved and self._places[2 * point] == part
            self.state(point, part, int(line[row]), place, fixed[row].tolist(), datum[row].tolist(), display)
        return differs

    def code(self, number: int, part: int, line: int, code: str, own: bool) -> None:
        """The first code of a point holds, but that of its own record comes before those of sights to it."""
        known, known_own = self._codes.setdefault(number, (code, own))
        if own and not known_own:
            self._codes[number] = (code, own)
        if known != code:
            name = self.ids[number]
            text = "a point with several codes keeps that of its own record, or else the first: {}"
            self._faults.tell("several_codes", "note", part, line, text, [f"{name} ({known}; {code})"], [name], ())

    def coordinates(self) -> Floats:
        """East, north and height as they are stated so far, one row a point."""
        return np.array(self._xyz, np.float64).reshape(-1, 3)

    def points(self, source_of_part: Ints) -> tuple[Points, Ints]:
        """The points, and the part that each comes from."""
        fixed, datum = (np.array(marks, bool).reshape(-1, 3) for marks in (self._fixed, self._datum))
        part, line = np.array(self._places, np.int64).reshape(-1, 2).T.copy()
        codes = [""] * len(self.ids)
        for number, (code, _) in self._codes.items():
            codes[number] = code
        return Points(tuple(self.ids), self.coordinates(), fixed, datum, source_of_part[part], line, tuple(codes)), part
