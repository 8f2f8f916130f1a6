"""Bring a later epoch onto the first, by just those motions that the datum of either leaves open."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...methods.result import Result
from ...model import EAST, HEIGHT, NORTH
from ...prepare.datum import SCALING, STRETCHING, TILTS, TURNING, FreePart

_NEGLIGIBLE = 1e-6
"""A motion of about one unit has no real part that is smaller than this."""
_COLLINEAR = 1e-4
"""Points whose variance across a line is less than this share of that along it cannot show a mirror image."""

# How east, north and height change with the place, for each of a free part's `amounts`.
_GRADIENTS = np.zeros((8, 3, 3))
_GRADIENTS[TURNING, [EAST, NORTH], [NORTH, EAST]] = 1, -1
_GRADIENTS[SCALING, [EAST, NORTH], [EAST, NORTH]] = 1
_GRADIENTS[STRETCHING, HEIGHT, HEIGHT] = 1
_GRADIENTS[TILTS][[0, 0, 1, 1], [EAST, HEIGHT, NORTH, HEIGHT], [HEIGHT, EAST, HEIGHT, NORTH]] = 1, -1, 1, -1


@dataclass(frozen=True, eq=False)
class Alignment:
    difference: Floats
    """Later minus first, one row a point; 0 for a coordinate that is not compared."""
    turns: Floats
    """For each point, the 3 × 3 matrix that has turned and scaled it."""
    motions: Floats
    """The open motions of both epochs, by point, axis and motion. Some may be the same."""


def align(results: tuple[Result, Result], points: Ints, compared: Bools, stable: Bools) -> Alignment:
    """`points` has a row for each epoch, with its numbers of the common points. The fit ends on the `stable` ones."""
    first, later = (np.where(compared, each.xyz[own], 0.0) for each, own in zip(results, points, strict=True))
    parts = [
        part
        for epoch in (1, 0)
        for free in results[epoch].fit.parts
        if (part := _OpenPart(results[epoch], free, points[epoch], compared)).inside.any()
    ]
    turns = np.tile(np.eye(3), (len(first), 1, 1))
    # All the points come first, since two stable ones could not tell a mirror image.
    for chosen in (np.ones_like(stable), stable):
        for part in parts:
            turn = part.best_turn(later, first, chosen)
            start, end = part.anchors(later), part.anchors(first)
            later = np.where(part.inside, later @ turn.T - (turn * start).sum(axis=1) + end.diagonal(), later)
            turns = np.where(part.inside[:, :, None], turn @ turns, turns)
    # Halfway between the epochs the linear motions are exact, even for a turn that is not small.
    motions = [part.motions((first + later) / 2) for part in parts]
    return Alignment(later - first, turns, np.concatenate([np.zeros((*first.shape, 0)), *motions], axis=2))


class _OpenPart:
    """A part of one epoch that control does not hold, as far as it is compared."""

    def __init__(self, result: Result, part: FreePart, common: Ints, compared: Bools) -> None:
        point, axis = result.fit.unknowns.coordinates(part.columns[part.is_coordinate])
        motions, observations = part.motions[part.is_coordinate], result.network.observations
        member, travel = np.zeros(result.xyz.shape, bool), np.zeros(result.xyz.shape)
        member[point, axis], travel[point, axis] = True, np.linalg.norm(motions, axis=1)
        self.inside: Bools = member[common] & compared
        shifts = 1.0 * (axis[:, None] == np.arange(3))
        missed = shifts - motions @ np.linalg.lstsq(motions, shifts, rcond=None)[0]
        self._shifts: Bools = abs(missed).max(axis=0) < _NEGLIGIBLE
        ends = np.setdiff1d(observations.ends[part.rows], [-1])
        travel = np.where(np.isfinite(result.xyz), travel, np.inf)
        self._pivots: Floats = np.nan_to_num(result.xyz[ends[travel[ends].argmin(axis=0)]])
        self._amounts = part.amounts * self.inside[:, :HEIGHT].any()
        self._open: Bools = abs(self._amounts).max(axis=1) > _NEGLIGIBLE
        self._may_mirror = not observations.is_horizontal_angle[part.rows].any()

    def anchors(self, xyz: Floats) -> Floats:
        """A place for each axis: the part's middle if it can shift that way, else the point that holds it."""
        middle = (xyz * self.inside).sum(axis=0) / np.maximum(self.inside.sum(axis=0), 1)
        return np.where(self._shifts[:, None], middle, self._pivots)

    def best_turn(self, source: Floats, target: Floats, chosen: Bools) -> Floats:
        """The turn and scale of a Helmert fit, as far as they are open."""
        axes = 3 if self._open[TILTS].all() and self.inside[:, HEIGHT].any() else 2
        rows, turn = chosen & self.inside[:, :axes].all(axis=1), np.eye(3)
        if rows.sum() < axes:
            return turn
        source, target = (xyz[rows, :axes] - xyz[rows, :axes].mean(axis=0) for xyz in (source, target))
        if self._open[TURNING]:
            left, spread, right = np.linalg.svd(target.T @ source)
            if not (self._may_mirror and chosen.all() and spread[-1] > _COLLINEAR * spread[0]):
                left[:, -1] *= np.linalg.det(left @ right)
            turn[:axes, :axes] = left @ right
        if self._open[SCALING] and source.any():
            turn[: 3 if self._open[STRETCHING] else 2] *= np.linalg.norm(target) / np.linalg.norm(source)
        return turn

    def motions(self, xyz: Floats) -> Floats:
        offsets = (xyz[:, None] - self.anchors(xyz)) * self.inside[:, :, None] * self.inside[:, None]
        gradients = np.einsum("gm,gab->mab", self._amounts, _GRADIENTS)
        turning = np.einsum("mab,pab->pam", gradients, offsets) / (abs(offsets).max() or 1.0)
        return np.concatenate([self.inside[:, :, None] * np.eye(3)[:, self._shifts], turning], axis=2)
