"""Turns slope distances into horizontal distances, and zenith angles into height differences."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse
from ..model import EAST, HEIGHT, NORTH, Observations, Points
from ..model.kinds import DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, VECTOR_HEIGHT, ZENITH_ANGLE
from ..model.slopes import partners
from .batch import Batch, Formula, Quantities, Runs, selector
from .formulas import slope

_STEEP = 0.02
"""Below this sine of the zenith angle, a length and a rise say too little of each other. Only a pair still serves."""


@dataclass(frozen=True, eq=False)
class Slopes:
    """Each of `rows` is replaced by a formula of itself and its partner. No information is lost or added."""

    rows: Ints
    partner: Ints
    """−1 where fixed points give the rise or the length of the line."""
    batches: list[Batch]
    """The formulas, in the order of `rows`."""

    @classmethod
    def of(cls, observations: Observations, points: Points, active: Bools, values: Floats) -> "Slopes":
        """`values` hold in the plane model, and height differences in them run from mark to mark."""
        found = list(_reductions(observations.changed(slice(None), used=active), points, values))
        rows, partner = (np.concatenate([part[column] for part in found]) for column in (0, 1))
        return cls(rows, partner, [batch for _, _, batch in found if len(batch)])

    def at(self, departure: Floats) -> tuple[Floats, Sparse]:
        """The departures afterwards, and their derivatives by those before."""
        parts, reduced = [batch.evaluate(departure) for batch in self.batches], departure.copy()
        reduced[self.rows] = np.concatenate([value for value, _ in parts]) - self.closed
        return reduced, self._in_place([derivatives for _, derivatives in parts])

    @property
    def closed(self) -> Floats:
        return np.concatenate([batch.closed_values for batch in self.batches])

    @property
    def pattern(self) -> Sparse:
        return self._in_place([batch.pattern for batch in self.batches])

    def _in_place(self, parts: list[Sparse]) -> Sparse:
        """The identity, with the `parts` in place of `rows`."""
        count = parts[0].shape[1]
        order = np.arange(count)
        order[self.rows] = count + np.arange(len(self.rows))
        return sparse.vstack([sparse.eye_array(count, format="csr"), *parts], format="csr")[order]


def _reductions(observations: Observations, points: Points, values: Floats) -> Iterator[tuple[Ints, Ints, Batch]]:
    """A slope distance takes a zenith angle or else a rise, and a zenith angle a slope distance or else a length."""
    count, lift, station, target = len(values), observations.lift, observations.station, observations.target
    slopes, zeniths = (observations.used & observations.of(kind) for kind in (SLOPE_DISTANCE, ZENITH_ANGLE))
    partner = np.full(count, -1)
    for own, among in ((slopes, zeniths), (zeniths, slopes)):
        partner[own] = partners(observations, np.flatnonzero(own), among)

    def measured(rows: Ints, factors: Floats | float = 1.0, constants: Floats | float = 0.0) -> Quantities:
        terms = selector(rows, factors, count)
        return terms, terms @ values + constants

    def way(rows: Ints, others: Ints) -> Floats:
        return np.where(station[rows] == station[others], 1.0, -1.0)

    def reduced(
        rows: Ints, others: Ints, serves: Bools, formula: Formula, *quantities: Quantities
    ) -> tuple[Ints, Ints, Batch]:
        batch = Batch.of("", "length", formula, Runs.of(observations.ends[rows, :2]), *quantities)
        return rows[serves], others[serves], batch.take(np.flatnonzero(serves))

    for own, formula in ((slopes, slope.horizontal), (zeniths, slope.rise)):
        rows = np.flatnonzero(own & (partner >= 0))
        s, z = (rows, partner[rows]) if own is slopes else (partner[rows], rows)
        higher = way(s, z) * lift[s] - lift[z]
        serves = (partner[partner[rows]] == rows) | (np.sin(values[z]) > _STEEP)
        # A sight that is shorter than the difference of its target heights may be either of two.
        serves &= abs(higher) < (1 - _STEEP) * values[s]
        quantities = measured(s), measured(z), measured(np.full(len(rows), -1), constants=higher)
        yield reduced(rows, partner[rows], serves, formula, *quantities)

    known = np.where(points.fixed, points.xyz, np.nan)
    rows = np.flatnonzero(slopes & (partner < 0))
    others = partners(observations, rows, observations.of(HEIGHT_DIFFERENCE, VECTOR_HEIGHT))
    rise = known[target[rows], HEIGHT] - known[station[rows], HEIGHT]
    others[np.isfinite(rise)] = -1
    u = measured(others, way(rows, others), np.where(others < 0, rise, 0.0) + lift[rows])
    serves = u[1] ** 2 < (1 - _STEEP**2) * values[rows] ** 2
    yield reduced(rows, others, serves, slope.horizontal_by_rise, measured(rows), u)

    rows = np.flatnonzero(zeniths & (partner < 0))
    others = partners(observations, rows, observations.of(DISTANCE))
    length = np.hypot(*(known[target[rows]] - known[station[rows]])[:, [EAST, NORTH]].T)
    others[np.isfinite(length)] = -1
    d = measured(others, constants=np.where(others < 0, length, 0.0))
    serves = np.isfinite(d[1]) & (np.sin(values[rows]) > _STEEP)
    yield reduced(rows, others, serves, slope.rise_by_horizontal, d, measured(rows))
