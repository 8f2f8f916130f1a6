"""Writing the project file: one record a line, so that it diffs well. docs/formats/project.md describes it."""

import math
from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from ..arrays import Bools
from ..display import dms, plain
from ..model import AXES, Network
from ..model.edits import Edit
from ..model.kinds import KINDS
from ..settings import AngleUnit
from .changes import edit_record
from .project import Project
from .records import dump, to_bytes

SIGNATURE = "misclose project"
VERSION = 1
SUFFIX = ".misclose"
_GON = math.pi / 200


def project_bytes(project: Project) -> bytes:
    """The network as it was read, the edits in their order, and the present settings."""
    network = project.original
    sections = [
        [f"{SIGNATURE} {VERSION}"],
        [
            f"settings {dump(project.settings)}",
            f"frame {dump({**asdict(network.frame), 'a_priori': network.a_priori})}",
            *(f"source {dump(asdict(source))}" for source in network.sources),
            *(f"warning {dump(warning)}" for warning in network.warnings),
        ],
        [f"point {dump(record)}" for record in _points(network)],
        [f"observation {dump(record)}" for record in _observations(network)],
        [f"correlation {dump(record)}" for record in _correlations(network)],
        [
            f"# {plain(step.text)}\nedit {dump(edit_record(step.change))}"
            for step in project.steps
            if isinstance(step.change, Edit)
        ],
        ["end"],
    ]
    return to_bytes("\n\n".join("\n".join(lines) for lines in sections if lines) + "\n")


def _points(network: Network) -> Iterator[dict[str, Any]]:
    points = network.points
    columns = (points.xyz.tolist(), _axes(points.fixed), _axes(points.datum), points.source.tolist())
    for name, xyz, fixed, datum, source, line in zip(points.ids, *columns, points.line.tolist(), strict=True):
        record: dict[str, Any] = {axis: value for axis, value in zip(AXES, xyz, strict=True) if not math.isnan(value)}
        rest = {"fixed": fixed, "datum": datum, "source": source + 1, "line": line}
        yield {"id": name, **record, **{key: value for key, value in rest.items() if value}}


def _axes(marked: Bools) -> list[str]:
    words = [" ".join(axis for bit, axis in enumerate(AXES) if code >> bit & 1) for code in range(8)]
    return [words[code] for code in (marked @ np.array([1, 2, 4])).tolist()]


def _observations(network: Network) -> Iterator[dict[str, Any]]:
    """A field that has its usual value is left out."""
    observations, ids, unit = network.observations, (*network.points.ids, None), network.angle_unit
    labels = [kind.label for kind in KINDS]
    names = [field.name for field in fields(observations)]
    columns = [getattr(observations, name).tolist() for name in names]
    for angular, *values in zip(observations.angular.tolist(), *columns, strict=True):
        row = dict(zip(names, values, strict=True))
        record = {
            "kind": labels[row["kind"]],
            "from": ids[row["station"]],
            "back": ids[row["back"]],
            "to": ids[row["target"]],
            "value": _angle(row["value"], unit) if angular else f"{row['value']!r} m",
            "sigma": _small_angle(row["sigma"], unit) if angular else f"{row['sigma'] * 1e3:.15g} mm",
            "set": row["set"] + 1 or None,
            "fixed": row["fixed"] or None,
            "used": None if row["used"] else False,
            "anticlockwise": row["sense"] < 0 or None,
            "instrument_height": row["instrument_height"] or None,
            "target_height": row["target_height"] or None,
            "length": None if math.isnan(row["length"]) else row["length"],
            "source": row["source"] + 1 or None,
            "line": row["line"] or None,
        }
        yield {name: value for name, value in record.items() if value is not None}


def _angle(angle: float, unit: AngleUnit) -> str:
    """Fifteen digits give back what was booked, without the noise of the way through radians."""
    if unit == "dms":
        return dms(angle, 8).rstrip('"').rstrip("0").rstrip(".").replace("°", " ").replace("'", " ")
    return f"{angle / _GON:.15g} gon" if unit == "gon" else f"{math.degrees(angle):.15g} deg"


def _small_angle(angle: float, unit: AngleUnit) -> str:
    return f"{angle / _GON * 1e4:.15g} cc" if unit == "gon" else f"{math.degrees(angle) * 3600:.15g} arcsec"


def _correlations(network: Network) -> Iterator[tuple[int, int, float]]:
    if network.correlation is not None:
        pairs = network.correlation.tocoo()
        upper = np.flatnonzero(pairs.row < pairs.col)
        upper = upper[np.lexsort((pairs.col[upper], pairs.row[upper]))]
        columns = (pairs.row[upper] + 1, pairs.col[upper] + 1, pairs.data[upper])
        yield from zip(*(column.tolist() for column in columns), strict=True)
