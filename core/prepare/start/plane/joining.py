"""Join two pieces by their common points. An unoriented traverse and Hansen's problem are such pieces."""

from collections import ChainMap
from collections.abc import Container, Mapping

import numpy as np

from .folds import AGAINST_HINTS, RULED_OUT
from .loci import cross
from .neighbourhood import Neighbourhood
from .observations import AGREES
from .piece import Piece
from .refine import refine
from .similarity import Similarity, fit

_KINK, _LEAST_KINK = 0.002, 0.02
"""A common point that misses by this part of its shortest line, plus these metres, would bend what grows from it."""
_STRETCH = 0.02
"""Pieces whose common points differ by this part of their spread hold a blunder, or a wrong fold."""
_OVERLAP = 0.01
"""The cost of lying on the same side as the rest. It only breaks a tie."""
_BALANCED = 1e-3
"""Neighbours whose offsets from a line sum to less than this part of it lie on neither side."""


def join(
    receiver: Piece, giver: Piece, hints: Mapping[int, complex], flips: Container[int], must_fit: bool
) -> list[int] | None:
    """Move the giver's points into the receiver, if they share two points, or one and a bearing.

    Returns None if they cannot be joined, or do not fit although they `must_fit`. Otherwise it returns the guesses
    made. The first new point stands for a guessed mirror image, there and in `flips`.
    """
    small, large = sorted((receiver.places, giver.places), key=len)
    common = [point for point in small if point in large]
    rigid, rotation = receiver.scaled and giver.scaled, None
    if len(common) == 1:
        bundles = receiver.orientations.keys() & giver.orientations.keys()
        if not bundles or not rigid:
            return None
        rotation = receiver.orientations[min(bundles)] - giver.orientations[min(bundles)]
    source, target = (np.array([piece.places[point] for point in common], complex) for piece in (giver, receiver))
    sides = (False,) if giver.handed else (False, True)
    options = [one for side in sides if (one := fit(source, target, rigid=rigid, mirrored=side, rotation=rotation))]
    if not options:
        return None
    new = [point for point in giver.order if point not in receiver.places]
    best, guesses = options[0], []
    if len(options) > 1 and new:
        nearby = Neighbourhood(giver.observed, new, ChainMap(receiver.places, giver.places), rays=receiver.handed)
        penalties = [_penalty(option, receiver, giver, nearby, common, hints) for option in options]
        guesses = new[:1] if abs(penalties[0] - penalties[1]) < RULED_OUT else []
        best = options[int(penalties[1] < penalties[0]) ^ any(guess in flips for guess in guesses)]
    misses = abs(best.apply(source) - target)
    if must_fit and np.median(misses) > _STRETCH * abs(target - target.mean()).max() + receiver.given_error + 1e-6:
        return None
    places = best.places_of(giver)
    receiver.add({point: places[point] for point in new}, best.orientations_of(giver))
    for point, miss in zip(common, misses.tolist(), strict=True):
        lines = [abs(places[end] - places[point]) for end in giver.observed.neighbours[point] if end in places]
        if miss > _KINK * min(lines, default=0.0) + receiver.given_error + _LEAST_KINK:
            refine(receiver, new + common)
            break
    return guesses


def _penalty(
    similarity: Similarity,
    receiver: Piece,
    giver: Piece,
    nearby: Neighbourhood,
    common: list[int],
    hints: Mapping[int, complex],
) -> float:
    """How badly one mirror image fits: by the observations, then by given coordinates, then by overlap."""
    moved = similarity.places_of(giver)
    places = nearby.at(ChainMap(receiver.places, moved))
    misfits = nearby.misfits(places, nearby.oriented(places, nearby.orientations_in(receiver.orientations)))
    total = float(np.log1p(np.minimum(abs(misfits), 10 * AGREES) ** 2).sum())
    start, line = moved[common[0]], moved[common[-1]] - moved[common[0]]
    side = cross(line, places.mean() - start)
    if receiver.oriented and (given := [point for point in moved if point in hints]):
        return total + AGAINST_HINTS * (
            sum(cross(line, moved[one] - start) * cross(line, hints[one] - start) for one in given) < 0
        )
    neighbours = giver.observed.neighbours
    rest = [receiver.places[end] for point in common for end in neighbours[point] if end in receiver.places]
    beside = sum(cross(line, place - start) for place in rest)
    if abs(beside) < _BALANCED * abs(line) ** 2:
        beside = cross(line, -1 - 0.1j)  # With nothing to avoid, take the northern side, whatever the rows' order.
    return total + _OVERLAP * (side * beside > 0)
