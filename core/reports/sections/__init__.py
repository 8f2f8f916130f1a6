"""What the text and the HTML report say, with what needs a decision first."""

from collections.abc import Callable

from ..document import Section
from ..report import Report
from . import closures, conditions, design, observations, points, reductions, standards, summary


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


def _filled(report: Report, *makers: Callable[[Report], Section]) -> list[Section]:
    return [section for make in makers if (section := make(report)).contents]
