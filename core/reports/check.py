"""What `misclose check` prints: each misclosure with its tolerance, worst first, as text or as JSON."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.closures import Judgement
from ..display import Display, count, first_letters, numbers, plain
from ..errors import listing
from ..methods.grid_scale import is_on_grid
from . import causes as cause_reports
from . import closure_records, columns
from .document import Column, Content, Equation, Item, Section, Table, remarks, words
from .report import pick, shown_ids, title_of
from .sections import closures as closure_sections
from .sections.conditions import is_repeat, point_lists, repeats_in_sum, small_units
from .sections.summary import notice_list
from .text import lay_out
from .wording import condition_points, equation, sizes

if TYPE_CHECKING:
    from ..analysis.review import Explanation

_MOST_EQUATIONS = 10
"""One blunder spoils a few conditions. More equations than this would push the verdict off the screen."""


def text(judged: Judgement, edits: tuple[str, ...], causes: Sequence[Explanation], ascii: bool) -> str:
    network, bar = judged.network, _verdict(judged)
    display = network.display
    sections = [
        Section("", [bar, *_meaning(judged, bool(causes))]),
        Section("", [f"{title_of(network)}   {sizes(network, judged.conditions)}"]),
        cause_reports.section(causes, display),
        closure_sections.overview(network, judged.closures),
        notice_list(judged.notices, "warning"),
        Section("Edits", [Item(plain(edit)) for edit in edits]),
        notice_list(judged.notices, "note"),
        closure_sections.by_station(network, judged.closures),
        _misclosures(judged, display),
        Section("", [bar] if len(judged.conditions) or not judged.passed else []),
    ]
    return lay_out([section for section in sections if section.contents], ascii)


def json(judged: Judgement, edits: tuple[str, ...], causes: Sequence[Explanation]) -> bytes:
    from .json import document, notice_members, sources, texts

    network, closures = judged.network, judged.closures
    rows = columns.records(misclosures(judged))
    place = np.argsort(judged.order).tolist()
    return document(
        {
            "passed": judged.passed,
            "critical_value": judged.sigmas,
            "level_tolerance": judged.level_tolerance,
            **notice_members(judged.notices),
            "causes": cause_reports.records(causes),
            "conditions": [rows[row] for row in judged.order.tolist()],
            "traverses": [
                closure_records.traverse(network, each)
                | {"conditions": [place[row] for row in judged.conditions_along(each)]}
                for each in judged.traverses
            ],
            "level_lines": [closure_records.levelling(network, each) for each in closures.lines],
            "level_sections": [closure_records.levelling(network, each) for each in closures.sections],
            "left_out": judged.left_out,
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
    total, closures = len(judged.conditions), judged.closures
    if judged.passed and not (total or closures):
        return "UNCHECKED  no redundancy  nothing is checked"
    over = {
        "route": sum(each.over for each in closures.routes),
        "section": sum(each.closure.over for each in closures.sections),
    }
    parts = [
        "PASS" if judged.passed else "FAIL",
        f"{int(judged.over.sum()):,} of {count(total, 'misclosure')} over tolerance"
        if judged.complete
        else "no conditions",
        *(f"{count(many, name)} over" for name, many in over.items() if many),
        f"{plain(listing(judged.left_out, 2))} left out" * bool(judged.left_out),
    ]
    return "  ".join(filter(None, parts))


def _meaning(judged: Judgement, explained: bool) -> list[str]:
    if judged.passed and not (len(judged.conditions) or judged.closures):
        return ["The observations meet in no condition, so a wrong one would not show. Measure more."]
    said = [f"The tolerance is {judged.sigmas:.2f} times a misclosure's sigma."]
    if judged.level_tolerance is not None:
        said.append(f"For levelling it is {_level_tolerance(judged.level_tolerance, judged.network.display)}.")
    if judged.left_out:
        said.append(
            f"What was measured at or to {plain(listing(judged.left_out))} could not be computed or checked. "
            "With a station or a tie to control left out, the job cannot pass. "
            "Look for a wrong id or a missing sight there, or exclude those observations."
        )
    if judged.over.any() or judged.closures.over:
        said.append("See the causes." if explained else "No cause stands out: the stated sigmas may be too small.")
        if judged.network.frame.scale == 1 and is_on_grid(judged.network):
            said.append(
                "The control looks like grid coordinates: distances measured on the ground need --crs or --scale."
            )
    return said


def _level_tolerance(of_kilometre: float, display: Display) -> str:
    """For a kilometre, as it was given, and with feet for a mile too."""
    name, metres = closure_sections.route_unit(display)
    size, unit = of_kilometre * display.small_factor("length"), display.small_unit("length")
    given = f"{size:.4g} {unit}·√km"
    return given if name == "km" else f"{given}, which is {size * math.sqrt(metres / 1000):.4g} {unit}·√{name}"


def _misclosures(judged: Judgement, display: Display) -> Section:
    conditions, quiet = judged.conditions, is_repeat(judged.conditions) & ~judged.over
    rows, summed = judged.order[~quiet[judged.order]], repeats_in_sum(judged.share[quiet])
    if not len(rows):
        return Section("Misclosures", summed)
    dimensions = [conditions.dimension[row] for row in rows.tolist()]
    table = [
        words("", pick(first_letters(len(conditions)), rows)),
        words("figure", pick(conditions.figure, rows)),
        words("points", pick(point_lists(conditions, shown_ids(judged.network)), rows)),
        Column("misclosure", display.smalls(conditions.misclosure[rows], dimensions, signed=True)),
        Column("tolerance", display.smalls(judged.tolerance[rows], dimensions)),
        words("", pick(small_units(conditions, display), rows)),
        Column("ratio", numbers(judged.share[rows], 2)),
        remarks({"OVER": judged.over[rows]}),
    ]
    contents: list[Content] = [Table(table), *summed]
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
