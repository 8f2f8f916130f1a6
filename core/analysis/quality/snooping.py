"""Data snooping (Baarda): take out the worst observation, update the others' tests, and repeat.

With W = P Qvv P, taking out observation i is one step of a Cholesky factorisation of W: with u = Wᵢ / √Wᵢᵢ and the
test t = (P v)ᵢ / √Wᵢᵢ, the weighted residuals lose t u and their variances u². Each step costs one solve.
"""

import math

import numpy as np
from scipy import linalg

from ... import progress
from ...arrays import Bools, Floats, Ints
from ...prepare.fit import Fit
from .assessment import Suspect
from .reliability import UNCHECKED, Reliability
from .statistics import global_test

RIVAL = 2 * math.log(20)
"""An explanation that leaves this much more of vᵀPv is a twentieth as likely. A nearer one cannot be ruled out."""
_RELATED = 0.5
"""Tests that correlate less than this speak of different errors."""
_DIGITS = 6
"""Test values and redundancy numbers that agree to so many digits differ by rounding."""
_LOOK_AHEAD = 8
"""Blunders mask one another, so the search goes this many steps beyond the last one that stood out."""
_MOST, _MOST_NUMBERS = 1000, 10**8
"""Each suspect keeps a number for every observation, so this holds the memory to 800 MB."""
MEDIAN_OF_NORMAL = 0.6745
"""The median size of a standard normal value."""
_BATCH = 32
"""The twins of so many suspects are prepared by one matrix product."""


def snoop(fit: Fit, reliability: Reliability, residual: Floats, redundancy: int, kinds: Ints) -> tuple[Suspect, ...]:
    """The suspects, worst first. `residual` is zero for observations that are not used."""
    critical = reliability.critical
    search = _Snooping(fit, fit.weight @ residual, reliability.test_variance, redundancy, kinds)
    count, scale = search.forward(critical)
    if not count:
        return ()
    search.keep(count, critical * scale)
    return search.suspects(critical, scale)


def working_scale(weighted_squares: float, redundancy: float) -> float:
    """1 while the stated sigmas may be right, else σ0: sigmas that are all too small make no observation wrong."""
    test = global_test(weighted_squares, round(redundancy))
    return max(1.0, math.sqrt(weighted_squares / redundancy)) if test and not test.passed else 1.0


