"""Finds the pairs of marks whose distance follows twice: from two stations, or from one and from control.

A *view* is a station's sights that have a length and angles between them, or a group of control. Two views that share
k marks give 2k − 3 ties: one between the first two marks, and two from each later mark to earlier ones.
"""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ....arrays import Bools, Ints, distinct, least_of_each, lookup, owners, ranges, starts_of
from ....model.kinds import ANGLE
from ...batch import Batch, Quantities, Runs
from ...formulas import tie
from ..elements import FLAT, Elements, corners_of
from . import bearings, traverse

_CONTROL = -1
"""Stands for a group of control in place of a station."""


@dataclass(frozen=True, eq=False)
class _Shared:
    """The marks that pairs of views share, pair after pair, each in the order of the sweep."""

    starts: Ints
    mark: Ints
    station: Ints
    other: Ints
    """The earlier station, or `_CONTROL`."""


def at_free_stations(elements: Elements, wanted: Bools) -> list[Batch]:
    """The ties to control from the stations that no other station sighted."""
    at, to = elements.corners.ray_ends
    free = elements.control.holds[to] & ~np.isin(at, to)
    return _ties(elements, _shared(elements, at[free], to[free], wanted, stations=0))


def find(elements: Elements, wanted: Bools) -> list[Batch]:
    return [*_ties(elements, _shared(elements, *elements.corners.ray_ends, wanted)), _taped(elements, wanted)]


def across(elements: Elements, wanted: Bools) -> list[Batch]:
    """The traverses through free stations. A tie hands on the bearing, by its angle at one of its marks."""
    geometry, shared = elements.geometry, _shared(elements, *elements.corners.ray_ends, np.ones_like(wanted))
    # One tie serves each pair of views: the longest from their first mark.
    first = shared.mark[shared.starts[:-1]][owners(shared.starts)]
    longest = least_of_each(owners(shared.starts), -geometry.length(first, shared.mark))
    marks = np.tile(np.sort([first[longest], shared.mark[longest]], axis=0), 2)
    corners = np.unique(np.column_stack([*marks, np.append(shared.station[longest], shared.other[longest])]), axis=0)
    one, two, at = corners.T
    kept = (at != _CONTROL) & _long_enough(elements, at, one, two)
    sights = _sights(elements, at[kept], one[kept], two[kept])
    angles = Batch.of("", "angle", tie.angle_at_mark, Runs.of(corners[kept]), *sights)
    # A station that is known sees control by known bearings, and adds nothing to them.
    angles = angles.take(np.flatnonzero(np.diff(angles.coefficients.indptr)))
    more = elements.with_computed(ANGLE, angles)
    sums = [batch for batch in bearings.across_stations(more, wanted) if batch.figure in ("traverse_angle", "azimuth")]
    return [more.geometry.finished(batch) for batch in (*sums, *traverse.find_carried(more, wanted))]


def _shared(elements: Elements, at: Ints, to: Ints, wanted: Bools, stations: int = 2) -> _Shared:
    """Each view is paired with the control of each of its marks, and with the `stations` that saw the mark last."""
    geometry, corners, control, count = elements.geometry, elements.corners, elements.control, elements.geometry.count
    # All sights, mark by mark: first control, as if it sighted each of its points, and then station after station.
    polar = elements.has_side(at, to)
    at, to, held = at[polar], to[polar], np.flatnonzero(control.holds)
    view = np.append(control.group[held], count + corners.forest.tree[corners.node(at, to)])
    at, to = np.append(np.full(len(held), _CONTROL), at), np.append(held, to)
    order = np.lexsort((view, np.where(at == _CONTROL, -1, geometry.rank[at]), geometry.rank[to]))
    view, at, to, sight = view[order], at[order], to[order], np.arange(len(at))

    # The pairs of views, from each sight and some earlier ones to its mark.
    first, views = np.searchsorted(geometry.rank[to], geometry.rank[to]), count + corners.count
    earlier = np.array([np.where(at[first] == _CONTROL, first, -1), *(sight - back for back in range(1, stations + 1))])
    which, later = np.nonzero((earlier >= first) & (earlier < sight) & (wanted[at] | wanted[to]))
    own, other = np.divmod(distinct(view[later] * views + view[earlier[which, later]]), views)

    # Look up each mark of a pair's later view in the earlier one. A single common mark gives no tie.
    by_view, bounds = np.argsort(view, kind="stable"), starts_of(np.bincount(view, minlength=views))
    sizes = np.diff(bounds)[own]
    pair, sight = np.repeat(np.arange(len(own)), sizes), by_view[ranges(bounds[own], sizes)]
    match = lookup((view * count + geometry.rank[to])[by_view], other[pair] * count + geometry.rank[to[sight]])
    sizes = np.bincount(pair[match >= 0], minlength=len(own))
    kept = (match >= 0) & (sizes[pair] > 1)
    return _Shared(starts_of(sizes[sizes > 1]), to[sight[kept]], at[sight[kept]], at[by_view[match[kept]]])


