"""A spatial network reduced to the plane."""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, Problem, listing
from ..model import HEIGHT, Network
from ..model.kinds import BASELINES, DISTANCE, KINDS, SLOPE_DISTANCE
from ..model.slopes import horizontal_from, reduce_slopes
from ..notices import Notice, note, warning
from .on_grid import GRID_NOTICES, grid_notices

_MOST_PLACES = 4
"""How many lines of the file a notice names."""
_SHORTEST = 1e-3
"""Metres. A plumb sight has no horizontal distance."""


def to_plane(network: Network) -> Network:
    """Slope distances become horizontal, and all that concerns heights is dropped. Notices say what was done."""
    observations, points = network.observations, network.points
    kept = ~observations.trait(lambda kind: kind.gives_height)
    if not kept.any():
        remedy = "Leave out --plane"
        raise InputError(Problem("All observations concern heights, so nothing is left in the plane", remedy))
    if len(baselines := np.flatnonzero(observations.of(*BASELINES))):
        cause = f"{network.place(baselines[0])}: a baseline cannot be reduced to the plane without heights"
        raise InputError(Problem(cause, "Leave out --plane"))
    slopes = np.flatnonzero(observations.of(SLOPE_DISTANCE))
    horizontal, sigma, by_start_heights = _horizontal(network, slopes)
    done = horizontal >= _SHORTEST
    reduced = observations.changed(
        slopes[done], kind=DISTANCE, value=horizontal[done], sigma=sigma[done], instrument_height=0, target_height=0
    ).changed(slopes[~done], used=False)

    notices = [*network.notices, *_what_was_done(observations.kind[~kept], slopes[done])]
    rough = "were reduced with heights that are not fixed, and are only as good as those"
    unreduced = "are not used: they are plumb, or no zenith angle or height fits them"
    for code, rows, text in (
        ("plane_rough_heights", slopes[done & by_start_heights], rough),
        ("plane_unreduced", slopes[~done & observations.used[slopes]], unreduced),
    ):
        if len(rows):
            places = listing(map(network.place, rows), _MOST_PLACES)
            notices.append(warning(code, f"The slope distances of {places} {text}.", rows=rows))
    correlation = None if network.correlation is None else network.correlation[kept][:, kept]
    # On a map grid the heights stay, for reducing the distances to the ellipsoid.
    heights = _carried_heights(network) if network.frame.grid else np.nan
    plane = replace(
        network,
        points=points.changed(np.s_[:, HEIGHT], xyz=heights, fixed=False, datum=False),
        observations=reduced.take(kept),
        correlation=correlation if correlation is not None and correlation.nnz else None,
        notices=_renumbered(notices, kept),
    )
    others = (notice for notice in plane.notices if notice.code not in GRID_NOTICES)
    return replace(plane, notices=(*others, *grid_notices(plane))) if network.frame.grid else plane


def _carried_heights(network: Network) -> Floats:
    """The given heights, and those that the fewest measured rises lead to from them. NaN for the other points."""
    observations, heights = network.observations, network.points.xyz[:, HEIGHT].copy()
    rise = reduce_slopes(observations, network.frame).rise
    rows = observations.used & np.isfinite(rise)
    ends = observations.ends[rows, :2]
    (start, end), rise = np.concatenate([ends, ends[:, ::-1]]).T, np.concatenate([rise[rows], -rise[rows]])
    while (onward := np.isfinite(heights[start]) & np.isnan(heights[end])).any():
        heights[end[onward]] = heights[start[onward]] + rise[onward]
    return heights


def _what_was_done(dropped_kinds: Ints, reduced: Ints) -> list[Notice]:
    sentences = [f"Slope distances reduced to the horizontal: {len(reduced):,}."] if len(reduced) else []
    counts = zip(*np.unique(dropped_kinds, return_counts=True), strict=True)
    if dropped := [f"{KINDS[kind].words}s ({count:,})" for kind, count in counts]:
        sentences.append(f"Dropped with the heights: {listing(dropped)}.")
    return [note("plane", " ".join(sentences), rows=reduced)] if sentences else []


def _renumbered(notices: list[Notice], kept: Bools) -> tuple[Notice, ...]:
    """The notices with the rows that are kept, by their new numbers.

    One whose rows are all dropped stays: a slope distance may have been reduced with them.
    """
    number = (np.cumsum(kept) - 1).tolist()
    return tuple(
        replace(notice, observations=tuple(number[row] for row in notice.observations if kept[row]))
        for notice in notices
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
