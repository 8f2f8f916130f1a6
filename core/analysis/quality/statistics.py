"""The tests' critical values. `scipy.special` has the quantiles, and loads ten times faster than `scipy.stats`."""

import math

from scipy import special

from .assessment import GlobalTest

FALSE_ALARMS = 0.05
"""The share of clean networks that fail a test."""
POWER_MARGIN = 0.84
"""How far beyond the critical value an error must lie to be found four times in five."""


def global_test(weighted_squares: float, redundancy: int) -> GlobalTest | None:
    """vᵀPv against χ² with `redundancy` degrees of freedom; None where nothing is checked."""
    if not redundancy:
        return None
    lower, upper = (special.chdtri(redundancy, tail) for tail in (1 - FALSE_ALARMS / 2, FALSE_ALARMS / 2))
    passed = bool(lower <= weighted_squares <= upper)
    return GlobalTest(math.sqrt(lower / redundancy), math.sqrt(upper / redundancy), passed)


def critical_value(tests: int, false_alarms: float = FALSE_ALARMS) -> float:
    """The size that `tests` standard normal values all stay below, but for the false alarms (Šidák)."""
    each = -math.expm1(math.log1p(-false_alarms) / max(tests, 1))
    return float(-special.ndtri(each / 2))


def confidence_factor(redundancy: int | None) -> float:
    """From a standard ellipse to the 95% one: by F where σ0 was estimated from `redundancy`, else by χ²."""
    if redundancy:
        return math.sqrt(2 * special.fdtri(2, redundancy, 1 - FALSE_ALARMS))
    return math.sqrt(special.chdtri(2, FALSE_ALARMS))


def interval_factor(redundancy: int | None) -> float:
    """From one sigma of a single value to its 95% interval: by Student's t where σ0 was estimated, else normal."""
    tail = 1 - FALSE_ALARMS / 2
    return float(special.stdtrit(redundancy, tail) if redundancy else special.ndtri(tail))
