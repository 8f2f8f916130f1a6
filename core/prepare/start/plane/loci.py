"""The lines and circles on which observations put one new point."""

import math
from cmath import phase, rect
from dataclasses import dataclass, field
from typing import NamedTuple

from ....arrays import TURN
from .bundles import middle

_TANGENT = 1e-4
"""The strength of loci that cross at about 1 gon. Least squares would slide far along them."""


class Locus(NamedTuple):
    """One observation between the new point and a placed one."""

    point: int
    place: complex
    value: float
    tolerance: float


@dataclass
class Loci:
    circles: list[Locus] = field(default_factory=list)
    """Lengths from placed points."""
    rays: list[Locus] = field(default_factory=list)
    """Bearings from placed stations."""
    fans: list[list[Locus]] = field(default_factory=list)
    """The new point's own directions to placed points, a list for each bundle that has two or more."""
    given_error: float = 0.0
    """How far the placed points may be off, in metres."""

    @property
    def count(self) -> int:
        return len(self.circles) + len(self.rays) + sum(len(fan) - 1 for fan in self.fans)

    def misfits(self, place: complex) -> list[float]:
        """Computed minus measured at a place, in tolerances: circles, rays, then fans."""
        given_error = self.given_error
        misfits = [(abs(place - at) - length) / (tolerance + given_error) for _, at, length, tolerance in self.circles]
        angles = [(phase(place - ray.place) - ray.value, ray) for ray in self.rays]
        for fan in self.fans:
            orientations = [phase(at - place) - direction for _, at, direction, _ in fan]
            orientation = middle(orientations)
            angles += [(own - orientation, sight) for own, sight in zip(orientations, fan, strict=True)]
        for angle, (_, at, _, tolerance) in angles:
            allowed = tolerance + given_error / (abs(place - at) + given_error) if given_error else tolerance
            misfits.append(math.remainder(angle, TURN) / allowed)
        return misfits

    def polish(self, place: complex, misfits: list[float], most: float) -> tuple[complex, float]:
        """One step of least squares on the misfits under `most`, and how squarely their loci cross.

        That strength is sin²(γ/2) for two equally good loci that cross at the angle γ, so at best ½.
        """
        given_error = self.given_error
        rows = [
            (place - at) / ((abs(place - at) or 1.0) * (tolerance + given_error))
            for _, at, _, tolerance in self.circles
        ]
        rows += [_bearing_gradient(place - at, tolerance, given_error) for _, at, _, tolerance in self.rays]
        pairs = [pair for pair in zip(rows, misfits, strict=False) if abs(pair[1]) < most]
        start = len(rows)
        for fan in self.fans:
            own = [(one, misfit) for one, misfit in zip(fan, misfits[start:], strict=False) if abs(misfit) < most]
            start += len(fan)
            # The bundle's orientation is unknown, and taking off the means eliminates it.
            gradients = [_bearing_gradient(place - at, tolerance, given_error) for (_, at, _, tolerance), _ in own]
            mean, offset = sum(gradients) / len(own), sum(misfit for _, misfit in own) / len(own)
            pairs += [(one - mean, misfit - offset) for one, (_, misfit) in zip(gradients, own, strict=True)]
        # With the gradients g as complex numbers, the normal equations are (Σ|g|²) d + (Σg²) d̄ = −2 Σ g·misfit.
        trace, skew, pull, unit_skew, count = 0.0, 0j, 0j, 0j, 0
        for gradient, misfit in pairs:
            square = gradient * gradient
            if size := abs(square):
                trace, skew, pull = trace + size, skew + square, pull - 2 * gradient * misfit
                unit_skew, count = unit_skew + square / size, count + 1
        strength = (1 - abs(unit_skew) / count) / 2 if count else 0.0
        determinant = trace * trace - abs(skew) ** 2
        if strength < _TANGENT or determinant <= 1e-12 * trace * trace:
            return place, 0.0
        return place + (trace * pull - skew * pull.conjugate()) / determinant, strength


def cost(misfits: list[float]) -> float:
    """Like least squares for small misfits, but one gross misfit weighs less than two."""
    return sum([math.log1p(misfit * misfit) for misfit in misfits])


def cross(one: complex, other: complex) -> float:
    """Positive where `other` points to the right of `one`."""
    return one.real * other.imag - one.imag * other.real


def heading(bearing: float) -> complex:
    return rect(1.0, bearing)


def _bearing_gradient(sight: complex, tolerance: float, given_error: float) -> complex:
    """The gradient of a bearing by the place of either end, in tolerances."""
    length = abs(sight)
    return 1j * sight / (length * (tolerance * length + given_error)) if length else 0j
