"""What a result shows of its map grid: distances that do not fit its scale, points that lie off it, and marks."""

from collections.abc import Iterator

import numpy as np

from ..errors import listing
from ..fieldbook.flat import missing_scale
from ..fieldbook.on_grid import refuse_uncovered
from ..model import Network, Observations
from ..model.equations import MARK_DISTANCE, reduction
from ..model.kinds import AZIMUTH, DIRECTION
from ..notices import Notice, warning
from .result import Result

_GRID = 1e5
"""Metres. Coordinates beyond this are those of a map grid."""
_SIGNIFICANT = 10.83
"""χ² with one degree of freedom, at 0.1%."""
_USUAL = (10e-6, 2000e-6)
"""How far from 1 the factor of a grid and a height above the sea can be."""
_UNCHECKED = 50e-6
"""If the control gives the scale with a larger sigma than this, the factor of a usual grid would not show."""
_NOTABLE_TURN = 1e-6
"""Radians for each kilometre to a mark. Less moves a point by under 1 ppm for each, below any distance meter."""


def is_on_grid(network: Network) -> bool:
    """Whether the network has distances, and control in a map grid that they could disagree with."""
    control = network.points.xyz[network.points.fixed[:, :2].all(axis=1), :2]
    distances = network.observations.is_distance & network.observations.used
    return len(control) > 1 and bool(abs(control).max() > _GRID and distances.any())


def scale_warnings(result: Result) -> Iterator[Notice]:
    """Raises `InputError` where a new point lies beyond the geoid file."""
    if grid := result.network.frame.grid:
        refuse_uncovered(result.network, grid, result.xyz)
        placed = np.isfinite(result.xyz[:, :2]).all(axis=1)
        if names := result.network.names(placed & np.isnan(grid.sites(result.xyz).latitude)):
            text = f"Not on the grid of {grid.projection.title}, so reduced only with the job's mean scale"
            yield warning("off_grid", f"{text}: {listing(names)}.", names)
        yield from _unreduced_marks(result)
    yield from _misfitting_scale(result)


def _unreduced_marks(result: Result) -> Iterator[Notice]:
    """A grid bearing is that of the chord. The sight leaves it by an angle that grows with the mark's distance."""
    network, equations = result.network, result.fit.unknowns.equations
    observations, lines = network.observations, equations.open_lines
    if not lines:
        return
    ray = lines.ray_of[:, 0]
    rows = np.flatnonzero(result.used & (ray >= 0) & observations.of(AZIMUTH))
    station, mark = lines.rays[ray[rows]].T
    sights = Observations(
        np.full(len(rows), DIRECTION), station, np.full(len(rows), -1), mark, *np.ones((2, len(rows)))
    )
    turn = abs(reduction(sights, equations.with_marks(result.parameters), network.frame)) * 1000 / MARK_DISTANCE
    if (notable := turn > _NOTABLE_TURN).any():
        names, size = (
            network.names(np.unique(mark[notable])),
            network.display.small_with_unit(turn[notable].max(), "angle"),
        )
        text = f"The sights to {listing(names)} lack their arc-to-chord correction, up to {size} for each kilometre"
        yield warning("mark_distance", f"{text}. Give a mark's coordinates as fixed, or its geodetic azimuth.", names)


def _misfitting_scale(result: Result) -> Iterator[Notice]:
    """Test one more unknown s, common to all distances l, and speak if it explains most of the excess in vᵀPv.

    With u = (P − P A Qxx Aᵀ P) l, the estimate is s = uᵀv / uᵀl, and vᵀPv falls by s·uᵀv.
    """
    network, fit = result.network, result.fit
    observations = network.observations
    if not ((abs(result.xyz[:, :2]) > _GRID).any() and observations.is_distance.any()):
        return
    lengths = np.where(observations.is_distance & result.used, observations.value, 0)
    weighted = fit.weight @ lengths
    unexplained = weighted - fit.weight @ (fit.design @ fit.cofactor_times(fit.design.T @ weighted))
    weight, pull = unexplained @ lengths, unexplained @ np.where(result.used, result.residual, 0)
    if weight < 1 / _UNCHECKED**2:
        if not any(notice.code == "no_scale" for notice in network.notices):
            sign = "The coordinates look like those of a map grid, and the control cannot show a wrong scale"
            yield from missing_scale(network, sign)
        return
    error, gain = pull / weight, pull**2 / weight
    if gain > max(_SIGNIFICANT, (result.weighted_squares - result.redundancy) / 2) and (
        _USUAL[0] < abs(error) < _USUAL[1]
    ):
        advice = (
            "on this grid. Check the system, the heights and the geoid, and that they are not reduced already."
            if network.frame.grid
            else "which looks like grid coordinates. Give the system with --crs, or the grid's factor with --scale; "
            f"{network.frame.scale * (1 + error):.6f} would fit."
        )
        yield warning(
            "grid_scale",
            f"The distances are {1e6 * abs(error):,.0f} ppm {'shorter' if error > 0 else 'longer'} than the control "
            f"asks, {advice}",
        )
