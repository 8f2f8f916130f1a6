"""The values that planned observations will have, as far as rough coordinates tell."""

import numpy as np

from ..arrays import TURN, Bools, Floats
from .axes import HEIGHT
from .equations import evaluate
from .frame import Frame
from .network import Observations


def rough_places(xyz: Floats) -> Floats:
    """Precision hardly depends on heights, so a point without one is put at the mean of the others."""
    known = xyz[np.isfinite(xyz[:, HEIGHT]), HEIGHT]
    return np.where(np.isnan(xyz) & (np.arange(3) == HEIGHT), known.mean() if len(known) else 0.0, xyz)


def expected_values(observations: Observations, rows: Bools, xyz: Floats, frame: Frame) -> Floats:
    """The values of these rows at `xyz`, with each set's zero at north; NaN where a point has no position."""
    wanted = observations.take(rows)
    values = wanted.sense * evaluate(wanted, rough_places(xyz), frame) + np.nan_to_num(wanted.instrument_error)
    return np.where(wanted.is_horizontal_angle, values % TURN, values)
