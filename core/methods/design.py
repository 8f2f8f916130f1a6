"""The precision of a design: the adjustment of values without error, with all that rests on values taken out again."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..errors import AdjustmentError
from ..model import HEIGHT, Network
from ..model.equations import misfit
from ..model.expected import rough_places
from ..settings import Options
from .result import Result
from .settle import fresh_start, is_strained, settle

_OF_VALUES = ("gross_error", "far_coordinates", "no_curvature", "no_scale", "unused_heights")
"""The codes of notices that mean nothing where no value counts."""


def plan_design(
    network: Network,
    options: Options,
    previous: Result | None,
    adjust: Callable[[Network, Options, Result | None], Result],
) -> Result:
    """A result with precision a priori, and NaN for residuals, tests and misclosures."""
    method = "coordinates" if options.method == "graphic" else options.method
    result = adjust(without_errors(network), replace(options, method=method, robust=False), previous)
    assert result.quality is not None
    nothing, solution = np.full(len(result.used), np.nan), result.by_conditions
    if solution is not None:
        unknown = np.full(len(solution.conditions), np.nan)
        groups = tuple(replace(group, residual=nothing, weighted_squares=math.nan) for group in solution.groups)
        solution = replace(
            solution, conditions=replace(solution.conditions, misclosure=unknown), correlate=unknown, groups=groups
        )
    return replace(
        result,
        network=replace(network, a_priori=True, estimated=result.network.estimated),
        options=options if result.options.method == method else replace(options, method=result.options.method),
        residual=nothing,
        discrepancy=nothing,
        weighted_squares=math.nan,
        iterations=(),
        agreement=None,
        notices=tuple(notice for notice in result.notices if notice.code not in _OF_VALUES),
        quality=replace(result.quality, test=nothing, suspects=()),
        by_conditions=solution,
    )


def without_errors(network: Network) -> Network:
    """An ordinary network whose values fit its coordinates exactly, and whose sigmas count as they are stated."""
    observations, xyz = network.observations, _places(network)
    values = observations.value + np.nan_to_num(misfit(observations, xyz, network.frame))
    exact = replace(observations, value=values, planned=np.zeros(len(observations), bool))
    points, given = network.points, np.isfinite(network.points.xyz)
    if observations.planned.all():
        # Heights that were assumed must not be taken for a local datum, nor be looked for anew.
        points = replace(points, xyz=np.where(given, points.xyz, xyz))
    elif not observations.used.all():
        # The sights that are left may fit a mirror image as well, so the positions are not looked for anew.
        start = np.where(given | (np.arange(3) == HEIGHT), points.xyz, xyz)
        points = replace(points, xyz=start, datum=points.datum if points.datum.any() else given & ~points.fixed)
    return replace(network, points=points, observations=exact, a_priori=True, as_design=False)


def _places(network: Network) -> Floats:
    """Where measured values put the points, and else their rough coordinates.

    Excluded values count too, so that dropping a sight moves no point, unless they hold a gross error.
    """
    observations, xyz = network.observations, network.points.xyz
    booked = ~observations.planned
    measured = booked & ~observations.is_coordinate & ~observations.fixed
    if measured.any():
        whole, kept = (
            replace(network, observations=replace(observations, used=rows))
            for rows in (booked, booked & observations.used)
        )
        found = _settled(whole)
        if found is None and (measured & observations.used).any():
            found = None if observations.used[booked].all() else _settled(kept)
            found = fresh_start(kept).start if found is None else found
        xyz = xyz if found is None else np.where(np.isnan(found), xyz, found)
    return xyz if (measured & observations.used).all() else rough_places(xyz)


def _settled(network: Network) -> Floats | None:
    """The adjusted coordinates; None where a gross error bends them, or there are none."""
    with suppress(AdjustmentError):
        if not is_strained(result := settle(network, Options())):
            return result.xyz
    return None
