"""A result as named columns of plain values, in metres and radians. NaN marks a value that does not exist.

The JSON result and the records of the Python API are both made from these, so they cannot drift apart.
"""

from collections.abc import Mapping
from itertools import pairwise, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..analysis.quality.assessment import Ellipses
from ..analysis.quality.standards import StandardTest, circle_95
from ..arrays import Ints
from ..conditions.table import Conditions
from ..model import AXES, Network
from . import reductions
from .report import Report, pick

Columns = Mapping[str, list[Any] | NDArray[Any]]
"""Long columns stay arrays, which take a quarter of the memory of lists."""


def records(columns: Columns) -> list[dict[str, Any]]:
    lists = (column if isinstance(column, list) else column.tolist() for column in columns.values())
    return list(map(dict, map(zip, repeat(tuple(columns)), zip(*lists, strict=True))))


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
        "ellipse_major": ellipses.major[rows],
        "ellipse_minor": ellipses.minor[rows],
        "ellipse_azimuth": ellipses.azimuth[rows],
        "ellipse_major_95": factor * ellipses.major[rows],
        "ellipse_minor_95": factor * ellipses.minor[rows],
    }


def observations(report: Report) -> Columns:
    measured, quality = report.network.observations, report.quality
    ids = np.array([*report.network.points.ids, None], object)
    return {
        "kind": measured.trait(lambda kind: kind.label),
        "from": ids[measured.station],
        "back": ids[measured.back],
        "to": ids[measured.target],
        "value": report.value,
        "sigma": report.sigma,
        "residual": report.residual,
        "adjusted": report.adjusted,
        "redundancy": report.of_used(quality.redundancy),
        "test": report.of_used(quality.test),
        "flagged": quality.flagged,
        "used": report.result.used,
        "fixed": measured.fixed,
        "sigma_adjusted": report.of_used(quality.sigma_adjusted),
        "detectable": report.of_used(quality.detectable),
        "effect": report.of_used(quality.effect),
        **reductions.of_observations(report),
    }


def figures(network: Network, conditions: Conditions) -> dict[str, list[Any]]:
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
