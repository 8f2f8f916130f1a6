"""The misclosures of a network as it was measured."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, wrap
from ..conditions.geometry import Geometry
from ..conditions.search.finder import Incomplete
from ..conditions.system import ConditionSystem
from ..conditions.table import Conditions
from ..errors import AdjustmentError
from ..model import Network
from ..model.equations import misfit
from ..notices import Notice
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
    return Misclosures(network, table.take(system.listing), shape.xyz, shape.notices)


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
