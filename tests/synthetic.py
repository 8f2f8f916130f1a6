"""Seeded simulated networks of any size, built straight from arrays.

| Shape | What is measured |
| --- | --- |
| sides, sights, mixed | a triangulation: its distances, its directions both ways, or both |
| ring, blocks | traverses: one closed loop, or loops round city blocks |
| lake | distances round a hole, with three long diagonals |
| tangle | crossing lines, each measured one way or another |
| stations | free stations that see only wall marks along a tunnel |
| fan | two stations that both see all other points |
| levelling | height differences round loops; no plane coordinates |
| spatial | directions, slope distances and zenith angles, with instrument and target heights |
| vectors | GNSS vectors, each with correlated components |

The values are computed here and not by `misclose.core.model.kinds`, so that they can test it.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, cKDTree

from misclose.core.model import Network, Observations, Points
from misclose.core.model.kinds import (
    AZIMUTH,
    DIRECTION,
    DISTANCE,
    HEIGHT_DIFFERENCE,
    SLOPE_DISTANCE,
    VECTORS,
    ZENITH_ANGLE,
)

PLANE_SHAPES = ("sides", "sights", "mixed", "ring", "blocks", "lake", "tangle", "stations", "fan")
SHAPES = (*PLANE_SHAPES, "levelling", "spatial", "vectors")

GON = np.pi / 200
SIGMA_DISTANCE, SIGMA_DIRECTION, SIGMA_ZENITH = 0.003, 3e-4 * GON, 5e-4 * GON
SIGMA_KILOMETRE = 0.001
SIGMA_VECTOR = np.array([0.004, 0.005, 0.009])
VECTOR_CORRELATION = np.array([[1.0, 0.3, -0.2], [0.3, 1.0, 0.4], [-0.2, 0.4, 1.0]])
ORIGIN = np.array([5_200_000.0, 600_000.0])  # north, east: grid-sized numbers


def no_pairs():
    return np.empty((0, 2), np.int64)


@dataclass
class Plan:
    """What to measure. `xyz` is east, north and height, NaN where unused; the rest are pairs of points."""

    xyz: np.ndarray
    fixed: list
    distances: np.ndarray = field(default_factory=no_pairs)
    sights: np.ndarray = field(default_factory=no_pairs)
    """One way. A station's sights form one set; a lone sight is left out."""
    azimuths: np.ndarray = field(default_factory=no_pairs)
    levels: np.ndarray = field(default_factory=no_pairs)
    slopes: np.ndarray = field(default_factory=no_pairs)
    zeniths: np.ndarray = field(default_factory=no_pairs)
    vectors: np.ndarray = field(default_factory=no_pairs)


def network(shape, points, seed, approximate=True, noise=True):
    """A network of about `points` points. With `approximate`, new points have coordinates good to 5 cm."""
    rng = np.random.default_rng(seed)
    return measure(layout(shape, points, rng), rng, approximate, noise)


def truth(shape, points, seed):
    """The true east, north and height of the points of `network`; NaN for an axis that the shape lacks."""
    return layout(shape, points, np.random.default_rng(seed)).xyz


def both_ways(lines):
    return np.stack([lines, lines[:, ::-1]], axis=1).reshape(-1, 2)


