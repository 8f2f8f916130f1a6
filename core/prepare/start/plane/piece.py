"""Points that are placed relative to each other, and the orientations of the bundles among them."""

import math
from cmath import phase
from collections import deque
from collections.abc import Container, Iterable, Mapping

from ....arrays import TURN
from .bundles import AZIMUTHS, middle
from .loci import Loci, Locus
from .observations import PlaneObservations

_SAME_ORIENTATION = 0.02
"""Radians. Sights that orient a bundle alike to within this agree: above noise, and below the usual blunders."""
_RECIPROCAL = 1e12
"""The weight of an orientation passed on along a sight taken both ways, which no error of a place can reach."""
_MOST_LOCI = 10
"""Observations of one sort that are enough to outvote any blunder. More only cost time."""


class Piece:
    """The control and what grows from it, or a piece in local coordinates."""

    def __init__(
        self, observed: PlaneObservations, *, scaled: bool = True, handed: bool = True, given_error: float = 0.0
    ) -> None:
        self.observed = observed
        self.scaled = scaled
        """Whether its lengths are true. A piece of rays alone has any size, until it meets a length."""
        self.handed = handed
        """Whether it knows left from right. A piece of lengths alone may be its own mirror image, and uses no rays."""
        self.given_error = given_error
        """How far the given points may be off, in metres."""
        self.places: dict[int, complex] = {}
        self.order: list[int] = []
        """The points in the order in which they were placed."""
        self.orientations: dict[int, float] = {}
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
        """For each bundle that is not yet settled, the orientation that each of its sights gives, and a weight."""
        self._settled: set[int] = set()

    @classmethod
    def of_control(cls, observed: PlaneObservations, places: Mapping[int, complex], given_error: float) -> "Piece":
        piece = cls(observed, given_error=given_error)
        piece.held, piece.oriented, piece.orientations[AZIMUTHS] = set(places), True, 0.0
        piece._settled.add(AZIMUTHS)
        piece.add(places)
        return piece

    def add(self, places: Mapping[int, complex], orientations: Mapping[int, float] | None = None) -> None:
        """Place points, with the orientations that another piece knew for them, and let their sights orient bundles."""
        self.places.update(places)
        self.order.extend(places)
        for bundle, orientation in (orientations or {}).items():
            if bundle not in self.orientations:
                self.orientations[bundle] = orientation
                self._settled.add(bundle)
        for point in places:
            if not self.scaled:
                self._take_scale(point)
            if self.handed:
                self._orient(point, places)
            self.wake(self.observed.neighbours[point], point)

    def wake(self, points: Iterable[int], cause: int = -1) -> None:
        """Queue unplaced points to be looked at, since their neighbour `cause` has changed."""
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
        observed, places, orientations = self.observed, self.places, self.orientations
        loci = Loci(given_error=self.given_error)
        if self.scaled:
            lengths = observed.lengths[point]
            loci.circles = _few(
                [Locus(end, places[end], value, tolerance) for end, value, tolerance in lengths if end in places]
            )
        if self.handed:
            loci.rays = _few(
                [
                    Locus(station, places[station], orientations[bundle] + value, tolerance)
                    for station, bundle, value, tolerance in observed.seen[point]
                    if station in places and bundle in orientations
                ]
            )
            fans: dict[int, list[Locus]] = {}
            for target, bundle, value, tolerance in observed.sights[point]:
                if target in places and (bundle != AZIMUTHS or AZIMUTHS not in orientations):
                    fans.setdefault(bundle, []).append(Locus(target, places[target], value, tolerance))
            loci.fans = [_few(fan) for fan in fans.values() if len(fan) > 1]
        return loci

    def correct(self, orientations: Mapping[int, float]) -> None:
        """Take better orientations. The earlier votes follow them, or the next count would undo the change."""
        for bundle in orientations.keys() & self.orientations.keys():
            if bundle in self._votes:
                change = orientations[bundle] - self.orientations[bundle]
                self._votes[bundle] = [(orientation + change, weight) for orientation, weight in self._votes[bundle]]
            self.orientations[bundle] = orientations[bundle]

    def break_ties(self) -> bool:
        """Orient the bundles whose sights contradict each other by the longest, once nothing else can be placed."""
        tied = [bundle for bundle in self._votes if bundle not in self.orientations]
        for bundle in tied:
            self.orientations[bundle] = max(self._votes.pop(bundle), key=lambda vote: vote[1])[0]
            self._settled.add(bundle)
        if tied:
            self.wake_all()
        return bool(tied)

    def wake_all(self) -> None:
        for point in self.order:
            self.wake(self.observed.neighbours[point], point)

    def _take_scale(self, point: int) -> None:
        for end, length, _ in self.observed.lengths[point]:
            if end in self.places and (own := abs(self.places[end] - self.places[point])):
                self.places.update({other: place * length / own for other, place in self.places.items()})
                self.scaled = True
                self.wake_all()
                return

    def _orient(self, point: int, batch: Container[int]) -> None:
        """Let the sights to and from a new point vote. `batch` are the points placed together with it."""
        places, orientations, settled, here = self.places, self.orientations, self._settled, self.places[point]
        passed_on, voted = {}, {}
        for station, bundle, value, _ in self.observed.seen[point]:
            if station in places:
                if bundle in orientations and station not in batch:
                    passed_on[station] = orientations[bundle] + value + math.pi
                if bundle not in settled and station not in batch and (sight := here - places[station]):
                    self._votes.setdefault(bundle, []).append((phase(sight) - value, abs(sight) ** 2))
                    voted[bundle] = station
        for target, bundle, value, _ in self.observed.sights[point]:
            if target in places and bundle not in settled and (sight := places[target] - here):
                bearing, weight = phase(sight), abs(sight) ** 2
                if target in passed_on and abs(math.remainder(passed_on[target] - bearing, TURN)) < _SAME_ORIENTATION:
                    bearing, weight = passed_on[target], _RECIPROCAL
                self._votes.setdefault(bundle, []).append((bearing - value, weight))
                voted[bundle] = point
        for bundle, station in voted.items():
            if self._count_votes(bundle):
                if bundle == AZIMUTHS:
                    self.wake_all()
                elif station != point:
                    self.wake(self.observed.neighbours[station], station)

    def _count_votes(self, bundle: int) -> bool:
        """Orient a bundle as most of its sights do. Returns whether its orientation is new or has changed."""
        votes = self._votes[bundle]
        centre = middle([orientation for orientation, _ in votes])
        offsets = [(math.remainder(orientation - centre, TURN), weight) for orientation, weight in votes]
        same = [
            (off, weight)
            for off, weight in offsets
            if abs(off) < _SAME_ORIENTATION + self.given_error / math.sqrt(weight)
        ]
        before = self.orientations.pop(bundle, None)
        if 2 * len(same) <= len(votes) < _MOST_LOCI:
            return False
        orientation = self.orientations[bundle] = centre + sum([off * weight for off, weight in same]) / sum(
            [w for _, w in same]
        )
        if len(same) > 2 or len(votes) >= _MOST_LOCI:
            self._settled.add(bundle)
            del self._votes[bundle]
        return before is None or abs(math.remainder(orientation - before, TURN)) > _SAME_ORIENTATION


def _few(loci: list[Locus]) -> list[Locus]:
    """Enough to outvote a blunder, spread over all."""
    return loci if len(loci) <= _MOST_LOCI else loci[:: -(-len(loci) // _MOST_LOCI)]
