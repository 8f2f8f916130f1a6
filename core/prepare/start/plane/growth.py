"""Grow a piece point by point, the surest point first."""

import math
from collections import deque
from collections.abc import Container

from .... import progress
from .folds import Folder
from .locate import Fix, Grade, locate
from .piece import Piece
from .refine import refine


class Growth:
    """A piece, with the points at its front that wait for better evidence.

    The points in `flips` take their less likely place, if it comes to a guess.
    """

    def __init__(self, piece: Piece, folder: Folder, flips: Container[int]) -> None:
        self.piece = piece
        self.guessed: list[int] = []
        """Points that had two places, and nothing to decide between them."""
        self._folder, self._flips = folder, flips
        self._grades: dict[int, Grade] = {}
        self._deferred: list[deque[int]] = [deque() for _ in Grade]
        self._refined = len(piece.order)

    def grow(self, worst: Grade) -> None:
        """Place all points whose grade is no worse than this."""
        piece = self.piece
        while (found := self._next(worst)) or piece.break_ties():
            if found is None:
                continue
            point, fix = found
            if fix.grade >= Grade.GUESS:
                self.guessed.append(point)
                if point in self._flips and fix.twin is not None:
                    fix = fix._replace(place=fix.twin)
            piece.add({point: fix.place})
            if fix.strain > 1:
                self._relax()
            if len(piece.order) % 256 == 0:
                progress.advance(len(piece.order) / len(piece.evidence.neighbours))

    def _next(self, worst: Grade) -> tuple[int, Fix] | None:
        piece = self.piece
        while piece.waiting:
            point = piece.next_waiting()
            if point not in piece.places and (fix := locate(piece.loci(point))):
                if fix.grade == Grade.CHECKED:
                    return point, fix
                self._defer(point, fix.grade)
        for grade, queue in enumerate(self._deferred[: worst + 1]):
            while queue:
                point = queue.popleft()
                if self._grades.get(point) != grade or point in piece.places:
                    continue
                del self._grades[point]
                if fix := self._decided(point):
                    if fix.grade <= grade:
                        return point, fix
                    self._defer(point, fix.grade)
        return None

    def _decided(self, point: int) -> Fix | None:
        """A point's best place, after a look ahead if it has two."""
        loci = self.piece.loci(point)
        fix = locate(loci)
        if fix is None or fix.twin is None:
            return fix
        sides = fix.place, fix.twin
        side, decided = self._folder.choose(point, sides)
        if decided:
            grade = Grade.WEAK if fix.weak else Grade.FOLD
        else:
            hinge = [circle.point for circle in loci.circles[:2]]
            on_line = len(hinge) == 2 and hinge[1] in self.piece.evidence.neighbours[hinge[0]]
            grade = Grade.GUESS if on_line and not fix.weak else Grade.BLIND
        return Fix(sides[side], grade, fix.strain, sides[1 - side])

    def _defer(self, point: int, grade: Grade) -> None:
        if self._grades.get(point) != grade:
            self._grades[point] = grade
            self._deferred[grade].append(point)

    def _relax(self) -> None:
        """Refine the front, a few rows deep. Waiting for enough new points keeps the work in proportion."""
        order = self.piece.order
        rim = math.isqrt(len(order))
        fresh = len(order) - self._refined
        if fresh < rim:
            return
        refine(self.piece, order[-(min(2 * fresh, 6 * rim) + 8 * rim + 40) :], steps=6)
        self._refined = len(order)
