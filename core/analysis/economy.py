"""The cheapest sights that meet a standard and keep every observation checked.

Sights and whole set-ups are taken out the least missed first. Then a few are put back at random,
again and again, to see whether they let more go than they cost.

Taking out the rows R changes Qxx by Qxx Rᵀ (I − R Qxx Rᵀ)⁻¹ R Qxx, so a
trial needs no new inverse.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse

from .. import progress
from ..arrays import Bools, Floats, Ints, Sparse, joined
from ..errors import InputError, Problem
from ..methods.adjust import adjust
from ..methods.design import without_errors
from ..methods.result import Result
from ..methods.settle import settle
from ..model import HEIGHT, Network
from ..model.edits import UseObservations
from ..model.groups import grouped
from ..settings import Options
from ..solve.threads import one_thread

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
_DENSE = 200_000
"""A design matrix with fewer entries is faster as a dense one."""
_POWER = 8
"""The strain of a design is the sum of each share of a limit to this power, so that it sees more than the worst."""
_FEW = 5
"""One in so many of the parts that can go is taken out before all are priced again."""
_PUT_BACK = (1, 2, 4, 16)
"""How many parts are put back at once. In a small design the last is a fresh start."""
_TRIALS_A_PART, _MOST_TRIALS = 60, 4000
"""Putting parts back ends after so many trials: a few seconds at most."""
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
        with one_thread():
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
    meets_standard: bool = True
    weakest: int | None = None
    """The row that is furthest below its floor; None if all are checked."""
    strain: float = 0.0

    @property
    def holds(self) -> bool:
        return self.meets_standard and self.weakest is None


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
        design = (sparse.diags_array(np.sqrt(weights)) @ fit.design).tocsr()
        design.data[np.isnan(design.data)] = 0
        diagonal = design.power(2).sum(axis=0)
        base = np.diag(_PRIOR * diagonal) + _FIXED * np.median(diagonal) * fit.holds @ fit.holds.T
        # One more unknown, which cannot move, takes the column −1 of a coordinate that is fixed or not tested.
        self.base = linalg.block_diag(base, 1 / np.finfo(float).eps ** 2)
        design.resize(len(weights), len(self.base))
        self.design: Sparse = design.toarray() if design.shape[0] * design.shape[1] < _DENSE else design
        self.limits = (margin * test.allowed / test.factor) ** 2
        tested = np.array([fit.columns[:, HEIGHT], np.full(len(fit.columns), -1)]) if test.in_height else fit.columns.T
        self.first, self.second = tested[:2, test.pairs[:, 0]], tested[:2, test.pairs[:, 1]]

        sights = np.flatnonzero(full.used & _is_sight(network))
        groups = grouped(*observations.ends[sights, :2].T), grouped(observations.station[sights])
        parts = [sights[group == each] for group in groups for each in range(group.max(initial=-1) + 1)]
        self.parts = list({part.tobytes(): part for part in parts}.values())
        """The rows of each sight, and then those of each station that has several."""
        self.part_rows = [self.design[part] for part in self.parts]
        self.sight, self.station = np.full((2, len(weights)), -1)
        self.sight[sights], self.station[sights] = groups
        self.trials = 0
        self.ends = observations.ends[:, :2]
        starts, rows = joined([part.tolist() for part in self.parts])
        self.members = sparse.csr_array((np.ones(len(rows)), rows, starts), shape=(len(self.parts), len(weights)))

    def cheapest(self) -> Bools:
        best = self._thinned(self._formed(self.rows), np.arange(len(self.parts)))
        random, self.trials = np.random.default_rng(0), 0
        while self.trials < min(_MOST_TRIALS, _TRIALS_A_PART * len(self.parts)):
            if not len(out := np.flatnonzero(self.members @ ~best.rows)):
                break
            chosen = random.choice(out, random.choice(_PUT_BACK))
            added = (self.members[chosen].sum(axis=0) > 0) & ~best.rows
            near = self.members @ np.isin(self.ends, self.ends[added]).any(axis=1) > 0
            trial = self._formed(best.rows | added)
            # Something other than what came back has to go first, or the search would only retrace its steps.
            for part in random.permutation(np.flatnonzero(near & (self.members @ best.rows > 0)))[
                : len(chosen)
            ].tolist():
                price, thinner = self._priced(trial, part)
                trial = thinner if price < np.inf else trial
            trial = self._thinned(trial, np.flatnonzero(near))
            if trial.holds and self._cost(trial.rows) <= self._cost(best.rows):
                best = trial
        return best.rows

    def _thinned(self, design: _Design, parts: Ints) -> _Design:
        """Take out those of the parts that add least strain for what they save, until each that is left is needed.

        Each round prices them all. It then takes the cheapest few, but not one that those before it have made dear.
        """
        while True:
            progress.advance(None)
            parts = parts[(self.members @ design.rows)[parts] > 0]
            prices = np.array([self._priced(design, part)[0] for part in parts.tolist()])
            order = np.argsort(prices)[: np.isfinite(prices).sum()]
            if not len(order):
                return design
            parts, cheapest = parts[order], prices[order[: 1 + len(order) // _FEW]]
            for part in parts[: len(cheapest)].tolist():
                price, trial = self._priced(design, part)
                design = trial if price <= cheapest[-1] + abs(cheapest[-1]) else design

    def _priced(self, design: _Design, part: int) -> tuple[float, _Design]:
        """The design without a part, and the strain that this adds for each unit of cost; infinite where it fails.

        Sights that are then no longer checked go with it. So does a point that no pair needs, with its last sights.
        """
        trial = self._without(design, part)
        while trial.meets_standard and trial.weakest is not None and self.sight[trial.weakest] >= 0:
            trial = self._without(trial, self.sight[trial.weakest])
        saved = max(self._cost(design.rows) - self._cost(trial.rows), 1)
        return ((trial.strain - design.strain) / saved if trial.holds else np.inf), trial

    def _cost(self, rows: Bools) -> int:
        sights, stations = (np.count_nonzero(np.bincount(group[rows] + 1)[1:]) for group in (self.sight, self.station))
        return int(sights + SETUP_COST * stations)

    def _formed(self, rows: Bools) -> _Design:
        design = self.design[rows]
        cofactors = np.linalg.inv(design.T @ design + self.base)
        redundancy = np.ones(len(rows))
        redundancy[rows] -= (design * (design @ cofactors)).sum(axis=1)
        one, two = self.first, self.second
        relative = [
            cofactors[one[i], one[j]]
            + cofactors[two[i], two[j]]
            - cofactors[one[i], two[j]]
            - cofactors[two[i], one[j]]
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
        east, north = growth[self.first] - growth[self.second]
        relative = design.relative + [
            (one * other).sum(axis=1) for one, other in ((east, east), (north, north), (east, north))
        ]
        redundancy = design.redundancy - ((self.design @ growth) ** 2).sum(axis=1)
        return self._judged(_Design(rows, design.cofactors + growth @ growth.T, redundancy, relative))

    def _judged(self, design: _Design) -> _Design:
        east, north, mixed = design.relative
        major = (east + north) / 2 + np.hypot((east - north) / 2, mixed)
        tested = design.rows & (self.floor > _ROUNDING) & ~_alone_in_set(self.network.observations.set, design.rows)
        of_limit = np.sqrt(np.maximum(major, 0) / self.limits)
        of_floor = np.where(tested, (self.floor - _ROUNDING) / np.maximum(design.redundancy, _PRIOR), 0.0)
        strain = float((np.minimum(np.concatenate([of_limit, of_floor]), 1) ** _POWER).sum())
        weakest = int(of_floor.argmax()) if of_floor.max() > 1 else None
        return replace(design, meets_standard=bool(of_limit.max() <= 1), weakest=weakest, strain=strain)
