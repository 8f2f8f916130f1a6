"""The closures that a crew cares about, in the words that the reports and the workbench share."""

import math
from collections.abc import Sequence

import numpy as np

from ...analysis.closures import Closure, Closures, LevelLine, LevelSection, Traverse, closures_of
from ...analysis.closures.finding import MOST_ROUTES
from ...arrays import Floats
from ...display import Display, count, number, numbers, plain
from ...errors import InputError
from ...model import Network
from ...units import Dimension
from ..document import Column, Content, Item, Section, Table, remarks, small, whole, words
from ..report import Report

Route = Traverse | LevelLine

SIGNS = "A misclosure is computed minus known."
_MOST_LISTED = 8
"""Routes or sections, beside those that the user named. More would push the rest of the report out of sight."""
_FEET_A_MILE = 5280
_EXACT_RATIO = 1e9
"""From 1:N with this N, a micrometre in a kilometre, the misclosure is only rounding."""


def overview(network: Network, closures: Closures) -> Section:
    """One entry for each route, and the sections of levelling in sum."""
    listed, routes = _listed(closures), closures.routes
    contents: list[Content] = [
        Item(
            f"{title(network, route)}: {extent(network, route)}",
            [line for line, _ in closure_lines(route, network.display)],
        )
        for route in listed
    ]
    if rest := routes[len(listed) :]:
        over = sum(route.over for route in rest)
        contents.append(
            f"Not listed: {count(len(rest), 'more route')}, {f'{over:,}' if over else 'none'} over tolerance."
        )
    if closures.cut_short:
        contents.append(f"Only the first {MOST_ROUTES} routes were followed. The conditions check the others too.")
    if closures.sections:
        contents.append(_sections_in_sum(network, closures.sections))
        if failing := [each for each in closures.sections if each.closure.over][:_MOST_LISTED]:
            contents.append(section_table(network, failing))
    return Section("Closures", [*contents, SIGNS] if contents else [])


def by_station(network: Network, closures: Closures) -> Section:
    contents: list[Content] = []
    for route in _listed(closures):
        contents += [f"{title(network, route)}:", station_table(network, route, closures.sections)]
    return Section("Station by station", contents)


def of_adjustment(report: Report) -> Section:
    try:
        found = closures_of(report.result, report.routes)
    except InputError:
        # An edit since the route was named has broken it.
        found = closures_of(report.result)
    return Section("Closures", [*overview(report.network, found).contents, *by_station(report.network, found).contents])


