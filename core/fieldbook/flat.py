"""Warnings where a result in a flat frame would mislead."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints
from ..model import HEIGHT, Network
from ..model.frame import EARTH_RADIUS
from ..model.kinds import SLOPE_DISTANCE, ZENITH_ANGLE
from ..model.slopes import reduce_slopes
from ..notices import Notice, warning

FLAT_NOTICES = ("no_curvature", "no_scale")
_WIDE = 10_000
"""Metres across the control. Over such a stretch the scale of a map grid changes by tens of ppm."""
_REMEDY = "Give --refraction 0.13 to correct for curvature and refraction."


def flat_notices(network: Network) -> Iterator[Notice]:
    if network.frame.grid:
        return
    observations = network.observations
    if network.frame.refraction is None and (observations.of(ZENITH_ANGLE) & observations.used).any():
        text = _curvature_in_plane(network) if network.settings.plane else _curvature_in_heights(network)
        if text:
            yield warning("no_curvature", f"{text}, and is not corrected. {_REMEDY}")
    control = network.points.xyz[network.points.fixed[:, :HEIGHT].all(axis=1), :HEIGHT]
    if len(control) and (across := float(np.hypot(*np.ptp(control, axis=0)))) > _WIDE:
        yield from missing_scale(network, f"The control spans {across / 1000:,.0f} km")


def missing_scale(network: Network, sign: str) -> Iterator[Notice]:
    """A warning if the network has distances and no scale, though `sign` says that it lies on a map grid."""
    observations, frame = network.observations, network.frame
    unscaled = network.settings.scale is None and frame.scale == 1 and not frame.grid
    if unscaled and (observations.is_distance & observations.used).any():
        advice = "Give the coordinate system with --crs, or a factor with --scale: 1 if they are reduced already."
        yield warning("no_scale", f"{sign}. The distances are not reduced to the grid. {advice}")


def _curvature_in_plane(network: Network) -> str:
    """Curvature turns a sight by d / 2R, which changes the horizontal distance by that part of the rise."""
    observations = network.observations
    reduced = reduce_slopes(observations, network.frame)
    slopes = observations.of(SLOPE_DISTANCE) & observations.used & observations.angular[reduced.partner]
    error = np.nan_to_num(abs(reduced.horizontal * reduced.rise) / (2 * EARTH_RADIUS)) * slopes
    if not (error > observations.sigma).any():
        return ""
    size = network.display.small_with_unit(error.max(), "length")
    return f"The earth's curvature changes the horizontal distance of a steep sight by {size}, more than its sigma"


def _curvature_in_heights(network: Network) -> str:
    observations, display, xyz = network.observations, network.display, network.points.xyz
    zenith = np.flatnonzero(observations.of(ZENITH_ANGLE) & observations.used)
    station, target = observations.station, observations.target
    line = np.unique(np.minimum(station, target) * len(xyz) + np.maximum(station, target), return_inverse=True)[1]
    # A sight is as long as a distance measured along its line, or else as the given coordinates make it.
    length = np.zeros(len(line))
    length[line[zenith]] = np.nan_to_num(np.hypot(*(xyz[station[zenith], :2] - xyz[target[zenith], :2]).T))
    length[line[observations.is_distance]] = observations.value[observations.is_distance]
    sight = length[line[zenith]]
    drop, sigma = sight**2 / (2 * EARTH_RADIUS), sight * observations.sigma[zenith]
    if (matters := drop > sigma).any():
        size, longest = display.small_with_unit(drop[matters].max(), "length"), sight[matters].max()
        on = f"on a sight of {longest * display.factor('length'):,.0f} {display.length_unit}"
        return f"The earth's curvature is {size} {on}, more than the sigma of its zenith angle"
    total, variance = _along_lines(station[zenith], target[zenith], drop, sigma, len(xyz))
    if not (matters := total**2 > variance).any():
        return ""
    worst = (abs(total) * matters).argmax()
    size = display.small_with_unit(abs(total[worst]), "length")
    return f"The earth's curvature adds up to {size} along the sights to {network.points.ids[worst]}, over their sigma"


def _along_lines(station: Ints, target: Ints, drop: Floats, sigma: Floats, points: int) -> tuple[Floats, Floats]:
    """For each point, the error of its height and the variance, summed along the shortest route from the first station.

    Reciprocal sights cancel, and so do a backsight and a foresight of one length.
    """
    from scipy import sparse
    from scipy.sparse import csgraph

    def both_ways(forward: Floats, backward: Floats) -> sparse.csr_array:
        ends = np.concatenate([station, target]), np.concatenate([target, station])
        return sparse.csr_array((np.concatenate([forward, backward]), ends), shape=(points, points))

    sights = both_ways(*np.ones((2, len(drop))))
    part = csgraph.connected_components(sights, directed=False)[1][station]
    roots = station[np.unique(part, return_index=True)[1]]
    before = csgraph.dijkstra(sights, indices=roots, unweighted=True, min_only=True, return_predecessors=True)[1]
    reached = np.flatnonzero(before >= 0)
    step, sums = (before[reached], reached), np.zeros((2, points))
    sums[0, reached] = both_ways(drop, -drop)[step] / sights[step]
    sums[1, reached] = both_ways(sigma**2, sigma**2)[step] / sights[step] ** 2
    # Each round doubles the stretch that a point has summed.
    while len(reached := np.flatnonzero(before >= 0)):
        sums[:, reached] += sums[:, before[reached]]
        before[reached] = before[before[reached]]
    return sums[0], sums[1]
