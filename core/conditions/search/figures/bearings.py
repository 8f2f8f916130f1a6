"""Sums of angles that must return to the line they left, or pass from one known bearing to another.

Each direction, angle and azimuth turns one reference into another, so these conditions are the cycles of a graph:
`horizon` and `repeat` at one station, `traverse_angle` round a polygon or along a traverse, and else `azimuth`.
"""

from collections import defaultdict
from itertools import groupby, pairwise

import numpy as np
from scipy import sparse

from ....arrays import Bools, Ints, joined
from ....model.kinds import DIRECTION
from ...batch import Batch, Runs, linear
from ..corners import Turns
from ..cycles import short_cycles
from ..elements import Elements


def at_stations(elements: Elements, wanted: Bools) -> list[Batch]:
    turns = elements.corners.turns
    return _closures(
        elements, turns, np.arange(max(turns.first.max(initial=0), turns.second.max(initial=0)) + 1), wanted
    )


def across_stations(elements: Elements, wanted: Bools) -> list[Batch]:
    """A line has one bearing for both its ends, and north is the same everywhere."""
    geometry, corners = elements.geometry, elements.corners
    at, to = np.divmod(corners.rays, geometry.count + 1)
    own, reverse = corners.node(at, to - 1), corners.node(to - 1, at)
    merged = np.arange(max(int(corners.turns.first.max(initial=0)) + 1, geometry.count + len(at)))
    merged[own] = np.where(reverse >= 0, np.minimum(own, reverse), own)
    merged[merged < geometry.count] = 0
    return _closures(elements, corners.turns, merged, wanted)


def _closures(elements: Elements, turns: Turns, merged: Ints, wanted: Bools) -> list[Batch]:
    geometry, observations = elements.geometry, elements.geometry.observations
    first, second, arrival = merged[turns.first], merged[turns.second], geometry.arrival[turns.rows]
    cycles = short_cycles(first, second, geometry.rank[arrival], wanted[arrival])
    if not len(cycles):
        return []
    coefficients = cycles.sums(turns.rows, observations.sense[turns.rows].astype(float), len(observations))
    # Written with its angles positive, a horizon reads Σα − 2π.
    coefficients = sparse.diags_array(np.where(coefficients.sum(axis=1) < 0, -1.0, 1.0)) @ coefficients

    station, target, back = observations.ends[turns.rows].T
    north, kinds = (np.array([first, second]) < geometry.count).T.tolist(), observations.kind[turns.rows].tolist()
    rays, stations, sides = np.column_stack([back, target]).tolist(), station.tolist(), set(elements.side_keys.tolist())
    found: dict[str, dict[int, list[int]]] = defaultdict(dict)
    for number, walk in enumerate(cycles.walks()):
        tied = [step for step, (edge, forward) in enumerate(walk) if north[edge][not forward]]
        walk = walk[tied[0] :] + walk[: tied[0]] if tied else walk
        visited = [point for point, _ in groupby(stations[edge] for edge, _ in walk)]
        sighted = [rays[edge][end] for edge, forward in walk for end in (not forward, forward) if rays[edge][end] >= 0]
        if len(visited) == 1:
            measured = any(kinds[edge] == DIRECTION for edge, _ in walk)
            figure = "azimuth" if tied else "repeat" if measured else "horizon"
            points = visited + list(dict.fromkeys(sighted))
        else:
            closed = not tied or (sighted[0] == visited[-1] and sighted[-1] == visited[0])
            points = visited + visited[:1] if closed and visited[0] != visited[-1] else visited
            legs = pairwise(points)
            traversed = all(min(leg) * geometry.count + max(leg) in sides for leg in legs)
            figure = "traverse_angle" if closed or traversed else "azimuth"
            if closed and len(points) == 4 and len(set(sighted)) == 3:
                figure, points = "triangle", points[:3]
        found[figure][number] = points
    return [
        linear(figure, "angle", coefficients[list(walks)], Runs(*joined(list(walks.values()))))
        for figure, walks in found.items()
    ]
