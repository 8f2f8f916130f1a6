"""The last resort: damped least squares on a few unknowns, from many random starts at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import progress
from ...arrays import Bools, Floats

FAR_AWAY = 1e3
"""Times the size of the figure. A start that ends so far off has diverged."""
MOST_UNKNOWNS = 40
"""With more, random starts seldom find the solution, and the dense algebra is slow."""
_DIFFERENCE = 1e-7
"""The step of numerical derivatives, near the root of the machine precision. A smaller move counts as none."""
_NOISE = 3e-5
"""Radians or parts of a length: the misfit that measuring leaves, so that it cannot tell two solutions apart."""
_SINGULAR = 1e-5
"""A part of the largest singular value. Numerical derivatives cannot tell a smaller one from 0."""
_CONVERGED_SHARE = 0.9
"""Of the starts. The last few mostly drift away, and are not waited for."""
_DAMPING = 0.1
"""Levenberg's damping at first, small beside derivatives of size 1."""
_AFTER_GAIN, _AFTER_LOSS = 0.2, 6.0
"""What the damping is multiplied by after a step that fits better, and after one that does not."""

MisfitFunction = Callable[[Floats], Floats]
"""From unknowns of size 1 to misfits in radians or parts of a length: (starts, n, unknowns) → (starts, n, rows)."""


@dataclass(frozen=True, eq=False)
class Minima:
    """The minimum that each start led to."""

    unknowns: Floats
    misfits: Floats
    jacobians: Floats

    def as_good_as_the_best(self, valid: Bools) -> list[int]:
        """The starts among the `valid` ones that misfit at most twice as much as the best, which comes first."""
        size = np.where(valid, np.linalg.norm(self.misfits, axis=1), np.inf)
        order = np.argsort(size)
        return [int(start) for start in order if size[start] < 2 * size[order[0]] + _NOISE]

    def open_motions(self, start: int) -> Floats:
        """The directions, one a row, in which the unknowns can move and no misfit changes."""
        _, sizes, directions = np.linalg.svd(self.jacobians[start])
        motions: Floats = directions[np.count_nonzero(sizes > _SINGULAR * max(1.0, sizes.max(initial=0))) :]
        return motions


def descend(model: MisfitFunction, starts: Floats, steps: int = 60) -> Minima:
    """Levenberg's method, with derivatives by differences."""
    unit = np.eye(starts.shape[1])
    differences = np.vstack([np.zeros(len(unit)), _DIFFERENCE * unit])

    def linearised(unknowns: Floats) -> tuple[Floats, Floats]:
        values = model(unknowns[:, None] + differences)
        return values[:, 0], np.swapaxes(values[:, 1:] - values[:, :1], 1, 2) / _DIFFERENCE

    unknowns, damping = starts.copy(), np.full(len(starts), _DAMPING)
    misfits, jacobians = linearised(unknowns)
    for _ in range(steps):
        progress.advance(None)
        transposed = np.swapaxes(jacobians, 1, 2)
        normals = transposed @ jacobians
        floor = 1e-13 * np.trace(normals, axis1=1, axis2=2)
        step = np.linalg.solve(normals + (damping + floor)[:, None, None] * unit, transposed @ misfits[..., None])[
            ..., 0
        ]
        longest = abs(step).max(axis=1, keepdims=True)
        if (longest < _DIFFERENCE).mean() > _CONVERGED_SHARE:
            break
        trial = unknowns - step / np.maximum(longest, 1.0)
        new_misfits, new_jacobians = linearised(trial)
        better = (new_misfits**2).sum(axis=1) < (misfits**2).sum(axis=1)
        unknowns[better], misfits[better], jacobians[better] = trial[better], new_misfits[better], new_jacobians[better]
        damping = np.clip(damping * np.where(better, _AFTER_GAIN, _AFTER_LOSS), 1e-12, 1e12)
    return Minima(unknowns, misfits, jacobians)
