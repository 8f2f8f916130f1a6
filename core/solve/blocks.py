"""Solve the normals of conditions group by group (Dimow 1969).

With N₁₁ the normals of the groups so far, the next group has the reduced normals N₂₂ − N₂₁ N₁₁⁻¹ N₁₂ (equation 5)
and the reduced misclosures w₂ − N₂₁ N₁₁⁻¹ w₁.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sparse
from .cholesky import Cholesky
from .normals import CROWD, Normals, NormalsStructure

_DENSE = 1200
"""Reduced normals that fill up are formed for so many conditions at most."""

Solver = Callable[[Floats], Floats]


class BlockReduction:
    """The factors of a block reduction. Group g is the rows from `starts[g]` to `starts[g + 1]`.

    The reduced normals are formed and factored where that is cheap. Where they would be large and dense, they are
    held as the sparse factor of all the groups up to theirs: its solution for [0, w] is theirs for w.
    """

    def __init__(
        self,
        coefficients: Sparse,
        covariance: Sparse,
        starts: Ints,
        positions: Floats,
        layout: Callable[[int], NormalsStructure],
    ) -> None:
        """`layout(n)` is that of the normals of the first n conditions."""
        self._coefficients, self._covariance = coefficients, covariance
        self._spans = [slice(*span) for span in pairwise(starts.tolist())]
        self._steps: list[tuple[Solver, Sparse]] = []
        """For each group that is reduced explicitly, the solver of its reduced normals and its N₂₁."""
        self._leading: dict[int, Normals] = {}
        self.fill = 0
        """How many numbers the factors hold."""
        crowded = np.bincount(coefficients.indices).max(initial=0) > CROWD
        if len(self._spans) > 1 and not crowded:
            self._reduce(coefficients @ covariance @ coefficients.T.tocsr(), positions)
        for group in range(len(self._steps), len(self._spans)):
            stop = self._spans[group].stop
            self._leading[group] = normals = Normals(layout(stop), coefficients[:stop], covariance)
            self.fill += normals.fill

    def stages(self, misclosure: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each group, its reduced misclosures, and the correlates that meet it and the groups before it."""
        correlate = np.zeros(len(misclosure))
        for group, span in enumerate(self._spans):
            right = np.zeros(span.stop)
            right[span] = reduced = misclosure[span] + (self._times(span, correlate) if group else 0)
            correlate = correlate - np.pad(self._solve(group, right), (0, len(misclosure) - span.stop))
            yield reduced, correlate

    def correlates(self, misclosure: Floats) -> Floats:
        """k of N k + w = 0."""
        return [misclosure, *(correlate for _, correlate in self.stages(misclosure))][-1]

    def window(self, rows: Ints, columns: Ints) -> Floats:
        """Some entries of one group's reduced normals."""
        group = sum(span.stop <= rows[0] for span in self._spans)
        right = (self._covariance @ self._coefficients[columns].T).tocsr()
        window: Floats = (self._coefficients[rows] @ right).toarray()
        if group:
            earlier = self._coefficients[: self._spans[group].start]
            across = self._coefficients[rows] @ self._covariance @ earlier.T
            window -= across @ self._solve(group - 1, (earlier @ right).toarray())
        return window

    def _times(self, span: slice, correlate: Floats) -> Floats:
        product: Floats = self._coefficients[span] @ (self._covariance @ (self._coefficients.T @ correlate))
        return product

    def _solve(self, group: int, right: Floats) -> Floats:
        """The solution of the groups up to this one: reduce forwards, substitute backwards."""
        if group in self._leading:
            return self._leading[group].solve(right)
        x = right.copy()
        steps = [
            (span, solver, below[: len(x) - span.stop])
            for span, (solver, below) in zip(self._spans, self._steps[: group + 1], strict=False)
        ]
        for span, solver, below in steps:
            x[span] = solver(x[span])
            x[span.stop :] -= below @ x[span]
        for span, solver, below in reversed(steps[:-1]):
            x[span] -= solver(below.T @ x[span.stop :])
        return x

    def _reduce(self, normals: Sparse, positions: Floats) -> None:
        for span in self._spans:
            size = span.stop - span.start
            own, below, rest = normals[:size, :size], normals[size:, :size], normals[size:, size:]
            diagonal = own.diagonal()
            solver: Solver
            if own.nnz == size and diagonal.all():
                solver = sparse.diags_array(1 / diagonal, format="csr").dot
                self.fill += size + below.nnz
                normals = rest - below @ solver(below.T)
            elif rest.shape[0] <= _DENSE and size * rest.shape[0] <= 4 * _DENSE**2:
                factor = Cholesky.of(own, positions[span])
                solver = factor.solve
                self.fill += factor.fill + below.nnz
                normals = sparse.csr_array(rest.toarray() - below @ solver(below.T.toarray()))
            else:
                return
            self._steps.append((solver, below))
