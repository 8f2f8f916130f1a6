"""Writing the project file: one record a line, so that it diffs well. docs/formats/project.md describes it."""

import math
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from ..arrays import Bools
from ..display import dms, plain
from ..fieldbook.defaults import FRAME_NOTICES, GRID_SETTINGS, SIGMA_NOTICES
from ..model import AXES, Network
from ..model.edits import Edit
from ..model.kinds import KINDS
from ..notices import Notice
from ..unit_names import AngleUnit
from .changes import edit_record, rows_text, settings_record
from .columns import OBSERVATION_COLUMNS, POINT_COLUMNS
from .project import Project
from .records import dump, to_bytes

SIGNATURE = "misclose project"
VERSION = 2
SUFFIX = ".misclose"
_GON = math.pi / 200


def project_bytes(project: Project) -> bytes:
    """The network as it was read, the edits in their order, and the present settings."""
    network, stated = project.as_read, project.stated
    stated = {name: value for name, value in stated.items() if value is not None or name not in GRID_SETTINGS}
    settings = {name: value for name, value in project.all_settings.items() if value is not None}
    # The notices that depend on the settings are made anew when the project is opened.
    notices = [notice for notice in network.notices if notice.code not in (*SIGMA_NOTICES, *FRAME_NOTICES)]
    sections = [
        [f"{SIGNATURE} {VERSION}"],
        [
            f"settings {dump(settings_record(settings))}",
            f"frame {dump({**stated, 'a_priori': network.a_priori})}",
            *(f"source {dump(asdict(source))}" for source in network.sources),
        ],
        [f"point {dump(record)}" for record in _points(network)],
        [f"observation {dump(record)}" for record in _observations(network, stated["angle_unit"])],
        [f"correlation {dump(record)}" for record in _correlations(network)],
        [f"notice {dump(_notice(notice))}" for notice in notices],
        [
            f"# {plain(step.text)}\nedit {dump(edit_record(step.change))}"
            for step in project.steps
            if isinstance(step.change, Edit)
        ],
        ["end"],
    ]
    return to_bytes("\n\n".join("\n".join(lines) for lines in sections if lines) + "\n")


def _notice(notice: Notice) -> dict[str, Any]:
    record = vars(notice) | {"observations": notice.observations and rows_text(notice.observations)}
    return {name: value for name, value in record.items() if value != ()}


def _points(network: Network) -> list[dict[str, Any]]:
    points, records = network.points, []
    for name, xyz, fixed, datum in zip(
        points.ids, points.xyz.tolist(), _axes(points.fixed), _axes(points.datum), strict=True
    ):
        given = {axis: value for axis, value in zip(AXES, xyz, strict=True) if not math.isnan(value)}
        records.append(
            {"id": name, **given, **{key: axes for key, axes in (("fixed", fixed), ("datum", datum)) if axes}}
        )
    return POINT_COLUMNS.written(points, records)


def _axes(marked: Bools) -> list[str]:
    words = [" ".join(axis for bit, axis in enumerate(AXES) if code >> bit & 1) for code in range(8)]
    return [words[code] for code in (marked @ np.array([1, 2, 4])).tolist()]


def _observations(network: Network, unit: AngleUnit) -> list[dict[str, Any]]:
    observations, ids, records = network.observations, network.points.ids, []
    columns = (observations.kind, observations.ends, observations.value, observations.sigma, observations.default_sigma)
    for number, (station, target, back), value, sigma, default in zip(
        *(each.tolist() for each in columns), strict=True
    ):
        kind = KINDS[number]
        record = {"kind": kind.label, "from": ids[station]}
        record |= {end: ids[point] for end, point in (("back", back), ("to", target)) if point >= 0}
        record["value"] = _angle(value, unit) if kind.dimension == "angle" else f"{value!r} m"
        if not default:
            record["sigma"] = _small_angle(sigma, unit) if kind.dimension == "angle" else f"{sigma * 1e3:.15g} mm"
        records.append(record)
    return OBSERVATION_COLUMNS.written(observations, records)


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
