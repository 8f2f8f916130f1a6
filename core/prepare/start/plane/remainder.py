"""What is left when nothing more can be constructed: search for it, and give what stays loose a frame."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..graphs import components
from ..search import MOST_UNKNOWNS
from .assembly import Assembly
from .frames import CORNER, of_its_own, onto_hints
from .linkage import Linkage, Solution
from .piece import Piece
from .refine import refine


@dataclass
class _Cluster:
    """Unplaced points that hang together, and the pieces among them."""

    points: list[int] = field(default_factory=list)
    bodies: list[Piece] = field(default_factory=list)


class Remainder:
    def __init__(self, assembly: Assembly, halves: Mapping[int, complex], rng: np.random.Generator) -> None:
        self.local: set[int] = set()
        self.twofold: list[int] = []
        self._assembly, self._main, self._halves, self._rng = assembly, assembly.main, halves, rng
        self._tried: dict[tuple[int, ...], Solution | None] = {}
        self._corner: complex | None = None

    def search(self) -> None:
        """Place whatever the observations determine."""
        while sum(self._search(cluster) for cluster in self._clusters()):
            pass

    def frame(self) -> None:
        """Place the parts that the control does not hold."""
        while sum(self._frame(cluster) for cluster in self._clusters()):
            self.search()

    def _clusters(self) -> list[_Cluster]:
        """The largest first."""
        main, evidence = self._main, self._main.evidence
        lines, size = evidence.lines, len(evidence.ties)
        unplaced = np.bincount(lines.ravel(), minlength=size) > 0
        unplaced[main.order] = False
        if not unplaced.any():
            return []
        # The sights of an unoriented station tie its targets to each other.
        linking = unplaced.copy()
        for station in np.unique(lines[unplaced[lines].any(axis=1)]).tolist():
            linking[station] |= any(ray[1] not in main.turns for ray in evidence.sights[station])
        bodies = [
            (body, own) for body in self._assembly.pieces if (own := [one for one in body.order if unplaced[one]])
        ]
        within = np.array([(own[0], point) for _, own in bodies for point in own], np.int64).reshape(-1, 2)
        links = np.concatenate([lines[linking[lines].all(axis=1) & unplaced[lines].any(axis=1)], within])
        label = components(links[:, 0], links[:, 1], size).tolist()
        clusters: dict[int, _Cluster] = defaultdict(_Cluster)
        for point in np.flatnonzero(unplaced).tolist():
            clusters[label[point]].points.append(point)
        for body, own in sorted(bodies, key=lambda pair: (not pair[0].scaled, -len(pair[0].order))):
            clusters[label[own[0]]].bodies.append(body)
        return sorted(clusters.values(), key=lambda cluster: -len(cluster.points))

    def _search(self, cluster: _Cluster) -> bool:
        whole = _unknowns(cluster.bodies, self._loose(cluster)) <= MOST_UNKNOWNS
        for bodies, loose in self._groups(cluster):
            solution = self._solve(bodies, loose)
            # A whole cluster that does not fit has a blunder, which is the adjustment's to show.
            if solution and solution.determined and (solution.fits or whole):
                self.twofold += solution.twofold
                self._assembly.take({point: solution.places[point] for point in solution.determined})
                return True
        return False

    def _loose(self, cluster: _Cluster) -> list[int]:
        """The points outside the bodies, but for those that only dangle."""
        carried, ties = {point for body in cluster.bodies for point in body.order}, self._main.evidence.ties
        return [point for point in cluster.points if point not in carried and ties[point] + (point in self._halves) > 1]

    def _groups(self, cluster: _Cluster) -> Iterator[tuple[list[Piece], list[int]]]:
        """The whole cluster if it is small, and otherwise neighbourhoods along the placed points."""
        evidence, placed = self._main.evidence, self._main.places
        carriers: dict[int, list[Piece]] = defaultdict(list)
        for body in cluster.bodies:
            for point in body.order:
                carriers[point].append(body)
        loose = self._loose(cluster)
        points = [point for point in cluster.points if point in carriers] + loose
        if _unknowns(cluster.bodies, loose) <= MOST_UNKNOWNS:
            yield cluster.bodies, loose
            return
        free, covered = set(points), set[int]()
        for start in points:
            if start in covered or not any(end in placed for end in evidence.neighbours[start]):
                continue
            bodies, loose, waiting, met = list[Piece](), [], deque([start]), {start}
            while waiting and _unknowns(bodies, loose) <= MOST_UNKNOWNS - 4:
                point = waiting.popleft()
                bodies += [body for body in carriers.get(point, ()) if body not in bodies][:1]
                loose += [] if point in carriers else [point]
                if _unknowns(bodies, loose) <= MOST_UNKNOWNS / 2:
                    covered.add(point)
                following = [end for end in evidence.neighbours[point] if end in free and end not in met]
                met.update(following)
                waiting.extend(following)
            yield bodies, loose

    def _solve(self, bodies: list[Piece], loose: list[int]) -> Solution | None:
        if not bodies and not loose:
            return None
        linkage = Linkage(self._main, bodies, loose, self._halves)
        key = (linkage.equations, *sorted([*linkage.anchors, *loose, *(one for body in bodies for one in body.order)]))
        if key not in self._tried:
            hopeless = linkage.swings_freely or linkage.unknowns > MOST_UNKNOWNS
            self._tried[key] = None if hopeless else linkage.solve(self._assembly.hints, self._rng)
        return self._tried[key]

    def _frame(self, cluster: _Cluster) -> bool:
        main, hints = self._main, self._assembly.hints
        if all(point in main.places for point in cluster.points):
            return False
        for body in cluster.bodies:
            if similarity := onto_hints(body, main, hints):
                self._assembly.take(similarity.places_of(body), similarity.turns_of(body))
                return True
        if given := {point: hints[point] for point in cluster.points if point in hints}:
            self._assembly.take(given)
            return True
        hinged = [body for body in cluster.bodies if any(point in main.places for point in body.order)]
        first = next(iter(hinged or cluster.bodies), None) or self._first_line(cluster)
        if first is None:
            return False
        self.local.update(cluster.points)
        refine(first, first.order)
        if places := self._within_reach(first, cluster):
            self._assembly.take(places)
            return True
        if self._corner is None:
            self._corner = _beside(list(main.places.values())) if main.places else CORNER
        similarity = of_its_own(first, main, self._corner)
        places = similarity.places_of(first)
        self._corner = max(self._corner, _beside(list(places.values())), key=lambda corner: corner.imag)
        self._assembly.take(places, similarity.turns_of(first))
        return True

    def _within_reach(self, body: Piece, cluster: _Cluster) -> dict[int, complex] | None:
        """A position of a body that can move, but not freely, as its cluster also hangs on other placed points."""
        loose = self._loose(cluster)
        linkage = Linkage(self._main, [body], [], self._halves)
        if cluster.bodies and _unknowns(cluster.bodies, loose) <= MOST_UNKNOWNS:
            linkage = Linkage(self._main, cluster.bodies, loose, self._halves)
        if all(point in body.places for point in linkage.anchors):
            return None
        solution = linkage.solve(self._assembly.hints, self._rng, flexible=True)
        if solution is None or not solution.fits:
            return None
        return {point: place for point, place in solution.places.items() if point in body.places}

    def _first_line(self, cluster: _Cluster) -> Piece | None:
        """A line to start from where not even a triangle holds. A point that only dangles from the rest gets none."""
        evidence, placed = self._main.evidence, self._main.places
        anchors = {end for point in cluster.points for end in evidence.neighbours[point] if end in placed}
        lines = [(point, end) for point in anchors or cluster.points for end in evidence.neighbours[point]]
        in_company = any(end in placed for _, end in lines)
        lines = [line for line in lines if line[1] not in placed and (evidence.ties[line[1]] > 2 or not in_company)]
        if len(anchors) > 1 or not lines:
            return None
        lengths = evidence.length_of(np.sort(lines, axis=1))
        best = np.lexsort((lengths, evidence.ties[np.array(lines)].min(axis=1), lengths > 0))[-1]
        return self._assembly.seed(lines[best][0], lines[best][1], handed=True)


def _unknowns(bodies: list[Piece], loose: list[int]) -> int:
    return 4 * len(bodies) + 2 * len(loose)


def _beside(places: list[complex]) -> complex:
    """A round corner to the east of some places."""
    south, east = min(place.real for place in places), max(place.imag for place in places)
    return complex(round(south, -3), round(east + 1000, -3))
