"""Which sets of directions nothing orients, so that they need the azimuth of their backsight.

Sets that sight along one line turn together, and form a *group*. A group *places* its stations and the targets that it
has a distance to. Two ties hold a group at a point, and a third keeps it from turning: a point that it places gives
two, and a mere direction one. An azimuth is added only where the ties fall short for certain. Where this count is
unsure, the adjustment finds what is loose, and says so.
"""

from collections import defaultdict
from heapq import heappop, heappush

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ..arrays import Ints
from ..model import Observations
from ..model.kinds import AZIMUTH, COORDINATE_EAST, DIRECTION, VECTOR_EAST

_PLACED, _SIGHTED, _ENOUGH = 2, 1, 3
"""Ties."""


def needed_azimuths(observations: Observations, fixed: Ints, offers: list[int]) -> list[int]:
    """Which of the offers, each the row of a direction, need their azimuth. `fixed` has the points fixed in plan."""
    group, north = _groups(observations, int(observations.ends.max()) + 1)
    ties = _Ties(observations, group)
    observed = observations.station[observations.of(COORDINATE_EAST) & observations.used]
    ties.settle(dict.fromkeys([*fixed.tolist(), *observed.tolist()], _PLACED))
    ties.orient(north)
    first_offer = {int(group[row]): offer for offer, row in reversed(list(enumerate(offers)))}
    # An azimuth settles a group only if that hangs on something settled. So those that do come first.
    waiting, needed = sorted((True, offer, number) for number, offer in first_offer.items()), []
    while waiting:
        for number in ties.newly_tied & first_offer.keys():
            heappush(waiting, (False, first_offer[number], number))
        ties.newly_tied.clear()
        _, offer, number = heappop(waiting)
        if first_offer.pop(number, None) is not None and ties.can_turn(number):
            ties.orient(number)
            needed.append(offer)
    return sorted(needed)


def _groups(observations: Observations, points: int) -> tuple[Ints, int]:
    """The group of each observation, or −1 if it says nothing of the plan; and the group that azimuths orient."""
    absolute = observations.of(AZIMUTH, VECTOR_EAST)
    rows = np.flatnonzero(observations.used & (observations.is_horizontal_angle | observations.is_distance | absolute))
    station, target, back = observations.ends[rows].T
    far = np.concatenate([target, np.where(back >= 0, back, target)])
    near = np.tile(station, 2)
    names, lines = np.unique(np.minimum(near, far) * points + np.maximum(near, far), return_inverse=True)
    line, back_line = lines.reshape(2, -1)
    # The nodes are the lines, then north, then the sets. Each observation joins its line to what it is turned from.
    north = len(names)
    zero = np.where(observations.of(DIRECTION)[rows], north + 1 + observations.set[rows], back_line)
    zero[absolute[rows]] = north
    size = max(north, zero.max()) + 1
    labels = csgraph.connected_components(sparse.coo_array((np.ones(len(rows)), (line, zero)), shape=(size, size)))[1]
    group = np.full(len(observations), -1)
    group[rows] = labels[line]
    return group, int(labels[north])


class _Ties:
    """The ties of each group to each point, and how far the control and the oriented groups settle each point."""

    def __init__(self, observations: Observations, group: Ints) -> None:
        self._of_group: dict[int, dict[int, int]] = defaultdict(dict)
        self._at_point: dict[int, list[int]] = defaultdict(list)
        self._settled: dict[int, int] = {}
        self._held: dict[int, int] = defaultdict(int)
        """Of each group, its ties to what is settled."""
        self._oriented: set[int] = set()
        self.newly_tied: set[int] = set()
        """The groups that have got a tie to what is settled, until the caller clears it."""
        ranged = observations.is_distance | observations.of(VECTOR_EAST)
        for strength, rows, ends in ((_SIGHTED, True, (1, 2)), (_PLACED, True, (0,)), (_PLACED, ranged, (1,))):
            for end in ends:
                pairs = np.column_stack([group, observations.ends[:, end]])[rows & (group >= 0)]
                for number, point in pairs[pairs[:, 1] >= 0].tolist():
                    self._of_group[number][point] = strength
        for number, points in self._of_group.items():
            for point in points:
                self._at_point[point].append(number)

    def orient(self, group: int) -> None:
        self._oriented.add(group)
        self.settle(self._of_group[group])

    def settle(self, points: dict[int, int]) -> None:
        """These points are placed or sighted from what is oriented. That may orient more groups, and so on."""
        waiting = list(points.items())
        while waiting:
            point, strength = waiting.pop()
            if strength <= (before := self._settled.get(point, 0)):
                continue
            self._settled[point] = strength
            for group in self._at_point[point]:
                own = self._of_group[group][point]
                self._held[group] += _shared(own, strength) - _shared(own, before)
                if self._held[group]:
                    self.newly_tied.add(group)
                if self._held[group] >= _ENOUGH and group not in self._oriented:
                    self._oriented.add(group)
                    waiting += self._of_group[group].items()

    def can_turn(self, start: int) -> bool:
        """Whether the group, with all loose groups that hang on it, has too few ties to what is settled."""
        if start in self._oriented:
            return False
        found, waiting, outer = {start}, [start], dict[int, int]()
        while waiting:
            for point, strength in self._of_group[waiting.pop()].items():
                settled = self._settled.get(point, 0)
                if tie := _shared(strength, settled):
                    outer[point] = max(tie, outer.get(point, 0))
                    if sum(outer.values()) >= _ENOUGH:
                        return False
                for group in self._at_point[point] if settled < _PLACED else ():
                    loose = group not in found and group not in self._oriented
                    if loose and _shared(strength, self._of_group[group][point]):
                        found.add(group)
                        waiting.append(group)
        return True


def _shared(one: int, other: int) -> int:
    """The ties through a point that two groups have in common. Two mere directions to it give none."""
    return max(one + other - _PLACED, 0)
