"""The points, the observations or the conditions as a table for a spreadsheet, in the units of the display."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from ..arrays import Bools, Floats, owners
from ..display import first_letters, numbers, plain
from ..errors import InputError, Problem
from ..formats import native
from ..formats.tables.guard import guard, guard_id
from ..model import AXES
from .report import Report, pick
from .sections.conditions import point_lists, small_units
from .wording import condition_factors, small_factors


def table_for(name: str) -> Callable[[Report], str]:
    """By the last word of a file's name: `job-observations`, `job.obs`, `conditions`. Any other holds the points."""
    word = re.split(r"[^a-z]", name.lower())[-1]
    if word == "obs" or word.endswith(("observations", "residuals")):
        return observations
    if name.lower().endswith(".network"):
        return native_file
    return conditions if word.endswith(("conditions", "misclosures")) else points


def points(report: Report) -> str:
    rows, quality = report.listed, report.quality
    ellipses, azimuth = quality.ellipses, report.display.factor("angle") * quality.ellipses.azimuth[rows]
    return _table(
        {
            "point": pick(_ids(report), rows),
            **{f"{axis} [m]": numbers(report.xyz[rows, number], 5) for number, axis in enumerate(AXES)},
            "fixed": _yes(report.fixed[rows]),
            "unchecked": _yes(report.unchecked[rows]),
            **{f"sigma_{axis} [mm]": _millimetres(quality.sigma_xyz[rows, number]) for number, axis in enumerate(AXES)},
            "ellipse_major [mm]": _millimetres(ellipses.major[rows]),
            "ellipse_minor [mm]": _millimetres(ellipses.minor[rows]),
            f"ellipse_azimuth [{_angle_unit(report)}]": numbers(azimuth, 2),
            "ellipse_major_95 [mm]": _millimetres(quality.confidence_factor * ellipses.major[rows]),
            "ellipse_minor_95 [mm]": _millimetres(quality.confidence_factor * ellipses.minor[rows]),
        }
    )


def observations(report: Report) -> str:
    network, quality, display, ids = report.network, report.quality, report.display, _ids(report)
    measured = network.observations
    whole, small = np.where(measured.angular, display.factor("angle"), 1.0), small_factors(network, display)
    dimension = measured.angular.astype(np.int64)
    files = [*(guard(plain(source.path)) for source in network.sources), ""]
    return _table(
        {
            "number": [str(row + 1) for row in range(len(measured))],
            "kind": measured.trait(lambda kind: kind.label).tolist(),
            "from": pick(ids, measured.station),
            "back": pick(ids, measured.back),
            "to": pick(ids, measured.target),
            "value": numbers(measured.value * whole, 7),
            "adjusted": numbers(report.adjusted * whole, 7),
            "unit": pick(["m", _angle_unit(report)], dimension),
            "sigma": numbers(report.sigma * small, 3),
            "residual": numbers(report.residual * small, 3),
            "sigma_adjusted": numbers(report.of_used(quality.sigma_adjusted) * small, 3),
            "detectable": numbers(report.of_used(quality.detectable) * small, 3),
            "small_unit": _spelt(pick([display.small_unit("length"), display.small_unit("angle")], dimension)),
            "effect [mm]": _millimetres(report.of_used(quality.effect)),
            "redundancy": numbers(report.of_used(quality.redundancy), 4),
            "test": numbers(report.of_used(quality.test), 3),
            "flagged": _yes(quality.flagged),
            "fixed": _yes(measured.fixed),
            "used": _yes(report.result.used),
            "set": numbers(np.where(measured.set >= 0, measured.set + 1, np.nan), 0),
            "sense": pick(["", "anticlockwise"], (measured.sense < 0).astype(np.int64)),
            "instrument_height [m]": _heights(measured.instrument_height),
            "target_height [m]": _heights(measured.target_height),
            "file": pick(files, measured.source),
            "line": numbers(np.where(measured.source >= 0, measured.line, np.nan), 0),
        }
    )


def conditions(report: Report) -> str:
    solution = report.result.by_conditions
    if solution is None:
        method = report.result.options.method
        raise InputError(Problem(f"the method '{method}' finds no conditions to write", "Adjust by conditions"))
    found, display = solution.conditions, report.display
    factors, matrix = condition_factors(found, display), found.coefficients
    shown = matrix.data * factors[owners(matrix.indptr)] / small_factors(report.network, display)[matrix.indices]
    terms = [f"v{row + 1}:{value:.7g}" for row, value in zip(matrix.indices.tolist(), shown.tolist(), strict=True)]
    return _table(
        {
            "condition": first_letters(len(found)),
            "group": list(map(str, solution.group.tolist())),
            "figure": found.figure,
            "points": list(map(guard_id, point_lists(found, report.ids, most=None))),
            "misclosure": numbers(found.misclosure * factors, 3),
            "sigma": numbers(found.sigma * factors, 3),
            "unit": _spelt(small_units(found, display)),
            "test": numbers(found.misclosure / found.sigma, 3),
            "terms": [" ".join(terms[start:stop]) for start, stop in pairwise(matrix.indptr.tolist())],
        }
    )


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


def _millimetres(lengths: Floats) -> list[str]:
    return numbers(1e3 * lengths, 3)


def _heights(heights: Floats) -> list[str]:
    return numbers(np.where(heights != 0, heights, np.nan), 5)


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
