"""Random designs for planning, and their cheapest sights by trying every choice with dense algebra."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from misclose.core.methods.adjust import adjust
from misclose.core.model import Network, Observations, Points
from misclose.core.model.kinds import DIRECTION, DISTANCE
from misclose.core.settings import Options
from tests.invariants import dense_design

FLOOR = 0.2


def design(seed, points, sights):
    """Two fixed points and some new ones. The shortest possible sights each have a direction and a distance."""
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 150 * np.sqrt(points), (points, 2))
    pairs = np.array([(one, other) for one in range(points) for other in range(points) if one != other])
    length = np.hypot(*(xy[pairs[:, 0]] - xy[pairs[:, 1]]).T) * random.uniform(0.6, 1.4, len(pairs))
    station, target = np.repeat(pairs[np.sort(np.argsort(length)[:sights])], 2, axis=0).T
    kind, fixed = np.tile([DIRECTION, DISTANCE], sights), np.zeros((points, 3), bool)
    fixed[:2, :2] = True
    ends, sigma = (station, np.full(len(kind), -1), target), np.where(kind == DISTANCE, 0.002, 1e-5)
    sets = np.where(kind == DIRECTION, station, -1)
    observations = Observations(kind, *ends, np.ones(len(kind)), sigma, sets, planned=kind >= 0)
    ids = tuple(f"P{number}" for number in range(points))
    return Network(Points(ids, np.c_[xy, np.full(points, np.nan)], fixed, fixed & False), observations)


def with_standard(network, slack):
    """The plan of all the sights, held to a limit for all pairs that is `slack` times what they reach."""
    options = Options("coordinates", standard="1m", pairs="all")
    reached = adjust(network, options).standard.major_95.max()
    return adjust(network, replace(options, standard=f"{slack * reached}m")) if np.isfinite(reached) else None


def small_design(seed, sights=14):
    """The first from this seed on in which every observation is checked."""
    for attempt in range(1000 * seed, 1000 * (seed + 1)):
        full = with_standard(design(attempt, 4 + (sights > 12), sights), 1.6)
        if full and full.used.all() and not full.defect and full.quality.redundancy.min() > FLOOR:
            return full
    raise AssertionError("no such design")


def cheapest_by_trying_all(full):
    matrix, test, observations = dense_design(full), full.standard, full.network.observations
    stations = observations.station[::2]
    choices = (choice for count in range(1, len(stations) + 1) for choice in combinations(range(len(stations)), count))

    def cost(choice):
        return len(choice) + 3 * len({stations[sight] for sight in choice})

    def holds(choice):
        rows = np.ravel([(2 * sight, 2 * sight + 1) for sight in choice])
        cofactors = np.linalg.inv(matrix[rows].T @ matrix[rows] + 1e-4 * np.eye(matrix.shape[1]))
        alone = (rows % 2 == 0) & (np.bincount(stations[list(choice)])[stations[rows // 2]] == 1)
        if (1 - (matrix[rows] @ cofactors * matrix[rows]).sum(axis=1))[~alone].min() < FLOOR:
            return False
        difference, columns = np.hstack([np.eye(2), -np.eye(2)]), full.fit.columns[test.pairs, :2].reshape(-1, 4)
        relative = difference @ np.pad(cofactors, (0, 1))[columns[:, :, None], columns[:, None]] @ difference.T
        return (test.factor * np.sqrt(np.linalg.eigvalsh(relative)[:, 1]) <= test.allowed).all()

    return cost(next(filter(holds, sorted(choices, key=cost))))
