"""What the centring of instrument and target adds to the sigmas. On short sights it dominates."""

import numpy as np

from ...arrays import Floats
from ...errors import AdjustmentError, InputError, Problem
from ...methods.settle import fresh_start, is_strained
from ...methods.side_shots import settle_with_shots
from ...model import EAST, NORTH, Network
from ...model.edits import AddSetupCentring, Edit
from ...model.equations import Equations
from ...model.open_lines import OpenLines
from ...prepare.side_shots import find_side_shots
from ...settings import Options

_MOST_CORRELATED = 150
"""Observations of one set-up. Beyond this only each sight's own are correlated, as the work grows with the cube."""


def centring(network: Network, instrument: float, target: float, xyz: Floats | None = None) -> Edit:
    """The edit that adds centring errors, each a sigma in metres along any horizontal line."""
    if not (instrument >= 0 and target >= 0 and 0 < instrument + target < np.inf):
        raise InputError(Problem("A centring error must be a length above 0", "Give one such as 1mm"))
    if xyz is None or len(xyz) != len(network.points):
        xyz = _places(network)
    derivatives = _by_sighted_points(network, np.where(np.isnan(xyz), network.points.xyz, xyz))
    rows = np.flatnonzero(derivatives.any(axis=0))
    if not len(rows):
        raise InputError(Problem("No observation of this network depends on centring", "Leave the centring errors out"))
    # Side shots check nothing, and stay uncorrelated with the network so that they can be computed after it.
    sights = network.observations.take(rows)
    apart, setup = find_side_shots(network)[sights.target], sights.setup + 1
    apart |= np.bincount(setup, ~apart)[setup] > _MOST_CORRELATED
    target_east, target_north, back_east, back_north = derivatives[:, rows]
    return AddSetupCentring(
        rows, instrument, target, target_east, target_north, back_east, back_north, apart.astype(float)
    )


def _by_sighted_points(network: Network, xyz: Floats) -> Floats:
    """Each observation's derivatives by the east and north of its target, and of its backsight.

    They are 0 for a point without a position, such as an azimuth mark, which is far off or takes no part.
    """
    observations = network.observations
    open_lines = OpenLines.of(observations, observations.used, np.isnan(xyz[:, EAST] + xyz[:, NORTH]))
    equations = Equations(observations, len(xyz), network.frame, open_lines)
    jacobian = equations.jacobian(equations.oriented(xyz, observations.value, observations.used))
    rows = np.arange(len(observations))
    ends = (observations.target, observations.back)
    found = [np.where(end >= 0, jacobian[rows, 3 * end.clip(0) + axis], 0.0) for end in ends for axis in (EAST, NORTH)]
    return np.nan_to_num(found)


def _places(network: Network) -> Floats:
    """Adjusted coordinates, as given ones may be far off; but start coordinates where a gross error bends them."""
    try:
        result = settle_with_shots(network, Options())
    except AdjustmentError:
        return fresh_start(network).start
    if not is_strained(result):
        return result.xyz
    return (result.warm_start if result.polar is None else fresh_start(network)).start
