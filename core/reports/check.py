"""What `misclose check` prints: each misclosure with its tolerance, worst first, as text or as JSON."""

import math

import numpy as np

from ..analysis.closures import Judgement
from ..display import Display, count, first_letters, numbers, plain
from ..errors import listing
from ..methods.grid_scale import is_on_grid
from . import columns
from .document import Column, Content, Equation, Item, Section, Table, remarks, small, words
from .report import pick, shown_ids, title_of
from .sections.conditions import point_lists, small_units
from .sections.summary import notice_list
from .text import lay_out
from .wording import condition_points, equation, figure_points, sizes

_MOST_EQUATIONS = 10
"""One blunder spoils a few conditions. More equations than this would push the verdict off the screen."""
_MOST_COMMON = 8
"""A longer list of the observations that all failing conditions share no longer says what to measure again."""
_MOST_ROUTE_POINTS = 6
"""A longer route shows only its ends, so that its row fits 80 columns."""
_FEET_A_MILE = 5280
_EXACT_RATIO = 1e9
"""From 1:N with this N, a micrometre in a kilometre, the misclosure is only rounding."""


def text(judged: Judgement, edits: tuple[str, ...], ascii: bool) -> str:
    network, bar = judged.network, _verdict(judged)
    display = network.display
    sections = [
        Section("", [bar, *_meaning(judged)]),
        Section("", [f"{title_of(network)}   {sizes(network, judged.conditions)}"]),
        notice_list(judged.notices, "warning"),
        Section("Edits", [Item(plain(edit)) for edit in edits]),
        notice_list(judged.notices, "note"),
        _traverses(judged, display),
        _loops(judged, display),
        _misclosures(judged, display),
        Section("", [bar] if len(judged.conditions) else []),
    ]
    return lay_out([section for section in sections if section.contents], ascii)


def json(judged: Judgement, edits: tuple[str, ...]) -> bytes:
    from .json import document, notice_members, sources, texts

    rows = columns.records(misclosures(judged))
    place = np.argsort(judged.order).tolist()
    return document(
        {
            "passed": judged.passed,
            "critical_value": judged.sigmas,
            "level_tolerance": judged.level_tolerance,
            **notice_members(judged.notices),
            "conditions": [rows[row] for row in judged.order.tolist()],
            "traverses": [
                {
                    "points": traverse.points,
                    "conditions": [place[row] for row in traverse.rows],
                    "length": traverse.length,
                    "east": traverse.east,
                    "north": traverse.north,
                    "linear_misclosure": traverse.linear,
                    "ratio": traverse.ratio,
                }
                for traverse in judged.traverses
            ],
            "edits": texts(edits),
            "sources": sources(judged.network),
        }
    )


def misclosures(judged: Judgement) -> columns.Columns:
    """In the order of the conditions."""
    known = columns.figures(judged.network, judged.conditions)
    terms = known.pop("terms")
    judgement = {"tolerance": judged.tolerance, "over": judged.over, "length": judged.length}
    return {**known, **{name: column.tolist() for name, column in judgement.items()}, "terms": terms}


def _verdict(judged: Judgement) -> str:
    total = len(judged.conditions)
    if not total:
        return "UNCHECKED  no redundancy  nothing is checked"
    over = int(judged.over.sum())
    return f"{'FAIL' if over else 'PASS'}  {over:,} of {count(total, 'misclosure')} over tolerance"


def _meaning(judged: Judgement) -> list[str]:
    if not len(judged.conditions):
        return ["The observations meet in no condition, so a wrong one would not show. Measure more."]
    said = [f"The tolerance is {judged.sigmas:.2f} times a misclosure's sigma."]
    if judged.level_tolerance is not None:
        said.append(f"For a levelling loop it is {_level_tolerance(judged.level_tolerance, judged.network.display)}.")
    if 0 < len(common := judged.common()) <= _MOST_COMMON:
        names = listing(plain(judged.network.describe(row)) for row in common.tolist())
        said.append(f"Every misclosure that is over holds the {names}.")
    if not judged.passed:
        said.append("To find the error, run `misclose adjust --robust`.")
        if judged.network.frame.scale == 1 and is_on_grid(judged.network):
            said.append("The control looks like grid coordinates: distances measured on the ground need --scale.")
    return said


def _route_unit(display: Display) -> tuple[str, float]:
    """The unit of a levelled route, and its metres: the kilometre, or with feet the mile."""
    return ("km", 1000.0) if display.length_unit == "m" else ("mi", _FEET_A_MILE / display.factor("length"))


