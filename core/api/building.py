"""Surveys from quantities, with no file."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, replace

from ..display import plain
from ..errors import InputError, Problem
from ..fieldbook.draft import Draft
from ..fieldbook.finishing import finished
from ..model import Kind, Source
from ..model.edits.base import kind_named
from ..settings import read_options
from ..unit_names import AngleUnit, LengthUnit
from ..values import Value, accuracy, size
from ..work import Project
from .survey import Survey


@dataclass(frozen=True)
class GivenPoint:
    """Control if `fixed`; else start coordinates. Points with no coordinates need not be given."""

    id: str
    east: Value | None = None
    north: Value | None = None
    height: Value | None = None
    _: KW_ONLY
    fixed: bool = False
    code: str = ""
    """Its feature code or description."""


@dataclass(frozen=True)
class Measurement:
    """One observation. `kind` is as in the JSON result; an observed coordinate has no `target`."""

    kind: str
    station: str
    target: str | None
    value: Value
    sigma: Value
    _: KW_ONLY
    back: str | None = None
    """An angle runs clockwise from here to `target`."""
    set: int | str | None = None
    """Directions from one station with the same `set` share an orientation."""
    fixed: bool = False
    instrument_height: Value | None = None
    target_height: Value | None = None
    length: Value | None = None
    """Of a levelled line."""


def build(
    measurements: Iterable[Measurement],
    points: Iterable[GivenPoint] = (),
    *,
    angle_unit: AngleUnit = "gon",
    length_unit: LengthUnit = "m",
    scale: float | None = None,
    refraction: float | None = None,
    crs: str | None = None,
    geoid: Value | float | None = None,
    project_height: Value | float | None = None,
) -> Survey:
    """A survey that is checked as a file is. In an `InputError`, the line is the place in its list, from 1."""
    given = {"angle_unit": angle_unit, "length_unit": length_unit, "scale": scale, "refraction": refraction}
    draft = Draft(read_options(given | {"crs": crs, "geoid": geoid, "project_height": project_height}))
    draft.begin(Source("points", ""))
    for line, point in enumerate(points, 1):
        with _noting(draft, line):
            xyz = [_length(value) for value in (point.east, point.north, point.height)]
            if point.fixed and all(map(math.isnan, xyz)):
                raise InputError(Problem(f"the fixed point {point.id} has no coordinates", "Give them"))
            draft.point(_id(point.id), line, xyz, [point.fixed and not math.isnan(value) for value in xyz])
            if not isinstance(point.code, str):
                raise InputError(Problem(f"{point.code!r} cannot be a point's code", "Give text"))
            draft.code(draft.number(point.id, line), line, point.code.strip(), own=True)
    draft.begin(Source("measurements", ""))
    sets: dict[tuple[str, int | str | None], int] = {}
    for line, measurement in enumerate(measurements, 1):
        with _noting(draft, line):
            _add(draft, line, measurement, sets)
    network = finished(draft)
    listed, measured = network.points.changed(..., source=-1), network.observations.changed(..., source=-1)
    return Survey(Project(replace(network, points=listed, observations=measured, sources=())))


def _add(draft: Draft, line: int, given: Measurement, sets: dict[tuple[str, int | str | None], int]) -> None:
    kind = kind_named(given.kind)
    value = size(given.value, kind.dimension, "the value")
    if kind.in_set and (given.station, given.set) not in sets:
        sets[given.station, given.set] = draft.new_set()
    draft.observation(
        kind,
        line,
        _id(given.station),
        None if given.target is None else _id(given.target),
        value,
        _sigma(given, kind, value),
        back=None if given.back is None else _id(given.back),
        set=sets[given.station, given.set] if kind.in_set else -1,
        fixed=given.fixed,
        instrument_height=_length(given.instrument_height),
        target_height=_length(given.target_height),
        length=_length(given.length),
    )


def _sigma(given: Measurement, kind: Kind, value: float) -> float:
    """As text it may grow with the length of a distance or of a levelled line: `2mm+2ppm`."""
    if not (isinstance(given.sigma, str) and "ppm" in given.sigma.lower()):
        return size(given.sigma, kind.dimension, "the sigma")
    sigma, length = (
        accuracy(given.sigma, kind.dimension, "the sigma"),
        value if kind.is_distance else _length(given.length),
    )
    if math.isnan(length):
        raise InputError(Problem(f"the {kind.words} has no length for the ppm to refer to", "Give a sigma without ppm"))
    return sigma.constant + sigma.proportional * abs(length)


@contextmanager
def _noting(draft: Draft, line: int) -> Iterator[None]:
    """Note a fault and go on, so that all are reported together."""
    try:
        yield
    except InputError as error:
        for problem in error.problems:
            draft.problem(line, problem.cause, problem.remedy)


def _length(value: Value | None) -> float:
    return math.nan if value is None else size(value, "length", "the length")


def _id(name: object) -> str:
    if not isinstance(name, str) or not name.strip() or plain(name) != name:
        raise InputError(Problem(f"{name!r} cannot be a point's id", "Give text without control characters"))
    return name
