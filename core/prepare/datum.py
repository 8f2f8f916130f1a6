"""The datum: how each part of a network can move without changing an observation, and what holds it."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

from ..arrays import Bools, Floats, Ints, Sparse, starts_of
from ..model import EAST, HEIGHT, NORTH, Points
from .unknowns import Unknowns

SHIFTS, TURNING, SCALING, STRETCHING, TILTS = slice(0, 3), 3, 4, 5, slice(6, 8)
"""The columns of `_generators`."""
_NONE = 1e-9
"""A motion of one unit that changes the observations by less than this changes nothing."""
_STILL = 1e-8
"""A coordinate that a motion of one unit changes by less than this stays where it is."""
RANK_TOLERANCE = 1e-7
"""Motions of about one unit that differ by less than this are the same."""
_PLACEHOLDER = 0.25
"""Given coordinates that lie this part of their part's reach from their point only stand in for real ones."""


@dataclass(frozen=True, eq=False)
class FreePart:
    """Connected unknowns that control does not hold."""

    columns: Ints
    rows: Ints
    """The part's observations."""
    motions: Floats
    """G: the part's unknowns under each motion that is left open."""
    amounts: Floats
    """Each of those motions as so much shift, turn, scale and tilt."""
    size: float
    """How far the part reaches from its middle."""
    is_coordinate: Bools
    """Which of `columns` are coordinates."""

    @property
    def defect(self) -> int:
        return int(self.motions.shape[1])

    @property
    def moves(self) -> Bools:
        """Which of `columns` are coordinates that one of the motions changes."""
        return np.asarray(self.is_coordinate & (abs(self.motions).max(axis=1) > _STILL))

    def pins(self) -> Ints:
        """As many far-apart coordinates as it takes to hold the part."""
        _, order = linalg.qr((self.motions * self.is_coordinate[:, None]).T, mode="r", pivoting=True)
        pins: Ints = self.columns[order[: self.defect]]
        return pins

    def held_by(self, chosen: Bools) -> bool:
        """Whether the smallest shift of the chosen unknowns settles every motion."""
        motions = self.motions[chosen[self.columns]]
        return len(motions) >= self.defect and bool(np.linalg.matrix_rank(motions, RANK_TOLERANCE) == self.defect)


def free_parts(unknowns: Unknowns, design: Sparse, used: Bools, xyz: Floats) -> list[FreePart]:
    """Try shifts, turns, scales and tilts on each connected part of more than one point."""
    if (shared := unknowns.equations.blocks.shared[unknowns.free]).any():
        # No motion changes these, and they would join parts that nothing else joins. They are the last columns.
        design = design[:, ~shared]
        design.resize(len(used), len(unknowns))
    rows = np.flatnonzero(used & (np.diff(design.indptr) > 0))
    design = design[rows]
    # East and north of a point are one node; its height is another, and so is each orientation.
    node = unknowns.parameters - unknowns.along(NORTH)
    reached = node[design.indices]
    lead = reached[design.indptr[:-1]]
    links = (np.ones(len(reached), bool), (np.repeat(lead, np.diff(design.indptr)), reached))
    count, label = csgraph.connected_components(sparse.coo_array(links, shape=(len(unknowns.free),) * 2), False)
    part = label[node]

    moving = unknowns.is_coordinate
    lowest, highest = np.full(count, len(xyz)), np.full(count, -1)
    np.minimum.at(lowest, part[moving], unknowns.point[moving])
    np.maximum.at(highest, part[moving], unknowns.point[moving])
    by_column, by_row = np.argsort(part, kind="stable"), np.argsort(label[lead], kind="stable")
    column_starts, row_starts = (starts_of(np.bincount(parts, minlength=count)) for parts in (part, label[lead]))
    norms = row_norms(design, unknowns.is_length)
    design = (sparse.diags_array(1 / norms) @ design)[by_row][:, by_column]

    parts = []
    for number in np.flatnonzero(lowest < highest):
        across, down = slice(*column_starts[number : number + 2]), slice(*row_starts[number : number + 2])
        columns = by_column[across]
        generators, distinct, size = similarities(unknowns, columns, xyz)
        strain, directions = _singular(design[down][:, across] @ (generators @ distinct))
        amounts = distinct @ directions[strain < _NONE].T
        if amounts.size:
            part_rows = rows[by_row[down]]
            parts.append(FreePart(columns, part_rows, generators @ amounts, amounts, size, moving[columns]))
    return parts


