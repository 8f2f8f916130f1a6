"""The covariance of the coordinates of all points, whether they were adjusted or computed afterwards."""

import numpy as np
from scipy import sparse

from ...arrays import Floats, Ints, Sparse, ranges
from ...prepare.fit import Fit
from ...prepare.polar import PolarPoints

_NUMBERS_AT_ONCE = 2**22
"""Columns of Qxx are computed in batches of so many numbers: 32 MB."""


class Covariance:
    """T Qxx Tᵀ + D, a priori. T takes the unknowns to the coordinates, and D is what a side shot's own rows add.

    Coordinate 3 p + axis is that of point p. One that is fixed or not determined has no covariance.
    """

    def __init__(self, fit: Fit, polar: PolarPoints | None = None) -> None:
        self.fit, self.polar = fit, polar
        columns = fit.columns.ravel()
        rows = np.flatnonzero(columns >= 0)
        columns, factors = columns[rows], np.ones(len(rows))
        self.adjusted = fit.columns >= 0
        """The coordinates that the observations determine, one row a point."""
        self.own = np.zeros((len(fit.columns), 3, 3))
        """D of each point."""
        if polar is not None:
            entries = polar.by_unknowns.tocoo()
            rows = np.concatenate([rows, 3 * polar.points[entries.row // 3] + entries.row % 3])
            columns, factors = np.concatenate([columns, entries.col]), np.concatenate([factors, entries.data])
            self.adjusted[polar.points], self.own[polar.points] = np.isfinite(polar.xyz), polar.covariance
        self.by_unknowns: Sparse = sparse.csr_array((factors, (rows, columns)), (fit.columns.size, len(fit.unknowns)))
        """T."""

    def between(self, first: Ints, second: Ints) -> Floats:
        """The covariance of each pair of coordinates. It is fast for points that an observation joins."""
        starts, columns, factors = self.by_unknowns.indptr, self.by_unknowns.indices, self.by_unknowns.data
        counts = np.diff(starts)
        # Each entry in the first coordinate's row of T meets each entry in the second's.
        pair, left = np.repeat(np.arange(len(first)), counts[first]), ranges(starts[first], counts[first])
        partners = counts[second[pair]]
        right = ranges(starts[second[pair]], partners)
        pair, left = np.repeat(pair, partners), np.repeat(left, partners)
        terms = factors[left] * factors[right] * self._cofactors(*columns[[left, right]].astype(np.int64))
        own = np.where(first // 3 == second // 3, self.own[first // 3, first % 3, second % 3], 0.0)
        return own + np.bincount(pair, terms, len(first))

    def of_functions(self, points: Ints, gradients: Floats) -> Floats:
        """The covariance of some functions, each given by its derivatives by the three axes of different points."""
        by_unknowns = self.gradients_by_unknowns(points, gradients)
        own: Floats = np.einsum("fpi,pij,gpj->fg", gradients, self.own[points], gradients)
        return own + by_unknowns.T @ self.fit.cofactor_times(by_unknowns)

    def of_points(self, points: Ints) -> Floats:
        """The full covariance of the east, north and height of different points."""
        return self.of_functions(points, np.eye(3 * len(points)).reshape(-1, len(points), 3))

    def gradients_by_unknowns(self, points: Ints, gradients: Floats) -> Floats:
        """The derivatives of such functions by the unknowns, one column a function."""
        rows = self.by_unknowns[(3 * points[:, None] + np.arange(3)).ravel()]
        columns: Floats = rows.T @ gradients.reshape(len(gradients), -1).T
        return columns

    def _cofactors(self, rows: Ints, columns: Ints) -> Floats:
        """Entries of Qxx. Unknowns that no adjusted observation joins cost a solve for each column."""
        values, size = self.fit.cofactors_at(rows, columns), len(self.fit.unknowns)
        missing = np.flatnonzero(np.isnan(values))
        wanted, place = np.unique(columns[missing], return_inverse=True)
        batch = max(1, _NUMBERS_AT_ONCE // max(size, 1))
        for start in range(0, len(wanted), batch):
            solved = self.fit.cofactor_times(1.0 * (np.arange(size)[:, None] == wanted[start : start + batch]))
            here = place // batch == start // batch
            values[missing[here]] = solved[rows[missing[here]], place[here] - start]
        return values
