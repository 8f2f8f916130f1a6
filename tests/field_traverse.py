"""A simulated STAR*NET job. `python -m tests.field_traverse > datasets/field-traverse.dat` writes the example."""

import math
import sys

import numpy as np

from misclose.core.display import dms
from tests.fieldbook import GON, polar

SITE = {
    "CP1": (5000.0, 8000.0, 120.0),
    "101": (5142.318, 8061.774, 123.415),
    "102": (5268.905, 7958.207, 127.902),
    "103": (5211.460, 7804.533, 124.268),
    "104": (5049.872, 7838.941, 118.733),
}
MARK = (4310.0, 9240.0, 160.0)
CLOSING = "105"
"""The id under which the last set-up shoots CP1."""
SIDE_SHOTS = {
    "CP1": {"201": ("MH", 5018.42, 7985.16, 119.64), "202": ("FENCE", 4981.07, 8022.93, 120.41)},
    "101": {"203": ("TREE OAK", 5160.55, 8088.31, 124.10), "204": ("FENCE", 5109.84, 8079.62, 122.87)},
    "102": {"205": ("BLDG COR", 5241.19, 7949.78, 127.35), "206": ("BLDG COR", 5236.66, 7931.04, 127.02)},
    "103": {"207": ("POLE", 5229.73, 7781.45, 124.59)},
    "104": {"208": ("MH", 5071.28, 7852.69, 119.21), "209": ("IP FOUND", 5022.51, 7819.87, 118.06)},
}
COLLIMATION, INDEX_ERROR = 12 / 3240, -9 / 3240
"""In gon."""
SIGMAS = (1e-3, 1e-3, 3e-3)
"""Of a direction and a zenith angle in gon, and of a distance: about the defaults."""


def sexagesimal(gon):
    return dms(gon % 400 * GON).replace("°", "-").replace("'", "-").rstrip('"')


def reading(true, face):
    """What an instrument with the errors above reads for a true direction, zenith angle and slope distance."""
    direction, zenith, slope = true
    direction, zenith = direction + face * COLLIMATION / math.sin(zenith * GON), zenith + face * INDEX_ERROR
    return (direction, zenith, slope) if face > 0 else (direction + 200, 400 - zenith, slope)


def setup(station, back, fore, rng):
    height, zero = round(rng.uniform(1.45, 1.7), 3), np.array([rng.uniform(0, 400), 0, 0])
    places = SITE | {"MK": MARK, CLOSING: SITE["CP1"]} | {name: shot[1:] for name, shot in SIDE_SHOTS[station].items()}
    sights = [(back, 1, 1.5, ""), (fore, 1, 1.5, "CLOSE ON CP1" if fore == CLOSING else "NAIL")]
    sights += [(fore, -1, 1.5, ""), (back, -1, 1.5, "")]
    sights += [(name, 1, 2.0, shot[0]) for name, shot in SIDE_SHOTS[station].items()]
    yield f"\nDB {station}"
    for name, face, pole, code in sights:
        true = polar(SITE[station], places[name], pole - height) - zero
        direction, zenith, slope = reading(true + rng.normal(0, SIGMAS), face)
        if name == "MK":
            yield f"DN MK  {sexagesimal(direction):>11}"
        else:
            values = f"{sexagesimal(direction):>11} {slope:8.4f} {sexagesimal(zenith):>11} {height:.3f}/{pole:.3f}"
            yield f"DM {name} {values}" + (f" '{code}" if code else "")
    yield "DE"


def example(seed=1):
    rng, route = np.random.default_rng(seed), ["MK", *SITE, CLOSING]
    east, north, height = SITE["CP1"]
    lines = [
        "# Simulated 3D loop traverse in STAR*NET form: both faces, an azimuth mark, coded side shots, a closing shot",
        f"# The closing shot {CLOSING} is CP1. Close the loop with --rename {CLOSING}=CP1",
        ".UNITS Meters DMS\n.ORDER NE AtFromTo\n.3D\n.DELTA OFF\n",
        f"C CP1 {north:.3f} {east:.3f} {height:.3f} ! ! ! 'BRASS DISC",
        f"B CP1-MK {sexagesimal(polar(SITE['CP1'], MARK)[0])} ! 'CHURCH SPIRE",
    ]
    for back, station, fore in zip(route, route[1:], route[2:], strict=False):
        lines += setup(station, back, fore, rng)
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.write(example())
