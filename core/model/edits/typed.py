"""Edits from what the user does and types. Bare numbers are in the units on screen."""

import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np

from ...arrays import Floats, Ints
from ...errors import listing
from ...units import Accuracy, Dimension, parse_accuracy, parse_number, parse_value
from ..axes import HEIGHT
from ..kinds import KINDS, Kind
from ..network import Network
from .base import Edit, Rows, point_numbers, refuse, row_array
from .booking import RenamePoint, SetHeight, SetStation, SetTarget
from .observations import AddObservation, FixObservations, SetValues, UseObservations
from .points import AddPoint, FixPoints, FreePoints, MovePoint, Position, position_of
from .weights import ScaleSigmas, SetSigmas

WEIGHT_HINT = "a sigma (3, 5cc, 2mm+2ppm), or a factor for it (x2, /2)"
POINT_HINT = "ID [EAST NORTH] [HEIGHT] [fixed]"
OBSERVATION_HINT = "KIND FROM TO VALUE [SIGMA], or angle AT BACK TO VALUE [SIGMA]"

_FACTOR = re.compile(r"(?:[σs]\s*)?(?P<sign>[x×*/])\s*(?P<after>.+)|(?P<before>.+?)\s*[x×*]", re.IGNORECASE)
_SHORT_KINDS = {"dist": "distance", "dir": "direction", "hz": "direction", "dh": "height_difference"}


def toggle_fixed(network: Network, rows: Rows) -> Edit:
    """Fix the rows, or free them if all are fixed."""
    return FixObservations(rows, not network.observations.fixed[row_array(network, rows)].all())


def toggle_used(network: Network, rows: Rows) -> Edit:
    """Exclude the rows, or include them if all are excluded."""
    return UseObservations(rows, not network.observations.used[row_array(network, rows)].any())


def reweight(network: Network, rows: Rows, text: str) -> Edit:
    """A sigma or a factor for it. A sigma of 0 fixes the rows; any other frees them if all are fixed."""
    rows = row_array(network, rows)
    with _explaining(f"Type {WEIGHT_HINT}"):
        if match := _FACTOR.fullmatch(text.strip()):
            factor = parse_number(match["after"] or match["before"])
            if factor <= 0:
                raise ValueError("the factor must be above 0")
            return ScaleSigmas(rows, 1 / factor if match["sign"] == "/" else factor)
        accuracy = _accuracy(network, text, _dimension(network, rows, "Select one sort, or type a factor such as x2"))
    if accuracy == Accuracy(0.0):
        return FixObservations(rows)
    return SetSigmas(rows, accuracy.constant, accuracy.proportional, bool(network.observations.fixed[rows].all()))


def set_value(network: Network, rows: Rows, text: str) -> Edit:
    rows = row_array(network, rows)
    value = _value(network, text, _dimension(network, rows, "Select one sort"))
    return SetValues(rows, np.full(len(rows), value))


def set_height(network: Network, rows: Rows, of: Literal["instrument", "target"], text: str) -> Edit:
    return SetHeight(rows, of, _value(network, text, "length"))


def set_point(rows: Rows, end: Literal["station", "target", "back"], text: str) -> Edit:
    """Correct the id at one end of some observations."""
    return SetStation(rows, text.strip()) if end == "station" else SetTarget(rows, text.strip(), end)


def rename_point(network: Network, point: int, text: str) -> Edit:
    return RenamePoint(network.points.ids[point], text.strip())


def toggle_points(network: Network, points: Rows, adjusted: Floats | None = None) -> Edit:
    """Fix the points, or free them if all are fixed. Where a coordinate was not given, the adjusted one is fixed."""
    numbers: Ints = np.asarray(points, np.int64)
    ids = tuple(network.names(numbers))
    if network.points.fixed[numbers].any(axis=1).all():
        return FreePoints(ids)
    xyz = network.points.xyz[numbers]
    if adjusted is not None and len(adjusted) == len(network.points):
        xyz = np.where(np.isnan(xyz), adjusted[numbers], xyz)
    return FixPoints(ids, tuple(map(position_of, xyz)))


def move_point(network: Network, point: int, text: str) -> Edit:
    """From `east north`, `east north height` or `height`."""
    hint = "Type EAST NORTH [HEIGHT], or a height alone"
    if not (words := _words(text, hint)):
        refuse("nothing was typed", hint)
    return MovePoint(network.points.ids[point], _position(network, words, hint))


def add_point(network: Network, text: str) -> Edit:
    hint = f"Type {POINT_HINT}"
    if not (words := _words(text, hint)):
        refuse("nothing was typed", hint)
    fixed = len(words) > 1 and words[-1].lower() in ("fixed", "fix")
    return AddPoint(words[0], _position(network, words[1 : len(words) - fixed], hint), fixed)


