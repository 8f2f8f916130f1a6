"""The points whose position rests on an observation that nothing checks."""

import numpy as np

from ..arrays import Bools, Ints, owners
from ..methods.result import Result

# The square of the sine of the angle below which two lines of position count as one.
_PARALLEL = 1e-10


def unchecked_points(result: Result) -> Bools:
    """For each point of a complete result, whether an error could move it without leaving a residual.

    That is so where its checked observations hold it in fewer directions than all its observations do.
    """
    assert result.quality is not None
    unchecked = result.used & ~result.network.observations.fixed & np.isnan(result.quality.test)
    marked = np.zeros(len(result.network.points), bool)
    ends = result.network.observations.ends[unchecked]
    points = np.unique(ends[ends >= 0])
    if len(points):
        held = [_directions_held(result, points, rows) for rows in (result.used & ~unchecked, result.used)]
        marked[points] = held[0] < held[1]
    return marked


def _directions_held(result: Result, points: Ints, rows: Bools) -> Ints:
    """The rank of the derivatives of some observations by each point's own coordinates."""
    design, columns = result.fit.design, result.fit.columns[points]
    slot = np.full(design.shape[1], -1)
    slot[columns[columns >= 0]] = np.flatnonzero(columns >= 0)
    row = owners(design.indptr)
    wanted = rows[row] & (slot[design.indices] >= 0)
    point, axis = np.divmod(slot[design.indices[wanted]], 3)
    pairs, pair = np.unique(row[wanted] * len(points) + point, return_inverse=True)
    gradient = np.zeros((len(pairs), 3))
    gradient[pair, axis] = design.data[wanted]
    gradient /= np.maximum(np.linalg.norm(gradient, axis=1, keepdims=True), np.finfo(float).tiny)
    blocks = np.zeros((len(points), 3, 3))
    np.add.at(blocks, pairs % len(points), gradient[:, :, None] * gradient[:, None, :])
    rank: Ints = (np.linalg.eigvalsh(blocks) > _PARALLEL).sum(axis=1)
    return rank
