"""The misclosures of a network as it was measured."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, wrap
from ..conditions.geometry import Geometry
from ..conditions.search.finder import Incomplete
from ..conditions.system import ConditionSystem
from ..conditions.table import Conditions
from ..errors import AdjustmentError
from ..model import HEIGHT, Frame, Network
from ..model.equations import misfit
from ..model.open_lines import replaced_zeniths
from ..notices import Notice, warning
from ..settings import Options
from ..solve.threads import one_thread
from .coordinates import by_coordinates
from .result import Result
from .settle import fresh_start, is_strained, settle
from .side_shots import shots_afterwards


@dataclass(frozen=True, eq=False)
class Misclosures:
    network: Network
    conditions: Conditions
    xyz: Floats
    """Coordinates that give the figures their shape."""
    notices: tuple[Notice, ...]
    left_out: tuple[str, ...] = ()
    """The stations and control points whose observations are in no condition, since they could not be computed."""
    complete: bool = True
    """False where the conditions could not be found, so that there are none."""


def misclosures(network: Network, options: Options | None = None) -> Misclosures:
    options = options or Options()
    with one_thread():
        shape = shots_afterwards(network, lambda rest: _shape(rest, options))
        geometry = Geometry(network, shape.in_fit, shape.parameters, shape.fit)
        try:
            system = ConditionSystem.of(geometry, shape.redundancy, options.conditions == "figures")
        except Incomplete:
            raise AdjustmentError("Rounding hides some of the conditions. Adjust with --method coordinates.") from None
        departure = network.observations.value - geometry.values
        departure = np.where(shape.in_fit, np.where(network.observations.angular, wrap(departure), departure), 0.0)
        table, _ = system.table(departure, shape.fit.covariance, dict(options.cuts))
    return Misclosures(network, table.take(system.listing), shape.xyz, shape.notices, _left_out(network, shape))


def without_conditions(network: Network, error: AdjustmentError) -> Misclosures:
    """What is left where `misclosures` fails: enough for the closures that need no adjustment."""
    none, starts = np.zeros(0, np.int64), np.zeros(1, np.int64)
    terms = sparse.csr_array((0, len(network.observations)))
    conditions = Conditions((), (), starts, none, terms, np.zeros(0), np.zeros(0), none)
    notice = warning("no_conditions", f"Only traverses and levelling are checked. {error}")
    return Misclosures(network, conditions, rough_coordinates(network), (notice, *network.notices), complete=False)


def rough_coordinates(network: Network) -> Floats:
    """Enough to reduce the observations from the network's frame, with no adjustment."""
    if network.frame != Frame():
        with suppress(AdjustmentError):
            return fresh_start(network).start
    return network.points.xyz


def _left_out(network: Network, shape: Result) -> tuple[str, ...]:
    """The stations that got no position, and the control points that lost every tie to the rest.

    A point that one other sights, and nothing more, ties nothing: it is a target that is not determined.
    """
    observations, points = network.observations, network.points
    dropped = observations.used & ~shape.used & ~replaced_zeniths(observations)
    if not dropped.any():
        return ()

    def among(ends: Ints) -> Bools:
        return np.isin(np.arange(len(points)), ends)

    placed = (shape.adjusted | points.fixed)[:, :HEIGHT].all(axis=1)
    stations = among(observations.station[dropped & observations.trait(lambda kind: kind.in_set or kind.ends == 3)])
    control = points.fixed.any(axis=1) | among(observations.station[observations.used & observations.is_coordinate])
    lines = observations.lines(dropped)
    leads_on = np.bincount(observations.lines(observations.used).ravel(), minlength=len(points)) > 1
    tied = among(lines[leads_on[lines][:, ::-1]])
    still_used = among(observations.ends[shape.used & ~observations.is_coordinate])
    lost = stations & ~placed
    return (*network.names(lost), *network.names(control & tied & ~still_used & ~lost))


def _shape(network: Network, options: Options) -> Result:
    """The adjusted network; or where a gross error would bend that, one that fits the start coordinates."""
    with suppress(AdjustmentError):
        settled = settle(network, options)
        if not is_strained(settled):
            return settled
    warm_start, observations = fresh_start(network), network.observations
    fitting = observations.value + np.nan_to_num(misfit(observations, warm_start.start, network.frame))
    values = np.where(observations.fixed, observations.value, fitting)
    return by_coordinates(
        replace(network, observations=replace(observations, value=values)), options, warm_start, warm_start.start
    )
