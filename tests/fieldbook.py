"""Simulated Leica GSI. `python -m tests.fieldbook > datasets/rounds.gsi` writes the example."""

import math
import sys

import numpy as np

GON = math.pi / 200
SITE = {
    "CP1": (1000.0, 2000.0, 100.0),
    "CP2": (1212.405, 2041.118, 103.274),
    "CP3": (1088.731, 2196.552, 97.816),
    "S1": (1061.204, 2052.337, 101.122),
    "S2": (1153.868, 2019.441, 102.590),
    "S3": (1171.516, 2121.905, 100.347),
    "S4": (1094.079, 2138.260, 98.903),
    "S5": (1018.642, 2117.783, 99.458),
    "MH7": (1139.350, 2077.120, 100.980),
    "POLE": (1042.910, 2161.470, 98.530),
}
SIGHTS = {
    "S1": ["CP1", "S5", "S4", "S3", "S2"],
    "S2": ["CP1", "S1", "S4", "S3", "CP2"],
    "S3": ["CP2", "S2", "S1", "S4", "CP3"],
    "S4": ["CP3", "S3", "S2", "S1", "S5"],
    "S5": ["CP1", "CP3", "S4", "S1"],
}
DETAILS = {"S2": "MH7", "S5": "POLE"}


def word(index, data, flags="....", width=16):
    """Text is padded with zeros, and a number is rounded to its last digit."""
    sign = "-" if not isinstance(data, str) and round(data) < 0 else "+"
    return f"{index}{flags}{sign}{data if isinstance(data, str) else abs(round(data)):0>{width}}"


def line(*words):
    return ("*" if len(words[0]) > 15 else "") + " ".join(words) + " \n"


def lengths(first, *metres, width=16):
    return [word(first + at, value * 1e4, "..06", width) for at, value in enumerate(metres)]


def station(name, height):
    return line(word(41, "21"), word(42, name), word(43, height * 1000))


def pointing(name, direction, zenith=100.0, slope=50.0, height=0.0, *more, face=1, width=16):
    """Angles in gon, as face I would read them."""
    if face < 0:
        direction, zenith = direction + 200, 400 - zenith
    angles = [word(index, gon % 400 * 1e5, ".322", width) for index, gon in ((21, direction), (22, zenith))]
    distances = lengths(31, slope, width=width) + lengths(87, height, width=width)
    return line(word(11, name, width=width), *angles, *distances, *more)


def polar(at, to, lift=0.0):
    """Azimuth and zenith angle in gon, and slope distance; `lift` is target height minus instrument height."""
    east, north, rise = np.subtract(to, at) + np.array([0, 0, lift])
    level = math.hypot(east, north)
    return np.array([math.atan2(east, north) / GON % 400, math.atan2(level, rise) / GON, math.hypot(level, rise)])


def example(seed=4):
    """Each sight has an error of its own, as centring and the air give it, and each pointing a smaller one."""
    rng = np.random.default_rng(seed)
    lines = [
        "# Simulated Leica GSI-16: five stations, three rounds in both faces, and two unchecked detail points\n",
        *(line(word(11, name), *lengths(81, *SITE[name])) for name in SITE if name.startswith("CP")),
    ]
    for name, targets in SIGHTS.items():
        height, zero = round(rng.uniform(1.45, 1.7), 3), np.array([rng.uniform(0, 400), 0, 0])
        lines.append(station(name, height))
        seen = [*targets, *([DETAILS[name]] if name in DETAILS else [])]
        true = {to: polar(SITE[name], SITE[to], 1.5 - height) - zero + rng.normal(0, [1e-3, 1e-3, 3e-3]) for to in seen}
        order = [*((to, 1) for to in targets), *((to, -1) for to in reversed(targets))] * 3
        for to, face in order + [(to, 1) for to in seen[len(targets) :]]:
            reading = true[to] + face * np.array([0.0021, -0.0014, 0]) + rng.normal(0, [4e-4, 4e-4, 4e-4])
            lines.append(pointing(to, *reading, 1.5, face=face))
    return "".join(lines)


if __name__ == "__main__":
    sys.stdout.write(example())
