"""Blocks to set-ups: which station each pointing was taken from."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ...errors import listing
from ...fieldbook.draft import Draft
from .words import Block

Position = tuple[float, float, float]
_STATION_CODES = ("2", "21")


@dataclass(slots=True)
class Pointing:
    """One reading, turned into face I. NaN is what was not measured."""

    line: int
    target: str
    face: int
    """+1 for face I, −1 for face II."""
    direction: float
    zenith: float
    slope: float
    level: float
    """The horizontal distance, only where the slope distance and zenith angle do not give it."""
    rise: float
    """The height difference, only where no zenith angle gives it."""
    instrument_height: float
    target_height: float
    recorded: Position | None
    """The target as the instrument computed it."""

    @property
    def reach(self) -> float:
        """The horizontal distance, however it was measured."""
        return self.slope * math.sin(self.zenith) if math.isnan(self.level) else self.level

    def offset(self) -> Position:
        """From the station's mark to the target's, if the circle is oriented."""
        reach, rise = self.reach, self.rise
        if math.isnan(rise) and self.zenith > 0:
            rise = reach / math.tan(self.zenith) + self.instrument_height - self.target_height
        return reach * math.sin(self.direction), reach * math.cos(self.direction), rise


@dataclass(slots=True)
class Setup:
    line: int
    station: str
    position: Position | None = None
    pointings: list[Pointing] = field(default_factory=list)
    doubtful: list[Pointing] = field(default_factory=list)
    """Pointings that are listed under this station but not used."""


def own_name(draft: Draft, name: str, line: int) -> str:
    """An id for what the file leaves without one of its own: `17@400`, or `17@2:400` in the second file."""
    return f"{name}@{f'{len(draft.sources)}:' if draft.sources[1:] else ''}{line}"


class Book:
    """Follows a field book, block by block."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.setups: list[Setup] = []
        self.instrument_height = self.target_height = 0.0
        self.known: list[tuple[int, int, Position]] = []
        """The number, line and coordinates of each point that is only listed."""
        self.other_codes: list[Block] = []
        self.empty: list[int] = []
        self.without_distance: list[int] = []

    def read(self, blocks: Iterable[Block]) -> list[Setup]:
        for block in blocks:
            self._take(block)
        if self.known:
            self.draft.listed(*map(np.array, zip(*self.known, strict=True)))
        if self.other_codes:
            codes = listing(dict.fromkeys(block.texts[41] for block in self.other_codes), 6)
            self.draft.warn(self.other_codes[0].line, f"code blocks other than 2 and 21 were not applied: {codes}")
        for lines, text in ((self.empty, "no measurement or coordinates"), (self.without_distance, "no distance")):
            if lines:
                others = f", nor on line{'s' if lines[2:] else ''} {listing(lines[1:], 6)}" if lines[1:] else ""
                self.draft.warn(lines[0], f"there is {text} on this line{others}")
        return self.setups

    def _take(self, block: Block) -> None:
        values, name = block.values, block.texts.get(11)
        measured = any(values.get(index) for index in (22, 31, 32, 33))
        announced = block.position(84)
        opens = not measured and (announced is not None or (name is not None and 88 in values and 21 not in values))
        self.target_height = values.get(87, self.target_height)
        if block.texts.get(41) in _STATION_CODES and name is None:
            self._coded_station(block)
        elif opens:
            self._open(block.line, name, announced or block.position(81))
            self.instrument_height = values.get(88, 0.0)
        elif measured or 21 in values:
            self.instrument_height = values.get(88, self.instrument_height)
            self._pointing(block, name, announced)
        elif name is not None and (position := block.position(81)):
            self.known.append((self.draft.number(name, block.line), block.line, position))
        elif 41 in block.texts:
            self.other_codes.append(block)
        elif 87 in values or 88 in values:
            self.instrument_height = values.get(88, self.instrument_height)
        elif name is not None or values:
            self.empty.append(block.line)

    def _open(self, line: int, name: str | None, position: Position | None) -> None:
        if name is None:
            name = own_name(self.draft, "station", line)
            self.draft.warn(line, f"the file does not name this station; it is called {name}")
        self.setups.append(Setup(line, name, position))

    def _coded_station(self, block: Block) -> None:
        self._open(block.line, block.texts.get(42), block.position(84))
        height = block.texts.get(43, "0")
        if height.removeprefix("-").replace(".", "", 1).isdecimal():
            # Typed on the keyboard, so it may have a point; it is then in metres.
            self.instrument_height = float(height) / (1 if "." in height else 1000)
        else:
            cause = f"The instrument height '{height}' in word 43 is not a number"
            self.draft.problem(block.line, cause, "Write it in mm")

    def _pointing(self, block: Block, name: str | None, announced: Position | None) -> None:
        if name is None:
            self.draft.problem(block.line, "The measurement has no point id", "Add the word 11")
            return
        # Some record masks repeat the station's coordinates in every line.
        last = self.setups[-1] if self.setups else None
        if last and announced and last.position is None and not last.pointings:
            last.position = announced
        elif not last or (announced and not (last.position and same_place(announced, last.position, 0.002))):
            self._open(block.line, None, announced)

        direction, zenith, slope, level, rise = (block.values.get(index, math.nan) for index in (21, 22, 31, 32, 33))
        if slope < 0 or level < 0 or zenith < 0:
            self.draft.problem(block.line, "A distance or zenith angle is negative", "Correct its sign")
            return
        zenith, slope, level = zenith or math.nan, slope or math.nan, level or math.nan
        face = -1 if zenith > math.pi else 1
        if face < 0:
            direction, zenith = direction - math.pi, math.tau - zenith
        ranged = slope > 0 or level > 0
        if not ranged and (31 in block.values or 32 in block.values):
            self.without_distance.append(block.line)
        # The instrument computes the words 32 and 33 from 22 and 31: using both would count them twice.
        if slope > 0 and zenith > 0:
            level = math.nan
        elif level > 0:
            slope = math.nan
        rise = rise if ranged and math.isnan(zenith) else math.nan
        heights = self.instrument_height, self.target_height
        recorded = block.position(81) if ranged else None
        pointing = Pointing(
            block.line, name, face, direction % math.tau, zenith, slope, level, rise, *heights, recorded
        )
        self.setups[-1].pointings.append(pointing)


def same_place(one: Position, other: Position, tolerance: float) -> bool:
    """In the plane; true where either has no plane position."""
    return not math.hypot(one[0] - other[0], one[1] - other[1]) > tolerance