def layout(shape, n, rng):
    if shape == "ring":
        turn = np.linspace(0, 2 * np.pi, n, endpoint=False)
        place = ORIGIN + 40 * n * np.c_[np.cos(turn), np.sin(turn)] + rng.uniform(-40, 40, (n, 2))
        lines = np.c_[np.arange(n), (np.arange(n) + 1) % n]
        return Plan(_flat(place), [0, 1], lines, both_ways(lines))
    if shape == "stations":
        return _tunnel(n, rng)
    if shape == "fan":
        place = ORIGIN + np.r_[[[0, -150], [0, 150]], rng.uniform([60, -400], [600, 400], (n - 2, 2))]
        lines = np.array([(station, target) for station in (0, 1) for target in range(n) if target != station])
        return Plan(_flat(place), [0, 1], lines[lines[:, 1] > 1], lines)

    side = int(np.ceil(np.sqrt(n)))
    place = ORIGIN + 500 * (np.c_[np.divmod(np.arange(n), side)] + rng.uniform(-0.3, 0.3, (n, 2)))
    corners = [0, side - 1, n - 1]
    if shape in ("blocks", "levelling"):
        lines = np.c_[np.arange(n).repeat(2), (np.arange(n)[:, None] + [1, side]).ravel()]
        lines = lines[(lines[:, 1] < n) & ((np.diff(lines)[:, 0] == side) | (lines[:, 1] % side > 0))]
        if shape == "blocks":
            return Plan(_flat(place), corners, lines, both_ways(lines))
        return Plan(_hilly(place, rng) * [np.nan, np.nan, 1], corners, levels=lines)
    if shape == "lake":
        place = place[np.linalg.norm(place - place.mean(0), axis=1) > 0.22 * 500 * side]
        m = len(place)
        diagonals = [(a, b) for a, b in ((1, m - 2), (side - 2, m // 2 + 3), (2, m // 3)) if a != b < m]
        return Plan(_flat(place), [0, m - 1], np.r_[_triangulate(place), diagonals])
    if shape == "tangle":
        near = cKDTree(place).query(place, 9)[1][:, 1:]
        lines = _distinct(np.c_[np.arange(n).repeat(8), near.ravel()])
        taped, sighted = rng.random((2, len(lines))) < 0.6
        return Plan(_flat(place), [0, n // 2, n - 1], lines[taped], both_ways(lines[sighted]))

    lines = _triangulate(place)
    if shape == "spatial":
        return Plan(_hilly(place, rng), corners, sights=both_ways(lines), slopes=lines, zeniths=both_ways(lines))
    if shape == "vectors":
        return Plan(_hilly(place, rng), corners, vectors=lines)
    taped, sighted = {"sides": (True, False), "sights": (False, True), "mixed": (True, True)}[shape]
    return Plan(_flat(place), corners, lines if taped else no_pairs(), both_ways(lines) if sighted else no_pairs())


def _flat(north_east):
    return np.c_[north_east[:, ::-1], np.full(len(north_east), np.nan)].round(4)


def _hilly(north_east, rng):
    hills = 300 + 40 * np.sin(north_east / [900, 1300]).sum(1) + rng.uniform(-10, 10, len(north_east))
    return np.c_[north_east[:, ::-1], hills].round(4)


def _distinct(pairs):
    size = int(pairs.max()) + 1
    return np.c_[np.divmod(np.unique(pairs.min(1).astype(np.int64) * size + pairs.max(1)), size)]


def _triangulate(place):
    corners = Delaunay(place - ORIGIN).simplices
    lines = _distinct(np.c_[corners.ravel(), np.roll(corners, 1, axis=1).ravel()])
    return lines[np.linalg.norm(place[lines[:, 0]] - place[lines[:, 1]], axis=1) < 1100]


def _tunnel(n, rng):
    """Pairs of marks every 60 m. Each station sees the two pairs behind it and the two ahead."""
    pairs = max(4, (n + 3) // 3)
    along = np.r_[np.arange(pairs).repeat(2), np.arange(pairs - 3) + 1.5] * 60
    along += rng.uniform(-8, 8, len(along))
    across = np.r_[np.tile([-6.0, 6.0], pairs), rng.uniform(-2, 2, pairs - 3)]
    place = ORIGIN + np.c_[along, across + 150 * np.sin(along / 900)]
    station = np.arange(pairs - 3).repeat(8)
    lines = np.c_[2 * pairs + station, 2 * station + np.tile(np.arange(8), pairs - 3)]
    return Plan(_flat(place), [0, 1, 2 * pairs - 2, 2 * pairs - 1], lines, lines)


def measure(plan, rng, approximate=True, noise=True):
    """The network that a crew would bring back from `plan`."""
    xyz, n = plan.xyz, len(plan.xyz)
    fixed = np.isin(np.arange(n), plan.fixed)[:, None] & np.isfinite(xyz)
    rough = (xyz + rng.normal(0, 0.05, xyz.shape)).round(3)
    given = np.where(fixed, xyz, rough if approximate else np.nan)
    nowhere = np.full(n, -1), np.zeros(n, np.int64)
    points = Points(tuple(f"P{i}" for i in range(n)), given, fixed, np.zeros((n, 3), bool), *nowhere)

    parts = list(_true_values(plan, rng))
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    m = len(columns["kind"])
    errors = rng.normal(size=m)
    correlation = None
    if len(plan.vectors):
        first = m - 3 * len(plan.vectors)
        errors[first:] = (errors[first:].reshape(-1, 3) @ np.linalg.cholesky(VECTOR_CORRELATION).T).ravel()
        blocks = sparse.kron(sparse.eye_array(len(plan.vectors)), VECTOR_CORRELATION - np.eye(3))
        correlation = sparse.csr_array(sparse.block_diag([sparse.csr_array((first, first)), blocks]))
        correlation.eliminate_zeros()
    if noise:
        columns["value"] += errors * columns["sigma"]
    columns["value"][np.isin(columns["kind"], [DIRECTION, AZIMUTH])] %= 2 * np.pi
    same = {"back": -1, "fixed": False, "used": True, "sense": 1, "source": -1, "line": 0}
    observations = Observations(**columns, **{name: np.full(m, value) for name, value in same.items()})
    return Network(points, observations, correlation)


def _true_values(plan, rng):
    """The columns of each kind in turn, without errors."""
    tripod, pole = rng.uniform(1.3, 1.8, (2, len(plan.xyz))).round(3)

    def span(pairs):
        return (plan.xyz[pairs[:, 1]] - plan.xyz[pairs[:, 0]]).T

    def raised(pairs):
        heights = {"instrument_height": tripod[pairs[:, 0]], "target_height": pole[pairs[:, 1]]}
        east, north, rise = span(pairs)
        return np.hypot(east, north), rise + heights["target_height"] - heights["instrument_height"], heights

    sights = plan.sights[np.argsort(plan.sights[:, 0], kind="stable")]
    sights = sights[np.bincount(sights[:, 0], minlength=1)[sights[:, 0]] > 1]
    sets = np.unique(sights[:, 0], return_inverse=True)[1]
    zero = rng.uniform(0, 2 * np.pi, len(plan.xyz))[sights[:, 0]]
    yield _rows(DIRECTION, sights, np.arctan2(*span(sights)[:2]) - zero, SIGMA_DIRECTION, set=sets)
    yield _rows(DISTANCE, plan.distances, np.hypot(*span(plan.distances)[:2]), SIGMA_DISTANCE)
    yield _rows(AZIMUTH, plan.azimuths, np.arctan2(*span(plan.azimuths)[:2]), SIGMA_DIRECTION)
    length = rng.uniform(400, 1200, len(plan.levels)).round()
    sigma = SIGMA_KILOMETRE * np.sqrt(length / 1000)
    yield _rows(HEIGHT_DIFFERENCE, plan.levels, span(plan.levels)[2], sigma, length=length)
    run, rise, heights = raised(plan.slopes)
    yield _rows(SLOPE_DISTANCE, plan.slopes, np.hypot(run, rise), SIGMA_DISTANCE, **heights)
    run, rise, heights = raised(plan.zeniths)
    yield _rows(ZENITH_ANGLE, plan.zeniths, np.arctan2(run, rise), SIGMA_ZENITH, **heights)
    axis = np.tile(np.arange(3), len(plan.vectors))
    yield _rows(np.array(VECTORS)[axis], plan.vectors.repeat(3, 0), span(plan.vectors).T.ravel(), SIGMA_VECTOR[axis])


def _rows(kind, pairs, value, sigma, **others):
    columns = {
        "kind": np.asarray(kind, np.int64),
        "station": pairs[:, 0],
        "target": pairs[:, 1],
        "value": value,
        "sigma": sigma,
    }
    columns |= {"set": -1, "instrument_height": 0.0, "target_height": 0.0, "length": np.nan} | others
    return {name: np.broadcast_to(column, len(pairs)) for name, column in columns.items()}
