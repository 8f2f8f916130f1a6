"""Place the points of a plane network: grow the control, grow local pieces, and join them."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

import numpy as np

from ....arrays import Ints
from .folds import SideChooser
from .growth import Growth
from .joining import join
from .locate import Grade
from .observations import PlaneObservations
from .piece import Piece

_WELL_TIED = 12
"""More observations than this make a point no better as the end of a base line."""


class Assembly:
    """`main` is the piece that holds the control, and `pieces` are those not yet joined to it."""

    def __init__(
        self,
        observed: PlaneObservations,
        known: Mapping[int, complex],
        hints: Mapping[int, complex],
        given_error: float,
        flips: Container[int],
    ) -> None:
        self.observed, self.hints, self._flips = observed, hints, flips
        self.main = Piece.of_control(observed, known, given_error)
        self._main = Growth(self.main, SideChooser(self.main, hints, {}), flips)
        self._growths: dict[Piece, Growth] = {self.main: self._main}
        self._holders: dict[int, list[Piece]] = defaultdict(list)
        self._registered: dict[Piece, int] = {}
        self._register(self.main)

    @property
    def pieces(self) -> list[Piece]:
        return [piece for piece in self._growths if piece is not self.main]

    @property
    def guessed(self) -> list[int]:
        return self._main.guessed

    def build_without_guessing(self, base_lines: Ints, control_first: bool) -> None:
        """Everything that needs no guess."""
        if control_first:
            self.advance(self.main, Grade.DISPUTED)
        observed = self.observed
        for one, other in self._unplaced_lines(base_lines):
            if observed.sights[one] or observed.sights[other]:
                self._grow_local(self.base_piece(one, other, handed=True), Grade.DISPUTED)
        self.advance(self.main, Grade.DISPUTED)

    def build_by_folding(self, base_lines: Ints, control_first: bool) -> None:
        """The rest that can be constructed, where points have two places."""
        for piece in [self.main, *self.pieces] if control_first else self.pieces:
            self.advance(piece, Grade.GUESS)
        for one, other in self._unplaced_lines(base_lines):
            if (piece := self.base_piece(one, other, handed=False)).scaled:
                self._grow_local(piece, Grade.GUESS)

    def build_arbitrarily(self) -> None:
        """The rest that can be constructed, even where nothing suggests a side."""
        for piece in [self.main, *self.pieces]:
            self.advance(piece)

    def base_piece(self, one: int, other: int, handed: bool) -> Piece:
        """A piece of one line, in local coordinates. Its length is arbitrary until the piece meets a measured one."""
        piece = Piece(self.observed, scaled=False, handed=handed)
        piece.foreign = self._holders
        piece.add({one: 0j, other: 1000 + 0j})
        return piece

    def advance(self, piece: Piece, worst: Grade = Grade.ARBITRARY) -> None:
        """Grow a piece and join it to those that it meets, for as long as either succeeds."""
        met = list(self._overlapping(piece, piece.order)) if piece is not self.main and piece in self._growths else []
        while piece in self._growths:
            self._growths[piece].grow(worst)
            met = list(dict.fromkeys([*self._overlapping(piece, self._register(piece)), *met]))
            for other in met:
                if other is not piece and other in self._growths and (joined := self._join(piece, other, worst)):
                    piece = joined
                    break
            else:
                return

    def take(self, places: Mapping[int, complex], orientations: Mapping[int, float] | None = None) -> None:
        """Place points by other means, and go on from them."""
        self.main.add({point: place for point, place in places.items() if point not in self.main.places}, orientations)
        self.advance(self.main)

    def _unplaced_lines(self, base_lines: Ints) -> Iterator[list[int]]:
        """The lines that no piece holds yet."""
        holders = self._holders
        for line in base_lines.tolist():
            if not any(piece in holders.get(line[1], ()) for piece in holders.get(line[0], ())):
                yield line

    def _grow_local(self, piece: Piece, worst: Grade) -> None:
        growth = Growth(piece, SideChooser(piece, self.hints, self.main.places), self._flips)
        growth.grow(worst)
        if len(piece.order) > 2:
            self._growths[piece] = growth
            self.advance(piece, worst)

    def _register(self, piece: Piece) -> list[int]:
        """Note which points a piece has gained, and return them."""
        gained = piece.order[self._registered.get(piece, 0) :]
        self._registered[piece] = len(piece.order)
        for point in gained:
            self._holders[point].append(piece)
        return gained

    def _overlapping(self, piece: Piece, points: list[int]) -> Iterator[Piece]:
        return (other for point in points for other in self._holders.get(point, ()) if other is not piece)

    def _join(self, one: Piece, other: Piece, worst: Grade) -> Piece | None:
        giver, receiver = sorted((one, other), key=lambda piece: (piece is self.main, piece.handed, len(piece.order)))
        guesses = join(receiver, giver, self.hints, self._flips, must_fit=worst < Grade.ARBITRARY)
        if guesses is None:
            return None
        self._growths[receiver].guessed += self._growths.pop(giver).guessed + guesses
        for point in giver.order[: self._registered.pop(giver, 0)]:
            self._holders[point].remove(giver)
        return receiver


def base_lines_of(observed: PlaneObservations, known: Container[int], rng: np.random.Generator | None) -> Ints:
    """The lines from which a local piece may grow: first those with a length, between well tied points."""
    lines, ties = observed.lines, observed.ties
    placed = np.array([point in known for point in range(len(ties))])
    lines = lines[~placed[lines].all(axis=1) & ((ties > 1) | placed)[lines].all(axis=1)]
    length = observed.length_of(lines)
    merit = np.minimum(ties, _WELL_TIED)[lines].sum(axis=1) if rng is None else rng.random(len(lines))
    base_lines: Ints = lines[np.lexsort((-length, -merit, length == 0))]
    return base_lines
