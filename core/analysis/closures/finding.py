"""The closures of a network: those of the routes that the user names, and of those that the crew walked."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Floats
from ...errors import InputError, Problem
from ...methods.check import rough_coordinates
from ...model import HEIGHT, Network
from ...model.kinds import BASELINES, VECTORS
from ..quality.statistics import critical_value
from .closure import Limits
from .levelling import LevelLine, LevelSection, compute_line, compute_section
from .means import Means
from .routes import Legs, Route, level_routes, levelled_lines, trigonometric_lines
from .traverse import Traverse, Unclosed, compute_traverse
from .vectors import MeansWithVectors

if TYPE_CHECKING:
    from ...methods.result import Result

MOST_ROUTES = 200
"""Of each sort. A larger web is no day's work of a crew: its conditions check it, and faster."""
UNCOUNTED_SIGMAS = 3.0
"""The usual tolerance, for a network whose conditions could not be counted."""


@dataclass(frozen=True, eq=False)
class Closures:
    """In each list those that the user named come first, and then the worst."""

    traverses: tuple[Traverse, ...]
    lines: tuple[LevelLine, ...]
    sections: tuple[LevelSection, ...]
    named: tuple[Traverse | LevelLine, ...]
    cut_short: bool
    """Whether the network has more than `MOST_ROUTES`."""

    @property
    def routes(self) -> list[Traverse | LevelLine]:
        """Traverses and levelling lines together."""
        return sorted([*self.traverses, *self.lines], key=lambda each: (each not in self.named, not each.over))

    @property
    def over(self) -> bool:
        return any(each.over for each in self.routes) or any(each.closure.over for each in self.sections)

    def __bool__(self) -> bool:
        return bool(self.traverses or self.lines or self.sections)


def closures_of(result: Result, routes: Iterable[Sequence[str]] = ()) -> Closures:
    """With the tolerances that `check` has by default."""
    return find_closures(result.network, result.xyz, Limits(critical_value(result.redundancy)), routes)


def unadjusted_closures(network: Network, routes: Iterable[Sequence[str]] = ()) -> Closures:
    return find_closures(network, rough_coordinates(network), Limits(UNCOUNTED_SIGMAS), routes)


def find_closures(network: Network, xyz: Floats, limits: Limits, routes: Iterable[Sequence[str]] = ()) -> Closures:
    """`xyz` may be rough, or NaN. A named route that has no closure raises `InputError`. A design has none."""
    if network.is_design:
        return Closures((), (), (), (), cut_short=False)
    means = Means(network, np.where(np.isnan(xyz), network.points.xyz, xyz))
    by_gnss = _with_vectors(means)
    named = [each for ids in dict.fromkeys(map(tuple, routes)) for each in _named(means, by_gnss, ids, limits)]
    legs, (levelled, both_ways) = Legs(network, means.known), levelled_lines(network)
    walked = list(islice(chain(legs.routes(), legs.bearing_routes()), MOST_ROUTES + 1))
    lines = list(
        islice(level_routes(np.concatenate([levelled, trigonometric_lines(network)]), means.known), MOST_ROUTES + 1)
    )

    traverses = [each for each in named if isinstance(each, Traverse)]
    found = list(_traverses(means, _others(walked, traverses), limits, traverses))
    if by_gnss:
        # The control closes a leg better than GNSS does, so only routes with other legs are added.
        closed = {frozenset(leg) for each in (*traverses, *found) if each.linear for leg in pairwise(each.points)}
        more = islice(Legs(network, by_gnss.known).routes(), MOST_ROUTES + 1)
        more_walked = [route for route in more if not closed.issuperset(map(frozenset, pairwise(route)))]
        found += _traverses(by_gnss, _others(more_walked, traverses), limits, [*traverses, *found])
        walked = max(walked, more_walked, key=len)
    traverses += sorted(found, key=lambda each: (not each.over, each.linear is None, -each.share))
    level_lines = [each for each in named if isinstance(each, LevelLine)]
    others = []
    for route in _others(lines, level_lines):
        with suppress(Unclosed):
            others.append(compute_line(means, route, limits))
    level_lines += sorted(others, key=lambda each: -each.share)
    sections = [compute_section(means, start, end, limits) for start, end in levelled[both_ways].tolist()]
    sections.sort(key=lambda each: -each.closure.share)
    cut_short = max(len(walked), len(lines)) > MOST_ROUTES
    return Closures(tuple(traverses), tuple(level_lines), tuple(sections), tuple(named), cut_short)


