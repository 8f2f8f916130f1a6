"""The data lines: a code, stations, values, then sigmas or marks, then instrument and target heights."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from ...model import EAST, HEIGHT, NORTH
from ...model.kinds import ANGLE, COORDINATES, DIRECTION
from .geodetic import Geodetic, Place
from .measurements import Measurement, Sight, measurements
from .settings import Fault, Settings, number

_LARGEST_SIGMA = 1
"""In the unit of length. No control point is given with such a sigma."""


@dataclass
class _Traverse:
    line: int
    back: str | float | None
    """The backsight, or the bearing to it."""
    station: str | None = None
    leg: tuple[int, list[Measurement]] | None = None
    """The line and measurements at `station`, which wait for the next line to name their target."""


class Records:
    """Gathers the `sights` of the data lines, and gives their points to the draft."""

    def __init__(self, settings: Settings) -> None:
        self.draft, self.settings = settings.draft, settings
        self.sights: list[Sight] = []
        self.traverse: _Traverse | None = None
        self.set: tuple[int, str, int] | None = None
        """The line, station and number of the open set of directions."""
        self.geodetic = Geodetic(self.settings, self.sights, self._give)
        self.by_code: dict[str, Callable[[int, list[str]], None]] = {
            **{code: partial(self._coordinates, code) for code in ("C", "CH", "P", "PH")},
            **{code: partial(self._elevation, code) for code in ("E", "EH")},
            **self.geodetic.records,
            "D": partial(self._between, 2, ("distance",)),
            "V": partial(self._between, 2, ("vertical",)),
            "DV": partial(self._between, 2, ("distance", "vertical")),
            "A": partial(self._between, 3, ("angle",)),
            "B": partial(self._between, 2, ("bearing",)),
            "M": partial(self._between, 3, ("angle", "rest")),
            "SS": partial(self._between, 3, ("angle", "rest")),
            "BM": partial(self._between, 2, ("bearing", "rest")),
            "L": self._levelled,
            "DB": self._begin_set,
            "DN": partial(self._direction, ("direction",)),
            "DM": partial(self._direction, ("direction", "rest")),
            "DE": self._end_set,
            "TB": self._begin_traverse,
            "T": self._leg,
            "TE": self._end_traverse,
        }

    def end_file(self) -> None:
        """No set or traverse may stay open."""
        remedy = "Add it, and check that the file is not cut off"
        if self.set:
            self.draft.problem(self.set[0], "The set of directions that begins here has no DE", remedy)
        if self.traverse:
            self.draft.problem(self.traverse.line, "The traverse that begins here has no TE", remedy)
        self.set = self.traverse = None

    def _add(self, line: int, found: list[Measurement], station: str, target: str | None, back: str | None) -> None:
        for name in filter(None, (station, back if any(each.kind == ANGLE for each in found) else None, target)):
            self.draft.number(name, line)
        if any(each.kind.refracted for each in found):
            self.geodetic.sighted()
        for each in found:
            number = self.set[2] if self.set and each.kind == DIRECTION else -1
            behind = back if each.kind == ANGLE else None
            self.sights.append(Sight(self.draft.part, line, each, station, target, behind, number))

    def _coordinates(self, code: str, line: int, words: list[str]) -> None:
        name, *values = words
        count = {2: 2, 4: 2, 3: 3, 6: 3}.get(len(values))
        # `C 1 100 200 50 !` has lost two marks; its height is no sigma.
        doubtful = len(values) == 4 and values[2] not in "!*&"
        if count is None or (doubtful and (self.settings.spatial() or _is_height(*values[2:]))):
            remedy = "Write two or three coordinates, then a sigma or mark for each of them or for none"
            raise Fault(f"The point {name[:40]} has {len(values)} values and marks", remedy)
        axes = (NORTH, EAST, HEIGHT) if code[0] == "P" else self.settings.axes()
        self._place(code, line, name, axes[:count], values)

    def _elevation(self, code: str, line: int, words: list[str]) -> None:
        if len(words) not in (2, 3):
            cause = f"The record {code} has too few or too many values"
            raise Fault(cause, "Write the station, its height and a mark")
        self._place(code, line, words[0], (HEIGHT,), words[1:])

    def _place(self, code: str, line: int, name: str, axes: tuple[int, ...], words: list[str]) -> None:
        """P has a latitude and a longitude, whose sigmas are lengths. A second letter H marks an ellipsoid height."""
        settings, geographic = self.settings, code[0] == "P"
        xyz, fixed, sigmas = [math.nan] * 3, [False] * 3, [math.nan] * 3
        for axis, text, mark in zip(axes, words, words[len(axes) :] or "***", strict=False):
            xyz[axis] = settings.latitude(text) if geographic and axis != HEIGHT else settings.length(text)
            sigmas[axis] = math.nan if mark in "!*&" else settings.length(mark)
            fixed[axis] = mark == "!" or sigmas[axis] == 0
        place = Place(self.draft.part, line, name, axes, xyz, fixed, sigmas, geographic, code[1:] == "H")
        if code in ("C", "E"):
            self._give(place)
        else:
            self.draft.number(name, line)
            self.geodetic.places.append(place)

    def _give(self, place: Place) -> None:
        """A coordinate with a sigma is an observation; without one it is a start value."""
        self.draft.point(place.name, place.line, place.values, place.fixed)
        weighted = (axis for axis in place.axes if not (place.fixed[axis] or math.isnan(place.sigmas[axis])))
        observed = [Measurement(COORDINATES[axis], place.values[axis], place.sigmas[axis]) for axis in weighted]
        self._add(place.line, observed, place.name, None, None)

    def _between(self, count: int, fields: tuple[str, ...], line: int, words: list[str]) -> None:
        station, *back, target = self.settings.stations(words[0], count)
        self._add(line, measurements(self.settings, fields, words[1:]), station, target, back[0] if back else None)

    def _levelled(self, line: int, words: list[str]) -> None:
        station, target = self.settings.stations(words[0], 2)
        length = math.nan
        if len(words) > 2 and words[2] not in "!*&":
            text = words.pop(2)
            length = math.nan if text == "?" or not number(text, "a length") else self.settings.length(text)
            self.settings.assumed["the third item of L is a length, not a number of turns"] = None
        found = measurements(self.settings, ("level",), words[1:])
        self._add(line, [replace(each, length=length) for each in found], station, target, None)

    def _begin_set(self, line: int, words: list[str]) -> None:
        self.set = (line, words[0], self.draft.new_set())
        _nothing_more("DB", words[1:])

    def _direction(self, fields: tuple[str, ...], line: int, words: list[str]) -> None:
        if not self.set:
            raise Fault("The direction is in no set", "Begin the set with DB and its station")
        self._add(line, measurements(self.settings, fields, words[1:]), self.set[1], words[0], None)

    def _end_set(self, _line: int, words: list[str]) -> None:
        self.set = None
        _nothing_more("DE", words)

    def _begin_traverse(self, line: int, words: list[str]) -> None:
        if self.traverse:
            self.draft.problem(self.traverse.line, "The traverse that begins here has no TE", "Add it")
        self.traverse = _Traverse(line, words[0] if words else None)
        if words and self.settings.is_bearing(words[0]):
            self.traverse.back = self.settings.bearing(words[0])[0]
        _nothing_more("TB", words[1:])

    def _arrive(self, station: str) -> _Traverse:
        """Complete the leg that ends at `station`."""
        traverse = self.traverse
        if not traverse:
            raise Fault("The line is in no traverse", "Begin the traverse with TB")
        if traverse.station:
            line, found = traverse.leg or (0, [])
            back = traverse.back
            if isinstance(back, float):
                found = [each.as_azimuth(back + each.value) if each.kind == ANGLE else each for each in found]
            if found:
                self._add(line, found, traverse.station, station, back if isinstance(back, str) else None)
            traverse.back = traverse.station
        traverse.station, traverse.leg = station, None
        return traverse

    def _leg(self, line: int, words: list[str]) -> None:
        traverse = self._arrive(words[0])
        found = measurements(self.settings, ("bearing" if self.settings.map_mode else "angle", "rest"), words[1:])
        if traverse.back is None and any(each.kind == ANGLE for each in found):
            raise Fault("The angle has no backsight", "Name one after TB, or write ? for the angle")
        traverse.leg = (line, found)

    def _end_traverse(self, line: int, words: list[str]) -> None:
        started = self.traverse is not None and self.traverse.station is not None
        back = self._arrive(words[0]).back
        self.traverse = None
        if not started:
            raise Fault("The traverse has no T line", "Add its legs, or remove it")
        if len(words) == 2:
            raise Fault("The closing angle has no foresight", "Write a station or a bearing after it")
        if len(words) > 2 and isinstance(back, str):
            found = measurements(self.settings, ("angle",), [words[1], *words[3:]])
            if self.settings.is_bearing(words[2]):
                bearing = self.settings.bearing(words[2])[0]
                self._add(line, [each.as_azimuth(bearing - each.value) for each in found], words[0], back, None)
            else:
                self._add(line, found, words[0], words[2], back)


def _is_height(text: str, after: str) -> bool:
    """Whether the first sigma of a plane point, beside a mark, is too large to be one."""
    return after in "!*&" and abs(number(text, "a sigma")) >= _LARGEST_SIGMA


def _nothing_more(code: str, words: list[str]) -> None:
    if words:
        raise Fault(f"'{words[0][:40]}' is not read on a {code} line", "Remove it, or start a description with '")
