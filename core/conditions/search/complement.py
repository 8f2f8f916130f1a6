"""The exact test of independence: a basis of the conditions that are still missing.

Every condition b has Aᵀb = 0. The missing ones are orthogonal to those found, too. A candidate is new as far as it
has a part in that orthogonal complement.
"""

import numpy as np
from scipy import linalg, sparse

from ...arrays import Bools, Floats, Ints, Sparse
from ...solve.cholesky import Cholesky
from ...solve.normals import Normals
from ..geometry import Geometry

WIDEST = 128
"""The basis is dense, so it holds at most so many missing conditions at a time."""
_SPARE = 2
"""So many more random vectors than needed keep the basis from resting on one that came out small."""
_PASSES = 3
"""The projections go through normal equations. Repeating them takes out what rounding left."""
_DEPENDENT = 1e-12
"""A pivot of B Bᵀ below this, for rows of length 1, is rounding: that condition follows from the others."""
_PROBES = 32
"""So many random vectors estimate how much of each condition is new to about an eighth."""
_NO_REACTION = 1e-9
"""A reaction at the fixed points below this, for a row of length 1, is rounding."""


class Complement:
    def __init__(self, geometry: Geometry, found: Sparse, positions: Floats, redundancy: int, least: Floats) -> None:
        """Conditions of `found` are given up until more than `least` of each is new against all the others."""
        kept, conditions = _independent(found, positions, least)
        self.dependent = np.setdiff1d(np.arange(found.shape[0]), kept)
        """The conditions that are given up."""
        self.basis: Floats = np.zeros((len(geometry.used), 0))
        if width := min(redundancy - len(kept), WIDEST):
            self.basis = _basis(geometry, found[kept], conditions, width)

    @property
    def one_missing(self) -> Floats:
        """The missing condition that is most concentrated in some observation. It still has a term in nearly all."""
        missing: Floats = self.basis @ self.basis[np.einsum("ij,ij->i", self.basis, self.basis).argmax()]
        return missing

    def admit(self, candidates: Sparse, least: Floats) -> Bools:
        """Take rows of length 1 in order, while more than `least` of each is new."""
        taken, rest = _greedily(candidates @ self.basis, least)
        if taken.any():
            self.basis = self.basis @ rest.T
        return taken


def new_ties(geometry: Geometry, found: Sparse, candidates: Sparse, least: Floats) -> Bools:
    """Take the rows whose reactions at the fixed points, Aᵀb there, are independent of those of the conditions found.

    Such rows are independent themselves. This needs no factorisation of the whole network.
    """
    control = np.flatnonzero(geometry.network.points.fixed.ravel())
    if len(control) > WIDEST:
        return np.zeros(candidates.shape[0], bool)
    reactions = sparse.diags_array(1 / geometry.norm) @ geometry.jacobian[:, control]
    known = found @ reactions
    _, unmet = _greedily(known[np.diff(known.indptr) > 0].toarray(), np.full(found.shape[0], _NO_REACTION))
    return _greedily(candidates @ reactions @ unmet.T, least)[0]


def _basis(geometry: Geometry, found: Sparse, conditions: Normals, width: int) -> Floats:
    """Random vectors, less their parts along the columns of A and along `found`, and made orthonormal."""
    design = (sparse.diags_array(geometry.active.astype(float)) @ geometry.design).tocsr()
    pins = sparse.diags_array(1.0 * (geometry.fit.pins > 0))
    coordinates = Cholesky(geometry.fit.unknowns.structure, (design.T @ design + pins).tocsr())
    basis = np.random.default_rng(0).normal(size=(len(geometry.used), width + _SPARE)) * geometry.active[:, None]
    for _ in range(_PASSES):
        basis -= design @ coordinates.solve(design.T @ basis)
        basis -= found.T @ conditions.solve(found @ basis)
    squares, directions = np.linalg.eigh(basis.T @ basis)
    orthonormal: Floats = basis @ (directions[:, _SPARE:] / np.sqrt(squares[_SPARE:]))
    return orthonormal


def _independent(found: Sparse, positions: Floats, least: Floats) -> tuple[Ints, Normals]:
    """The rows to keep, so that each is further than `least` from all the others; and the factor of their B Bᵀ.

    A pivot tells only how far a row is from the earlier ones, and many fair pivots can hide a near dependence. Row i
    is 1 / √(N⁻¹)ᵢᵢ from all others. For random columns G, W = N⁻¹ B G has W Wᵀ ≈ N⁻¹, so long rows of W show the
    weak conditions. Those that share one dependence are parallel there, and pivoting picks just one of them.
    """
    kept, rng = np.arange(found.shape[0]), np.random.default_rng(0)
    while True:
        rows = found[kept]
        normals = Normals.of(rows, positions[kept], singular=_DEPENDENT)
        probes = rng.normal(scale=_PROBES**-0.5, size=(found.shape[1], _PROBES))
        weakness = normals.solve(rows @ probes) * least[kept, None]
        weak = np.flatnonzero(np.linalg.norm(weakness, axis=1) > 1)
        if not len(weak) and not len(normals.dropped):
            return kept, normals
        upper, order = linalg.qr(weakness[weak].T, mode="r", pivoting=True)
        kept = np.delete(kept, np.append(normals.dropped, weak[order[: np.count_nonzero(abs(upper.diagonal()) > 1)]]))


def _greedily(parts: Floats, least: Floats) -> tuple[Bools, Floats]:
    """The rows that are, in turn, further than `least` from those taken; and a basis of what they leave open."""
    taken, waiting, rest = np.zeros(len(parts), bool), np.arange(len(parts)), np.eye(parts.shape[1])
    while (useful := np.linalg.norm(parts, axis=1) > least[waiting]).any():
        waiting, parts = waiting[useful], parts[useful]
        taken[waiting[0]] = True
        others = np.linalg.qr(parts[:1].T, mode="complete")[0][:, 1:]
        waiting, parts, rest = waiting[1:], parts[1:] @ others, others.T @ rest
    return taken, rest
