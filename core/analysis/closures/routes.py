"""The routes that a crew walked, found in the order of the field book.

Lines are laid down one by one as they were booked, and all known points count as joined. A line whose ends are joined
already closes a route: itself, and the fewest earlier lines to the control, or round to its other end. So with A, B
and C known, the lines A–1, 1–2 and 2–B give A 1 2 B, and a later 2–3 and 3–C give B 2 3 C.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Bools, Ints, distinct, lookup
from ...model import EAST, HEIGHT, NORTH, Network
from ...model.groups import firsts
from ...model.open_lines import sloped_lines
from .means import is_azimuth, is_levelled

_MOST_LEGS = 4
"""At a junction of traverses, as at a crossroads. A station with more belongs to a dense network."""
_LEAST_PLAIN = 0.25
"""A route is a traverse if this share of its stations are no junctions. The rim of a dense network has fewer."""
_BLOCK = 4
"""From so many legs on, a route of junctions alone is a traverse too, as round a city block. A triangle is none."""

Route = list[int]
_Graph = dict[int, list[int]]


def levelled_lines(network: Network) -> tuple[Ints, Bools]:
    """Each levelled pair of points as it was first booked, and whether it was levelled back too."""
    ends = network.observations.ends[is_levelled(network), :2]
    lines = ends[_first_booked(ends)]
    return lines, _among(lines[:, ::-1], ends)


def trigonometric_lines(network: Network) -> Ints:
    """The lines that have a zenith angle and a distance, but no direction and no levelling, as first booked."""
    observations = network.observations
    sloped = observations.used & (sloped_lines(observations, observations.used, len(network.points))[1] >= 0)
    lines = observations.ends[sloped, :2]
    lines = lines[_first_booked(lines)]
    ends = observations.ends[observations.used & observations.is_horizontal_angle | is_levelled(network)]
    others = np.concatenate([ends[:, :2], ends[ends[:, 2] >= 0][:, ::2]])
    alone: Ints = lines[~_among(np.sort(lines, axis=1), np.sort(others, axis=1))]
    return alone


def level_routes(lines: Ints, known: Bools) -> Iterator[Route]:
    """Lines between benchmarks, and loops, each the way that most of it was first levelled."""
    booked = {(start, end): place for place, (start, end) in enumerate(lines.tolist())}
    started = {start: place for (start, _), place in reversed(booked.items())}

    def agreement(route: Route) -> tuple[int, int]:
        return sum(step in booked for step in pairwise(route)), -booked.get((route[0], route[1]), len(booked))

    for route in _closed_routes(lines, known[:, HEIGHT]):
        route = _from_start(route, known[:, HEIGHT], lambda point: started.get(point, len(booked)))
        yield max(route, route[::-1], key=agreement)


class Legs:
    """The lines along which a traverse may run: with a distance, and sighted from each end that is not known."""

    def __init__(self, network: Network, known: Bools) -> None:
        observations, count = network.observations, len(network.points)
        self._known: Bools = known[:, EAST] & known[:, NORTH]
        turned = observations.used & observations.is_horizontal_angle
        self._azimuths = observations.ends[turned & is_azimuth(observations), :2]
        ends = observations.ends[turned]
        self._occupied = np.full(count, np.nan)
        """When the instrument first stood on each point; NaN if it never did."""
        np.fmin.at(self._occupied, ends[:, 0], np.arange(len(ends)))
        sights = np.concatenate([ends[:, :2], ends[ends[:, 2] >= 0][:, ::2], self._azimuths[:, ::-1]])
        self._oriented = sights[self._known[sights].all(axis=1), 0]

        taped = observations.ends[observations.used & observations.is_distance, :2]
        lines = taped[_first_booked(taped)]
        lines = lines[~self._known[lines].all(axis=1)]
        seen = np.column_stack([_among(lines, sights), _among(lines[:, ::-1], sights)])
        mutual = lines[seen.all(axis=1)]
        self._legs_at = np.bincount(mutual.ravel(), minlength=count)
        busy = self._legs_at[mutual]
        dense = (busy.min(axis=1) > 2) & (busy.max(axis=1) > _MOST_LEGS)
        self._in_dense, mutual = np.isin(np.arange(count), mutual[dense]), mutual[~dense]
        mutual = mutual[np.argsort(np.fmax(*self._occupied[mutual].T), kind="stable")]

        # The last station of a traverse may close on a known point that does not sight it. Other such sights are ties.
        one_way = np.where(seen[:, :1], lines, lines[:, ::-1])[seen.sum(axis=1) == 1]
        one_way = one_way[self._known[one_way[:, 1]] & (self._legs_at[one_way[:, 0]] == 1)]
        self._lines = np.concatenate([mutual, one_way[np.sort(firsts(one_way[:, 0]))]])

    def routes(self) -> Iterator[Route]:
        """Links and loops."""
        for route in _closed_routes(self._lines, self._known):
            route = _from_start(route, self._known, self._occupied.__getitem__)
            if self._is_traverse(route):
                yield self._as_walked(route)

    def bearing_routes(self) -> Iterator[Route]:
        """From one known bearing to the next, where `routes` has none.

        They end at a station with a measured azimuth, or pass a known point that has no orientation of its own.
        """
        graph: _Graph = defaultdict(list)
        oriented = dict.fromkeys(self._oriented.tolist())
        measured = dict.fromkeys(self._azimuths[:, 0].tolist())
        for start, end in self._lines.tolist() if oriented or measured else ():
            _join(graph, start, end)
        ends = set(oriented)
        for station in oriented | measured:
            ends.discard(station)
            route = _shortest(graph, station, ends)
            ends.add(station)
            if route and (station in measured or self._known[route[1:-1]].any()) and self._is_traverse(route):
                yield self._as_walked(route)

    def _is_traverse(self, route: Route) -> bool:
        inner = self._legs_at[route[1:-1]]
        is_block = len(route) > _BLOCK and not self._in_dense[route].any()
        return is_block or bool((inner <= 2).sum() >= _LEAST_PLAIN * len(inner))

    def _as_walked(self, route: Route) -> Route:
        """The way in which most of its stations were occupied one after the other."""
        when = self._occupied[route]
        return route if np.nansum(np.sign(np.diff(when))) >= 0 else route[::-1]


def _closed_routes(lines: Ints, known: Bools) -> Iterator[Route]:
    """A link runs from one known point to another. A loop ends on its first point again."""
    if not len(lines):
        return
    graph: _Graph = defaultdict(list)
    control = set(np.flatnonzero(known).tolist())
    for (start, end), closes in zip(lines.tolist(), _closing(lines, known).tolist(), strict=True):
        if closes:
            # A route stops at the first known point, so the way round a loop counts only if it passes none.
            first, second = _shortest(graph, start, control, end), _shortest(graph, end, control, start)
            if first[0] == end and end not in control:
                yield [*first, end]
            elif second[0] == start and start not in control:
                yield [*second, start]
            else:
                yield _joined(first, second)
        _join(graph, start, end)


def _joined(first: Route, second: Route) -> Route:
    """Two ways from control, joined at their far ends. If they share a point, only the loop beyond it."""
    shared = set(first) & set(second)
    if shared:
        fork = next(point for point in reversed(first) if point in shared)
        first, second = first[first.index(fork) :], second[second.index(fork) :]
    return first + second[::-1]


def _closing(lines: Ints, known: Bools) -> Bools:
    """The lines whose ends are joined by earlier ones: those outside the spanning tree of the earliest."""
    ends = np.sort(np.where(known[lines], len(known), lines), axis=1)
    first = _first_booked(ends)
    tree = csgraph.minimum_spanning_tree(
        sparse.csr_array((first + 1.0, ends[first].T.astype(np.int32)), shape=(len(known) + 1,) * 2)
    )
    closing = np.ones(len(lines), bool)
    closing[tree.data.astype(np.int64) - 1] = False
    return closing


def _first_booked(lines: Ints) -> Ints:
    """Where each pair of points first occurs, either way round."""
    return np.sort(firsts(_keys(np.sort(lines, axis=1))))


def _among(lines: Ints, others: Ints) -> Bools:
    """The lines that occur among others, the same way round."""
    return lookup(distinct(_keys(others)), _keys(lines)) >= 0


def _keys(lines: Ints) -> Ints:
    return np.asarray(lines[:, 0].astype(np.int64) << 32 | lines[:, 1])


def _join(graph: _Graph, one: int, other: int) -> None:
    graph[one].append(other)
    graph[other].append(one)


def _shortest(graph: _Graph, start: int, ends: set[int], other_end: int = -1) -> Route:
    """The way of fewest lines, from the nearest end to `start`; empty if there is none."""
    before, queue = {start: start}, [start]
    for point in queue:
        if point in ends or point == other_end:
            way = [point]
            while way[-1] != start:
                way.append(before[way[-1]])
            return way
        for other in graph[point]:
            if other not in before:
                before[other] = point
                queue.append(other)
    return []


def _from_start(route: Route, known: Bools, when: Callable[[int], float]) -> Route:
    """A loop begun at a known point, or else at the one that was booked first."""
    if route[0] != route[-1]:
        return route
    place = min(range(len(route) - 1), key=lambda place: (not known[route[place]], when(route[place])))
    return route[place:-1] + route[: place + 1]
