"""Where to put a piece that the control does not hold."""

from cmath import phase, rect
from collections.abc import Mapping

import numpy as np

from .bundles import NORTH
from .patch import Patch
from .piece import Piece
from .similarity import Similarity, fit

CORNER = 1000 + 1000j
_SIDE = 1000.0
"""The mean line of a network in which no length is measured."""


def onto_hints(piece: Piece, main: Piece, hints: Mapping[int, complex]) -> Similarity | None:
    """Fit a piece onto the given coordinates of its points, turning about a placed point if it has one."""
    pivots = [point for point in piece.order if point in main.places][:1]
    points = pivots + [point for point in piece.order if point in hints and point not in main.places]
    if len(points) < 2:
        return None
    source = np.array([piece.places[point] for point in points])
    target = np.array([main.places[point] if point in pivots else hints[point] for point in points])
    turn = -piece.turns[NORTH] if NORTH in piece.turns else None
    options = [
        fit(source, target, rigid=piece.scaled, mirrored=side, turn=turn, pivot=bool(pivots))
        for side in ((False,) if piece.handed else (False, True))
    ]
    return min(filter(None, options), key=lambda one: float(abs(one.apply(source) - target).sum()), default=None)


def of_its_own(piece: Piece, main: Piece, corner: complex) -> Similarity:
    """A frame that follows from the piece's shape, and not from the order or the names of its points.

    North is true where there is an azimuth, and else leads from the centroid to the farthest point. A piece of
    lengths alone leans to the east. The piece hangs on its placed point, or has its south-west corner at `corner`.
    """
    places = np.array(list(piece.places.values()))
    centred = places - places.mean()
    turn = piece.turns[NORTH] if NORTH in piece.turns else phase(centred[np.argmax(abs(centred))])
    mirrored = not piece.handed and bool(np.sum((centred * rect(1, -turn)).imag ** 3) < 0)
    scale = 1.0
    if not piece.scaled:
        neighbours = piece.evidence.neighbours
        lines = [(point, end) for point in piece.order for end in neighbours[point] if end in piece.places]
        scale = _SIDE / float(np.mean([abs(piece.places[point] - piece.places[end]) for point, end in lines]))
    similarity = Similarity(0j, rect(scale, turn if mirrored else -turn), mirrored)
    if not piece.handed:
        similarity = _facing_its_rays(piece, similarity)
    moved = similarity.apply(places)
    for row, point in enumerate(piece.places):
        if point in main.places:
            return similarity._replace(shift=main.places[point] - moved[row])
    return similarity._replace(shift=corner - complex(moved.real.min(), moved.imag.min()))


def _facing_its_rays(piece: Piece, similarity: Similarity) -> Similarity:
    """A piece built from lengths may still hold an angle that tells left from right, or an azimuth."""
    patch = Patch(piece.evidence, piece.order, piece.places, lengths=False)
    unknown = np.full(len(patch.bundles), np.nan)
    options: list[tuple[int, int, Similarity]] = []
    for option in (
        similarity,
        similarity._replace(factor=similarity.factor.conjugate(), mirrored=not similarity.mirrored),
    ):
        places = option.apply(patch.at(piece.places))
        turns = patch.oriented(places, unknown)
        if patch.bundles[:1] == [NORTH]:
            option = option._replace(factor=option.factor * rect(1, -turns[0]))
        options.append((round(float(np.log1p(patch.misfits(places, turns) ** 2).sum())), len(options), option))
    return min(options)[2]
