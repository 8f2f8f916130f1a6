"""One later epoch against the first: its tests, its moved points and their shifts."""

import numpy as np

from ...arrays import Bools, Floats
from ...errors import InputError, Problem, listing
from ...methods.result import Result
from .congruence import Hypothesis, prices, suppose
from .control import held_points
from .differences import Differences, Variance
from .movement import Movement, Rival
from .search import search

_NEGLIGIBLE = 2e-5
"""Metres. A moved point turns the fit, and the shifts with it. The fit is redone if that may change one by more."""
_LITTLE_REDUNDANCY = 20
"""Below this, σ0 is so uncertain that the limits of the tests are half as large again, and soon many times."""


def compare_pair(first: Result, later: Result, declared: tuple[str, ...] = ()) -> Movement:
    """Coordinates that either epoch fixes must be fixed alike in the other. Raises `InputError`."""
    differences = Differences(first, later, frozenset(declared) or None)
    whole = suppose(differences, np.zeros(len(differences), bool))
    assert whole.congruence, "a coordinate that the datum cannot move alone is left to test"
    names, rivals, doubtful = np.array(differences.ids, object), list[Hypothesis](), ()
    if declared:
        others = np.array([name not in declared for name in differences.ids])
        if differences.freedom(~others) < 0:
            common = listing(names[~others]) or "none"
            cause = f"the reference points are too few to tie the epochs together: those in both are {common}"
            raise InputError(Problem(cause, "Declare more, with positions and heights as the other points have them"))
        best = suppose(differences, others)
        doubtful = tuple(names[search(differences, others)[0].moved & ~others])
        test = best.point_squares / prices(differences, int(others.sum()))
        moved = others & (test > 1)
    else:
        best, rivals = search(differences)
        if _turns_the_fit(differences, best):
            differences = Differences(first, later, frozenset(names[~best.moved]))
            best = suppose(differences, best.moved)
        test, moved = best.point_squares / prices(differences, len(differences)), best.moved

    count, points, axes = len(first.xyz), differences.points, differences.axes
    shift, covariance = np.full((count, 3), np.nan), np.full((count, 3, 3), np.nan)
    both = differences.compared[:, :, None] & differences.compared[:, None]
    shift[np.ix_(points, axes)] = np.where(differences.compared, best.shift, np.nan)
    covariance[np.ix_(points, axes, axes)] = np.where(both, best.covariance, np.nan)
    fixed = _fixed_in_both(first, later) & np.isin(np.arange(3), axes)
    held = fixed.any(axis=1) & np.isnan(shift).all(axis=1)
    shift[fixed] = 0.0
    tests: Floats = np.full(count, np.nan)
    tests[points] = test
    return Movement(
        congruence=whole.congruence,
        stable_congruence=best.congruence,
        variance=differences.variance,
        shift=shift,
        covariance=covariance,
        test=tests,
        moved=np.isin(np.arange(count), points[moved]),
        stable=held | np.isin(np.arange(count), points[~best.moved]),
        held=held,
        rivals=tuple(Rival(tuple(names[each.moved]), tuple(names[~each.moved]), each.congruence) for each in rivals),
        doubtful=doubtful,
        uncertain=tuple(names[_beyond_stated_sigmas(differences, best) & ~moved]),
    )


def _beyond_stated_sigmas(differences: Differences, best: Hypothesis) -> Bools:
    """Where there is little redundancy, the shifts that neither the stated sigmas nor σ0 would explain."""
    variance = differences.variance
    price = prices(differences, len(differences), Variance(1.0, None))
    little = variance.redundancy is not None and variance.redundancy < _LITTLE_REDUNDANCY
    return np.asarray((best.point_squares * min(variance.value, 1.0) > price) & little)


def _turns_the_fit(differences: Differences, best: Hypothesis) -> bool:
    """The turn is at most about the largest shift over the size of the network."""
    if not (differences.defect and best.moved.any()):
        return False
    xyz = differences.results[0].xyz[differences.points]
    placed = xyz[np.isfinite(xyz[:, 0]), :2]
    return bool(len(placed) and abs(best.shift).max() ** 2 > _NEGLIGIBLE * np.ptp(placed, axis=0).max())


def _fixed_in_both(first: Result, later: Result) -> Bools:
    """The fixed coordinates of the points that both epochs have observed."""
    points, others = first.network.points, set(later.network.names(held_points(later)))
    shared = held_points(first) & np.array([name in others for name in points.ids])
    return np.asarray(points.fixed & shared[:, None])
