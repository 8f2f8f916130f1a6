"""East and north of the points that lack them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .assembly import Assembly, seeds_of
from .evidence import AGREES, Evidence
from .mirrors import Doubt, flaps, settle_twins
from .patch import Patch
from .piece import Piece
from .refine import refine
from .remainder import Remainder

_SMALL = 400
"""Up to this many new points, a refinement or another attempt costs next to nothing."""
_GROSS = 3 * AGREES


@dataclass(frozen=True, eq=False)
class Plane:
    places: dict[int, complex]
    local: set[int]
    doubts: list[Doubt]


def place_in_plane(evidence: Evidence, known: Floats, hints: Floats, slack: float, loose: bool) -> Plane:
    """Construct from the `known` east and north, which may be off by `slack`. `hints` settle what that leaves open.

    With `loose`, parts that nothing holds are placed too. A construction can be misled by a blunder or a wrong
    fold that nothing checks in time, so one that leaves gross misfits is tried again from other seeds.
    """
    places, doubtful = _places(known), _places(hints)
    halves = {
        point: complex(*known[point, ::-1]) for point in np.flatnonzero(np.isnan(known).sum(axis=1) == 1).tolist()
    }
    attempts = []
    for attempt in range(8):
        assembly, remainder = _construct(Assembly(evidence, places, doubtful, slack), halves, attempt, loose)
        main = assembly.main
        new = len(main.order) - len(places)
        misfits = _misfits(main)
        if new <= _SMALL or (misfits > AGREES).sum() > 1:
            refine(main, main.order, steps=25)
            misfits = _misfits(main)
        gross = int((misfits > _GROSS).sum())
        attempts.append((-new, gross, float(np.log1p(misfits**2).sum()), attempt, assembly, remainder))
        _, fewest, *_ = min(attempts)
        if not new or not gross or (new > _SMALL and (fewest < 2 or attempt == 2)) or (fewest < 2 and attempt >= 3):
            break
    *_, assembly, remainder = min(attempts)
    main = assembly.main
    twins = settle_twins(main, [point for point in assembly.guessed if point not in places])
    doubts = flaps(main, places)
    named = {point for doubt in doubts for point in (*doubt.points, *doubt.hinge)}
    if others := sorted({*twins, *remainder.twofold} - named):
        doubts.append(Doubt(tuple(others)))
    return Plane(main.places, remainder.local & main.places.keys(), doubts)


def _construct(
    assembly: Assembly, halves: Mapping[int, complex], attempt: int, loose: bool
) -> tuple[Assembly, Remainder]:
    rng = np.random.default_rng(attempt)
    remainder = Remainder(assembly, halves, rng)
    seeds = seeds_of(assembly.evidence, assembly.main.places, rng if attempt else None)
    assembly.build_surely(seeds, control_first=not attempt)
    if attempt == 2:
        remainder.search()
    assembly.build_by_folding(seeds, control_first=not attempt)
    remainder.search()
    if loose:
        remainder.frame()
    return assembly, remainder


def _misfits(piece: Piece) -> Floats:
    patch = Patch(piece.evidence, piece.order, piece.places)
    places = patch.at(piece.places)
    misfits = abs(patch.misfits(places, patch.oriented(places, patch.turns_in(piece.turns))))
    sights = np.maximum(abs(places[patch.target] - places[patch.station]), 1e-3)
    allowed: Floats = 1 + piece.slack / (patch.tolerance * np.concatenate([np.ones(len(patch.length)), sights]))
    return misfits / allowed


def _places(east_north: Floats) -> dict[int, complex]:
    points = np.flatnonzero(np.isfinite(east_north).all(axis=1))
    return dict(zip(points.tolist(), (east_north[points, 1] + 1j * east_north[points, 0]).tolist(), strict=True))
