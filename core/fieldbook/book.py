"""A field book as a total station records it: set-ups, and the pointings from each.

The parser of a raw format fills a `FieldBook` in the order of its file, and passes it to `raw.reduce_book`.
"""

import math
from dataclasses import dataclass, field

from ..model.slopes import from_slope, rise_from
from .draft import Draft

Position = tuple[float, float, float]
"""East, north and height. Either the first two or the last may be NaN."""


@dataclass(slots=True)
class Pointing:
    """One reading, brought to face I. NaN is what was not measured."""

    line: int
    target: str
    face: int
    """+1 for face I, −1 for face II."""
    direction: float
    zenith: float
    slope: float
    horizontal: float
    """The horizontal distance, only where the slope distance and zenith angle do not give it."""
    rise: float
    """The height difference between the marks, only where no zenith angle gives it."""
    instrument_height: float
    target_height: float
    recorded: Position | None
    """The target as the instrument computed it."""
    code: str
    length: float = field(init=False)
    """The horizontal length of the sight, however it was measured."""

    def __post_init__(self) -> None:
        sloped = math.isnan(self.horizontal)
        self.length = float(from_slope(self.slope, self.zenith)[0]) if sloped else self.horizontal

    def offset(self) -> Position:
        """From the station's mark to the target's, if the circle is oriented."""
        rise = self.rise
        if math.isnan(rise):
            rise = float(rise_from(self.length, self.zenith, self.target_height - self.instrument_height))
        return self.length * math.sin(self.direction), self.length * math.cos(self.direction), rise


@dataclass(slots=True)
class Setup:
    line: int
    station: str
    position: Position | None = None
    """As the instrument has it. It is a start value, and fixes nothing."""
    pointings: list[Pointing] = field(default_factory=list)
    doubtful: list[Pointing] = field(default_factory=list)
    """Pointings that are listed under this station but not used."""
    code: str = ""


class FieldBook:
    """The set-ups and known points of one file, in metres and radians."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.setups: list[Setup] = []
        self.instrument_height = self.target_height = 0.0
        """Each holds for the pointings that follow, until the parser changes it."""
        self.known: list[tuple[int, int, Position]] = []
        """The number, line and coordinates of each point that is only listed."""

    def open_setup(self, line: int, station: str | None, position: Position | None = None, code: str = "") -> None:
        """What follows is measured from this station. None is a station that the file does not name."""
        if station is None:
            station = id_by_line(self.draft, "station", line)
            text = "a station that the file does not name is called after its line: {}"
            self.draft.note("unnamed_station", line, text, [station], [station])
        self.setups.append(Setup(line, station, position, code=code))

    def add_known_point(self, line: int, name: str, position: Position, code: str = "") -> None:
        """A point with coordinates and no readings. Such points are control, unless there is other control."""
        self.known.append((self.draft.number(name, line), line, position))
        self.draft.code(self.known[-1][0], line, code, own=True)

    def add_pointing(
        self,
        line: int,
        target: str,
        *,
        direction: float = math.nan,
        zenith: float = math.nan,
        slope: float = math.nan,
        horizontal: float = math.nan,
        rise: float = math.nan,
        recorded: Position | None = None,
        code: str = "",
    ) -> None:
        """The readings as they stand in the file, in either face. A distance or zenith angle of 0 was not measured.

        `rise` is from mark to mark, and `recorded` is the target as the instrument computed it.
        """
        if not self.setups:
            self.open_setup(line, None)
        if slope < 0 or horizontal < 0 or zenith < 0:
            self.draft.problem(line, "A distance or zenith angle is negative", "Correct its sign")
            return
        ranged = slope > 0 or horizontal > 0
        if not ranged and 0 in (slope, horizontal):
            self.draft.warn("no_distance", line, "there is no distance to {}", [target], [target])
        zenith, slope, horizontal = zenith or math.nan, slope or math.nan, horizontal or math.nan
        face = -1 if zenith > math.pi else 1
        if face < 0:
            direction, zenith = direction - math.pi, math.tau - zenith
        if (slope > 0 and horizontal > 0) or (zenith > 0 and abs(rise) > 0):
            text = "a distance or height difference that follows from the other readings of its line is not used again"
            self.draft.note("computed_values", line, text)
        elif abs(rise) > 0 and not ranged:
            self.draft.warn("unused_rise", line, "a height difference that has no distance is not used")
        if slope > 0 and zenith > 0:
            horizontal = math.nan
        elif horizontal > 0:
            slope = math.nan
        rise = rise if ranged and math.isnan(zenith) else math.nan
        readings = direction % math.tau, zenith, slope, horizontal, rise
        heights = self.instrument_height, self.target_height
        self.setups[-1].pointings.append(
            Pointing(line, target, face, *readings, *heights, recorded if ranged else None, code)
        )


def id_by_line(draft: Draft, name: str, line: int) -> str:
    """An id for what the file leaves without one of its own: `17@400`, or `17@2:400` in the second file."""
    return f"{name}@{f'{len(draft.sources)}:' if draft.sources[1:] else ''}{line}"


def same_place(one: Position, other: Position, tolerance: float) -> bool:
    """In the plane; true where either has no plane position."""
    return not math.hypot(one[0] - other[0], one[1] - other[1]) > tolerance
