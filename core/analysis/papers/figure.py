"""Komel's error figure (1903): the rays to a point as lines that just miss it, and the best point among them.

Places are metres east and north of the adjusted point. A ray is the line `normal · place = offset`.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...display import plain
from ...errors import InputError, Problem
from ...methods.graphic.pointings import pointings_of
from ...methods.result import Result
from ...model import HEIGHT
from ..quality.snooping import RIVAL
from ..quality.statistics import critical_value
from .sides import cross, placed_points

_MOST_RAYS_COMBINED = 12
"""They make 220 triangles, which can still be computed at a keystroke."""
_MOST_TRIANGLES = 6
"""How many are shown. The rest weigh little, and would crowd the page."""
_UNCHECKED = 1e-6
"""A redundancy number that is 0 but for rounding."""
_PARALLEL = 1e-4
"""The sine of the flattest angle at which two rays still make a corner."""


@dataclass(frozen=True)
class Ray:
    """All sights along the line from another point, as one oriented direction."""

    name: str
    rows: tuple[int, ...]
    """The observations that make it; the excluded ones only if there are no others."""
    used: bool
    both_ways: bool
    bearing: float
    """Towards the point of the figure."""
    length: float
    offset: float
    """h: how far the ray passes to the right of the adjusted point."""
    weight: float
    """1/σ² of the oriented direction."""


@dataclass(frozen=True, eq=False)
class ErrorTriangle:
    """Corner i lies opposite the side on ray i."""

    rays: Ints
    corners: Floats
    sides: Floats
    distances: Floats
    """Of the best point from the sides. They go as d²·s/p."""
    best: Floats
    share: float
    """The triangle's weight in the mean of all triangles' best points: its part of the normal determinants."""


@dataclass(frozen=True, eq=False)
class FourRayConstruction:
    """The paper's way for four rays. Its lines through `first` and `second` meet in the best point."""

    shifts: Floats
    """For each ray, the mean distance of its three triangles' best points, by which it is moved."""
    first: Floats
    """The best points of the four triangles."""
    second: Floats
    """Those of the moved rays."""
    meeting: Floats


@dataclass(frozen=True, eq=False)
class ErrorFigure:
    name: str
    origin: Floats
    """East and north of the adjusted point."""
    rays: tuple[Ray, ...]
    """By bearing. The arrays here have one row for each."""
    normal: Floats
    best: Floats | None
    """Where the forces p·h/d² balance; None if the used rays do not cross."""
    miss: Floats
    """How far each ray passes to the right of the best point."""
    test: Floats
    """That distance over its standard deviation, with the other points held; NaN where nothing checks the ray."""
    suspects: tuple[int, ...]
    """The ray that lies far from the others. Several, worst first, where the figure cannot tell which it is."""
    triangle_count: int
    triangles: tuple[ErrorTriangle, ...]
    """Those of most weight, in falling order."""
    construction: FourRayConstruction | None
    others: int
    """How many used observations at the point are no rays."""


def error_figure(result: Result, point: str) -> ErrorFigure:
    """The figure of a point, with the other points and the sets' orientations as the result has them."""
    (number,) = placed_points(result, [point])
    observations = result.network.observations
    at_point = (observations.ends == number).any(axis=1)
    rays = _rays(result, number, at_point & observations.is_horizontal_angle & np.isfinite(result.discrepancy))
    if not rays:
        remedy = "An error figure is made of directions, angles or azimuths"
        raise InputError(Problem(f"No ray leads to {plain(point)}", remedy))
    bearing, offset = np.array([(ray.bearing, ray.offset) for ray in rays]).T
    normal = np.column_stack([np.cos(bearing), -np.sin(bearing)])
    stiffness = np.array([ray.used * ray.weight / ray.length**2 for ray in rays])
    used = np.flatnonzero(stiffness)

    best, miss, test = None, offset, np.full(len(rays), np.nan)
    normals = normal.T @ (stiffness[:, None] * normal)
    triangles: list[ErrorTriangle] = []
    if np.linalg.det(normals) > (_PARALLEL * np.trace(normals) / 2) ** 2:
        best = np.linalg.solve(normals, normal.T @ (stiffness * offset))
        miss = offset - normal @ best
        redundancy = 1 - stiffness * np.sum(normal * np.linalg.solve(normals, normal.T).T, axis=1)
        checked = (stiffness > 0) & (redundancy > _UNCHECKED)
        test[checked] = miss[checked] * np.sqrt(stiffness[checked] / redundancy[checked])
        triangles = _triangles(used, normal, offset, stiffness, float(np.linalg.det(normals)))
    four = len(used) == len(triangles) == 4
    return ErrorFigure(
        name=point,
        origin=result.xyz[number, :HEIGHT],
        rays=rays,
        normal=normal,
        best=best,
        miss=miss,
        test=test,
        suspects=_suspects(result, rays, test),
        triangle_count=math.comb(len(used), 3),
        triangles=tuple(triangles),
        construction=_construction(triangles, normal, offset, stiffness) if four else None,
        others=int((at_point & result.used & ~observations.is_horizontal_angle).sum()),
    )


