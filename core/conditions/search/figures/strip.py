"""Finds the strips of measured triangles that join two far points.

Between fixed points, the length through the strip is a `base`. Against a measured long diagonal it is Danial's
condition, with the diagonal as the cut bar.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from ....arrays import Bools, Ints, joined, owners
from ...batch import Batch, Runs
from ...formulas.strip import misclosure
from ..elements import SLENDER, Elements
from ..virtual_work import as_virtual_work
from .traverse import LINKS

_LONG = 2
"""A side in no triangle is a long diagonal if it is so many times the median. Virtual work finds shorter ones."""

Edge = tuple[int, int]


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    geometry = elements.geometry
    triangles = elements.with_sides(elements.triangles, SLENDER)
    if not len(triangles):
        return []
    mesh, known = _Mesh(triangles), set(np.flatnonzero(geometry.known).tolist())
    ties: dict[frozenset[int], list[Edge]] = {}
    for source in known:
        for strip in islice(mesh.strips(source, known), LINKS):
            ties.setdefault(frozenset((strip[0][0], strip[-1][1])), strip)
    batches = [_batch(elements, list(ties.values()))] if ties else []

    first, second = elements.side_ends
    length = geometry.length(first, second)
    long = (length > _LONG * np.median(length)) & ~(geometry.known[first] & geometry.known[second])
    lines = [line for line in zip(first[long].tolist(), second[long].tolist(), strict=True) if line not in mesh.apexes]
    if strips := [strip for one, other in lines for strip in islice(mesh.strips(one, {other}), 1)]:
        diagonals, _ = elements.sides(*np.array([(strip[0][0], strip[-1][1]) for strip in strips]).T)
        batches += as_virtual_work(geometry, diagonals - _batch(elements, strips).coefficients)
    return batches


class _Mesh:
    def __init__(self, triangles: Ints) -> None:
        self.apexes: dict[Edge, list[int]] = defaultdict(list)
        """For each line, from its lower point, the third points of its triangles."""
        self.facing: dict[int, list[Edge]] = defaultdict(list)
        """For each point, the far sides of its triangles."""
        for a, b, c in np.sort(triangles).tolist():
            for point, line in ((a, (b, c)), (b, (a, c)), (c, (a, b))):
                self.apexes[line].append(point)
                self.facing[point].append(line)

    def strips(self, source: int, targets: set[int]) -> Iterator[list[Edge]]:
        """The shortest strip to each target in turn, as its lines from the source's to the target's.

        Each line starts at the point that the one before it turned about. Targets next to the source are passed over.
        """
        came_from: dict[Edge, Edge | None] = dict.fromkeys(self.facing[source])
        queue, met = deque(came_from), {source, *(point for line in came_from for point in line)}
        while queue:
            line = queue.popleft()
            for apex in self.apexes[line]:
                if apex in targets and apex not in met:
                    met.add(apex)
                    crossed = [line]
                    while (before := came_from[crossed[-1]]) is not None:
                        crossed.append(before)
                    yield _walked(source, crossed[::-1], apex)
                for onward in ((min(end, apex), max(end, apex)) for end in line if apex != source):
                    if onward not in came_from:
                        came_from[onward] = line
                        queue.append(onward)


def _walked(source: int, crossed: list[Edge], target: int) -> list[Edge]:
    """The crossed lines, with one from the source and one to the target, each from the point shared with the last.

    >>> _walked(0, [(1, 2), (2, 3)], 4)
    [(0, 1), (1, 2), (2, 3), (2, 4)]
    """
    lines = [(source, crossed[0][0])]
    for line in [*crossed, (crossed[-1][0], target)]:
        lines.append(line if line[0] in lines[-1] else line[::-1])
    return lines


def _batch(elements: Elements, strips: list[list[Edge]]) -> Batch:
    """Each triangle turns about a `pivot`, from the line to the point `back` into the line to the point `ahead`."""
    steps: list[list[int]] = []
    for strip in strips:
        pivots = [line[0] for line in strip[2:]] + [strip[-1][1]]
        steps.append([])
        for (entry, (near, far)), following in zip(pairwise(strip), pivots, strict=True):
            steps[-1] += [near, sum(entry) - near, far, following == far]
    starts, items = joined(steps)
    pivot, back, ahead, is_leg = items.reshape(-1, 4).T
    sign = np.sign(np.sin(elements.geometry.bearing(pivot, ahead) - elements.geometry.bearing(pivot, back)))
    known = elements.geometry.length(*np.array([(strip[0][0], strip[-1][1]) for strip in strips]).T)
    sides, folds = elements.sides_round(pivot, back, ahead), (sign, is_leg.astype(float), known[owners(starts // 4)])
    # The two ends come first and last, and the strip's other points between them as it meets them.
    points = [
        [*dict.fromkeys(p for line in strip for p in line if p != strip[-1][1]), strip[-1][1]] for strip in strips
    ]
    return Batch.of("base", "length", misclosure, Runs(*joined(points)), *sides, starts=starts // 4, folds=folds)
