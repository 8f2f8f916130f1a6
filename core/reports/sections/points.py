"""The coordinates, and their precision."""

import numpy as np

from ...analysis.quality.assessment import Ellipses
from ...arrays import Ints
from ...display import numbers
from ...model import AXES
from ..document import Column, Section, Table, remarks, small, whole, words
from ..report import Report, pick


def coordinates(report: Report) -> Section:
    rows, display = report.listed, report.display
    if not len(rows):
        return Section("Points", [])
    fixed, held = report.fixed[rows], report.network.points.fixed[rows]
    sigma = np.where(held, np.nan, report.quality.sigma_xyz[rows])
    partly = {f"{axis} fixed": held[:, number] & ~fixed for number, axis in enumerate(AXES)}
    columns = [
        words("point", pick(report.ids, rows)),
        *(whole(axis, report.xyz[rows, number], "length", display) for number, axis in enumerate(AXES)),
        *(small(f"σ {axis}", sigma[:, number], "length", display) for number, axis in enumerate(AXES)),
        remarks({"fixed": fixed, **partly, "unchecked": report.unchecked[rows]}),
    ]
    scaled = report.result.redundancy and not report.network.a_priori
    basis = "Sigmas and ellipses are scaled by σ0." if scaled else "Sigmas and ellipses are a priori, not scaled by σ0."
    return Section("Points", [Table(columns), basis])


def precision(report: Report) -> Section:
    ellipses = report.quality.ellipses
    rows = report.listed[ellipses.major[report.listed] > 0]
    table = Table([words("point", pick(report.ids, rows)), *_ellipses(report, ellipses, rows)])
    return Section("Error ellipses", [table] if len(rows) else [])


def lines(report: Report) -> Section:
    ellipses = report.quality.relative_ellipses
    rows = np.flatnonzero(ellipses.major > 0)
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
