"""A levelled line as a digital level records it: staff readings, gathered into set-ups."""

import math
from dataclasses import dataclass, field
from statistics import fmean
from typing import Literal

Side = Literal["back", "fore"]


@dataclass(slots=True)
class Reading:
    line: int
    point: str
    value: float
    """Negative on an inverted staff."""
    length: float
    """Of the sight."""
    code: str = ""
    height: float = math.nan
    """Of the point, as the level computed it."""


@dataclass(slots=True)
class LevelSetup:
    """Each side has one reading, or two with methods such as BFFB."""

    back: list[Reading] = field(default_factory=list)
    fore: list[Reading] = field(default_factory=list)
    intermediate: list[Reading] = field(default_factory=list)
    closed: bool = False
    """Whether the level has given its result, so that no more readings belong to it."""

    def side(self, side: Side) -> list[Reading]:
        return self.back if side == "back" else self.fore


@dataclass
class LevelLine:
    line: int
    repeats: int = 1
    """How many readings its method takes to each staff."""
    start_point: str = ""
    start_height: float = math.nan
    closing_height: float = math.nan
    """As it was typed at the end of the line."""
    setups: list[LevelSetup] = field(default_factory=list)
    replaced: list[int] = field(default_factory=list)
    """The lines of readings that were taken again."""
    _latest: Reading | None = None

    def add(self, side: Side, reading: Reading, second: bool | None = None) -> None:
        """A backsight or foresight, in any order of the method. `second` says that it is the staff's second reading."""
        self._latest = reading
        if not self._belongs(side, reading, second):
            self.setups.append(LevelSetup())
        readings = self.setups[-1].side(side)
        if second is None:
            second = self.repeats > 1
        kept = 1 if second else 0
        self.replaced += [each.line for each in readings[kept:]]
        readings[kept:] = [reading]

    def _belongs(self, side: Side, reading: Reading, second: bool | None) -> bool:
        """To the last set-up."""
        if not self.setups or (setup := self.setups[-1]).closed:
            return False
        own, other = setup.side(side), setup.side("fore" if side == "back" else "back")
        if not own:
            # After a lost backsight, the next one is to the point of the waiting foresight.
            before = self.setups[-2].fore if self.setups[1:] else []
            return not (
                side == "back" and other[0].point == reading.point and (not before or before[0].point != reading.point)
            )
        if own[0].point != reading.point:
            return False
        is_second = len(own) < self.repeats if second is None else second
        return is_second or side == "fore" or not (other or setup.intermediate)

    def add_intermediate(self, reading: Reading) -> None:
        """A sight to a point beside the line. Raises `ValueError` if there is no backsight for it."""
        if not self.setups or not self.setups[-1].back:
            raise ValueError("the intermediate sight has no backsight")
        self._latest = reading
        self.setups[-1].intermediate.append(reading)

    def add_height(self, point: str, height: float) -> None:
        """The start height, or else the level's height of the point that it has just read."""
        if not self.setups:
            self.start_point, self.start_height = point, height
        elif (
            (setup := self.setups[-1]).intermediate
            and self._latest is setup.intermediate[-1]
            and self._latest.point == point
        ):
            self._latest.height = height
        elif setup.fore and setup.fore[0].point == point:
            setup.fore[0].height, setup.closed = height, True
        elif setup.back and not setup.fore and setup.back[0].point != point:
            setup.closed = True

    def interrupt(self) -> None:
        """A reading may be lost here, so a set-up that still lacks one side stays without it."""
        if self.setups and not ((setup := self.setups[-1]).back and setup.fore):
            setup.closed = True


def mean_value(readings: list[Reading]) -> float:
    return fmean(reading.value for reading in readings)


def mean_length(readings: list[Reading]) -> float:
    """NaN if none has a length."""
    lengths = [reading.length for reading in readings if reading.length > 0]
    return fmean(lengths) if lengths else math.nan
