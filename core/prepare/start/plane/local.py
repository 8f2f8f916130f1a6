"""Where to put a piece that the control does not hold: on its hints, or else in local coordinates."""

from cmath import phase, rect
from collections.abc import Mapping

import numpy as np

from .bundles import AZIMUTHS
from .neighbourhood import Neighbourhood
from .piece import Piece
from .similarity import Similarity, fit

CORNER = 1000 + 1000j
"""The south-west corner of local coordinates, so that none is negative."""
_SIDE = 1000.0
"""The mean line of a network in which no length is measured."""


def onto_hints(piece: Piece, main: Piece, hints: Mapping[int, complex]) -> Similarity | None:
    """Fit a piece onto the given coordinates of its points, orienting about a placed point if it has one."""
    pivots = [point for point in piece.order if point in main.places][:1]
    points = pivots + [point for point in piece.order if point in hints and point not in main.places]
    if len(points) < 2:
        return None
    source = np.array([piece.places[point] for point in points])
    target = np.array([main.places[point] if point in pivots else hints[point] for point in points])
    rotation = -piece.orientations[AZIMUTHS] if AZIMUTHS in piece.orientations else None
    options = [
        fit(source, target, rigid=piece.scaled, mirrored=side, rotation=rotation, pivot=bool(pivots))
        for side in ((False,) if piece.handed else (False, True))
    ]
    return min(filter(None, options), key=lambda one: float(abs(one.apply(source) - target).sum()), default=None)


def to_local(piece: Piece, main: Piece, corner: complex) -> Similarity:
    """Local coordinates that follow from the piece's shape, and not from the order or the names of its points.

    North is true where there is an azimuth, and else leads from the centroid to the farthest point. A piece of
    lengths alone is skewed to the east. It hangs on its placed point, or has its south-west corner at `corner`.
    """
    places = np.array(list(piece.places.values()))
    centred = places - places.mean()
    rotation = (
        piece.orientations[AZIMUTHS] if AZIMUTHS in piece.orientations else phase(centred[np.argmax(abs(centred))])
    )
    mirrored = not piece.handed and bool(np.sum((centred * rect(1, -rotation)).imag ** 3) < 0)
    scale = 1.0
    if not piece.scaled:
        neighbours = piece.observed.neighbours
        lines = [(point, end) for point in piece.order for end in neighbours[point] if end in piece.places]
        scale = _SIDE / float(np.mean([abs(piece.places[point] - piece.places[end]) for point, end in lines]))
    similarity = Similarity(0j, rect(scale, rotation if mirrored else -rotation), mirrored)
    if not piece.handed:
        similarity = _suited_to_rays(piece, similarity)
    moved = similarity.apply(places)
    for row, point in enumerate(piece.places):
        if point in main.places:
            return similarity._replace(shift=main.places[point] - moved[row])
    return similarity._replace(shift=corner - complex(moved.real.min(), moved.imag.min()))


def _suited_to_rays(piece: Piece, similarity: Similarity) -> Similarity:
    """The mirror image and the rotation that suit the rays of a piece that was built from lengths alone."""
    nearby = Neighbourhood(piece.observed, piece.order, piece.places, lengths=False)
    unknown = np.full(len(nearby.bundles), np.nan)
    options: list[tuple[int, int, Similarity]] = []
    for option in (
        similarity,
        similarity._replace(factor=similarity.factor.conjugate(), mirrored=not similarity.mirrored),
    ):
        places = option.apply(nearby.at(piece.places))
        orientations = nearby.oriented(places, unknown)
        if nearby.bundles[:1] == [AZIMUTHS]:
            option = option._replace(factor=option.factor * rect(1, -orientations[0]))
        options.append((round(float(np.log1p(nearby.misfits(places, orientations) ** 2).sum())), len(options), option))
    return min(options)[2]
