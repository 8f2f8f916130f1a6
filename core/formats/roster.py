"""The points of a draft: their numbers, and what the files say about each."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Ints
from ..network import Points
from . import limits
from .faults import Faults

AXES = ("east", "north", "height")
_SAME_PLACE = 5e-5


@dataclass(slots=True)
class _Entry:
    xyz: list[float]
    fixed: list[bool]
    datum: list[bool]


class Roster:
    """Points in the order in which they were first named."""

    def __init__(self, faults: Faults) -> None:
        self.ids: list[str] = []
        self.index: dict[str, int] = {}
        """Each spelling that was met. An accent may be part of its letter or a character of its own."""
        self._faults = faults
        self._places: list[tuple[int, int]] = []
        self._entries: dict[int, _Entry] = {}

    def add(self, name: str, part: int, line: int) -> int:
        """The number of a spelling that is not yet in `index`."""
        usual = unicodedata.normalize("NFC", name)
        number = self.index.setdefault(usual, len(self.ids))
        self.index[name] = number
        if number < len(self.ids):
            return number
        if number >= limits.POINTS:
            limits.refuse(self._faults.parts[part], line, f"There are more than {limits.POINTS:,} points")
        self.ids.append(usual)
        self._places.append((part, line))
        if not name.strip():
            self._faults.problem(part, line, "a point has no id", "Give it one")
        elif len(name) > limits.ID_CHARACTERS:
            cause = f"the id '{name[:20]}...' is longer than {limits.ID_CHARACTERS} characters"
            self._faults.problem(part, line, cause, "Shorten it")
        return number

    def state(
        self, number: int, part: int, line: int, xyz: Sequence[float], fixed: Sequence[bool], datum: Sequence[bool]
    ) -> None:
        """Later coordinates replace earlier ones, unless those are fixed. Marks add up."""
        entry = self._entries.get(number)
        if entry is None:
            self._entries[number] = _Entry(list(xyz), list(fixed), list(datum))
            self._places[number] = (part, line)
            return
        held = [entry.fixed[axis] and not math.isnan(entry.xyz[axis]) for axis in range(3)]
        gap = math.hypot(*(xyz[a] - entry.xyz[a] for a in range(3) if held[a] and fixed[a] and not math.isnan(xyz[a])))
        if gap > _SAME_PLACE:
            other = self._faults.place(*self._places[number])
            cause = f"point {self.ids[number]} is fixed at two places, {gap:.4f} m apart: here and in {other}"
            self._faults.problem(part, line, cause, "Remove one, or rename it")
            return
        for axis in range(3):
            if not held[axis] and not math.isnan(xyz[axis]):
                entry.xyz[axis] = xyz[axis]
                self._places[number] = (part, line)
            entry.fixed[axis] |= fixed[axis]
            entry.datum[axis] |= datum[axis]

    def points(self, source_of_part: Ints) -> tuple[Points, Ints]:
        """The points, and the part that each comes from."""
        xyz = np.full((len(self.ids), 3), np.nan)
        fixed, datum = np.zeros(xyz.shape, bool), np.zeros(xyz.shape, bool)
        if self._entries:
            stated, entries = list(self._entries), self._entries.values()
            xyz[stated] = [entry.xyz for entry in entries]
            fixed[stated] = [entry.fixed for entry in entries]
            datum[stated] = [entry.datum for entry in entries]
        part, line = np.array(self._places, np.int64).reshape(-1, 2).T.copy()
        return Points(tuple(self.ids), xyz, fixed, datum, source_of_part[part], line), part
