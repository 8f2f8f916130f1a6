"""A result's points, observations and conditions as records of quantities. None marks a value that does not exist."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .. import notices as internal
from ..model.estimates import ESTIMABLE
from ..model.kinds import by_label
from ..units import Dimension
from ..values import Quantity, finite, if_any, with_unit

Row = dict[str, Any]
"""A row of `reports.columns`."""


@dataclass(frozen=True)
class Ellipse:
    """The semi-axes at one sigma and at 95%, and the azimuth of the major one."""

    major: Quantity
    minor: Quantity
    azimuth: Quantity
    major_95: Quantity
    minor_95: Quantity
    circle_95: Quantity | None = None
    """The radius of the circle that holds the point in 95 of 100 cases."""


@dataclass(frozen=True)
class Point:
    id: str
    east: Quantity | None
    north: Quantity | None
    height: Quantity | None
    sigma_east: Quantity | None
    sigma_north: Quantity | None
    sigma_height: Quantity | None
    ellipse: Ellipse | None
    fixed: bool
    unchecked: bool
    """Whether an error could move the point without leaving a residual."""
    code: str | None
    """The feature code or description that it was booked with."""
    side_shot: bool
    """Whether one station alone places the point, and nothing else rests on it."""
    latitude: Quantity | None = None
    """This and the following exist on a map grid, on whose own datum they are."""
    longitude: Quantity | None = None
    ellipsoid_height: Quantity | None = None
    """Of a point without a height, it is the one that its distances were reduced with."""
    geoid_separation: Quantity | None = None
    convergence: Quantity | None = None
    """The geodetic azimuth less the grid bearing."""
    scale_factor: float | None = None
    height_factor: float | None = None
    combined_factor: float | None = None
    """Grid over ground: the product of the two."""


@dataclass(frozen=True)
class Observation:
    number: int
    """From 1, as the edits and the reports count."""
    kind: str
    station: str
    back: str | None
    target: str | None
    value: Quantity
    """None in a design, where it is yet to be measured."""
    sigma: Quantity
    """Exactly 0 where the observation is fixed."""
    residual: Quantity | None
    """Adjusted minus measured."""
    adjusted: Quantity | None
    sigma_adjusted: Quantity | None
    detectable: Quantity | None
    """The smallest error that the test finds four times in five."""
    effect: Quantity | None
    """How far such an error moves the observation's own points."""
    redundancy: float | None
    test: float | None
    flagged: bool
    fixed: bool
    used: bool
    ground_distance: Quantity | None = None
    """Of a distance on a map grid: horizontal, as measured. Times both factors it is `grid_distance`."""
    height_factor: float | None = None
    scale_factor: float | None = None
    grid_distance: Quantity | None = None
    residual_east: Quantity | None = None
    """With the next two, the residual of the whole baseline that this is a component of."""
    residual_north: Quantity | None = None
    residual_up: Quantity | None = None


@dataclass(frozen=True)
class Parameter:
    """An estimate. A measured distance is (1 + scale) times the true one, plus the prism constant."""

    name: str
    value: Quantity
    sigma: Quantity


@dataclass(frozen=True)
class Pair:
    """Two points against a standard."""

    start: str
    end: str
    distance: Quantity | None
    major_95: Quantity | None
    """Of their relative ellipse. None where one of them is not determined."""
    allowed: Quantity
    passed: bool


@dataclass(frozen=True)
class Standard:
    name: str
    passed: bool
    factor: float
    """From one sigma to 95%."""
    pairs: tuple[Pair, ...]
    """Worst first."""


@dataclass(frozen=True)
class Condition:
    """Σ coefficient · residual + misclosure = 0."""

    figure: str
    points: tuple[str, ...]
    misclosure: Quantity
    sigma: Quantity
    coefficients: dict[int, Quantity]
    """By the observation's number."""
    group: int
    correlate: Quantity


