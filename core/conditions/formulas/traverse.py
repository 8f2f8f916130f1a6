"""How far a traverse leads, and by how much it misses its end, in metres.

Each leg has a `turn`, which is its bearing t less that of the leg before, and a `length` s. The first leg's turn is
its bearing. A leg's `step` is the known difference from its end to the start of the next leg, and for the last leg
back to the start of the first. So all steps are 0 in a loop, a link has only the last, and a vector is one in between.

300 m to the east, and then a turn to the left and 400 m:

>>> legs = np.radians([90, -90]), np.array([300.0, 400.0]), np.array([0, 2])
>>> [formula(*legs)[0].round(6) for formula in (east, north, span)]
[array([300.]), array([400.]), array([500.])]
"""

import numpy as np

from ...arrays import Floats, Ints, owners, sums
from .base import known_length


def east_misclosure(turn: Floats, length: Floats, step: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """w = Σ s sin t + Σ step."""
    reached, derivatives = east(turn, length, starts)
    return reached + sums(step, starts), np.column_stack([derivatives, np.ones_like(step)])


def north_misclosure(turn: Floats, length: Floats, step: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """w = Σ s cos t + Σ step."""
    reached, derivatives = north(turn, length, starts)
    return reached + sums(step, starts), np.column_stack([derivatives, np.ones_like(step)])


def span_misclosure(
    turn: Floats, length: Floats, step_east: Floats, step_north: Floats, starts: Ints
) -> tuple[Floats, Floats]:
    """w = the span less the known distance of the ends, which is all that a link without a bearing can check."""
    reached, derivatives = span(turn, length, starts)
    known, by_step = known_length(sums(step_east, starts), sums(step_north, starts))
    return reached - known, np.hstack([derivatives, -by_step[owners(starts)]])


def east(turn: Floats, length: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """Δe = Σ s sin t."""
    return component(turn, length, starts, np.pi / 2)


def north(turn: Floats, length: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """Δn = Σ s cos t."""
    return component(turn, length, starts, 0.0)


def span(turn: Floats, length: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """√(Δe² + Δn²), the straight length from the first point to the last."""
    chord = np.arctan2(east(turn, length, starts)[0], north(turn, length, starts)[0])
    return component(turn, length, starts, chord[owners(starts)])


def component(turn: Floats, length: Floats, starts: Ints, axis: float | Floats) -> tuple[Floats, Floats]:
    """Σ s cos(t − axis). A turn swings its leg and all later ones: its derivative is their −Σ s sin(t − axis)."""
    bearing = _running_sums(turn, starts) - axis
    across = length * np.sin(bearing)
    by_turn = _running_sums(across, starts) - across - sums(across, starts)[owners(starts)]
    return sums(length * np.cos(bearing), starts), np.column_stack([by_turn, np.cos(bearing)])


def _running_sums(values: Floats, starts: Ints) -> Floats:
    """For each leg, the sum over its traverse up to and including it."""
    total = np.cumsum(values)
    return total - (total - values)[starts[:-1]][owners(starts)]
