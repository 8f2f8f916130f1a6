"""The elements, attributes and units of Gama's input, as its manual gives them."""

import math

from ...model import EAST, NORTH
from ...model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH_ANGLE

MM = 1e-3
GON = math.pi / 200
CC = 1e-4 * GON
ARCSECOND = math.pi / 648_000

FIXED = "misclose-fixed:"
"""Gama fixes no observation. `extern`, which it only passes on, marks one with this and its sigma when freed."""

COMPASS = {"n": (NORTH, 1.0), "s": (NORTH, -1.0), "e": (EAST, 1.0), "w": (EAST, -1.0)}
AXES = ("ne", "sw", "es", "wn", "en", "nw", "se", "ws")
MARKS = ("xy", "XY", "z", "Z", "xyz", "XYZ", "xyZ", "XYz")

KIND_OF_TAG = {
    "direction": DIRECTION,
    "distance": DISTANCE,
    "angle": ANGLE,
    "s-distance": SLOPE_DISTANCE,
    "z-angle": ZENITH_ANGLE,
    "azimuth": AZIMUTH,
    "dh": HEIGHT_DIFFERENCE,
}
DEFAULT_SIGMAS = {
    "direction-stdev": DIRECTION,
    "angle-stdev": ANGLE,
    "zenith-angle-stdev": ZENITH_ANGLE,
    "azimuth-stdev": AZIMUTH,
}

CHILDREN = {
    "": ("gama-local",),
    "gama-local": ("network",),
    "network": ("description", "parameters", "points-observations"),
    "points-observations": ("point", "obs", "height-differences", "coordinates", "vectors"),
    "obs": ("direction", "distance", "angle", "s-distance", "z-angle", "azimuth", "cov-mat"),
    "height-differences": ("dh", "cov-mat"),
    "coordinates": ("point", "cov-mat"),
    "vectors": ("vec", "cov-mat"),
}

_SIGHT = "from to val stdev from_dh to_dh extern"
# These steer only gama-local's own solver and printout.
_PRINTOUT = "conf-pr tol-abs algorithm language encoding cov-band update-constrained-coordinates"
ATTRIBUTES = {
    tag: frozenset(names.split())
    for tag, names in {
        "gama-local": "version",
        "network": "axes-xy angles epoch",
        "description": "",
        "parameters": f"sigma-apr sigma-act angular angles latitude ellipsoid {_PRINTOUT}",
        "points-observations": " ".join(["distance-stdev", *DEFAULT_SIGMAS]),
        "point": "id x y z fix adj",
        "obs": "from from_dh orientation",
        "height-differences": "",
        "coordinates": "extern",
        "vectors": "",
        "cov-mat": "dim band",
        "direction": _SIGHT,
        "distance": _SIGHT,
        "s-distance": _SIGHT,
        "z-angle": _SIGHT,
        "azimuth": _SIGHT,
        "angle": "from bs fs val stdev from_dh bs_dh fs_dh extern",
        "dh": "from to val stdev dist extern",
        "vec": "from to dx dy dz from_dh to_dh extern",
    }.items()
}
