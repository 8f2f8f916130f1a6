"""Shift, rotate, scale and mirror one set of places onto another."""

from cmath import phase, rect
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .observations import Places
from .piece import Piece

_MOST_SAMPLED = 7
"""Places whose pairs are tried as a first fit. Among so many, some pair is free of blunders."""
_REWEIGHTINGS = 3
"""Rounds in which places that miss by over twice the median lose their weight."""


class Similarity(NamedTuple):
    """z ↦ shift + factor · z, or the same of z's mirror image."""

    shift: complex
    factor: complex
    mirrored: bool = False

    def apply(self, places: Places) -> Places:
        return self.shift + self.factor * (places.conj() if self.mirrored else places)

    def places_of(self, piece: Piece) -> dict[int, complex]:
        moved = self.apply(np.array(list(piece.places.values()), complex))
        return dict(zip(piece.places, moved.tolist(), strict=True))

    def orientations_of(self, piece: Piece) -> dict[int, float]:
        return {bundle: own + phase(self.factor) for bundle, own in piece.orientations.items()}


def fit(
    source: Places,
    target: Places,
    *,
    rigid: bool,
    mirrored: bool = False,
    rotation: float | None = None,
    pivot: bool = False,
) -> Similarity | None:
    """The similarity that suits most pairs of places, whatever the others say.

    `rotation` prescribes the rotation, and with `pivot` the first pair is met exactly. None if the places coincide.
    """
    source = source.conj() if mirrored else source

    def weighted(weights: Places) -> Similarity | None:
        start, end = (places[0] if pivot else weights @ places / weights.sum() for places in (source, target))
        moment, spread = (weights * (source - start).conj()) @ (target - end), weights @ abs(source - start) ** 2
        if abs(moment) < 1e-12 * weights.real.sum() and not (rigid and rotation is not None):
            return None
        factor = rect(1.0 if rigid else abs(moment / spread), phase(moment) if rotation is None else rotation)
        return Similarity(complex(end - factor * start), factor)

    count = len(source)
    best = weighted(np.ones(count, complex))
    if best and count > 2:
        pairs = combinations(np.unique(np.linspace(0, count - 1, _MOST_SAMPLED).astype(int)), 2)
        trials = filter(None, (weighted(np.isin(np.arange(count), pair).astype(complex)) for pair in pairs))
        best = min([best, *trials], key=lambda one: float(np.sqrt(abs(one.apply(source) - target)).sum()))
        for _ in range(_REWEIGHTINGS):
            misses = abs(best.apply(source) - target)
            usual = 2 * np.median(misses) + 1e-6
            best = weighted((1 / (1 + (misses / usual) ** 2) ** 2).astype(complex)) or best
    return best and best._replace(mirrored=mirrored)
