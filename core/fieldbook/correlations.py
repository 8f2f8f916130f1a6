"""Covariance blocks and single correlations, gathered into one matrix that must be positive definite."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats, Ints, Sparse, starts_of
from ..model.rules import LARGEST
from . import limits
from .faults import Faults, RowFaults

_REMEDY = "Check its entries, their order and their unit"
_ASYMMETRY = 1e-6
"""Of correlation coefficients. More than this is not the rounding of printed numbers."""
_SINGULAR = 1e-12
"""A matrix of correlations with a smaller eigenvalue cannot be inverted to any use."""
_BATCH_CELLS = 4_000_000
"""Bounds the memory that many large groups take."""


class Correlations:
    """Collects cheaply and checks in batches: a GNSS network has a block for each vector."""

    def __init__(self, faults: Faults) -> None:
        self._faults = faults
        self._blocks: dict[int, list[tuple[int, int, Sequence[int], Floats]]] = defaultdict(list)
        self._pairs: list[tuple[Ints, Ints, Ints, Ints, Floats]] = []

    def add_block(self, part: int, line: int, rows: Sequence[int], matrix: Floats) -> None:
        if len(rows) > limits.CORRELATED:
            _refuse_size(self._faults.parts[part], line)
        if np.shape(matrix) != (len(rows), len(rows)):
            cause = f"a covariance matrix of {len(matrix)} rows belongs to {len(rows)} observations"
            self._faults.problem(part, line, cause, "Give it one row for each")
        elif len(rows):
            self._blocks[len(rows)].append((part, line, rows, matrix))

    def add_pairs(self, part: Ints, line: Ints, first: Ints, second: Ints, coefficient: Floats) -> None:
        kept = coefficient != 0
        if kept.any():
            self._pairs.append((part[kept], line[kept], first[kept], second[kept], coefficient[kept]))

    def finish(self, sigma: Floats) -> tuple[Floats, Sparse | None]:
        """The sigmas, with those of the blocks put in, and the matrix of correlations if there are any."""
        sigma = sigma.copy()
        for blocks in self._blocks.values():
            self._split(sigma, *map(np.array, zip(*blocks, strict=True)))
        if not self._pairs:
            return sigma, None
        from scipy.sparse import csr_array

        part, line, first, second, coefficient = map(np.concatenate, zip(*self._pairs, strict=True))
        faults = RowFaults(self._faults, part, line)
        again = np.ones(len(first), bool)
        again[np.unique(np.minimum(first, second) * len(sigma) + np.maximum(first, second), return_index=True)[1]] = 0
        faults.refuse(again, lambda _: "the correlation of two observations is given twice", "Remove one")
        faults.refuse(first == second, lambda _: "an observation is correlated with itself", "Name another")
        half = csr_array((coefficient, (first, second)), shape=(len(sigma),) * 2)
        matrix = (half + half.T).tocsr()
        indefinite = self._indefinite(matrix, part, line, first, second, coefficient)
        faults.refuse(indefinite, lambda _: "the covariance matrix is not positive definite", _REMEDY)
        return sigma, matrix

    def _split(self, sigma: Floats, part: Ints, line: Ints, rows: Ints, matrices: Floats) -> None:
        """Blocks of one size into sigmas and pairs."""
        variance = np.diagonal(matrices, axis1=1, axis2=2)
        usable = (abs(matrices) <= limits.LENGTH**2).all(axis=(1, 2)) & (variance > LARGEST**-2).all(axis=1)
        faults = RowFaults(self._faults, part, line)
        faults.refuse(
            np.asarray(~usable), lambda _: "the covariance matrix is not finite and positive definite", _REMEDY
        )
        part, line, rows, roots = part[usable], line[usable], rows[usable], np.sqrt(variance[usable])
        sigma[rows] = roots
        coefficients = matrices[usable] / (roots[:, :, None] * roots[:, None, :])
        lopsided = np.any(abs(coefficients - coefficients.swapaxes(1, 2)) > _ASYMMETRY, axis=(1, 2))
        faults = RowFaults(self._faults, part, line)
        faults.refuse(lopsided, lambda _: "the covariance matrix is not symmetric", _REMEDY)
        block, i, j = np.nonzero(np.triu(coefficients, 1))
        self.add_pairs(part[block], line[block], rows[block, i], rows[block, j], coefficients[block, i, j])

    def _indefinite(self, matrix: Sparse, part: Ints, line: Ints, first: Ints, second: Ints, value: Floats) -> Bools:
        """Marks the first pair of each connected group whose matrix is not positive definite."""
        from scipy.sparse.csgraph import connected_components

        group = connected_components(matrix, directed=False)[1]
        sizes = np.bincount(group)
        order = np.argsort(group, kind="stable")
        position = np.empty(len(group), np.int64)
        position[order] = np.arange(len(group)) - starts_of(sizes)[group[order]]
        marked = np.zeros(len(first), bool)
        for size in np.unique(sizes[sizes > 1])[::-1]:
            pairs = np.flatnonzero(sizes[group[first]] == size)
            if size > limits.CORRELATED:
                _refuse_size(self._faults.parts[part[pairs[0]]], line[pairs[0]])
            _, earliest, slot = np.unique(group[first[pairs]], return_index=True, return_inverse=True)
            batch = max(1, _BATCH_CELLS // size**2)
            for start in range(0, len(earliest), batch):
                heads, inside = earliest[start : start + batch], slot // batch == start // batch
                dense = np.tile(np.eye(size), (len(heads), 1, 1))
                i, j, at = position[first[pairs[inside]]], position[second[pairs[inside]]], slot[inside] - start
                dense[at, i, j] = dense[at, j, i] = value[pairs[inside]]
                marked[pairs[heads]] = np.linalg.eigvalsh(dense)[:, 0] < _SINGULAR
        return marked


def _refuse_size(file: str, line: int) -> None:
    limits.refuse(file, int(line), f"More than {limits.CORRELATED:,} observations are correlated with one another")
