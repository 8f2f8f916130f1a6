"""The base condition: the sine rule carries one known length to another through a chain of triangles."""

import numpy as np

from ...arrays import Floats, Ints, owners, sums


def misclosure(first: Floats, second: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """w = b₁ · (sin α₁ · sin α₂ …) / (sin β₁ · sin β₂ …) − b₂, in metres.

    For each chain, `first` is b₁, α₁, α₂ … and `second` is b₂, β₁, β₂ … In each triangle, α lies opposite the side
    that the chain leaves by, and β opposite the one that it enters by.

    One triangle, where 100 m opposite 30° gives 200 m opposite 90°:

    >>> w, _ = misclosure(np.array([100, np.radians(90)]), np.array([199.97, np.radians(30)]), np.array([0, 2]))
    >>> w.round(6)
    array([0.03])
    """
    bases, alpha, beta = starts[:-1], first.copy(), second.copy()
    b1, b2 = first[bases], second[bases]
    alpha[bases] = beta[bases] = np.pi / 2  # a sine of 1 leaves the bases out of the products
    ratio = np.exp(sums(np.log(np.sin(alpha)) - np.log(np.sin(beta)), starts))
    computed = (b1 * ratio)[owners(starts)]
    derivatives = np.column_stack([computed / np.tan(alpha), -computed / np.tan(beta)])
    derivatives[bases, 0], derivatives[bases, 1] = ratio, -1
    return b1 * ratio - b2, derivatives


def direct(s: Floats, east: Floats, north: Floats) -> tuple[Floats, Floats]:
    """w = s − √(Δe² + Δn²), in metres: a distance between points whose difference is known."""
    length, derivatives = known_length(east, north)
    return s - length, np.column_stack([np.ones_like(s), -derivatives])


def known_length(east: Floats, north: Floats) -> tuple[Floats, Floats]:
    length = np.hypot(east, north)
    return length, np.column_stack([east, north]) / np.where(length > 0, length, 1.0)[:, None]


def known_bearing(east: Floats, north: Floats) -> tuple[Floats, Floats]:
    return np.arctan2(east, north), np.column_stack([north, -east]) / (east**2 + north**2)[:, None]
