"""A measured angle against the angle that the cosine rule gives from the sides of its triangle."""

import numpy as np

from ...arrays import Floats
from .cosine_rule import angle_from_sides


def misclosure(alpha: Floats, r1: Floats, r2: Floats, s: Floats) -> tuple[Floats, Floats]:
    """w = α − α(r₁, r₂, s), in radians. α lies between r₁ and r₂."""
    computed, derivatives = angle_from_sides(r1, r2, s)
    return alpha - computed, np.column_stack([np.ones_like(alpha), -derivatives])