def _level_tolerance(of_kilometre: float, display: Display) -> str:
    """For a kilometre, as it was given, and with feet for a mile too."""
    name, metres = _route_unit(display)
    size, unit = of_kilometre * display.small_factor("length"), display.small_unit("length")
    given = f"{size:.4g} {unit}·√km"
    return given if name == "km" else f"{given}, which is {size * math.sqrt(metres / 1000):.4g} {unit}·√{name}"


def _misclosures(judged: Judgement, display: Display) -> Section:
    conditions, rows = judged.conditions, judged.order
    if not len(rows):
        return Section("Misclosures", [])
    dimensions = [conditions.dimension[row] for row in rows.tolist()]
    table = [
        words("", pick(first_letters(len(rows)), rows)),
        words("figure", pick(conditions.figure, rows)),
        words("points", pick(point_lists(conditions, shown_ids(judged.network)), rows)),
        Column("misclosure", display.smalls(conditions.misclosure[rows], dimensions, signed=True)),
        Column("tolerance", display.smalls(judged.tolerance[rows], dimensions)),
        words("", pick(small_units(conditions, display), rows)),
        Column("ratio", numbers(judged.share[rows], 2)),
        remarks({"OVER": judged.over[rows]}),
    ]
    contents: list[Content] = [Table(table)]
    if failing := rows[judged.over[rows]][:_MOST_EQUATIONS].tolist():
        contents.append("The worst as equations, in which v7 stands for the residual of observation 7:")
        contents += [Equation(equation(judged.network, conditions, row, display)) for row in failing]
        contents += _routes(judged, failing)
    return Section("Misclosures", contents)


def _routes(judged: Judgement, rows: list[int]) -> list[Content]:
    """A crew must walk a failing figure again, and the table shows only the ends of a long one."""
    network, conditions, letters = judged.network, judged.conditions, first_letters(len(judged.conditions))
    routes = [
        Item(f"{letters[row]}: {whole}")
        for row in rows
        if (whole := condition_points(network, conditions, row, None)) != condition_points(network, conditions, row)
    ]
    return ["Their points in full:", *routes] if routes else []


def _traverses(judged: Judgement, display: Display) -> Section:
    found = judged.traverses
    if not found:
        return Section("Traverses", [])
    length, east, north, linear = np.array([(each.length, each.east, each.north, each.linear) for each in found]).T
    table = [
        words("points", [plain(figure_points("traverse", each.points, _MOST_ROUTE_POINTS)) for each in found]),
        Column("length", numbers(length * display.factor("length"), 1), display.unit("length")),
        small("east", east, "length", display, signed=True),
        small("north", north, "length", display, signed=True),
        small("linear", linear, "length", display),
        Column("1:N", [_one_in(each.ratio) for each in found]),
        remarks({"OVER": np.array([judged.over[list(each.rows)].any() for each in found])}),
    ]
    half = ["Where east or north is empty, other conditions already hold that direction."]
    return Section("Traverses", [Table(table), *(half if np.isnan(linear).any() else [])])


def _one_in(ratio: float) -> str:
    return f"1:{math.floor(ratio):,}" if ratio < _EXACT_RATIO else "closes" if ratio > 0 else ""


def _loops(judged: Judgement, display: Display) -> Section:
    conditions = judged.conditions
    rows = judged.order[
        (np.array(conditions.figure, str) == "level_loop")[judged.order] & (judged.length > 0)[judged.order]
    ]
    if not len(rows):
        return Section("Levelling loops", [])
    route_unit, metres = _route_unit(display)
    root, ids = np.sqrt(judged.length[rows] / metres), shown_ids(judged.network)
    per_root = f"{display.small_unit('length')}·√{route_unit}"
    table = [
        words(
            "points",
            [
                figure_points("level_loop", pick(ids, conditions.points(row)), _MOST_ROUTE_POINTS)
                for row in rows.tolist()
            ],
        ),
        Column("length", numbers(root**2, 3), route_unit),
        small("misclosure", conditions.misclosure[rows], "length", display, signed=True),
        small("tolerance", judged.tolerance[rows], "length", display),
        Column("misclosure", display.smalls(abs(conditions.misclosure[rows]) / root, "length"), per_root),
        Column("tolerance", display.smalls(judged.tolerance[rows] / root, "length"), per_root),
        remarks({"OVER": judged.over[rows]}),
    ]
    return Section("Levelling loops", [Table(table)])
