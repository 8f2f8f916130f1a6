"""What the text and the HTML report say, with what needs a decision first."""

from collections.abc import Callable
from functools import partial

from ..document import Section
from ..report import Report
from . import closures, conditions, design, observations, points, reductions, standards, summary

_MOST_IN_FULL = 100
"""The whole report of so many observations is a few screens long, and there is no need to shorten it."""
_WORST = 20
"""So many observations, and so many conditions, stand in a short report."""


def findings(report: Report) -> list[Section]:
    return _filled(
        report,
        summary.causes,
        summary.warnings,
        summary.suspects,
        standards.standard,
        summary.datum,
        summary.edits,
        summary.notes,
    )


def tables(report: Report) -> list[Section]:
    if report.network.is_design:
        precision = points.coordinates, points.precision, points.lines, standards.levelling, points.side_shots
        return _filled(report, design.sights, *precision, design.observations, design.conditions, summary.sources)
    return _filled(
        report,
        points.coordinates,
        reductions.positions,
        observations.residuals,
        reductions.baselines,
        reductions.distances,
        closures.of_adjustment,
        conditions.misclosures,
        conditions.groups,
        points.precision,
        points.lines,
        standards.levelling,
        observations.reliability,
        points.side_shots,
        summary.computation,
        summary.sources,
    )


def tables_in_brief(report: Report) -> list[Section]:
    """What a person reads on a terminal."""
    if report.network.is_design or report.network_rows.sum() <= _MOST_IN_FULL:
        return tables(report)
    shown = _filled(
        report,
        closures.of_adjustment,
        partial(conditions.misclosures, most=_WORST),
        partial(observations.residuals, most=_WORST),
        points.coordinates,
        standards.levelling,
        points.side_shots,
        summary.computation,
        summary.sources,
    )
    reduced = ", the reductions to the grid" * bool(report.network.frame.grid)
    rest = f"--full adds every observation and condition{reduced}, the ellipses and the reliability. So does -o."
    return [*shown, Section("", [rest])]


def _filled(report: Report, *makers: Callable[[Report], Section]) -> list[Section]:
    return [section for make in makers if (section := make(report)).contents]
