"""Adjust with a prism constant, a scale or the refraction as unknowns, as far as the observations determine them."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..display import Display, number
from ..errors import listing
from ..model import Network
from ..model.equations import misfit
from ..model.estimates import ESTIMABLE, PRISM_CONSTANT, REFRACTION, SCALE, EstimatingEquations
from ..notices import Notice, note, warning
from ..settings import Options
from .conditions import AGREEMENT
from .coordinates import by_coordinates
from .result import Estimate, Result
from .settle import fresh_start

_USELESS = {PRISM_CONSTANT: 0.03, SCALE: 1e-3, REFRACTION: 10.0}
"""With a larger sigma the estimate says less than is known without it, and would only loosen the coordinates."""
_NEEDS = {
    PRISM_CONSTANT: "a distance measured both whole and in parts, or between points that something else places",
    SCALE: "two fixed points, a fixed distance or GNSS vectors, to compare the distances with",
    REFRACTION: "long zenith angles from both ends of a line, or between known heights",
}


def adjust_with_estimates(network: Network, options: Options, adjust: Callable[[Network, Options], Result]) -> Result:
    """`adjust` makes the result of a network, and estimates only what the network itself names."""
    plain = replace(options, estimate=())
    estimated: tuple[str, ...]
    if options.method == "graphic":
        text = "Nothing is estimated: the graphic method uses neither distances nor zenith angles."
        estimated, notices = (), [warning("not_estimated", text)]
    else:
        estimated, notices = _determined(network, options.estimate)
    kept = [each for each in network.notices if not (each.code == "no_curvature" and REFRACTION.name in estimated)]
    network = replace(network, estimated=estimated, notices=(*kept, *notices))
    if not estimated:
        result = adjust(network, plain)
        return replace(result, options=replace(result.options, estimate=options.estimate))

    result = replace(adjust(network, replace(plain, method="coordinates")), options=options)
    if options.method == "conditions":
        result = _by_conditions(result, adjust)
    values = listing(_words(estimate, network.display) for estimate in result.estimates)
    return replace(result, notices=(note("estimated", f"Estimated, and allowed for: {values}."), *result.notices))


def _determined(network: Network, names: tuple[str, ...]) -> tuple[tuple[str, ...], list[Notice]]:
    """Those that can be estimated, each beside the ones before it; and a notice that says why the others cannot."""
    normals, rows = _reduced_normals(replace(network, estimated=names))
    chosen: list[int] = []
    reasons = []
    for place, name in enumerate(names):
        block, before = ESTIMABLE[name], normals[np.ix_(chosen, chosen)]
        alone, least = normals[place, place], 1 / _USELESS[block] ** 2
        if alone - normals[place, chosen] @ np.linalg.solve(before, normals[chosen, place]) > least:
            chosen.append(place)
            continue
        if not rows[place]:
            reason = f"no {'zenith angle' if block is REFRACTION else 'measured distance'} is used"
        elif alone > least:
            others = listing(_name(names[other]) for other in chosen)
            reason = f"the observations cannot tell it from the {others}. That takes both long and short sights"
        else:
            reason = f"the observations fit about as well with any value. It takes {_NEEDS[block]}"
        reasons.append(f"The {_name(name)} is not estimated: {reason}.")
    return tuple(names[place] for place in chosen), [warning("not_estimated", " ".join(reasons))] * bool(reasons)


def _reduced_normals(network: Network) -> tuple[Floats, Floats]:
    """Eᵀ (P − P A Qxx Aᵀ P) E, with E the derivatives by the shared unknowns; and how many rows each enters.

    It depends on the geometry alone, so values that fit the start coordinates serve, and no gross error disturbs it.
    """
    plain, observations = replace(network, estimated=()), network.observations
    start = fresh_start(plain)
    values = observations.value + np.nan_to_num(misfit(observations, start.start, network.frame))
    fitting = replace(plain, observations=replace(observations, value=values))
    base = by_coordinates(fitting, Options(), start, start.start)
    fit, count = base.fit, len(network.estimated)
    equations = EstimatingEquations(network, fit.unknowns.equations.open_lines)
    columns = equations.jacobian(np.append(base.parameters, np.zeros(count)))[:, -count:].toarray()
    columns[~base.used] = 0
    pull = fit.design.T @ (weighted := fit.weight @ columns)
    return columns.T @ weighted - pull.T @ fit.cofactor_times(pull), np.count_nonzero(columns, axis=0)


def _by_conditions(result: Result, adjust: Callable[[Network, Options], Result]) -> Result:
    """The conditions of the observations once the estimates are taken off: one more than the redundancy for each.

    If they give the same residuals, then the estimates also solve the normal equations of the conditions.
    """
    network, equations = result.network, result.fit.unknowns.equations
    assert isinstance(equations, EstimatingEquations)
    error = network.observations.instrument_error + np.nan_to_num(equations.effect(result.parameters))
    left_in = network.observations.used & (result.used | ~np.isfinite(result.residual))
    corrected = replace(network.observations, instrument_error=error, used=left_in)
    options = replace(result.options, estimate=(), robust=False)
    solved = adjust(replace(network, observations=corrected, estimated=()), options)
    apart = float(np.max((abs(solved.residual - result.residual) / corrected.sigma)[result.used], initial=0))
    if solved.by_conditions is None or not apart <= AGREEMENT:
        text = "The conditions do not confirm the estimates. The result is that by coordinates."
        notices = (*result.notices, warning("conditions_declined", text))
        return replace(result, options=replace(result.options, method="coordinates"), notices=notices)
    residual = np.where(result.used, solved.residual, result.residual)
    return replace(result, residual=residual, by_conditions=solved.by_conditions, agreement=apart)


def _name(name: str) -> str:
    return name.replace("-", " ")


def _words(estimate: Estimate, display: Display) -> str:
    block = ESTIMABLE[estimate.name]
    if block is REFRACTION:
        return f"refraction {number(estimate.value, 3)} ± {number(estimate.sigma, 3)}"
    value = display.small(estimate.value, block.dimension, signed=True)
    return f"{_name(block.name)} {value} ± {display.small_with_unit(estimate.sigma, block.dimension)}"
