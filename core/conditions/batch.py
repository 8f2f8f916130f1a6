"""Many conditions of one figure, ready to be evaluated at any values of the observations."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sparse, ranges, starts_of
from ..solve.structure import ones
from ..units import Dimension

Formula = Callable[[Floats, Floats, Ints], tuple[Floats, Floats]]
"""From the figures' quantities, their signs and where each figure's start: the misclosures and their derivatives."""


@dataclass(frozen=True, eq=False)
class Runs:
    """Lists of numbers, joined."""

    starts: Ints
    items: Ints

    @classmethod
    def of(cls, table: Ints) -> "Runs":
        """From lists of one length."""
        return cls(np.arange(len(table) + 1) * table.shape[1], table.ravel())

    def __len__(self) -> int:
        return len(self.starts) - 1

    def take(self, rows: Ints) -> "Runs":
        counts = np.diff(self.starts)[rows]
        return Runs(starts_of(counts), self.items[ranges(self.starts[rows], counts)])


@dataclass(frozen=True, eq=False)
class Batch:
    """A figure's quantities are its angles and sides. Each is a sum of observations with signs, plus a constant.

    The constants (multiples of π, and what is known from fixed points) are not stored: a quantity is its value in
    the closed figure, plus the sum of its observations' departures from their values in that figure.
    """

    figure: str
    dimension: Dimension
    formula: Formula
    starts: Ints
    """Where each condition's quantities start."""
    terms: Sparse
    """A row for each quantity and a column for each observation."""
    closed: Floats
    """The quantities in the closed figure."""
    signs: Floats
    """What the formula needs to know of how the figure folds."""
    points: Runs

    def __len__(self) -> int:
        return len(self.starts) - 1

    def misclosure(self, departure: Floats) -> Floats:
        """Where the observations depart so far from the closed figure. Sides that form no triangle give NaN."""
        return self._at(departure)[0] - self._when_closed[0]

    def evaluate(self, departure: Floats) -> tuple[Floats, Sparse]:
        """The misclosures and the coefficients there."""
        value, gradient = self._at(departure)
        return value - self._when_closed[0], self._combined(gradient) @ self.terms

    @cached_property
    def coefficients(self) -> Sparse:
        """B in the closed figure, without the terms that cancel."""
        gradient = self._when_closed[1]
        coefficients = self._combined(gradient) @ self.terms
        gross = self._combined(abs(gradient)) @ abs(self.terms)
        gross.data += 1e-2 * np.repeat(sums(abs(gradient), self.starts) / np.diff(self.starts), np.diff(gross.indptr))
        return coefficients.multiply(abs(coefficients) > 1e-11 * gross).tocsr()

    def firm(self) -> "Batch":
        """Without the conditions that hang on the sine of a right angle alone, and so say nothing to first order."""
        gross = sums(abs(self._when_closed[1]), self.starts)
        return self.take(np.flatnonzero(abs(self.coefficients).sum(axis=1) > 1e-2 * gross))

    @property
    def pattern(self) -> Sparse:
        """Where B can have an entry, at any values."""
        return self._combined(np.ones(len(self.closed))) @ ones(self.terms)

    def take(self, rows: Ints) -> "Batch":
        kept = Runs(self.starts, np.arange(len(self.closed))).take(rows)
        return replace(
            self,
            starts=kept.starts,
            terms=self.terms[kept.items],
            closed=self.closed[kept.items],
            signs=self.signs[kept.items],
            points=self.points.take(rows),
        )

    @cached_property
    def _when_closed(self) -> tuple[Floats, Floats]:
        return self.formula(self.closed, self.signs, self.starts)

    def _at(self, departure: Floats) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self.formula(self.closed + self.terms @ departure, self.signs, self.starts)

    def _combined(self, gradient: Floats) -> Sparse:
        return sparse.csr_array((gradient, np.arange(len(gradient)), self.starts), shape=(len(self), len(gradient)))


def sums(values: Floats, starts: Ints) -> Floats:
    """The sum of each run. None may be empty."""
    return np.add.reduceat(values, starts[:-1]) if len(values) else values


def _identity(quantities: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    return quantities, signs


def linear(figure: str, dimension: Dimension, coefficients: Sparse, points: Runs) -> Batch:
    """Conditions whose coefficients do not change."""
    count = len(points)
    return Batch(
        figure, dimension, _identity, np.arange(count + 1), coefficients, np.zeros(count), np.ones(count), points
    )


def interleaved(*parts: tuple[Sparse, Floats]) -> tuple[Sparse, Floats]:
    """The terms and values of several lists of quantities, taking one from each list in turn."""
    terms, values = zip(*parts, strict=True)
    order = np.arange(len(parts) * len(values[0])).reshape(len(parts), -1).T.ravel()
    return sparse.vstack(terms, format="csr")[order], np.concatenate(values)[order]
