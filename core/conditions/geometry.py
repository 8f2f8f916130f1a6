"""A network as the search for conditions sees it."""

from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, ranks, starts_of
from ..model import EAST, NORTH, Kind, Network, Observations
from ..model.kinds import DISTANCE
from ..prepare.datum import row_norms
from ..prepare.fit import Fit
from .batch import Batch, Runs, selector
from .reductions import Reductions

_HUB = 40
"""A point with this many neighbours is swept first, so that its observations do not all arrive at once."""


class Geometry:
    """The used observations, reduced as `reductions.py` tells, at coordinates that give the network its shape.

    The coordinates tell how each figure folds, and which observations depend on which. The search takes the points
    in the order of `rank`, and an observation *arrives* with the last of its points: see `search/sweep.py`.
    """

    def __init__(self, network: Network, used: Bools, parameters: Floats, fit: Fit) -> None:
        equations = fit.unknowns.equations
        self.network, self.used, self.xyz, self.fit = network, used, equations.with_marks(parameters), fit
        self.count = len(network.points)
        self.known: Bools = network.points.fixed[:, EAST] & network.points.fixed[:, NORTH]
        """The points that are fixed in the plane."""
        self.placed: Bools = np.isfinite(equations.xyz(parameters)[:, [EAST, NORTH]].sum(axis=1))
        """The points that have a position. A mark has none, and `xyz` puts it anywhere on one of its rays."""
        self.reductions = reductions = Reductions(network, used, parameters, fit)
        self.observations, self.active, self.jacobian = reductions.observations, reductions.active, reductions.jacobian
        self.values, self.closed = reductions.values, reductions.closed
        """The observations at these coordinates: as they would be read, and reduced."""
        self.computed: tuple[Batch, ...] = ()
        """The formulas of the rows that `with_computed` has added."""
        self.norm = row_norms(self.jacobian, equations.blocks.is_length)
        """How much each observation changes when its points move by a metre. Dividing by it gives *metres of
        movement*, in which kinds can be compared whatever their units and weights."""

    @cached_property
    def design(self) -> Sparse:
        """A, in metres of movement. An orientation is scaled to move the targets as far as a coordinate does."""
        design = sparse.diags_array(1 / self.norm) @ self.jacobian[:, self.fit.unknowns.parameters]
        turning = self.fit.unknowns.turns
        counts = np.bincount(design.indices, minlength=len(turning))
        sums = np.bincount(design.indices, abs(design.data), len(turning))
        design.data /= np.where(turning, sums / np.maximum(counts, 1), 1.0)[design.indices]
        return design

    def rows(self, *kinds: Kind) -> Ints:
        """The active rows of some kinds. A distance to a point without a position is no side of any figure."""
        rows = np.flatnonzero(self.active & self.observations.of(*kinds))
        is_side = self.placed[self.observations.station[rows]] & self.placed[self.observations.target[rows]]
        usable: Ints = rows[is_side | (self.observations.kind[rows] != DISTANCE)]
        return usable

    def with_computed(self, kind: Kind, batch: Batch, constants: Floats | float = 0.0) -> "Geometry":
        """A copy for the figures' searches, with the values of a formula plus constants as further observations.

        The batch's points are the station, the target, and the backsight if the kind has one.
        """
        if not len(batch):
            return self
        station, target, *back = batch.points.items.reshape(len(batch), -1).T
        none, values = np.full(len(batch), -1), batch.closed_values + constants
        rows = Observations(none * 0 + kind, station, back[0] if back else none, target, values, np.ones(len(batch)))
        more = copy(self)
        more.observations, more.computed = self.observations.joined(rows), (*self.computed, self.finished(batch))
        more.active, more.closed = np.append(self.active, none < 0), np.append(self.closed, values)
        more.rank, more.neighbours = self.rank, self.neighbours
        vars(more).pop("arrival", None)
        return more

    def finished(self, batch: Batch) -> Batch:
        """A batch of this geometry's searches, which knows the formulas of its computed rows if it uses any."""
        if not self.computed or batch.computed or batch.terms.shape[1] == len(self.used):
            return batch
        if batch.terms.indices.max(initial=0) < len(self.used):
            return replace(batch, terms=batch.terms[:, : len(self.used)])
        return replace(batch, computed=self.computed)

    @cached_property
    def neighbours(self) -> Sparse:
        """Which points share an observation."""
        first, second = self.observations.lines(self.active).T
        links = (np.ones(2 * len(first)), (np.concatenate([first, second]), np.concatenate([second, first])))
        return sparse.csr_array(links, shape=(self.count, self.count))

    @cached_property
    def rank(self) -> Ints:
        """Each point's place in the sweep, which runs along the network's own long axis."""
        reached = np.diff(self.neighbours.indptr) > 0
        places = self.fit.unknowns.layout
        along = np.zeros(self.count)
        if reached.any():
            places = places - places[reached].mean(axis=0)
            along = places @ np.linalg.eigh(places[reached].T @ places[reached])[1][:, -1]
            # An eigenvector has no sign of its own. The skew gives it one that turns with the network.
            along *= np.sign((along[reached] ** 3).sum()) or 1
        return ranks(np.lexsort((along, np.diff(self.neighbours.indptr) < _HUB)))

    @cached_property
    def arrival(self) -> Ints:
        """The point with which each observation arrives."""
        ends = self.observations.ends
        last: Ints = ends[np.arange(len(ends)), np.where(ends >= 0, self.rank[ends], -1).argmax(axis=1)]
        return last

    @cached_property
    def arrivals(self) -> Runs:
        """For each point, the active observations that arrive with it."""
        rows = np.flatnonzero(self.active)
        starts = starts_of(np.bincount(self.arrival[rows], minlength=self.count))
        return Runs(starts, rows[np.argsort(self.arrival[rows], kind="stable")])

    @cached_property
    def name_rank(self) -> Ints:
        """Each point's place among the sorted ids. Figures start from it, so that row order does not show."""
        return ranks(np.array(sorted(range(self.count), key=self.network.points.ids.__getitem__), np.int64))

    def line_key(self, first: Ints, second: Ints) -> Ints:
        """One number for a line, whichever end comes first."""
        keys: Ints = np.minimum(first, second) * self.count + np.maximum(first, second)
        return keys

    def length(self, first: Ints, second: Ints) -> Floats:
        lengths: Floats = np.hypot(*self._span(first, second))
        return lengths

    def bearing(self, first: Ints, second: Ints) -> Floats:
        bearings: Floats = np.arctan2(*self._span(first, second))
        return bearings

    def selector(self, rows: Ints, factors: Floats | float = 1.0) -> Sparse:
        return selector(rows, factors, len(self.closed))

    def _span(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        east, north = self.xyz[:, 0], self.xyz[:, 1]
        return east[second] - east[first], north[second] - north[first]
