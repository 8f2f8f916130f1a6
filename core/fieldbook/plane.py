"""A spatial network reduced to the plane.

A slope distance s with its zenith angle z gives d = s sin(z − c), where c = (1 − k) s sin z / 2R is curvature and
refraction, if they are corrected for. With a height difference h from instrument to target, d = √(s² − h²).
"""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, Problem, listing
from ..model import HEIGHT, Kind, Network
from ..model.frame import EARTH_RADIUS
from ..model.kinds import (
    COORDINATE_HEIGHT,
    DISTANCE,
    HEIGHT_DIFFERENCE,
    KINDS,
    SLOPE_DISTANCE,
    VECTOR_HEIGHT,
    ZENITH_ANGLE,
)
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
    slope, station, target = observations.value[slopes], observations.station[slopes], observations.target[slopes]
    lifts = observations.target_height - observations.instrument_height
    # Each source of the rise from instrument to target, from the worst to the best, replaces those before it.
    rise = points.xyz[target, HEIGHT] - points.xyz[station, HEIGHT] + lifts[slopes]
    rise_sigma = np.zeros(len(slopes))
    by_start_heights = ~(points.fixed[station, HEIGHT] & points.fixed[target, HEIGHT])
    refraction = network.frame.refraction
    bend = 0.0 if refraction is None else (1 - refraction) / (2 * EARTH_RADIUS)
    for kinds, sign in (
        ((HEIGHT_DIFFERENCE, VECTOR_HEIGHT), -1),
        ((HEIGHT_DIFFERENCE, VECTOR_HEIGHT), 1),
        ((ZENITH_ANGLE,), -1),
        ((ZENITH_ANGLE,), 1),
    ):
        partner = _partners(network, slopes, kinds, sign)
        found, rows = partner >= 0, partner[partner >= 0]
        value, length = observations.value[rows], slope[found]
        if ZENITH_ANGLE in kinds:
            # The zenith angle may run between other heights over the marks, so its line lies `gap` lower.
            zenith = value - bend * length * np.sin(value)
            gap = sign * lifts[slopes[found]] - lifts[rows]
            with np.errstate(invalid="ignore"):
                along = np.sqrt(length**2 - (gap * np.sin(zenith)) ** 2) - gap * np.cos(zenith)
            rise[found] = sign * (along * np.cos(zenith) + gap)
            rise_sigma[found] = length * np.sin(zenith) * observations.sigma[rows]
        else:
            rise[found], rise_sigma[found] = sign * value + lifts[slopes[found]], observations.sigma[rows]
        by_start_heights[found] = False
    with np.errstate(invalid="ignore", divide="ignore"):
        level = np.sqrt((slope - rise) * (slope + rise))
        # The stated sigma stands, unless the sight is so steep that the error of its rise outweighs it.
        return level, np.maximum(observations.sigma[slopes], abs(rise) * rise_sigma / level), by_start_heights


def _partners(network: Network, slopes: Ints, kinds: tuple[Kind, ...], sign: int) -> Ints:
    """For each slope distance the nearest row of the kinds between its points, backwards if `sign` is −1; or −1.

    An observation that is not used serves only a slope distance that is not used either.
    """
    observations, count = network.observations, len(network.observations)
    start, end = (observations.station, observations.target)[::sign]
    partner = np.full(len(slopes), -1)
    for usable, served in ((~observations.used, ~observations.used[slopes]), (observations.used, True)):
        rows = np.flatnonzero(observations.of(*kinds) & usable)
        if not len(rows):
            continue
        lines = (observations.station[slopes] * len(network.points) + observations.target[slopes]) * count
        keys = np.sort((start[rows] * len(network.points) + end[rows]) * count + rows)
        after = np.searchsorted(keys, lines + slopes)
        # Of two that are equally near, the later is taken: field books put the distance first.
        near = keys[np.clip([after, after - 1], 0, len(keys) - 1)] - lines
        between = (near >= 0) & (near < count)
        other_line = observations.line[np.where(between, near, 0)] != observations.line[slopes]
        best = np.argmin(np.where(between, abs(near - slopes) + count * other_line, 3 * count), axis=0)
        columns = np.arange(len(slopes))
        partner = np.where(between[best, columns] & served, near[best, columns], partner)
    return partner
