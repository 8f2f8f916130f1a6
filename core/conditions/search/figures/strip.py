"""The length between two far points, computed through a strip of triangles whose sides are measured.

The strip is walked as a traverse. Each triangle turns the line it is entered by into the one it is left by, about
their common point, through an angle that its sides give. Between fixed points the result is a `base`; against a
measured long diagonal it is Danial's condition, with the diagonal as the cut bar.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from ....arrays import Bools, Floats, Ints, joined
from ...batch import Batch, Runs, interleaved
from ...formulas.cosine_rule import angle_from_sides
from ..elements import Elements
from ..virtual_work import as_virtual_work
from .traverse import LINKS, span

_SLENDER = 0.05
_LONG = 2
"""A diagonal is long if it is so many times the usual side, and lies in no triangle."""

Line = tuple[int, int]


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    geometry = elements.geometry
    triangles = elements.triangles[elements.has_sides(elements.triangles)]
    triangles = triangles[elements.least_sine(triangles) > _SLENDER]
    if not len(triangles):
        return []
    mesh, known = _Mesh(triangles), set(np.flatnonzero(geometry.known).tolist())
    ties: dict[frozenset[int], list[Line]] = {}
    for source in known:
        for strip in islice(mesh.strips(source, known), LINKS):
            ties.setdefault(frozenset((strip[0][0], strip[-1][1])), strip)
    batches = [_batch(elements, list(ties.values()))] if ties else []

    first, second = np.divmod(elements.side_keys, geometry.count)
    length = geometry.length(first, second)
    long = (length > _LONG * np.median(length)) & ~(geometry.known[first] & geometry.known[second])
    lines = [line for line in zip(first[long].tolist(), second[long].tolist(), strict=True) if line not in mesh.apexes]
    if strips := [strip for one, other in lines for strip in islice(mesh.strips(one, {other}), 1)]:
        diagonals, _ = elements.sides(*np.array([(strip[0][0], strip[-1][1]) for strip in strips]).T)
        batches += as_virtual_work(geometry, diagonals - _batch(elements, strips).coefficients)
    return batches


class _Mesh:
    def __init__(self, triangles: Ints) -> None:
        self.apexes: dict[Line, list[int]] = defaultdict(list)
        """For each line, from its lower point, the third points of its triangles."""
        self.facing: dict[int, list[Line]] = defaultdict(list)
        """For each point, the far sides of its triangles."""
        for a, b, c in np.sort(triangles).tolist():
            for point, line in ((a, (b, c)), (b, (a, c)), (c, (a, b))):
                self.apexes[line].append(point)
                self.facing[point].append(line)

    def strips(self, source: int, targets: set[int]) -> Iterator[list[Line]]:
        """The shortest strip to each target in turn, as its lines from the source's to the target's.

        Each line starts at the point that the one before it turned about. Targets next to the source are passed over.
        """
        came_from: dict[Line, Line | None] = dict.fromkeys(self.facing[source])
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


def _walked(source: int, crossed: list[Line], target: int) -> list[Line]:
    lines = [(source, crossed[0][0])]
    for line in [*crossed, (crossed[-1][0], target)]:
        lines.append(line if line[0] in lines[-1] else line[::-1])
    return lines


def _batch(elements: Elements, strips: list[list[Line]]) -> Batch:
    """The quantities are each triangle's sides: the one it is entered by, the one it is left by, and the third."""
    steps: list[list[int]] = []
    for strip in strips:
        pivots = [line[0] for line in strip[2:]] + [strip[-1][1]]
        steps.append([])
        for (entry, (near, far)), following in zip(pairwise(strip), pivots, strict=True):
            steps[-1] += [near, sum(entry) - near, far, following == far]
    starts, items = joined(steps)
    pivot, back, ahead, moves = items.reshape(-1, 4).T
    terms, closed = interleaved(elements.sides(pivot, back), elements.sides(pivot, ahead), elements.sides(back, ahead))
    folds = np.sign(np.sin(elements.geometry.bearing(pivot, ahead) - elements.geometry.bearing(pivot, back)))
    signs = np.column_stack([folds, moves, np.zeros(len(moves))]).ravel()
    # The two ends come first and last, and the strip's other points between them as it meets them.
    points = [
        [*dict.fromkeys(p for line in strip for p in line if p != strip[-1][1]), strip[-1][1]] for strip in strips
    ]
    return Batch("base", "length", _formula, 3 * starts // 4, terms, closed, signs, Runs(*joined(points)))


def _formula(sides: Floats, signs: Floats, starts: Ints) -> tuple[Floats, Floats]:
    """`signs` say which way each triangle turns, and whether the walk then follows the line that it turned to."""
    (entry, leaving, third), (folds, moves, _) = sides.reshape(-1, 3).T, signs.reshape(-1, 3).T
    heads = starts[:-1] // 3
    angles, derivatives = angle_from_sides(entry, leaving, third)
    # Having followed a line, the walk looks back along it. A strip's last line is followed, and so is its first.
    legs = np.column_stack([folds * angles + np.pi * np.roll(moves, 1), moves * leaving])
    legs = np.insert(legs, heads, np.column_stack([np.zeros(len(heads)), entry[heads]]), axis=0)
    first_legs = heads + np.arange(len(heads))
    length, by_leg = span(legs.ravel(), signs, 2 * np.append(first_legs, len(legs)))
    by_turn, by_length = np.delete(by_leg.reshape(-1, 2), first_legs, axis=0).T
    gradient = derivatives * (folds * by_turn)[:, None]
    gradient[:, 1] += moves * by_length
    gradient[heads, 0] += by_leg[2 * first_legs + 1]
    return length, gradient.ravel()
