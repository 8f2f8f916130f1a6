"""What is left when nothing more can be constructed: search for it, and place what stays loose."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..graphs import components
from ..search import MOST_UNKNOWNS
from .assembly import Assembly
from .joint_search import Found, JointSearch
from .local import CORNER, onto_hints, to_local
from .piece import Piece
from .refine import refine


@dataclass
class _Cluster:
    """Unplaced points that hang together, and the pieces among them."""

    points: list[int] = field(default_factory=list)
    pieces: list[Piece] = field(default_factory=list)


class Remainder:
    """Collects the points that get `local` coordinates, and the `ambiguous` ones, which had a second place."""

    def __init__(self, assembly: Assembly, half_known: Mapping[int, complex], rng: np.random.Generator) -> None:
        self.local: set[int] = set()
        self.ambiguous: list[int] = []
        self._assembly, self._main, self._half_known, self._rng = assembly, assembly.main, half_known, rng
        self._tried: dict[tuple[int, ...], Found | None] = {}
        self._corner: complex | None = None

    def search(self) -> None:
        """Place whatever the observations determine."""
        while sum(self._search(cluster) for cluster in self._clusters()):
            pass

    def place_loose(self) -> None:
        """Place the parts that the control does not hold."""
        while sum(self._place_loose(cluster) for cluster in self._clusters()):
            self.search()

    def _clusters(self) -> list[_Cluster]:
        """The largest first."""
        main, observed = self._main, self._main.observed
        lines, size = observed.lines, len(observed.ties)
        unplaced = np.bincount(lines.ravel(), minlength=size) > 0
        unplaced[main.order] = False
        if not unplaced.any():
            return []
        # The sights of an unoriented station tie its targets to each other.
        linking = unplaced.copy()
        for station in np.unique(lines[unplaced[lines].any(axis=1)]).tolist():
            linking[station] |= any(ray[1] not in main.orientations for ray in observed.sights[station])
        pieces = [
            (piece, own) for piece in self._assembly.pieces if (own := [one for one in piece.order if unplaced[one]])
        ]
        within = np.array([(own[0], point) for _, own in pieces for point in own], np.int64).reshape(-1, 2)
        links = np.concatenate([lines[linking[lines].all(axis=1) & unplaced[lines].any(axis=1)], within])
        label = components(links[:, 0], links[:, 1], size).tolist()
        clusters: dict[int, _Cluster] = defaultdict(_Cluster)
        for point in np.flatnonzero(unplaced).tolist():
            clusters[label[point]].points.append(point)
        for piece, own in sorted(pieces, key=lambda pair: (not pair[0].scaled, -len(pair[0].order))):
            clusters[label[own[0]]].pieces.append(piece)
        return sorted(clusters.values(), key=lambda cluster: -len(cluster.points))

    def _search(self, cluster: _Cluster) -> bool:
        whole = _unknowns(cluster.pieces, self._loose(cluster)) <= MOST_UNKNOWNS
        for pieces, loose in self._groups(cluster):
            solution = self._solve(pieces, loose)
            # A whole cluster that does not fit has a blunder, which is the adjustment's to show.
            if solution and solution.determined and (solution.fits or whole):
                self.ambiguous += solution.ambiguous
                self._assembly.take({point: solution.places[point] for point in solution.determined})
                return True
        return False

    def _loose(self, cluster: _Cluster) -> list[int]:
        """The points outside the pieces, but for those that a single observation reaches."""
        carried, ties = {point for piece in cluster.pieces for point in piece.order}, self._main.observed.ties
        return [
            point for point in cluster.points if point not in carried and ties[point] + (point in self._half_known) > 1
        ]

    def _groups(self, cluster: _Cluster) -> Iterator[tuple[list[Piece], list[int]]]:
        """The whole cluster if it is small, and otherwise groups next to the placed points, which overlap by half."""
        observed, placed = self._main.observed, self._main.places
        carriers: dict[int, list[Piece]] = defaultdict(list)
        for piece in cluster.pieces:
            for point in piece.order:
                carriers[point].append(piece)
        loose = self._loose(cluster)
        points = [point for point in cluster.points if point in carriers] + loose
        if _unknowns(cluster.pieces, loose) <= MOST_UNKNOWNS:
            yield cluster.pieces, loose
            return
        free, covered = set(points), set[int]()
        for start in points:
            if start in covered or not any(end in placed for end in observed.neighbours[start]):
                continue
            pieces, loose, waiting, met = list[Piece](), [], deque([start]), {start}
            while waiting and _unknowns(pieces, loose) <= MOST_UNKNOWNS - 4:
                point = waiting.popleft()
                pieces += [piece for piece in carriers.get(point, ()) if piece not in pieces][:1]
                loose += [] if point in carriers else [point]
                if _unknowns(pieces, loose) <= MOST_UNKNOWNS / 2:
                    covered.add(point)
                following = [end for end in observed.neighbours[point] if end in free and end not in met]
                met.update(following)
                waiting.extend(following)
            yield pieces, loose

    def _solve(self, pieces: list[Piece], loose: list[int]) -> Found | None:
        if not pieces and not loose:
            return None
        search = JointSearch(self._main, pieces, loose, self._half_known)
        key = (search.equations, *sorted([*search.anchors, *loose, *(one for piece in pieces for one in piece.order)]))
        if key not in self._tried:
            hopeless = search.swings_freely or search.unknowns > MOST_UNKNOWNS
            self._tried[key] = None if hopeless else search.solve(self._assembly.hints, self._rng)
        return self._tried[key]

    def _place_loose(self, cluster: _Cluster) -> bool:
        """Place one part of a cluster: by hints if it has any, and else in local coordinates."""
        main, hints = self._main, self._assembly.hints
        if all(point in main.places for point in cluster.points):
            return False
        for piece in cluster.pieces:
            if similarity := onto_hints(piece, main, hints):
                self._assembly.take(similarity.places_of(piece), similarity.orientations_of(piece))
                return True
        if given := {point: hints[point] for point in cluster.points if point in hints}:
            self._assembly.take(given)
            return True
        hinged = [piece for piece in cluster.pieces if any(point in main.places for point in piece.order)]
        first = next(iter(hinged or cluster.pieces), None) or self._first_line(cluster)
        if first is None:
            return False
        self.local.update(cluster.points)
        refine(first, first.order)
        if places := self._held_in_part(first, cluster):
            self._assembly.take(places)
            return True
        if self._corner is None:
            self._corner = _beside(list(main.places.values())) if main.places else CORNER
        similarity = to_local(first, main, self._corner)
        places = similarity.places_of(first)
        self._corner = max(self._corner, _beside(list(places.values())), key=lambda corner: corner.imag)
        self._assembly.take(places, similarity.orientations_of(first))
        return True

    def _held_in_part(self, piece: Piece, cluster: _Cluster) -> dict[int, complex] | None:
        """A position of a piece that can move, but not freely, as its cluster also hangs on other placed points."""
        loose = self._loose(cluster)
        search = JointSearch(self._main, [piece], [], self._half_known)
        if cluster.pieces and _unknowns(cluster.pieces, loose) <= MOST_UNKNOWNS:
            search = JointSearch(self._main, cluster.pieces, loose, self._half_known)
        if all(point in piece.places for point in search.anchors):
            return None
        solution = search.solve(self._assembly.hints, self._rng, flexible=True)
        if solution is None or not solution.fits:
            return None
        return {point: place for point, place in solution.places.items() if point in piece.places}

    def _first_line(self, cluster: _Cluster) -> Piece | None:
        """A line to start from where not even a triangle holds. A point with too few observations gets none."""
        observed, placed = self._main.observed, self._main.places
        anchors = {end for point in cluster.points for end in observed.neighbours[point] if end in placed}
        lines = [(point, end) for point in anchors or cluster.points for end in observed.neighbours[point]]
        attached = any(end in placed for _, end in lines)
        own = set(cluster.points) - placed.keys()
        lines = [line for line in lines if line[1] in own and (observed.ties[line[1]] > 2 or not attached)]
        if len(anchors) > 1 or not lines:
            return None
        lengths = observed.length_of(np.sort(lines, axis=1))
        best = np.lexsort((lengths, observed.ties[np.array(lines)].min(axis=1), lengths > 0))[-1]
        return self._assembly.base_piece(lines[best][0], lines[best][1], handed=True)


def _unknowns(pieces: list[Piece], loose: list[int]) -> int:
    return 4 * len(pieces) + 2 * len(loose)


def _beside(places: list[complex]) -> complex:
    """A round corner to the east of some places."""
    south, east = min(place.real for place in places), max(place.imag for place in places)
    return complex(round(south, -3), round(east + 1000, -3))
