"""Finds the known lengths that check one another: directly, or through a chain of triangles of known shape."""

import numpy as np
from scipy import sparse

from ....arrays import Bools, joined, owners
from ....model.kinds import DISTANCE
from ...batch import Batch, Quantities, Runs
from ...formulas import base
from ..cycles import short_cycles
from ..elements import Elements, corners_of


def measured(elements: Elements, wanted: Bools) -> list[Batch]:
    """Distances that were measured between two points of control, or along a vector."""
    geometry, rows = elements.geometry, elements.geometry.rows(DISTANCE)
    rows = rows[elements.control.joins(*geometry.observations.ends[rows, :2].T)]
    ends, sides = geometry.observations.ends[rows, :2], (geometry.selector(rows), geometry.closed[rows])
    return [Batch.of("base", "length", base.direct, Runs.of(ends), sides, *elements.control.between(*ends.T))]


def chains(elements: Elements, wanted: Bools) -> list[Batch]:
    found = _chains(elements, wanted)
    if not found:
        return []
    starts, items = joined(found)
    starts, (at, entry, leaving) = starts // 3, items.reshape(-1, 3).T
    head, tail = starts[:-1], starts[1:] - 1
    base_first = np.argsort(np.append(np.arange(len(head)), owners(starts)), kind="stable")

    def column(bases: Quantities, angles: Quantities) -> Quantities:
        return sparse.vstack([bases[0], angles[0]], format="csr")[base_first], np.append(bases[1], angles[1])[
            base_first
        ]

    first = column(elements.sides(at[head], entry[head]), elements.shape_angles(entry, at, leaving))
    second = column(elements.sides(at[tail], leaving[tail]), elements.shape_angles(leaving, at, entry))
    points = Runs(*joined([list(dict.fromkeys(chain)) for chain in found]))
    batch = Batch.of("base", "length", base.misclosure, points, first, second, starts=starts + np.arange(len(starts)))
    return [batch.without_vanishing()]


def _chains(elements: Elements, wanted: Bools) -> list[list[int]]:
    """For each triangle of each chain: a corner, and the far ends of the lines that the chain enters and leaves by.

    Lines are the nodes of a graph, and all whose length is known are the node 0. A corner is an edge between its two
    lines, so a cycle through the node 0 leads from one known length to another.
    """
    geometry, triangles = elements.geometry, elements.shaped
    at, one, other = corners_of(triangles)
    first, second = (np.where(elements.has_side(at, end), 0, geometry.line_key(at, end)) for end in (one, other))
    if first.all() and second.all():
        return []
    order = np.repeat(geometry.rank[triangles].max(axis=1), 3)
    cycles = short_cycles(first, second, order, np.repeat(wanted[triangles].any(axis=1), 3))
    corners = np.column_stack([at, one, other]).tolist()
    return [
        [corners[edge][end] for edge, forward in walk for end in ((0, 1, 2) if forward else (0, 2, 1))]
        for walk, tied in cycles.walks(first == 0, second == 0)
        if tied
    ]
