"""Put a network on a map grid: its frame, what rules that out, and what had to be assumed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats
from ..display import plain
from ..errors import InputError, Problem, listing
from ..model import EAST, HEIGHT, NORTH, Frame, Network
from ..model.grid import Grid
from ..model.kinds import KINDS
from ..model.projection import Projection
from ..notices import Notice, warning

GRID_NOTICES = ("outside_area", "distorted_grid", "no_height", "zero_height", "no_geoid", "unused_scale", "no_system")
_HIGHEST, _MOST_SEPARATION = 12_000.0, 1000.0
"""Metres. No ground lies further from the sea's level, and the geoid no further from the ellipsoid of any datum."""
_DISTORTED = 0.01
"""A scale that differs from that of the job's middle by this part shows in the second digit of a sigma."""


def on_grid(network: Network, grid: Grid) -> Network:
    """The network in the frame of this grid. Raises `InputError` for a job that does not lie on it."""
    if problems := list(_impossible(network, grid)):
        raise InputError(*problems)
    points, anchors = network.points, _anchors(network)
    if not anchors.any():
        if network.observations.trait(lambda kind: kind.on_earth).any():
            cause = f"No point has coordinates, so the job cannot be placed on {grid.projection.title}"
            remedy = "Give the position of one point, even a rough one, or leave out --crs"
            raise InputError(Problem(cause, remedy, network.sources[0].path if network.sources else ""))
        return replace(network, frame=Frame(1.0, network.frame.refraction, grid))
    xyz = _given(network)
    _refuse_outside(network, grid.projection, xyz, anchors)
    heights = xyz[np.isfinite(xyz[:, HEIGHT]), HEIGHT]
    plan = xyz[anchors, :HEIGHT]
    height = float(np.median(heights)) if len(heights) else grid.project_height or 0.0
    # In whole metres, so that coordinates which were written and read again give the same frame.
    east, north = ((plan.min(axis=0) + plan.max(axis=0)) / 2).round().tolist()
    grid = replace(grid, middle=(east, north, round(height)), heights=points.xyz[:, HEIGHT], separations=points.geoid)
    refuse_uncovered(network, grid, np.where(anchors[:, None], xyz, np.nan))
    scale = float(grid.middle_site.combined_factor[0])
    if not np.isfinite(scale):
        raise InputError(Problem("The geoid file does not cover the job", "Give one that does", str(grid.geoid)))
    return replace(network, frame=Frame(scale, network.frame.refraction, grid))


def refuse_without_grid(network: Network) -> None:
    observations = network.observations
    if len(rows := np.flatnonzero(observations.trait(lambda kind: kind.needs_grid))):
        kind, source = KINDS[observations.kind[rows[0]]], observations.source[rows[0]]
        what = "Baselines are geocentric" if kind.geocentric is not None else "Geodetic azimuths count from true north"
        file, line = network.sources[source].path if source >= 0 else "", int(observations.line[rows[0]])
        remedy = "Give the job's system with --crs, such as --crs EPSG:32613"
        raise InputError(Problem(f"{what}, and need a coordinate system", remedy, file, line, "crs"))


def refuse_uncovered(network: Network, grid: Grid, xyz: Floats) -> None:
    """Raises `InputError` if the geoid file has no value at a point of `xyz`."""
    if isinstance(grid.geoid, str):
        sites = grid.sites(xyz)
        if (bare := np.isfinite(sites.latitude) & np.isnan(sites.separation)).any():
            cause = f"The geoid file {plain(grid.geoid)} does not cover {_named(network, bare)}"
            raise _error(network, bare, cause, "Give a file that does, or the separation in a column 'geoid'")


def grid_notices(network: Network) -> Iterator[Notice]:
    grid, points, settings = network.frame.grid, network.points, network.settings
    if grid is None:
        if settings.geoid is not None or settings.project_height is not None:
            yield warning("no_system", "The geoid and the project height have no effect without --crs.")
        return
    if grid.file_scale != 1:
        text = f"The file's scale factor {grid.file_scale:.10g} is not applied: the coordinate system gives the scale."
        yield warning("unused_scale", text)
    sites, anchors, title = grid.sites(_given(network)), _anchors(network), grid.projection.title
    if (outside := anchors & ~grid.projection.covers(sites.latitude, sites.longitude)).any():
        text = f"Just outside the area of use of {title}: {_named(network, outside)}. Check that this is the system."
        yield warning("outside_area", text, network.names(outside))
    if len(stretch := sites.stretch[anchors]):
        scales = np.linalg.svd(stretch, compute_uv=False) / grid.middle_site.scale_factor
        if (most := float(abs(scales - 1).max())) > _DISTORTED:
            text = f"The scale of {title} varies by {most:.0%} here, so sigmas and ellipses are only that exact."
            yield warning("distorted_grid", text)
    yield from _assumed_heights(network, grid)
    bare = _reached(network, network.observations.trait(lambda kind: kind.on_earth)) & np.isnan(points.geoid)
    if grid.geoid is None and bare.any() and np.isfinite(points.geoid).any():
        text = f"Other points have a geoid separation, but {_named(network, bare)} got 0, which may put heights metres "
        yield warning("no_geoid", text + "wrong. Fill in the column 'geoid', or give --geoid.", network.names(bare))


