"""Decide on which side of a line a point lies, where only lengths reach it.

The construction runs ahead for a few points, on every combination of sides, until a surplus length rules out one
side of the first. Where none does, given coordinates decide, and failing those, triangles do not overlap.
"""

import math
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from .loci import cross
from .observations import LengthTo
from .piece import Piece
from .strategies.arc_section import meet

_FORKS, _STEPS, _WIDTH = 9, 30, 64
"""How far the construction runs ahead: in points with two places, in all points, and in combinations."""
_BLUNDER = 7.0
"""The most that one length can cost, so that a blunder does not pick the side on which it looks smallest."""
RULED_OUT = 6.0
"""A side that costs this much more than the other is wrong. It is the cost of one misfit of 20 tolerances."""
_OVERLAP, AGAINST_HINTS = 1.5, 3.0
"""The costs of overlapping a triangle and of contradicting the hints. Both give way to a surplus length."""
_MOST_CHECKS = 8
"""Lengths that a place is tested on. So many outvote a blunder."""
_CONTROL_PART, _CONTROL_ERROR = 1e-3, 0.1
"""The tolerance of a length between control points, as a part of it and in metres. Old control is no better."""


class _Branch(NamedTuple):
    """One combination of sides. `side` is that of the first point, and `total` is `misfit` plus the penalties."""

    total: float
    misfit: float
    side: int
    places: dict[int, complex]


