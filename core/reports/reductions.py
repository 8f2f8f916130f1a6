"""What a map grid did to the points and the observations of a result, as columns. All are empty without a grid."""

import numpy as np

from ..arrays import Floats, Ints
from ..model import HEIGHT
from ..model.baselines import whole_baselines
from ..model.grid import Sites
from .report import Report


def of_points(report: Report, rows: Ints) -> dict[str, Floats]:
    """Latitude and longitude are in degrees. A point that has no height has the one that it was reduced with."""
    if (sites := report.sites) is None:
        return {}
    columns = {
        "latitude": np.degrees(sites.latitude),
        "longitude": np.degrees(sites.longitude),
        "ellipsoid_height": sites.height,
        "geoid_separation": np.where(np.isnan(sites.height), np.nan, sites.separation),
        "scale_factor": sites.scale_factor,
        "height_factor": sites.height_factor,
        "combined_factor": sites.combined_factor,
        "convergence": sites.convergence,
    }
    return {name: column[rows] for name, column in columns.items()}


def of_distances(report: Report) -> tuple[Ints, dict[str, Floats]]:
    """The rows of the measured distances. On the ground, times the height factor and the scale factor, is on the grid.

    A slope distance is made horizontal with the adjusted heights.
    """
    observations, result = report.network.observations, report.result
    if (sites := report.sites) is None:
        return np.zeros(0, np.int64), {}
    rows = np.flatnonzero(observations.is_distance & np.isfinite(result.discrepancy))
    station, target = observations.ends[rows, :2].T
    level = sites.level_length(station, target)
    on_ellipsoid = np.linalg.norm(sites.chord(station, target, -sites.height[station], -sites.height[target]), axis=0)
    on_grid = np.hypot(*(result.xyz[target] - result.xyz[station])[:, :HEIGHT].T)
    measured = observations.value[rows]
    with np.errstate(invalid="ignore", divide="ignore"):
        ground = np.sqrt(level**2 + measured**2 - (measured + result.discrepancy[rows]) ** 2)
        height_factor, scale_factor = on_ellipsoid / level, on_grid / on_ellipsoid
    kept = np.isfinite(ground * height_factor * scale_factor)
    factors = {"height_factor": height_factor, "scale_factor": scale_factor}
    columns = {"ground_distance": ground, **factors, "grid_distance": ground * height_factor * scale_factor}
    return rows[kept], {name: column[kept] for name, column in columns.items()}


def of_baselines(report: Report) -> tuple[Ints, dict[str, Floats]]:
    """The three rows of each baseline, and its residual in the horizon of its station."""
    if (sites := report.sites) is None:
        return np.zeros((0, 3), np.int64), {}
    observations = report.network.observations
    rows = whole_baselines(observations, np.isfinite(report.residual))
    local = _in_horizon(sites, observations.station[rows[:, 0]], report.residual[rows])
    return rows, dict(zip(("residual_east", "residual_north", "residual_up"), local, strict=True))


def of_observations(report: Report) -> dict[str, Floats]:
    """Both of the above with a row for every observation. Each component of a baseline has its whole residual."""
    count, spread = len(report.network.observations), {}
    for rows, columns in (of_distances(report), of_baselines(report)):
        for name, column in columns.items():
            spread[name] = np.full(count, np.nan)
            spread[name][rows.T] = column
    return spread


def _in_horizon(sites: Sites, points: Ints, vectors: Floats) -> Floats:
    local: Floats = np.einsum("nij,nj->in", sites.horizon[points], vectors)
    return local
