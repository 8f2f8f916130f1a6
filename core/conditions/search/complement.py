"""The exact test of independence: a basis of the conditions that are still missing.

Every condition b has Aᵀb = 0. The missing ones are orthogonal to those found, too. A candidate is new as far as it
has a part in that orthogonal complement.
"""

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Sparse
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
_NO_REACTION = 1e-9
"""A reaction at the fixed points below this, for a row of length 1, is rounding."""


class Complement:
    """Random vectors, less their parts along the columns of A and along the conditions found so far."""

    def __init__(self, geometry: Geometry, found: Sparse, positions: Floats, redundancy: int) -> None:
        design = (sparse.diags_array(geometry.active.astype(float)) @ geometry.design).tocsr()
        pins = sparse.diags_array(1.0 * (geometry.fit.pins > 0))
        coordinates = Cholesky(geometry.fit.unknowns.structure, (design.T @ design + pins).tocsr())
        conditions = Normals.of(found, positions, singular=_DEPENDENT)
        self.dependent = conditions.dropped
        """Conditions found so far that say, within rounding, nothing more than the others."""
        width = min(redundancy - found.shape[0] + len(self.dependent), WIDEST)
        basis = np.random.default_rng(0).normal(size=(len(geometry.used), width + _SPARE if width else 0))
        basis *= geometry.active[:, None]
        for _ in range(_PASSES if width else 0):
            basis -= design @ coordinates.solve(design.T @ basis)
            basis -= found.T @ conditions.solve(found @ basis)
        squares, directions = np.linalg.eigh(basis.T @ basis)
        self.basis: Floats = basis @ (directions[:, _SPARE:] / np.sqrt(squares[_SPARE:]))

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


def _greedily(parts: Floats, least: Floats) -> tuple[Bools, Floats]:
    """The rows that are, in turn, further than `least` from those taken; and a basis of what they leave open."""
    taken, waiting, rest = np.zeros(len(parts), bool), np.arange(len(parts)), np.eye(parts.shape[1])
    while (useful := np.linalg.norm(parts, axis=1) > least[waiting]).any():
        waiting, parts = waiting[useful], parts[useful]
        taken[waiting[0]] = True
        others = np.linalg.qr(parts[:1].T, mode="complete")[0][:, 1:]
        waiting, parts, rest = waiting[1:], parts[1:] @ others, others.T @ rest
    return taken, rest
