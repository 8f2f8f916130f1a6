"""All the conditions of a network as one system. It is kept through edits of values and weights."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sparse, distinct, owners, starts_of, wrap
from ..solve.normals import NormalsStructure
from .batch import Batch, Runs
from .cut_gap import exact_gaps
from .forces import balanced
from .geometry import Geometry
from .search.figures import ORDER
from .search.finder import find_conditions, positions
from .search.virtual_work import cut_bars
from .table import Conditions

_LISTED = {figure: place for place, figures in enumerate(ORDER) for figure in figures}
_SAME_SHAPE = 1e-4
"""While no observation has changed by this part of its sight, the figures fold as they did."""
_SHORTEST_SIGHT = 10
"""A shorter length counts as so many metres in that test, since a height difference may be next to zero."""
_SAME_FORCES = 0.1
"""If a force changes by more than this part of the largest, the conditions may no longer be independent."""


@dataclass(frozen=True, eq=False)
class ConditionSystem:
    """The rows are those of the batches, one batch after another."""

    geometry: Geometry
    figures: bool
    batches: list[Batch]
    layouts: dict[bytes, NormalsStructure] = field(default_factory=dict)
    """The orderings of the normals that have been needed so far, by the rows that they are for."""

    @classmethod
    def of(
        cls, geometry: Geometry, redundancy: int, figures: bool, earlier: "ConditionSystem | None" = None
    ) -> "ConditionSystem":
        """`earlier` is the system of a network that differs only in values, sigmas and what is fixed or used."""
        if earlier and earlier.figures == figures and (moved := earlier._moved_to(geometry)):
            return moved
        return cls(geometry, figures, find_conditions(geometry, redundancy, figures))

    @cached_property
    def positions(self) -> Floats:
        return positions(self.geometry, self.batches)

    @cached_property
    def reduced(self) -> Sparse:
        """B in the reduced observations, at the geometry's coordinates."""
        return self._stacked([batch.coefficients for batch in self.batches])

    @cached_property
    def closed(self) -> Sparse:
        """B in the single observations, at the geometry's coordinates."""
        closed = self.geometry.reductions.single(self.reduced)
        closed.sort_indices()
        return closed

    @property
    def pattern(self) -> Sparse:
        return self._stacked([batch.pattern for batch in self.batches], self.geometry.reductions.patterns)

    @cached_property
    def figure(self) -> np.ndarray[tuple[int], np.dtype[np.object_]]:
        return np.repeat(np.array([batch.figure for batch in self.batches], object), self._sizes)

    @cached_property
    def listing(self) -> Ints:
        """The rows in the order in which they are shown: by figure, and then by their observations."""
        place = np.repeat(np.array([_LISTED[batch.figure] for batch in self.batches], np.int64), self._sizes)
        rows, starts = self.closed.indices, self.closed.indptr
        return np.lexsort((rows[starts[1:] - 1], rows[starts[:-1]], place))

    def evaluate(self, departure: Floats) -> tuple[Floats, Sparse]:
        """The misclosures and B at these departures of the observations: see `Batch`."""
        with np.errstate(invalid="ignore", divide="ignore"):
            departure, steps = self.geometry.reductions.at(departure)
        parts = [batch.evaluate(departure) for batch in self.batches]
        misclosures = np.concatenate([np.zeros(0), *(part[0] for part in parts)])
        return misclosures, self._stacked([part[1] for part in parts], steps)

    def table(self, departure: Floats, covariance: Sparse, cuts: dict[str, int]) -> tuple[Conditions, Floats]:
        """The conditions at the departures of the measured values, and the factor that gives each cut bar its +1."""
        geometry, coefficients = self.geometry, self.closed.copy()
        dimension = np.repeat(np.array([batch.dimension for batch in self.batches], object), self._sizes)
        cut, rows = np.full(len(dimension), -1), np.flatnonzero(self.figure == "virtual_work")
        cut[rows] = cut_bars(geometry, coefficients[rows])
        points = Runs(
            starts_of(np.concatenate([self._sizes[:0], *(np.diff(batch.points.starts) for batch in self.batches)])),
            np.concatenate([self._sizes[:0], *(batch.points.items for batch in self.batches)]),
        )
        nothing = np.zeros(len(cut))
        table = Conditions(tuple(self.figure), (), points.starts, points.items, coefficients, nothing, nothing, cut)
        for row, observation in table.resolve(cuts).items():
            if cut[row] >= 0 and observation in table.terms(row)[0]:
                cut[row] = observation
        factor = np.ones(len(cut))
        if len(rows):
            factor[rows] = 1 / coefficients[rows, cut[rows]]
            angular = geometry.network.observations.angular[cut[rows]]
            dimension[rows] = np.where(angular, "angle", "length").astype(object)
            coefficients.data *= factor[owners(coefficients.indptr)]

        sigma = np.sqrt((coefficients @ covariance).multiply(coefficients).sum(axis=1))
        with np.errstate(invalid="ignore", divide="ignore"):
            reduced, _ = geometry.reductions.at(departure)
        misclosure = np.concatenate([nothing[:0], *(batch.misclosure(reduced) for batch in self.batches)])
        if len(rows):
            by_single = geometry.reductions.single(sparse.eye_array(len(departure), format="csr")).T.tocsr()
            misclosure[rows] = exact_gaps(
                geometry,
                self.reduced[rows],
                by_single[cut[rows]],
                reduced,
                misclosure[rows],
                (sigma / abs(factor))[rows],
            )
        # Sides that form no triangle have no misclosure by the formula, but still have one to the first order.
        misclosure = np.where(np.isfinite(misclosure), factor * misclosure, coefficients @ departure)
        misclosure = np.where(dimension == "angle", wrap(misclosure), misclosure)
        return replace(table, dimension=tuple(dimension), misclosure=misclosure, sigma=sigma), factor

    @property
    def _sizes(self) -> Ints:
        return np.array([len(batch) for batch in self.batches], np.int64)

    def _stacked(self, parts: list[Sparse], steps: Sequence[Sparse] = ()) -> Sparse:
        """The parts one below another, times the derivatives of the `steps` of reduction."""
        stacked = sparse.vstack([sparse.csr_array((0, len(self.geometry.used))), *parts], format="csr")
        for step in steps:
            stacked = stacked @ step
        stacked.sort_indices()
        return stacked

    def _moved_to(self, geometry: Geometry) -> "ConditionSystem | None":
        """The same conditions at slightly other coordinates; None if they no longer serve."""
        before = self.geometry
        layouts = zip(*((each.used, each.active, each.observations.kind) for each in (before, geometry)), strict=True)
        if not all(np.array_equal(*pair) for pair in layouts):
            return None
        shift, angular = geometry.closed - before.closed, geometry.observations.angular
        shift = np.where(angular, wrap(shift), shift)
        if (abs(shift) > _SAME_SHAPE * np.where(angular, 1, np.maximum(abs(geometry.closed), _SHORTEST_SIGHT))).any():
            return None
        batches = []
        for batch in self.batches:
            if batch.figure != "virtual_work" or not geometry.active[batch.terms.indices].all():
                batches.append(batch.moved(shift))
            elif (terms := _rebalanced(geometry, batch.terms)) is not None:
                batches.append(replace(batch, terms=terms))
            else:
                return None
        # Fixing one of some repeats takes the others out of their mean, and so changes the pattern of the normals.
        patterns = zip(before.reductions.patterns, geometry.reductions.patterns, strict=True)
        same = not any((old != new).nnz for old, new in patterns)
        return ConditionSystem(geometry, self.figures, batches, self.layouts if same else {})


