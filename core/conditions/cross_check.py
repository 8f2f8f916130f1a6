"""Tests the figures' formulas and the observation equations against each other. They share no code."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, wrap
from ..model.kinds import DISTANCE
from .system import ConditionSystem
from .table import Conditions

_SHOWS = 0.01
"""In sigmas. Rounding stays far below this, and a fault that stays below it changes no test."""


def faults(
    system: ConditionSystem, table: Conditions, factor: Floats, departure: Floats, strained: bool
) -> Iterator[str]:
    """What does not hold of the adjustment by coordinates, whose residuals are −`departure`.

    `table` and `factor` are those of `ConditionSystem.table`. A `strained` network is far from linear.
    """
    geometry, network = system.geometry, system.geometry.network

    def worst(misfit: Floats, allowed: Floats) -> Ints:
        over = np.flatnonzero(abs(misfit) > allowed)
        return over[np.argsort(-abs(misfit[over]) / allowed[over])[:1]]

    def words(row: int, misfit: float) -> tuple[str, str]:
        names = " ".join(network.names(table.points(row)[:4])) + "…" * (len(table.points(row)) > 4)
        size = network.display.small_with_unit(abs(misfit), table.dimension[row])
        return f"{table.figure[row].replace('_', ' ')} {names}", size

    left = factor * np.concatenate([factor[:0], *(batch.closed_values for batch in system.batches)])
    for row in worst(left, _SHOWS * table.sigma):
        yield "The adjusted values leave the {} open by {}".format(*words(row, left[row]))

    # Without a known length no figure feels the scale, so the sides are held against the coordinates themselves.
    sides = geometry.rows(DISTANCE)
    excess = geometry.closed[sides] - geometry.length(*geometry.observations.ends[sides, :2].T)
    for side in worst(excess, _SHOWS * network.observations.sigma[sides]):
        size = network.display.small_with_unit(abs(excess[side]), "length")
        yield f"The adjusted {network.describe(sides[side])} differs from the coordinates by {size}"

    # A formula with the wrong sign or size still vanishes in the closed figure, but does not fit its coefficients.
    left = table.misclosure - table.coefficients @ departure
    left = np.where(np.array(table.dimension, object) == "angle", wrap(left), left)
    if not strained and len(worst(left, _SHOWS * table.sigma)):
        curved = abs(factor) * (abs(system.evaluate(departure)[1] - system.closed) @ abs(departure))
        for row in worst(left * (table.cut < 0), _SHOWS * table.sigma + curved):
            yield "The residuals miss the misclosure of the {} by {}".format(*words(row, left[row]))
