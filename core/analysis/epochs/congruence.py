"""What follows if some points have moved and the others have not.

For the moved points M:   shifts = W_MM⁻¹ (W d)_M,   and the others are left with   Ω = (d − shifts)ᵀ W (d − shifts).
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from ...arrays import Bools, Floats
from ..quality.statistics import FALSE_ALARMS
from .differences import Differences, Variance

_NO_WEIGHT = 1e-8
"""A point that keeps less than this share of its weight in some direction is needed there to hold the datum."""


@dataclass(frozen=True)
class Congruence:
    """The test that some points have kept their shape: Ω / (freedom · s²), against F at 95%."""

    test: float
    limit: float
    freedom: int

    @property
    def passed(self) -> bool:
        return self.test <= self.limit


@dataclass(frozen=True, eq=False)
class Hypothesis:
    moved: Bools
    squares: float
    """Ω / s²."""
    congruence: Congruence | None
    """Of the stable points; None if they only just hold the datum."""
    shift: Floats
    """Of each point against the stable ones; of a stable point against the other stable ones."""
    covariance: Floats
    """Of each point's shift."""
    point_squares: Floats
    """By how much Ω / s² is larger with that point stable than with it moved."""


def suppose(differences: Differences, moved: Bools) -> Hypothesis:
    """The other points must hold the datum."""
    weight, axes = differences.weight, len(differences.axes)
    entries = np.repeat(moved, axes)
    blocks = differences.point_blocks(weight)
    least = _NO_WEIGHT * np.trace(blocks, axis1=1, axis2=2)
    shift, covariance = np.zeros((len(moved), axes)), np.zeros_like(blocks)
    if moved.any():
        rows = weight[entries]
        # With W_MM = L Lᵀ, the shifts have the covariance L⁻ᵀ L⁻¹, and the others lose the weight (L⁻¹ W_MS)ᵀ L⁻¹ W_MS.
        root = lapack.dtrtri(
            linalg.cholesky(rows.compress(entries, axis=1).T, lower=True, check_finite=False), lower=1
        )[0]
        shift[moved] = (root.T @ (root @ (rows @ differences.difference))).reshape(-1, axes)
        covariance[moved] = _products(root, axes)
        blocks[moved] = np.linalg.inv(covariance[moved])
        if not moved.all():
            blocks[~moved] -= _products(blas.dtrmm(1.0, root, rows.compress(~entries, axis=1), lower=1), axes)
    rest = differences.difference - shift.ravel()
    pull = weight @ rest
    values, vectors = np.linalg.eigh(blocks[~moved])
    inverse = np.divide(1.0, values, out=np.zeros_like(values), where=values > least[~moved, None])
    covariance[~moved] = (vectors * inverse[:, None]) @ vectors.transpose(0, 2, 1)
    shift[~moved] = np.einsum("pij,pj->pi", covariance[~moved], pull.reshape(-1, axes)[~moved])

    squares, freedom = max(float(rest @ pull), 0.0), int(differences.compared[~moved].sum()) - differences.defect
    congruence = None
    if freedom > 0:
        congruence = Congruence(squares / freedom, differences.variance.limit(freedom, FALSE_ALARMS), freedom)
    return Hypothesis(moved, squares, congruence, shift, covariance, np.einsum("pi,pij,pj->p", shift, blocks, shift))


def prices(differences: Differences, tested: int, variance: Variance | None = None) -> Floats:
    """What each point's `point_squares` must exceed for it to count as moved: dim · F(1 − α / n; dim, f).

    Where nothing has moved, one of the n `tested` points then does so in 5 of 100 cases.
    """
    variance = variance or differences.variance
    each = [axes * variance.limit(axes, FALSE_ALARMS / max(tested, 1)) for axes in (1, 2, 3)]
    price: Floats = np.array(each)[differences.compared.sum(axis=1) - 1]
    return price


def _products(matrix: Floats, axes: int) -> Floats:
    """The blocks on the diagonal of matrixᵀ · matrix, one for each point."""
    columns = matrix.T.reshape(-1, axes, len(matrix))
    products: Floats = columns @ columns.transpose(0, 2, 1)
    return products
