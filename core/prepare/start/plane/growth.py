"""Grow a piece point by point, the surest point first."""

import math
from collections import deque
from collections.abc import Container

from .... import progress
from .folds import SideChooser
from .locate import Grade, Placement, locate
from .piece import Piece
from .refine import refine

_PROGRESS_EVERY = 256
"""Points between two reports of progress."""


class Growth:
    """A piece, with the points next to it that wait for more of their neighbours to be placed.

    The points in `flips` take their less likely place, if it comes to a guess.
    """

    def __init__(self, piece: Piece, chooser: SideChooser, flips: Container[int]) -> None:
        self.piece = piece
        self.guessed: list[int] = []
        """Points that had two places, and nothing to decide between them."""
        self._chooser, self._flips = chooser, flips
        self._grades: dict[int, Grade] = {}
        self._deferred: list[deque[int]] = [deque() for _ in Grade]
        self._refined = len(piece.order)

    def grow(self, worst: Grade) -> None:
        """Place all points whose grade is no worse than this."""
        piece = self.piece
        while (found := self._next(worst)) or piece.break_ties():
            if found is None:
                continue
            point, placement = found
            if placement.grade >= Grade.GUESS:
                self.guessed.append(point)
                if point in self._flips and placement.other_place is not None:
                    placement = placement._replace(place=placement.other_place)
            piece.add({point: placement.place})
            if placement.worst_misfit > 1:
                self._refine_newest()
            if len(piece.order) % _PROGRESS_EVERY == 0:
                progress.advance(len(piece.order) / len(piece.observed.neighbours))

    def _next(self, worst: Grade) -> tuple[int, Placement] | None:
        piece = self.piece
        while piece.waiting:
            point = piece.next_waiting()
            if point not in piece.places and (placement := locate(piece.loci(point))):
                if placement.grade == Grade.CHECKED:
                    return point, placement
                self._defer(point, placement.grade)
        for grade, queue in enumerate(self._deferred[: worst + 1]):
            while queue:
                point = queue.popleft()
                if self._grades.get(point) != grade or point in piece.places:
                    continue
                del self._grades[point]
                if placement := self._decided(point):
                    if placement.grade <= grade:
                        return point, placement
                    self._defer(point, placement.grade)
        return None

    def _decided(self, point: int) -> Placement | None:
        """A point's best place, after a look ahead if it has two."""
        loci = self.piece.loci(point)
        placement = locate(loci)
        if placement is None or placement.other_place is None:
            return placement
        sides = placement.place, placement.other_place
        side, decided = self._chooser.choose(point, sides)
        if decided:
            grade = Grade.WEAK if placement.weak else Grade.FOLD
        else:
            hinge = [circle.point for circle in loci.circles[:2]]
            on_line = len(hinge) == 2 and hinge[1] in self.piece.observed.neighbours[hinge[0]]
            grade = Grade.GUESS if on_line and not placement.weak else Grade.ARBITRARY
        return Placement(sides[side], grade, placement.worst_misfit, sides[1 - side])

    def _defer(self, point: int, grade: Grade) -> None:
        if self._grades.get(point) != grade:
            self._grades[point] = grade
            self._deferred[grade].append(point)

    def _refine_newest(self) -> None:
        """Refine the newest points. A row of a compact piece has about √n of them.

        It waits for one new row, so that the work stays in proportion. It then takes twice the new points, up to six
        rows, with eight rows behind them and 40 points more: a thinner strip would bend.
        """
        order = self.piece.order
        row = math.isqrt(len(order))
        fresh = len(order) - self._refined
        if fresh < row:
            return
        refine(self.piece, order[-(min(2 * fresh, 6 * row) + 8 * row + 40) :], steps=6)
        self._refined = len(order)
