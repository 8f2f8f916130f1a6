"""The points, the observations or the conditions as a table for a spreadsheet."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from ..analysis.epochs.movement import Series
from ..arrays import Bools, Floats, owners
from ..display import Display, first_letters, numbers, plain
from ..errors import InputError, Problem
from ..formats import native
from ..formats.tables.guard import guard, guard_id
from ..model import AXES
from . import cad_points, reductions
from .report import Report, pick
from .sections.conditions import point_lists, small_units
from .wording import condition_factors, small_factors

_EXTRA = 2
"""Decimals beyond those of the report, so that sums of small values do not gather rounding."""


def table_for(name: str) -> Callable[[Report], str]:
    """By the last word of a file's name: `job-observations`, `job.obs`, `conditions`. Any other holds the points."""
    word = re.split(r"[^a-z]", name.lower())[-1]
    if word == "obs" or word.endswith(("observations", "residuals")):
        return observations
    if name.lower().endswith(".network"):
        return native_file
    return conditions if word.endswith(("conditions", "misclosures")) else points


def points(report: Report) -> str:
    if report.network.settings.point_columns is not None:
        return cad_points.render(report)
    rows, quality, display = report.listed, report.quality, report.exchange_display
    ellipses, azimuth = quality.ellipses, display.factor("angle") * quality.ellipses.azimuth[rows]
    major, minor, factor = ellipses.major[rows], ellipses.minor[rows], quality.confidence_factor
    return _table(
        {
            "point": pick(_ids(report), rows),
            **_lengths(display, **{axis: report.xyz[rows, number] for number, axis in enumerate(AXES)}),
            "fixed": _yes(report.fixed[rows]),
            "unchecked": _yes(report.unchecked[rows]),
            **_smalls(
                display, **{f"sigma_{axis}": quality.sigma_xyz[rows, number] for number, axis in enumerate(AXES)}
            ),
            **_smalls(display, ellipse_major=major, ellipse_minor=minor),
            f"ellipse_azimuth [{_angle_unit(report)}]": numbers(azimuth, 2),
            **_smalls(display, ellipse_major_95=factor * major, ellipse_minor_95=factor * minor),
            "code": list(map(guard_id, pick(report.network.points.codes, rows))),
            "side_shot": _yes(report.result.side_shot[rows]),
            **_of_grid(report, reductions.of_points(report, rows)),
        }
    )


def observations(report: Report) -> str:
    network, quality, display, ids = report.network, report.quality, report.exchange_display, _ids(report)
    measured = network.observations
    whole = np.where(measured.angular, display.factor("angle"), display.factor("length"))
    angular, dimensions = measured.angular.astype(np.int64), measured.trait(lambda kind: kind.dimension).tolist()
    small = partial(display.smalls, dimension=dimensions, extra=_EXTRA)
    files = [*(guard(plain(source.path)) for source in network.sources), ""]
    return _table(
        {
            "number": [str(row + 1) for row in range(len(measured))],
            "kind": measured.trait(lambda kind: kind.label).tolist(),
            "from": pick(ids, measured.station),
            "back": pick(ids, measured.back),
            "to": pick(ids, measured.target),
            "value": numbers(report.value * whole, 7),
            "adjusted": numbers(report.adjusted * whole, 7),
            "unit": pick([display.unit("length"), _angle_unit(report)], angular),
            "sigma": small(report.sigma),
            "residual": small(report.residual),
            "sigma_adjusted": small(report.of_used(quality.sigma_adjusted)),
            "detectable": small(report.of_used(quality.detectable)),
            "small_unit": _spelt(pick([display.small_unit("length"), display.small_unit("angle")], angular)),
            **_smalls(display, effect=report.of_used(quality.effect)),
            "redundancy": numbers(report.of_used(quality.redundancy), 4),
            "test": numbers(report.of_used(quality.test), 3),
            "flagged": _yes(quality.flagged),
            "fixed": _yes(measured.fixed),
            "used": _yes(report.result.used),
            "set": numbers(np.where(measured.set >= 0, measured.set + 1, np.nan), 0),
            "sense": pick(["", "anticlockwise"], (measured.sense < 0).astype(np.int64)),
            **_lengths(display, instrument_height=_unless_zero(measured.instrument_height)),
            **_lengths(display, target_height=_unless_zero(measured.target_height)),
            "file": pick(files, measured.source),
            "line": numbers(np.where(measured.source >= 0, measured.line, np.nan), 0),
            **_of_grid(report, reductions.of_observations(report)),
        }
    )


