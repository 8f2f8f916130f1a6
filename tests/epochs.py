"""Simulated epochs with known movements, as the text of native tables."""

import numpy as np

from misclose.core.analysis.epochs.congruence import suppose
from misclose.core.analysis.epochs.differences import Differences
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from tests.reading import Files

GON = np.pi / 200
PLANE, SPACE = ("direction", "distance"), ("direction", "zenith_angle", "slope_distance")
_TRUE_VALUE = {
    "direction": lambda sight: np.arctan2(sight[0], sight[1]),
    "zenith_angle": lambda sight: np.arctan2(np.hypot(*sight[:2]), sight[2]),
    "distance": lambda sight: np.hypot(*sight[:2]),
    "slope_distance": np.linalg.norm,
    "height_difference": lambda sight: sight[2],
}


def survey(rng, true, sights, kinds=PLANE, given=None, fixed=(), sigmas=(1.0, 3.0), refraction=None):
    """One epoch. `true` and `given` have each point's east, north and height. `sigmas` are in mm and cc."""
    axes = [2] if kinds == ("height_difference",) else [0, 1] if set(kinds) <= set(PLANE) else [0, 1, 2]
    rows = [",".join(["point", *(f"{('east', 'north', 'height')[axis]} [m]" for axis in axes), "fixed"])]
    for name, place in (true if given is None else given).items():
        rows.append(",".join([name, *(f"{place[axis]:.4f}" for axis in axes), "yes" if name in fixed else "no"]))
    rows += ["", "setting,value", f"refraction,{refraction}"] * (refraction is not None)
    rows += ["", "kind,from,to,value [m/gon],sigma [mm/cc]"]
    zero = {name: rng.uniform(0, 400) for name in true}
    for station, target in sights:
        for kind in kinds:
            value = _TRUE_VALUE[kind](sight := np.subtract(true[target], true[station]))
            if kind == "zenith_angle" and refraction is not None:
                value += (1 - refraction) * np.hypot(*sight[:2]) / (2 * 6_371_000)
            if kind in ("direction", "zenith_angle"):
                value = value / GON + rng.normal(0, 1e-4 * sigmas[1]) - zero[station] * (kind == "direction")
                rows.append(f"{kind},{station},{target},{value % 400:.5f},{sigmas[1]:g}")
            else:
                rows.append(f"{kind},{station},{target},{value + rng.normal(0, 1e-3 * sigmas[0]):.5f},{sigmas[0]:g}")
    return "\n".join(rows) + "\n"


def site(rng, count):
    """Points about 150 m apart, and sights from each to its five nearest."""
    side = int(np.ceil(np.sqrt(count)))
    places = 150 * (np.column_stack(np.divmod(np.arange(count), side)) + rng.uniform(-0.3, 0.3, (count, 2)))
    xyz = np.column_stack([1000 + places, rng.uniform(100, 130, count)]).round(2)
    names = [f"P{number}" for number in range(1, count + 1)]
    nearest = np.linalg.norm(places[:, None] - places, axis=2).argsort(axis=1)[:, 1:6]
    return dict(zip(names, xyz, strict=True)), [(names[i], names[j]) for i in range(count) for j in nearest[i]]


def shifted(true, shifts):
    return {name: place + np.asarray(shifts.get(name, 0.0)) for name, place in true.items()}


def trial(folder, seed, count, share, sizes, block=False):
    """The networks of two free epochs in the plane, and the points that moved between them.

    Each moves by `sizes` times the sigma of its shift against the stable points. A block slides one way.
    """
    rng, files = np.random.default_rng(seed), Files(folder)
    true, sights = site(rng, count)
    names, places = np.array(list(true)), np.array(list(true.values()))[:, :2]
    order = np.linalg.norm(places - rng.choice(places), axis=1).argsort() if block else rng.permutation(count)
    moved = np.isin(np.arange(count), order[: round(share * count)])
    first = files.read(survey(rng, true, sights))
    result = adjust(first, Options("coordinates"))
    differences = Differences(result, result)
    weights = np.linalg.inv(suppose(differences, moved).covariance / differences.variance.value)
    bearings = np.broadcast_to(rng.uniform(0, 2 * np.pi, 1 if block else count), count)
    along = np.column_stack([np.sin(bearings), np.cos(bearings)])
    lengths = rng.uniform(*sizes, count) / np.sqrt(np.einsum("pi,pij,pj->p", along, weights, along))
    shifts = dict(zip(names[moved], np.pad(along * lengths[:, None], [(0, 0), (0, 1)])[moved], strict=True))
    return first, files.read(survey(rng, shifted(true, shifts), sights, given=true)), set(shifts)


def prisms(seed, count, share, kinds=SPACE, fixed=False):
    """Two epochs of prisms on a slope, each seen from three pillars, and the prisms that slid by 15 to 25 mm."""
    rng = np.random.default_rng(seed)
    pillars = {"A": np.array([0, 0, 130.0]), "B": np.array([200, -60, 125.0]), "C": np.array([400, 0, 135.0])}
    places = rng.uniform((0, 120, 80), (400, 260, 140), (count, 3))
    true = pillars | {f"M{number}": place for number, place in enumerate(places, 1)}
    sights = [(station, target) for station in pillars for target in true if target != station]
    sliding = places[:, 0].argsort()[: round(share * count)]
    shifts = {f"M{row + 1}": rng.uniform(0.015, 0.025) * np.array([0, -0.9, -0.44]) for row in sliding}
    held = pillars if fixed else ()
    return *(survey(rng, each, sights, kinds, true, held) for each in (true, shifted(true, shifts))), set(shifts)


DAM_PILLARS = {
    "R1": (870, 2000, 462),
    "R2": (1135, 1995, 465),
    "R3": (905, 1905, 441),
    "R4": (1090, 1895, 438),
    "R5": (950, 1830, 420),
    "R6": (1060, 1815, 424),
}
_DAM_EPOCHS = {
    1: ("with the reservoir low. Try `misclose compare dam-1 dam-2 dam-3`, or D in the workbench", 0.0, 0.0),
    2: ("with the reservoir half full: the arch has bent downstream", 0.007, 0.0),
    3: ("with the reservoir full: the arch has bent further, and the pillar R4 has slid", 0.013, 1.0),
}


def dam(epoch):
    """The example's text, and the true shifts. C1 to C9 are on the crest of the arch, and F1 to F3 on its face."""
    about, bend, slide = _DAM_EPOCHS[epoch]
    prisms = {f"C{number + 5}": (0.2 * number, 455.0, 1.0) for number in range(-4, 5)}
    prisms |= {f"F{number + 2}": (0.3 * number, 425.0, 0.6) for number in range(-1, 2)}
    true = {name: np.array(place, float) for name, place in DAM_PILLARS.items()}
    shifts = {"R4": slide * np.array([-0.005, -0.002, -0.003])} if slide else {}
    for name, (bearing, height, share) in prisms.items():
        outward = np.array([np.sin(bearing), np.cos(bearing), 0])
        true[name] = (np.array([1000, 1920, height]) + (110 + 30 * share) * outward).round(2)
        if bend and abs(bearing) < 0.7:
            shifts[name] = -bend * share * np.cos(1.6 * bearing) * outward
    sights = [(at, to) for at in DAM_PILLARS for to in true if to != at and (to in DAM_PILLARS or at > "R2")]
    rng = np.random.default_rng([15, epoch])
    table = survey(rng, shifted(true, shifts), sights, SPACE, true, sigmas=(0.6, 2.5), refraction=0.13)
    return f"# Arch dam, epoch {epoch} of 3, {about}. Simulated measurements\n{table}", shifts
