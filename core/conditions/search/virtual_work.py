"""Danial's virtual work (1979): a condition is a set of forces in the bars that leaves every point in balance, Aᵀb = 0.

Cut a surplus bar and load it with +1; the forces in the bars that hold its ends are the other coefficients.
"""

from collections.abc import Iterable

import numpy as np
from scipy import sparse
from scipy.linalg import blas, lapack

from ... import progress
from ...arrays import Bools, Floats, Ints, Sparse, distinct, owners, ranges, starts_of
from ..batch import Batch, Runs, linear
from ..geometry import Geometry

_NOTHING = 1e-10
"""What is left of a bar that others determine, or of a force that is zero, is below this."""
_LAST = 2.0**-200
"""A weight that makes pivoting leave a bar until the end, and changes none of its digits."""

_DECADES, _HOPS = 4, 4
"""The weights of bars fall by four powers of ten over the region, or over four hops if it is smaller. So pivoting
prefers near bars, but not one that adds next to nothing."""
_NEARER_END = 0.3
"""A bar's remoteness is that of its farther end, plus this part of its nearer end's to settle ties."""
_TRIED = 8
"""A point is reached by up to about so many lines, so this many times `reach` of the nearest lines are enough."""
_LAPACK_BLOCK = 66
"""Workspace for each column, with which LAPACK's pivoted QR can work in blocks of 64."""
_NO_FORCE = 1e-6
"""A bar with less than this part of the largest force is not cut: scaling it to +1 would cost too many digits."""

Forces = tuple[Ints, Floats]
"""Observations, and their coefficients in metres of movement."""


def nearby(geometry: Geometry, points: Ints, reach: int) -> list[Batch]:
    """Express the surplus observations that arrive with each point by earlier ones among `reach` points near it."""
    starts, rows = geometry.arrivals.starts, geometry.arrivals.items
    counts, ends, places = np.diff(starts), geometry.observations.ends, geometry.fit.unknowns.layout
    remoteness = np.full(geometry.count + 1, np.inf)
    remoteness[-1] = 0  # for the end −1, which an observation of fewer than three points has
    found: list[Forces] = []
    for number, point in enumerate(points.tolist()):
        if number % 32 == 0:
            progress.advance(number / len(points))
        region, hops = _region(geometry, point, reach)
        distance = np.hypot(*(places[region] - places[point]).T)
        remoteness[region] = hops + distance / (distance.max() or 1.0)
        earlier = rows[ranges(starts[region[1:]], counts[region[1:]])]
        own = rows[starts[point] : starts[point + 1]]
        far = remoteness[ends[earlier]]
        far = far.max(axis=1) + _NEARER_END * far[:, :2].min(axis=1)
        earlier, far = earlier[np.isfinite(far)], far[np.isfinite(far)]
        found += surplus(geometry, earlier, 10.0 ** (-_DECADES * far / max(far.max(initial=0), _HOPS)), own)
        remoteness[region] = np.inf
    return batches(geometry, found)


def _region(geometry: Geometry, point: int, reach: int) -> tuple[Ints, Floats]:
    """The point, all its earlier neighbours, and their earlier neighbours up to `reach` in all; and their hops."""
    graph, rank, places = geometry.neighbours, geometry.rank, geometry.fit.unknowns.layout
    region, hops, front = [point], [0], [point]
    while front and (len(region) == 1 or len(region) < reach):
        around = np.concatenate([graph.indices[graph.indptr[member] : graph.indptr[member + 1]] for member in front])
        around = around[rank[around] < rank[point]]
        if len(region) > 1:
            around = around[np.argsort(np.hypot(*(places[around] - places[point]).T), kind="stable")[: _TRIED * reach]]
        seen = set(region)
        front = [member for member in dict.fromkeys(around.tolist()) if member not in seen]
        front = front if len(region) == 1 else front[: reach - len(region)]
        region += front
        hops += [hops[-1] + 1] * len(front)
    return np.array(region), np.array(hops, float)


def surplus(geometry: Geometry, bars: Ints, weights: Floats, cut: Ints) -> list[Forces]:
    """The forces for each of `cut` that is surplus, in a determinate truss of `bars` and the others of `cut`.

    Pivoting picks the truss: bars of high weight first, unless they add next to nothing.
    """
    rows = np.concatenate([bars, cut])
    weights = np.concatenate([weights, np.full(len(cut), _LAST)])
    upper, order = _pivoted(_local_design(geometry.design, rows).T * weights)
    upper /= weights[order]
    # The truss is the bars before the first that adds nothing, and then as many of `cut` as it still needs.
    held = (abs(upper.diagonal()) > _NOTHING) & (order < len(bars))[: len(upper.diagonal())]
    rank = int(np.append(held, False).argmin())
    last = np.flatnonzero(order >= len(bars))
    below, again = _pivoted(upper[rank:, last])
    more = int(np.count_nonzero(abs(below.diagonal()) > _NOTHING))
    columns = np.concatenate([np.arange(rank), last[again]])
    truss = np.zeros((rank + more, len(columns)))
    truss[:rank], truss[rank:, rank:] = upper[:rank, columns], below[:more]
    return _loaded(rows[order[columns]], truss)


