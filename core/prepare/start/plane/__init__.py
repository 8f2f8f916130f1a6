"""East and north of the points that lack them.

`observations` lists the lengths and rays of each point. A `piece` is a set of placed points, and `growth` adds one at a
time: `strategies` propose places, `locate` picks the best, and `folds` chooses where there are two. `assembly` grows
the control and local pieces, and joins them. `remainder` searches for what no construction reaches, and gives local
coordinates to what stays loose. Last, `mirrors` finds the points that would fit elsewhere as well.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from ....arrays import Floats
from .assembly import Assembly, base_lines_of
from .mirrors import Ambiguity, decide_sides, hinged_parts
from .neighbourhood import Neighbourhood
from .observations import AGREES, PlaneObservations
from .piece import Piece
from .refine import refine
from .remainder import Remainder

_GOOD_FIT = 0.7
"""Tolerances, so about four sigmas. An attempt with no larger misfit needs no second one."""
_BETTER_PART, _BETTER_BY = 0.97, 3.0
"""A better attempt costs less than this part of the other, less this much. Noise alone makes smaller differences."""
_PER_TOLERANCE = 5
"""The cost counts misfits in fifths of a tolerance, which are about one sigma."""
_MOST_REVERSALS = 5
"""Only the first guesses are reversed, since the later ones rest on them."""
_ELSEWHERE_PART, _ELSEWHERE = 0.01, 0.5
"""A point follows a reversed guess if it moves by this part of the guess's own move, and by this many metres."""
_FEW_LINES = 50
"""A network of this size can be searched as a whole, without any guess."""
_SMALL = 400
"""Up to this many new points, a last refinement costs next to nothing."""
_MOST_ATTEMPTS, _EFFORT = 16, 3000
"""How many further attempts there may be, and how many points they may place in all."""


@dataclass(frozen=True, eq=False)
class PlaneStart:
    places: dict[int, complex]
    local: set[int]
    ambiguities: list[Ambiguity]


@dataclass(frozen=True, eq=False)
class _Attempt:
    number: int
    """Attempt 0 grows from the control. Later ones begin at random base lines."""
    flips: frozenset[int]
    """The points whose guess is reversed."""
    assembly: Assembly
    remainder: Remainder
    gross: int
    """How many observations disagree."""
    worst_misfit: float
    """The largest misfit, in tolerances."""
    cost: float

    @property
    def places(self) -> dict[int, complex]:
        return self.assembly.main.places

    def beats(self, other: "_Attempt") -> bool:
        """By the number of points placed, then by a fit that is clearly better."""
        if len(self.places) != len(other.places):
            return len(self.places) > len(other.places)
        return self.cost < _BETTER_PART * other.cost - _BETTER_BY


def place_in_plane(
    observed: PlaneObservations, known: Floats, hints: Floats, *, given_error: float, loose: bool, thorough: bool
) -> PlaneStart:
    """Construct from the `known` east and north, which may be off by `given_error` metres.

    With `loose`, parts that nothing holds are placed too. A blunder or a wrong guess can mislead a construction,
    so a `thorough` one that leaves gross misfits is tried again: with each guess reversed, and from other base lines.
    """
    control, hinted = _places(known), _places(hints)
    half_known = {one: complex(*known[one, ::-1]) for one in np.flatnonzero(np.isnan(known).sum(axis=1) == 1).tolist()}

    @cache
    def attempt(number: int, flips: frozenset[int]) -> _Attempt:
        return _attempt(Assembly(observed, control, hinted, given_error, flips), half_known, number, flips, loose)

    first = attempt(0, frozenset())
    new = len(first.places) - len(control)
    further = min(_MOST_ATTEMPTS, _EFFORT // new + 1) if thorough and new else 0
    best = _improved(first, attempt, further)
    main = best.assembly.main
    ambiguities = hinged_parts(main, control, best.remainder.local)
    named = {point for ambiguity in ambiguities for point in ambiguity.points}
    guessed = [point for point in best.assembly.guessed if point not in control and point not in named]
    others = {*decide_sides(main, guessed), *best.remainder.ambiguous}
    # A guess on which other points rest is open too, if the construction ends no worse without it.
    for point in guessed[: max(further - 1, 0)]:
        if not best.beats(other := attempt(best.number, best.flips ^ {point})):
            others |= _differing(best, other, point)
    if others - named:
        ambiguities.append(Ambiguity(tuple(sorted(others - named))))
    return PlaneStart(main.places, best.remainder.local & main.places.keys(), ambiguities)


def _improved(first: _Attempt, attempt: Callable[[int, frozenset[int]], _Attempt], further: int) -> _Attempt:
    """The best of some more attempts. Where other base lines give the same poor fit twice, a blunder is the cause."""
    best, current, repeats = first, first, 0
    tried = {first.flips}
    for _ in range(further):
        if best.worst_misfit < _GOOD_FIT or repeats == 2 or (best.gross < 2 and further < 3):
            break
        # Only a guess that has more than the two observations which placed it can have been contradicted.
        ties = current.assembly.observed.ties
        reversals = [current.flips ^ {point} for point in current.assembly.guessed if ties[point] > 2][:_MOST_REVERSALS]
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
    """The points that two attempts put in different places. Local coordinates differ anyway."""
    move = abs(one.places[flipped] - other.places.get(flipped, one.places[flipped]))
    if flipped in one.remainder.local:
        return {flipped}
    held = (one.places.keys() & other.places.keys()) - one.remainder.local
    return {
        point
        for point in held
        if abs(one.places[point] - other.places[point]) > max(_ELSEWHERE_PART * move, _ELSEWHERE)
    }


def _attempt(
    assembly: Assembly, half_known: Mapping[int, complex], number: int, flips: frozenset[int], loose: bool
) -> _Attempt:
    main, rng = assembly.main, np.random.default_rng(number)
    remainder = Remainder(assembly, half_known, rng)
    base_lines = base_lines_of(assembly.observed, main.places, rng if number else None)
    assembly.build_without_guessing(base_lines, control_first=not number)
    # The attempts search at different stages, so that they do not all rest on the same guesses.
    if number == 2 and len(base_lines) <= _FEW_LINES:
        remainder.search()
    assembly.build_by_folding(base_lines, control_first=not number)
    if number % 2:
        remainder.search()
    assembly.build_arbitrarily()
    remainder.search()
    if loose:
        remainder.place_loose()
    misfits = _misfits(main)
    if len(main.order) - len(main.held) <= _SMALL or (misfits > AGREES).sum() > 1:
        refine(main, main.order, steps=20)
        misfits = _misfits(main)
    cost = float(np.log1p((_PER_TOLERANCE * misfits) ** 2).sum())
    return _Attempt(number, flips, assembly, remainder, int((misfits > AGREES).sum()), misfits.max(initial=0), cost)


def _misfits(piece: Piece) -> Floats:
    nearby = Neighbourhood(piece.observed, piece.order, piece.places)
    places = nearby.at(piece.places)
    misfits = abs(nearby.misfits(places, nearby.oriented(places, nearby.orientations_in(piece.orientations))))
    sights = np.maximum(abs(places[nearby.target] - places[nearby.station]), 1e-3)
    allowed: Floats = 1 + piece.given_error / (nearby.tolerance * np.concatenate([np.ones(len(nearby.length)), sights]))
    return misfits / allowed


def _places(east_north: Floats) -> dict[int, complex]:
    points = np.flatnonzero(np.isfinite(east_north).all(axis=1))
    return dict(zip(points.tolist(), (east_north[points, 1] + 1j * east_north[points, 0]).tolist(), strict=True))