class _Snooping:
    """The tests of all observations, kept up to date as rows are taken out."""

    def __init__(self, fit: Fit, weighted: Floats, variance: Floats, redundancy: int, kinds: Ints) -> None:
        self.fit, self.redundancy, self.kinds = fit, redundancy, kinds
        self.weighted, self.variance = weighted, variance
        """P v and its variances, without the rows that were taken out."""
        weight = fit.weight.diagonal()
        self.per_weight = 1 / np.where(weight > 0, weight, np.inf)
        self.rows: list[int] = []
        self.tests: list[float] = []
        self.factor = np.empty((0, len(weighted)))
        """The u of each step, one a row."""

    def forward(self, critical: float) -> tuple[int, float]:
        """Take rows out while any fails its test. Returns how many of them stand out, and against which scale."""
        most = min(self.redundancy, _MOST, _MOST_NUMBERS // len(self.weighted))
        sure, likely = (0, 1.0), (0, 1.0)
        while len(self.rows) < most and len(self.rows) < max(sure[0], likely[0]) + _LOOK_AHEAD:
            tests = abs(self._tests(self.weighted, self.variance))
            if not tests.max() > critical:
                return sure
            progress.advance(None)
            # Of rows that are alike, the best checked needs the smallest error. Rounding must not choose.
            alike = np.flatnonzero(tests >= tests.max() * (1 - 10.0**-_DIGITS))
            row = int(alike[np.round(self.variance[alike] * self.per_weight[alike], _DIGITS).argmax()])
            same_kind = self.kinds == self.kinds[row]
            typical = max(1.0, float(np.median(tests[same_kind & (tests > 0)])) / MEDIAN_OF_NORMAL)
            self._take_out(row)
            if tests[row] > critical * (scale := self._scale(same_kind)):
                sure = len(self.rows), scale
            if tests[row] > critical * typical:
                likely = len(self.rows), typical
        # Where the search stopped at its limit, the blunders that are left inflate σ0, so judge by the median.
        return likely if likely[0] == most else sure

    def keep(self, count: int, critical: float) -> None:
        """Keep the first rows, but not one that passes once the others are out: it was their neighbour."""
        steps, tests = self.factor[: len(self.rows)], np.array(self.tests)
        triangle = steps[:, self.rows]
        inverse = linalg.solve_triangular(triangle[:count, :count], np.eye(count))
        sizes, cofactors, kept = inverse @ tests[:count], inverse @ inverse.T, np.arange(count)
        while len(kept) > 1 and (joint := abs(sizes) / np.sqrt(cofactors.diagonal())).min() <= critical:
            weakest = joint.argmin()
            share, others = cofactors[weakest] / cofactors[weakest, weakest], np.arange(len(kept)) != weakest
            sizes, kept = (sizes - share * sizes[weakest])[others], kept[others]
            cofactors = (cofactors - np.outer(share, cofactors[weakest]))[others][:, others]
        # Turn the steps so that the first ones span the kept rows, and give the others back.
        turn = np.linalg.qr(triangle[:, kept], mode="complete")[0].T
        back = turn[len(kept) :] @ steps
        self.weighted = self.weighted + (turn[len(kept) :] @ tests) @ back
        self.variance = self.variance + (back**2).sum(axis=0)
        self.rows, self.tests = [self.rows[step] for step in kept], (turn[: len(kept)] @ tests).tolist()
        self.factor = turn[: len(kept)] @ steps

    def suspects(self, critical: float, scale: float) -> tuple[Suspect, ...]:
        tests = np.array(self.tests)
        inverse = linalg.solve_triangular(self.factor[:, self.rows], np.eye(len(tests)))
        sigmas = np.linalg.norm(inverse, axis=1)
        joint = inverse @ tests / sigmas
        squares = self._squares() + np.append(np.cumsum(tests[:0:-1] ** 2)[::-1], 0)
        suspects = []
        for step, row in enumerate(self.rows):
            if step % _BATCH == 0:
                progress.advance(None)
                own = (inverse / sigmas[:, None])[step : step + _BATCH] @ self.factor
            left = self.redundancy - step - 1
            sigma0 = math.sqrt(squares[step] / left) if left else None
            twins = self._twins(row, own[step % _BATCH], joint[step], critical, scale)
            suspects.append(Suspect(row, float(joint[step]), float(-joint[step] * sigmas[step]), sigma0, *twins))
        return tuple(suspects)

    def _twins(
        self, row: int, own: Floats, test: float, critical: float, scale: float
    ) -> tuple[tuple[int, ...], tuple[float, ...]]:
        """The rows that could be taken out in this one's place, best first, and the error that each would have.

        `own` is the row's u as the last step. A twin explains nearly as much, and clears the row's own test.
        """
        near = np.flatnonzero(own**2 * (1 - _RELATED**2) > _RELATED**2 * self.variance)
        variance, weighted = self.variance[near] + own[near] ** 2, self.weighted[near] + own[near] * test
        checked = (variance * self.per_weight[near] > UNCHECKED) & ~np.isin(near, self.rows)
        near, variance, weighted = near[checked], variance[checked], weighted[checked]
        correlation, rival = own[near] / np.sqrt(variance), weighted / np.sqrt(variance)
        apart = np.maximum(1 - correlation**2, 0)
        cleared = (test - correlation * rival) ** 2 <= (critical * scale) ** 2 * apart
        twins = np.flatnonzero((apart < UNCHECKED) | (cleared & (test**2 - rival**2 < RIVAL * scale**2)))
        twins = twins[np.argsort(-np.round(abs(rival[twins] / test), _DIGITS), kind="stable")]
        return tuple(near[twins].tolist()), tuple((-weighted[twins] / variance[twins]).tolist())

    def _tests(self, weighted: Floats, variance: Floats) -> Floats:
        return weighted / np.sqrt(np.where(variance * self.per_weight > UNCHECKED, variance, np.inf))

    def _take_out(self, row: int) -> None:
        fit, done = self.fit, len(self.rows)
        if done == len(self.factor):
            self.factor = np.concatenate([self.factor, np.empty((done // 2 + 4, len(self.weighted)))])
        own = fit.weight[[row]].toarray()[0]
        column = own - fit.weight @ (fit.design @ fit.cofactor_times(fit.design.T @ own))
        column -= self.factor[:done, row] @ self.factor[:done]
        # The pivot comes from the same solve as the column, so that the row's own residual cancels exactly.
        sigma = math.sqrt(column[row] if column[row] > 0 else self.variance[row])
        self.factor[done] = column / sigma
        self.rows.append(row)
        self.tests.append(self.weighted[row] / sigma)
        self.weighted = self.weighted - self.factor[done] * self.tests[-1]
        self.variance = np.maximum(self.variance - self.factor[done] ** 2, 0)
        self.variance[row] = 0

    def _squares(self) -> float:
        """vᵀPv of the rest. Subtracting the squared tests would lose it in the rounding of a gross error."""
        return float(self.weighted @ (self.fit.covariance @ self.weighted))

    def _scale(self, same_kind: Bools) -> float:
        """By the whole network, or by the row's own kind if that is worse."""
        shares = self.per_weight * same_kind
        own_kind = working_scale(float(shares @ self.weighted**2), float(shares @ self.variance))
        return max(own_kind, working_scale(self._squares(), self.redundancy - len(self.rows)))
