"""Freeing fixed points by updating the adjustment.

Shifting a fixed point by s changes the residuals by V s, where V is what the adjustment leaves of the point's columns
of the design matrix. With N = Vᵀ P V and g = Vᵀ P v, the freed point shifts by −N⁺ g, and vᵀPv falls by gᵀ N⁺ g,
which follows χ² with the rank of N if the point has stayed. That takes one solve for each fixed coordinate.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from ... import progress
from ...arrays import Floats, Ints
from ...methods.result import Result
from ..quality.snooping import RIVAL, working_scale
from ..quality.statistics import critical_value

_UNCHECKED = 1e-9
"""If the adjustment absorbs all but this share of a point's shift, nothing checks the point in that direction."""
_CHUNK_NUMBERS = 2**22
"""Points are freed in batches whose columns hold so many numbers: 32 MB."""
_MOST_MOVED = 30
"""Each point that is freed for good costs a new test of all the others."""


@dataclass(frozen=True, eq=False)
class FreedPoint:
    """A fixed point freed, with the points that moved (or those before it, if it is one) freed too."""

    point: int
    shift: Floats
    """East, north and height, as far as the network can tell; NaN for a coordinate that is not fixed."""
    test: float
    """As the size of a normal value that is just as unlikely. NaN where nothing checks the point."""
    relief: float
    """By how much vᵀPv falls."""
    sigma0: float | None
    moved: bool = False
    twins: tuple[int, ...] = ()
    """Fixed points that the data cannot tell from this one."""


def free_in_turn(result: Result, points: Ints) -> tuple[list[FreedPoint], float]:
    """The fixed `points`, moved ones first, and the test's limit. The worst stays free as the others are tested."""
    if not len(points):
        return [], critical_value(1)
    freeing = _Freeing(result, points)
    rounds = [freeing.tested()]
    critical = critical_value(sum(math.isfinite(freed.test) for freed in rounds[0].values()))
    picks: list[FreedPoint] = []
    moved, scale = 0, 1.0
    # Points that moved mask one another, so the last one that stands out decides how many did.
    while len(picks) < _MOST_MOVED and rounds[-1] and (worst := _ranked(rounds[-1])[0]).test > critical:
        picks.append(worst)
        freeing.free(worst.point)
        rounds.append(freeing.tested())
        rest = working_scale(freeing.squares, freeing.redundancy)
        if normal_size(worst.relief / rest**2, freeing.ranks[worst.point]) > critical:
            moved, scale = len(picks), rest
    found = [_as_moved(picks[step], rounds[step], rounds[step + 1], critical, scale) for step in range(moved)]
    return found + _ranked(rounds[moved]), critical


def _ranked(tested: dict[int, FreedPoint]) -> list[FreedPoint]:
    return sorted(tested.values(), key=lambda freed: -round(freed.test, 5) if math.isfinite(freed.test) else 1)


def _as_moved(
    pick: FreedPoint, before: dict[int, FreedPoint], after: dict[int, FreedPoint], critical: float, scale: float
) -> FreedPoint:
    """A twin explains nearly as much, and has nothing left to explain once the pick is free."""
    rivals = (freed for freed in _ranked(before) if freed is not pick and freed.test > critical)
    near = (freed.point for freed in rivals if freed.relief > pick.relief - RIVAL * scale**2)
    return replace(pick, moved=True, twins=tuple(point for point in near if not after[point].test > critical * scale))


def normal_size(squares: float, rank: int) -> float:
    """The |z| that is as unlikely as this value of χ², in logarithms, since the chance soon underflows."""
    if rank == 1:
        return math.sqrt(squares)
    chance = -squares / 2
    if rank == 3:
        root = math.sqrt(squares)
        chance += math.log(special.erfcx(root / math.sqrt(2)) + root * math.sqrt(2 / math.pi))
    return abs(float(special.ndtri_exp(chance - math.log(2))))


