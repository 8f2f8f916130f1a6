"""The robust adjustment: find the blunders, give them no weight, and keep them in the result as suspects.

Least squares follows a gross error so far that its residuals no longer point at it. So the snooping is done in the
linear model at a geometry that the error has not bent: first the start coordinates, then the adjustment without the
suspects, until the suspects stay the same.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import progress
from ..analysis.quality.assessment import Suspect
from ..analysis.quality.reliability import reliability
from ..analysis.quality.snooping import snoop
from ..arrays import Bools, Floats
from ..display import count
from ..errors import AdjustmentError, listing
from ..model import Network
from ..model.equations import misfit
from ..notices import Notice, warning
from ..settings import Options
from ..solve.threads import one_thread
from .coordinates import by_coordinates
from .result import Result, WarmStart
from .settle import fresh_start, is_strained, same_layout, settle
from .side_shots import shots_afterwards

_ROUNDS = 6
"""The suspects usually stay the same after two rounds. This ends a search that keeps changing them."""
PRICE = 25.0
"""What leaving out one observation costs, in units of vᵀPv: as much as a residual of five sigmas."""
_BETTER = 1.0
"""An explanation replaces the best one only if it costs this much less, so that rounding does not choose."""
_HARDLY_CHECKED = 1e-3
"""With a redundancy number below this, even a gross error leaves a small residual."""
_TWINS_SHOWN, _DOUBTS_SHOWN = 4, 5
_FEW_TRIALS, _MANY_TRIALS, _TRIAL_ROWS = 2, 60, 30_000
"""Each trial needs fresh start coordinates, so a larger network gets fewer, and so does a run that is not robust."""


@dataclass(frozen=True, eq=False)
class _Snooped:
    """The linear model of all observations at one geometry."""

    base: Result
    """Has the normals, and no residuals."""
    residual: Floats
    misfits: Floats
    tests: Floats
    suspects: tuple[Suspect, ...]

    @property
    def result(self) -> Result:
        squares = float(self.residual @ (self.base.fit.weight @ self.residual))
        return replace(self.base, residual=self.residual, weighted_squares=squares)


@dataclass(frozen=True, eq=False)
class Sifted:
    """An adjustment by coordinates without the suspects."""

    clean: Result
    suspects: tuple[Suspect, ...]
    snooped: _Snooped

    @property
    def cost(self) -> float:
        """A suspect that was left in costs as much as one that was left out, on top of its residual."""
        left_in = len(self.snooped.suspects) - len(self.suspects)
        return self.clean.weighted_squares + PRICE * float(np.count_nonzero(~self.clean.used) + left_in)

    @cached_property
    def unchecked(self) -> Bools:
        clean = self.clean
        return clean.used & (reliability(clean.network, clean.used, clean.fit).redundancy < _HARDLY_CHECKED)


def adjust_robustly(network: Network, options: Options, adjust: Callable[[Network, Options, Result], Result]) -> Result:
    """The result without the blunders, by `adjust`. They are flagged and not used, and have their full residuals.

    It takes no warm start: which blunders the search settles on depends on its start, and must not on past edits.
    """
    with one_thread():
        trials = min(_MANY_TRIALS, max(_FEW_TRIALS, _TRIAL_ROWS // len(network.observations)))
        sifted = sift(network, trials=trials)
    result = adjust(sifted.clean.network, replace(options, robust=False), sifted.clean)
    assert result.quality is not None
    rows = [suspect.row for suspect in sifted.suspects]
    residual, tests = result.residual.copy(), result.quality.test.copy()
    residual[rows], tests[rows] = result.discrepancy[rows], [suspect.test for suspect in sifted.suspects]
    quality = replace(result.quality, test=tests, suspects=sifted.suspects + result.quality.suspects)
    notices = result.notices + tuple(_warnings(network, sifted.suspects))
    return replace(result, network=network, options=options, residual=residual, quality=quality, notices=notices)


def with_exact_suspects(result: Result) -> Result:
    """Where an error is too large for the linear model, the suspects of the robust search in place of the result's."""
    if result.quality is None or not (is_strained(result) or gross_rows(result.network, result.quality.suspects)):
        return result
    try:
        suspects = sift(result.network, result).suspects
    except AdjustmentError:
        return result
    return replace(result, quality=replace(result.quality, suspects=suspects))


