"""Finds the height differences and vectors that lead round a loop, or from one benchmark to another."""

import numpy as np

from ....arrays import Bools, joined, sums
from ....model import EAST, HEIGHT, NORTH
from ....model.kinds import COORDINATE_HEIGHT, HEIGHT_DIFFERENCE
from ...batch import Batch, Runs, linear
from ...geometry import Geometry
from ..control import Differences
from ..cycles import short_cycles
from ..elements import Elements


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    return [batch for axis in (EAST, NORTH, HEIGHT) for batch in along(elements.geometry, axis, wanted)]


def along(geometry: Geometry, axis: int, wanted: Bools) -> list[Batch]:
    graph = Differences(geometry, axis)
    rows, ends, nodes = graph.rows, graph.ends, graph.node[graph.ends]
    if not len(rows):
        return []
    arrival = geometry.arrival[rows]
    nearer_first = np.lexsort((-geometry.rank[ends].min(axis=0), geometry.rank[arrival])).argsort()
    cycles = short_cycles(nodes[0], nodes[1], nearer_first, wanted[arrival])

    walks, places = [], ends.T.tolist()
    for walk, _ in cycles.walks(*(nodes == graph.datum)):
        points = [places[walk[0][0]][not walk[0][1]], *(places[edge][forward] for edge, forward in walk)]
        walks.append([point for point in points if point >= 0])
    signs, points_of = cycles.signs(len(rows)), Runs(*joined(walks))
    terms, values = signs @ geometry.selector(rows), signs @ graph.values
    levelled = geometry.observations.of(HEIGHT_DIFFERENCE, COORDINATE_HEIGHT)[rows[cycles.edges]]
    level = sums(np.where(levelled, 0.0, 1.0), cycles.starts) == 0
    return [
        linear(figure, "length", (terms[which], values[which]), points_of.take(which))
        for figure, which in (("level_loop", np.flatnonzero(level)), ("vector_loop", np.flatnonzero(~level)))
    ]
