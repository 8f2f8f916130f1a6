"""Seeded networks that nobody would plan: any mix of kinds, repeats, grids, loose ends and odd control."""

from dataclasses import replace

import numpy as np

from misclose.core.model import Network, Observations, Points
from misclose.core.model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE, KINDS

SIGMAS = {DISTANCE: 0.003, DIRECTION: 5e-6, ANGLE: 8e-6, AZIMUTH: 2e-5}


def ragged(seed, most=25):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, most))
    side = int(np.ceil(np.sqrt(count)))
    # A third are exact grids, where points line up as they do in textbooks.
    xy = 200 * (np.c_[np.divmod(np.arange(count), side)] + rng.choice([0, 0.3, 0.45]) * rng.uniform(-1, 1, (count, 2)))
    xy += rng.choice([0, 5e6])
    near = np.argsort(np.linalg.norm(xy[:, None] - xy, axis=2), kind="stable")[:, 1 : rng.integers(4, 10)]
    chance = dict(zip(SIGMAS, rng.choice([0, 0.3, 0.8], 4) * [1, 1, 1, 0.1], strict=True))
    chance[rng.choice(list(SIGMAS)[:3])] = 0.8

    def bearing(at, to):
        return np.arctan2(*(xy[to] - xy[at]))

    rows = []
    for at in range(count):
        for lap in range(rng.choice([1, 1, 1, 2])):
            zero = rng.uniform(0, 6)
            for to in near[at]:
                back = rng.choice(near[at][near[at] != to])
                values = {
                    DISTANCE: np.linalg.norm(xy[to] - xy[at]),
                    DIRECTION: (bearing(at, to) - zero) % (2 * np.pi),
                    ANGLE: (bearing(at, to) - bearing(at, back)) % (2 * np.pi),
                    AZIMUTH: bearing(at, to) % (2 * np.pi),
                }
                for kind, value in values.items():
                    if rng.random() < chance[kind] / (lap + 1):
                        ends = (at, back if kind == ANGLE else -1, to)
                        rows.append((kind, *ends, 2 * at + lap if kind == DIRECTION else -1, value))
    kind, station, back, target, sets, value = (np.array(column) for column in zip(*rows, strict=True))
    sigma = np.array([SIGMAS[KINDS[each]] for each in kind]) * rng.choice([1, 1, 3], len(kind))
    sense = np.where(kind == DISTANCE, 1, rng.choice([1, 1, -1]))
    value = sense * (value + sigma * rng.normal(size=len(kind)))
    value = np.where(kind == DISTANCE, value, value % (2 * np.pi))
    zeros, none = np.zeros(len(kind)), np.full(len(kind), -1)
    used = rng.random(len(kind)) > 0.03
    observations = Observations(
        kind,
        station,
        back,
        target,
        value,
        sigma,
        sets,
        zeros > 0,
        used,
        sense,
        zeros,
        zeros,
        zeros * np.nan,
        none,
        none,
    )
    fixed = np.zeros((count, 3), bool)
    fixed[rng.permutation(count)[: rng.choice([0, 1, 2, 2, 3, count // 2])], :2] = True
    xyz = np.c_[xy + ~fixed[:, :2] * rng.choice([0, 0.03]) * rng.normal(size=xy.shape), np.full(count, np.nan)]
    ids = tuple(f"N{number}" for number in rng.permutation(count))
    return Network(Points(ids, xyz, fixed, fixed & False, np.full(count, -1), np.zeros(count, np.int64)), observations)


def shuffled(network, seed):
    """The same network with its rows and points in another order and under other names; and those two orders."""
    rng = np.random.default_rng(seed)
    rows, points = rng.permutation(len(network.observations)), rng.permutation(len(network.points))
    number = np.append(np.argsort(points), -1)
    old, taken = network.points, network.observations.take(rows)
    ids = tuple(f"{rng.integers(1e6)}-{place}" for place in range(len(points)))
    return (
        replace(
            network,
            points=Points(ids, *(column[points] for column in (old.xyz, old.fixed, old.datum, old.source, old.line))),
            observations=replace(
                taken, station=number[taken.station], back=number[taken.back], target=number[taken.target]
            ),
            correlation=None if network.correlation is None else network.correlation[rows][:, rows],
        ),
        rows,
        points,
    )
