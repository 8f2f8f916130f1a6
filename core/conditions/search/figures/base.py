"""From one known length to another by the sine rule: b₁ · (sin α₁ · sin α₂ …) / (sin β₁ · sin β₂ …) − b₂ = 0.

In each triangle of the chain, α lies opposite the side that the chain leaves by, and β opposite the one it enters by.
"""

import numpy as np
from scipy import sparse

from ....arrays import Bools, Floats, Ints, joined, owners, starts_of
from ....model.kinds import DISTANCE
from ...batch import Batch, Runs, interleaved, linear, sums
from ..cycles import short_cycles
from ..elements import Elements, corners_of


def measured(elements: Elements, wanted: Bools) -> list[Batch]:
    """The shortest chain of all: a distance measured between two fixed points."""
    geometry, rows = elements.geometry, elements.geometry.rows(DISTANCE)
    rows = rows[geometry.known[geometry.observations.ends[rows, :2]].all(axis=1)]
    points = Runs.of(geometry.observations.ends[rows, :2])
    return [linear("base", "length", geometry.selector(rows, np.ones(len(rows))), points)]


def chains(elements: Elements, wanted: Bools) -> list[Batch]:
    """Lines are the nodes here, and all whose length is known are one node. A corner joins its two lines."""
    geometry, triangles = elements.geometry, elements.shaped
    at, one, other = corners_of(triangles)
    first, second = (np.where(elements.has_side(at, end), 0, geometry.line_key(at, end)) for end in (one, other))
    if first.all() and second.all():
        return []
    turn = np.repeat(geometry.rank[triangles].max(axis=1), 3)
    cycles = short_cycles(first, second, turn, np.repeat(wanted[triangles].any(axis=1), 3))

    found, corners, known = [], np.column_stack([at, one, other]).tolist(), (np.array([first, second]) == 0).T.tolist()
    for walk in cycles.walks():
        start = next((step for step, (edge, forward) in enumerate(walk) if known[edge][not forward]), None)
        if start is not None:
            steps = walk[start:] + walk[:start]
            found.append([corners[edge][end] for edge, forward in steps for end in (0, 2 - forward, 1 + forward)])
    if not found:
        return []
    starts, items = joined(found)
    starts, (at, entry, leaving) = starts // 3, items.reshape(-1, 3).T
    head, tail = starts[:-1], starts[1:] - 1
    bases = interleaved(elements.sides(at[head], entry[head]), elements.sides(at[tail], leaving[tail]))
    angles = interleaved(elements.shape_angles(entry, at, leaving), elements.shape_angles(leaving, at, entry))
    order = np.argsort(np.concatenate([np.arange(len(head)), owners(starts)]).repeat(2), kind="stable")
    terms, closed = sparse.vstack([bases[0], angles[0]], format="csr")[order], np.append(bases[1], angles[1])[order]
    points = Runs(*joined([list(dict.fromkeys(chain)) for chain in found]))
    signs = np.tile([1.0, -1.0], len(closed) // 2)
    return [Batch("base", "length", _formula, starts_of(2 * np.diff(starts) + 2), terms, closed, signs, points).firm()]


def _formula(quantities: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """The quantities are b₁, b₂, and then α and β of each triangle."""
    first, second = starts[:-1], starts[:-1] + 1
    angles = quantities.copy()
    angles[first] = angles[second] = np.pi / 2
    ratio = np.exp(sums(signs * np.log(np.sin(angles)), starts))
    gradient = (quantities[first] * ratio)[owners(starts)] * signs / np.tan(angles)
    gradient[first], gradient[second] = ratio, -1
    return quantities[first] * ratio - quantities[second], gradient
