"""Place the points of a plane network: grow the control, grow local pieces, and join them."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping

import numpy as np

from ....arrays import Ints
from .evidence import Evidence
from .folds import Folder
from .growth import Growth
from .joining import join
from .locate import Grade
from .piece import Piece


class Assembly:
    """`main` is the piece in the frame of the control, and `pieces` are those not yet joined to it."""

    def __init__(
        self,
        evidence: Evidence,
        known: Mapping[int, complex],
        hints: Mapping[int, complex],
        slack: float,
        flips: Container[int],
    ) -> None:
        self.evidence, self.hints, self._flips = evidence, hints, flips
        self.main = Piece.of_control(evidence, known, slack)
        self._main = Growth(self.main, Folder(self.main, hints, {}), flips)
        self._growths: dict[Piece, Growth] = {self.main: self._main}
        self._holders: dict[int, list[Piece]] = defaultdict(list)
        self._listed: dict[Piece, int] = {}
        self._list(self.main)

    @property
    def pieces(self) -> list[Piece]:
        return [piece for piece in self._growths if piece is not self.main]

    @property
    def guessed(self) -> list[int]:
        return self._main.guessed

    def build_surely(self, seeds: Ints, control_first: bool) -> None:
        """Everything that needs no guess."""
        if control_first:
            self.advance(self.main, Grade.DISPUTED)
        evidence = self.evidence
        for one, other in self._open(seeds):
            if evidence.sights[one] or evidence.sights[other]:
                self._sow(self.seed(one, other, handed=True), Grade.DISPUTED)
        self.advance(self.main, Grade.DISPUTED)

    def build_by_folding(self, seeds: Ints, control_first: bool) -> None:
        """The rest that can be constructed, where points have two places."""
        for piece in [self.main, *self.pieces] if control_first else self.pieces:
            self.advance(piece, Grade.GUESS)
        for one, other in self._open(seeds):
            if (piece := self.seed(one, other, handed=False)).scaled:
                self._sow(piece, Grade.GUESS)

    def build_blindly(self) -> None:
        for piece in [self.main, *self.pieces]:
            self.advance(piece)

    def seed(self, one: int, other: int, handed: bool) -> Piece:
        """A line in a frame of its own."""
        piece = Piece(self.evidence, scaled=False, handed=handed)
        piece.foreign = self._holders
        piece.add({one: 0j, other: 1000 + 0j})
        return piece

    def advance(self, piece: Piece, worst: Grade = Grade.BLIND) -> None:
        """Grow a piece and join it to those that it meets, for as long as either succeeds."""
        met = list(self._partners(piece, piece.order)) if piece is not self.main and piece in self._growths else []
        while piece in self._growths:
            self._growths[piece].grow(worst)
            met = list(dict.fromkeys([*self._partners(piece, self._list(piece)), *met]))
            for other in met:
                if other is not piece and other in self._growths and (joined := self._join(piece, other, worst)):
                    piece = joined
                    break
            else:
                return

    def take(self, places: Mapping[int, complex], turns: Mapping[int, float] | None = None) -> None:
        """Place points by other means, and go on from them."""
        self.main.add({point: place for point, place in places.items() if point not in self.main.places}, turns)
        self.advance(self.main)

    def _open(self, seeds: Ints) -> Iterator[list[int]]:
        """The lines that no piece holds yet."""
        holders = self._holders
        for line in seeds.tolist():
            if not any(piece in holders.get(line[1], ()) for piece in holders.get(line[0], ())):
                yield line

    def _sow(self, piece: Piece, worst: Grade) -> None:
        growth = Growth(piece, Folder(piece, self.hints, self.main.places), self._flips)
        growth.grow(worst)
        if len(piece.order) > 2:
            self._growths[piece] = growth
            self.advance(piece, worst)

    def _list(self, piece: Piece) -> list[int]:
        """Note which points a piece has gained, and return them."""
        gained = piece.order[self._listed.get(piece, 0) :]
        self._listed[piece] = len(piece.order)
        for point in gained:
            self._holders[point].append(piece)
        return gained

    def _partners(self, piece: Piece, points: list[int]) -> Iterator[Piece]:
        return (other for point in points for other in self._holders.get(point, ()) if other is not piece)

    def _join(self, one: Piece, other: Piece, worst: Grade) -> Piece | None:
        giver, receiver = sorted((one, other), key=lambda piece: (piece is self.main, piece.handed, len(piece.order)))
        guesses = join(receiver, giver, self.hints, self._flips, wary=worst < Grade.BLIND)
        if guesses is None:
            return None
        self._growths[receiver].guessed += self._growths.pop(giver).guessed + guesses
        for point in giver.order[: self._listed.pop(giver, 0)]:
            self._holders[point].remove(giver)
        return receiver


def seeds_of(evidence: Evidence, known: Container[int], rng: np.random.Generator | None) -> Ints:
    """The lines from which a local piece may grow: first those with a length, between well tied points."""
    lines, ties = evidence.lines, evidence.ties
    placed = np.array([point in known for point in range(len(ties))])
    lines = lines[~placed[lines].all(axis=1) & ((ties > 1) | placed)[lines].all(axis=1)]
    length = evidence.length_of(lines)
    merit = np.minimum(ties, 12)[lines].sum(axis=1) if rng is None else rng.random(len(lines))
    seeds: Ints = lines[np.lexsort((-length, -merit, length == 0))]
    return seeds
