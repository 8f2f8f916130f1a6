"""The last resort: damped least squares on a few unknowns, from many random starts at once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import progress
from ...arrays import Bools, Floats

MOST_UNKNOWNS = 40
_NUDGE = 1e-7

Model = Callable[[Floats], Floats]
"""From unknowns of size 1 to misfits in radians or parts of a length: (starts, n, unknowns) → (starts, n, rows)."""


@dataclass(frozen=True, eq=False)
class Minima:
    """Where each start came to rest."""

    unknowns: Floats
    misfits: Floats
    jacobians: Floats

    def as_good_as_the_best(self, sound: Bools) -> list[int]:
        """The starts among the sound ones that the observations cannot tell apart, the best first."""
        size = np.where(sound, np.linalg.norm(self.misfits, axis=1), np.inf)
        order = np.argsort(size)
        return [int(start) for start in order if size[start] < 2 * size[order[0]] + 3e-5]

    def open_motions(self, start: int) -> Floats:
        """The directions, one a row, in which the unknowns can move and no misfit changes."""
        _, sizes, directions = np.linalg.svd(self.jacobians[start])
        motions: Floats = directions[np.count_nonzero(sizes > 1e-5 * max(1.0, sizes.max(initial=0))) :]
        return motions


def descend(model: Model, starts: Floats, steps: int = 60) -> Minima:
    """Levenberg's method, with derivatives by differences."""
    unit = np.eye(starts.shape[1])
    nudges = np.vstack([np.zeros(len(unit)), _NUDGE * unit])

    def linearised(unknowns: Floats) -> tuple[Floats, Floats]:
        values = model(unknowns[:, None] + nudges)
        return values[:, 0], np.swapaxes(values[:, 1:] - values[:, :1], 1, 2) / _NUDGE

    unknowns, damping = starts.copy(), np.full(len(starts), 0.1)
    misfits, jacobians = linearised(unknowns)
    for _ in range(steps):
        progress.advance(None)
        across = np.swapaxes(jacobians, 1, 2)
        normals = across @ jacobians
        floor = 1e-13 * np.trace(normals, axis1=1, axis2=2)
        step = np.linalg.solve(normals + (damping + floor)[:, None, None] * unit, across @ misfits[..., None])[..., 0]
        longest = abs(step).max(axis=1, keepdims=True)
        if (longest < 1e-7).mean() > 0.9:
            break
        trial = unknowns - step / np.maximum(longest, 1.0)
        new_misfits, new_jacobians = linearised(trial)
        better = (new_misfits**2).sum(axis=1) < (misfits**2).sum(axis=1)
        unknowns[better], misfits[better], jacobians[better] = trial[better], new_misfits[better], new_jacobians[better]
        damping = np.clip(damping * np.where(better, 0.2, 6.0), 1e-12, 1e12)
    return Minima(unknowns, misfits, jacobians)
