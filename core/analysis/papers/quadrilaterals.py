"""The condition of Rinner's braced quadrilateral (1950), equation 7.

With the corners A, B, C, D in order: s1 = AC, s2 = AB, s3 = BC, s4 = CD, s5 = AD and s6 = BD.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...arrays import Ints
from ...display import plain
from ...errors import InputError, Problem, listing
from ...methods.result import Result
from ...model import HEIGHT
from ...units import quantity
from .geometry import Quantity
from .sides import adjusted_length, cross, measured_side, placed_points

SIDES = ((0, 2), (0, 1), (1, 2), (2, 3), (0, 3), (1, 3))
"""The corners of s1 to s6."""


@dataclass(frozen=True)
class Quadrilateral:
    """Σ aᵢ vᵢ + w = 0 at the measured values. The arrays run from s1 to s6."""

    points: tuple[str, ...]
    """A, B, C, D. BD is the shorter diagonal or, where one point lies within the others, the shortest line to it."""
    sides: Quantity
    area_ratios: Quantity
    """f2 = F25/F21 and f5 = F52/F51: the triangle ABD over ABC, and over ACD."""
    coefficients: Quantity
    computed: Quantity
    """s6 from the other five sides (equation 6)."""
    misclosure: Quantity
    """s6 measured minus computed."""
    residuals: Quantity
    """Adjusted minus measured, in the adjustment of the whole network."""


def quadrilateral(result: Result, a: str, b: str, c: str, d: str) -> Quadrilateral:
    """Equation 7 for four points, in any order, whose six sides are measured or known from fixed points."""
    return quadrilateral_among(result, placed_points(result, (a, b, c, d)), None)


def quadrilateral_among(result: Result, points: Ints, rows: Ints | None) -> Quadrilateral:
    """The same, from the distances in the given rows."""
    corners = _in_order(result, points)
    ids = [result.network.points.ids[corner] for corner in corners]
    found = [measured_side(result, corners[start], corners[end], rows) for start, end in SIDES]
    if missing := [f"{ids[start]}-{ids[end]}" for (start, end), side in zip(SIDES, found, strict=True) if not side]:
        raise InputError(Problem(f"No used distance gives {plain(listing(missing))}", "Equation 7 needs all six sides"))
    s1, s2, s3, s4, s5, s6 = sides = [side.length for side in found if side]
    to_b, to_c, to_d = result.xyz[corners[1:], :HEIGHT] - result.xyz[corners[0], :HEIGHT]
    cosines = _projection(s2, s1, s3) / s2, _projection(s5, s1, s4) / s5
    if max(map(abs, cosines)) >= 1:
        raise InputError(Problem(f"Three of {plain(listing(ids))} lie in line", "Choose other points"))
    first = math.copysign(math.acos(cosines[0]), float(cross(to_b, to_c)))
    second = math.copysign(math.acos(cosines[1]), float(cross(to_c, to_d)))
    computed = math.sqrt(s2**2 + s5**2 - 2 * s2 * s5 * math.cos(first + second))
    f2 = s5 * math.sin(first + second) / (s1 * math.sin(first))
    f5 = s2 * math.sin(first + second) / (s1 * math.sin(second))
    numerators = [
        f2 * _projection(s3, s1, s2) + f5 * _projection(s4, s1, s5),
        f2 * _projection(s3, s2, s1) - _projection(computed, s2, s5),
        -f2 * s3,
        -f5 * s4,
        f5 * _projection(s4, s5, s1) - _projection(computed, s5, s2),
        computed,
    ]
    after = np.array([adjusted_length(result, corners[start], corners[end]) for start, end in SIDES])
    return Quadrilateral(
        points=tuple(ids),
        sides=quantity(np.array(sides), "m"),
        area_ratios=quantity(np.array([f2, f5]), "dimensionless"),
        coefficients=quantity(np.array(numerators) / computed, "dimensionless"),
        computed=quantity(computed, "m"),
        misclosure=quantity(s6 - computed, "m"),
        residuals=quantity(after - sides, "m"),
    )


def _projection(side: float, onto: float, third: float) -> float:
    """The paper's sᵢₖ: the projection of one side of a triangle onto another."""
    return (side**2 + onto**2 - third**2) / (2 * onto)


def _in_order(result: Result, points: Ints) -> list[int]:
    """A, B, C, D. The diagonals of a convex figure are the pair of opposite lines that part each other's ends."""
    xy = result.xyz[:, :HEIGHT]

    def parts(line: tuple[int, ...], ends: tuple[int, ...]) -> bool:
        return bool(cross(xy[line[1]] - xy[line[0]], xy[list(ends)] - xy[line[0]]).prod() < 0)

    def rank(line: tuple[int, ...]) -> tuple[bool, bool, float]:
        return not parts(line, opposite[line]), not parts(opposite[line], line), adjusted_length(result, *line)

    lines = list(combinations(sorted(points.tolist(), key=result.network.points.ids.__getitem__), 2))
    opposite: dict[tuple[int, ...], tuple[int, ...]] = dict(zip(lines, reversed(lines), strict=True))
    b, d = sixth = min(lines, key=rank)
    a, c = opposite[sixth]
    return [a, b, c, d]
