"""The resection: three directions to known points give the station and its orientation, and a fourth checks them."""

import numpy as np

from ...arrays import Floats, wrap


def misclosure(*quantities: Floats) -> tuple[Floats, Floats]:
    """w = the measured angle from A to D, less the one at the station that A, B and C give, in radians.

    The quantities are the clockwise angles from A to B, C and D, and then Δe and Δn from A to each of those in turn.

    With points as complex numbers p = n + i·e, and directions r counted from A, the bearing of A is the argument of
    Σ sin(r₃ − r₂) · p₁ · exp(−i r₁) over the three turns of A, B, C, but for a half turn. The rays then meet in the
    station. The sum vanishes on the danger circle.

    A station in the middle of a square, with the direction to D 1″ too large:

    >>> angles, corners = np.radians([[90], [180], [270 + 1 / 3600]]), np.array([[2.0], [0], [2], [-2], [0], [-2]])
    >>> (np.degrees(misclosure(*angles, *corners)[0]) * 3600).round(3)  # seconds of arc
    array([1.])
    """
    zero = np.zeros_like(quantities[0])
    r = np.array([zero, *quantities[:3]])
    p = np.array([zero, *quantities[4::2]]) + 1j * np.array([zero, *quantities[3::2]])
    to_a = np.sin(-r[2]) * p[1] * np.exp(-1j * r[1]) + np.sin(r[1]) * p[2] * np.exp(-1j * r[2])
    # The station lies on the ray to A, at the place that is nearest to the rays to B and C.
    rays = to_a * np.exp(1j * r[1:3])
    by_step, aside = (to_a / rays).imag, (p[1:3] / rays).imag
    sights = p - to_a * (by_step * aside).sum(axis=0) / (by_step**2).sum(axis=0)
    w = wrap(r[3] - np.angle(sights[3] / sights[0]))

    # A bearing changes with its target by g, as north + i·east. The forces b·g and the moments b must balance.
    g = 1j / sights.conj()
    to_b, to_c, to_d = g[1:] - g[0]
    area = (to_b.conj() * to_c).imag
    b = np.array([(to_c.conj() * to_d).imag / area, (to_d.conj() * to_b).imag / area, zero + 1])
    by_point = -b * g[1:]
    return w, np.column_stack([*b, *(part for point in by_point for part in (point.imag, point.real))])


def orientation(*quantities: Floats) -> tuple[Floats, Floats]:
    """The bearing of A but for a half turn, from the angles to B and C, and Δe and Δn from A to each of them."""
    to_b, to_c, b, c = *quantities[:2], quantities[3] + 1j * quantities[2], quantities[5] + 1j * quantities[4]
    at_b, at_c = np.exp(-1j * to_b), np.exp(-1j * to_c)
    of_b, of_c = -np.sin(to_c) * at_b, np.sin(to_b) * at_c
    total = of_b * b + of_c * c
    by_angles = np.cos(to_b) * at_c * c - 1j * of_b * b, -np.cos(to_c) * at_b * b - 1j * of_c * c
    derivatives = np.column_stack([*by_angles, 1j * of_b, of_b, 1j * of_c, of_c]) / total[:, None]
    return np.angle(total), derivatives.imag
