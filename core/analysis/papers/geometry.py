"""Rinner's geometry with distances (1950): areas, the arc section, and the line between any two points.

Points are given by their ids, and the answers are pint quantities. Sigmas of measured sides are the stated ones;
those of adjusted values are scaled like the ellipses.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from ...arrays import Floats, Ints
from ...display import plain
from ...errors import AdjustmentError, InputError, Problem, listing
from ...methods.result import Result
from ...model import HEIGHT
from ...units import quantity
from .sides import adjusted_length, cross, measured_side, placed_points

if TYPE_CHECKING:
    import pint

Quantity: TypeAlias = "pint.Quantity[Any]"

_WEAK = 0.5
"""Arcs whose angle has a smaller sine give more than twice the point error of a right angle."""
_FLAT = 1e-9
"""Sides that miss lying in one line by less than this part do so by rounding."""
_DATUM_FREE = 1e-7
"""A value that the open motions of the datum change by less than this part does not depend on them."""


@dataclass(frozen=True)
class Line:
    """From the first point to the second, in the grid of the coordinates. The bearing runs clockwise from north."""

    points: tuple[str, ...]
    distance: Quantity
    sigma_distance: Quantity
    bearing: Quantity
    sigma_bearing: Quantity
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class PolygonArea:
    """From the adjusted coordinates and their full covariance."""

    points: tuple[str, ...]
    area: Quantity
    sigma: Quantity
    perimeter: Quantity
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class TriangleArea:
    """Heron's area F with dF = Σ nᵢ dsᵢ (equations 1 to 4). In the arrays, side i lies opposite point i."""

    points: tuple[str, ...]
    measured: bool
    """Whether all sides were measured or are known. If not, the adjusted sides and their covariance stand in."""
    sides: Quantity
    sigma_sides: Quantity
    coefficients: Quantity
    """nᵢ = R cos αᵢ, the distance of the circumcentre from side i."""
    circumradius: Quantity
    area: Quantity
    sigma: Quantity
    """m_F."""
    side_changes: Quantity
    """dsᵢ: adjusted minus `sides`."""
    area_change: Quantity
    """dF for those changes."""
    adjusted: PolygonArea


@dataclass(frozen=True)
class ArcSection:
    """The first point, cut by arcs round the other two, which count as free of error (equation 5)."""

    points: tuple[str, ...]
    radii: Quantity
    sigma_radii: Quantity
    angle: Quantity
    point_error: Quantity
    """M = μ√2 / sin α, where μ is the quadratic mean of `sigma_radii`."""
    weak: bool
    warnings: tuple[str, ...]


def line_between(result: Result, start: str, end: str) -> Line:
    """The adjusted distance and bearing between any two points, measured or not, with their sigmas."""
    points = placed_points(result, (start, end))
    east, north = np.diff(result.xyz[points, :HEIGHT], axis=0)[0]
    if not (distance := math.hypot(east, north)):
        raise InputError(Problem(f"{plain(start)} and {plain(end)} lie at one place", "Choose other points"))
    along, across = np.array([east, north]) / distance, np.array([north, -east]) / distance**2
    sigma_distance, open_distance = _propagate(result, points, np.array([-along, along]), "distance")
    sigma_bearing, open_bearing = _propagate(result, points, np.array([-across, across]), "bearing")
    return Line(
        points=(start, end),
        distance=quantity(distance, "m"),
        sigma_distance=quantity(sigma_distance, "m"),
        bearing=quantity(math.atan2(east, north) % math.tau, "rad"),
        sigma_bearing=quantity(sigma_bearing, "rad"),
        warnings=open_distance + open_bearing,
    )


def polygon_area(result: Result, *corners: str) -> PolygonArea:
    """The area within adjusted points, given in order round the polygon, and its sigma."""
    corners = corners[:-1] if len(corners) > 3 and corners[0] == corners[-1] else corners
    if len(corners) < 3:
        raise InputError(Problem("An area needs at least three points", "Name its corners in order"))
    points = placed_points(result, corners)
    xy = result.xyz[points, :HEIGHT] - result.xyz[points[0], :HEIGHT]
    _refuse_crossing(xy, corners)
    ahead, behind = np.roll(xy, -1, axis=0), np.roll(xy, 1, axis=0)
    sigma, warnings = _propagate(result, points, (ahead - behind)[:, ::-1] * (0.5, -0.5), "area")
    area, perimeter = abs(float(cross(xy, ahead).sum())) / 2, float(np.hypot(*(ahead - xy).T).sum())
    return PolygonArea(corners, quantity(area, "m**2"), quantity(sigma, "m**2"), quantity(perimeter, "m"), warnings)