@dataclass(frozen=True)
class Misclosure:
    """A condition before any adjustment."""

    figure: str
    points: tuple[str, ...]
    misclosure: Quantity
    sigma: Quantity
    tolerance: Quantity
    over: bool
    length: Quantity | None
    """Of a traverse or a levelling loop."""
    observations: tuple[int, ...]
    """Their numbers."""


@dataclass(frozen=True)
class Notice:
    """Something that the program has to tell. Test its `code`, since its `text` may change."""

    code: str
    level: internal.Level
    """A `warning` asks you to look. A `note` says what was done."""
    text: str
    points: tuple[str, ...]
    observations: tuple[int, ...]
    """Their numbers, from 1, as the edits take them."""


def notices(found: Iterable[internal.Notice]) -> tuple[Notice, ...]:
    return tuple(
        Notice(each.code, each.level, each.text, each.points, tuple(row + 1 for row in each.observations))
        for each in found
    )


def _sizes(row: Row, dimension: Dimension, *names: str) -> dict[str, Any]:
    return {name: if_any(row[name], dimension) for name in names if name in row}


def _factors(row: Row) -> dict[str, Any]:
    return {name: finite(row[name]) for name in ("scale_factor", "height_factor", "combined_factor") if name in row}


def ellipse(row: Row) -> Ellipse | None:
    if finite(row["ellipse_major"]) is None:
        return None
    axes = {name: with_unit(row[f"ellipse_{name}"], "length") for name in ("major", "minor", "major_95", "minor_95")}
    return Ellipse(azimuth=with_unit(row["ellipse_azimuth"], "angle"), **axes, **_sizes(row, "length", "circle_95"))


def point(id: str, row: Row) -> Point:
    sizes = _sizes(row, "length", "east", "north", "height", "sigma_east", "sigma_north", "sigma_height")
    sizes |= _sizes(row, "length", "ellipsoid_height", "geoid_separation") | _sizes(row, "angle", "convergence")
    sizes |= {name: if_any(math.radians(row[name]), "angle") for name in ("latitude", "longitude") if name in row}
    return Point(
        id,
        ellipse=ellipse(row),
        fixed=row["fixed"],
        unchecked=row["unchecked"],
        code=row["code"],
        side_shot=row["side_shot"],
        **sizes,
        **_factors(row),
    )


def observation(number: int, row: Row) -> Observation:
    dimension = by_label()[row["kind"]].dimension
    return Observation(
        number,
        row["kind"],
        row["from"],
        row["back"],
        row["to"],
        **_sizes(row, dimension, "value", "sigma", "residual", "adjusted", "sigma_adjusted", "detectable"),
        effect=if_any(row["effect"], "length"),
        redundancy=finite(row["redundancy"]),
        test=finite(row["test"]),
        flagged=row["flagged"],
        fixed=row["fixed"],
        used=row["used"],
        **_sizes(row, "length", "ground_distance", "grid_distance", "residual_east", "residual_north", "residual_up"),
        **_factors(row),
    )


def parameter(name: str, value: float, sigma: float) -> Parameter:
    return Parameter(name, *(with_unit(size, ESTIMABLE[name].dimension) for size in (value, sigma)))


def pair(row: Row) -> Pair:
    return Pair(
        row["from"], row["to"], **_sizes(row, "length", "distance", "major_95", "allowed"), passed=row["passed"]
    )


def condition(row: Row, dimensions: list[Dimension]) -> Condition:
    """`dimensions` are those of the observations."""
    own = row["dimension"]
    return Condition(
        row["figure"],
        tuple(row["points"]),
        **_sizes(row, own, "misclosure", "sigma"),
        coefficients={index + 1: with_unit(value, own, per=dimensions[index]) for index, value in row["terms"]},
        group=row["group"],
        correlate=with_unit(row["correlate"], "ratio", per=own),
    )


def misclosure(row: Row) -> Misclosure:
    return Misclosure(
        row["figure"],
        tuple(row["points"]),
        **_sizes(row, row["dimension"], "misclosure", "sigma", "tolerance"),
        over=row["over"],
        length=if_any(row["length"], "length"),
        observations=tuple(index + 1 for index, _ in row["terms"]),
    )