def _rays(result: Result, point: int, rows: Bools) -> tuple[Ray, ...]:
    if not rows.any():
        return ()
    pointings = pointings_of(result.network.observations, rows)
    inner = pointings.station == point
    # An angle at the point shares its residual between its arms. One elsewhere is oriented on its other arm.
    angle = result.network.observations.back[pointings.row] >= 0
    residual = pointings.sign * result.discrepancy[pointings.row] / np.where(angle & inner, 2, 1)
    weight = pointings.weight / np.where(angle & ~inner, 2, 1)
    far = np.where(inner, pointings.target, pointings.station)
    own = np.flatnonzero(inner | (pointings.target == point))
    own = own[np.argsort(far[own], kind="stable")]

    rays = []
    for sights in np.split(own, np.flatnonzero(np.diff(far[own])) + 1):
        used = result.used[pointings.row[sights]]
        sights = sights[used] if used.any() else sights
        east, north = result.xyz[point, :HEIGHT] - result.xyz[far[sights[0]], :HEIGHT]
        turn, length = -float(weight[sights] @ residual[sights] / weight[sights].sum()), math.hypot(east, north)
        ray = Ray(
            name=result.network.points.ids[far[sights[0]]],
            rows=tuple(sorted(pointings.row[sights].tolist())),
            used=bool(used.any()),
            both_ways=bool(inner[sights].any() and not inner[sights].all()),
            bearing=(math.atan2(east, north) + turn) % math.tau,
            length=length,
            offset=length * math.sin(turn),
            weight=float(weight[sights].sum()),
        )
        rays.append(ray)
    return tuple(sorted(rays, key=lambda ray: ray.bearing))


def _triangles(
    used: Ints, normal: Floats, offset: Floats, stiffness: Floats, determinant: float
) -> list[ErrorTriangle]:
    """The triangles of most weight. Of many rays, only that of most weight in each sector of bearings is combined."""
    whole = determinant * (len(used) - 2)
    if len(used) > _MOST_RAYS_COMBINED:
        around = used[np.argsort(np.arctan2(*normal[used].T) % np.pi)]
        used = np.sort([sector[stiffness[sector].argmax()] for sector in np.array_split(around, _MOST_RAYS_COMBINED)])
    triangles = []
    for rays in map(np.array, combinations(used, 3)):
        sines = _sines(normal[rays])
        if abs(sines).min() < _PARALLEL:
            continue
        corners, best = _resolve(normal[rays], offset[rays], stiffness[rays])
        sides = np.hypot(*(np.roll(corners, 1, axis=0) - np.roll(corners, 2, axis=0)).T)
        share = float(stiffness[rays].prod() * np.sum(sines**2 / stiffness[rays]) / whole)
        triangles.append(ErrorTriangle(rays, corners, sides, abs(offset[rays] - normal[rays] @ best), best, share))
    return sorted(triangles, key=lambda triangle: -triangle.share)[:_MOST_TRIANGLES]


def _sines(normal: Floats) -> Floats:
    """Of a triangle's angles, each opposite its ray."""
    return cross(np.roll(normal, 1, axis=0), np.roll(normal, 2, axis=0))


def _resolve(normal: Floats, offset: Floats, stiffness: Floats) -> tuple[Floats, Floats]:
    """The corners of three rays, and their best point by Jordan's ratio.

    Its distance from the side s goes as d²·s/p, so the opposite corner weighs d²·s²/p. The sides go as the sines of
    the angles, which remain when the triangle shrinks to a point.
    """
    pairs = [[1, 2], [2, 0], [0, 1]]
    corners = np.linalg.solve(normal[pairs], offset[pairs][..., None])[..., 0].astype(np.float64)
    return corners, np.average(corners, axis=0, weights=_sines(normal) ** 2 / stiffness)


def _construction(
    triangles: list[ErrorTriangle], normal: Floats, offset: Floats, stiffness: Floats
) -> FourRayConstruction:
    shifts = np.zeros(len(offset))
    for triangle in triangles:
        shifts[triangle.rays] += (normal[triangle.rays] @ triangle.best - offset[triangle.rays]) / 3
    first = np.array([triangle.best for triangle in triangles])
    second = np.array([_resolve(normal[t.rays], (offset + shifts)[t.rays], stiffness[t.rays])[1] for t in triangles])
    across, centre = (second - first)[:, ::-1] * (1, -1), first.mean(axis=0)
    meeting = centre + np.linalg.lstsq(across, np.sum(across * (first - centre), axis=1))[0]
    return FourRayConstruction(shifts, first, second, meeting)


def _suspects(result: Result, rays: tuple[Ray, ...], test: Floats) -> tuple[int, ...]:
    """The one ray that the whole network blames, or else those whose error would explain the figure."""
    quality = result.quality
    blamed = {row for suspect in quality.suspects for row in (suspect.row, *suspect.twins)} if quality else set()
    flagged = tuple(number for number, ray in enumerate(rays) if ray.used and blamed.intersection(ray.rows))
    if len(flagged) == 1:
        return flagged
    squares = np.nan_to_num(test) ** 2
    if squares.max() <= (quality.critical if quality else critical_value(int(result.used.sum()))) ** 2:
        return ()
    worst_first = np.argsort(-squares, kind="stable")
    return tuple(worst_first[squares[worst_first] > squares.max() - RIVAL].tolist())