def title(network: Network, route: Route) -> str:
    """`Traverse A to B via T2`. The middle point tells apart two routes with the same ends."""
    first, middle, last = (plain(network.points.ids[route.points[at]]) for at in (0, len(route.points) // 2, -1))
    link, loop = ("Traverse", "Traverse loop") if isinstance(route, Traverse) else ("Levelling line", "Levelling loop")
    name = f"{loop} from {first}" if route.points[0] == route.points[-1] else f"{link} {first} to {last}"
    return name + f" via {middle}" * (len(route.points) > 2)


def extent(network: Network, route: Route) -> str:
    """`4 legs, 576.2 m, oriented on RA and RB`."""
    display, steps = network.display, len(route.points) - 1
    if isinstance(route, LevelLine):
        unit, metres = route_unit(display)
        return count(steps, "section") + f", {number(route.length / metres, 3)} {unit}" * (route.length > 0)
    marks = dict.fromkeys(plain(network.points.ids[mark]) for mark in route.marks if mark >= 0)
    oriented = f", oriented on {' and '.join(marks)}" if marks else "" if route.oriented else ", with no known bearing"
    return f"{count(steps, 'leg')}, {display.length(route.measured.length, 1)}{oriented}"


def closure_lines(route: Route, display: Display) -> list[tuple[str, bool]]:
    """A line for each of its closures, and whether that is over."""

    def line(
        name: str, closure: Closure, dimension: Dimension, more: str = "", signed: bool = True
    ) -> tuple[str, bool]:
        size = display.small_with_unit(closure.misclosure, dimension, signed)
        return f"{name} {size}{more} {_limits(closure, dimension, display)}{'  OVER' * closure.over}", closure.over

    if isinstance(route, LevelLine):
        unit, metres = route_unit(display)
        size = abs(route.closure.misclosure) / math.sqrt(route.length / metres) if route.length > 0 else math.nan
        per_root = (shown := display.small_with_unit(size, "length")) and f", {shown}·√{unit}"
        return [line("Misclosure", route.closure, "length", per_root)]
    lines = [("No angular misclosure: it has no closing angle and no second bearing", False)]
    if route.angular:
        lines = [line("Angular misclosure", route.angular, "angle", f" in {count(route.spread_over, 'angle')}")]
    if route.linear:
        east, north = (
            display.small_with_unit(part, "length", True) for part in (route.balanced.east, route.balanced.north)
        )
        lines.append((f"East {east}, north {north}{', with that spread equally' * bool(route.angular)}", False))
        lines.append(line("Linear misclosure", route.linear, "length", f", {_one_in(route)}", signed=False))
    if route.height:
        lines.append(line("Height misclosure", route.height, "length"))
    return lines


def brief(route: Route, display: Display) -> str:
    """`+35.2 cc · 2.8 mm, 1:204,617 · height -3.2 mm`."""
    if isinstance(route, LevelLine):
        allowed = display.small_with_unit(route.closure.tolerance, "length")
        return f"{display.small_with_unit(route.closure.misclosure, 'length', True)}, tolerance {allowed}"
    parts = [
        route.angular and display.small_with_unit(route.angular.misclosure, "angle", True),
        route.linear and f"{display.small_with_unit(route.linear.misclosure, 'length')}, {_one_in(route)}",
        route.height and f"height {display.small_with_unit(route.height.misclosure, 'length', True)}",
    ]
    return " · ".join(part for part in parts if part)


def section_table(network: Network, sections: Sequence[LevelSection]) -> Table:
    display, (unit, metres) = network.display, route_unit(network.display)
    values = np.array(
        [(each.length, each.closure.misclosure, each.closure.sigma, each.closure.tolerance) for each in sections]
    )
    length, misclosure, sigma, tolerance = values.T
    over = np.array([each.closure.over for each in sections])
    columns = [
        words("from", [plain(network.points.ids[each.points[0]]) for each in sections]),
        words("to", [plain(network.points.ids[each.points[1]]) for each in sections]),
        Column("length", numbers(length / metres, 3), unit),
        small("forward + back", misclosure, "length", display, signed=True),
        small("σ", sigma, "length", display),
        small("tolerance", tolerance, "length", display),
        remarks({"OVER": over}),
    ]
    return Table(columns, over)


def station_table(network: Network, route: Route, sections: Sequence[LevelSection]) -> Table:
    """The form of the hand computation. Each row has the leg that leaves its point, and the last ones the sums."""
    names = [plain(network.points.ids[point]) for point in route.points]
    if isinstance(route, LevelLine):
        return _level_table(route, names, sections, network.display)
    display, balanced = network.display, route.balanced
    height = route.height.misclosure if route.height else math.nan

    def legs(title: str, values: Floats, dimension: Dimension, *sums: float) -> Column:
        return whole(
            title, np.array([*values, math.nan, *sums, math.nan, math.nan][: len(names) + 2]), dimension, display
        )

    def summed(title: str, values: Floats, misclosure: float) -> Column:
        return legs(title, values, "length", values.sum(), values.sum() - misclosure)

    return Table(
        [
            words("station", [*names, "sum", "known" * bool(route.linear or route.height)]),
            whole("angle", np.append(route.angles, [math.nan] * 2), "angle", display),
            legs("bearing", route.bearings, "angle"),
            legs("distance", route.distances, "length", balanced.length),
            summed("east", route.distances * np.sin(route.bearings), balanced.east),
            summed("north", route.distances * np.cos(route.bearings), balanced.north),
            summed("rise", route.rises, height),
        ]
    )


def route_unit(display: Display) -> tuple[str, float]:
    """The unit of a levelled route, and its metres: the kilometre, or with feet the mile."""
    return ("km", 1000.0) if display.length_unit == "m" else ("mi", _FEET_A_MILE / display.factor("length"))


def _level_table(line: LevelLine, names: list[str], sections: Sequence[LevelSection], display: Display) -> Table:
    unit, metres = route_unit(display)
    failing = {frozenset(each.points) for each in sections if each.closure.over}
    steps = zip(line.points, line.points[1:], strict=False)
    over = np.array([*(frozenset(step) in failing for step in steps), False, False])
    forward, back = np.append(line.runs, np.full((2, 2), np.nan), axis=0).T
    rises = np.append(line.rises, [line.rises.sum(), line.rises.sum() - line.closure.misclosure])
    columns = [
        words("from", [*names[:-1], "sum", "known"]),
        words("to", [*names[1:], "", ""]),
        Column("length", numbers(np.append(line.lengths, [line.length, np.nan]) / metres, 3), unit),
        whole("forward", forward, "length", display),
        whole("back", back, "length", display),
        small("forward + back", forward + back, "length", display, signed=True),
        whole("rise", rises, "length", display),
        remarks({"OVER": over}),
    ]
    return Table(columns, over)


def _sections_in_sum(network: Network, sections: Sequence[LevelSection]) -> str:
    """`sections` are worst first."""
    worst, over, display = sections[0], sum(each.closure.over for each in sections), network.display
    ends = " to ".join(plain(network.points.ids[point]) for point in worst.points)
    size = display.small_with_unit(worst.closure.misclosure, "length", True)
    return (
        f"Forward against back: {over:,} of {count(len(sections), 'section')} over tolerance. "
        f"The worst is {ends}, with {size} {_limits(worst.closure, 'length', display)}."
    )


def _listed(closures: Closures) -> list[Route]:
    return closures.routes[: len(closures.named) + _MOST_LISTED]


def _limits(closure: Closure, dimension: Dimension, display: Display) -> str:
    return f"(σ {display.small(closure.sigma, dimension)}, tolerance {display.small(closure.tolerance, dimension)})"


def _one_in(traverse: Traverse) -> str:
    ratio = traverse.balanced.ratio
    return f"1:{math.floor(ratio):,}" if ratio < _EXACT_RATIO else "closes exactly"