def circuits(geometry: Geometry, rows: Ints, weights: Floats) -> list[Forces]:
    """The forces for every bar that is surplus once pivoting has picked a truss from all of them."""
    upper, order = _pivoted(_local_design(geometry.design, rows).T * weights)
    upper /= weights[order]
    rank = int(np.append(abs(upper.diagonal()) > _NOTHING, False).argmin())
    return _loaded(rows[order], upper[:rank])


def _loaded(rows: Ints, truss: Floats) -> list[Forces]:
    """`truss` is triangular in its first columns; each further column is a bar to load."""
    rank = len(truss)
    forces = np.ones((len(rows) - rank, rank + 1))
    if rank and len(forces):
        forces[:, :rank] = blas.dtrsm(-1.0, truss[:, :rank], truss[:, rank:]).T
    loaded = abs(forces) > _NOTHING * abs(forces).max(axis=1, keepdims=True, initial=0)
    return [
        (np.append(rows[:rank], bar)[kept], force[kept])
        for bar, force, kept in zip(rows[rank:], forces, loaded, strict=True)
        if kept[-1]
    ]


def _pivoted(matrix: Floats) -> tuple[Floats, Ints]:
    """R of the QR factorisation with column pivoting, and the order of the columns."""
    if not matrix.size:
        return matrix.copy(), np.arange(matrix.shape[1])
    packed, order, *_ = lapack.dgeqp3(matrix, lwork=_LAPACK_BLOCK * (matrix.shape[1] + 1))
    return np.triu(packed), order.astype(np.int64) - 1


def _local_design(design: Sparse, rows: Ints) -> Floats:
    """Some rows, dense, in the columns that they touch."""
    counts = design.indptr[rows + 1] - design.indptr[rows]
    entries = ranges(design.indptr[rows], counts)
    columns = distinct(design.indices[entries])
    dense = np.zeros((len(rows), len(columns)))
    dense[np.repeat(np.arange(len(rows)), counts), np.searchsorted(columns, design.indices[entries])] = design.data[
        entries
    ]
    return dense


def batches(geometry: Geometry, found: Iterable[Forces]) -> list[Batch]:
    found = list(found)
    if not found:
        return []
    rows, forces = (np.concatenate(part) for part in zip(*found, strict=True))
    starts = starts_of(np.array([len(rows) for rows, _ in found]))
    coefficients = sparse.csr_array(
        (forces / geometry.norm[rows], rows, starts), shape=(len(found), len(geometry.used))
    )
    return as_virtual_work(geometry, coefficients)


def as_virtual_work(geometry: Geometry, coefficients: Sparse) -> list[Batch]:
    """Conditions of any scale, with their points in the order of their ids."""
    ends = geometry.observations.ends[coefficients.indices]
    keys = distinct((owners(coefficients.indptr)[:, None] * geometry.count + geometry.name_rank[ends])[ends >= 0])
    points = Runs(starts_of(np.bincount(keys // geometry.count)), geometry.name_rank.argsort()[keys % geometry.count])
    # Such a condition has no constant of its own. It is taken to close at the coordinates.
    return [linear("virtual_work", "length", (coefficients, np.zeros(len(points))), points)]


def cut_bars(geometry: Geometry, coefficients: Sparse) -> Ints:
    """Where each condition is cut: at its longest bar if all are distances, else at the one of the largest force."""
    observations, rows, condition = geometry.network.observations, coefficients.indices, owners(coefficients.indptr)
    if not len(rows):
        return condition
    bars: Bools = observations.is_distance[rows]
    truss = np.logical_and.reduceat(bars, coefficients.indptr[:-1])[condition]
    force = abs(coefficients.data) * geometry.reductions.norm[rows]
    force /= np.maximum.reduceat(force, coefficients.indptr[:-1])[condition]
    # Forces are rounded so that of equal ones the last is cut, whatever their last digits.
    merit = np.where(truss, observations.value[rows] * (force > _NO_FORCE), force.round(6))
    last_best = (merit == np.maximum.reduceat(merit, coefficients.indptr[:-1])[condition]) * rows
    return np.maximum.reduceat(last_best, coefficients.indptr[:-1]).astype(np.int64)
