"""Start coordinates on a map grid. They are computed in the local frame that fits the job."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..arrays import Floats
from ..model import HEIGHT, Network
from ..model.baselines import whole_baselines
from ..model.equations import reduction
from ..model.grid import Grid
from ..model.kinds import AZIMUTH, VECTORS
from .start import Start

_MOST_PASSES = 4
"""The first pass misses by the earth's curvature across the job, and each further one by far less."""
_NEAR = 100.0
"""Metres. A baseline that is reduced so far from its place is off by a few parts in 100,000."""


def start_on_grid(network: Network, start_of: Callable[[Network], Start]) -> Start:
    """`start_of` computes start coordinates in a local frame."""
    grid, xyz = network.frame.grid, network.points.xyz
    assert grid
    rows = network.observations.trait(lambda kind: kind.needs_grid)
    ends = network.observations.ends[rows, :2]
    for _ in range(_MOST_PASSES):
        before = _on_earth(grid, xyz) if len(ends) else xyz
        start = start_of(_in_local_frame(network, grid, before))
        xyz = start.xyz
        if not len(ends) or abs(_on_earth(grid, xyz) - before)[ends].max() < _NEAR:
            break
    observed = network.observations.trait(lambda kind: kind.ends == 1 and HEIGHT in kind.axes).any()
    known = observed or np.isfinite(network.points.xyz[:, HEIGHT] + xyz[:, HEIGHT]).any()
    if known or np.isnan(xyz[:, HEIGHT]).all():
        return start
    # Heights of our own go into the scale of the distances, so they lie about the project height.
    return replace(start, xyz=xyz + np.array([0, 0, grid.usual_height - np.nanmean(xyz[:, HEIGHT])]))


def _on_earth(grid: Grid, xyz: Floats) -> Floats:
    """The coordinates, with each point that they do not place on the grid in the middle of the job."""
    sites = grid.sites(xyz)
    placed = np.column_stack([xyz[:, :HEIGHT], sites.height - sites.separation])
    return np.where(np.isnan(sites.height)[:, None], grid.middle, placed)


def _in_local_frame(network: Network, grid: Grid, xyz: Floats) -> Network:
    """Baselines become vectors, and geodetic azimuths grid bearings, by their reduction at `xyz`."""
    observations, frame = network.observations, network.frame
    if (turned := observations.trait(lambda kind: kind.needs_grid)).any():
        baselines = whole_baselines(observations, np.ones(len(observations), bool))
        azimuths = observations.trait(lambda kind: kind.true_north)
        value = observations.value.copy()
        value[baselines] += reduction(observations, xyz, frame)[baselines]
        value[azimuths] -= (observations.sense * frame.convergence(grid.sites(xyz))[observations.station])[azimuths]
        kind = np.where(azimuths, AZIMUTH, observations.kind)
        kind[baselines] = VECTORS
        # A component whose partners were deleted gives no vector.
        lone = turned & (kind == observations.kind)
        observations = replace(observations, kind=kind, value=value, used=observations.used & ~lone)
    return replace(network, observations=observations, frame=frame.local)