def triangle_area(result: Result, a: str, b: str, c: str) -> TriangleArea:
    """The area of any triangle from its sides, and how their errors go into it."""
    points = placed_points(result, (a, b, c))
    pairs = points[[[1, 2], [0, 2], [0, 1]]]
    after = np.array([adjusted_length(result, *pair) for pair in pairs])
    found = [side for pair in pairs if (side := measured_side(result, *pair))]
    sides = np.array([side.length for side in found]) if len(found) == 3 else after
    half = sides.sum() / 2
    if (half - sides).min() <= _FLAT * half:
        raise InputError(Problem(f"The sides of {plain(listing((a, b, c)))} enclose no area", "Choose other points"))
    area = math.sqrt(half * (half - sides).prod())
    radius = float(sides.prod()) / (4 * area)
    coefficients = radius * sides * (sides @ sides - 2 * sides**2) / (2 * sides.prod())
    adjusted, scale = polygon_area(result, a, b, c), result.network.frame.scale
    if len(found) == 3:
        sigmas = np.array([side.sigma for side in found])
        sigma = float(np.linalg.norm(coefficients * sigmas))
    else:
        lines = (line_between(result, *ends) for ends in ((b, c), (a, c), (a, b)))
        sigmas = np.array([line.sigma_distance.magnitude for line in lines]) / scale
        sigma = adjusted.sigma.magnitude / scale**2
    return TriangleArea(
        points=(a, b, c),
        measured=len(found) == 3,
        sides=quantity(sides, "m"),
        sigma_sides=quantity(sigmas, "m"),
        coefficients=quantity(coefficients, "m"),
        circumradius=quantity(radius, "m"),
        area=quantity(area, "m**2"),
        sigma=quantity(sigma, "m**2"),
        side_changes=quantity(after - sides, "m"),
        area_change=quantity(float(coefficients @ (after - sides)), "m**2"),
        adjusted=adjusted,
    )


def arc_section(result: Result, point: str, first: str, second: str) -> ArcSection:
    """How well the distances from `first` and `second` alone would fix `point`."""
    points = placed_points(result, (point, first, second))
    pairs = points[[[0, 1], [0, 2], [1, 2]]]
    found = [measured_side(result, *pair) for pair in pairs]
    lengths = [side.length for side in found if side]
    one, other, base = lengths if len(lengths) == 3 else (adjusted_length(result, *pair) for pair in pairs)
    cosine = (one**2 + other**2 - base**2) / (2 * one * other) if one and other else 1.0
    if abs(cosine) >= 1 - _FLAT**2:
        cause = f"The arcs round {plain(first)} and {plain(second)} do not cross at {plain(point)}"
        raise InputError(Problem(cause, "Choose two points that are not in line with it"))

    observations, warnings, sigmas = result.network.observations, [], []
    for side, centre in zip(found, (first, second), strict=False):
        if side and side.rows:
            sigmas.append(side.sigma)
            continue
        if not len(usual := observations.sigma[observations.is_distance]):
            raise InputError(Problem("The network has no distance to take the arcs' sigma from", "Add a distance"))
        sigmas.append(float(np.median(usual)))
        warnings.append(f"{point}-{centre} was not measured, so it has the median sigma of the network's distances.")
    angle = math.acos(cosine)
    if weak := math.sin(angle) < _WEAK:
        warnings.append(
            f"Weak: the arcs cross so flatly that the point error is {1 / math.sin(angle):.1f} times that of a right "
            "angle. Measure from a point more to the side."
        )
    return ArcSection(
        points=(point, first, second),
        radii=quantity(np.array([one, other]), "m"),
        sigma_radii=quantity(np.array(sigmas), "m"),
        angle=quantity(angle, "rad"),
        point_error=quantity(math.hypot(*sigmas) / math.sin(angle), "m"),
        weak=weak,
        warnings=tuple(warnings),
    )


def _propagate(result: Result, points: Ints, gradient: Floats, what: str) -> tuple[float, tuple[str, ...]]:
    """The sigma of a function of east and north of some points, and a warning if the datum decides its value."""
    if result.quality is None:
        raise AdjustmentError("The precision is still being computed. Ask again in a moment.")
    covariance, motions = result.covariance, result.fit.motions
    gradients = np.column_stack([gradient, np.zeros(len(points))])[None]
    sigma = result.quality.scale * math.sqrt(max(covariance.of_functions(points, gradients).item(), 0))
    by_motions = covariance.gradients_by_unknowns(points, gradients).T @ motions
    if (abs(by_motions) > _DATUM_FREE * abs(gradient).sum() * abs(motions).max(axis=0, initial=0)).any():
        return sigma, (f"The observations and the control leave this {what} open: it depends on the chosen datum.",)
    return sigma, ()


def _refuse_crossing(xy: Floats, corners: tuple[str, ...]) -> None:
    """The area of a polygon that crosses itself would be the difference of its loops."""
    span = np.roll(xy, -1, axis=0) - xy
    for side in range(len(xy) - 2):
        start, others = xy[side + 2 :] - xy[side], span[side + 2 :]
        parted = cross(span[side], start) * cross(span[side], start + others) < 0
        parting = cross(others, -start) * cross(others, span[side] - start) < 0
        # The last side meets the first at their common corner.
        for other in np.flatnonzero((parted & parting)[: len(xy) - 3 if side == 0 else None]) + side + 2:
            names = (f"{corners[number]}-{corners[(number + 1) % len(xy)]}" for number in (side, other))
            raise InputError(Problem(f"The sides {plain(listing(names))} cross", "Name the corners in order"))
