"""Grow a piece point by point, the surest point first."""

import math
from collections import deque
from collections.abc import Container, Mapping

from .. import progress
from .folds import Folder
from .locate import Fix, Grade, locate
from .piece import Piece
from .refine import refine


class Growth:
    """A piece, with the points at its front that wait for better evidence."""

    def __init__(self, piece: Piece, hints: Mapping[int, complex], control: Mapping[int, complex]) -> None:
        self.piece = piece
        self.guessed: list[int] = []
        """Points that had two places when they were placed."""
        self._folder = Folder(piece, hints, control)
        self._grades: dict[int, Grade] = {}
        self._deferred: list[deque[int]] = [deque() for _ in Grade]
        self._refined = len(piece.order)

    def grow(self, shun: Container[Grade] = ()) -> None:
        """Place all that can be placed, or stop where the best point left has a grade to shun."""
        piece = self.piece
        while (found := self._next(shun)) or piece.break_ties():
            if found is None:
                continue
            point, fix = found
            place = fix.place
            if fix.twin is not None:
                place = self._folder.choose(point, (fix.place, fix.twin))
                self.guessed.append(point)
            piece.add({point: place})
            if fix.strain > 1:
                self._relax()
            if len(piece.order) % 256 == 0:
                progress.advance(len(piece.order) / len(piece.evidence.neighbours))

    def _next(self, shun: Container[Grade]) -> tuple[int, Fix] | None:
        piece = self.piece
        while piece.waiting:
            point = piece.next_waiting()
            if fix := self._look_at(point):
                if fix.grade == Grade.CHECKED:
                    return point, fix
                self._defer(point, fix.grade)
        for grade, queue in zip(Grade, self._deferred, strict=True):
            while queue:
                point = queue[0]
                if self._grades.get(point) != grade or point in piece.places:
                    queue.popleft()
                    continue
                if grade in shun:
                    return None
                del self._grades[queue.popleft()]
                if fix := self._look_at(point):
                    if fix.grade <= grade:
                        return point, fix
                    self._defer(point, fix.grade)
        return None

    def _look_at(self, point: int) -> Fix | None:
        if point in self.piece.places:
            return None
        loci = self.piece.loci(point)
        fix = locate(loci)
        if fix and fix.grade == Grade.FOLD and len(loci.circles) > 1:
            one, other = loci.circles[0].point, loci.circles[1].point
            if other not in self.piece.evidence.neighbours[one]:
                return fix._replace(grade=Grade.BLIND)
        return fix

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
        refine(self.piece, order[-(2 * fresh + 8 * rim + 40) :], steps=6)
        self._refined = len(order)
