"""Least squares that a blunder cannot bend. Misfits count in tolerances."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...arrays import Floats, Sparse

HUBER = 0.3
"""A misfit over this size pulls no harder."""


def huber_step(design: Sparse, misfits: Floats) -> Floats:
    """One step of reweighted least squares. A trace of damping holds whatever the observations leave open."""
    weighted = sparse.diags_array(HUBER / np.maximum(abs(misfits), HUBER)) @ design
    normals = (design.T @ weighted).tocsc()
    diagonal = normals.diagonal()
    normals += sparse.diags_array(1e-11 * diagonal + 1e-15 * diagonal.max() + 1e-30, format="csc")
    factor = splu(normals, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    step: Floats = -factor.solve(weighted.T @ misfits)
    return step


def huber_loss(misfits: Floats) -> float:
    bounded = np.minimum(abs(misfits), HUBER)
    return float(np.sum(bounded * (2 * abs(misfits) - bounded)))
