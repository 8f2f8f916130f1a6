"""What each element of Gama's input means."""

import math
import re
from functools import lru_cache, partial

import numpy as np

from ...fieldbook.draft import Draft
from ...model import HEIGHT
from ...model.kinds import ANGLE, COORDINATES, DIRECTION, HEIGHT_DIFFERENCE, VECTORS
from ...units import parse_dms
from .contents import UNMARKED, Contents, Defaults, Mark
from .covariance import blocks
from .schema import ARCSECOND, AXES, CC, COMPASS, DEFAULT_SIGMAS, FIXED, GON, KIND_OF_TAG, MARKS, MM
from .stream import Attributes, Opener, Stream

_DMS = re.compile(r"\s*[-+]?\d+-\d+-\d+(?:\.\d*)?\s*")
_BLANKS = re.compile(r"[ \t\r\n]+")
_GROUPS = ("obs", "height-differences", "coordinates", "vectors")
_DIRECTION, _ANGLE, _LEVELLED = int(DIRECTION), int(ANGLE), int(HEIGHT_DIFFERENCE)


def _number(text: str, name: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if number - number != 0 or "_" in text:
        raise ValueError(
            f'The value {name}="{text[:40]}" is not a finite number', "Write a number with a decimal point"
        )
    return number


def _optional(attributes: Attributes, name: str, default: float = math.nan) -> float:
    return _number(attributes[name], name) if attributes.get(name) else default


def _choice(attributes: Attributes, name: str, choices: tuple[str, ...], default: str) -> str:
    choice = attributes.get(name, "").strip() or default
    if choice != default and choice not in choices:
        raise ValueError(f'The value {name}="{choice[:40]}" is not known', f"Write one of {', '.join(choices)}")
    return choice


@lru_cache(maxsize=128)
def _marks(fix: str, adj: str) -> tuple[Mark, Mark]:
    """Of the plane position and of the height. `fix` comes before `adj`."""
    fix, adj = _choice({"fix": fix}, "fix", MARKS, "").lower(), _choice({"adj": adj}, "adj", MARKS, "")

    def mark(axis: str) -> Mark:
        if axis in fix:
            return Mark.FIXED
        return Mark.ADJUSTED if axis in adj else Mark.DATUM if axis.upper() in adj else Mark.NONE

    return mark("x"), mark("z")


def _sexagesimal(text: str) -> float:
    try:
        angle = parse_dms(text) if _DMS.fullmatch(text) else None
    except ValueError:
        angle = None
    if angle is None:
        raise ValueError(
            f'The value val="{text[:40]}" is not an angle', "Write gon as 63.9347, or degrees as 57-32-28.4"
        )
    return angle


class Reader:
    """Reads one file. Its sections come in any order, so they are collected first and settled at the end."""

    def __init__(self, draft: Draft) -> None:
        self.draft, self.contents = draft, Contents(draft)
        self.numbers: dict[str, int] = {}
        """Of each id as it was spelt."""
        self.axes: list[tuple[int, float]] = []
        """For the file's x, y and z: our axis, and its sign."""
        self.observed_points = False
        self.station, self.set, self.instrument_height = "", -1, 0.0
        self.group_row = self.group_problems = 0
        self.matrix: tuple[int, int, int] | None = None
        """The line, dimension and band of the open covariance matrix."""

    def read(self, data: bytes) -> None:
        openers: dict[str, Opener] = {
            "network": self._network,
            "parameters": self._parameters,
            "points-observations": self._defaults,
            "point": self._point,
            "vec": self._vector,
            "cov-mat": self._open_matrix,
        }
        openers |= {tag: partial(self._group, tag) for tag in _GROUPS}
        for tag, kind in KIND_OF_TAG.items():
            openers[tag] = partial(self._observation, int(kind), kind.dimension == "angle")
        closers = {"cov-mat": self._close_matrix, "coordinates": self._close_coordinates}
        Stream(self.draft, openers, closers).parse(data)
        self.contents.fill()

    def _network(self, attributes: Attributes, _line: int) -> None:
        if self.axes:
            raise ValueError("The file holds a second <network>", "Keep one network in a file")
        self.axes = [COMPASS["n"], COMPASS["e"], (HEIGHT, 1.0)]
        self.axes[:2] = [COMPASS[letter] for letter in _choice(attributes, "axes-xy", AXES, "ne")]
        rotation = _choice(attributes, "angles", ("left-handed", "right-handed"), "left-handed")
        self.contents.sense = 1 if rotation == "left-handed" else -1

    def _parameters(self, attributes: Attributes, line: int) -> None:
        contents = self.contents
        contents.reference_sigma = _optional(attributes, "sigma-apr", contents.reference_sigma)
        if contents.reference_sigma <= 0:
            raise ValueError(
                "The value of sigma-apr is not positive", "Write the reference standard deviation, or remove it"
            )
        if "sigma-act" in attributes:
            self.draft.a_priori = _choice(attributes, "sigma-act", ("apriori", "aposteriori"), "") == "apriori"
        if "360" in (_choice(attributes, name, ("400", "360"), "") for name in ("angular", "angles")):
            self.draft.angle_unit = self.draft.angle_unit or "dms"
        if "latitude" in attributes or "ellipsoid" in attributes:
            contents.ellipsoid_line = line

    def _defaults(self, attributes: Attributes, _line: int) -> None:
        angles = {kind: _optional(attributes, name) for name, kind in DEFAULT_SIGMAS.items()}
        given = [_number(word, "distance-stdev") for word in attributes.get("distance-stdev", "").split()]
        if len(given) > 3 or any(number < 0 for number in [*given, *angles.values()]):
            remedy = 'Write positive numbers; distance-stdev="a b c" is a + b·D^c mm, with D in km'
            raise ValueError("A default standard deviation is negative or has too many parts", remedy)
        constant, factor, power = [*given, *(math.nan, 0.0, 1.0)[len(given) :]]
        self.contents.defaults.append(Defaults(self.contents.count(), angles, constant, factor, power))

    def _group(self, tag: str, attributes: Attributes, _line: int) -> None:
        self.observed_points = tag == "coordinates"
        self.station, self.set = attributes.get("from", ""), -1
        self.group_row, self.group_problems = self.contents.count(), len(self.draft.problems)
        self.instrument_height = _optional(attributes, "from_dh", 0.0)

    def _close_coordinates(self, _text: str) -> None:
        self.observed_points = False

    def _point_number(self, spelt: str, line: int) -> int:
        number = self.numbers.get(spelt)
        if number is None:
            name = spelt if spelt.isalnum() else _BLANKS.sub(" ", spelt).strip(" ")
            if not name:
                raise ValueError("A point has no id", "Give it one; a station is named by the attribute 'from'")
            number = self.numbers[spelt] = self.draft.number(name, line)
        return number

    def _point(self, attributes: Attributes, line: int) -> None:
        point = self._point_number(attributes["id"], line)
        xyz = [math.nan] * 3
        for name, (axis, sign) in zip("xyz", self.axes, strict=True):
            if text := attributes.get(name):
                xyz[axis] = sign * _number(text, name) + 0.0
                if self.observed_points:
                    self._component(COORDINATES[axis], line, point, -1, xyz[axis], sign)
        if math.isnan(xyz[0]) != math.isnan(xyz[1]):
            raise ValueError(f"The point '{attributes['id']}' has only one of x and y", "Give both or neither")
        before = self.contents.marks.get(point, UNMARKED)
        plane, height = _marks(attributes.get("fix", ""), attributes.get("adj", ""))
        marks = self.contents.marks[point] = (plane or before[0], height or before[1])
        if self.observed_points:
            # An observation of a fixed point is no second place for it.
            xyz = [math.nan if before[axis // 2] == Mark.FIXED else xyz[axis] for axis in range(3)]
        self.contents.places.append((point, line, xyz[0], xyz[1], xyz[2], *marks))

    def _observation(self, kind: int, angular: bool, attributes: Attributes, line: int) -> None:
        """The hot path: every step here is paid for by each observation."""
        get, numbers, contents = attributes.get, self.numbers, self.contents
        text = attributes["val"]
        if not angular:
            value, unit = _number(text, "val"), MM
        elif text.count("-") < 2 or "e" in text:
            value, unit = _number(text, "val") * GON, CC
        else:
            value, unit = _sexagesimal(text), ARCSECOND
        name = get("from") or self.station
        station = numbers[name] if name in numbers else self._point_number(name, line)
        back = self._point_number(attributes["bs"], line) if kind == _ANGLE else -1
        name = attributes["fs" if kind == _ANGLE else "to"]
        target = numbers[name] if name in numbers else self._point_number(name, line)
        if kind == _DIRECTION:
            if "from" in attributes and not (self.station and self._point_number(self.station, line) == station):
                raise ValueError("A direction names a station of its own", 'Name the station in <obs from="…">')
            if self.set < 0:
                self.set = self.draft.new_set()
        sigma = _number(text, "stdev") if (text := get("stdev", "")) else math.nan
        if self.instrument_height or "from_dh" in attributes or "to_dh" in attributes:
            heights = _optional(attributes, "from_dh", self.instrument_height), _optional(attributes, "to_dh", 0.0)
            contents.heights[contents.count()] = heights
        if kind == _LEVELLED and get("dist"):
            if (length := _number(attributes["dist"], "dist")) < 0:
                raise ValueError("The length of a levelled line is negative", "Write it in km")
            contents.lengths[contents.count()] = 1000 * length or math.nan
        if "extern" in attributes and attributes["extern"].startswith(FIXED):
            sigma = _number(attributes["extern"].removeprefix(FIXED), "extern")
            contents.fixed.append(contents.count())
        contents.cells.fromlist([kind, line, station, back, target, value, sigma, unit, self.set])

    def _vector(self, attributes: Attributes, line: int) -> None:
        station, target = (self._point_number(attributes[end], line) for end in ("from", "to"))
        for name, (axis, sign) in zip(("dx", "dy", "dz"), self.axes, strict=True):
            value = sign * _number(attributes[name], name)
            self._component(VECTORS[axis], line, station, target, value, sign)
        if _optional(attributes, "from_dh", 0.0) != _optional(attributes, "to_dh", 0.0):
            self.contents.antenna_lines.append(line)

    def _component(self, kind: int, line: int, station: int, target: int, value: float, sign: float) -> None:
        # The sign goes with the unit, so that the covariances turn with the axes.
        self.contents.cells.fromlist([kind, line, station, -1, target, value, math.nan, sign * MM, -1])

    def _open_matrix(self, attributes: Attributes, line: int) -> None:
        size, band = (_number(attributes[name], name) for name in ("dim", "band"))
        if len(self.draft.problems) > self.group_problems:
            return  # An observation of this group was refused, so the count says nothing.
        count = self.contents.count() - self.group_row
        if size != count or not count:
            raise ValueError(f"<cov-mat> has dim={size:g} but follows {count} observed values", "Make the two agree")
        if not (0 <= band < size and band.is_integer()):
            raise ValueError(f"<cov-mat> has band={band:g}", f"Write a whole number from 0 to {count - 1}")
        self.matrix = (line, count, int(band))

    def _close_matrix(self, text: str) -> None:
        if self.matrix is None:
            return
        (line, size, band), self.matrix = self.matrix, None
        try:
            numbers = np.array([_number(word, "cov-mat") for word in text.split()])
            self.contents.matrices.append((line, self.group_row, *blocks(numbers, size, band)))
        except ValueError as error:
            self.draft.problem(line, *error.args)
        self.group_row = self.contents.count()
