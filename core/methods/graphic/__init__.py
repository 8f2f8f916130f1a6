"""Komel's graphic adjustment (1903): orient the sets, then let the rays pull the points until they rest.

For rays from known points it is rigorous. Reciprocal sights make it an approximation, because they orient the sets
without regard to where the points lie. Nothing here starts from the rigorous coordinates: the rigorous adjustment
says which points the rays determine, gives the precision, and is what the outcome is compared with.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ... import progress
from ...arrays import Bools, Floats
from ...errors import AdjustmentError, listing
from ...model import EAST, HEIGHT, NORTH, Network, Observations
from ...model.equations import Equations, reduction
from ...notices import note, warning
from ...settings import Options
from ..result import Result
from ..settle import fresh_start
from .balance import Balance, bring_to_rest
from .log import MOST_NAMED, distance_from, left_out, orientation_log, sweep_log
from .orientation import Orientation, orient
from .pointings import Pointings, pointings_of

_INSTEAD = "Adjust by conditions or by coordinates instead."
_FAR = 3
"""Sigmas. Farther from the rigorous result, the precision that is reported no longer describes the graphic one."""
_GROSS_MISS = 0.01
"""Points whose rays miss them by this many radians may have come to rest at a wrong place."""


def adjust_graphically(rigorous: Result, adjust: Callable[[Network, Options, Result], Result]) -> Result:
    """The graphic adjustment of the network of a complete rigorous result. `adjust` makes such results."""
    network, observations = rigorous.network, rigorous.network.observations
    rays = rigorous.used & observations.is_horizontal_angle & ~observations.fixed
    by_rays, notices = _of_rays_alone(rigorous, rays, adjust), left_out(network, rigorous.used & ~rays)
    if network.correlation is not None:
        correlated = by_rays.used & (np.diff(network.correlation.indptr) > 0)
        if correlated.any():
            text = "The graphic method takes the rays as uncorrelated."
            notices.append(note("graphic_uncorrelated", text, rows=np.flatnonzero(correlated)))

    pointings = pointings_of(_in_plane(rigorous), by_rays.used)
    free = by_rays.fit.columns[:, :HEIGHT] >= 0
    orientation, rest = _from_best_start(network, pointings, free)
    xyz = np.where(network.points.fixed, network.points.xyz, np.nan)
    xyz[:, :HEIGHT][free] = rest.xy[free]
    residual = np.bincount(pointings.row, pointings.sign * rest.residual, len(observations))
    corrected = observations.value - observations.instrument_error
    equations = Equations(observations.changed(slice(None), instrument_error=0), len(xyz), network.frame)
    parameters = equations.oriented(xyz, corrected + residual, by_rays.used)

    log, sentences, far = [], [], np.zeros(len(xyz), bool)
    for other in dict.fromkeys([by_rays, rigorous]):
        assert other.quality is not None
        sigmas, words = distance_from(network, (xyz - other.xyz)[:, :HEIGHT], other.quality.sigma_xyz[:, :HEIGHT])
        which = "" if by_rays is rigorous else " of the same rays" if other is by_rays else " of all observations"
        log.append(f"distance from the rigorous result{which}: {words}")
        if sigmas.max() > _FAR:
            far |= sigmas > _FAR
            sentences.append(f"The graphic result lies far from the rigorous one{which}: {words}.")
    if sentences:
        notices.append(warning("graphic_far", " ".join([*sentences, _INSTEAD]), network.names(far)))
    log.append("precision and tests are those of the rigorous adjustment of the same rays")
    log += [*orientation_log(network, pointings, orientation, rest), *sweep_log(network.display, rest)]
    return replace(
        by_rays,
        network=network,
        options=rigorous.options,
        xyz=xyz,
        parameters=parameters,
        residual=np.where(by_rays.used, residual, np.nan),
        discrepancy=np.where(by_rays.used, residual, equations.misfit(parameters, corrected)),
        weighted_squares=float(residual @ (by_rays.fit.weight @ residual)),
        iterations=rest.drawings,
        notices=(*by_rays.notices, *notices),
        agreement=float(np.nanmax(abs(residual - by_rays.residual) / observations.sigma)),
        log=(*rigorous.log, *log),
    )


def _in_plane(rigorous: Result) -> Observations:
    """The observations, with the rays as they are drawn on a map grid."""
    observations, frame = rigorous.network.observations, rigorous.network.frame
    if not frame.grid:
        return observations
    xyz = rigorous.fit.unknowns.equations.with_marks(rigorous.parameters)
    change = observations.sense * np.nan_to_num(reduction(observations, xyz, frame))
    return replace(observations, value=observations.value + change)


def _of_rays_alone(rigorous: Result, rays: Bools, adjust: Callable[[Network, Options, Result], Result]) -> Result:
    """The rigorous result of the rays, once it is clear that the method applies to them."""
    network, result = rigorous.network, rigorous
    if not rays.any():
        raise AdjustmentError(f"The graphic method needs directions, angles or azimuths that are not fixed. {_INSTEAD}")
    if not np.array_equal(rays, rigorous.used):
        alone = replace(network, observations=replace(network.observations, used=rays))
        try:
            result = adjust(alone, Options(method="coordinates"), rigorous)
        except AdjustmentError as error:
            cause = f"The graphic method uses only the rays, and they do not determine the points. {_INSTEAD}"
            raise AdjustmentError(cause) from error
    if result.defect:
        loose = np.unique(np.concatenate([result.fit.unknowns.point[part.columns] for part in result.fit.parts]))
        names = listing(network.names(loose), MOST_NAMED)
        raise AdjustmentError(
            f"The graphic method works from known points, and the rays do not tie {names} to two of them. "
            "Fix two points, or adjust by conditions or by coordinates."
        )
    if (result.fit.columns < 0).all():
        raise AdjustmentError(f"The graphic method finds new points, and the rays determine none. {_INSTEAD}")
    return result


def _from_best_start(network: Network, pointings: Pointings, free: Bools) -> tuple[Orientation, Balance]:
    """Work from the start coordinates; where those given mislead, from ones computed afresh."""
    outcomes, failure = [], AdjustmentError("no start coordinates were found")
    for trust_given in (True, False):
        # Provisional points to the centimetre: what is finer comes from this method, not from the start's own fit.
        start = fresh_start(network, trust_given).start[:, :HEIGHT].round(2)
        if np.isnan(start[free]).any():
            continue
        try:
            outcomes.append(_from_start(np.where(free, start, network.points.xyz[:, :HEIGHT]), pointings, free))
        except AdjustmentError as error:
            failure = error
            continue
        if abs(outcomes[-1][1].residual).max() < _GROSS_MISS:
            break
    if not outcomes:
        raise AdjustmentError(f"The graphic method fails: {failure}. Look for a gross error. {_INSTEAD}")
    return min(outcomes, key=lambda outcome: outcome[1].drawings[-1].weighted_squares)


def _from_start(start: Floats, pointings: Pointings, free: Bools) -> tuple[Orientation, Balance]:
    # Grid coordinates of millions of metres would leave rounding forces that never rest.
    origin = start[pointings.station[0]]
    progress.stage("orienting the sets")
    orientation = orient(pointings, start - origin, ~(free[:, EAST] | free[:, NORTH]))
    progress.stage("relaxing the points")
    rest = bring_to_rest(pointings, orientation, start - origin, free)
    return orientation, replace(rest, xy=rest.xy + origin)
