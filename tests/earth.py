"""Jobs on a map grid, simulated on the ellipsoid with PROJ alone: no formula of misclose goes into them."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
from pyproj import CRS, Transformer

RADIUS, GON = 6_371_000, math.pi / 200
_SENSES = {"east": 1, "west": -1, "north": 1j, "south": -1j}
SIGHTS = "kind,from,to,value [m/gon],sigma [mm/cc],instrument_height [m],target_height [m]"
BASELINES = "kind,from,to,dX [m],dY [m],dZ [m],cXX [mm2],cXY [mm2],cXZ [mm2],cYY [mm2],cYZ [mm2],cZZ [mm2]"


class Earth:
    """Points at offsets east and north of a place, in metres, with heights. Without noise, every value is exact."""

    def __init__(self, crs, offsets, place=None, geoid=30.0, refraction=0.13, seed=None):
        self.crs, self.geoid, self.refraction = CRS(crs), geoid, refraction
        self.random = None if seed is None else np.random.default_rng(seed)
        latitude, longitude = place or middle_of(self.crs)
        east, north, self.height = np.transpose(list(offsets.values())).astype(float)
        self.index = {name: number for number, name in enumerate(offsets)}
        self.geod, start = self.crs.get_geod(), np.ones(len(east))
        azimuth = np.degrees(np.arctan2(east, north))
        self.longitude, self.latitude, _ = self.geod.fwd(
            longitude * start, latitude * start, azimuth, np.hypot(east, north)
        )
        self._ellipsoid = f"+a={self.geod.a!r} +b={self.geod.b!r}"
        self._cartesian = Transformer.from_pipeline(f"+proj=cart {self._ellipsoid}").transform
        self.xyz = np.column_stack([*on_grid(self.crs, self.latitude, self.longitude), self.height])
        self.horizon = cache(self._topocentric)

    def _topocentric(self, name):
        at = self.index[name]
        place = f"+lat_0={float(self.latitude[at])!r} +lon_0={float(self.longitude[at])!r}"
        return Transformer.from_pipeline(f"+proj=topocentric {self._ellipsoid} {place}").transform

    def ecef(self, name, above=0.0):
        at = self.index[name]
        return np.array(self._cartesian(self.longitude[at], self.latitude[at], self.height[at] + self.geoid + above))

    def sight(self, station, target, instrument=0.0, prism=0.0):
        local = self.horizon(station)
        return np.subtract(local(*self.ecef(target, prism)), local(*self.ecef(station, instrument)))

    def azimuth(self, station, target):
        return math.atan2(*self.sight(station, target)[:2]) % math.tau

    def noise(self, sigma):
        return 0.0 if self.random is None else self.random.normal(0, sigma)

    def row(self, kind, station, target, instrument=0.0, prism=0.0, zero=0.0):
        """A row under `SIGHTS`."""
        east, north, up = self.sight(station, target, instrument, prism)
        span = self.xyz[self.index[target]] - self.xyz[self.index[station]]
        level = math.hypot(east, north)
        value, sigma = {
            "direction": lambda: ((self.azimuth(station, target) - zero) % math.tau / GON, 3),
            "geodetic_azimuth": lambda: (self.azimuth(station, target) / GON, 3),
            "azimuth": lambda: (math.atan2(*span[:2]) % math.tau / GON, 3),
            "zenith_angle": lambda: ((math.atan2(level, up) - self.refraction * level / (2 * RADIUS)) / GON, 5),
            "slope_distance": lambda: (math.hypot(level, up), 2),
            "distance": lambda: (math.hypot(*self.sight(station, target, span[2] / 2, -span[2] / 2)), 2),
            "height_difference": lambda: (span[2], 1),
        }[kind]()
        angular = "distance" not in kind and kind != "height_difference"
        value += self.noise(sigma * (1e-4 if angular else 1e-3))
        decimals = 10 if self.random is None else 5 if angular else 4
        heights = f"{instrument},{prism}" if instrument or prism else ","
        return f"{kind},{station},{target},{value:.{decimals}f},{sigma},{heights}"

    def setup(self, station, targets, sloped=True):
        zero, rows = self.azimuth(station, targets[0]) - 0.3, []
        for target in targets:
            rows.append(self.row("direction", station, target, zero=zero))
            kinds = ("slope_distance", "zenith_angle") if sloped else ("distance",)
            rows += [self.row(kind, station, target, *((1.55, 1.8) if sloped else ())) for kind in kinds]
        return rows

    def baseline(self, station, target):
        """A row under `BASELINES`, with 4 mm in each of east and north and 8 mm in height."""
        start = self.ecef(station)
        local = self.horizon(station)
        turn = np.array([np.subtract(local(*(start + axis)), local(*start)) for axis in np.eye(3)])
        sigma = np.array([4.0, 4.0, 8.0])
        vector = self.ecef(target) - start + turn @ [self.noise(each / 1000) for each in sigma]
        covariance = (turn * sigma**2 @ turn.T)[np.triu_indices(3)]
        values = (f"{value:.{8 if self.random is None else 4}f}" for value in vector)
        return ",".join(["baseline", station, target, *values, *(f"{value:.2f}" for value in covariance)])

    def points(self, names, fixed="yes", decimals=8):
        rows = [",".join([name, *(f"{x:.{decimals}f}" for x in self.xyz[self.index[name]]), fixed]) for name in names]
        return table("point,east [m],north [m],height [m],fixed", rows)

    def miss(self, result, axes=3):
        """How far the adjusted points lie from the true ones, at most."""
        rows = [result.network.points.index[name] for name in self.index]
        return abs(result.xyz[rows] - self.xyz)[:, :axes].max()


def table(header, rows):
    return "\n".join([header, *rows, "", ""])


def middle_of(crs):
    west, south, east, north = crs.area_of_use.bounds
    return (south + north) / 2, ((west + east + 360 * (east < west)) / 2 + 180) % 360 - 180


def on_grid(crs, latitude, longitude):
    """East and north in metres, from degrees east of Greenwich."""
    meridian = math.degrees(crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor)
    angles = {"north": latitude, "east": longitude - meridian}
    given = [
        np.radians(angles[axis.direction]) / axis.unit_conversion_factor for axis in crs.geodetic_crs.axis_info[:2]
    ]
    values = Transformer.from_crs(crs.geodetic_crs, crs).transform(*given, errcheck=True)
    polar = crs.axis_info[0].direction == crs.axis_info[1].direction
    plan = sum(
        _SENSES[axis.name[:-3].lower() if polar else axis.direction] * axis.unit_conversion_factor * value
        for axis, value in zip(crs.axis_info, values, strict=False)
    )
    return plan.real, plan.imag


SITE = {
    "CORS1": (-6200, -3100, 1512.406),
    "CORS2": (7400, 5200, 1688.152),
    "BM7": (-380, -420, 1571.338),
    "101": (0, 0, 1580.2),
    "102": (520, 260, 1596.7),
    "103": (940, -120, 1611.3),
    "104": (610, -560, 1588.9),
    "105": (1380, 330, 1640.5),
    "106": (190, -690, 1574.6),
}


def example():
    """The text of datasets/grid-control.csv."""
    earth = Earth("EPSG:6342", SITE, (39.62, -104.31), geoid=-18.4, seed=3)
    vectors = [("CORS1", "101"), ("CORS1", "104"), ("CORS2", "105"), ("CORS2", "101"), ("101", "105"), ("104", "105")]
    sights = {"101": "102 106 BM7", "102": "103 101 105", "103": "104 102 105", "104": "106 103", "106": "101 104 BM7"}
    levelled = ["BM7", "101", "102", "103", "104", "106", "BM7"]
    control = [
        f"{name},{earth.latitude[at]:.10f},{earth.longitude[at]:.10f},{earth.height[at]},yes"
        for name, at in earth.index.items()
        if name.startswith("CORS")
    ]
    return "".join(
        [
            "# GNSS, total station and levelling on UTM zone 13, at 1,600 m. Simulated measurements\n",
            table("setting,value", ["crs,EPSG:6342", "geoid,-18.4", "refraction,0.13"]),
            table("point,latitude [deg],longitude [deg],height [m],fixed", control),
            table("point,height [m],fixed", [f"BM7,{SITE['BM7'][2]},yes"]),
            table(BASELINES, [earth.baseline(*ends) for ends in vectors]),
            table(SIGHTS, [row for station, seen in sights.items() for row in earth.setup(station, seen.split())]),
            table(
                "kind,from,to,value [m],sigma [mm]",
                [earth.row("height_difference", *ends).rstrip(",") for ends in pairwise(levelled)],
            ),
        ]
    ).removesuffix("\n")
