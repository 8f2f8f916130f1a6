"""Bring forces in the bars of a truss into balance."""

from scipy import sparse

from ..arrays import Floats, Sparse
from ..solve.cholesky import Cholesky

_PASSES = 5
"""Each pass takes out what the rounding of the normal equations left in the one before."""
_NOTHING_LEFT = 1e-9
"""Forces that shrink to this part of their size are rounding: these bars hold no condition."""
_IN_BALANCE = 1e-12
"""A resultant below this part of the largest force is as near to zero as double precision gets."""


def balanced(design: Sparse, positions: Floats, stiffness: Floats, forces: Floats) -> Floats | None:
    """The nearest forces with Aᵀb = 0, where stiff bars take more of the change; None if only rounding is left."""
    factor = Cholesky.of(design.T @ sparse.diags_array(stiffness) @ design, positions)
    size = abs(forces).max()
    for _ in range(_PASSES):
        relief: Floats = stiffness * (design @ factor.solve(design.T @ forces))
        forces = forces - relief
        if abs(forces).max() < _NOTHING_LEFT * size:
            return None
        if abs(design.T @ forces).max(initial=0) < _IN_BALANCE * abs(forces).max():
            return forces
    return None
