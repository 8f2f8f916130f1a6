"""The conditions that are still missing, as an orthonormal basis. It tests any candidate, however long."""

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Sparse
from ..solve.cholesky import Cholesky
from ..solve.normals import Normals
from .survey import Survey

WIDEST = 128
"""The basis is dense, so a wider gap is closed a part at a time."""
_DEPENDENT = 1e-12


class Gap:
    """Random vectors, less their parts along the columns of A and along the conditions found so far."""

    def __init__(self, survey: Survey, found: Sparse, positions: Floats, redundancy: int) -> None:
        design = (sparse.diags_array(survey.active.astype(float)) @ survey.design).tocsr()
        pins = sparse.diags_array(1.0 * (survey.fit.pins > 0))
        coordinates = Cholesky(survey.fit.unknowns.structure, (design.T @ design + pins).tocsr())
        conditions = Normals.of(found, positions, singular=_DEPENDENT)
        self.dependent = conditions.dropped
        """Conditions found so far that say, within rounding, nothing more than the others."""
        width = min(redundancy - found.shape[0] + len(self.dependent), WIDEST)
        # A few spare vectors keep the basis from resting on a random one that came out small.
        basis = np.random.default_rng(0).normal(size=(len(survey.used), width + 2 if width else 0))
        basis *= survey.active[:, None]
        for _ in range(3 if width else 0):
            basis -= design @ coordinates.solve(design.T @ basis)
            basis -= found.T @ conditions.solve(found @ basis)
        squares, directions = np.linalg.eigh(basis.T @ basis)
        self.basis: Floats = basis @ (directions[:, 2:] / np.sqrt(squares[2:]))

    def admit(self, candidates: Sparse, least: Floats) -> Bools:
        """Take rows of length 1 in order, while more than `least` of each is new."""
        taken = np.zeros(candidates.shape[0], bool)
        parts, rest = candidates @ self.basis, np.eye(self.basis.shape[1])
        waiting = np.arange(len(taken))
        while len(rest):
            useful = np.linalg.norm(parts, axis=1) > least[waiting]
            if not useful.any():
                break
            waiting, parts = waiting[useful], parts[useful]
            taken[waiting[0]] = True
            others = np.linalg.qr(parts[:1].T, mode="complete")[0][:, 1:]
            waiting, parts, rest = waiting[1:], parts[1:] @ others, others.T @ rest
        if taken.any():
            self.basis = self.basis @ rest.T
        return taken
