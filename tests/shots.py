"""Side shots added to a simulated network."""

from dataclasses import replace

import numpy as np

from misclose.core.model import Observations, Points
from misclose.core.model.kinds import (
    ANGLE,
    AZIMUTH,
    DIRECTION,
    DISTANCE,
    HEIGHT_DIFFERENCE,
    SLOPE_DISTANCE,
    ZENITH_ANGLE,
)

FLAT = [(bearing, DISTANCE) for bearing in (DIRECTION, ANGLE, AZIMUTH)]
IN_SPACE = [
    *FLAT,
    *((bearing, SLOPE_DISTANCE, ZENITH_ANGLE) for bearing in (DIRECTION, ANGLE, AZIMUTH)),
    (DIRECTION, DISTANCE, ZENITH_ANGLE),
    (DIRECTION, DISTANCE, HEIGHT_DIFFERENCE),
    (ANGLE, SLOPE_DISTANCE, HEIGHT_DIFFERENCE),
]


def with_shots(network, count, ways=FLAT, seed=0, stations=None):
    """Points S0, S1 and so on, measured in each of `ways` in turn. Nothing checks a shot, so any values will do."""
    rng, old, first = np.random.default_rng(seed), network.observations, len(network.points)
    directions = np.flatnonzero(old.kind == DIRECTION)
    sets = dict(zip(old.station[directions].tolist(), old.set[directions].tolist(), strict=True))
    stations, rows = stations or list(sets), []
    for shot in range(count):
        station = stations[rng.integers(len(stations))]
        back = (station + rng.integers(1, first)) % first
        for kind in ways[shot % len(ways)]:
            low, high = (20, 90) if kind.is_distance else (0, 6.28) if kind.is_horizontal_angle else (1.2, 1.9)
            sigma = rng.uniform(1, 3) * (1e-5 if kind.dimension == "angle" else 1e-3)
            ends = station, back if kind == ANGLE else -1, first + shot
            rows.append((kind, *ends, rng.uniform(low, high), sigma, sets[station] if kind == DIRECTION else -1))
    columns = map(np.array, zip(*rows, strict=True))
    heights = {"instrument_height": np.full(len(rows), 1.5), "target_height": rng.uniform(0, 2, len(rows))}
    marks = np.zeros((2, count, 3), bool)
    shots = Points(tuple(f"S{shot}" for shot in range(count)), np.full((count, 3), np.nan), *marks)
    observations = old.joined(Observations(*columns, **heights))
    return replace(network, points=network.points.joined(shots), observations=observations)
