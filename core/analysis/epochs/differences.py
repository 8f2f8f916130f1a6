"""Two epochs at their common points: d = x₂ − x₁, Q = Q₁ + Q₂, and weights W that no datum changes."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse, special
from scipy.linalg import blas, lapack

from ...arrays import Bools, Floats, Ints
from ...errors import InputError, Problem, listing
from ...methods.result import Result
from .alignment import align

RANK_TOLERANCE = 1e-6
"""Motions of about one unit that differ by less than this are the same."""
_MOST_COORDINATES = 7500
"""The matrices are dense. With this many coordinates they take about 2 GB together."""
_LEAST_VARIANCE = 1e-9
"""This share of the mean variance is added to each, since a distance that both epochs fix has none."""
_ERROR_FREE = 0.05
"""A σ0 below this comes from computed values, and measures only their rounding."""


@dataclass(frozen=True)
class Variance:
    """The variance of unit weight that the tests and the ellipses use."""

    value: float
    redundancy: int | None
    """What it was estimated from; None where the stated sigmas are taken as they are."""

    def limit(self, freedom: int, false_alarms: float) -> float:
        """What a mean of `freedom` weighted squares exceeds only in that share of cases: F, or else χ² / freedom."""
        if self.redundancy is None:
            return float(special.chdtri(freedom, false_alarms)) / freedom
        return float(special.fdtri(freedom, self.redundancy, 1 - false_alarms))


def pooled_variance(first: Result, later: Result) -> Variance:
    redundancy, squares = first.redundancy + later.redundancy, first.weighted_squares + later.weighted_squares
    usable = redundancy and squares > _ERROR_FREE**2 * redundancy
    return Variance(squares / redundancy, redundancy) if usable else Variance(1.0, None)


class Differences:
    """Each point has as many entries as there are `axes`. One that is not compared is 0, and correlated with none.

    The fit of one epoch onto the other rests on the points named in `stable`, or else on all. Raises `InputError`.
    """

    def __init__(self, first: Result, later: Result, stable: frozenset[str] | None = None) -> None:
        self.results = first, later
        points, compared = _common(first, later)
        ids = [first.network.points.ids[point] for point in points[0].tolist()]
        fitted = np.array([stable is None or name in stable for name in ids], bool)
        aligned = align(self.results, points, compared, fitted)
        # A coordinate that the datum can move alone, like the one common height of a levelling, tells nothing.
        alone = (_basis(aligned.motions) ** 2).sum(axis=2) > 1 - RANK_TOLERANCE
        compared = compared & ~alone
        rows = np.flatnonzero(compared.any(axis=1))
        if not len(rows):
            raise _too_few(ids)
        self.axes: Ints = np.flatnonzero(compared.any(axis=0))
        self.points: Ints = points[0, rows]
        """Their numbers in the first epoch, in natural order."""
        self.ids = [ids[row] for row in rows.tolist()]
        cut = np.ix_(rows, self.axes)
        self.compared: Bools = compared[cut]
        if self.compared.size > _MOST_COORDINATES:
            cause = f"the epochs share {self.compared.size:,} coordinates, and at most {_MOST_COORDINATES:,} fit"
            raise InputError(Problem(cause, "Compare the network in parts"))
        self.motions = _basis((aligned.motions * compared[:, :, None])[cut])
        """G, orthonormal, by point, axis and motion."""
        self.variance = pooled_variance(first, later)
        self.motion_columns = self.motions.reshape(self.compared.size, -1)
        difference = (aligned.difference * compared)[cut].ravel()
        self.difference: Floats = difference - self.motion_columns @ (self.motion_columns.T @ difference)

        unturned = np.tile(np.eye(3), (len(rows), 1, 1))
        covariance = self._cofactors(first, self.points, unturned)
        covariance += self._cofactors(later, points[1, rows], aligned.turns[rows])
        covariance *= self.variance.value
        self.mean_variance = float(covariance.trace() / self.compared.sum()) or 1.0
        padding = np.where(self.compared.ravel(), _LEAST_VARIANCE, 1.0)
        covariance[np.diag_indices_from(covariance)] += self.mean_variance * padding
        self.covariance = covariance
        """s² Q, in the datums of the two adjustments."""
        self.weight = _datum_free_weight(covariance, self.motion_columns, self.mean_variance)
        """W / s²."""

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def defect(self) -> int:
        return int(self.motions.shape[2])

    def freedom(self, stable: Bools) -> int:
        """How many coordinates of these points are left to test once they hold the datum; −1 if they cannot."""
        motions = self.motions[stable].reshape(stable.sum() * len(self.axes), self.defect)
        if self.defect and np.linalg.eigvalsh(motions.T @ motions)[0] < RANK_TOLERANCE**2:
            return -1
        return int(self.compared[stable].sum()) - self.defect

    def point_blocks(self, matrix: Floats) -> Floats:
        """The blocks on the diagonal of Q or W."""
        each = np.arange(len(self))
        return matrix.reshape(len(self), len(self.axes), len(self), -1)[each, :, each]

    def _cofactors(self, result: Result, points: Ints, turns: Floats) -> Floats:
        """Of one epoch, cut to the common points and turned. Cutting the weights instead would hold the others."""
        covariance, turns = result.covariance, turns[:, self.axes] * self.compared[:, :, None]
        count, each = len(points), np.arange(len(points))
        layout = (turns, each, np.arange(count + 1))
        turning = sparse.bsr_array(layout, shape=(self.compared.size, 3 * count)).tocsr()
        by_unknowns = turning @ covariance.by_unknowns[(3 * points[:, None] + np.arange(3)).ravel()]
        cofactors: Floats = np.ascontiguousarray(by_unknowns @ result.fit.cofactor_times(by_unknowns.T.toarray()))
        own = turns @ covariance.own[points] @ turns.transpose(0, 2, 1)
        cofactors.reshape(count, len(self.axes), count, -1)[each, :, each] += own
        return cofactors


def _common(first: Result, later: Result) -> tuple[Ints, Bools]:
    """The numbers in each epoch of the points that both adjust, and the coordinates that both adjust."""
    own, index = first.network.points, later.network.points.index
    pairs = [(point, index[own.ids[point]]) for point in own.natural_order.tolist() if own.ids[point] in index]
    points = np.array(pairs, np.int64).reshape(-1, 2).T
    compared = first.adjusted[points[0]] & later.adjusted[points[1]]
    kept = compared.any(axis=1)
    if not kept.any():
        raise _too_few([])
    return points[:, kept], compared[kept]


def _too_few(ids: list[str]) -> InputError:
    shared = f"only {listing(ids)}" if ids else "no adjusted point"
    remedy = "Check that a point has the same id in each epoch; --rename changes one"
    return InputError(Problem(f"too few common points to compare: the epochs share {shared}", remedy))


def _basis(motions: Floats) -> Floats:
    """Orthonormal motions that span the same as the given ones."""
    count, axes, many = motions.shape
    if not many:
        return motions
    vectors, sizes, _ = np.linalg.svd(motions.reshape(count * axes, many), full_matrices=False)
    kept = sizes > RANK_TOLERANCE
    basis: Floats = vectors[:, kept].reshape(count, axes, kept.sum())
    return basis


def _datum_free_weight(covariance: Floats, motions: Floats, size: float) -> Floats:
    """W = B (BᵀQB)⁻¹ Bᵀ, where B spans all that is no motion. It is R − R G (GᵀRG)⁻¹ GᵀR, with R = (Q + c GGᵀ)⁻¹."""
    # LAPACK works in place on the lower triangle of the transposed copy, and leaves the upper one 0.
    lower = blas.dsyrk(size, motions, 1.0, covariance.T, lower=1) if motions.size else covariance.copy().T
    lower = linalg.cholesky(lower, lower=True, overwrite_a=True, check_finite=False)
    lower = lapack.dpotri(lower, lower=1, overwrite_c=1)[0]
    if motions.size:
        pulled = blas.dsymm(1.0, lower, motions, lower=1)
        root = np.linalg.solve(np.linalg.cholesky(motions.T @ pulled), pulled.T)
        lower = blas.dsyrk(-1.0, root.T, 1.0, lower, lower=1, overwrite_c=1)
    weight: Floats = np.add(lower, lower.T, order="C")
    weight[np.diag_indices_from(weight)] /= 2
    return weight
