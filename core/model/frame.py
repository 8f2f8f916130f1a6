"""The frame: how what is measured on the ground relates to the plane model, in which the kinds are defined.

A local frame has one scale and one coefficient of refraction. On a map grid the values of observations are computed on
the ellipsoid. Their derivatives stay those of the local frame that fits the job, so that a free network can still be
shifted and turned, and the plane figures still hold. That is the same as reducing each observation to the grid.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import TURN, Bools, Floats, Ints
from .axes import EAST, HEIGHT, NORTH
from .grid import Grid, Sites
from .kinds import DISTANCE, Kind
from .kinds.kind import Measured, reciprocal

EARTH_RADIUS = 6_371_000.0


@dataclass(frozen=True)
class Frame:
    """`Frame()` is the plane model itself."""

    scale: float = 1.0
    """Grid distance over measured horizontal distance. On a map grid it is that in the middle of the job."""
    refraction: float | None = None
    """The coefficient k. With None, only a map grid corrects zenith angles, and only for curvature."""
    grid: Grid | None = None

    @property
    def bend(self) -> float:
        """What curvature and refraction add to a zenith angle, in radians per metre of sight: (1 − k) / 2R."""
        flat = self.refraction is None and self.grid is None
        return 0.0 if flat else (1 - (self.refraction or 0.0)) / (2 * EARTH_RADIUS)

    @property
    def local(self) -> "Frame":
        """The local frame that is nearest to this one. It holds at any coordinates, and for any points."""
        return Frame(self.scale, self.refraction or 0.0) if self.grid else self

    def scale_between(self, xyz: Floats, first: Ints, second: Ints) -> Floats:
        """Grid over ground, of the lines between some of the network's points."""
        if not self.grid:
            return np.full(len(first), self.scale)
        on_grid = np.hypot(*(xyz[second] - xyz[first])[:, :HEIGHT].T)
        scale: Floats = on_grid * reciprocal(self.grid.sites(xyz).level_length(first, second))
        return np.where(scale > 0, scale, self.scale)

    def measure(self, kind: Kind, sights: list[Floats]) -> Measured:
        """Like `kind.measure`, but as an instrument on the ground would read it in the local frame."""
        if not kind.on_ground:
            return kind.measure(*sights)
        to_ground = np.array([1 / self.scale, 1 / self.scale, 1.0])
        sights = [sight * to_ground[:, None] for sight in sights]
        value, derivatives = kind.measure(*sights)
        if kind.refracted and self.bend:
            level, by_axis = DISTANCE.measure(sights[0])
            value = value + self.bend * level
            for axis in (EAST, NORTH):
                derivatives[kind.axes.index(axis)] += self.bend * by_axis[axis]
        axes = kind.axes * len(sights)
        return value, [derivative * to_ground[axis] for axis, derivative in zip(axes, derivatives, strict=True)]

    def measure_on_earth(
        self, kind: Kind, sights: list[Floats], is_open: Bools, sites: Sites, ends: Ints, heights: Floats
    ) -> Floats:
        """The values on a map grid, of a kind that is `on_earth`.

        `ends` and `heights` have a row for the station and each other end, and `is_open` one for each sight. The plane
        `sights` serve along open lines, and for points that have no site.
        """
        value: Floats
        station, target = ends[:2]
        if kind.geocentric is not None:
            value = sites.chord(station, target, *heights)[kind.geocentric]
            local = np.einsum("ni,in->n", self.ecef_by_grid(sites, station, target)[:, kind.geocentric], sights[0])
            return np.asarray(np.where(np.isnan(value + local), local, value))
        plane = is_open | np.isnan([sight[list(kind.axes)].sum(axis=0) for sight in sights])
        if kind.is_distance and HEIGHT not in kind.axes:
            value = sites.level_length(station, target)
        else:
            ground = [sites.sight(station, end, *heights) for end in ends[1 : kind.ends]]
            if kind.is_horizontal_angle:
                plane |= np.isnan([sight[EAST] for sight in ground])
                value, _ = kind.measure(*np.where(plane[:, None], sights, ground))
                return (value + self.convergence(sites)[station]) % TURN if kind.true_north else value
            value, _ = kind.measure(*ground)
            if kind.refracted and self.refraction:
                value = value - self.refraction * np.hypot(*ground[0][:HEIGHT]) / (2 * EARTH_RADIUS)
        if (lacking := plane.any(axis=0) | np.isnan(value)).any():
            value[lacking] = self.measure(kind, [sight[:, lacking] for sight in sights])[0]
        return value

    def convergence(self, sites: Sites) -> Floats:
        """At each point; for one that has no site, that in the middle of the job."""
        assert self.grid
        return np.where(np.isnan(sites.convergence), self.grid.middle_site.convergence, sites.convergence)

    def ecef_by_grid(self, sites: Sites, station: Ints, target: Ints) -> Floats:
        """For each line, the derivatives of ΔX, ΔY and ΔZ by its east, north and height: the mean of its ends'."""
        assert self.grid
        own = np.where(np.isnan(sites.height)[:, None, None], self.grid.middle_site.ecef_by_grid, sites.ecef_by_grid)
        mean: Floats = (own[station] + own[target]) / 2
        return mean
