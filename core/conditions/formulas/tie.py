"""The tie between two marks, from their distances a and b from a station and the clockwise angle γ between them.

Marks 30 m and 40 m away at a right angle, whose coordinates put them 49.99 m apart:

>>> sight = np.array([30.0]), np.array([40.0]), np.radians([90.0])
>>> to_coordinates(*sight, np.array([0.0]), np.array([49.99]))[0].round(6)
array([0.01])
>>> np.degrees(angle_at_mark(*sight)[0]).round(2)
array([-53.13])
"""

import numpy as np

from ...arrays import Floats
from .base import known_length


def between_stations(
    a: Floats, b: Floats, gamma: Floats, a2: Floats, b2: Floats, gamma2: Floats
) -> tuple[Floats, Floats]:
    """w = c(a, b, γ) − c(a′, b′, γ′), in metres, with c² = a² + b² − 2ab cos γ."""
    (one, by_one), (other, by_other) = _length(a, b, gamma), _length(a2, b2, gamma2)
    return one - other, np.hstack([by_one, -by_other])


def to_coordinates(a: Floats, b: Floats, gamma: Floats, east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """w = c(a, b, γ) − √(Δe² + Δn²), in metres."""
    (one, by_one), (other, by_other) = _length(a, b, gamma), known_length(east, north)
    return one - other, np.hstack([by_one, -by_other])


def angle_at_mark(a: Floats, b: Floats, gamma: Floats) -> tuple[Floats, Floats]:
    """The clockwise angle at the first mark, from the station to the second mark: tan α = −b sin γ / (a − b cos γ)."""
    along, across = a - b * np.cos(gamma), b * np.sin(gamma)
    derivatives = np.column_stack([across, -a * np.sin(gamma), b * (b - a * np.cos(gamma))])
    return np.arctan2(-across, along), derivatives / (along**2 + across**2)[:, None]


def _length(a: Floats, b: Floats, gamma: Floats) -> tuple[Floats, Floats]:
    along, across = a - b * np.cos(gamma), b * np.sin(gamma)
    c = np.hypot(along, across)
    return c, np.column_stack([along, b - a * np.cos(gamma), a * across]) / c[:, None]
