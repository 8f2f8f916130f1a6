"""Adjust a network without its side shots, and compute those afterwards. The result is that of the whole."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..errors import AdjustmentError
from ..model import Network
from ..notices import Notice
from ..prepare.datum_words import describe_datum
from ..prepare.determined import not_observed
from ..prepare.polar import PolarPoints, polar_points
from ..prepare.side_shots import rows_to, separable_shots
from ..settings import Options
from .result import Result
from .settle import settle

_WORTHWHILE = 0.2
"""With a smaller share of side shots among the points, little is gained, and a failed attempt would double the time."""


def settle_with_shots(network: Network, options: Options, previous: Result | None = None) -> Result:
    """Like `settle`, but faster where there are many side shots."""
    return shots_afterwards(network, lambda rest: settle(rest, options, previous), previous)


def shots_afterwards(network: Network, solve: Callable[[Network], Result], previous: Result | None = None) -> Result:
    """The result of `solve`, which gets the network with as many side shots excluded as can be computed afterwards.

    A doubtful shot is put back, so that the adjustment judges it like any other point.
    """
    taken = separable_shots(network)
    free = not (network.points.fixed.any() or network.observations.is_coordinate.any())
    if free or taken.mean() < _WORTHWHILE or (previous is not None and _depends_on_shots(previous)):
        return solve(network)
    # The first stays in, so that a job of one station and its shots still has a point to adjust.
    taken[taken.argmax()] = False
    while taken.any():
        try:
            rest = solve(
                replace(network, observations=network.observations.changed(rows_to(network, taken), used=False))
            )
        except AdjustmentError:
            break
        if _depends_on_shots(rest):
            break
        polar = polar_points(network, np.flatnonzero(taken), rest.fit.unknowns, rest.parameters)
        if not polar.doubtful.any():
            return _described(with_polar_points(replace(rest, network=network), polar), polar)
        taken[polar.points[polar.doubtful]] = False
    return solve(network)


def with_polar_points(result: Result, polar: PolarPoints) -> Result:
    equations, parameters = result.fit.unknowns.equations, result.parameters.copy()
    equations.xyz(parameters)[polar.points] = polar.xyz
    discrepancy = np.where(polar.rows, 0.0, result.discrepancy)
    if not (used := result.used | polar.rows).all():
        discrepancy = np.where(used, discrepancy, equations.misfit(parameters, result.network.observations.value))
    return replace(
        result,
        used=used,
        xyz=equations.xyz(parameters),
        parameters=parameters,
        residual=np.where(polar.rows, 0.0, result.residual),
        discrepancy=discrepancy,
        polar=polar,
    )


def _depends_on_shots(result: Result) -> bool:
    """The shots take part in an open datum, and their given coordinates may settle a doubt about the start."""
    return bool(result.defect or result.warm_start.notices)


def _described(result: Result, polar: PolarPoints) -> Result:
    """The datum also names control that only shots rest on, and the shots no longer count as unobserved."""
    network, fit = result.network, result.fit
    datum, _ = describe_datum(network, result.used, fit, np.zeros(len(fit.unknowns), bool), result.warm_start.local)
    shots = {network.points.ids[point] for point in polar.points.tolist()}
    notices: list[Notice] = []
    for notice in result.notices:
        if notice.code != "not_observed":
            notices.append(notice)
        elif names := tuple(name for name in notice.points if name not in shots):
            notices.append(not_observed(names))
    return replace(result, datum=tuple(datum), notices=tuple(notices))
