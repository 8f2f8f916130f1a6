"""The cheapest sights that meet a standard and keep every observation checked.

Sights and whole set-ups are taken out one at a time, the least missed first. Then each that is out is put back in turn,
to see whether it lets more go than it costs. Taking out the rows R changes Qxx by Qxx Rᵀ (I − R Qxx Rᵀ)⁻¹ R Qxx, so a
trial needs no new inverse.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse

from .. import progress
from ..arrays import Bools, Floats, Ints
from ..errors import InputError, Problem
from ..methods.adjust import adjust
from ..methods.design import without_errors
from ..methods.result import Result
from ..methods.settle import settle
from ..model import EAST, HEIGHT, NORTH, Network
from ..model.edits import UseObservations
from ..model.groups import grouped
from ..settings import Options

SETUP_COST = 3
"""In sights."""
LEAST_REDUNDANCY = 0.2
"""With this redundancy number, an error of about nine sigmas is still found."""
_MOST_UNKNOWNS = 1500
"""The search holds the whole of Qxx."""
_PRIOR = 1e-10
"""This part of each unknown's weight stays when all its sights are gone, so that the normals stay regular."""
_FIXED = 1e6
"""A fixed observation, and the datum of a free network, count with so many times the usual weight."""
_NEARLY_SINGULAR = 1e-4
"""Where I − R Qxx Rᵀ is smaller, an update would lose too many digits, and Qxx is formed anew."""
_POWER = 8
"""The strain of a design is the sum of each share of a limit to this power, so that it sees more than the worst."""
_MOST_TRIALS = 3000
"""Putting sights back ends after so many trials: a few seconds. Small designs are done long before."""
_ROUNDING = 1e-5
"""A redundancy number that is this near to its floor has reached it."""
_MARGINS = (1.0, 0.95, 0.85, 0.7)
"""The search ignores correlations. If its choice then misses a limit, it runs again with tighter limits."""


def cost_of(network: Network, rows: Bools) -> int:
    """Of the sights among these rows. Control and fixed observations cost nothing."""
    observations = network.observations
    ends = observations.ends[rows & _is_sight(network), :2]
    return len(np.unique(ends, axis=0)) + SETUP_COST * len(np.unique(ends[:, 0]))


def _is_sight(network: Network) -> Bools:
    return np.asarray(~network.observations.fixed & ~network.observations.is_coordinate)


def needless_sights(full: Result, least_redundancy: float = LEAST_REDUNDANCY) -> UseObservations | None:
    """The edit that leaves out what a planned design does not need. None if it needs all, or misses the standard."""
    if full.standard is None:
        raise InputError(
            Problem("there is no standard to economise for", "Give --standard alta, or one like 10mm+20ppm")
        )
    if not 0 <= least_redundancy < 1:
        raise InputError(
            Problem(f"{least_redundancy:g} is no redundancy number", "Give one from 0 to below 1, like 0.2")
        )
    if not full.standard.passed:
        return None
    assert full.quality is not None
    # What all the sights together do not check must at least not get worse.
    floor = np.minimum(least_redundancy, np.nan_to_num(full.quality.redundancy))
    for margin in _MARGINS:
        kept = _Search(full, floor, margin).cheapest()
        if not len(rows := np.flatnonzero(full.used & ~kept)):
            return None
        edit = UseObservations(rows, False)
        if _holds(adjust(edit.apply(full.network), full.options), floor):
            return edit
    return None


def _holds(result: Result, floor: Floats) -> bool:
    assert result.standard is not None and result.quality is not None
    rows = result.used & ~_alone_in_set(result.network.observations.set, result.used)
    return result.standard.passed and bool((result.quality.redundancy >= floor - 2 * _ROUNDING)[rows].all())


def _alone_in_set(sets: Ints, rows: Bools) -> Bools:
    """The only direction of a set tells nothing, and so it needs no check."""
    return np.asarray((sets >= 0) & (np.bincount(sets + 1, rows)[sets + 1] == 1))


@dataclass(frozen=True, eq=False)
class _Design:
    rows: Bools
    cofactors: Floats
    redundancy: Floats
    relative: Floats
    """Of each pair: the variances of its two components, and their covariance."""
    worst: float = 0.0
    """The largest share of a limit. Above 1, the design fails."""
    strain: float = 0.0


