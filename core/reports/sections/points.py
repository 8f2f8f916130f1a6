"""The coordinates, and their precision."""

import numpy as np

from ...analysis.quality.assessment import Ellipses
from ...analysis.quality.standards import circle_95
from ...arrays import Ints
from ...display import numbers
from ...errors import listing
from ...model import AXES
from ..cad_points import left_out
from ..document import Column, Section, Table, remarks, small, whole, words
from ..report import Report, pick


def coordinates(report: Report) -> Section:
    rows = report.network_points
    if not len(rows):
        return Section("Points", [])
    fixed, held = report.fixed[rows], report.network.points.fixed[rows]
    partly = {f"{axis} fixed": held[:, number] & ~fixed for number, axis in enumerate(AXES)}
    marks = remarks({"fixed": fixed, **partly, "unchecked": report.unchecked[rows]})
    scaled = report.result.redundancy and not report.network.a_priori
    basis = "Sigmas and ellipses are scaled by σ0." if scaled else "Sigmas and ellipses are a priori, not scaled by σ0."
    return Section(
        "Points", [Table([*_names(report, rows), *_places(report, rows), marks]), basis, *_not_for_cad(report)]
    )


def side_shots(report: Report) -> Section:
    """A job may have thousands, so each gets one row here and none in the other tables."""
    rows, measured, sights = report.side_shots, report.network.observations, report.result.side_shot_rows
    if not len(rows):
        return Section("Side shots", [])
    station = np.full(len(report.network.points), -1)
    station[measured.target[sights]] = measured.station[sights]
    suspect = np.isin(rows, measured.target[report.quality.flagged])
    columns = [*_names(report, rows), words("from", pick(report.ids, station[rows])), *_places(report, rows)]
    legend = "The sigmas include those of the station. The observations and ellipses are in the JSON and CSV files."
    return Section("Side shots", [Table([*columns, remarks({"SUSPECT": suspect})], suspect), legend])


def _names(report: Report, rows: Ints) -> list[Column]:
    return [words("point", pick(report.ids, rows)), words("code", pick(report.codes, rows))]


def _places(report: Report, rows: Ints) -> list[Column]:
    """The coordinates, and the sigmas of those that are not fixed."""
    display, sigma = report.display, np.where(report.network.points.fixed, np.nan, report.quality.sigma_xyz)[rows]
    return [
        *(whole(axis, report.xyz[rows, number], "length", display) for number, axis in enumerate(AXES)),
        *(small(f"σ {axis}", sigma[:, number], "length", display) for number, axis in enumerate(AXES)),
    ]


def _not_for_cad(report: Report) -> list[str]:
    missing = pick(report.ids, left_out(report))
    return [f"Without a position, and so not in the CSV for CAD: {listing(missing, 6)}."] if missing else []


def precision(report: Report) -> Section:
    ellipses = report.quality.ellipses
    rows = report.network_points[ellipses.major[report.network_points] > 0]
    circles = small("circle 95%", circle_95(ellipses)[rows], "length", report.display)
    table = Table([words("point", pick(report.ids, rows)), *_ellipses(report, ellipses, rows), circles])
    return Section("Error ellipses", [table] if len(rows) else [])


def lines(report: Report) -> Section:
    ellipses = report.quality.relative_ellipses
    rows = np.flatnonzero((ellipses.major > 0) & ~report.result.side_shot[report.quality.lines].any(axis=1))
    ends = report.quality.lines[rows]
    names = [words(title, pick(report.ids, ends[:, end])) for end, title in enumerate(("from", "to"))]
    return Section("Relative ellipses", [Table([*names, *_ellipses(report, ellipses, rows)])] if len(rows) else [])


def _ellipses(report: Report, ellipses: Ellipses, rows: Ints) -> list[Column]:
    display, factor = report.display, report.quality.confidence_factor
    azimuth = numbers(ellipses.azimuth[rows] * display.factor("angle"), 1)
    return [
        small("major", ellipses.major[rows], "length", display),
        small("minor", ellipses.minor[rows], "length", display),
        Column("azimuth", azimuth, "gon" if display.angle_unit == "gon" else "deg"),
        small("major 95%", factor * ellipses.major[rows], "length", display),
        small("minor 95%", factor * ellipses.minor[rows], "length", display),
    ]
