"""The map grid, and the reductions to it."""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...display import Display, dms, numbers, plain
from .. import reductions
from ..document import Column, Content, Item, Section, Table, small, whole, words
from ..report import Report, pick

_FACTOR_DECIMALS = 8
"""0.01 ppm, which is 0.1 mm in 10 km."""


def system(report: Report) -> list[Content]:
    """For the section on the datum."""
    grid, display = report.network.frame.grid, report.display
    if grid is None:
        return []
    title = grid.projection.title
    named = title if title == plain(grid.crs) else f"{title} ({plain(grid.crs[:40])})"
    geoid = f"from {plain(grid.geoid)}" if isinstance(grid.geoid, str) else display.length(grid.geoid or 0.0)
    own = ", where a point has none of its own" if np.isfinite(grid.separations).any() else ""
    details = [f"The geoid's separation is {geoid}{own}."]
    if grid.project_height is not None:
        details.append(f"Points without a height lie at {display.length(grid.project_height)}.")
    if report.network.frame.refraction is None and report.network.observations.trait(lambda k: k.refracted).any():
        details.append("Sights are corrected for curvature, but not for refraction: that needs --refraction.")
    return [Item(f"Observations are reduced to the grid of {named}.", details)]


def positions(report: Report) -> Section:
    rows, display = report.network_points, report.display
    if report.sites is None or not len(rows := rows[np.isfinite(report.sites.latitude[rows])]):
        return Section("Geographic positions", [])
    found = reductions.of_points(report, rows)
    columns = [
        words("point", pick(report.ids, rows)),
        Column("latitude", _degrees(found["latitude"], "NS")),
        Column("longitude", _degrees(found["longitude"], "EW")),
        whole("h", found["ellipsoid_height"], "length", display),
        Column("combined", numbers(found["combined_factor"], _FACTOR_DECIMALS)),
        whole("convergence", found["convergence"], "angle", display),
    ]
    legend = (
        "Positions are on the system's own datum, and h is above its ellipsoid. The combined factor is grid over"
        " ground. The convergence is the geodetic azimuth less the grid bearing."
    )
    return Section("Geographic positions", [Table(columns), legend])


def distances(report: Report) -> Section:
    rows, found = reductions.of_distances(report)
    if not (shown := report.network_rows[rows]).any():
        return Section("Reduced distances", [])
    columns = [
        *_names(report, rows[shown]),
        whole("ground", found["ground_distance"][shown], "length", report.display),
        Column("height factor", numbers(found["height_factor"][shown], _FACTOR_DECIMALS)),
        Column("scale factor", numbers(found["scale_factor"][shown], _FACTOR_DECIMALS)),
        whole("grid", found["grid_distance"][shown], "length", report.display),
    ]
    legend = "The measured distances, horizontal on the ground. Times both factors they are on the grid."
    return Section("Reduced distances", [Table(columns), legend])


def baselines(report: Report) -> Section:
    rows, found = reductions.of_baselines(report)
    if not len(rows):
        return Section("Baselines", [])
    columns = [
        *_names(report, rows[:, 0]),
        whole("length", np.linalg.norm(report.network.observations.value[rows], axis=1), "length", report.display),
        *(small(name.replace("residual_", "v "), each, "length", report.display, True) for name, each in found.items()),
    ]
    table = Table(columns, np.any(report.quality.flagged[rows], axis=1))
    return Section("Baselines", [table, "The residuals are in the horizon of each baseline's first point."])


def of_point(report: Report, point: int) -> list[str]:
    """What `positions` says of one point, for the workbench."""
    found, display = reductions.of_points(report, np.array([point])), report.display
    if not found or np.isnan(found["ellipsoid_height"][0]):
        return []
    return [
        " ".join(_degrees(found["latitude"], "NS") + _degrees(found["longitude"], "EW")),
        f"h {display.length(found['ellipsoid_height'][0])}",
        f"factor {found['combined_factor'][0]:.{_FACTOR_DECIMALS}f}",
        f"convergence {display.value(found['convergence'][0], 'angle')}",
    ]


def of_observation(found: dict[str, Floats], row: int, display: Display) -> str:
    """The same for one row of `reductions.of_observations`."""
    own = {name: value for name, column in found.items() if math.isfinite(value := float(column[row]))}
    if "grid_distance" in own:
        ground, grid = (display.value(own[name], "length") for name in ("ground_distance", "grid_distance"))
        return f"ground {ground} × height {own['height_factor']:.8f} × scale {own['scale_factor']:.8f} = grid {grid}"
    local = [f"{name.removeprefix('residual_')} {display.small(value, 'length', True)}" for name, value in own.items()]
    return f"v {', '.join(local)} {display.small_unit('length')}" if local else ""


def _names(report: Report, rows: Ints) -> list[Column]:
    station, target = report.network.observations.ends[rows, :2].T
    number = Column("#", list(map(str, (rows + 1).tolist())))
    return [number, words("from", pick(report.ids, station)), words("to", pick(report.ids, target))]


def _degrees(angles: Floats, hemispheres: str) -> list[str]:
    """To 0.00001″, which is 0.3 mm."""
    return [dms(math.radians(abs(angle)), 5) + hemispheres[angle < 0] for angle in angles.tolist()]
