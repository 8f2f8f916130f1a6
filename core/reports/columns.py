"""A result as named columns of plain values, in metres and radians. NaN marks a value that does not exist.

The JSON result and the records of the Python API are both made from these, so they cannot drift apart.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from ..analysis.quality.assessment import Ellipses
from ..analysis.quality.standards import StandardTest, circle_95
from ..arrays import Ints
from ..conditions.table import Conditions
from ..model import AXES, Network
from . import reductions
from .report import Report, pick

Columns = dict[str, list[Any]]


def records(columns: Columns) -> list[dict[str, Any]]:
    names = tuple(columns)
    return [dict(zip(names, row, strict=False)) for row in zip(*columns.values(), strict=True)]


def points(report: Report) -> Columns:
    """One row for each of `report.listed`."""
    rows, quality = report.listed, report.quality
    held = report.network.points.fixed[rows] @ [1, 2, 4]
    axes = [tuple(axis for bit, axis in enumerate(AXES) if code >> bit & 1) for code in range(8)]
    return {
        **{axis: report.xyz[rows, number].tolist() for number, axis in enumerate(AXES)},
        "fixed": report.fixed[rows].tolist(),
        **_ellipses(report, quality.ellipses, rows),
        **{f"sigma_{axis}": quality.sigma_xyz[rows, number].tolist() for number, axis in enumerate(AXES)},
        "fixed_coordinates": [axes[code] for code in held.tolist()],
        "unchecked": report.unchecked[rows].tolist(),
        "code": [code or None for code in pick(report.network.points.codes, rows)],
        "side_shot": report.result.side_shot[rows].tolist(),
        "circle_95": circle_95(quality.ellipses)[rows].tolist(),
        **{name: column.tolist() for name, column in reductions.of_points(report, rows).items()},
    }


def lines(report: Report) -> Columns:
    """The relative ellipses of the measured lines."""
    ids, ends = report.network.points.ids, report.quality.lines
    ellipses = _ellipses(report, report.quality.relative_ellipses, np.arange(len(ends)))
    return {"from": pick(ids, ends[:, 0]), "to": pick(ids, ends[:, 1]), **ellipses}


def pairs(network: Network, test: StandardTest) -> Columns:
    ends = {name: pick(network.points.ids, test.pairs[:, end]) for end, name in enumerate(("from", "to"))}
    sizes = {"distance": test.distance, "major_95": test.major_95, "allowed": test.allowed, "passed": test.within}
    return ends | {name: column.tolist() for name, column in sizes.items()}


def _ellipses(report: Report, ellipses: Ellipses, rows: Ints) -> Columns:
    factor = report.quality.confidence_factor
    return {
        "ellipse_major": ellipses.major[rows].tolist(),
        "ellipse_minor": ellipses.minor[rows].tolist(),
        "ellipse_azimuth": ellipses.azimuth[rows].tolist(),
        "ellipse_major_95": (factor * ellipses.major[rows]).tolist(),
        "ellipse_minor_95": (factor * ellipses.minor[rows]).tolist(),
    }


def observations(report: Report) -> Columns:
    measured, quality = report.network.observations, report.quality
    ids = np.array([*report.network.points.ids, None], object)
    return {
        "kind": measured.trait(lambda kind: kind.label).tolist(),
        "from": ids[measured.station].tolist(),
        "back": ids[measured.back].tolist(),
        "to": ids[measured.target].tolist(),
        "value": report.value.tolist(),
        "sigma": report.sigma.tolist(),
        "residual": report.residual.tolist(),
        "adjusted": report.adjusted.tolist(),
        "redundancy": report.of_used(quality.redundancy).tolist(),
        "test": report.of_used(quality.test).tolist(),
        "flagged": quality.flagged.tolist(),
        "used": report.result.used.tolist(),
        "fixed": measured.fixed.tolist(),
        "sigma_adjusted": report.of_used(quality.sigma_adjusted).tolist(),
        "detectable": report.of_used(quality.detectable).tolist(),
        "effect": report.of_used(quality.effect).tolist(),
        **{name: column.tolist() for name, column in reductions.of_observations(report).items()},
    }


def figures(network: Network, conditions: Conditions) -> Columns:
    """What is known of conditions before they are solved."""
    names = pick(network.points.ids, conditions.point_numbers)
    matrix = conditions.coefficients
    terms = list(zip(matrix.indices.tolist(), matrix.data.tolist(), strict=True))
    return {
        "figure": list(conditions.figure),
        "points": [names[start:stop] for start, stop in pairwise(conditions.point_starts.tolist())],
        "dimension": list(conditions.dimension),
        "misclosure": conditions.misclosure.tolist(),
        "sigma": conditions.sigma.tolist(),
        "terms": [terms[start:stop] for start, stop in pairwise(matrix.indptr.tolist())],
    }


def conditions(report: Report) -> Columns:
    """No rows unless the adjustment was by conditions."""
    solution = report.result.by_conditions
    if solution is None:
        return {}
    columns = figures(report.network, solution.conditions)
    terms = columns.pop("terms")
    return {**columns, "group": solution.group.tolist(), "correlate": solution.correlate.tolist(), "terms": terms}
