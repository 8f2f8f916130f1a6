"""A job on a map grid: where its points lie on the earth, and the sights between them. docs/grid.md has the model."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from .axes import EAST, HEIGHT, NORTH
from .geoid import separation
from .projection import Projection, projection


def horizon_at(latitude: Floats, longitude: Floats) -> Floats:
    """For each point, true east, true north and up as three rows in ECEF."""
    east = np.column_stack([-np.sin(longitude), np.cos(longitude), 0 * longitude])
    up = np.column_stack([np.cos(latitude) * east[:, 1], -np.cos(latitude) * east[:, 0], np.sin(latitude)])
    return np.stack([east, np.cross(up, east), up], axis=1)


@dataclass(frozen=True, eq=False)
class Sites:
    """Some points on the earth. All is NaN for one that has no position, or lies far outside the system's area."""

    projection: Projection
    latitude: Floats
    longitude: Floats
    height: Floats
    """Above the ellipsoid."""
    separation: Floats
    """The geoid's N."""
    by_angles: Floats
    """For each, the derivatives of grid east and north by longitude and latitude."""

    @cached_property
    def ecef(self) -> Floats:
        return self.projection.to_ecef(self.latitude, self.longitude, self.height)

    @cached_property
    def horizon(self) -> Floats:
        return horizon_at(self.latitude, self.longitude)

    @cached_property
    def stretch(self) -> Floats:
        """For each, the derivatives of grid east and north by metres to true east and north on the ellipsoid."""
        across, along = self.projection.radii(self.latitude)
        stretch: Floats = self.by_angles / np.column_stack([across * np.cos(self.latitude), along])[:, None]
        return stretch

    @cached_property
    def scale_factor(self) -> Floats:
        """Grid over ellipsoid. Where that depends on the direction, it is the root of the scale of areas."""
        (a, b), (c, d) = self.stretch.transpose(1, 2, 0)
        scale: Floats = np.sqrt(abs(a * d - b * c))
        return scale

    @cached_property
    def height_factor(self) -> Floats:
        """Ellipsoid over ground."""
        radius = np.sqrt(np.multiply(*self.projection.radii(self.latitude)))
        factor: Floats = radius / (radius + self.height)
        return factor

    @property
    def combined_factor(self) -> Floats:
        """Grid over ground."""
        return self.scale_factor * self.height_factor

    @cached_property
    def convergence(self) -> Floats:
        """The geodetic azimuth less the grid bearing, along the meridian."""
        angle: Floats = -np.arctan2(self.stretch[:, EAST, NORTH], self.stretch[:, NORTH, NORTH])
        return angle

    @cached_property
    def ecef_by_grid(self) -> Floats:
        """For each, the derivatives of X, Y and Z by east, north and height."""
        (a, b), (c, d) = self.stretch.transpose(1, 2, 0)
        on_ground = np.zeros((len(a), 3, 3))
        on_ground[:, :HEIGHT, :HEIGHT] = (np.array([[d, -c], [-b, a]]) / ((a * d - b * c) * self.height_factor)).T
        on_ground[:, HEIGHT, HEIGHT] = 1
        derivatives: Floats = self.horizon.transpose(0, 2, 1) @ on_ground
        return derivatives

    def chord(self, start: Ints, end: Ints, above_start: Floats, above_end: Floats) -> Floats:
        """X, Y and Z as three rows, between places that lie on the normals of two marks."""
        ecef, up = self.ecef.T, self.horizon[:, HEIGHT].T
        chord: Floats = ecef.take(end, axis=1) - ecef.take(start, axis=1)
        if above_start.any() or above_end.any():
            chord += above_end * up.take(end, axis=1) - above_start * up.take(start, axis=1)
        return chord

    def sight(self, start: Ints, end: Ints, above_start: Floats, above_end: Floats) -> Floats:
        """That chord in the horizon of its start, turned to grid north: east, north and up as three rows."""
        chord = self.chord(start, end, above_start, above_end)
        sight: Floats = np.einsum("nij,jn->in", self._grid_horizon.take(start, axis=0), chord)
        return sight

    def level_length(self, start: Ints, end: Ints) -> Floats:
        """The chord between the normals of two marks, at the mean of their heights."""
        half = (self.height[end] - self.height[start]) / 2
        length: Floats = np.linalg.norm(self.chord(start, end, half, -half), axis=0)
        return length

    @cached_property
    def _grid_horizon(self) -> Floats:
        east, north, up = self.horizon.transpose(1, 0, 2)
        cosine, sine = np.cos(self.convergence)[:, None], np.sin(self.convergence)[:, None]
        return np.stack([cosine * east - sine * north, sine * east + cosine * north, up], axis=1)


@dataclass(frozen=True)
class Grid:
    """The first three fields are the settings of the same names."""

    crs: str
    geoid: float | str | None = None
    project_height: float | None = None
    middle: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """East, north and height in the middle of the job."""
    file_scale: float = 1.0
    """A scale factor that the files state. It holds again when the system is taken away."""
    heights: Floats = field(default_factory=lambda: np.zeros(0), compare=False)
    separations: Floats = field(default_factory=lambda: np.zeros(0), compare=False)
    """Each point's given height, and its own N; NaN where it has none. `Network` keeps both in step with its points."""

    @property
    def projection(self) -> Projection:
        return projection(self.crs)

    @property
    def usual_height(self) -> float:
        """That of a point that has none."""
        return self.middle[HEIGHT] if self.project_height is None else self.project_height

    @cached_property
    def middle_site(self) -> Sites:
        own = self.separations[np.isfinite(self.separations)]
        return self._sites(np.array([self.middle]), np.array([np.median(own) if len(own) else np.nan]))

    def sites(self, xyz: Floats) -> Sites:
        """The job's points at these coordinates. One without a height there has its given one, or else the usual."""
        height = np.where(np.isnan(xyz[:, HEIGHT]), self.heights, xyz[:, HEIGHT])
        height[np.isnan(height)] = self.usual_height
        return self._sites(np.column_stack([xyz[:, :HEIGHT], height]), self.separations)

    def _sites(self, xyz: Floats, own: Floats) -> Sites:
        latitude, longitude, by_angles = self.projection.to_globe(xyz[:, EAST], xyz[:, NORTH])
        outside = ~self.projection.covers(latitude, longitude, margin=True)
        latitude[outside] = longitude[outside] = by_angles[outside] = np.nan
        geoid = np.where(np.isnan(own), separation(self.geoid, latitude, longitude), own)
        return Sites(self.projection, latitude, longitude, xyz[:, HEIGHT] + geoid + 0 * latitude, geoid, by_angles)