def conditions(report: Report) -> str:
    solution = report.result.by_conditions
    if solution is None:
        method = report.result.options.method
        raise InputError(Problem(f"the method '{method}' finds no conditions to write", "Adjust by conditions"))
    found, display = solution.conditions, report.exchange_display
    factors, matrix = condition_factors(found, display), found.coefficients
    shown = matrix.data * factors[owners(matrix.indptr)] / small_factors(report.network, display)[matrix.indices]
    terms = [f"v{row + 1}:{value:.7g}" for row, value in zip(matrix.indices.tolist(), shown.tolist(), strict=True)]
    return _table(
        {
            "condition": first_letters(len(found)),
            "group": list(map(str, solution.group.tolist())),
            "figure": found.figure,
            "points": list(map(guard_id, point_lists(found, report.ids, most=None))),
            "misclosure": display.smalls(found.misclosure, found.dimension, extra=_EXTRA),
            "sigma": display.smalls(found.sigma, found.dimension, extra=_EXTRA),
            "unit": _spelt(small_units(found, display)),
            "test": numbers(found.misclosure / found.sigma, 3),
            "terms": [" ".join(terms[start:stop]) for start, stop in pairwise(matrix.indptr.tolist())],
        }
    )


def shifts(series: Series) -> str:
    """A comparison of epochs: one row for each later epoch and point."""
    report, parts = Report(series.results[0]), []
    for name, movement in zip(series.names[1:], series.movements, strict=True):
        rows, ellipses, factor = series.in_order(movement.listed), movement.ellipses, movement.factor(2)
        lengths = {axis: movement.shift[:, number] for number, axis in enumerate(AXES)}
        lengths |= {"ellipse_major_95": factor * ellipses.major, "ellipse_minor_95": factor * ellipses.minor}
        lengths["height_95"] = movement.height_95
        azimuth = numbers(report.display.factor("angle") * ellipses.azimuth[rows], 2)
        parts.append(
            {
                "epoch": [guard(plain(name))] * len(rows),
                "point": pick(_ids(report), rows),
                **_smalls(report.exchange_display, **{title: values[rows] for title, values in lengths.items()}),
                f"ellipse_azimuth [{_angle_unit(report)}]": azimuth,
                "test_ratio": numbers(movement.test[rows], 3),
                "moved": _yes(movement.moved[rows]),
                "stable": _yes(movement.stable[rows]),
            }
        )
    return _table({title: [cell for part in parts for cell in part[title]] for title in parts[0]})


def native_file(report: Report) -> str:
    """The edited network, as input."""
    return native.write(report.network)


def _ids(report: Report) -> list[str]:
    return [*map(guard_id, report.network.points.ids), ""]


def _angle_unit(report: Report) -> str:
    """A spreadsheet cannot calculate with degrees, minutes and seconds."""
    return "gon" if report.display.angle_unit == "gon" else "deg"


def _spelt(units: list[str]) -> list[str]:
    return ["arcsec" if unit == '"' else unit for unit in units]


def _lengths(display: Display, **columns: Floats) -> dict[str, list[str]]:
    """Columns of whole lengths, with the unit in their titles."""
    unit = display.unit("length")
    return {f"{name} [{unit}]": display.values(values, "length", extra=1) for name, values in columns.items()}


def _smalls(display: Display, **columns: Floats) -> dict[str, list[str]]:
    """Columns of small lengths, with the unit in their titles."""
    unit = display.small_unit("length")
    return {f"{name} [{unit}]": display.smalls(values, "length", extra=_EXTRA) for name, values in columns.items()}


def _of_grid(report: Report, columns: dict[str, Floats]) -> dict[str, list[str]]:
    """Columns of `reductions`, each in its unit."""
    display, cells = report.exchange_display, {}
    for name, values in columns.items():
        if name in ("latitude", "longitude"):
            cells[f"{name} [deg]"] = numbers(values, 10)
        elif name == "convergence":
            cells[f"{name} [{_angle_unit(report)}]"] = numbers(values * display.factor("angle"), 7)
        elif name.endswith("_factor"):
            cells[name] = numbers(values, 9)
        else:
            cells |= (_smalls if name.startswith("residual") else _lengths)(display, **{name: values})
    return cells


def _unless_zero(heights: Floats) -> Floats:
    return np.where(heights != 0, heights, np.nan)


def _yes(marks: Bools) -> list[str]:
    return pick(["no", "yes"], marks.astype(np.int64))


def _table(columns: dict[str, Sequence[str]]) -> str:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    text = stream.getvalue()
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return text if text.isascii() else "\ufeff" + text