def gross_rows(network: Network, suspects: Sequence[Suspect]) -> list[int]:
    """The suspects whose errors are so large that their second-order effect reaches a sigma."""
    rows = np.array([suspect.row for suspect in suspects], np.int64)
    observations, sizes = network.observations.take(rows), np.array([suspect.size for suspect in suspects])
    radius = np.where(observations.angular, 1.0, np.where(observations.is_distance, observations.value, np.inf))
    gross: list[int] = rows[sizes**2 > radius * observations.sigma].tolist()
    return gross


def without(network: Network, rows: list[int]) -> Network:
    return replace(network, observations=network.observations.changed(rows, used=False)) if rows else network


def sift(network: Network, previous: Result | None = None, trials: int = _FEW_TRIALS) -> Sifted:
    """The best explanation found. Raises `AdjustmentError` if the network cannot be adjusted with any."""
    attempts: list[Sifted] = []

    def solve(rest: Network) -> Result:
        attempts.append(_sift(rest, previous, trials))
        return attempts[-1].clean

    clean = shots_afterwards(network, solve, previous)
    if clean.polar is not None:
        clean = replace(clean, network=without(network, [suspect.row for suspect in attempts[-1].suspects]))
    return replace(attempts[-1], clean=clean)


def _sift(network: Network, previous: Result | None, trials: int) -> Sifted:
    search = _Explanations(network)
    if previous is not None and previous.quality is not None and same_layout(previous.network, network):
        # A robust result shows its blunders' residuals, but they do not bend it.
        warm = replace(previous, residual=np.where(previous.used, previous.residual, np.nan))
        if not is_strained(warm):
            search.refine(gross_rows(network, previous.quality.suspects), warm)
    if search.doubts() is not None:
        search.begin()
    if search.doubts() is not None:
        search.refine([], None)
    # A blunder that misled the start coordinates fits them, and the good observations round it look wrong.
    tried: set[int] = set()
    for _ in range(trials):
        doubts = search.doubts()
        row = next((row for row in doubts or () if row not in tried), None)
        if row is None:
            break
        tried.add(row)
        search.begin_without(row)
    if search.best is None:
        raise search.failures[0]
    return search.best


