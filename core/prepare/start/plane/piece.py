"""Points placed in one frame, and the turns of the bundles that they orient."""

import math
from cmath import phase
from collections import deque
from collections.abc import Container, Iterable, Mapping

from ....arrays import TURN
from .bundles import NORTH, middle
from .evidence import Evidence
from .loci import Loci, Locus

_SAME_TURN = 0.02
_RECIPROCAL = 1e12
"""The weight of a turn passed on along a sight taken both ways, which no error of a place can reach."""
_MOST_LOCI = 10


class Piece:
    """The control and what grows from it, or a local piece in a frame of its own."""

    def __init__(self, evidence: Evidence, *, scaled: bool = True, handed: bool = True, slack: float = 0.0) -> None:
        self.evidence = evidence
        self.scaled = scaled
        """Whether its lengths are true. A piece of rays alone has any size, until it meets a length."""
        self.handed = handed
        """Whether it knows left from right. A piece of lengths alone may be its own mirror image, and uses no rays."""
        self.slack = slack
        self.places: dict[int, complex] = {}
        self.order: list[int] = []
        self.turns: dict[int, float] = {}
        self.held: set[int] = set()
        """Given points, which never move."""
        self.oriented = False
        """Whether its north is true north."""
        self.foreign: Container[int] = ()
        """Points of other pieces. This one takes those at its rim, to be joined by them, and goes no further."""
        self.waiting: deque[int] = deque()
        """Unplaced points that have gained an observation since they were last looked at."""
        self._queued: set[int] = set()
        self._votes: dict[int, list[tuple[float, float]]] = {}
        self._settled: set[int] = set()

    @classmethod
    def of_control(cls, evidence: Evidence, places: Mapping[int, complex], slack: float) -> "Piece":
        piece = cls(evidence, slack=slack)
        piece.held, piece.oriented, piece.turns[NORTH] = set(places), True, 0.0
        piece._settled.add(NORTH)
        piece.add(places)
        return piece

    def add(self, places: Mapping[int, complex], turns: Mapping[int, float] | None = None) -> None:
        """Place points, with the turns that another piece knew for them, and let their sights orient bundles."""
        self.places.update(places)
        self.order.extend(places)
        for bundle, turn in (turns or {}).items():
            if bundle not in self.turns:
                self.turns[bundle] = turn
                self._settled.add(bundle)
        for point in places:
            if not self.scaled:
                self._take_scale(point)
            if self.handed:
                self._orient(point, places)
            self.wake(self.evidence.neighbours[point], point)

    def wake(self, points: Iterable[int], cause: int = -1) -> None:
        at_rim = cause in self.foreign
        for point in points:
            if point not in self.places and point not in self._queued and not (at_rim and point in self.foreign):
                self._queued.add(point)
                self.waiting.append(point)

    def next_waiting(self) -> int:
        self._queued.remove(self.waiting[0])
        return self.waiting.popleft()

    def loci(self, point: int) -> Loci:
        """What the placed points say about an unplaced one."""
        evidence, places, turns = self.evidence, self.places, self.turns
        loci = Loci(slack=self.slack)
        if self.scaled:
            lengths = evidence.lengths[point]
            loci.circles = _few(
                [Locus(end, places[end], value, slack) for end, value, slack in lengths if end in places]
            )
        if self.handed:
            loci.rays = _few(
                [
                    Locus(station, places[station], turns[bundle] + value, slack)
                    for station, bundle, value, slack in evidence.seen[point]
                    if station in places and bundle in turns
                ]
            )
            fans: dict[int, list[Locus]] = {}
            for target, bundle, value, slack in evidence.sights[point]:
                if target in places and (bundle != NORTH or NORTH not in turns):
                    fans.setdefault(bundle, []).append(Locus(target, places[target], value, slack))
            loci.fans = [_few(fan) for fan in fans.values() if len(fan) > 1]
        return loci

    def correct(self, turns: Mapping[int, float]) -> None:
        """Take better turns for oriented bundles. Their earlier votes follow, or the next count would undo it."""
        for bundle in turns.keys() & self.turns.keys():
            if bundle in self._votes:
                change = turns[bundle] - self.turns[bundle]
                self._votes[bundle] = [(turn + change, weight) for turn, weight in self._votes[bundle]]
            self.turns[bundle] = turns[bundle]

    def break_ties(self) -> bool:
        """Orient the bundles whose sights contradict each other by the longest, as nothing else is left to ask."""
        tied = [bundle for bundle in self._votes if bundle not in self.turns]
        for bundle in tied:
            self.turns[bundle] = max(self._votes.pop(bundle), key=lambda vote: vote[1])[0]
            self._settled.add(bundle)
        if tied:
            self.wake_all()
        return bool(tied)

    def wake_all(self) -> None:
        for point in self.order:
            self.wake(self.evidence.neighbours[point], point)

    def _take_scale(self, point: int) -> None:
        for end, length, _ in self.evidence.lengths[point]:
            if end in self.places and (own := abs(self.places[end] - self.places[point])):
                self.places.update({other: place * length / own for other, place in self.places.items()})
                self.scaled = True
                self.wake_all()
                return

    def _orient(self, point: int, batch: Container[int]) -> None:
        places, turns, settled, here = self.places, self.turns, self._settled, self.places[point]
        passed_on, voted = {}, {}
        for station, bundle, value, _ in self.evidence.seen[point]:
            if station in places:
                if bundle in turns and station not in batch:
                    passed_on[station] = turns[bundle] + value + math.pi
                if bundle not in settled and station not in batch and (sight := here - places[station]):
                    self._votes.setdefault(bundle, []).append((phase(sight) - value, abs(sight) ** 2))
                    voted[bundle] = station
        for target, bundle, value, _ in self.evidence.sights[point]:
            if target in places and bundle not in settled and (sight := places[target] - here):
                bearing, weight = phase(sight), abs(sight) ** 2
                if target in passed_on and abs(math.remainder(passed_on[target] - bearing, TURN)) < _SAME_TURN:
                    bearing, weight = passed_on[target], _RECIPROCAL
                self._votes.setdefault(bundle, []).append((bearing - value, weight))
                voted[bundle] = point
        for bundle, station in voted.items():
            if self._count_votes(bundle):
                if bundle == NORTH:
                    self.wake_all()
                elif station != point:
                    self.wake(self.evidence.neighbours[station], station)

    def _count_votes(self, bundle: int) -> bool:
        """Turn a bundle as most of its sights ask. Returns whether that is news to its targets."""
        votes = self._votes[bundle]
        centre = middle([turn for turn, _ in votes])
        offsets = [(math.remainder(turn - centre, TURN), weight) for turn, weight in votes]
        same = [(off, weight) for off, weight in offsets if abs(off) < _SAME_TURN + self.slack / math.sqrt(weight)]
        before = self.turns.pop(bundle, None)
        if 2 * len(same) <= len(votes) < _MOST_LOCI:
            return False
        turn = self.turns[bundle] = centre + sum([off * weight for off, weight in same]) / sum([w for _, w in same])
        if len(same) > 2 or len(votes) >= _MOST_LOCI:
            self._settled.add(bundle)
            del self._votes[bundle]
        return before is None or abs(math.remainder(turn - before, TURN)) > _SAME_TURN


def _few(loci: list[Locus]) -> list[Locus]:
    """Enough to outvote a blunder, spread over all."""
    return loci if len(loci) <= _MOST_LOCI else loci[:: -(-len(loci) // _MOST_LOCI)]
