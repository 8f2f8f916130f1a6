"""Lines to a point that has no position. Such a line keeps an unknown of its own, so its observations still count.

A ray to a mark keeps its bearing, which ties together the angles turned from it. A line of trigonometric levelling
keeps its horizontal length, and so still gives a height difference.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Bools, Ints, distinct, lookup
from .kinds import AZIMUTH, VECTOR_EAST, ZENITH_ANGLE
from .network import Observations


@dataclass(frozen=True, eq=False)
class OpenLines:
    rays: Ints
    """The station and the mark of each ray, one a row."""
    ray_of: Ints
    """For each observation, the ray to its target and that to its backsight; −1 for an ordinary sight."""
    lines: Ints
    """The two ends of each line that keeps its length, one a row."""
    line_of: Ints
    """For each observation, its line; −1 for an ordinary sight."""

    @classmethod
    def of(cls, observations: Observations, used: Bools, unplaced: Bools) -> "OpenLines | None":
        """The lines to `unplaced` points whose used observations tell something; None if there are none."""
        if not unplaced.any():
            return None
        found = cls(*_rays(observations, used, unplaced), *_lines(observations, used, unplaced))
        return found if found.rows.any() else None

    @property
    def rows(self) -> Bools:
        """The observations along these lines."""
        return np.asarray((self.line_of >= 0) | (self.ray_of >= 0).any(axis=1))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, OpenLines)
            and np.array_equal(self.ray_of, other.ray_of)
            and np.array_equal(self.line_of, other.line_of)
        )


def sloped_lines(observations: Observations, used: Bools, points: int) -> tuple[Ints, Ints]:
    """The lines that have both a zenith angle and a distance; and for each of those observations its line, else −1."""
    station, target, zenith = observations.station, observations.target, observations.of(ZENITH_ANGLE)
    keys = np.minimum(station, target) * points + np.maximum(station, target)
    both = np.intersect1d(keys[used & zenith], keys[used & observations.is_distance])
    return np.column_stack(np.divmod(both, points)), np.where(zenith | observations.is_distance, lookup(both, keys), -1)


def is_plumb(observations: Observations) -> Bools:
    """The zenith angles that cannot be told from the vertical."""
    return np.asarray(observations.of(ZENITH_ANGLE) & (abs(np.sin(observations.value)) <= observations.sigma))


def replaced_zeniths(observations: Observations) -> Bools:
    """The plumb zenith angles that a vector of no length stands for. At the vertical they have no derivatives."""
    upright: Bools = observations.used & observations.of(VECTOR_EAST) & (observations.value == 0)
    if not upright.any():
        return upright
    line = np.sort(observations.ends[:, :2], axis=1) @ [observations.ends.max() + 1, 1]
    return np.asarray(is_plumb(observations) & np.isin(line, line[upright]))


def _lines(observations: Observations, used: Bools, unplaced: Bools) -> tuple[Ints, Ints]:
    return sloped_lines(
        observations, used & (unplaced[observations.station] | unplaced[observations.target]), len(unplaced)
    )


def _rays(observations: Observations, used: Bools, unplaced: Bools) -> tuple[Ints, Ints]:
    """Each horizontal angle joins two references at its station: rays, the zero of a set, or north.

    A ray to an unplaced point is kept where it ties two others together. Rays that only repeat a tie between two sets
    are not: a far target that is sighted in every round stays a point that is not determined.
    """
    count, turned = len(unplaced), observations.is_horizontal_angle
    # An azimuth from a mark is one to the mark, but for a half turn.
    reverse = observations.of(AZIMUTH) & unplaced[observations.station]
    station = np.where(reverse, observations.target, observations.station)
    sighted = np.column_stack([np.where(reverse, observations.station, observations.target), observations.back])
    keys = station[:, None] * count + sighted
    is_open = (turned & ~unplaced[station])[:, None] & (sighted >= 0) & unplaced[sighted]

    rows = np.flatnonzero(used & turned & np.isin(station, station[is_open.any(axis=1)]))
    zero = np.where(observations.set >= 0, count + observations.set, station)[rows]
    names = np.where(sighted[rows] >= 0, keys[rows], count**2 + zero[:, None])
    names, edges = np.unique(names, return_inverse=True)
    edges, open_ray = edges.reshape(-1, 2), np.isin(names, keys[is_open])
    is_set = names >= count**2 + count

    def components(edges: Ints) -> Ints:
        links = sparse.coo_array((np.ones(len(edges)), edges.T), shape=(len(names),) * 2)
        labels: Ints = csgraph.connected_components(links, directed=False)[1]
        return labels

    # Sets that share an ordinary ray count as one reference.
    reference = np.where(is_set, len(names) + components(edges[~open_ray[edges].any(axis=1)]), np.arange(len(names)))
    kept = open_ray
    while kept.any():
        edges = edges[(kept | ~open_ray)[edges].all(axis=1)]
        one, other = np.concatenate([edges, edges[:, ::-1]]).T
        ties = np.bincount(distinct(one * 2 * len(names) + reference[other]) // (2 * len(names)), minlength=len(names))
        part = components(edges)
        oriented = np.isin(part, part[~open_ray & ~is_set])
        useful = (ties > 1) & oriented
        if useful[kept].all():
            break
        kept = kept & useful
    return np.column_stack(np.divmod(names[kept], count)), np.where(is_open, lookup(names[kept], keys), -1)
