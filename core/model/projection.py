"""A projected coordinate system, through pyproj. No datum is ever changed.

East and north are in metres, whatever the order, sense and unit of the system's own axes. Latitude and longitude are in
radians, north of the equator and east of Greenwich. pyproj takes 0.1 s to import, so that waits until it is needed.
"""

from __future__ import annotations

import warnings
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import TURN, Bools, Floats, wrap
from ..display import plain
from ..errors import InputError, Problem

if TYPE_CHECKING:
    from pyproj import CRS

_SENSES = {"east": (1, 0), "west": (-1, 0), "north": (0, 1), "south": (0, -1)}
_STEP = 1e-5
"""Radians, about 60 m. Central differences over it are good to 1e-10, in both rounding and truncation."""
_MARGIN = np.radians([0.5, 3.0])
"""Zones are used beyond their edges, as UTM 32 is for all of Germany: by half their width, within these limits."""
_EXAMPLE = "Give a projected system, such as EPSG:32613"


class Projection:
    def __init__(self, given: str) -> None:
        from pyproj import Transformer
        from pyproj.exceptions import ProjError

        self.crs = crs = _projected(given)
        globe, ellipsoid, meridian = crs.geodetic_crs, crs.ellipsoid, crs.prime_meridian
        assert globe and ellipsoid and meridian
        self.title = plain(crs.name if crs.name != "unknown" else given)
        self.semi_major = ellipsoid.semi_major_metre
        self.eccentricity_squared = 1 - (ellipsoid.semi_minor_metre / self.semi_major) ** 2
        self._meridian = meridian.longitude * float(meridian.unit_conversion_factor)
        self._plane, self._globe = _axes(crs), _axes(globe)
        try:
            self._transformer = Transformer.from_crs(globe, crs)
            usable = self._transformer.has_inverse
        except ProjError:
            usable = False
        if not usable:
            raise InputError(Problem(f"PROJ cannot compute in the projection of {self.title}", "Choose another system"))
        area = crs.area_of_use
        self.area: Floats | None = np.radians(area.bounds) if area else None
        """Its area of use: west, south, east and north."""

    def to_grid(self, latitude: Floats, longitude: Floats) -> Floats:
        """East and north as two rows; NaN where the projection has no value."""
        grid: Floats = self._plane @ transformed(self._transformer, self.own_angles(latitude, longitude))
        return grid

    def own_angles(self, latitude: Floats, longitude: Floats) -> Floats:
        """Two rows, in the order, the unit and from the meridian of the system's geographic one."""
        own: Floats = np.linalg.inv(self._globe) @ np.array([wrap(longitude - self._meridian), latitude])
        return own

    def to_globe(self, east: Floats, north: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude and longitude, and for each point the derivatives of east and north by longitude and latitude."""
        grid = np.array([east, north])
        own = transformed(self._transformer, np.linalg.inv(self._plane) @ grid, direction="INVERSE")
        longitude, latitude = self._globe @ own
        longitude += self._meridian
        ahead = self.to_grid(latitude, longitude + _STEP), self.to_grid(latitude + _STEP, longitude)
        behind = self.to_grid(latitude, longitude - _STEP), self.to_grid(latitude - _STEP, longitude)
        (a, c), (b, d) = derivatives = (np.array(ahead) - behind) / (2 * _STEP)
        # Some of PROJ's inverses are series that miss by millimetres. One step of Newton's method mends that.
        miss_east, miss_north = grid - self.to_grid(latitude, longitude)
        determinant = np.where(a * d != b * c, a * d - b * c, np.nan)
        latitude = latitude + (a * miss_north - c * miss_east) / determinant
        longitude = longitude + (d * miss_east - b * miss_north) / determinant
        return latitude, wrap(longitude), derivatives.transpose(2, 1, 0)

    def covers(self, latitude: Floats, longitude: Floats, margin: bool = False) -> Bools:
        """Whether points lie in the area of use, or with `margin` near enough to it to be meant."""
        if self.area is None:
            return np.asarray(np.isfinite(longitude) & (abs(latitude) <= TURN / 4))
        west, south, east, north = self.area
        width = east - west + TURN * (east < west)
        across, along = (np.clip(width / 2, *_MARGIN), _MARGIN[0]) if margin else (0.0, 0.0)
        between = (longitude - west + across) % TURN <= width + 2 * across
        return np.asarray(between & (latitude >= south - along) & (latitude <= north + along))

    def radii(self, latitude: Floats) -> tuple[Floats, Floats]:
        """The ellipsoid's radii of curvature across the meridian and along it."""
        squared = 1 - self.eccentricity_squared * np.sin(latitude) ** 2
        across = self.semi_major / np.sqrt(squared)
        return across, across * (1 - self.eccentricity_squared) / squared

    def to_ecef(self, latitude: Floats, longitude: Floats, height: Floats) -> Floats:
        """X, Y and Z, one row a point, from the height above the ellipsoid."""
        across, _ = self.radii(latitude)
        from_axis = (across + height) * np.cos(latitude)
        z = (across * (1 - self.eccentricity_squared) + height) * np.sin(latitude)
        return np.column_stack([from_axis * np.cos(longitude), from_axis * np.sin(longitude), z])

    def from_ecef(self, ecef: Floats) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and the height above the ellipsoid."""
        from pyproj import Transformer

        pipeline = f"+proj=cart +inv +a={self.semi_major!r} +es={self.eccentricity_squared!r}"
        longitude, latitude, height = transformed(Transformer.from_pipeline(pipeline), ecef.T, radians=True)
        return latitude, longitude, height


def transformed(transformer: Any, values: Floats, **options: Any) -> Floats:
    """Rows of coordinates through one of pyproj's transformers; NaN where it gives no value."""
    # pyproj takes an array of one value for a number, which numpy warns of.
    found = np.array(transformer.transform(*(values.tolist() if values.shape[1] == 1 else values), **options))
    return np.where(np.isfinite(found).all(axis=0), found, np.nan)


@lru_cache(maxsize=16)
def projection(given: str) -> Projection:
    """The system of a code such as `EPSG:32613`, or of whatever else pyproj takes. Raises `InputError`."""
    return Projection(given)


@cache
def projected_systems() -> list[tuple[str, str, str]]:
    """The code, the name and the area of use of each of EPSG's projected systems that is not deprecated."""
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    found = sorted(query_crs_info("EPSG", PJType.PROJECTED_CRS), key=lambda each: int(each.code))
    # A system that has several areas is listed for each.
    areas = {(f"EPSG:{each.code}", each.name): each.area_of_use.name if each.area_of_use else "" for each in found}
    return [(*system, area or "") for system, area in areas.items()]


def _projected(given: str) -> CRS:
    """The horizontal part of a system, without any shift to another datum that is bound to it."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        with warnings.catch_warnings(action="ignore"):
            crs = CRS(f"EPSG:{given}" if given.isdigit() else given)
    except (CRSError, ValueError):
        cause = f"The coordinate system '{plain(given[:60])}' is unknown"
        raise InputError(Problem(cause, f"{_EXAMPLE}. The workbench finds one by its name")) from None
    while crs.is_compound or crs.is_bound:
        crs = crs.sub_crs_list[0] if crs.is_compound else CRS(crs.source_crs)
    if not crs.is_projected:
        sort = "geographic" if crs.is_geographic else "geocentric" if crs.is_geocentric else "not projected"
        remedy = f"{_EXAMPLE}, on the same datum. Control may still be in latitude and longitude, or in ECEF"
        raise InputError(Problem(f"The coordinate system {plain(given[:60])} ({plain(crs.name)}) is {sort}", remedy))
    return crs.to_2d()


def _axes(crs: CRS) -> Floats:
    """The matrix that turns a system's own coordinates into east and north, in metres or radians."""
    axes = crs.axis_info[:2]
    senses = [_SENSES.get(axis.direction, (0, 0)) for axis in axes]
    if not np.linalg.det(senses):
        # Both axes of a polar grid point north, or south, along some meridian. Their names tell them apart.
        north_first = axes[0].name.lower().startswith("north")
        senses = [_SENSES["east"], _SENSES["north"]][:: -1 if north_first else 1]
    matrix: Floats = np.transpose(senses) * [axis.unit_conversion_factor for axis in axes]
    return matrix