def add_observation(network: Network, text: str) -> Edit:
    """With no sigma typed, it takes the median of its kind. `hi=` and `ht=` give instrument and target heights.

    In a design the value may be left out, or be `?` before a sigma.
    """
    hint = f"Type {OBSERVATION_HINT}"
    words = _words(text, hint)
    heights = {word[:2].lower(): word[3:] for word in words if word[:3].lower() in ("hi=", "ht=")}
    words = [word for word in words if word[:3].lower() not in ("hi=", "ht=")]
    if not words:
        refuse("nothing was typed", hint)
    kind = _kind(words[0])
    count = kind.ends
    ids, numbers = tuple(words[1 : count + 1]), _with_units(words[count + 1 :])
    planned = network.is_design and numbers[:1] in ([], ["?"])
    if len(numbers) not in (int(not planned), 1, 2):
        refuse(f"a value and perhaps a sigma must follow the {count} points of the {kind.words}", hint)
    point_numbers(network, ids)
    value = _expected(network, kind, ids) if planned else _value(network, numbers[0], kind.dimension)
    alike = network.observations.sigma[network.observations.of(kind)]
    if len(numbers) == 2:
        with _explaining(hint):
            accuracy = _accuracy(network, numbers[1], kind.dimension)
            if accuracy.proportional and not kind.is_distance:
                raise ValueError("only a distance can have a sigma in ppm here")
        sigma = float(accuracy.at(np.array(value)))
    elif len(alike):
        sigma = float(np.median(alike))
    else:
        refuse(f"the network has no other {kind.words} to take a sigma from", "Type one after the value")
    instrument, target = (_value(network, heights.get(name, "0"), "length") for name in ("hi", "ht"))
    return AddObservation(kind.label, ids, value, sigma, instrument, target, planned)


def _expected(network: Network, kind: Kind, ids: tuple[str, ...]) -> float:
    """The value of a planned observation, from the rough coordinates."""
    from ..expected import expected_values

    observations = AddObservation(kind.label, ids, 1.0, 1.0).apply(network).observations
    last = np.arange(len(observations)) == len(network.observations)
    (value,) = expected_values(observations, last, network.points.xyz, network.frame).tolist()
    if value != value:
        refuse(f"one of {listing(ids)} has no rough coordinates to plan with", "Give it an east and a north first")
    return float(value)


@contextmanager
def _explaining(remedy: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        refuse(str(error), remedy)


def _dimension(network: Network, rows: Ints, remedy: str) -> Dimension:
    angular = network.observations.angular[rows]
    if angular.any() != angular.all():
        refuse("both angles and lengths are selected", remedy)
    return "angle" if angular[0] else "length"


def _value(network: Network, text: str, dimension: Dimension) -> float:
    unit = network.display.unit(dimension)
    with _explaining(
        "Type 12-30-15, or a number with its unit" if unit == "dms" else f"Type a number in {unit}, or with its unit"
    ):
        return parse_value(text, dimension, unit)


def _accuracy(network: Network, text: str, dimension: Dimension) -> Accuracy:
    return parse_accuracy(text.strip().lstrip("±"), dimension, network.display.small_unit(dimension))


def _words(text: str, remedy: str) -> list[str]:
    """Split at blanks. Double quotes hold an id together; inside a word they are arc seconds."""
    lexer = shlex.shlex(text, posix=False)
    lexer.whitespace_split, lexer.commenters, lexer.quotes = True, "", '"'
    with _explaining(remedy):
        return [word[1:-1] if word.startswith('"') else word for word in lexer]


def _with_units(words: list[str]) -> list[str]:
    """Join each number with the unit and the `+ 2 ppm` that follow it."""
    joined: list[str] = []
    for word in words:
        if joined and (joined[-1].endswith("+") or re.fullmatch(r"\+|\+.*ppm|[a-zA-Z].*", word)):
            joined[-1] += word
        else:
            joined.append(word)
    return joined


def _position(network: Network, words: list[str], remedy: str) -> Position:
    numbers = _with_units([word.rstrip(",;") for word in words])
    if len(numbers) > 3:
        refuse("a point has three coordinates at most", remedy)
    values = [_value(network, text, "length") for text in numbers]
    xyz = np.full(3, np.nan)
    first = HEIGHT if len(values) == 1 else 0
    xyz[first : first + len(values)] = values
    return position_of(xyz)


def _kind(word: str) -> Kind:
    word = word.lower().replace("-", "_")
    kinds = [kind for kind in KINDS if kind.label.startswith(_SHORT_KINDS.get(word, word))]
    if len(kinds) != 1:
        choices = listing((kind.label for kind in kinds or KINDS), len(KINDS))
        refuse(f"'{word}' names no one kind of observation", f"Choose from {choices}")
    return kinds[0]
