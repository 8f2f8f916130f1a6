"""How far a traverse leads, in metres. Its misclosure is that, less what its ends demand: 0 in a loop.

Each leg has a `turn`, which is its bearing t less that of the leg before, and a `length` s. The first leg's turn is
its bearing.

300 m to the east, and then a turn to the left and 400 m:

>>> legs = np.radians([90, -90]), np.array([300.0, 400.0]), np.array([0, 2])
>>> [formula(*legs)[0].round(6) for formula in (east, north, span)]
[array([300.]), array([400.]), array([500.])]
"""

import numpy as np

from ...arrays import Floats, Ints, owners, sums


def east(turn: Floats, length: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """Δe = Σ s sin t."""
    return _along(turn, length, starts, np.pi / 2)


def north(turn: Floats, length: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """Δn = Σ s cos t."""
    return _along(turn, length, starts, 0.0)


def span(turn: Floats, length: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """√(Δe² + Δn²), the straight length from the first point to the last."""
    chord = np.arctan2(east(turn, length, starts)[0], north(turn, length, starts)[0])
    return _along(turn, length, starts, chord[owners(starts)])


def _along(turn: Floats, length: Floats, starts: Ints, axis: float | Floats) -> tuple[Floats, Floats]:
    """Σ s cos(t − axis). A turn swings its leg and all later ones: its derivative is their −Σ s sin(t − axis)."""
    bearing = _running_sums(turn, starts) - axis
    across = length * np.sin(bearing)
    by_turn = _running_sums(across, starts) - across - sums(across, starts)[owners(starts)]
    return sums(length * np.cos(bearing), starts), np.column_stack([by_turn, np.cos(bearing)])


def _running_sums(values: Floats, starts: Ints) -> Floats:
    """For each leg, the sum over its traverse up to and including it."""
    total = np.cumsum(values)
    return total - (total - values)[starts[:-1]][owners(starts)]
