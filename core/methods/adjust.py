"""Adjust a network: the one way in to all the methods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..analysis.causes.finding import diagnose
from ..analysis.causes.wording import finding
from ..analysis.quality.assess import assess
from ..analysis.quality.assessment import Quality
from ..analysis.quality.standards import held_to_standard
from ..errors import AdjustmentError, listing
from ..model import HEIGHT, Network
from ..notices import Notice, warning
from ..settings import Options
from ..solve.threads import one_thread
from .conditions import by_conditions
from .design import plan_design
from .estimate import adjust_with_estimates
from .grid_scale import scale_warnings
from .result import Result
from .robust import adjust_robustly, with_exact_suspects
from .settle import is_strained, settle
from .side_shots import settle_with_shots

_WEAK = 0.005
"""A point is weak if a line to it is uncertain by this part of its length: 1:200, far below any survey's class."""
_NOTABLE = 0.1
"""Metres. A sigma below this gets no warning, however short the line."""


def adjust(network: Network, options: Options | None = None, previous: Result | None = None) -> Result:
    """Raises `AdjustmentError` where that cannot be done. `previous`, the result before an edit, only saves time."""
    options = options or Options()
    with one_thread():
        if options.standard:
            result = adjust(network, replace(options, standard=None), previous)
            return _with_standard(result, options)
        if network.is_design:
            return plan_design(network, options, previous, adjust)
        if options.estimate:
            return adjust_with_estimates(network, options, adjust)
        if options.robust:
            return adjust_robustly(network, options, adjust)
        # The graphic method uses no distances, and so it has no side shots.
        try:
            result = (settle if options.method == "graphic" else settle_with_shots)(network, options, previous)
        except AdjustmentError as error:
            raise _with_cause(error, network) from None
        if options.method == "conditions":
            solved = by_conditions(replace(result, used=result.in_fit))
            result = replace(solved, used=result.used, residual=np.where(solved.used, solved.residual, result.residual))
        quality = assess(network, result.used, result.covariance, result.xyz, result.residual, result.redundancy)
        result = with_exact_suspects(
            replace(result, quality=quality, notices=(*result.notices, *_cautions(result, quality)))
        )
        if options.method == "graphic":
            from .graphic import adjust_graphically

            return adjust_graphically(result, adjust)
        return result


def _with_standard(result: Result, options: Options) -> Result:
    assert result.quality is not None
    test = held_to_standard(result.network, options, result.covariance, result.xyz, result.quality, result.redundancy)
    return replace(result, options=replace(result.options, standard=options.standard), standard=test)


def _with_cause(error: AdjustmentError, network: Network) -> AdjustmentError:
    """The error, with the mistakes that explain why the network cannot be adjusted, if any do."""
    try:
        diagnosis = diagnose(network)
    except AdjustmentError:
        return error
    if not diagnosis.causes or diagnosis.model.strained:
        return error
    found = " ".join(finding(network, cause) for cause in diagnosis.causes)
    return AdjustmentError(f"{error} The likely cause: {found} See it in full with `misclose check` or --robust.")


def _cautions(result: Result, quality: Quality) -> Iterator[Notice]:
    if not result.redundancy:
        yield warning(
            "no_redundancy",
            "There is no redundancy, so nothing is checked: any error goes straight into the coordinates.",
        )
    elif is_strained(result):
        yield warning(
            "gross_error",
            "A gross error bends the network out of shape. Do not use these coordinates; --robust adjusts without it.",
        )
    yield from scale_warnings(result)
    yield from _weak_heights(result, quality)
    yield from _weak_points(result, quality)


def _weak_heights(result: Result, quality: Quality) -> Iterator[Notice]:
    network, sigma = result.network, np.nan_to_num(quality.sigma_xyz[:, HEIGHT])
    weak = sigma > _NOTABLE * quality.scale
    if weak.any() and not (result.used & network.observations.trait(lambda kind: kind.gives_height)).any():
        worst = network.display.length(sigma.max(), 2)
        text = f"The heights rest on slope distances alone, and are uncertain by up to {worst}."
        yield warning("weak_heights", text, network.names(weak))


def _weak_points(result: Result, quality: Quality) -> Iterator[Notice]:
    first, second = quality.lines.T
    length = np.hypot(*(result.xyz[first, :HEIGHT] - result.xyz[second, :HEIGHT]).T)
    weak = quality.relative_ellipses.major > quality.scale * np.maximum(_WEAK * length, _NOTABLE)
    if weak.any():
        major = np.nan_to_num(quality.ellipses.major) / (quality.scale or 1.0)
        points = np.unique(np.where(major[first] > major[second], first, second)[weak])
        names, worst = result.network.names(points), result.network.display.length(major[points].max(), 2)
        text = f"Only weakly determined, by the stated sigmas to {worst} at worst: {listing(names)}."
        yield warning("weak_points", text, names)
