"""What the centring of instrument and target adds to the sigmas. On short sights it dominates."""

import numpy as np

from ...arrays import Floats
from ...errors import AdjustmentError, InputError, Problem
from ...methods.settle import fresh_start, is_strained
from ...methods.side_shots import settle_with_shots
from ...model import HEIGHT, Network
from ...model.edits import AddCentring, Edit
from ...model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE, SLOPE_DISTANCE, VECTOR_EAST, VECTOR_NORTH, ZENITH_ANGLE
from ...settings import Options


def centring(network: Network, instrument: float, target: float, xyz: Floats | None = None) -> Edit:
    """The edit that adds centring errors, each a sigma in metres along any horizontal line, to the sigmas.

    With i and t those errors, d the length of a sight and c the distance between an angle's two targets, the
    variance of a distance grows by i² + t², that of a direction by (i² + t²) / d², and that of an angle by
    t² (1/d₁² + 1/d₂²) + i² c² / (d₁ d₂)². Slope distances and zenith angles take their share by the slope.
    """
    if not (instrument >= 0 and target >= 0 and 0 < instrument + target < np.inf):
        raise InputError(Problem("A centring error must be a length above 0", "Give one such as 1mm"))
    observations, both = network.observations, np.hypot(instrument, target)
    if xyz is None or len(xyz) != len(network.points):
        xyz = _places(network)
    xyz = np.where(np.isnan(xyz), network.points.xyz, xyz)
    station, fore, back = xyz[observations.ends.T]
    ahead, behind, across = (np.hypot(*span[:, :HEIGHT].T) for span in (fore - station, back - station, fore - back))
    rise = (fore - station)[:, HEIGHT] + observations.lift
    with np.errstate(divide="ignore", invalid="ignore"):
        cases = {
            (DISTANCE, VECTOR_EAST, VECTOR_NORTH): both,
            (DIRECTION, AZIMUTH): both / ahead,
            (ANGLE,): np.hypot(target * np.hypot(ahead, behind), instrument * across) / (ahead * behind),
            (SLOPE_DISTANCE,): both * ahead / np.hypot(ahead, rise),
            (ZENITH_ANGLE,): both * abs(rise) / (ahead**2 + rise**2),
        }
    added = np.select([observations.of(*kinds) for kinds in cases], list(cases.values()))
    # A sight with no length ends on a point that is not determined, so it takes no part in the adjustment.
    rows = np.flatnonzero(np.isfinite(added) & (added > 0))
    if not len(rows):
        raise InputError(Problem("No observation of this network depends on centring", "Leave the centring errors out"))
    return AddCentring(rows, instrument, target, added[rows])


def _places(network: Network) -> Floats:
    """Adjusted coordinates, as given ones may be far off; but start coordinates where a gross error bends them."""
    try:
        result = settle_with_shots(network, Options())
    except AdjustmentError:
        return fresh_start(network).start
    if not is_strained(result):
        return result.xyz
    return (result.warm_start if result.polar is None else fresh_start(network)).start
