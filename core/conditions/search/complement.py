"""The conditions that are still missing, as an orthonormal basis. It tests any candidate, however long."""

import numpy as np
from scipy import sparse

from ...arrays import Bools, Floats, Sparse
from ...solve.cholesky import Cholesky
from ...solve.normals import Normals
from ..geometry import Geometry

WIDEST = 128
"""The basis is dense, so a wider gap is closed a part at a time."""
_DEPENDENT = 1e-12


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
        # A few spare vectors keep the basis from resting on a random one that came out small.
        basis = np.random.default_rng(0).normal(size=(len(geometry.used), width + 2 if width else 0))
        basis *= geometry.active[:, None]
        for _ in range(3 if width else 0):
            basis -= design @ coordinates.solve(design.T @ basis)
            basis -= found.T @ conditions.solve(found @ basis)
        squares, directions = np.linalg.eigh(basis.T @ basis)
        self.basis: Floats = basis @ (directions[:, 2:] / np.sqrt(squares[2:]))

    @property
    def spread(self) -> Floats:
        """One missing condition: the one that is most concentrated in some observation."""
        spread: Floats = self.basis @ self.basis[np.einsum("ij,ij->i", self.basis, self.basis).argmax()]
        return spread

    def admit(self, candidates: Sparse, least: Floats) -> Bools:
        """Take rows of length 1 in order, while more than `least` of each is new."""
        taken, rest = _greedily(candidates @ self.basis, least)
        if taken.any():
            self.basis = self.basis @ rest.T
        return taken


def new_ties(geometry: Geometry, found: Sparse, candidates: Sparse, least: Floats) -> Bools:
    """Take the rows that pull on the control in a way that no condition found does. Such rows are independent.

    This needs no factorisation, and the ties between far fixed points are often all that the sweep leaves over.
    """
    control = np.flatnonzero(geometry.network.points.fixed.ravel())
    if len(control) > WIDEST:
        return np.zeros(candidates.shape[0], bool)
    pulls = sparse.diags_array(1 / geometry.norm) @ geometry.jacobian[:, control]
    known = found @ pulls
    _, unmet = _greedily(known[np.diff(known.indptr) > 0].toarray(), np.full(found.shape[0], 1e-9))
    return _greedily(candidates @ pulls @ unmet.T, least)[0]


def _greedily(parts: Floats, least: Floats) -> tuple[Bools, Floats]:
    """The rows that are, in turn, further than `least` from those taken; and a basis of what they leave open."""
    taken, waiting, rest = np.zeros(len(parts), bool), np.arange(len(parts)), np.eye(parts.shape[1])
    while (useful := np.linalg.norm(parts, axis=1) > least[waiting]).any():
        waiting, parts = waiting[useful], parts[useful]
        taken[waiting[0]] = True
        others = np.linalg.qr(parts[:1].T, mode="complete")[0][:, 1:]
        waiting, parts, rest = waiting[1:], parts[1:] @ others, others.T @ rest
    return taken, rest
