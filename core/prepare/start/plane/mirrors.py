"""Find the points whose side the observations cannot tell."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from .evidence import sigma_of
from .locate import locate
from .loci import Loci, cross
from .piece import Piece

_SIGNIFICANT = 25.0
"""A difference in χ² that decides between two places."""


@dataclass(frozen=True)
class Doubt:
    """Points that fit as well elsewhere: mirrored about the line between the two of `hinge`, where that is known."""

    points: tuple[int, ...]
    hinge: tuple[int, ...] = ()


def flaps(piece: Piece, sure: Collection[int], local: Collection[int]) -> list[Doubt]:
    """Parts that only lengths join to two points of the rest, or to points in one line.

    `sure` points have given coordinates. A flap within a flap is listed by itself.
    """
    evidence, places = piece.evidence, piece.places

    def is_sighted(point: int) -> bool:
        return any(ray[0] in places for ray in evidence.sights[point] + evidence.seen[point])

    free = [point for point in piece.order if point not in sure and not is_sighted(point)]
    # A local part hangs on the rest, but does not hold it.
    links = {
        point: [end for end in evidence.neighbours[point] if end in places and (point in local or end not in local)]
        for point in free
    }
    held, loose = ({point: links[point] for point in free if (point in local) == side} for side in (False, True))
    found: dict[frozenset[int], Doubt] = {}
    for part, rim in _parts(held) + _parts(loose):
        if len(rim) < 2:
            # The mirror image of a whole free part is only another local frame.
            rim = list(dict.fromkeys(rim + part))[:3]
        own = {point: links[point] for point in part if point not in rim}
        # An order that enters a flap before both ends of its hinge misses it, and one from the far side does not.
        for starts in (rim, rim[::-1]):
            for doubt in _peel(_outwards(own, starts), own, places):
                found.setdefault(frozenset(doubt.hinge + doubt.points[:1]), doubt)
    named: set[int] = set()
    doubts = []
    for doubt in sorted(found.values(), key=lambda one: len(one.points)):
        if points := sorted(set(doubt.points) - named):
            named.update(points)
            doubts.append(Doubt(tuple(points), doubt.hinge))
    return doubts


def _parts(links: Mapping[int, list[int]]) -> list[tuple[list[int], list[int]]]:
    """The points that hang together, in the order of `links`, and the other points next to them."""
    label: dict[int, int] = {}
    parts: list[tuple[list[int], list[int]]] = []
    for point in links:
        if point not in label:
            label[point], waiting, rim = len(parts), [point], dict[int, None]()
            while waiting:
                for end in links[waiting.pop()]:
                    if end not in links:
                        rim[end] = None
                    elif end not in label:
                        label[end] = len(parts)
                        waiting.append(end)
            parts.append(([], list(rim)))
        parts[label[point]][0].append(point)
    return parts


def _outwards(links: Mapping[int, list[int]], rim: Sequence[int]) -> list[int]:
    """The points in an order in which each follows two of its neighbours, wherever that is possible."""
    inward: dict[int, list[int]] = {point: [] for point in rim}
    for point, ends in links.items():
        for end in ends:
            if end in inward:
                inward[end].append(point)
    ready, touched, order = deque(rim), deque[int](), []
    once, queued = set[int](), set(rim)
    while ready or touched:
        if not ready:
            if (point := touched.popleft()) in queued:
                continue
            queued.add(point)
        else:
            point = ready.popleft()
        order.append(point)
        for end in inward[point] if point in inward else links[point]:
            if end in once and end not in queued:
                queued.add(end)
                ready.append(end)
            elif end not in queued:
                once.add(end)
                touched.append(end)
    return order[len(rim) :]


@dataclass
class _Blob:
    rim: set[int]
    unnamed: list[int] = field(default_factory=list)
    merged_into: "_Blob | None" = None

    def root(self) -> "_Blob":
        blob = self
        while blob.merged_into:
            blob = blob.merged_into
        if blob is not self:
            self.merged_into = blob
        return blob


def _peel(order: list[int], links: Mapping[int, list[int]], places: Mapping[int, complex]) -> list[Doubt]:
    """Gather the points from the last to the first, and look at the rim of each blob that forms."""
    blobs: dict[int, _Blob] = {}
    doubts = []
    for point in reversed(order):
        own = _Blob({end for end in links[point] if end not in blobs}, [point])
        for end in links[point]:
            if end in blobs and (other := blobs[end].root()) is not own:
                other, own = sorted((other, own), key=lambda blob: len(blob.rim) + len(blob.unnamed))
                own.rim |= other.rim
                own.unnamed += other.unnamed
                other.merged_into = own
        own.rim.discard(point)
        blobs[point] = own
        if 2 <= len(own.rim) <= 6 and (hinge := _line_through(own.rim, places)):
            doubts.append(Doubt(tuple(sorted(own.unnamed)), hinge))
            own.unnamed = []
    return doubts


def _line_through(points: set[int], places: Mapping[int, complex]) -> tuple[int, ...]:
    """The outer two of points that lie within a centimetre of one line."""
    one, other = max(combinations(sorted(points), 2), key=lambda pair: abs(places[pair[0]] - places[pair[1]]))
    line = places[other] - places[one]
    straight = all(abs(cross(line, places[point] - places[one])) <= 0.01 * abs(line) for point in points)
    return (one, other) if straight else ()


def settle_twins(piece: Piece, points: Collection[int]) -> list[int]:
    """Weigh the two places of each guessed point at the full precision. Returns those that stay in doubt."""
    doubtful = []
    for point in points:
        loci = piece.loci(point)
        fix = locate(loci)
        if fix is None or fix.twin is None:
            continue
        (least, best), (most, _) = sorted(
            (_squares(loci, place) for place in (fix.place, fix.twin)), key=lambda pair: pair[0]
        )
        if most - least < _SIGNIFICANT * max(1.0, least / 4):
            doubtful.append(point)
        else:
            piece.places[point] = best
    return doubtful


def _squares(loci: Loci, place: complex) -> tuple[float, complex]:
    exact = replace(
        loci,
        circles=[one._replace(tolerance=sigma_of(one.tolerance, one.value)) for one in loci.circles],
        rays=[one._replace(tolerance=sigma_of(one.tolerance, 1)) for one in loci.rays],
        fans=[[one._replace(tolerance=sigma_of(one.tolerance, 1)) for one in fan] for fan in loci.fans],
    )
    place, _ = exact.polish(place, exact.misfits(place), float("inf"))
    return sum(misfit * misfit for misfit in exact.misfits(place)), place
