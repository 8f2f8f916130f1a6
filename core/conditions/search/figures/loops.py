"""Finds the height differences and vectors that lead round a loop, or from one benchmark to another."""

import numpy as np

from ....arrays import Bools, joined, sums
from ....model import EAST, HEIGHT, NORTH
from ....model.kinds import (
    COORDINATE_EAST,
    COORDINATE_HEIGHT,
    COORDINATE_NORTH,
    HEIGHT_DIFFERENCE,
    VECTOR_EAST,
    VECTOR_HEIGHT,
    VECTOR_NORTH,
)
from ...batch import Batch, Runs, linear
from ...geometry import Geometry
from ..cycles import short_cycles
from ..elements import Elements

_KINDS = {
    EAST: (VECTOR_EAST, COORDINATE_EAST),
    NORTH: (VECTOR_NORTH, COORDINATE_NORTH),
    HEIGHT: (VECTOR_HEIGHT, COORDINATE_HEIGHT, HEIGHT_DIFFERENCE),
}


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    return [batch for axis in _KINDS for batch in _loops(elements.geometry, axis, wanted)]


def _loops(geometry: Geometry, axis: int, wanted: Bools) -> list[Batch]:
    observations, rows = geometry.observations, geometry.rows(*_KINDS[axis])
    if not len(rows):
        return []
    # All benchmarks are one node, the datum, and an observed coordinate is a difference from it.
    station, target = observations.station[rows], observations.target[rows]
    ends = np.array([np.where(target < 0, -1, station), np.where(target < 0, station, target)])
    nodes = np.where((ends < 0) | geometry.network.points.fixed[ends, axis], geometry.count, ends)
    arrival = geometry.arrival[rows]
    nearer_first = np.lexsort((-geometry.rank[ends].min(axis=0), geometry.rank[arrival])).argsort()
    cycles = short_cycles(nodes[0], nodes[1], nearer_first, wanted[arrival])

    walks, places = [], ends.T.tolist()
    for walk, _ in cycles.walks(*(nodes == geometry.count)):
        points = [places[walk[0][0]][not walk[0][1]], *(places[edge][forward] for edge, forward in walk)]
        walks.append([point for point in points if point >= 0])
    coefficients, points_of = cycles.sums(rows, np.ones(len(rows)), len(observations)), Runs(*joined(walks))
    levelled = observations.of(HEIGHT_DIFFERENCE, COORDINATE_HEIGHT)[rows[cycles.edges]]
    level = sums(np.where(levelled, 0.0, 1.0), cycles.starts) == 0
    return [
        linear(figure, "length", coefficients[which], points_of.take(which))
        for figure, which in (("level_loop", np.flatnonzero(level)), ("vector_loop", np.flatnonzero(~level)))
    ]
