"""A field book as an instrument records it: set-ups with their pointings, levelled lines, and known points.

The parser of a raw format fills a `FieldBook` in the order of its file, and passes it to `raw.reduce_book`.
"""

import math
from dataclasses import dataclass, field, replace

from ..model.slopes import from_slope, rise_from
from .draft import Draft
from .level_book import LevelLine
from .own_control import KnownPoint, Position

ROUNDING = 0.002
"""Metres by which the coordinates of one point may differ from record to record."""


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

    def mark_second_face(self) -> None:
        """Its record says face II. That counts where no zenith angle tells the face."""
        if math.isnan(self.zenith) and self.face > 0:
            self.direction, self.face = (self.direction - math.pi) % math.tau, -1

    def offset(self) -> Position:
        """From the station's mark to the target's, if the circle is oriented."""
        rise = self.rise
        if math.isnan(rise):
            rise = float(rise_from(self.length, self.zenith, self.target_height - self.instrument_height))
        return self.length * math.sin(self.direction), self.length * math.cos(self.direction), rise


@dataclass(slots=True)
class Backsight:
    line: int
    target: str
    """Empty if the file does not name it."""
    circle: float
    """What the circle was set to, or read, on the backsight."""


@dataclass(slots=True)
class Setup:
    line: int
    station: str
    position: Position | None = None
    """As the instrument has it."""
    pointings: list[Pointing] = field(default_factory=list)
    doubtful: list[Pointing] = field(default_factory=list)
    """Pointings that are listed under this station but not used."""
    code: str = ""
    backsight: Backsight | None = None
    orientation: float = math.nan
    """The azimuth of zero on the circle, as the instrument has it."""


