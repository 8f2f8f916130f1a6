"""Huber's least squares, in which a blunder has a bounded influence. Misfits count in tolerances."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...arrays import Floats, Sparse

HUBER = 0.3
"""Tolerances, so about two sigmas. A larger misfit counts in proportion to its size, not to its square."""
TOLERATED_SIGMAS = 6.0
"""How many sigmas a tolerance holds. Noise never reaches as far."""
_DAMPING = 1e-11
"""A part of each diagonal element: above rounding, and too little to slow what the observations determine."""


def huber_step(design: Sparse | Floats, misfits: Floats) -> Floats:
    """One step of reweighted least squares. Slight damping holds whatever the observations leave open."""
    weights = HUBER / np.maximum(abs(misfits), HUBER)
    if isinstance(design, np.ndarray):
        dense = design.T * weights @ design
        damped = dense + np.diag(_damping(dense.diagonal()))
        return np.asarray(-np.linalg.solve(damped, misfits * weights @ design), np.float64)
    weighted = sparse.diags_array(weights) @ design
    normals = (design.T @ weighted).tocsc()
    normals += sparse.diags_array(_damping(normals.diagonal()), format="csc")
    factor = splu(normals, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    step: Floats = -factor.solve(weighted.T @ misfits)
    return step


def _damping(diagonal: Floats) -> Floats:
    return np.asarray(_DAMPING * (diagonal + 1e-4 * diagonal.max()) + 1e-30)


def huber_loss(misfits: Floats) -> float:
    bounded = np.minimum(abs(misfits), HUBER)
    return float(np.sum(bounded * (2 * abs(misfits) - bounded)))
