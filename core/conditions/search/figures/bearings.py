"""Finds the sums of angles that must return to the line that they left, or lead from one known bearing to another.

Each direction, angle and azimuth is an edge between two references (see `corners.py`), so such a sum is a cycle.

- At one station S, the angles A-S-B, B-S-C and C-S-A join the rays SA → SB → SC → SA. That is a `horizon`.
- Across stations, the rays AB and BA are one node, since their bearings differ by π. The angles at the corners of a
  polygon then join AB → BC → CD → DA → AB. That is a `traverse_angle`.
- All known bearings are the one node north. A cycle through it is a `traverse_angle` too if its legs were measured,
  and else an `azimuth`.
"""

from collections import defaultdict
from itertools import groupby, pairwise

import numpy as np
from scipy import sparse

from ....arrays import Bools, Ints, joined
from ....model.kinds import DIRECTION
from ...batch import Batch, Runs, linear
from ..cycles import short_cycles
from ..elements import Elements


def at_stations(elements: Elements, wanted: Bools) -> list[Batch]:
    return _closures(elements, np.arange(elements.corners.count), wanted)


def across_stations(elements: Elements, wanted: Bools) -> list[Batch]:
    return _closures(elements, elements.corners.line_nodes, wanted)


def _closures(elements: Elements, node: Ints, wanted: Bools) -> list[Batch]:
    """The cycles of the graph in which each reference is the given `node`, sorted into figures."""
    geometry, observations, turns = elements.geometry, elements.geometry.observations, elements.corners.turns
    first, second, arrival = node[turns.first], node[turns.second], geometry.arrival[turns.rows]
    cycles = short_cycles(first, second, geometry.rank[arrival], wanted[arrival])
    if not len(cycles):
        return []
    coefficients = cycles.signs(len(turns.rows)) @ elements.corners.clockwise(turns.rows)
    # Written with its angles positive, a horizon reads Σα − 2π.
    coefficients = sparse.diags_array(np.where(coefficients.sum(axis=1) < 0, -1.0, 1.0)) @ coefficients
    totals = elements.corners.total(coefficients)

    station, target, back = observations.ends[turns.rows].T
    stations, rays = station.tolist(), np.column_stack([back, target]).tolist()
    is_direction = observations.of(DIRECTION)[turns.rows].tolist()
    sides = set(zip(*(ends.tolist() for ends in elements.side_ends), strict=True))
    found: dict[str, dict[int, list[int]]] = defaultdict(dict)
    for number, (walk, tied) in enumerate(cycles.walks(first < geometry.count, second < geometry.count)):
        visited = [point for point, _ in groupby(stations[edge] for edge, _ in walk)]
        sighted = [rays[edge][end] for edge, forward in walk for end in (not forward, forward) if rays[edge][end] >= 0]
        if len(visited) > 1:
            figure, points = _route(visited, sighted, tied, sides)
        else:
            figure = "azimuth" if tied else "repeat" if any(is_direction[edge] for edge, _ in walk) else "horizon"
            points = visited + list(dict.fromkeys(sighted))
        found[figure][number] = points
    return [
        linear(figure, "angle", (coefficients[list(walks)], totals[list(walks)]), Runs(*joined(list(walks.values()))))
        for figure, walks in found.items()
    ]


def _route(visited: list[int], sighted: list[int], tied: bool, sides: set[tuple[int, int]]) -> tuple[str, list[int]]:
    """The figure and the points of a cycle over several stations. It is `tied` if it passes a known bearing.

    The stations 1, 2, 3 lead from a backsight to point 0 to a foresight to point 4, along two measured legs:

    >>> _route([1, 2, 3], [0, 2, 1, 3, 2, 4], True, {(1, 2), (2, 3)})
    ('traverse_angle', [1, 2, 3])
    """
    if tied and (sighted[0], sighted[-1]) != (visited[-1], visited[0]):
        measured = all((min(leg), max(leg)) in sides for leg in pairwise(visited))
        return "traverse_angle" if measured else "azimuth", visited
    loop = visited if visited[0] == visited[-1] else visited + visited[:1]
    if len(loop) == 4 and len(set(sighted)) == 3:
        return "triangle", loop[:3]
    return "traverse_angle", loop