def choose_datum(points: Points, unknowns: Unknowns, parts: list[FreePart], start: Floats) -> tuple[Bools, Floats]:
    """The unknowns whose shift is to be smallest, and the coordinates that it is counted from.

    Those are the marked points, else all given ones, else the start coordinates. Placeholders do not count.
    """
    chosen, reference = np.zeros(len(unknowns), bool), start.copy()
    miss = np.nan_to_num(abs(points.xyz - start), nan=np.inf)
    for part in parts:
        columns = part.columns[part.is_coordinate]
        point, axis = unknowns.coordinates(columns)
        off = np.where(axis == HEIGHT, miss[point, HEIGHT], miss[point, :HEIGHT].max(axis=1))
        given = off < _PLACEHOLDER * part.size
        reference[point[given], axis[given]] = points.xyz[point[given], axis[given]]
        for choice in (given & points.datum[point, axis], given, np.ones_like(given)):
            chosen[columns] = choice
            if part.held_by(chosen):
                break
    return chosen, reference


def similarities(unknowns: Unknowns, columns: Ints, xyz: Floats) -> tuple[Floats, Floats, float]:
    """Some unknowns under each shift, turn, scale and tilt; the mixtures of those that differ; and their reach."""
    places = np.nan_to_num(xyz[unknowns.point[columns]])
    places -= places.mean(axis=0)
    size = float(abs(places).max()) or 1.0
    generators = _generators(unknowns, columns, places / size, size)
    metres = np.where(unknowns.turns[columns], size, 1.0)
    spread, directions = _singular(generators * metres[:, None] / np.sqrt(len(columns)))
    return generators, directions[spread > _NONE].T / spread[spread > _NONE], size


def row_norms(design: Sparse, columns: Bools) -> Floats:
    """How much each observation changes for a metre of movement of the given columns; 1 where it does not."""
    norms = np.sqrt(design.power(2) @ columns.astype(float))
    return np.where(norms > 0, norms, 1.0)


def _singular(matrix: Floats) -> tuple[Floats, Floats]:
    """All singular values, zeros too, and the right singular vectors as rows."""
    _, values, directions = np.linalg.svd(np.linalg.qr(matrix, mode="r"))
    return np.pad(values, (0, len(directions) - len(values))), directions


def _generators(unknowns: Unknowns, columns: Ints, places: Floats, size: float) -> Floats:
    east, north, height = places.T
    # A tilt is rigid on the ground, where east and north are the grid's over its scale.
    squared = unknowns.equations.frame.scale**2
    on = [unknowns.along(axis)[columns] for axis in (EAST, NORTH, HEIGHT)]
    return np.column_stack(
        [
            *on,
            on[EAST] * north - on[NORTH] * east + unknowns.turns[columns] / size,
            on[EAST] * east + on[NORTH] * north,
            on[HEIGHT] * height,
            on[EAST] * height * squared - on[HEIGHT] * east,
            on[NORTH] * height * squared - on[HEIGHT] * north,
        ]
    )


def smallest_shift(parts: list[FreePart], chosen: Bools) -> tuple[Floats, Floats]:
    """G and H of the transformation S = I − G Hᵀ to the smallest shift of the chosen unknowns."""
    starts = starts_of(np.array([part.defect for part in parts], np.int64))
    motions, holds = np.zeros((2, len(chosen), starts[-1]))
    for part, start in zip(parts, starts, strict=False):
        motions[part.columns, start : start + part.defect] = part.motions
        holds[part.columns, start : start + part.defect] = np.linalg.pinv(part.motions * chosen[part.columns, None]).T
    return motions, holds