def _ties(elements: Elements, shared: _Shared) -> list[Batch]:
    later, earlier = _strongest(elements, shared)
    one, two, station, other = shared.mark[earlier], shared.mark[later], shared.station[later], shared.other[later]
    long = _long_enough(elements, station, one, two)
    points, batches = np.column_stack([one, two, station, other]), []
    if (own := long & (other != _CONTROL)).any():
        sights = (each for at in (station, other) for each in _sights(elements, at[own], one[own], two[own]))
        batches.append(Batch.of("tie_distance", "length", tie.between_stations, Runs.of(points[own]), *sights))
    if (own := long & (other == _CONTROL)).any():
        sides = *_sights(elements, station[own], one[own], two[own]), *elements.control.between(one[own], two[own])
        batches.append(Batch.of("tie_distance", "length", tie.to_coordinates, Runs.of(points[own, :3]), *sides))
    return batches


def _strongest(elements: Elements, shared: _Shared) -> tuple[Ints, Ints]:
    """Ties from each mark to the two earlier ones that cross best at it, of the last few and some further back."""
    start = shared.starts[owners(shared.starts)]
    later = np.flatnonzero(np.arange(len(start)) > start)
    start, place = start[later], later - start[later]
    options = start + np.clip([place - 1, place - 2, place - 3, 3 * place // 4, place // 2, place // 4], 0, None)
    bearing = elements.geometry.bearing(shared.mark[later], shared.mark[options])
    long = _long_enough(elements, shared.station[later], shared.mark[later], shared.mark[options])
    one, other = np.array(list(combinations(range(len(options)), 2))).T
    best = (abs(np.sin(bearing[one] - bearing[other])) * long[one] * long[other]).argmax(axis=0)
    ties = distinct(
        np.concatenate([later * len(shared.mark) + options[end[best], np.arange(len(later))] for end in (one, other)])
    )
    return np.divmod(ties, max(len(shared.mark), 1))


def _taped(elements: Elements, wanted: Bools) -> Batch:
    """The ties that were measured, in triangles too slender for `angle_sides`."""
    triangles = elements.with_sides(elements.triangles_at(wanted), -1)
    at, one, two = (ends[elements.has_angles(triangles).ravel()] for ends in corners_of(triangles))
    at, one, two = (ends[_long_enough(elements, at, one, two)] for ends in (at, one, two))
    across = elements.geometry.selector(np.full(len(at), -1)), np.zeros(len(at))
    quantities = *_sights(elements, at, one, two), elements.sides(one, two), across
    return Batch.of("tie_distance", "length", tie.to_coordinates, Runs.of(np.column_stack([one, two, at])), *quantities)


def _long_enough(elements: Elements, at: Ints, one: Ints, two: Ints) -> Bools:
    """Marks that lie above one another have no tie: its bearing would rest on their errors."""
    return elements.geometry.length(one, two) > FLAT * elements.geometry.length(at, one)


def _sights(elements: Elements, at: Ints, one: Ints, two: Ints) -> list[Quantities]:
    return [elements.sides(at, one), elements.sides(at, two), elements.corners.angles(at, one, two)]
