"""Decide on which side of a line a point lies, where only lengths reach it.

The construction runs ahead for a few points, on every combination of sides, until a surplus length rules out one
side of the first. Where none does, given coordinates decide, and failing those, triangles do not overlap.
"""

import math
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from .evidence import Length
from .loci import cross
from .piece import Piece
from .strategies.arc_section import meet

_FORKS, _STEPS, _WIDTH = 9, 30, 64
"""How far the construction runs ahead: in points with two places, in all points, and in combinations."""
_BLUNDER = 7.0
"""The most that one length can cost, so that a blunder does not pick the side on which it looks smallest."""
_RULED_OUT = 6.0
_OVERLAP, _AGAINST_GIVEN = 1.5, 3.0


class _Branch(NamedTuple):
    total: float
    misfit: float
    side: int
    places: dict[int, complex]


class Folder:
    """`hints` are doubtful given places. `control` are the placed points, whose lengths a local piece must meet."""

    def __init__(self, piece: Piece, hints: Mapping[int, complex], control: Mapping[int, complex]) -> None:
        self._piece, self._hints, self._control = piece, hints, control
        self._neighbours = piece.evidence.neighbours
        self._anchors: list[int] = []
        self._scanned = 0

    def choose(self, point: int, sides: tuple[complex, complex]) -> tuple[int, bool]:
        """The likelier of a point's two places, and whether the observations rule out the other."""
        placed, ahead = self._piece.places, {point: 0j}
        if not self._piece.handed and len(placed) == 2:
            return 0, True  # The first triangle only chooses between the piece and its mirror image.
        if self._control:
            self._anchors += [one for one in self._piece.order[self._scanned :] if one in self._control]
            self._scanned = len(self._piece.order)
        ties, at = self._ties(point, {}), placed.__getitem__
        if len(ties) < 2:
            hint = self._hints.get(point) if self._piece.oriented else None
            return int(hint is not None and abs(sides[1] - hint) < abs(sides[0] - hint)), False
        dislike, checks = self._dislike(point, ties[0][0], ties[1][0], {}), ties[:8] + self._checks(point, {})
        misfits = [_misfit(place, checks, at, self._piece.slack) for place in sides]
        branches = [
            _Branch(misfits[side] + dislike(place, at), misfits[side], side, {point: place})
            for side, place in enumerate(sides)
        ]
        branches, complete = _survivors(branches), True
        for following in () if _agree(branches) else self._course(point):
            complete &= len(branches) <= _WIDTH
            if not (grown := self._extend(branches[:_WIDTH], following, ahead)):
                break
            branches, ahead[following] = _survivors(grown), 0j
            if _agree(branches):
                break
        fits = min(branch.misfit for branch in branches) < _RULED_OUT / 2
        return branches[0].side, _agree(branches) and (complete or fits)

    def _course(self, point: int) -> Iterator[int]:
        """The points to run ahead through, as far as a surplus length that can tell the sides of the first.

        While they hang on only two placed points, they can all be mirrored, and no length among them tells.
        """
        placed, ahead = self._piece.places, {point: 0j}
        rim, reached = {tie[0] for tie in self._ties(point, {})}, set(self._neighbours[point])
        pending, forks, telling = [], 0, point in self._control
        while forks < _FORKS and len(ahead) < _STEPS and (following := self._following(reached, ahead)) is not None:
            ends = {tie[0] for tie in self._ties(following, ahead)}
            checked = bool(self._checks(following, ahead))
            rim |= {end for end in ends if end in placed}
            ahead[following], forks, telling = 0j, forks + (len(ends) == 2), telling or checked
            reached.update(self._neighbours[following])
            pending.append(following)
            if checked or (len(ends) > 2 and (len(rim) > 2 or telling)):
                yield from pending
                pending = []

    def _ties(self, point: int, ahead: Mapping[int, complex]) -> list[Length]:
        placed = self._piece.places
        return [length for length in self._piece.evidence.lengths[point] if length[0] in placed or length[0] in ahead]

    def _checks(self, point: int, ahead: Mapping[int, complex]) -> list[Length]:
        """The lengths from a control point to the others in a local piece."""
        if point not in self._control:
            return []
        others = self._anchors[:3] + [one for one in ahead if one in self._control]
        lengths = [(other, abs(self._control[other] - self._control[point])) for other in others]
        return [(other, length, 1e-3 * length + 0.1) for other, length in lengths]

    def _following(self, reached: set[int], ahead: Mapping[int, complex]) -> int | None:
        """The point that comes nearest to a surplus length: one that has it, or the next round a nearly closed hub."""
        placed, best = self._piece.places, None
        reached.difference_update([point for point in reached if point in placed or point in ahead])
        for point in reached:
            ends = {length[0] for length in self._ties(point, ahead)}
            if len(ends) > 2:
                return point
            if len(ends) == 2:
                gap = min(
                    sum([one not in placed and one not in ahead for one in self._neighbours[end]]) for end in ends
                )
                if best is None or (gap, point) < best:
                    best = gap, point
        return None if best is None else best[1]

    def _extend(self, branches: list[_Branch], point: int, ahead: Mapping[int, complex]) -> list[_Branch]:
        placed, ties = self._piece.places, self._ties(point, ahead)
        likeliest = ChainMap(branches[0].places, placed)
        one, other = max(combinations(ties[:4], 2), key=lambda pair: _squareness(pair[0], pair[1], likeliest))
        dislike, checks = self._dislike(point, one[0], other[0], ahead), ties[:8] + self._checks(point, ahead)
        grown = []
        for total, misfit, side, places in branches:

            def at(end: int, places: dict[int, complex] = places) -> complex:
                return places[end] if end in places else placed[end]

            for place in meet(at(one[0]), one[1], at(other[0]), other[1]):
                own = _misfit(place, checks, at, self._piece.slack)
                grown.append(_Branch(total + own + dislike(place, at), misfit + own, side, places | {point: place}))
        return grown

    def _dislike(
        self, point: int, one: int, other: int, ahead: Mapping[int, complex]
    ) -> Callable[[complex, Callable[[int], complex]], float]:
        """What it costs to put a point on a side of the line from `one` to `other`."""
        placed, hints = self._piece.places, self._hints
        near = [{end for end in self._neighbours[hub] if end in placed or end in ahead} for hub in (one, other)]
        apexes = sorted(near[0] & near[1])[:2]
        weight = _OVERLAP / len(apexes) if apexes else _OVERLAP / 8
        apexes = apexes or sorted((near[0] | near[1]) - {one, other})[:4]
        held = placed if self._piece.oriented else self._control
        given = {end: held.get(end, hints.get(end)) for end in (point, one, other, *apexes)}

        def given_side(end: int) -> float:
            a, b, c = given[one], given[other], given[end]
            return 0.0 if a is None or b is None or c is None else cross(b - a, c - a)

        hinted = given_side(point)
        if hinted and self._piece.handed:
            return lambda place, at: _AGAINST_GIVEN * (cross(at(other) - at(one), place - at(one)) * hinted < 0)
        # For each third point: +1 where the new one should lie across the line from it, and what it costs if not.
        wishes = [(end, -hinted * given_side(end), _AGAINST_GIVEN) for end in apexes if hinted * given_side(end)]
        wishes = wishes[:1] or [(end, 1.0, weight) for end in apexes]

        def dislike(place: complex, at: Callable[[int], complex]) -> float:
            start, line = at(one), at(other) - at(one)
            side = cross(line, place - start)
            return sum([price for end, wish, price in wishes if wish * side * cross(line, at(end) - start) > 0])

        return dislike


def _survivors(branches: list[_Branch]) -> list[_Branch]:
    """Those that the lengths do not rule out, the likeliest first."""
    least = min(branch.misfit for branch in branches)
    return sorted((branch for branch in branches if branch.misfit < least + _RULED_OUT), key=lambda one: one.total)


def _agree(branches: list[_Branch]) -> bool:
    return len({branch.side for branch in branches}) == 1


def _misfit(place: complex, lengths: list[Length], at: Callable[[int], complex], slack: float) -> float:
    misfits = [(abs(place - at(end)) - length) / (tolerance + slack) for end, length, tolerance in lengths]
    return sum([min(math.log1p(misfit * misfit), _BLUNDER) for misfit in misfits])


def _squareness(one: Length, other: Length, places: Mapping[int, complex]) -> float:
    """Minus the cosine's size of the angle at which two lengths meet."""
    return -abs(one[1] ** 2 + other[1] ** 2 - abs(places[one[0]] - places[other[0]]) ** 2) / (one[1] * other[1])