class FieldBook:
    """The set-ups, levelled lines and points of one file, in metres and radians."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.setups: list[Setup] = []
        self.level_lines: list[LevelLine] = []
        self.instrument_height = self.target_height = 0.0
        self.scale = 1.0
        """Grid over ground. Like the two heights, it holds for what follows until the parser changes it."""
        self.scales: dict[float, int] = {}
        """Each scale that a distance was measured with, and the first line of such a distance."""
        self.known: dict[str, KnownPoint] = {}
        """The points that have a record of coordinates, each as it was last given."""
        self.infers_stations = False
        """Whether the format lets the instrument move without a record, so that only its coordinates show it."""
        self.corrections = "distances are taken as corrected for the prism constant and the air already"
        self.comment = "Start its line with #"
        """How the user takes a pointing out of the file."""
        self._computed: dict[str, Pointing | None] = {}
        """The points that the instrument has placed so far: by this first pointing, or by resection."""
        self._resection: Setup | None = None
        self._lacks_height = 0
        """The line of the present station, if it has no instrument height."""

    def open_setup(self, line: int, station: str | None, position: Position | None = None, code: str = "") -> None:
        """What follows is measured from this station. None is a station that the file does not name.

        `position` is the station as the instrument has it. By default it is the one that the file last gave.
        """
        if not station:
            station = id_by_line(self.draft, "station", line)
            text = "a station that the file does not name is called after its line: {}"
            self.draft.note("unnamed_station", line, text, [station], [station])
        if self._resection:
            self._resection.station = station
            for pointing in self._resection.pointings:
                pointing.instrument_height = self.instrument_height
            self.setups.append(self._resection)
            self._resection = None
            self._computed[station] = None
            if station in self.known:
                self.known[station].typed = False
        if not self.infers_stations:
            position = self._station_position(line, station, position, code)
        self.setups.append(Setup(line, station, position, code=code))

    def _station_position(self, line: int, station: str, position: Position | None, code: str) -> Position | None:
        """A station's record repeats the job's coordinates of the point, and so shows if they were changed."""
        known = self.known.get(station)
        if position is None:
            sighted = self._computed.get(station)
            return known.position if known else sighted.recorded if sighted else None
        if known is None:
            # The coordinates of the very first station cannot be a result.
            first = station not in self.draft.roster.index and not self._computed
            self.add_known_point(line, station, position, code, typed=first)
        elif any(abs(new - old) > ROUNDING for new, old in zip(position, known.position, strict=True)):
            moved = not same_place(position, known.position, ROUNDING)
            self.known[station] = replace(known, line=line, position=position, typed=known.typed and not moved)
            self.known[station].typed_height = False
        return position

    def set_instrument_height(self, line: int, height: float) -> None:
        """That of a station's record. NaN, for one that is left empty, is 0."""
        self.instrument_height, self._lacks_height = (0.0, line) if math.isnan(height) else (height, 0)

    def set_station_height(self, height: float) -> None:
        """The instrument has found the height of its station from a benchmark."""
        if self.setups and (position := (setup := self.setups[-1]).position):
            setup.position = self._station_position(setup.line, setup.station, (*position[:2], height), setup.code)

    def open_resection(self, line: int) -> None:
        """What follows is measured from the station that is opened next. A resection that is begun anew is dropped."""
        self.drop_resection()
        self._resection = Setup(line, "")

    def drop_resection(self) -> None:
        """The resection that is under way, if any, led to no station."""
        if self._resection:
            lines = [pointing.line for pointing in self._resection.pointings]
            self.draft.warn(
                "abandoned_resection", lines, "the readings of a resection that gave no station are not used"
            )
        self._resection = None

    @property
    def in_resection(self) -> bool:
        return self._resection is not None

    def at_station(self, line: int, station: str) -> None:
        """For a record that names its station: open a set-up there, unless that is the present one."""
        if station and not (self.setups and self.setups[-1].station == station):
            self.open_setup(line, station)

    def set_backsight(self, line: int, target: str, circle: float, azimuth: float = math.nan) -> None:
        """The circle reads `circle` on the backsight. Without `azimuth`, the file's coordinates may give it."""
        if not self.setups:
            self.open_setup(line, None)
        if (setup := self.setups[-1]).pointings:
            setup = Setup(line, setup.station, setup.position, code=setup.code)
            self.setups.append(setup)
        if math.isnan(azimuth) and setup.position and target in self.known:
            east, north = (self.known[target].position[axis] - setup.position[axis] for axis in (0, 1))
            azimuth = math.atan2(east, north) if east or north else math.nan
        setup.backsight = Backsight(line, target if target != setup.station else "", circle)
        setup.orientation = azimuth - circle

    def direction_of(self, line: int, azimuth: float) -> float:
        """The reading of the circle for a pointing that the file gives as an azimuth."""
        if not self.setups or not (self.setups[-1].backsight or self.setups[-1].pointings):
            self.set_backsight(line, "", 0.0, 0.0)
        if math.isnan(self.setups[-1].orientation):
            raise ValueError("it gives an azimuth, but the backsight has none")
        return azimuth - self.setups[-1].orientation

    def add_known_point(self, line: int, name: str, position: Position, code: str = "", typed: bool = True) -> None:
        """A point with coordinates and no readings. `typed` is false for coordinates that were measured or computed.

        So are those of a point that was sighted before, unless they only repeat an earlier record.
        """
        if not name:
            raise ValueError("the point has no id")
        old = self.known.get(name)
        if old and all(not abs(new - was) > ROUNDING for new, was in zip(position, old.position, strict=True)):
            return
        if old and old.typed and typed:
            text = "other coordinates stand above for {}. Fixed ones hold, or else the last"
            self.draft.warn("other_coordinates", line, text, [name], [name], ())
        typed = typed and (self.infers_stations or name not in self._computed)
        self.known[name] = KnownPoint(line, name, position, code, typed)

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
    ) -> Pointing:
        """The readings as they stand in the file, in either face. A distance or zenith angle of 0 was not measured.

        `rise` is from mark to mark, and `recorded` is the target as the instrument computed it. Raises `ValueError`
        for readings that cannot be.
        """
        if not target:
            raise ValueError("the measurement has no point id")
        if slope < 0 or horizontal < 0 or zenith < 0:
            raise ValueError("a distance or zenith angle is negative")
        if not self.setups and not self._resection:
            self.open_setup(line, None)
        if ranged := slope > 0 or horizontal > 0:
            self.scales.setdefault(self.scale, line)
        if not ranged and 0 in (slope, horizontal):
            self.draft.warn("no_distance", line, "there is no distance to {}", [target], [target])
        zenith, slope, horizontal = zenith or math.nan, slope or math.nan, horizontal or math.nan
        face = -1 if zenith > math.pi else 1
        if face < 0:
            # A full turn is a zenith angle of 0.
            direction, zenith = direction - math.pi, math.nan if math.isclose(zenith, math.tau) else math.tau - zenith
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
        if self._lacks_height and heights[0] == 0 != heights[1] and ranged and not self._resection:
            text = "an empty instrument height was taken as 0, though targets have heights. If it is not 0, fill it in"
            self.draft.warn("empty_height", self._lacks_height, text, rows=())
            self._lacks_height = 0
        pointing = Pointing(line, target, face, *readings, *heights, recorded if ranged else None, code)
        (self._resection or self.setups[-1]).pointings.append(pointing)
        if ranged:
            self._computed.setdefault(target, pointing)
        return pointing

    def lose_line(self, line: int, opens_station: bool) -> None:
        """A line could not be read. What follows must not be taken for the rest of what came before."""
        if opens_station:
            self.instrument_height = 0.0
            self.open_setup(line, None)
        if self.level_lines:
            self.level_lines[-1].interrupt()

    @property
    def readings(self) -> int:
        """How many pointings and staff readings there are."""
        levelled = (setup for line in self.level_lines for setup in line.setups)
        staffs = sum(len(setup.back) + len(setup.fore) + len(setup.intermediate) for setup in levelled)
        return staffs + sum(len(setup.pointings) for setup in self.setups)


def id_by_line(draft: Draft, name: str, line: int) -> str:
    """An id for what the file leaves without one of its own: `17@400`, or `17@2:400` in the second file."""
    return f"{name}@{f'{len(draft.sources)}:' if draft.sources[1:] else ''}{line}"


def same_place(one: Position, other: Position, tolerance: float) -> bool:
    """In the plane; true where either has no plane position."""
    return not math.hypot(one[0] - other[0], one[1] - other[1]) > tolerance