class _Freeing:
    """N and g of each fixed point, kept up to date as points are freed for good."""

    def __init__(self, result: Result, points: Ints) -> None:
        self.fit, self.points = result.fit, points
        self.fixed = result.network.points.fixed[points]
        self.squares, self.redundancy = result.weighted_squares, result.redundancy
        jacobian = self.fit.unknowns.equations.jacobian(result.parameters).tocsc()
        self.columns = jacobian[:, (3 * points[:, None] + np.arange(3)).ravel()]
        self.columns.data = np.where(result.used[self.columns.indices], self.columns.data, 0.0)
        self.columns.data *= np.repeat(self.fixed.ravel(), np.diff(self.columns.indptr))
        self.floor = _UNCHECKED * (self.fit.stiffness.diagonal() @ self.columns.power(2)).reshape(-1, 3).sum(axis=1)
        self.normals, self.pulls = np.zeros((len(points), 3, 3)), np.zeros((len(points), 3))
        weighted = self.fit.weight @ np.where(result.used, np.nan_to_num(result.residual), 0.0)
        chunk = max(1, _CHUNK_NUMBERS // (3 * len(weighted)))
        progress.stage("freeing the fixed points")
        for start in range(0, len(points), chunk):
            progress.advance(start / len(points))
            left = self._left_by(start, start + chunk)
            both = (each.reshape(len(left), -1, 3) for each in (left, self.fit.weight @ left))
            self.normals[start : start + chunk] = np.einsum("mpi,mpj->pij", *both)
            self.pulls[start : start + chunk] = (weighted @ left).reshape(-1, 3)
        self.freed = np.zeros((0, 3 * len(points)))
        """One row for each coordinate that was freed for good: a Cholesky factor of the points' joint N."""
        self.ranks: dict[int, int] = {}
        self.gone: set[int] = set()

    def tested(self) -> dict[int, FreedPoint]:
        tested = {}
        for place, point in enumerate(self.points.tolist()):
            if point not in self.gone:
                root = self._root(place)
                pull, rank = root.T @ self.pulls[place], root.shape[1]
                relief, left = float(pull @ pull), self.redundancy - rank
                sigma0 = math.sqrt(max(self.squares - relief, 0) / left) if left > 0 else None
                shift = np.where(self.fixed[place], -root @ pull, np.nan)
                self.ranks[point] = rank
                tested[point] = FreedPoint(
                    point, shift, normal_size(relief, rank) if rank else math.nan, relief, sigma0
                )
        return tested

    def free(self, point: int) -> None:
        place = int(np.flatnonzero(self.points == point)[0])
        fit, root = self.fit, self._root(place)
        forces = fit.weight @ self._left_by(place, place + 1)
        if len(fit.constraints):
            # A fixed observation has no weight, but it carries the force that keeps the unknowns in balance.
            bars = fit.design[fit.constraints]
            balance = -(bars @ (fit.design.T @ forces))
            forces[fit.constraints] = np.linalg.lstsq((bars @ bars.T).toarray(), balance)[0]
        joint = (self.columns.T @ forces).T - self.freed[:, 3 * place : 3 * place + 3].T @ self.freed
        steps, pull = root.T @ joint, root.T @ self.pulls[place]
        by_point = steps.reshape(len(steps), -1, 3)
        self.normals -= np.einsum("kpi,kpj->pij", by_point, by_point)
        self.pulls -= (pull @ steps).reshape(-1, 3)
        self.freed = np.vstack([self.freed, steps])
        self.squares, self.redundancy = max(self.squares - float(pull @ pull), 0), self.redundancy - len(pull)
        self.gone.add(point)

    def _left_by(self, first: int, last: int) -> Floats:
        """V of some points."""
        columns = self.columns[:, 3 * first : 3 * last].toarray()
        left: Floats = columns + self.fit.design @ self.fit.step(columns, np.zeros((len(self.fit.unknowns), 1)))
        return left

    def _root(self, place: int) -> Floats:
        """R with R Rᵀ = N⁺, one column for each direction in which the point is checked."""
        values, vectors = np.linalg.eigh(self.normals[place])
        checked = values > self.floor[place]
        root: Floats = vectors[:, checked] / np.sqrt(values[checked])
        return root