class SideChooser:
    """Chooses sides for one piece. A local piece must also fit the lengths between the points of `control`."""

    def __init__(self, piece: Piece, hints: Mapping[int, complex], control: Mapping[int, complex]) -> None:
        self._piece, self._hints, self._control = piece, hints, control
        self._neighbours = piece.observed.neighbours
        self._placed_control: list[int] = []
        self._scanned = 0

    def choose(self, point: int, sides: tuple[complex, complex]) -> tuple[int, bool]:
        """The likelier of a point's two places, and whether the observations rule out the other."""
        placed, ahead = self._piece.places, {point: 0j}
        if not self._piece.handed and len(placed) == 2:
            return 0, True  # The first triangle only chooses between the piece and its mirror image.
        if self._control:
            self._placed_control += [one for one in self._piece.order[self._scanned :] if one in self._control]
            self._scanned = len(self._piece.order)
        lengths, at = self._lengths_to_placed(point, {}), placed.__getitem__
        if len(lengths) < 2:
            hint = self._hints.get(point) if self._piece.oriented else None
            return int(hint is not None and abs(sides[1] - hint) < abs(sides[0] - hint)), False
        penalty, checks = (
            self._penalty(point, lengths[0][0], lengths[1][0], {}),
            lengths[:_MOST_CHECKS] + self._checks(point, {}),
        )
        misfits = [_misfit(place, checks, at, self._piece.given_error) for place in sides]
        branches = [
            _Branch(misfits[side] + penalty(place, at), misfits[side], side, {point: place})
            for side, place in enumerate(sides)
        ]
        branches, complete = _not_ruled_out(branches), True
        for following in () if _agree(branches) else self._points_ahead(point):
            complete &= len(branches) <= _WIDTH
            if not (grown := self._extend(branches[:_WIDTH], following, ahead)):
                break
            branches, ahead[following] = _not_ruled_out(grown), 0j
            if _agree(branches):
                break
        fits = min(branch.misfit for branch in branches) < RULED_OUT / 2
        return branches[0].side, _agree(branches) and (complete or fits)

    def _points_ahead(self, point: int) -> Iterator[int]:
        """The points to run ahead through, as far as a surplus length that can tell the sides of the first.

        While they hang on only two placed points, they can all be mirrored, and no length among them tells.
        """
        placed, ahead = self._piece.places, {point: 0j}
        rim, reached = {tie[0] for tie in self._lengths_to_placed(point, {})}, set(self._neighbours[point])
        pending, forks, decisive = [], 0, point in self._control
        while forks < _FORKS and len(ahead) < _STEPS and (following := self._following(reached, ahead)) is not None:
            ends = {tie[0] for tie in self._lengths_to_placed(following, ahead)}
            checked = bool(self._checks(following, ahead))
            rim |= {end for end in ends if end in placed}
            ahead[following], forks, decisive = 0j, forks + (len(ends) == 2), decisive or checked
            reached.update(self._neighbours[following])
            pending.append(following)
            if checked or (len(ends) > 2 and (len(rim) > 2 or decisive)):
                yield from pending
                pending = []

    def _lengths_to_placed(self, point: int, ahead: Mapping[int, complex]) -> list[LengthTo]:
        placed = self._piece.places
        return [length for length in self._piece.observed.lengths[point] if length[0] in placed or length[0] in ahead]

    def _checks(self, point: int, ahead: Mapping[int, complex]) -> list[LengthTo]:
        """The lengths from a control point to the others in a local piece."""
        if point not in self._control:
            return []
        others = self._placed_control[:3] + [one for one in ahead if one in self._control]
        lengths = [(other, abs(self._control[other] - self._control[point])) for other in others]
        return [(other, length, _CONTROL_PART * length + _CONTROL_ERROR) for other, length in lengths]

    def _following(self, reached: set[int], ahead: Mapping[int, complex]) -> int | None:
        """The next point ahead: one with a surplus length, or one beside the point with fewest unplaced neighbours."""
        placed, best = self._piece.places, None
        reached.difference_update([point for point in reached if point in placed or point in ahead])
        for point in reached:
            ends = {length[0] for length in self._lengths_to_placed(point, ahead)}
            if len(ends) > 2:
                return point
            if len(ends) == 2:
                unplaced = min(
                    sum([one not in placed and one not in ahead for one in self._neighbours[end]]) for end in ends
                )
                if best is None or (unplaced, point) < best:
                    best = unplaced, point
        return None if best is None else best[1]

    def _extend(self, branches: list[_Branch], point: int, ahead: Mapping[int, complex]) -> list[_Branch]:
        """Each branch with one more point, in both of its places."""
        placed, lengths = self._piece.places, self._lengths_to_placed(point, ahead)
        likeliest = ChainMap(branches[0].places, placed)
        one, other = max(combinations(lengths[:4], 2), key=lambda pair: _squareness(pair[0], pair[1], likeliest))
        penalty, checks = (
            self._penalty(point, one[0], other[0], ahead),
            lengths[:_MOST_CHECKS] + self._checks(point, ahead),
        )
        grown = []
        for total, misfit, side, places in branches:

            def at(end: int, places: dict[int, complex] = places) -> complex:
                return places[end] if end in places else placed[end]

            for place in meet(at(one[0]), one[1], at(other[0]), other[1]):
                own = _misfit(place, checks, at, self._piece.given_error)
                grown.append(_Branch(total + own + penalty(place, at), misfit + own, side, places | {point: place}))
        return grown

    def _penalty(
        self, point: int, one: int, other: int, ahead: Mapping[int, complex]
    ) -> Callable[[complex, Callable[[int], complex]], float]:
        """What it costs to put a point on a side of the line from `one` to `other`."""
        placed, hints = self._piece.places, self._hints
        near = [{end for end in self._neighbours[centre] if end in placed or end in ahead} for centre in (one, other)]
        apexes = sorted(near[0] & near[1])[:2]
        weight = _OVERLAP / len(apexes) if apexes else _OVERLAP / 8
        # With no triangle on the line, up to four other neighbours stand in, and together count half.
        apexes = apexes or sorted((near[0] | near[1]) - {one, other})[:4]
        held = placed if self._piece.oriented else self._control
        given = {end: held.get(end, hints.get(end)) for end in (point, one, other, *apexes)}

        def given_side(end: int) -> float:
            a, b, c = given[one], given[other], given[end]
            return 0.0 if a is None or b is None or c is None else cross(b - a, c - a)

        hinted = given_side(point)
        if hinted and self._piece.handed:
            return lambda place, at: AGAINST_HINTS * (cross(at(other) - at(one), place - at(one)) * hinted < 0)
        # For each third point: +1 where the new one should lie across the line from it, and what it costs if not.
        preferences = [(end, -hinted * given_side(end), AGAINST_HINTS) for end in apexes if hinted * given_side(end)]
        preferences = preferences[:1] or [(end, 1.0, weight) for end in apexes]

        def penalty(place: complex, at: Callable[[int], complex]) -> float:
            start, line = at(one), at(other) - at(one)
            side = cross(line, place - start)
            return sum([price for end, sign, price in preferences if sign * side * cross(line, at(end) - start) > 0])

        return penalty


def _not_ruled_out(branches: list[_Branch]) -> list[_Branch]:
    """Those that the lengths do not rule out, the likeliest first."""
    least = min(branch.misfit for branch in branches)
    return sorted((branch for branch in branches if branch.misfit < least + RULED_OUT), key=lambda one: one.total)


def _agree(branches: list[_Branch]) -> bool:
    return len({branch.side for branch in branches}) == 1


def _misfit(place: complex, lengths: list[LengthTo], at: Callable[[int], complex], given_error: float) -> float:
    misfits = [(abs(place - at(end)) - length) / (tolerance + given_error) for end, length, tolerance in lengths]
    return sum([min(math.log1p(misfit * misfit), _BLUNDER) for misfit in misfits])


def _squareness(one: LengthTo, other: LengthTo, places: Mapping[int, complex]) -> float:
    """−2·|cos γ| for two lengths that meet at the angle γ, so greatest at a right angle."""
    return -abs(one[1] ** 2 + other[1] ** 2 - abs(places[one[0]] - places[other[0]]) ** 2) / (one[1] * other[1])
