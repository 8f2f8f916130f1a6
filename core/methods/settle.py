"""Find the geometry of a network: start warm where an earlier result allows it, and afresh where a start misleads."""

import numpy as np

from .. import progress
from ..errors import AdjustmentError
from ..model import Network
from ..prepare.unplaced import start_of
from ..settings import Options
from .coordinates import by_coordinates
from .result import Result, WarmStart

_STRAIN = 0.01
"""A residual of this many radians, or this part of a distance, bends the network out of shape."""
_SIGMAS = 10
"""It must also be this many sigmas, since a rough observation may be that far off."""
_BETTER = 0.999
"""A later start is preferred only if it lowers vᵀPv by more than rounding could."""
_LAYOUT = ("kind", "station", "back", "target", "set", "sense", "lift", "instrument_error")


def settle(network: Network, options: Options, previous: Result | None = None) -> Result:
    """The adjustment by coordinates, still without its quality."""
    results, failure = [], None
    for trust_given in (None, True, False):
        if trust_given is None:
            if previous is None or not _is_good_start(previous, network):
                continue
            warm_start, xyz = previous.warm_start, previous.fit.unknowns.equations.xyz(previous.parameters)
        elif trust_given or (np.isfinite(network.points.xyz) & ~network.points.fixed).any():
            warm_start = fresh_start(network, trust_given)
            xyz = warm_start.start
        else:
            break
        progress.stage("adjusting by coordinates")
        try:
            results.append(by_coordinates(network, options, warm_start, xyz))
        except AdjustmentError as error:
            failure = failure or error
            continue
        if not is_strained(results[-1]):
            break
    if not results:
        assert failure is not None
        raise failure
    best = results[0]
    for other in results[1:]:
        if other.used.sum() >= best.used.sum() and other.weighted_squares < _BETTER * best.weighted_squares:
            best = other
    if failure and best.used.sum() < network.observations.used.sum():
        raise failure
    return best


def fresh_start(network: Network, trust_given: bool = True, quick: bool = False) -> WarmStart:
    progress.stage("computing start coordinates")
    start = start_of(network, trust_given, quick)
    return WarmStart(np.where(network.points.fixed, network.points.xyz, start.xyz), start.local, start.notices)


def is_strained(result: Result) -> bool:
    """Whether a residual is too large for anything but a gross error or a wrong start."""
    observations = result.network.observations
    size = np.where(observations.is_distance, observations.value, np.inf)
    limit = np.maximum(_STRAIN * np.where(observations.angular, 1.0, size), _SIGMAS * observations.sigma)
    return bool((abs(result.residual) > limit).any())


def same_layout(one: Network, other: Network) -> bool:
    """Whether two networks differ only in values, sigmas, and which observations are fixed or used."""
    pairs = [(getattr(one.observations, name), getattr(other.observations, name)) for name in _LAYOUT]
    return (
        one.points is other.points
        and (one.frame, one.estimated) == (other.frame, other.estimated)
        and one.correlation is other.correlation
        and all(first is second or np.array_equal(first, second) for first, second in pairs)
    )


def _is_good_start(previous: Result, network: Network) -> bool:
    """What the start coordinates warned of can change with a value or an exclusion, which then starts afresh."""
    before, after = previous.network.observations, network.observations
    return (
        same_layout(previous.network, network)
        and not (previous.warm_start.notices and (before.used is not after.used or before.value is not after.value))
        and not (after.used & ~previous.fit.unknowns.computable).any()
        and not is_strained(previous)
    )
