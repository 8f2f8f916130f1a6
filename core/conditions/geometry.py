"""A network as the search for conditions sees it."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, ranks, starts_of
from ..model import EAST, NORTH, Kind, Network
from ..model.kinds import DIRECTION, KINDS
from ..prepare.datum import row_norms
from ..prepare.fit import Fit
from .batch import Runs

_HUB = 40
"""A point with this many neighbours is swept first, so that its observations do not all arrive at once."""


class Geometry:
    """The used observations, at coordinates that give the network its shape.

    The coordinates tell how each figure folds, and which observations depend on which. The search takes the points
    in the order of `rank`, and an observation *arrives* with the last of its points: see `search/sweep.py`.
    """

    def __init__(self, network: Network, used: Bools, parameters: Floats, fit: Fit) -> None:
        equations = fit.unknowns.equations
        xyz = equations.with_marks(parameters)
        self.network, self.observations = network, network.observations
        self.used, self.xyz, self.fit = used, xyz, fit
        self.count = len(network.points)
        self.known: Bools = network.points.fixed[:, EAST] & network.points.fixed[:, NORTH]
        """The points that are fixed in the plane."""
        self.values = self.observations.value + equations.misfit(parameters, self.observations.value)
        """What each observation would be if it were free of error at these coordinates."""
        self.jacobian = equations.jacobian(parameters)
        """The derivatives by every parameter, fixed ones too."""
        self.jacobian.data[~np.repeat(used, np.diff(self.jacobian.indptr))] = 0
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

    @cached_property
    def original(self) -> Ints:
        """For each observation, the used one before it that measures the same quantity; −1 for the first."""
        observations, rows = self.observations, np.flatnonzero(self.used)
        kind, (station, target, back) = observations.kind[rows], observations.ends[rows].T
        lift = observations.lift[rows]
        swap = (station > target) & observations.trait(lambda kind: kind.reversible)[rows]
        station, target = np.where(swap, target, station), np.where(swap, station, target)
        ends = station * (self.count + 1) + np.maximum(target, back) + 1
        third = np.where(kind == DIRECTION, observations.set[rows], np.minimum(target, back))
        keys = np.array([np.where(swap, -lift, lift), third * len(KINDS) + kind, ends])
        order = np.lexsort(keys)
        again = (np.diff(keys[:, order]) == 0).all(axis=0)
        original = np.full(len(observations), -1)
        original[rows[order[1:][again]]] = rows[order[:-1][again]]
        return original

    @cached_property
    def active(self) -> Bools:
        """The observations that figures are built from: of a repeated quantity, only the first."""
        active: Bools = self.used & (self.original < 0)
        return active

    def rows(self, *kinds: Kind) -> Ints:
        return np.flatnonzero(self.active & self.observations.of(*kinds) & ~self._shapeless)

    @cached_property
    def _shapeless(self) -> Bools:
        """The observations along open lines that no figure can be drawn with: all but those to a mark on one ray."""
        lines = self.fit.unknowns.equations.open_lines
        if lines is None:
            return np.zeros_like(self.used)
        marks = lines.rays[:, 1]
        shared = np.append(np.bincount(marks)[marks] > 1, False)
        return np.asarray((lines.line_of >= 0) | shared[lines.ray_of].any(axis=1))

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

    def selector(self, rows: Ints, factors: Floats) -> Sparse:
        """A matrix with a row for each of `rows` that picks that observation, times a factor; empty for −1."""
        there = rows >= 0
        starts = starts_of(there.astype(np.int64))
        return sparse.csr_array((factors[there], rows[there], starts), shape=(len(rows), len(self.used)))

    def _span(self, first: Ints, second: Ints) -> tuple[Floats, Floats]:
        east, north = self.xyz[:, 0], self.xyz[:, 1]
        return east[second] - east[first], north[second] - north[first]
