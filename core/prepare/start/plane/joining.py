"""Join two pieces by their common points. An unoriented traverse and Hansen's problem are such pieces."""

from collections import ChainMap
from collections.abc import Container, Mapping

import numpy as np

from .evidence import AGREES
from .loci import cross
from .patch import Patch
from .piece import Piece
from .refine import refine
from .similarity import Similarity, fit

_DECIDED = 6.0
_KINK = 0.002
"""A gap at a common point of this part of its shortest line is spread over the piece at once."""
_STRETCH = 0.02
"""Pieces whose common points differ by this part of their spread hold a blunder, or a wrong fold."""


def join(
    receiver: Piece, giver: Piece, hints: Mapping[int, complex], flips: Container[int], wary: bool
) -> list[int] | None:
    """Move the giver's points into the receiver, if they share two points, or one and a bearing.

    Returns None if they cannot be joined, or if they do not fit and the join is `wary`. Otherwise it returns the
    guesses made: a mirror image that nothing decides goes by the name of its first point, in `flips` too.
    """
    small, large = sorted((receiver.places, giver.places), key=len)
    common = [point for point in small if point in large]
    rigid, turn = receiver.scaled and giver.scaled, None
    if len(common) == 1:
        bundles = receiver.turns.keys() & giver.turns.keys()
        if not bundles or not rigid:
            return None
        turn = receiver.turns[min(bundles)] - giver.turns[min(bundles)]
    source, target = (np.array([piece.places[point] for point in common], complex) for piece in (giver, receiver))
    sides = (False,) if giver.handed else (False, True)
    options = [one for side in sides if (one := fit(source, target, rigid=rigid, mirrored=side, turn=turn))]
    if not options:
        return None
    new = [point for point in giver.order if point not in receiver.places]
    best, guesses = options[0], []
    if len(options) > 1 and new:
        patch = Patch(giver.evidence, new, ChainMap(receiver.places, giver.places), rays=receiver.handed)
        dislikes = [_dislike(option, receiver, giver, patch, common, hints) for option in options]
        guesses = new[:1] if abs(dislikes[0] - dislikes[1]) < _DECIDED else []
        best = options[int(dislikes[1] < dislikes[0]) ^ any(guess in flips for guess in guesses)]
    gaps = abs(best.apply(source) - target)
    if wary and np.median(gaps) > _STRETCH * abs(target - target.mean()).max() + receiver.slack + 1e-6:
        return None
    places = best.places_of(giver)
    receiver.add({point: places[point] for point in new}, best.turns_of(giver))
    for point, gap in zip(common, gaps.tolist(), strict=True):
        lines = [abs(places[end] - places[point]) for end in giver.evidence.neighbours[point] if end in places]
        if gap > _KINK * min(lines, default=0.0) + receiver.slack + 0.02:
            refine(receiver, new + common)
            break
    return guesses


def _dislike(
    similarity: Similarity, receiver: Piece, giver: Piece, patch: Patch, common: list[int], hints: Mapping[int, complex]
) -> float:
    """How badly one mirror image fits: by the observations, then by given coordinates, then by overlap."""
    moved = similarity.places_of(giver)
    places = patch.at(ChainMap(receiver.places, moved))
    misfits = patch.misfits(places, patch.oriented(places, patch.turns_in(receiver.turns)))
    total = float(np.log1p(np.minimum(abs(misfits), 10 * AGREES) ** 2).sum())
    start, line = moved[common[0]], moved[common[-1]] - moved[common[0]]
    side = cross(line, places.mean() - start)
    if receiver.oriented and (given := [point for point in moved if point in hints]):
        return total + 3.0 * (
            sum(cross(line, moved[one] - start) * cross(line, hints[one] - start) for one in given) < 0
        )
    neighbours = giver.evidence.neighbours
    rest = [receiver.places[end] for hub in common for end in neighbours[hub] if end in receiver.places]
    beside = sum(cross(line, place - start) for place in rest)
    if abs(beside) < 1e-3 * abs(line) ** 2:
        beside = cross(line, -1 - 0.1j)  # With nothing to avoid, take the northern side, whatever the rows' order.
    return total + 0.01 * (side * beside > 0)
