"""Where a traverse leads, seen along a sight that has a direction but no distance.

The legs are those of `traverse.py`. They lead from the sight's station to its target, and the sight follows them as a
last leg of length 0. K is the sum of the legs and steps, and t the sight's bearing.

300 m to the east and 400 m to the north, against a sight due north:

>>> legs = np.radians([90, -90, 0]), np.array([300.0, 400, 0]), np.zeros(3), np.zeros(3), np.array([0, 3])
>>> along(*legs)[0].round(6), misclosure(*legs)[0].round(6)
(array([400.]), array([300.]))
"""

import numpy as np

from ...arrays import Floats, Ints, owners, sums
from .traverse import component


def misclosure(turn: Floats, length: Floats, east: Floats, north: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """w = Ke cos t − Kn sin t, in metres: how far the target lies to the right of the sight."""
    return _seen(turn, length, east, north, starts, np.pi / 2)


def along(turn: Floats, length: Floats, east: Floats, north: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """The length of the sight: Ke sin t + Kn cos t."""
    return _seen(turn, length, east, north, starts, 0.0)


def intersected(turn: Floats, length: Floats, east: Floats, north: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """The length of the first of two sights to one target: −w / sin θ.

    Here the legs lead from the first station to the second, and both sights follow. θ is the turn between them.
    """
    (w, derivatives), last = misclosure(turn, length, east, north, starts), starts[1:] - 1
    sine = np.sin(turn[last])
    derivatives /= -sine[owners(starts), None]
    derivatives[last, 0] += w * np.cos(turn[last]) / sine**2
    return -w / sine, derivatives


def _seen(
    turn: Floats, length: Floats, east: Floats, north: Floats, starts: Ints, offset: float
) -> tuple[Floats, Floats]:
    """K along the bearing t + offset. Each turn swings that axis too."""
    axis = (sums(turn, starts) + offset)[owners(starts)]
    reached, derivatives = component(turn, length, starts, axis)
    beside = component(turn, length, starts, axis + np.pi / 2)[0]
    derivatives[:, 0] += (beside + sums(east * np.cos(axis) - north * np.sin(axis), starts))[owners(starts)]
    steps = sums(east * np.sin(axis) + north * np.cos(axis), starts)
    return reached + steps, np.column_stack([derivatives, np.sin(axis), np.cos(axis)])
