"""The verdict and the findings in words, and the record of how the result was made."""

from collections.abc import Iterable

import numpy as np

from ...analysis.causes.finding import causes_of
from ...display import count, number, numbers, plain
from ...errors import listing
from ...model.kinds import DISTANCE
from ...notices import Level, Notice
from .. import causes as cause_reports
from ..document import Column, Content, Item, Section, Table, words
from ..report import Report, pick
from .reductions import system

_SAME_RESIDUALS = 1e-6
"""In sigmas. A smaller difference between two methods is rounding, and its digits vary with the machine."""


def meaning(report: Report) -> list[str]:
    """What the verdict means, and what it does not cover."""
    result = report.result
    test, sigma0 = result.global_test, result.sigma0
    if report.network.is_design:
        return [
            "This is the precision that the stated sigmas will give. No measured value counts.",
            *_unchecked(report),
        ]
    if test is None or sigma0 is None:
        return ["The network has no redundancy, so nothing is checked: a wrong observation would not show."]
    if test.passed:
        but = ", but see the causes" if causes_of(result) else ""
        said = [f"The residuals fit the stated sigmas{but}."]
    elif sigma0 > test.upper and causes_of(result):
        said = ["The residuals are larger than the stated sigmas allow: see the causes."]
    elif sigma0 > test.upper:
        said = ["The residuals are larger than the stated sigmas allow: look for a blunder, or raise the sigmas."]
    else:
        said = ["The residuals are smaller than the stated sigmas lead one to expect: the sigmas may be too large."]
    return [*said, *_unchecked(report)]


def _unchecked(report: Report) -> list[str]:
    """Side shots are unchecked by design. They are only counted, so that the other points stand out."""
    names = pick(report.ids, report.network_points[report.unchecked[report.network_points]])
    said = [f"Nothing checks {count(len(names), 'point')}: {listing(names, 6)}."] if names else []
    if shots := int(report.unchecked[report.side_shots].sum()):
        said.append(f"Nothing checks {count(shots, 'side shot')}{' either' if names else ''}.")
    return said


def notice_list(notices: Iterable[Notice], level: Level) -> Section:
    """The warnings, or the notes."""
    items = [Item(plain(notice.text)) for notice in notices if notice.level == level]
    return Section("Warnings" if level == "warning" else "Notes", items)


def warnings(report: Report) -> Section:
    """What is open in the datum is a warning too, but has its own section."""
    return notice_list((notice for notice in report.result.notices if notice.code != "open_datum"), "warning")


def notes(report: Report) -> Section:
    return notice_list(report.result.notices, "note")


def causes(report: Report) -> Section:
    return cause_reports.section(cause_reports.of_result(report.result), report.display)


def suspects(report: Report) -> Section:
    """The flagged observations, unless each is a cause of its own and has been explained."""
    network, display, found = report.network, report.display, report.quality.suspects
    explained = {cause.rows[0] for cause in causes_of(report.result) if cause.sort == "observation"}
    if all(explained.intersection([each.row, *each.twins]) for each in found):
        return Section("Suspects", [])
    sizes = [display.small_with_unit(each.size, network.observations.dimension(each.row), True) for each in found]
    columns = [
        words("observation", [plain(network.describe(each.row)) for each in found]),
        Column("error", sizes),
        Column("test", [number(each.test, 1, signed=True) for each in found]),
        words("or else no.", [listing((twin + 1 for twin in each.twins), 4) for each in found]),
    ]
    said = "Tested one by one, these observations are flagged. Where a cause explains them, they may well be right."
    return Section("Suspects", [said, Table(columns)])


def datum(report: Report) -> Section:
    contents: list[Content] = [Item(plain(line)) for line in report.result.datum]
    frame = report.network.frame
    contents += system(report)
    if frame.scale != 1 and not frame.grid:
        contents.append(Item(f"Distances are brought to the grid by the scale factor {frame.scale:.10g}."))
    if frame.refraction is not None:
        contents.append(Item(f"Sights are corrected for curvature, and for refraction with k = {frame.refraction:g}."))
    return Section("Datum", contents)


def edits(report: Report) -> Section:
    return Section("Edits", [Item(plain(edit)) for edit in report.edits])


def computation(report: Report) -> Section:
    result = report.result
    contents: list[Content] = [
        f"Redundancy {result.redundancy:,}, datum defect {result.defect}, vᵀPv {number(result.weighted_squares, 3)}.",
        *_count_of_sides(report),
        *_agreement(report),
        *(Item(plain(line)) for line in result.log),
    ]
    if result.iterations:
        squares = np.array([iteration.weighted_squares for iteration in result.iterations])
        steps = [iteration.largest_step * report.display.factor("length") for iteration in result.iterations]
        columns = [
            Column("iteration", [str(step + 1) for step in range(len(squares))]),
            Column("largest step", [f"{step:.1e}" for step in steps], report.display.unit("length")),
            Column("vᵀPv", numbers(squares, 3)),
        ]
        contents.append(Table(columns))
    return Section("Computation", contents)


def _count_of_sides(report: Report) -> list[str]:
    """Hubeny's count of the conditions in a network of distances."""
    measured = report.network.observations.take(report.result.used)
    if not len(measured) or not measured.of(DISTANCE).all():
        return []
    sides, points = len(measured), len(np.union1d(measured.station, measured.target))
    surplus = sides - 2 * points + 3
    said = f"A network of distances: S − 2p + 3 = {sides} − 2 × {points} + 3 = {surplus}."
    if other := report.result.redundancy - surplus:
        said += f" That is for one rigid, free figure; fixed coordinates or further parts add {other}."
    return [said]


def _agreement(report: Report) -> list[str]:
    agreement = report.result.agreement
    if agreement is None:
        return []
    if report.result.options.method == "graphic":
        return [f"The graphic residuals lie at most {agreement:.2f} σ from the rigorous ones."]
    apart = f"less than {_SAME_RESIDUALS}" if agreement < _SAME_RESIDUALS else f"at most {agreement:.2g}"
    return [f"The residuals by conditions and by coordinates differ by {apart} σ."]


def sources(report: Report) -> Section:
    found = report.network.sources
    return Section("Sources", [Item(plain(source.path), [f"SHA-256 {plain(source.sha256)}"]) for source in found])
