"""Solves N x = r for N = B Q Bᵀ, one group of rows of B after another.

With N₁₁ the matrix of the groups so far, the next group has the reduced matrix N₂₂ − N₂₁ N₁₁⁻¹ N₁₂ (the Schur
complement) and the reduced right side r₂ − N₂₁ N₁₁⁻¹ r₁.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints, Sparse
from .cholesky import Cholesky
from .normals import DENSE_COLUMN, Normals, NormalsStructure

_DENSE = 1200
"""A dense reduced matrix is formed for so many rows at most. Beyond, a sparse factor of all the groups is cheaper."""
_DENSE_COUPLING = 4 * _DENSE**2
"""The most entries of N₁₁⁻¹ N₁₂ that are formed for it, which is 46 MB."""

Solver = Callable[[Floats], Floats]


class BlockReduction:
    """The factors of a block reduction. Group g is the rows from `starts[g]` to `starts[g + 1]`.

    A reduced matrix is formed and factored where that is cheap. Where it would be large and dense, the sparse factor
    of all the groups up to its own stands in for it: that factor's solution for [0, r] ends in the solution for r.
    """

    def __init__(
        self,
        b: Sparse,
        q: Sparse,
        starts: Ints,
        positions: Floats,
        structure: Callable[[int], NormalsStructure],
    ) -> None:
        """`structure(n)` is that of the first n rows."""
        self._b, self._q = b, q
        self._spans = [slice(*span) for span in pairwise(starts.tolist())]
        self._steps: list[tuple[Solver, Sparse]] = []
        """For each group that is reduced explicitly, the solver of its reduced matrix and its N₂₁."""
        self._leading: dict[int, Normals] = {}
        self.fill = 0
        """How many numbers the factors hold."""
        if len(self._spans) > 1 and np.bincount(b.indices).max(initial=0) <= DENSE_COLUMN:
            self._reduce(b @ q @ b.T.tocsr(), positions)
        for group in range(len(self._steps), len(self._spans)):
            stop = self._spans[group].stop
            self._leading[group] = normals = Normals(structure(stop), b[:stop], q)
            self.fill += normals.fill

    def stages(self, right: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each group, its reduced right side, and the x that solves it together with the groups before it."""
        x = np.zeros(len(right))
        for group, span in enumerate(self._spans):
            own = np.zeros(span.stop)
            own[span] = reduced = right[span] - (self._times(span, x) if group else 0)
            x = x + np.pad(self._solve(group, own), (0, len(right) - span.stop))
            yield reduced, x

    def solve(self, right: Floats) -> Floats:
        """N⁻¹ · right."""
        return [right, *(x for _, x in self.stages(right))][-1]

    def window(self, rows: Ints, columns: Ints) -> Floats:
        """Some entries of one group's reduced matrix."""
        group = sum(span.stop <= rows[0] for span in self._spans)
        right = (self._q @ self._b[columns].T).tocsr()
        window: Floats = (self._b[rows] @ right).toarray()
        if group:
            earlier = self._b[: self._spans[group].start]
            across = self._b[rows] @ self._q @ earlier.T
            window -= across @ self._solve(group - 1, (earlier @ right).toarray())
        return window

    def _times(self, span: slice, x: Floats) -> Floats:
        product: Floats = self._b[span] @ (self._q @ (self._b.T @ x))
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
            elif rest.shape[0] <= _DENSE and size * rest.shape[0] <= _DENSE_COUPLING:
                factor = Cholesky.of(own, positions[span])
                solver = factor.solve
                self.fill += factor.fill + below.nnz
                normals = sparse.csr_array(rest.toarray() - below @ solver(below.T.toarray()))
            else:
                return
            self._steps.append((solver, below))