class _Search:
    def __init__(self, full: Result, floor: Floats, margin: float) -> None:
        assert full.standard is not None
        network, test = full.network, full.standard
        # Side shots stay in, since the search may leave a point with no more than a shot.
        fit = settle(replace(without_errors(network), estimated=network.estimated), Options()).fit
        if len(fit.unknowns) > _MOST_UNKNOWNS:
            cause = f"the design has {len(fit.unknowns):,} unknowns, and at most {_MOST_UNKNOWNS:,} can be economised"
            raise InputError(Problem(cause, "Plan it in parts"))
        observations = network.observations
        weights = np.where(observations.fixed, _FIXED, 1.0) * full.used / observations.sigma**2
        self.network, self.rows, self.floor = network, full.used, floor / margin
        self.design = (sparse.diags_array(np.sqrt(weights)) @ fit.design).tocsr()
        self.design.data[np.isnan(self.design.data)] = 0
        diagonal = self.design.power(2).sum(axis=0)
        self.base = np.diag(_PRIOR * diagonal) + _FIXED * np.median(diagonal) * fit.holds @ fit.holds.T
        self.limits = (margin * test.allowed / test.factor) ** 2
        # The column after the last stands for a coordinate that is fixed.
        self.first, self.second = (
            fit.columns[ends][:, [HEIGHT, HEIGHT] if test.in_height else [EAST, NORTH]].T for ends in test.pairs.T
        )
        self.first[1], self.second[1] = (
            np.where(test.in_height, -1, columns[1]) for columns in (self.first, self.second)
        )

        sights = np.flatnonzero(full.used & _is_sight(network))
        groups = grouped(*observations.ends[sights, :2].T), grouped(observations.station[sights])
        parts = [sights[group == each] for group in groups for each in range(group.max(initial=-1) + 1)]
        # A point that no pair needs can only go whole, since its last sights would be unchecked.
        spare = np.setdiff1d(observations.ends[sights], np.append(test.pairs, -1))
        parts += [sights[(observations.ends[sights] == point).any(axis=1)] for point in spare]
        self.parts = list({part.tobytes(): part for part in parts}.values())
        """The rows of each sight, of each station, and of each spare point."""
        self.part_rows = [self.design[part] for part in self.parts]
        self.sight, self.station = np.full((2, len(weights)), -1)
        self.sight[sights], self.station[sights] = groups
        self.trials = 0

    def cheapest(self) -> Bools:
        best = self._thinned(self._formed(self.rows))
        self.trials, improved = 0, True
        while improved:
            improved = False
            for part in self.parts:
                if self.trials > _MOST_TRIALS:
                    return best.rows
                if not best.rows[part].all():
                    added = np.isin(np.arange(len(self.rows)), part) & ~best.rows
                    trial = self._thinned(self._thinned(self._formed(best.rows | added), added))
                    if trial.worst <= 1 and (self._cost(trial.rows), trial.strain) < (
                        self._cost(best.rows),
                        best.strain * (1 - _NEARLY_SINGULAR),
                    ):
                        best, improved = trial, True
        return best.rows

    def _thinned(self, design: _Design, kept: Bools | None = None) -> _Design:
        """Take out the part that adds least strain for what it saves, until each that is left is needed.

        Taking one out makes the others dearer, so only the cheapest by an earlier trial has to be tried again.
        """
        free = design.rows if kept is None else design.rows & ~kept
        queue = [
            (-np.inf, number)
            for number, part in enumerate(self.parts)
            if free[part].any() and (kept is None or not kept[part].any())
        ]
        while queue:
            progress.advance(None)
            number = heapq.heappop(queue)[1]
            if not design.rows[self.parts[number]].any() or (trial := self._without(design, number)).worst > 1:
                continue
            price = (trial.strain - design.strain) / max(self._cost(design.rows) - self._cost(trial.rows), 1)
            if queue and price > queue[0][0]:
                heapq.heappush(queue, (price, number))
            else:
                design = trial
        return design

    def _cost(self, rows: Bools) -> int:
        sights, stations = (np.count_nonzero(np.bincount(group[rows] + 1)[1:]) for group in (self.sight, self.station))
        return int(sights + SETUP_COST * stations)

    def _formed(self, rows: Bools) -> _Design:
        design = self.design[rows]
        cofactors = linalg.inv((design.T @ design).toarray() + self.base, check_finite=False)
        redundancy = np.ones(len(rows))
        redundancy[rows] -= design.multiply(design @ cofactors).sum(axis=1)
        padded, (one, two) = np.pad(cofactors, (0, 1)), (self.first, self.second)
        relative = [
            padded[one[i], one[j]] + padded[two[i], two[j]] - padded[one[i], two[j]] - padded[two[i], one[j]]
            for i, j in ((0, 0), (1, 1), (0, 1))
        ]
        return self._judged(_Design(rows, cofactors, redundancy, np.array(relative)))

    def _without(self, design: _Design, number: int) -> _Design:
        self.trials += 1
        part, rows = self.parts[number], design.rows.copy()
        rows[part] = False
        spread = (self.part_rows[number] @ design.cofactors) * design.rows[part, None]
        sizes, turn = np.linalg.eigh(np.eye(len(part)) - (self.part_rows[number] @ spread.T) * design.rows[part, None])
        if sizes[0] < _NEARLY_SINGULAR:
            return self._formed(rows)
        growth = spread.T @ (turn / np.sqrt(sizes))
        padded = np.pad(growth, ((0, 1), (0, 0)))
        east, north = padded[self.first] - padded[self.second]
        relative = design.relative + [
            (one * other).sum(axis=1) for one, other in ((east, east), (north, north), (east, north))
        ]
        redundancy = design.redundancy - ((self.design @ growth) ** 2).sum(axis=1)
        return self._judged(_Design(rows, design.cofactors + growth @ growth.T, redundancy, relative))

    def _judged(self, design: _Design) -> _Design:
        east, north, mixed = design.relative
        major = (east + north) / 2 + np.hypot((east - north) / 2, mixed)
        tested = design.rows & (self.floor > _ROUNDING) & ~_alone_in_set(self.network.observations.set, design.rows)
        shares = np.concatenate(
            [
                np.sqrt(np.maximum(major, 0) / self.limits),
                (self.floor[tested] - _ROUNDING) / np.maximum(design.redundancy[tested], _PRIOR),
            ]
        )
        return replace(design, worst=float(shares.max()), strain=float((np.minimum(shares, 2) ** _POWER).sum()))
