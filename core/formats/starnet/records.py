"""The data lines: a code, stations, values, then sigmas or marks, then instrument and target heights."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain

from ...fieldbook import limits
from ...fieldbook.draft import Draft
from ...model import EAST, HEIGHT, NORTH, Source
from ...model.kinds import ANGLE, COORDINATES, DIRECTION
from ...progress import advance
from ..text import lines as lines_of
from .geodetic import Geodetic, Place
from .including import included
from .measurements import Measurement, Sight, measurements, store
from .settings import Fault, Settings, number, option_named

_END = re.compile("[#'‘’]")
# A # starts a comment, but not that of `pin #5`.
_DESCRIPTION = re.compile(r"[^#'‘’]*['‘’]((?:[^#]|#\d)*)")
_WORD = re.compile(r"[!*&]|[^\s!*&]+")
# A comma between digits is not taken as a separator: 100,5 would become a value and a sigma.
_COMMA = re.compile(r"(?<!\d),|,(?!\d)")
_SPATIAL = re.compile(
    r"\s*(?:D?V\s|(?:[DMT]|BM|DM|SS)\s.*\s[-+]?[\d.]+/[-+]?[\d.]+\s*$|(?:[MT]|BM|DM|SS)(?:\s+\S+){3}\s+\d+-\d+-\d)",
    re.IGNORECASE,
)
_JOINED = re.compile(r"^\s*(D[BMNV]?|T[BE]?|BM?|SS|[ACELMV])(?=\d)", re.IGNORECASE)
"""A code that touches a numeric id, as in `T31`."""
_FIRST_WORDS = re.compile(r"^[ \t]*[A-Za-z]{1,2}[ \t,]+([^\s,]+)", re.MULTILINE)
_OF_POINTS = ("C", "CH", "E", "EH", "P", "PH")
_ONE_STATION = (*_OF_POINTS, "DB", "DN", "DM", "TB", "T", "TE")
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


class Reader:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.settings = Settings(draft)
        self.restored: Settings | None = None
        """The settings as they would be if those of an included file ended with it, where that makes a difference."""
        self.files: list[Source] = []
        """Those that are being read, the innermost last."""
        self.sights: list[Sight] = []
        self.descriptions: list[tuple[str, int, int, str, bool]] = []
        """The point, part, line and text of each, and whether the line is the point's own."""
        self.traverse: _Traverse | None = None
        self.set: tuple[int, str, int] | None = None
        """The line, station and number of the open set of directions."""
        self.geodetic = Geodetic(self.settings, self.sights, self._give)
        self.records: dict[str, Callable[[int, list[str]], None]] = {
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

    def read(self, data: bytes) -> None:
        self._read_file(self.draft.sources[-1], data)
        self._finish()

    def _read_file(self, source: Source, data: bytes) -> None:
        lines = lines_of(data, self.draft)
        if len(lines) > limits.POINTS:
            stations = self.settings.separator.join(_FIRST_WORDS.findall("\n".join(lines)))
            limits.check_points(self.draft.file, len(set(stations.split(self.settings.separator))))
        texts = [_JOINED.sub(r"\1 ", _END.split(line, 1)[0]) for line in lines]
        self.settings.looks_spatial |= any(map(_SPATIAL.match, texts))
        self.files.append(source)
        skipped: list[int] = []
        for line, text in enumerate(texts, 1):
            if line % 5000 == 0:
                advance(line / len(texts))
            words = text.replace(",", " ") if re.match(r"\s*[A-Za-z]{1,2},", text) else _COMMA.sub(" ", text)
            code, *rest = words.split() or [""]
            try:
                if code.startswith("."):
                    self._option(line, code, rest, lines[line - 1])
                elif code and not self.settings.reading:
                    skipped.append(line)
                elif code:
                    self._record(line, code.upper(), rest)
                    if rest and (found := _DESCRIPTION.match(lines[line - 1])):
                        self._describe(line, code.upper(), rest[0], found[1].strip())
            except Fault as fault:
                self.draft.problem(line, *fault.args)
        remedy = "Add it, and check that the file is not cut off"
        if self.set:
            self.draft.problem(self.set[0], "The set of directions that begins here has no DE", remedy)
        if self.traverse:
            self.draft.problem(self.traverse.line, "The traverse that begins here has no TE", remedy)
        self.set = self.traverse = None
        self.draft.note("data_off", skipped, "data lines under .DATA OFF were not read")
        self.files.pop()

    def _option(self, line: int, word: str, arguments: list[str], text: str) -> None:
        if not self.settings.reading and not (len(word) > 2 and ".DATA".startswith(word.upper())):
            return
        if (name := option_named(word)) == "INCLUDE":
            self._include(line, text)
            return
        if name in self.geodetic.options:
            self.geodetic.options[name](line, arguments)
            return
        self.settings.take(line, name, arguments)
        if self.restored:
            self.restored.take(line, name, arguments)

    def _include(self, line: int, text: str) -> None:
        if self.set or self.traverse:
            raise Fault("The option .INCLUDE stands inside a set or a traverse", "Move it below the DE or TE")
        source, data = included(text, line, self.files, self.draft)
        again, before, count = self.draft.has_read(source), replace(self.restored or self.settings), len(self.sights)
        with self.draft.including(source):
            self._read_file(source, data)
        restored = self.settings.before_included(before, source.path)
        self.restored = None if restored == self.settings else restored
        if not self.settings.reading:
            self.settings.reading = True
            raise Fault(f"The file {source.path} ends under .DATA OFF", "End it with .DATA ON")
        if again and len(self.sights) > count:
            remedy = "Include it once, and do not name it beside the file that includes it"
            raise Fault(f"The file {source.path} was read already, and its observations would count twice", remedy)

    def _record(self, line: int, code: str, words: list[str]) -> None:
        if code == "G0":
            return  # It only names the vector that follows.
        if code not in self.records:
            remedy = f"Use {', '.join(self.records)}, or start a comment with #"
            raise Fault(f"The record '{code[:20]}' is not read", remedy)
        if not words and code not in ("DE", "TB"):
            raise Fault(f"The record {code} names no station", "Complete the line, or remove it")
        if self.restored and self.restored != self.settings:
            self.restored = None
            cause = "An included file above changed an option, and it is not clear whether that holds here too"
            raise Fault(cause, "State the option again after the .INCLUDE line")
        values = _WORD.findall(" ".join(words[1:]))
        if code == "TE" and len(words) > 2 and "&" in (foresight := words[2].rstrip("!*&")):
            values = [words[1], foresight, *_WORD.findall(" ".join(words[2:])[len(foresight) :])]
        self.records[code](line, words[:1] + values)

    def _describe(self, line: int, code: str, stations: str, text: str) -> None:
        """A description belongs to the last point that its line names, which is the target of a sight."""
        if code[0] == "G":
            return
        name = stations if code in _ONE_STATION else stations.split(self.settings.separator)[-1]
        self.descriptions.append((name, self.draft.part, line, text, code in _OF_POINTS))

    def _finish(self) -> None:
        self.geodetic.finish()
        store(self.sights, self.draft)
        roster = self.draft.roster
        for name, part, line, text, own in self.descriptions:
            if text and name in roster.index:
                roster.code(roster.index[name], part, line, text, own)
        if self.settings.assumed:
            text = "STAR*NET's project file is not read, so the reader assumed {}"
            self.draft.warn("assumed_options", 0, text, self.settings.assumed)
        spellings: dict[str, str] = {}
        twins = [name for name in self.draft.roster.ids if spellings.setdefault(name.lower(), name) != name]
        if twins:
            pairs = [(spellings[name.lower()], name) for name in twins]
            text = "ids that differ only in letter case are different points: {}"
            self.draft.warn("letter_case", 0, text, map("/".join, pairs), chain(*pairs))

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
