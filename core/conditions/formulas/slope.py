"""What a sight gives in the plane model: its horizontal distance d and its rise u, from instrument to target.

A slope distance s and a zenith angle z give d = s sin z and u = s cos z. Where s was aimed `higher` than z, by δ, the
length t of the angle's own sight takes its place: s² = t² + 2tδ cos z + δ².

>>> sight = np.array([50.0]), np.arctan2([40.0], 30), np.zeros(1)
>>> horizontal(*sight)[0].round(6), rise(*sight)[0].round(6)
(array([40.]), array([30.]))
"""

import numpy as np

from ...arrays import Floats


def horizontal(s: Floats, z: Floats, higher: Floats) -> tuple[Floats, Floats]:
    """d = t sin z."""
    t, derivatives = _sight(s, z, higher)
    derivatives *= np.sin(z)[:, None]
    derivatives[:, 1] += t * np.cos(z)
    return t * np.sin(z), derivatives


def rise(s: Floats, z: Floats, higher: Floats) -> tuple[Floats, Floats]:
    """u = t cos z."""
    t, derivatives = _sight(s, z, higher)
    derivatives *= np.cos(z)[:, None]
    derivatives[:, 1] -= t * np.sin(z)
    return t * np.cos(z), derivatives


def horizontal_by_rise(s: Floats, u: Floats) -> tuple[Floats, Floats]:
    """d = √(s² − u²)."""
    d = np.sqrt((s - u) * (s + u))
    return d, np.column_stack([s / d, -u / d])


def rise_by_horizontal(d: Floats, z: Floats) -> tuple[Floats, Floats]:
    """u = d cot z."""
    return d / np.tan(z), np.column_stack([1 / np.tan(z), -d / np.sin(z) ** 2])


def _sight(s: Floats, z: Floats, higher: Floats) -> tuple[Floats, Floats]:
    root = np.sqrt(s**2 - (higher * np.sin(z)) ** 2)
    t = root - higher * np.cos(z)
    return t, np.column_stack([s, t * higher * np.sin(z), -higher - t * np.cos(z)]) / root[:, None]
