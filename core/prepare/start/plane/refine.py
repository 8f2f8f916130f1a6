"""Least squares on the newest points of a piece, without which errors would multiply from one row to the next."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .... import progress
from ....arrays import Sparse
from ....model.kinds.kind import reciprocal
from ..huber import HUBER, huber_loss, huber_step
from .bundles import NORTH
from .evidence import Places
from .patch import Patch
from .piece import Piece


def refine(piece: Piece, points: Sequence[int], steps: int = 12) -> None:
    """Move the given points, but no held ones, to where they fit all their observations best."""
    patch = Patch(piece.evidence, points, piece.places, lengths=piece.scaled, rays=piece.handed)
    places, turns = patch.at(piece.places), patch.turns_in(piece.turns)
    moving = np.zeros(len(places), bool)
    moving[: len(points)] = [point not in piece.held for point in points]
    turning = np.isnan(turns) | ~patch.outer
    if patch.bundles[:1] == [NORTH] and NORTH in piece.turns:
        turning[0] = not piece.oriented and len(points) == len(piece.places)
    free = np.flatnonzero(np.concatenate([moving, moving, turning]))
    if not len(patch) or not moving.any():
        return
    turns = patch.oriented(places, turns)
    misfits = patch.misfits(places, turns)
    for _ in range(steps):
        progress.advance(None)
        step = np.zeros(2 * len(places) + len(turns))
        step[free] = huber_step(_design(patch, places)[:, free], misfits)
        north, east, turn = np.split(step, [len(places), 2 * len(places)])
        before = huber_loss(misfits)
        for part in (1.0, 0.5, 0.2, 0.05):
            trial = places + part * (north + 1j * east), turns + part * turn
            if huber_loss(after := patch.misfits(*trial)) < before:
                break
        else:
            break
        change, misfits, (places, turns) = abs(after - misfits).max(), after, trial
        if change < HUBER or abs(misfits).max() < HUBER:
            break
    piece.places.update(zip(points, places.tolist(), strict=False))
    piece.correct(dict(zip(patch.bundles, turns.tolist(), strict=True)))


def _design(patch: Patch, places: Places) -> Sparse:
    """The derivatives of the misfits by every north, every east and every turn."""
    start, end = np.concatenate([patch.first, patch.station]), np.concatenate([patch.second, patch.target])
    span, size, rays = places[end] - places[start], len(places), np.arange(len(patch.first), len(patch))
    inverse = reciprocal(abs(span))
    gradient = span * inverse / patch.tolerance
    gradient[rays] *= 1j * inverse[rays]
    data = [gradient.real, gradient.imag, -gradient.real, -gradient.imag, -1 / patch.tolerance[rays]]
    rows = [np.tile(np.arange(len(patch)), 4), rays]
    columns = [end, size + end, start, size + start, 2 * size + patch.bundle]
    entries = np.concatenate(data), (np.concatenate(rows), np.concatenate(columns))
    return sparse.csc_array(entries, shape=(len(patch), 2 * size + len(patch.bundles)))
