"""The observations round some points, as arrays."""

from collections.abc import Container, Mapping, Sequence

import numpy as np

from ....arrays import Floats, wrap
from .observations import Places, PlaneObservations


class Neighbourhood:
    """Every length and ray that joins one of the `inner` points to a known one.

    `points` lists the inner points first, then their neighbours. The other arrays count in that list.
    """

    def __init__(
        self,
        observed: PlaneObservations,
        inner: Sequence[int],
        known: Container[int],
        *,
        lengths: bool = True,
        rays: bool = True,
    ) -> None:
        inside = set(inner)
        measured = [
            (point, *length)
            for point in (inner if lengths else ())
            for length in observed.lengths[point]
            if (length[0] > point if length[0] in inside else length[0] in known)
        ]
        sighting = inner if rays else ()
        sighted = [
            (point, *ray) for point in sighting for ray in observed.sights[point] if ray[0] in inside or ray[0] in known
        ]
        own = len(sighted)
        sighted += [
            (ray[0], point, *ray[1:])
            for point in sighting
            for ray in observed.seen[point]
            if ray[0] not in inside and ray[0] in known
        ]
        by_length, by_ray = np.reshape(measured, (-1, 4)).T, np.reshape(sighted, (-1, 5)).T
        ends = np.concatenate([inner, *by_length[:2], *by_ray[:2]]).astype(np.int64)
        names, first, number = np.unique(ends, return_index=True, return_inverse=True)
        order = np.argsort(first)
        self.points: list[int] = names[order].tolist()
        counts = np.cumsum([len(inner), len(measured), len(measured), len(sighted)])
        _, self.first, self.second, self.station, self.target = np.split(np.argsort(order)[number], counts)
        self.length: Floats = by_length[2]
        self.direction: Floats = by_ray[3]
        self.tolerance: Floats = np.concatenate([by_length[3], by_ray[4]])
        names, self.bundle = np.unique(by_ray[2].astype(np.int64), return_inverse=True)
        self.bundles: list[int] = names.tolist()
        self.outer = np.bincount(self.bundle[:own], minlength=len(names)) == 0
        """The bundles of stations outside, whose orientation rests on sights that are not listed here."""

    def __len__(self) -> int:
        return len(self.tolerance)

    def at(self, places: Mapping[int, complex]) -> Places:
        return np.array([places[point] for point in self.points], complex)

    def orientations_in(self, orientations: Mapping[int, float]) -> Floats:
        return np.array([orientations.get(bundle, np.nan) for bundle in self.bundles], float)

    def oriented(self, places: Places, orientations: Floats) -> Floats:
        """The orientations, with each NaN replaced by the mean that the places give. Leading axes are alternatives."""
        asked = np.exp(1j * (np.angle(places[..., self.target] - places[..., self.station]) - self.direction))
        sums = np.zeros((*places.shape[:-1], len(orientations)), complex)
        np.add.at(sums.T, self.bundle, asked.T)
        return np.where(np.isnan(orientations), np.angle(sums), orientations)

    def misfits(self, places: Places, orientations: Floats) -> Floats:
        """Computed minus measured, in tolerances: the lengths, then the rays."""
        lengths = abs(places[..., self.second] - places[..., self.first]) - self.length
        bearings = np.angle(places[..., self.target] - places[..., self.station])
        misfits = np.concatenate([lengths, wrap(bearings - orientations[..., self.bundle] - self.direction)], axis=-1)
        return misfits / self.tolerance
