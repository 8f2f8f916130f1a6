"""Heights from rises between marks: along a spanning tree, then by least squares where a blunder lies in the tree."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Bools, Floats, Ints
from .graphs import components, graph
from .huber import TOLERATED_SIGMAS, huber_step

_LOWEST = 100.0
"""The height of the lowest point of a part that no given height holds."""
_TOLERANCE = 0.05
"""Metres. Start heights need be no better, so a rise that misfits by less, plus some sigmas, is left as it is."""
_MOST_STEPS = 20
"""Of reweighting, which has singled out a blunder long before."""


@dataclass(frozen=True, eq=False)
class Heights:
    """Heights that are true within each `part`, and absolute in the part called `tied`."""

    height: Floats
    part: Ints
    tied: int

    def between(self, start: Ints, end: Ints) -> Floats:
        return np.where(self.part[start] == self.part[end], self.height[end] - self.height[start], np.nan)

    def absolute(self) -> Floats:
        return np.where(self.part == self.tied, self.height, np.nan)

    def placed(self, hints: Floats) -> tuple[Floats, Bools]:
        """All heights that a rise reaches, each loose part shifted onto its `hints`; and which parts had none."""
        height, local = self.absolute(), np.zeros(len(hints), bool)
        loose = np.flatnonzero((self.part != self.tied) & (np.bincount(self.part)[self.part] > 1))
        loose = loose[np.argsort(self.part[loose], kind="stable")]
        for points in np.split(loose, np.flatnonzero(np.diff(self.part[loose])) + 1) if len(loose) else ():
            offsets = hints[points] - self.height[points]
            offsets = offsets[np.isfinite(offsets)]
            local[points] = not len(offsets)
            shift = np.median(offsets) if len(offsets) else _LOWEST - self.height[points].min()
            height[points] = self.height[points] + shift
        return height, local


def carry_heights(start: Ints, end: Ints, rise: Floats, sigma: Floats, known: Floats) -> Heights:
    """Carry the `known` heights along the rises that are not NaN."""
    rows = np.flatnonzero(np.isfinite(rise))
    start, end, rise, sigma = start[rows], end[rows], rise[rows], sigma[rows]
    size, marks = len(known), np.flatnonzero(np.isfinite(known))
    # The root, an extra point of height zero, stands for the datum.
    part = components(np.concatenate([start, np.full(len(marks), size)]), np.concatenate([end, marks]), size + 1)
    firsts = np.unique(part, return_index=True)[1]
    roots = np.concatenate([marks, firsts[part[firsts] != part[size]]])
    first, second = np.concatenate([start, np.full(len(roots), size)]), np.concatenate([end, roots])
    parent = csgraph.breadth_first_order(graph(first, second, size + 1), size, directed=False)[1].astype(np.int64)
    parent[size] = size

    height = np.zeros(size + 1)
    down, up = parent[end] == start, parent[start] == end
    height[end[down]], height[start[up]], height[marks] = rise[down], -rise[up], known[marks]
    # Each round adds what the parent has summed so far, and so half_known the way to the root.
    while (parent != size).any():
        height, parent = height + height[parent], parent[parent]

    tolerance = _TOLERANCE + TOLERATED_SIGMAS * sigma
    moving = np.setdiff1d(np.arange(size), roots)
    rows = np.tile(np.arange(len(rise)), 2)
    entries = np.concatenate([1 / tolerance, -1 / tolerance]), (rows, np.concatenate([end, start]))
    for _ in range(_MOST_STEPS):
        misfits = (height[end] - height[start] - rise) / tolerance
        if not (abs(misfits) > 1)[~np.isfinite(known[start] + known[end])].any():
            break
        step = huber_step(sparse.csc_array(entries, shape=(len(rise), size))[:, moving], misfits)
        height[moving] += step
        if abs(step).max() < _TOLERANCE:
            break
    return Heights(height[:size], part[:size], int(part[size]))
