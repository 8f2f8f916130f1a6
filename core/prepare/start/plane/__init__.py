"""East and north of the points that lack them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from ....arrays import Floats
from .assembly import Assembly, seeds_of
from .evidence import AGREES, Evidence
from .mirrors import Doubt, flaps, settle_twins
from .patch import Patch
from .piece import Piece
from .refine import refine
from .remainder import Remainder

_STRAINED = 0.7
_FEW_LINES = 50
"""A network of this size can be searched as a whole, without any guess."""
_SMALL = 400
"""Up to this many new points, a last refinement costs next to nothing."""
_MOST_ATTEMPTS, _EFFORT = 16, 3000
"""How many further attempts there may be, and how many points they may place in all."""


@dataclass(frozen=True, eq=False)
class Plane:
    places: dict[int, complex]
    local: set[int]
    doubts: list[Doubt]


@dataclass(frozen=True, eq=False)
class _Attempt:
    number: int
    flips: frozenset[int]
    assembly: Assembly
    remainder: Remainder
    gross: int
    """How many observations disagree."""
    strain: float
    """The largest misfit, in tolerances."""
    cost: float

    @property
    def places(self) -> dict[int, complex]:
        return self.assembly.main.places

    def beats(self, other: "_Attempt") -> bool:
        """By the number of points placed, then by a fit that is clearly better."""
        if len(self.places) != len(other.places):
            return len(self.places) > len(other.places)
        return self.cost < 0.97 * other.cost - 3


def place_in_plane(
    evidence: Evidence, known: Floats, hints: Floats, *, slack: float, loose: bool, thorough: bool
) -> Plane:
    """Construct from the `known` east and north, which may be off by `slack`. `hints` settle what that leaves open.

    With `loose`, parts that nothing holds are placed too. A blunder or a wrong guess can mislead a construction,
    so a `thorough` one that leaves gross misfits is tried again: with each guess reversed, and from other seeds.
    """
    control, doubtful = _places(known), _places(hints)
    halves = {one: complex(*known[one, ::-1]) for one in np.flatnonzero(np.isnan(known).sum(axis=1) == 1).tolist()}

    @cache
    def attempt(number: int, flips: frozenset[int]) -> _Attempt:
        return _attempt(Assembly(evidence, control, doubtful, slack, flips), halves, number, flips, loose)

    first = attempt(0, frozenset())
    new = len(first.places) - len(control)
    spare = min(_MOST_ATTEMPTS, _EFFORT // new + 1) if thorough and new else 0
    best = _improved(first, attempt, spare)
    main = best.assembly.main
    doubts = flaps(main, control, best.remainder.local)
    named = {point for doubt in doubts for point in doubt.points}
    guessed = [point for point in best.assembly.guessed if point not in control and point not in named]
    others = {*settle_twins(main, guessed), *best.remainder.twofold}
    # A guess on which other points rest is open too, if the construction ends no worse without it.
    for point in guessed[: max(spare - 1, 0)]:
        if not best.beats(other := attempt(best.number, best.flips ^ {point})):
            others |= _differing(best, other, point)
    if others - named:
        doubts.append(Doubt(tuple(sorted(others - named))))
    return Plane(main.places, best.remainder.local & main.places.keys(), doubts)


def _improved(first: _Attempt, attempt: Callable[[int, frozenset[int]], _Attempt], spare: int) -> _Attempt:
    """The best of some more attempts. A fit that other seeds only repeat holds a blunder, and is left at that."""
    best, current, repeats = first, first, 0
    tried = {first.flips}
    for _ in range(spare):
        if best.strain < _STRAINED or repeats == 2 or (best.gross < 2 and spare < 3):
            break
        # Only a guess that has more than the two observations which placed it can have been contradicted.
        ties = current.assembly.evidence.ties
        reversals = [current.flips ^ {point} for point in current.assembly.guessed if ties[point] > 2][:5]
        if flips := [flips for flips in reversals if flips not in tried][:1]:
            tried.add(flips[0])
            other = attempt(current.number, flips[0])
            current = other if other.beats(current) else current
        elif best.gross or best.assembly.guessed:
            other = current = attempt(current.number + 1, frozenset())
            tried = {current.flips}
            repeats += not other.beats(best) and not best.beats(other)
        else:
            break
        if other.beats(best):
            best, repeats = other, 0
    return best


def _differing(one: _Attempt, other: _Attempt, flipped: int) -> set[int]:
    """The points that two attempts put in different places. Local frames differ anyway."""
    reach = abs(one.places[flipped] - other.places.get(flipped, one.places[flipped]))
    if flipped in one.remainder.local:
        return {flipped}
    held = (one.places.keys() & other.places.keys()) - one.remainder.local
    return {point for point in held if abs(one.places[point] - other.places[point]) > max(0.01 * reach, 0.5)}


def _attempt(
    assembly: Assembly, halves: Mapping[int, complex], number: int, flips: frozenset[int], loose: bool
) -> _Attempt:
    main, rng = assembly.main, np.random.default_rng(number)
    remainder = Remainder(assembly, halves, rng)
    seeds = seeds_of(assembly.evidence, main.places, rng if number else None)
    assembly.build_surely(seeds, control_first=not number)
    if number == 2 and len(seeds) <= _FEW_LINES:
        remainder.search()
    assembly.build_by_folding(seeds, control_first=not number)
    if number % 2:
        remainder.search()
    assembly.build_blindly()
    remainder.search()
    if loose:
        remainder.frame()
    misfits = _misfits(main)
    if len(main.order) - len(main.held) <= _SMALL or (misfits > AGREES).sum() > 1:
        refine(main, main.order, steps=20)
        misfits = _misfits(main)
    cost = float(np.log1p((5 * misfits) ** 2).sum())
    return _Attempt(number, flips, assembly, remainder, int((misfits > AGREES).sum()), misfits.max(initial=0), cost)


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