def _assumed_heights(network: Network, grid: Grid) -> Iterator[Notice]:
    observations, heights = network.observations, _given(network)[:, HEIGHT]
    scaled = observations.trait(lambda kind: kind.on_ground or kind.geocentric is not None)
    bare = _reached(network, scaled) & np.isnan(heights)
    adjusted = _reached(network, observations.trait(lambda kind: HEIGHT in kind.axes))
    if np.isfinite(heights[adjusted]).any():
        bare &= ~adjusted
    # A list of plane coordinates often has a 0 in place of each height.
    if grid.project_height and (zero := _reached(network, scaled) & ~adjusted & (heights == 0)).any():
        text = f"The height of {_named(network, zero)} is given as 0, which comes before the project height."
        yield warning("zero_height", f"{text} If it only stands for no height, remove it.", network.names(zero))
    if grid.project_height is None and bare.any():
        yield warning(
            "no_height",
            f"No height is given for {_named(network, bare)}, so distances there are reduced from "
            f"{network.display.length(grid.usual_height, 0)}. An error of 6 m in that is 1 ppm. Give --project-height.",
            network.names(bare),
        )


def _impossible(network: Network, grid: Grid) -> Iterator[Problem]:
    if network.settings.scale is not None:
        yield Problem("A coordinate system gives each line its own scale", "Leave out --scale, or --crs")
    if abs(grid.project_height or 0) > _HIGHEST:
        yield Problem(f"The project height {grid.project_height:g} m is impossible", "Check its digits and its unit")
    if not isinstance(grid.geoid, str) and abs(grid.geoid or 0) > _MOST_SEPARATION:
        yield Problem(f"The geoid separation {grid.geoid:g} m is impossible", "Give N = h − H, in metres")
    if (wrong := abs(network.points.geoid) > _MOST_SEPARATION).any():
        cause = f"The geoid separation of {_named(network, wrong)} is impossible"
        yield from _error(network, wrong, cause, "Give N = h − H").problems


def _given(network: Network) -> Floats:
    """Each coordinate as it is fixed, or else as it is observed, or else as it is given."""
    observations, xyz = network.observations, network.points.xyz.copy()
    rows = observations.is_coordinate & observations.used
    xyz[observations.station[rows], observations.trait(lambda kind: kind.axes[0])[rows]] = observations.value[rows]
    return np.where(network.points.fixed, network.points.xyz, xyz)


def _anchors(network: Network) -> Bools:
    """The points that put the job on the grid: its control, or else all that have a position but 0, 0."""
    observations, plan = network.observations, _given(network)[:, :HEIGHT]
    control = network.points.fixed[:, EAST] | network.points.fixed[:, NORTH]
    control[observations.station[observations.trait(lambda kind: kind.ends == 1 and HEIGHT not in kind.axes)]] = True
    placed = np.isfinite(plan.sum(axis=1))
    return np.asarray(control & placed if (control & placed).any() else placed & plan.any(axis=1))


def _refuse_outside(network: Network, projection: Projection, xyz: Floats, anchors: Bools) -> None:
    latitude, longitude, _ = projection.to_globe(xyz[:, EAST], xyz[:, NORTH])
    outside = anchors & ~projection.covers(latitude, longitude, margin=True)
    if not outside.any():
        return
    east, north = xyz[outside, :HEIGHT].T
    slips = {
        "With east and north swapped it would fit: check the order of the columns": (north, east),
        "With the signs of east and north changed it would fit: they grow to the east and north": (-east, -north),
        "It would fit if east were −north and north −east: they grow to the east and north": (-north, -east),
        "It would fit if the coordinates were in feet: give their unit": (0.3048 * east, 0.3048 * north),
    }
    fitting = [text for text, plan in slips.items() if projection.covers(*projection.to_globe(*plan)[:2]).all()]
    first = outside.argmax()
    at = f", at {_degrees(latitude[first], longitude[first])}" if np.isfinite(latitude[first]) else ""
    cause = f"Outside the area of use of {projection.title}{at}: {_named(network, outside)}"
    if projection.area is not None:
        west, south, east_edge, north_edge = projection.area
        cause += f". That area runs from {_degrees(south, west)} to {_degrees(north_edge, east_edge)}"
    raise _error(network, outside, cause, fitting[0] if fitting else "Check the system, the zone and the unit")


def _degrees(latitude: float, longitude: float) -> str:
    north, east = np.degrees([latitude, longitude])
    return f"{abs(north):.1f}°{'NS'[int(north < 0)]} {abs(east):.1f}°{'EW'[int(east < 0)]}"


def _reached(network: Network, rows: Bools) -> Bools:
    return np.isin(np.arange(len(network.points)), network.observations.ends[rows & network.observations.used])


def _named(network: Network, points: Bools) -> str:
    return plain(f"point{'s' * int(points.sum() > 1)} {listing(network.names(points), 6)}")


def _error(network: Network, points: Bools, cause: str, remedy: str) -> InputError:
    """At the line of the first of some points."""
    source, line = network.points.source[points.argmax()], int(network.points.line[points.argmax()])
    return InputError(Problem(cause, remedy, network.sources[source].path if source >= 0 else "", line))
