"""One id for two points: the ways in which the observations of an id can be shared out between two places."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.sparse import csgraph

from ...arrays import Bools, Ints
from ...model import Observations
from ...model.edits import SplitPoint
from ...model.groups import filled_in, firsts, grouped, means, places, runs
from ...model.kinds import ZENITH_ANGLE
from .cause import Hypothesis
from .linear import Linear

_MOST_POINTS, _MOST_ROWS = 16, 400
"""So many of the points with the worst tests are looked at, unless they have more observations than this."""
_FEW_PARTS = 4
"""Up to so many parts are shared out in every way. More are cut where the book's order or the misfits suggest."""
_SAME_LENGTH = 0.1
"""Metres. Two readings of a line that differ by more went to different points."""
_MISFITS = 100
"""Sigmas. With such a misfit, a sight did not go to the place where its point now lies."""
_MOST_COLUMNS = 24
"""The linear model judges a split by leaving out up to so many rows."""


def reused_ids(model: Linear, points: list[int]) -> Iterator[Hypothesis]:
    network, observations = model.network, model.network.observations
    stay = runs(observations.station)
    for point in points[:_MOST_POINTS]:
        rows = np.flatnonzero((observations.ends == point).any(axis=1) & ~observations.is_coordinate)
        if not 1 < len(rows) <= _MOST_ROWS:
            continue
        own, name = observations.take(rows), network.points.ids[point]
        part = _parts(own, stay[rows], point)
        known = (
            network.points.fixed[point].any() or (observations.is_coordinate & (observations.station == point)).any()
        )
        misfitting = np.bincount(part, abs(model.misfit[rows]) > _MISFITS * own.sigma) > 0
        # Two set-ups on one id that share no line are seldom anything else.
        occupied = len(np.unique(part[(own.station == point) & (own.setup >= 0)])) > 1
        for side in _sides(misfitting, _seen_again(own, point, part)):
            # The first place keeps the id, unless the id has known coordinates, which may be those of either.
            moved = rows[side[part] if known else side[part] != side[0]]
            edit = SplitPoint(moved, name, _new_id(name, int(observations.line[moved[0]]), network.points.index))
            left_out = rows[side[part]]
            if len(left_out) <= _MOST_COLUMNS or occupied:
                columns = np.eye(len(left_out))[:, :_MOST_COLUMNS]
                yield Hypothesis("reused_id", (name,), left_out, len(network.points), columns, edit, likely=occupied)


def _parts(own: Observations, stay: Ints, point: int) -> Ints:
    """The same number for rows that must mean the same place: those of one set at it, or of one line to it."""
    sets = np.nan_to_num(filled_in(stay, np.where(own.set >= 0, own.set, np.nan)), nan=-1)
    stand, outwards = grouped(stay, own.setup, sets), own.station == point
    other = np.where(outwards, own.target, own.station)
    pointing = grouped(stand, other, places(grouped(stand, other, own.kind)))
    count, first = int(pointing.max()) + 1, firsts(pointing)
    slope = np.nan_to_num(means(pointing, np.where(own.of(ZENITH_ANGLE), abs(np.sin(own.value)), np.nan)), nan=1)
    length = means(pointing, np.where(own.angular, np.nan, abs(own.value)), count) * slope
    stand, other, outwards = stand[first], other[first], outwards[first]
    with_instrument = outwards & ((own.setup >= 0) | (own.set >= 0))[first]
    apart = abs(length - length[:, None])
    # Without lengths, a line is taken for the same from its two ends.
    alike = np.where(np.isnan(apart), outwards != outwards[:, None], apart < _SAME_LENGTH)
    same_line = (other == other[:, None]) & alike
    same_line |= (own.back[first, None] == other) & outwards[:, None] & ~outwards
    same_stand = (stand == stand[:, None]) & with_instrument
    same_stand |= (own.set[first, None] == own.set[first]) & (own.set[first] >= 0) & outwards
    return grouped(csgraph.connected_components(same_line | same_stand, directed=False)[1][pointing])


def _seen_again(own: Observations, point: int, part: Ints) -> Bools:
    """The parts that a set-up sighted after it had sighted another part."""
    inwards = np.flatnonzero(own.station != point)
    again = np.zeros(int(part.max()) + 1, bool)
    if len(inwards):
        setup = grouped(own.station[inwards], own.setup[inwards])
        again[part[inwards][part[inwards] != part[inwards][firsts(setup)][setup]]] = True
    return again


def _sides(misfitting: Bools, again: Bools) -> Iterator[Bools]:
    """The parts that may belong to one of the two places."""
    count = len(misfitting)
    if count <= _FEW_PARTS:
        sides = list(product([False, True], repeat=count))
    else:
        cuts = np.unique(np.linspace(1, count - 1, _FEW_PARTS).round())
        some = [misfitting, again, *(np.arange(count) >= cut for cut in cuts)]
        sides = list(dict.fromkeys(tuple(each.tolist()) for side in some for each in (side, ~side)))
    return (np.array(side) for side in sides if any(side) and not all(side))


def _new_id(name: str, line: int, taken: dict[str, int]) -> str:
    """With the line of its first observation, as the readers of field books name a second place."""
    new = f"{name}@{line}"
    return _new_id(name, line + 1, taken) if new in taken else new