def _rebalanced(geometry: Geometry, coefficients: Sparse) -> Sparse | None:
    """New forces in the same bars. Each condition gets its own copy of its points, and all are solved at once."""
    design, unknowns = geometry.design[coefficients.indices], geometry.fit.unknowns
    keys = owners(coefficients.indptr)[owners(design.indptr)] * len(unknowns) + design.indices
    columns = distinct(keys)
    shape = (coefficients.nnz, len(columns))
    design = sparse.csr_array((design.data, np.searchsorted(columns, keys), design.indptr), shape=shape)
    condition, unknown = np.divmod(columns, len(unknowns))
    places = unknowns.layout[unknowns.point[unknown]]
    # Each copy is scaled into a unit square and set apart from the others, so that the ordering keeps it together.
    places = (places - places.min(axis=0, initial=0)) / (np.ptp(unknowns.layout) + 1) + 2.0 * condition[:, None]
    before = coefficients.data * geometry.norm[coefficients.indices]
    before /= np.maximum.reduceat(abs(before), coefficients.indptr[:-1])[owners(coefficients.indptr)]
    forces = balanced(design, places, np.ones(len(before)), before)
    if forces is None or abs(forces - before).max() > _SAME_FORCES:
        return None
    moved = coefficients.copy()
    moved.data = forces / geometry.norm[coefficients.indices]
    return moved
