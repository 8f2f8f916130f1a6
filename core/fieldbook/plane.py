"""A spatial network reduced to the plane."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, Problem, listing
from ..model import HEIGHT, Network
from ..model.kinds import (
    COORDINATE_HEIGHT,
    DISTANCE,
    HEIGHT_DIFFERENCE,
    KINDS,
    SLOPE_DISTANCE,
    VECTOR_HEIGHT,
    ZENITH_ANGLE,
)
from ..model.slopes import horizontal_from, reduce_slopes
from ..notices import warning

_VERTICAL = {
    ZENITH_ANGLE: "zenith angles",
    HEIGHT_DIFFERENCE: "height differences",
    VECTOR_HEIGHT: "height components of vectors",
    COORDINATE_HEIGHT: "observed heights",
}
_SHORTEST = 1e-3
"""Metres. A plumb sight has no horizontal distance."""


def to_plane(network: Network) -> Network:
    """Slope distances become horizontal, and all that concerns heights is dropped. The warnings say what was done."""
    observations, points = network.observations, network.points
    slopes = np.flatnonzero(observations.of(SLOPE_DISTANCE))
    level, sigma, by_start_heights = _horizontal(network, slopes)
    done = level >= _SHORTEST
    kept = ~observations.of(*_VERTICAL)
    if not kept.any():
        remedy = "Leave out --plane"
        raise InputError(Problem("All observations concern heights, so nothing is left in the plane", remedy))

    notes = []
    counts = np.bincount(observations.kind, minlength=len(KINDS))
    if dropped := [f"{words} ({counts[kind]:,})" for kind, words in _VERTICAL.items() if counts[kind]]:
        notes.append(f"Dropped with the heights: {listing(dropped)}.")
    if done.any():
        notes.insert(0, f"Slope distances reduced to the horizontal: {done.sum():,}.")
    warnings = [" ".join(notes)] if notes else []
    for rows, text in (
        (done & by_start_heights, "were reduced with heights that are not fixed, and are only as good as those"),
        (~done & observations.used[slopes], "are not used: they are plumb, or no zenith angle or height fits them"),
    ):
        if rows.any():
            warnings.append(f"The slope distances of {listing(map(network.place, slopes[rows]), 4)} {text}.")

    reduced = observations.changed(
        slopes[done], kind=DISTANCE, value=level[done], sigma=sigma[done], instrument_height=0, target_height=0
    ).changed(slopes[~done], used=False)
    correlation = None if network.correlation is None else network.correlation[kept][:, kept]
    return replace(
        network,
        points=points.changed(np.s_[:, HEIGHT], xyz=np.nan, fixed=False, datum=False),
        observations=reduced.take(kept),
        correlation=correlation if correlation is not None and correlation.nnz else None,
        notices=(*network.notices, *(warning("plane", text) for text in warnings)),
    )


def _horizontal(network: Network, slopes: Ints) -> tuple[Floats, Floats, Bools]:
    """Each horizontal distance (NaN if there is none), its sigma, and whether it rests on start heights."""
    observations, points = network.observations, network.points
    reduced, own = reduce_slopes(observations, network.frame), observations.take(slopes)
    paired = reduced.partner[slopes] >= 0
    given_rise = points.xyz[own.target, HEIGHT] - points.xyz[own.station, HEIGHT]
    horizontal = np.where(paired, reduced.horizontal[slopes], horizontal_from(own.value, given_rise, own.lift))
    with np.errstate(invalid="ignore", divide="ignore"):
        by_rise = abs(reduced.rise[slopes] + own.lift) * reduced.rise_sigma[slopes] / horizontal
    # The stated sigma stands, unless the sight is so steep that the error of its rise outweighs it.
    sigma = np.fmax(own.sigma, by_rise)
    return horizontal, sigma, ~paired & ~(points.fixed[own.station, HEIGHT] & points.fixed[own.target, HEIGHT])
