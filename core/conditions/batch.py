"""Many conditions of one figure: its formula, and the observations that make up each of its angles and sides."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sparse, ranges, starts_of, sums, wrap
from ..solve.structure import ones
from ..units import Dimension
from .formulas.linear import total

Formula = Callable[..., tuple[Floats, Floats]]
"""A function of `formulas/`."""
Quantities = tuple[Sparse, Floats]
"""Angles or sides: for each, its row of signed observations, and their sum with its constant: see `Batch`."""

_CANCELLED = 1e-11
"""A coefficient below this part of what was added up for it is the rounding of a long sum, and is taken as zero."""
_SLIGHT = 1e-2
"""A derivative below this part of the usual one in its figure is next to nothing, like cot α near a right angle."""


@dataclass(frozen=True, eq=False)
class Runs:
    """Lists of numbers, joined: starts [0, 2, 5] and items [7, 8, 1, 2, 3] are the lists [7, 8] and [1, 2, 3]."""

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
    """Each quantity of a figure is a sum of reduced observations with signs, plus a constant of the figure.

    The constants are half turns, and what is known from fixed points. The sum is kept in two parts, so that small
    residuals keep their digits: `closed`, at the values that should close the figure, and the *departures* of the
    observations from those. Nothing makes a formula vanish at `closed`: that it does is the cross-check.
    """

    figure: str
    """Empty where the formula gives a quantity, and no condition."""
    dimension: Dimension
    formula: Formula
    points: Runs
    closed: Floats
    """A column for each quantity that the formula takes. A row is a figure, or a triangle or leg of a chain."""
    terms: Sparse
    """A row for each item of `closed`, row by row, and a column for each observation."""
    starts: Ints
    """Where each condition's rows of `closed` start."""
    folds: tuple[Floats, ...] | None
    """The further arguments of a chain's formula, which say how it folds; None if the figure is no chain."""
    computed: tuple["Batch", ...] = ()
    """Quantities that formulas give, such as a bearing from coordinates. Their columns follow the observations'."""

    @classmethod
    def of(
        cls,
        figure: str,
        dimension: Dimension,
        formula: Formula,
        points: Runs,
        *quantities: Quantities,
        starts: Ints | None = None,
        folds: tuple[Floats, ...] = (),
    ) -> "Batch":
        """`quantities` are in the order of the formula's arguments. Only a chain has `starts` and `folds`."""
        closed = np.column_stack([values for _, values in quantities])
        row_by_row = np.arange(closed.size).reshape(len(quantities), len(closed)).T.ravel()
        terms = sparse.vstack([terms for terms, _ in quantities], format="csr")[row_by_row]
        if starts is None:
            return cls(figure, dimension, formula, points, closed, terms, np.arange(len(points) + 1), None)
        return cls(figure, dimension, formula, points, closed, terms, starts, folds)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def misclosure(self, departure: Floats) -> Floats:
        """The formula at these departures. NaN if sides form no triangle."""
        return self._at(self._with_computed(departure))[0]

    def evaluate(self, departure: Floats) -> tuple[Floats, Sparse]:
        """The misclosures and B at these departures."""
        value, gradient = self._at(self._with_computed(departure))
        inner = [batch.evaluate(departure)[1] for batch in self.computed]
        return value, _chained(self._by_condition(gradient) @ self.terms, inner)

    def moved(self, shift: Floats) -> "Batch":
        """The same conditions, where the values that should close them have changed by `shift`."""
        computed = tuple(batch.moved(shift) for batch in self.computed)
        return replace(self, closed=self._quantities(self._with_computed(shift)), computed=computed)

    @property
    def closed_values(self) -> Floats:
        return self._when_closed[0]

    @cached_property
    def coefficients(self) -> Sparse:
        """B in the closed figure, without the terms that cancel."""
        gradient, inner = self._when_closed[1], [batch.coefficients for batch in self.computed]
        coefficients = _chained(self._by_condition(gradient) @ self.terms, inner)
        gross = _chained(self._by_condition(abs(gradient)) @ abs(self.terms), [abs(rows) for rows in inner])
        usual = sums(abs(gradient), self._term_starts) / np.diff(self._term_starts)
        gross.data += _SLIGHT * np.repeat(usual, np.diff(gross.indptr))
        return uncancelled(coefficients, gross)

    def without_vanishing(self) -> "Batch":
        """Without the conditions whose coefficients all but vanish, as when only right angles were measured."""
        gross = sums(abs(self._when_closed[1]), self._term_starts)
        return self.take(np.flatnonzero(abs(self.coefficients).sum(axis=1) > _SLIGHT * gross))

    @property
    def pattern(self) -> Sparse:
        """Where B can have an entry, at any values."""
        pattern = self._by_condition(np.ones(self.closed.size)) @ ones(self.terms)
        return _chained(pattern, [batch.pattern for batch in self.computed])

    def take(self, conditions: Ints) -> "Batch":
        rows = Runs(self.starts, np.arange(len(self.closed))).take(conditions)
        return replace(
            self,
            points=self.points.take(conditions),
            closed=self.closed[rows.items],
            terms=self.terms[np.arange(self.closed.size).reshape(self.closed.shape)[rows.items].ravel()],
            starts=rows.starts,
            folds=self.folds and tuple(fold[rows.items] for fold in self.folds),
        )

    def _with_computed(self, departure: Floats) -> Floats:
        """The departures of the observations, and then those of the computed quantities."""
        changes = ((batch.misclosure(departure) - batch.closed_values, batch.dimension) for batch in self.computed)
        return np.concatenate([departure, *(wrap(each) if unit == "angle" else each for each, unit in changes)])

    def _quantities(self, departure: Floats) -> Floats:
        quantities: Floats = self.closed + (self.terms @ departure).reshape(self.closed.shape)
        return quantities

    @property
    def _term_starts(self) -> Ints:
        starts: Ints = self.starts * self.closed.shape[1]
        return starts

    @cached_property
    def _when_closed(self) -> tuple[Floats, Floats]:
        return self._apply(self.closed)

    def _at(self, departure: Floats) -> tuple[Floats, Floats]:
        with np.errstate(invalid="ignore", divide="ignore"):
            return self._apply(self._quantities(departure))

    def _apply(self, quantities: Floats) -> tuple[Floats, Floats]:
        chain = () if self.folds is None else (*self.folds, self.starts)
        value, derivatives = self.formula(*quantities.T, *chain)
        return value, derivatives.ravel()

    def _by_condition(self, gradient: Floats) -> Sparse:
        """The derivatives as a matrix: a row for each condition, and a column for each row of `terms`."""
        entries = (gradient, np.arange(len(gradient)), self._term_starts)
        return sparse.csr_array(entries, shape=(len(self), len(gradient)))


def linear(figure: str, dimension: Dimension, total_of: Quantities, points: Runs) -> Batch:
    """Conditions whose coefficients do not change. Their `terms` are these coefficients."""
    return Batch.of(figure, dimension, total, points, total_of)


def selector(rows: Ints, factors: Floats | float, observations: int) -> Sparse:
    """A matrix with a row for each of `rows` that picks that observation, times a factor; empty for −1."""
    there = rows >= 0
    entries = (np.broadcast_to(factors, len(rows))[there], rows[there], starts_of(there.astype(np.int64)))
    return sparse.csr_array(entries, shape=(len(rows), observations))


def uncancelled(coefficients: Sparse, gross: Sparse) -> Sparse:
    """Without the terms that are only the rounding of `gross`, which is what was added up for each."""
    return coefficients.multiply(abs(coefficients) > _CANCELLED * gross).tocsr()


def _chained(outer: Sparse, inner: list[Sparse]) -> Sparse:
    """The chain rule: the last columns of `outer` are by quantities whose own derivatives are the rows of `inner`."""
    if not inner:
        return outer
    observations = inner[0].shape[1]
    return outer[:, :observations] + outer[:, observations:] @ sparse.vstack(inner, format="csr")
