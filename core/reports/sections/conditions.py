"""The conditions, and what each group of them contributes."""

from itertools import pairwise

import numpy as np

from ...analysis.quality.statistics import critical_value
from ...arrays import Bools, Floats
from ...conditions.table import Conditions
from ...display import Display, count, first_letters, numbers
from ..document import Column, Content, Equation, Section, Table, remarks, small, words
from ..report import Report, pick
from ..wording import equation, figure_points
from .observations import by_dimension, worst

# Beyond these the equations and the parts of v would fill pages that nobody reads.
_MOST_EQUATIONS = 100
_MOST_PARTS = 6
_REPEATS = ("repeat", "reciprocal_distance", "reciprocal_height")
_PARTS = ("v′", "v″", "v‴")


def point_lists(conditions: Conditions, ids: list[str], most: int | None = 4) -> list[str]:
    """The points of every condition."""
    names = pick(ids, conditions.point_numbers)
    spans = zip(conditions.figure, pairwise(conditions.point_starts.tolist()), strict=True)
    return [figure_points(figure, names[start:stop], most) for figure, (start, stop) in spans]


def small_units(conditions: Conditions, display: Display) -> list[str]:
    units = {dimension: display.small_unit(dimension) for dimension in set(conditions.dimension)}
    return [units[dimension] for dimension in conditions.dimension]


def is_repeat(conditions: Conditions) -> Bools:
    """The conditions that only compare a line or an angle with itself, measured again or from the other end."""
    return np.isin(np.array(conditions.figure, str), _REPEATS)


def repeats_in_sum(shares: Floats) -> list[Content]:
    """A sentence on repeats that take these shares of their tolerances, if there are any."""
    if not len(shares):
        return []
    worst = f"The worst takes {shares.max():.0%} of its tolerance."
    return [f"Within tolerance and not listed: {count(len(shares), 'repeat')}. {worst}"]


def misclosures(report: Report, most: int | None = None) -> Section:
    """The conditions, or the `most` worst. A repeat, or a condition of a side shot, is listed only if it is over."""
    solution, display = report.result.by_conditions, report.display
    if solution is None or not len(every := solution.conditions):
        return Section("Conditions", [])
    ratio = every.misclosure / every.sigma
    share = abs(ratio) / critical_value(len(every))
    over = share > 1
    of_shots = ~over & (abs(every.coefficients) @ report.result.side_shot_rows.astype(float) > 0)
    repeats = ~over & ~of_shots & is_repeat(every)
    rows, omitted = np.flatnonzero(~of_shots & ~repeats), repeats_in_sum(share[repeats])
    if of_shots.any():
        omitted.append(f"Within tolerance and not listed: {count(int(of_shots.sum()), 'condition')} of side shots.")
    if not len(rows):
        return Section("Conditions", omitted)
    if most is not None and len(rows) > most:
        omitted.insert(0, f"These are the worst {most} of {len(rows):,}. Over tolerance in all: {over.sum():,}.")
        rows = rows[worst(ratio[rows], most)]
    conditions = every.take(rows)
    columns = [
        words("", pick(first_letters(len(every)), rows)),
        Column("group", list(map(str, solution.group[rows].tolist())) if len(solution.groups) > 1 else []),
        words("figure", conditions.figure),
        words("points", point_lists(conditions, report.ids)),
        Column("misclosure", display.smalls(conditions.misclosure, conditions.dimension, signed=True)),
        Column("σ", display.smalls(conditions.sigma, conditions.dimension)),
        words("", small_units(conditions, display)),
        Column("w/σ", numbers(ratio[rows], 1, signed=True)),
        remarks({"OVER": over[rows]}),
    ]
    contents: list[Content] = [Table(columns, over[rows]), *omitted]
    if most is not None:
        return Section("Conditions", contents)
    if len(rows) <= _MOST_EQUATIONS:
        contents.append(f"As equations, with each v in {_residual_units(report)}:")
        contents += [Equation(equation(report.network, every, row, display)) for row in rows.tolist()]
    else:
        contents.append("The equations are in the JSON result, and in a CSV file of the conditions.")
    return Section("Conditions", contents)


def _residual_units(report: Report) -> str:
    angular = report.network.observations.angular[report.result.used]
    units = [report.display.small_unit("length")] * int(not angular.all())
    return " or ".join(units + ["cc" if report.display.angle_unit == "gon" else "arc seconds"] * int(angular.any()))


def groups(report: Report) -> Section:
    solution, display = report.result.by_conditions, report.display
    if solution is None or len(parts := solution.groups) < 2:
        return Section("Groups", [])
    squares = np.array([group.weighted_squares for group in parts])
    shares = [
        Column("group", [str(number + 1) for number in range(len(parts))]),
        words("holds", [group.title for group in parts]),
        Column("vᵀPv", numbers(squares, 3)),
        Column("share", numbers(100 * squares / (squares.sum() or np.nan), 1), "%"),
    ]
    contents: list[Content] = [Table(shares)]
    if len(parts) <= _MOST_PARTS:
        titles = _PARTS if len(parts) <= len(_PARTS) else [f"v({number + 1})" for number in range(len(parts))]
        named = {title: group.residual for title, group in zip(titles, parts, strict=False)}
    else:
        joining = parts[-1].residual
        named = {f"v(1…{len(parts) - 1})": report.residual - joining, f"v({len(parts)})": joining}
    for dimension, rows, names in by_dimension(report, report.result.used):
        columns = {**named, "v": report.residual}.items()
        contents.append(Table([*names, *(small(name, v[rows], dimension, display, True) for name, v in columns)]))
    return Section("Groups", contents)