def route_ids(route: str | Sequence[str]) -> tuple[str, ...]:
    """The ids of a route as it was typed: set apart by commas, or else by blanks."""
    if not isinstance(route, str):
        return tuple(map(str, route))
    return tuple(name.strip() for name in route.split("," if "," in route else None))


def _with_vectors(means: Means) -> MeansWithVectors | None:
    """None unless the job has both GNSS and distances."""
    observations = means.network.observations
    has_both = observations.of(*VECTORS, *BASELINES).any() and observations.is_distance.any()
    return MeansWithVectors(means.network, means.xyz) if has_both else None


def _named(means: Means, by_gnss: Means | None, ids: Sequence[str], limits: Limits) -> list[Traverse | LevelLine]:
    """The traverse through these points, their levelling line, or both."""

    def refusal(why: object) -> InputError:
        remedy = "Name its points in walking order, like A,T1,T2,B"
        return InputError(Problem(f"the route {','.join(ids)} has no closure: {why}", remedy))

    index = means.network.points.index
    if missing := [name for name in ids if name not in index]:
        raise refusal(f"there is no point '{missing[0]}'")
    points = [index[name] for name in ids]
    stations, marks = _without_marks(means, points)
    lines = {(min(step), max(step)) for step in pairwise(stations) if step[0] != step[1]}
    if not lines or len(lines) < len(stations) - 1:
        raise refusal("it needs two points or more, and may use no line twice")
    found: list[Traverse | LevelLine] = []
    reasons = []
    try:
        found.append(compute_traverse(means, stations, limits, marks))
    except Unclosed as reason:
        reasons.append(reason)
    if by_gnss and not any(isinstance(each, Traverse) and each.linear for each in found):
        with suppress(Unclosed):
            stations, marks = _without_marks(by_gnss, points)
            found = [compute_traverse(by_gnss, stations, limits, marks)]
    try:
        line = compute_line(means, points, limits)
        # A traverse has the closure of its zenith angles already.
        if not found or np.isfinite(line.runs).any():
            found.append(line)
    except Unclosed as reason:
        reasons.append(reason)
    if not found:
        is_levelling = any(means.rise(*line) for line in lines) and not any(means.distance(*line) for line in lines)
        raise refusal(reasons[is_levelling])
    return found


def _without_marks(means: Means, points: Route) -> tuple[Route, tuple[int, int]]:
    """The stations of a named route, and the backsight and the foresight if it begins or ends with one."""

    def is_mark(mark: int, station: int, others: Route) -> bool:
        is_leg = means.distance(station, mark) and (is_loop or not means.known[[station, mark], :HEIGHT].all())
        return bool(others and not is_leg and means.bearing(station, mark))

    if len(points) < 3:
        return points, (-1, -1)
    is_loop = points[0] == points[-1] and points[1] != points[-2]
    back, points = (points[0], points[1:]) if is_mark(points[0], points[1], points[2:]) else (-1, points)
    fore, points = (points[-1], points[:-1]) if is_mark(points[-1], points[-2], points[:-2]) else (-1, points)
    return points, (back, fore)


def _others(routes: list[Route], named: Sequence[Traverse | LevelLine]) -> list[Route]:
    """The routes that the user has not named already, either way round."""
    taken = {each.points[::way] for each in named for way in (1, -1)}
    return [route for route in routes[:MOST_ROUTES] if tuple(route) not in taken]


def _traverses(means: Means, routes: list[Route], limits: Limits, named: list[Traverse]) -> Iterator[Traverse]:
    """Those that can be computed. One that closes only its bearings is left out if an earlier one has those angles."""
    earlier = list(named)
    for route in routes:
        with suppress(Unclosed):
            traverse = compute_traverse(means, route, limits)
            if not any(_repeats(traverse, other) for other in earlier):
                earlier.append(traverse)
                yield traverse


def _repeats(traverse: Traverse, other: Traverse) -> bool:
    if traverse.points == other.points:
        return True
    if traverse.linear or not (traverse.angular and other.angular):
        return False
    return (
        traverse.spread_over == other.spread_over
        and math.isclose(abs(traverse.angular.misclosure), abs(other.angular.misclosure), abs_tol=1e-12)
        and set(traverse.points) <= set(other.points)
    )
