"""Least squares on the newest points of a piece, without which errors would multiply from one row to the next."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .... import progress
from ....arrays import Floats, Sparse
from ....model.kinds.kind import reciprocal
from ..huber import HUBER, huber_loss, huber_step
from .bundles import AZIMUTHS
from .neighbourhood import Neighbourhood
from .observations import Places
from .piece import Piece

_STEP_PARTS = (1.0, 0.5, 0.2, 0.05)
"""A step that fits worse is shortened to these parts in turn, since far from the solution it overshoots."""
_DENSE = 30_000
"""A design matrix of up to so many numbers is faster as a plain array."""


def refine(piece: Piece, points: Sequence[int], steps: int = 12) -> None:
    """Move the given points, but no held ones, to where they fit all their observations best."""
    nearby = Neighbourhood(piece.observed, points, piece.places, lengths=piece.scaled, rays=piece.handed)
    places, orientations = nearby.at(piece.places), nearby.orientations_in(piece.orientations)
    moving = np.zeros(len(places), bool)
    moving[: len(points)] = [point not in piece.held for point in points]
    orienting = np.isnan(orientations) | ~nearby.outer
    if nearby.bundles[:1] == [AZIMUTHS] and AZIMUTHS in piece.orientations:
        orienting[0] = not piece.oriented and len(points) == len(piece.places)
    free = np.flatnonzero(np.concatenate([moving, moving, orienting]))
    if not len(nearby) or not moving.any():
        return
    orientations = nearby.oriented(places, orientations)
    misfits = nearby.misfits(places, orientations)
    for _ in range(steps):
        progress.advance(None)
        step = np.zeros(2 * len(places) + len(orientations))
        step[free] = huber_step(_design(nearby, places)[:, free], misfits)
        north, east, orientation = np.split(step, [len(places), 2 * len(places)])
        before = huber_loss(misfits)
        for part in _STEP_PARTS:
            trial = places + part * (north + 1j * east), orientations + part * orientation
            if huber_loss(after := nearby.misfits(*trial)) < before:
                break
        else:
            break
        change, misfits, (places, orientations) = abs(after - misfits).max(), after, trial
        if change < HUBER or abs(misfits).max() < HUBER:
            break
    piece.places.update(zip(points, places.tolist(), strict=False))
    piece.correct(dict(zip(nearby.bundles, orientations.tolist(), strict=True)))


def _design(nearby: Neighbourhood, places: Places) -> Sparse | Floats:
    """The derivatives of the misfits by every north, every east and every orientation."""
    start, end = np.concatenate([nearby.first, nearby.station]), np.concatenate([nearby.second, nearby.target])
    span, size, rays = places[end] - places[start], len(places), np.arange(len(nearby.first), len(nearby))
    inverse = reciprocal(abs(span))
    gradient = span * inverse / nearby.tolerance
    gradient[rays] *= 1j * inverse[rays]
    data = [gradient.real, gradient.imag, -gradient.real, -gradient.imag, -1 / nearby.tolerance[rays]]
    rows = [np.tile(np.arange(len(nearby)), 4), rays]
    columns = [end, size + end, start, size + start, 2 * size + nearby.bundle]
    entries = np.concatenate(data), (np.concatenate(rows), np.concatenate(columns))
    shape = len(nearby), 2 * size + len(nearby.bundles)
    if shape[0] * shape[1] > _DENSE:
        return sparse.csc_array(entries, shape=shape)
    design = np.zeros(shape)
    np.add.at(design, entries[1], entries[0])
    return design
