"""Multifrontal Cholesky of a sparse symmetric matrix, with its selected inverse."""

import numpy as np
from scipy.linalg import blas, lapack

from .. import progress
from ..arrays import Floats, Ints, Sparse, owners
from .structure import Front, Structure, analyse, ones

SINGULAR = 1e-13
"""A pivot below this part of its diagonal entry is rounding noise."""
_DOUBTFUL = 1e-7
"""Below this, a small pivot may hide a zero one that follows, so the front is factored again with pivoting."""


class Cholesky:
    """N = L Lᵀ. An unknown whose pivot vanishes is `dropped`: solutions hold it at zero."""

    def __init__(self, structure: Structure, matrix: Sparse, singular: float = SINGULAR) -> None:
        self.structure = structure
        diagonal = matrix.diagonal()
        self._scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        values = (structure.values_of(matrix) * self._entry_scales())[structure.sources]
        self._blocks: list[tuple[Floats, Floats]] = []
        """For each front, L₁₁⁻¹ and L₂₁."""
        dropped: list[Ints] = [np.zeros(0, np.int64)]
        updates: dict[int, list[tuple[Front, Floats]]] = {}
        for number, front in enumerate(structure.fronts):
            if number % 16 == 0:
                progress.advance(number / len(structure.fronts))
            inner = front.stop - front.start
            block = np.zeros((inner + len(front.boundary),) * 2)
            block.ravel()[structure.targets[front.entries]] = values[front.entries]
            for child, update in updates.pop(number, ()):
                _extend(block, child, update)
            lower, lost = _factor(block, inner, singular)
            below = blas.dtrsm(1.0, lower, block[inner:, :inner].T, lower=1).T
            inverse = lapack.dtrtri(lower, lower=1, overwrite_c=1)[0]
            if lost is not None:
                inverse[lost] = 0
                dropped.append(front.start + lost)
            self._blocks.append((inverse, below))
            if len(below):
                # Only lower triangles are kept up, and a C array's lower triangle is the upper one to BLAS.
                update = blas.dsyrk(-1.0, below.T, 1.0, block[inner:, inner:].T, trans=1).T
                updates.setdefault(front.parent, []).append((front, update))
        self.dropped = structure.order[np.concatenate(dropped)]

    @classmethod
    def of(cls, matrix: Sparse, positions: Floats, singular: float = SINGULAR) -> "Cholesky":
        """Order and factor a matrix whose pattern will not come again."""
        matrix = matrix.tocsr()
        # Rounding can cancel an entry on one side of the diagonal only.
        return cls(analyse(ones(matrix) + ones(matrix.T.tocsr()), positions), matrix, singular)

    @property
    def fill(self) -> int:
        """How many numbers L holds."""
        return sum(len(inverse) * (len(inverse) + 1) // 2 + below.size for inverse, below in self._blocks)

    def solve(self, right: Floats) -> Floats:
        """N⁻¹ · right, for a vector or for columns."""
        scale = self._scale.reshape(-1, *[1] * (right.ndim - 1))
        x = (right * scale)[self.structure.order]
        steps = list(zip(self.structure.fronts, self._blocks, strict=True))
        for front, (inverse, below) in steps:
            x[front.start : front.stop] = part = inverse @ x[front.start : front.stop]
            x[front.boundary] -= below @ part
        for front, (inverse, below) in reversed(steps):
            x[front.start : front.stop] = inverse.T @ (x[front.start : front.stop] - below.T @ x[front.boundary])
        solution = np.empty_like(x)
        solution[self.structure.order] = x
        return solution * scale

    def selected_inverse(self) -> Sparse:
        """The entries of N⁻¹ on the pattern, from the root down (Takahashi).

        With T = L₂₁ L₁₁⁻¹ and Z₂₂ known from the parent: Z₂₁ = −Z₂₂ T, and Z₁₁ = L₁₁⁻ᵀ L₁₁⁻¹ − Tᵀ Z₂₁.
        """
        structure, fronts = self.structure, self.structure.fronts
        children: list[list[int]] = [[] for _ in range(len(fronts) + 1)]
        for number, front in enumerate(fronts):
            children[front.parent].append(number)
        values = np.zeros(len(structure.keys))
        waiting = [(root, np.zeros((0, 0))) for root in children[-1]]
        for done in range(len(fronts)):
            if done % 16 == 0:
                progress.advance(done / len(fronts))
            number, above = waiting.pop()
            front, (inverse, below) = fronts[number], self._blocks[number]
            inner = len(inverse)
            block = np.empty((inner + len(below),) * 2)
            block[inner:, inner:] = outer = above.take(front.places, 0).take(front.places, 1)
            transfer = -(below @ inverse)
            block[inner:, :inner] = across = outer @ transfer
            block[:inner, :inner] = inverse.T @ inverse + transfer.T @ across
            block[:inner, inner:] = across.T
            values[structure.sources[front.entries]] = block.ravel()[structure.targets[front.entries]]
            waiting.extend((child, block) for child in children[number])

        half = structure.pattern.copy()
        half.data = values * self._entry_scales()
        half.data[owners(half.indptr) == half.indices] /= 2
        half.data += half.T.tocsr().data
        return half

    def _entry_scales(self) -> Floats:
        pattern = self.structure.pattern
        scales: Floats = np.repeat(self._scale, np.diff(pattern.indptr)) * self._scale[pattern.indices]
        return scales


def _extend(block: Floats, child: Front, update: Floats) -> None:
    """Add a child's update to its parent's block."""
    for source, target in child.runs:
        block[child.places[source.start :], target] += update[source.start :, source]
    if not child.runs:
        block[child.places[:, None], child.places] += update


def _factor(block: Floats, inner: int, singular: float) -> tuple[Floats, Ints | None]:
    """L₁₁ of a block, and the unknowns whose pivots vanish. Those are cut out of the block."""
    lower, failed = lapack.dpotrf(block[:inner, :inner], lower=1)
    if not failed and lower.diagonal().min() ** 2 > max(_DOUBTFUL, singular):
        return lower, None
    pivoted, order, rank, _ = lapack.dpstrf(block[:inner, :inner], tol=singular, lower=1)
    # LAPACK does not hold the first pivot to the tolerance.
    lost = order[rank if rank and pivoted[0, 0] ** 2 > singular else 0 :].astype(np.int64) - 1
    while True:
        block[lost], block[:, lost] = 0, 0
        block[lost, lost] = 1
        lower, failed = lapack.dpotrf(block[:inner, :inner], lower=1)
        if not failed:
            return lower, lost
        lost = np.append(lost, failed - 1)
