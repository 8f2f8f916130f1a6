"""Find the points whose side the observations cannot tell."""

from collections import deque
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

from .locate import locate
from .loci import Loci, cross
from .observations import sigma_of
from .piece import Piece

_SIGNIFICANT = 25.0
"""A difference in χ² that decides between two places: five sigmas. It grows where even the better one fits poorly."""
_IN_LINE = 0.01
"""Metres. Points this near to one line cannot tell its sides apart."""
_MOST_IN_LINE = 6
"""Points of a hinge. More are hardly ever in line, and testing them would take time."""


@dataclass(frozen=True)
class Ambiguity:
    """Points that fit as well elsewhere: mirrored about the line between the two of `hinge`, where that is known."""

    points: tuple[int, ...]
    hinge: tuple[int, ...] = ()


def hinged_parts(piece: Piece, known: Collection[int], local: Collection[int]) -> list[Ambiguity]:
    """Parts that only lengths join to two points of the rest, or to points in one line.

    `known` points have given coordinates. A hinged part within another is listed by itself.
    """
    observed, places = piece.observed, piece.places

    def is_sighted(point: int) -> bool:
        return any(ray[0] in places for ray in observed.sights[point] + observed.seen[point])

    free = [point for point in piece.order if point not in known and not is_sighted(point)]
    # A local part hangs on the rest, but does not hold it.
    links = {
        point: [end for end in observed.neighbours[point] if end in places and (point in local or end not in local)]
        for point in free
    }
    held, loose = ({point: links[point] for point in free if (point in local) == side} for side in (False, True))
    found: dict[frozenset[int], Ambiguity] = {}
    for part, rim in _parts(held) + _parts(loose):
        if len(rim) < 2:
            # The mirror image of a whole free part is only another choice of local coordinates.
            rim = list(dict.fromkeys(rim + part))[:3]
        own = {point: links[point] for point in part if point not in rim}
        # An order that enters a part before both ends of its hinge misses it, and one from the far side does not.
        for starts in (rim, rim[::-1]):
            for ambiguity in _hinged(_outwards(own, starts), own, places):
                found.setdefault(frozenset(ambiguity.hinge + ambiguity.points[:1]), ambiguity)
    named: set[int] = set()
    ambiguities = []
    for ambiguity in sorted(found.values(), key=lambda one: len(one.points)):
        if points := sorted(set(ambiguity.points) - named):
            named.update(points)
            ambiguities.append(Ambiguity(tuple(points), ambiguity.hinge))
    return ambiguities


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
class _Connected:
    """Connected points. `rim` holds their other neighbours, and `unnamed` those of them not yet reported."""

    rim: set[int]
    unnamed: list[int] = field(default_factory=list)
    merged_into: "_Connected | None" = None

    def root(self) -> "_Connected":
        group = self
        while group.merged_into:
            group = group.merged_into
        if group is not self:
            self.merged_into = group
        return group


def _hinged(order: list[int], links: Mapping[int, list[int]], places: Mapping[int, complex]) -> list[Ambiguity]:
    """Merge the points into groups, from the last to the first. A group whose rim lies in one line can be mirrored."""
    groups: dict[int, _Connected] = {}
    ambiguities = []
    for point in reversed(order):
        own = _Connected({end for end in links[point] if end not in groups}, [point])
        for end in links[point]:
            if end in groups and (other := groups[end].root()) is not own:
                other, own = sorted((other, own), key=lambda group: len(group.rim) + len(group.unnamed))
                own.rim |= other.rim
                own.unnamed += other.unnamed
                other.merged_into = own
        own.rim.discard(point)
        groups[point] = own
        if 2 <= len(own.rim) <= _MOST_IN_LINE and (hinge := _line_through(own.rim, places)):
            ambiguities.append(Ambiguity(tuple(sorted(own.unnamed)), hinge))
            own.unnamed = []
    return ambiguities


def _line_through(points: set[int], places: Mapping[int, complex]) -> tuple[int, ...]:
    """The outer two of points that lie in one line, if they do."""
    one, other = max(combinations(sorted(points), 2), key=lambda pair: abs(places[pair[0]] - places[pair[1]]))
    line = places[other] - places[one]
    straight = all(abs(cross(line, places[point] - places[one])) <= _IN_LINE * abs(line) for point in points)
    return (one, other) if straight else ()


def decide_sides(piece: Piece, points: Collection[int]) -> list[int]:
    """Weigh the two places of each guessed point at the full precision. Returns those that stay ambiguous."""
    ambiguous = []
    for point in points:
        loci = piece.loci(point)
        placement = locate(loci)
        if placement is None or placement.other_place is None:
            continue
        (least, best), (most, _) = sorted(
            (_chi_square(loci, place) for place in (placement.place, placement.other_place)), key=lambda pair: pair[0]
        )
        if most - least < _SIGNIFICANT * max(1.0, least / 4):
            ambiguous.append(point)
        else:
            piece.places[point] = best
    return ambiguous


def _chi_square(loci: Loci, place: complex) -> tuple[float, complex]:
    """χ² by the sigmas themselves, at the best place near this one; and that place."""
    exact = replace(
        loci,
        circles=[one._replace(tolerance=sigma_of(one.tolerance, one.value)) for one in loci.circles],
        rays=[one._replace(tolerance=sigma_of(one.tolerance, 1)) for one in loci.rays],
        fans=[[one._replace(tolerance=sigma_of(one.tolerance, 1)) for one in fan] for fan in loci.fans],
    )
    place, _ = exact.polish(place, exact.misfits(place), float("inf"))
    return sum(misfit * misfit for misfit in exact.misfits(place)), place