class _Explanations:
    """Tries explanations and keeps the best."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.best: Sifted | None = None
        self.failures: list[AdjustmentError] = []
        self.first: _Snooped | None = None

    def doubts(self) -> list[int] | None:
        """The rows that may be the true blunder, likeliest first; None if the best explanation is convincing."""
        best = self.best
        if best is None or is_strained(best.clean):
            snooped = best.snooped if best else self.first
            return [] if snooped is None else _by_size(snooped.tests, np.isfinite(snooped.tests))
        gross = gross_rows(self.network, best.suspects)
        if len(gross) < 2:
            return None
        # A wrong observation can stay in and fit only where the suspects were all that checked it.
        unchecked = best.unchecked & np.isfinite(best.snooped.tests)
        return [gross[0], *_by_size(best.snooped.tests, unchecked)] if unchecked.any() else None

    def begin(self) -> None:
        """From the start coordinates. A blunder can make good given ones look far off, so those come first."""
        warm_start, given = fresh_start(self.network), self.network.points.xyz
        trusted = np.where(np.isnan(given + warm_start.start), warm_start.start, given)
        placed = np.nan_to_num(trusted[np.isfinite(trusted).any(axis=1)])
        overruled = not np.array_equal(trusted, warm_start.start, equal_nan=True)
        distinct = overruled and len(np.unique(placed, axis=0)) == len(placed)
        for xyz in [trusted] * distinct + [warm_start.start]:
            if snooped := self._snoop(warm_start, xyz):
                gross = gross_rows(self.network, snooped.suspects)
                self.refine(self._rows(snooped), None if gross or overruled else snooped.base)

    def begin_without(self, row: int) -> None:
        """From start coordinates in which this row has no say, if they make it one of the chief suspects."""
        warm_start = fresh_start(without(self.network, [row]))
        if snooped := self._snoop(warm_start, warm_start.start):
            rows = self._rows(snooped)[: 1 + len(self.best.suspects if self.best else ())]
            if row in rows:
                self.refine(rows[: rows.index(row) + 1], None)

    def _snoop(self, warm_start: WarmStart, xyz: Floats) -> _Snooped | None:
        try:
            snooped = _snoop_at(self.network, warm_start, xyz)
        except AdjustmentError as error:
            self.failures.append(error)
            return None
        self.first = self.first or snooped
        return snooped

    def _rows(self, snooped: _Snooped) -> list[int]:
        return [_nearest_twin(self.network, suspect, snooped.misfits) for suspect in snooped.suspects]

    def refine(self, rows: list[int], warm: Result | None) -> None:
        """Adjust without the rows, snoop at that geometry, and repeat with the rows found."""
        seen: set[frozenset[int]] = set()
        while frozenset(rows) not in seen and len(seen) < _ROUNDS:
            seen.add(frozenset(rows))
            try:
                warm = settle(without(self.network, rows), Options(), warm)
                snooped = _snoop_at(self.network, warm.warm_start, warm.xyz)
            except AdjustmentError as error:
                self.failures.append(error)
                return
            suspects = _preferring(snooped.suspects, rows)
            confirmed = tuple(suspect for suspect in suspects if suspect.row in rows)
            sifted = Sifted(warm, confirmed, snooped)
            if len(confirmed) == len(rows) and (self.best is None or sifted.cost < self.best.cost - _BETTER):
                self.best = sifted
            rows = [suspect.row for suspect in suspects]


def _snoop_at(network: Network, warm_start: WarmStart, xyz: Floats) -> _Snooped:
    progress.stage("looking for blunders")
    observations = network.observations
    misfits = np.nan_to_num(misfit(observations, xyz, network.frame))
    # Values that agree with the geometry give its normals, datum and loose points, and nothing moves.
    agreeing = replace(network, observations=replace(observations, value=observations.value + misfits))
    base = by_coordinates(agreeing, Options(), warm_start, xyz)
    fit, misfits = base.fit, np.where(base.used, misfits, 0.0)
    residual = np.where(base.used, misfits + fit.design @ fit.step(misfits, np.zeros(len(fit.unknowns))), 0.0)
    checks = reliability(network, base.used, fit)
    suspects = snoop(fit, checks, residual, base.redundancy, observations.kind)
    return _Snooped(base, residual, misfits, checks.test(fit.weight @ residual), suspects)


def _by_size(tests: Floats, among: Bools) -> list[int]:
    rows = np.flatnonzero(among)
    ordered: list[int] = rows[np.argsort(-abs(tests[rows]), kind="stable")].tolist()
    return ordered


def _nearest_twin(network: Network, suspect: Suspect, misfits: Floats) -> int:
    """Of twins with a gross error, the one whose error shows at the start coordinates: it needs no far move."""
    rows, sizes = np.array([suspect.row, *suspect.twins]), np.array([suspect.size, *suspect.twin_sizes])
    if not gross_rows(network, [suspect]):
        return suspect.row
    return int(rows[np.round(abs(1 + misfits[rows] / sizes), 2).argmin()])


def _preferring(suspects: tuple[Suspect, ...], rows: list[int]) -> list[Suspect]:
    """The suspects, each exchanged for a twin that is left out already."""
    spare, exchanged = set(rows) - {suspect.row for suspect in suspects}, []
    for suspect in suspects:
        twin = next((row for row in suspect.twins if row in spare), None)
        if twin is not None and suspect.row not in rows:
            spare.remove(twin)
            sizes = dict(zip((suspect.row, *suspect.twins), (suspect.size, *suspect.twin_sizes), strict=True))
            size = sizes.pop(twin)
            test = -math.copysign(suspect.test, size)
            suspect = Suspect(twin, test, size, suspect.sigma0_without, tuple(sizes), tuple(sizes.values()))
        exchanged.append(suspect)
    return exchanged


def _warnings(network: Network, suspects: tuple[Suspect, ...]) -> Iterator[Notice]:
    if suspects:
        rows = [suspect.row for suspect in suspects]
        yield warning(
            "blunders_left_out", f"Given no weight, as blunders: {listing(map(network.describe, rows))}.", rows=rows
        )
    if doubtful := [suspect for suspect in suspects if suspect.twins]:
        sentences = [
            f"The blunder may lie in {listing(map(network.describe, suspect.twins), _TWINS_SHOWN)} instead of "
            f"{network.describe(suspect.row)}."
            for suspect in doubtful[:_DOUBTS_SHOWN]
        ]
        if more := len(doubtful[_DOUBTS_SHOWN:]):
            sentences.append(f"So may {count(more, 'more blunder')} lie in other observations.")
        text = " ".join([*sentences, "Then the coordinates near them are wrong."])
        yield warning("blunder_in_doubt", text, rows=[row for each in doubtful for row in (each.row, *each.twins)])
