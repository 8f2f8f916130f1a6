"""Bring forces in the bars of a truss into balance."""

from scipy import sparse

from ..arrays import Floats, Sparse
from ..solve.cholesky import Cholesky


def balanced(design: Sparse, positions: Floats, stiffness: Floats, forces: Floats) -> Floats | None:
    """The nearest forces with Aᵀb = 0, where stiff bars take more of the change; None if only rounding is left."""
    factor = Cholesky.of(design.T @ sparse.diags_array(stiffness) @ design, positions)
    size = abs(forces).max()
    for _ in range(5):
        relief: Floats = stiffness * (design @ factor.solve(design.T @ forces))
        forces = forces - relief
        if abs(forces).max() < 1e-9 * size:
            return None
        if abs(design.T @ forces).max(initial=0) < 1e-12 * abs(forces).max():
            return forces
    return None
