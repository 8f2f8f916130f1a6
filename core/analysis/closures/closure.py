"""A value that is computed from observations, and a misclosure with its tolerance."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import TURN

_ROUNDING = 1e-9
"""Metres or radians. A closure of fixed values has no sigma, and may still miss by this."""


@dataclass(frozen=True, slots=True)
class Derived:
    """A value, with its derivative by each observation that it rests on."""

    value: float
    terms: dict[int, float]

    def __add__(self, other: "Derived") -> "Derived":
        return combined((1, 1), (self, other))

    def __sub__(self, other: "Derived") -> "Derived":
        return combined((1, -1), (self, other))

    def shifted(self, by: float) -> "Derived":
        return Derived(self.value + by, self.terms)

    def near(self, angle: float) -> "Derived":
        """The same angle but for whole turns, within half a turn of another."""
        return Derived(angle + math.remainder(self.value - angle, TURN), self.terms)


def combined(factors: Iterable[float], parts: Iterable[Derived]) -> Derived:
    """Σ factor · part."""
    value, terms = 0.0, defaultdict[int, float](float)
    for factor, part in zip(factors, parts, strict=True):
        value += factor * part.value
        for row, derivative in part.terms.items():
            terms[row] += factor * derivative
    return Derived(value, terms)


def total(parts: Sequence[Derived]) -> Derived:
    return combined([1] * len(parts), parts)


@dataclass(frozen=True)
class Closure:
    """Computed minus known, in metres or radians."""

    misclosure: float
    sigma: float
    tolerance: float

    @property
    def share(self) -> float:
        """How much of its tolerance the misclosure takes."""
        return abs(self.misclosure) / max(self.tolerance, _ROUNDING)

    @property
    def over(self) -> bool:
        return not self.share <= 1


@dataclass(frozen=True)
class Limits:
    sigmas: float
    """How many of its sigmas a misclosure may be."""
    level_tolerance: float | None = None
    """In metres for one kilometre. It replaces `sigmas` for levelling of known length."""

    def closure(self, misclosure: float, sigma: float, levelled: float = np.nan) -> Closure:
        """`levelled` is the length of a levelled route."""
        if self.level_tolerance is not None and levelled > 0:
            return Closure(misclosure, sigma, self.level_tolerance * math.sqrt(levelled / 1000))
        return Closure(misclosure, sigma, self.sigmas * sigma)
