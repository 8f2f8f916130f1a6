"""Corrections of what was booked in the field: ids, and heights of instrument and target."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...arrays import Bools, Ints, owners
from ...errors import listing
from ...notices import warning
from ..axes import EAST, HEIGHT, NORTH
from ..network import Network, Points
from ..rules import LARGEST
from ..setups import summarise
from .base import Edit, RowEdit, checked_id, point_numbers, refuse, value_text, with_notices_moved, with_observations
from .observations import checked
from .points import AddPoint, DeletePoints

_SAME_PLACE = 5e-5
"""Metres. Coordinates that differ by less are the same to the 0.1 mm that they are listed with."""


@dataclass(frozen=True)
class SetHeight(RowEdit):
    """The height of the instrument or of the target. Rows that it does not apply to, such as directions, stay."""

    of: Literal["instrument", "target"]
    height: float

    def apply(self, network: Network) -> Network:
        if not abs(self.height) <= LARGEST:
            refuse(f"the {self.of} height is out of range", "Check its digits and its unit")
        rows = self._affected(network)
        return with_observations(_along_sights(network, rows), rows, **{f"{self.of}_height": self.height})

    def describe(self, network: Network) -> str:
        rows = self._affected(network)
        heights = np.unique(getattr(_along_sights(network, rows).observations, f"{self.of}_height")[rows])
        old = f" from {value_text(network, heights[0], 'length')}" if len(heights) == 1 else ""
        subject, new = replace(self, rows=rows).subject(network), value_text(network, self.height, "length")
        return f"change the {self.of} height of {subject}{old} to {new}"

    def _affected(self, network: Network) -> Ints:
        rows = self.checked_rows(network)
        applies: Bools = network.observations.trait(lambda kind: kind.heights)[rows]
        if not applies.any():
            refuse(f"no {self.of} height applies to {self.subject(network)}", "Select a slope distance or zenith angle")
        return rows[applies]


@dataclass(frozen=True)
class SetTarget(RowEdit):
    """Another point was sighted than the one that was booked. An unknown id makes a new point."""

    point: str
    end: Literal["target", "back"] = "target"

    def apply(self, network: Network) -> Network:
        rows = self.checked_rows(network)
        network, point = _found_or_added(network, self.point)
        return checked(with_observations(network, rows, **{self.end: point}), rows)

    def describe(self, network: Network) -> str:
        end = "backsight" if self.end == "back" else "target"
        return f"change the {end} of {self.subject(network)} to {_named(network, self.point)}"


@dataclass(frozen=True)
class SetStation(RowEdit):
    """The instrument stood on another point than the one that was booked. An unknown id makes a new point.

    Where only part of a set or of a set-up moves, that part becomes one of its own.
    """

    point: str

    def apply(self, network: Network) -> Network:
        old, rows = network.observations, self.checked_rows(network)
        network, point = _found_or_added(network, self.point)
        rows = rows[old.station[rows] != point]
        apart = {"set": _split_off(old.set, rows), "setup": _split_off(old.setup, rows)}
        return checked(with_observations(network, rows, station=point, **apart), rows)

    def describe(self, network: Network) -> str:
        return f"change the station of {self.subject(network)} to {_named(network, self.point)}"


@dataclass(frozen=True)
class RenamePoint(Edit):
    """Give a point another id. If a point has that id already, the two become one, as a closing shot needs.

    Every observation keeps its number. One that names both points cannot name one twice, so it is excluded, and
    keeps the old id.
    """

    old: str
    new: str

    def apply(self, network: Network) -> Network:
        points, old = network.points, int(point_numbers(network, [self.old])[0])
        name = self.new if self.new in points.index else checked_id(self.new)
        if name == self.old:
            return network
        network = with_notices_moved(network, ids={self.old: name})
        if name in points.index:
            return _merged(network, old, points.index[name])
        return replace(network, points=replace(points, ids=_with_item(points.ids, old, name)))

    def describe(self, network: Network) -> str:
        index = network.points.index
        if self.new not in index:
            return f"rename point {self.old} to {self.new}"
        rows = np.flatnonzero(_naming_both(network, index[self.old], index[self.new])).tolist()
        excluded = f", and exclude {listing(map(network.describe, rows), 3)}" if rows else ""
        return f"merge point {self.old} into {self.new}{excluded}"


def _along_sights(network: Network, rows: Ints) -> Network:
    """Those of the rows that a total station reduced to the marks, with the heights of their sights again.

    The instrument used the heights as they were booked, so a correction changes such a row only by the difference.
    """
    old = network.observations
    bare = old.trait(lambda kind: kind.linear) & (old.instrument_height == 0) & (old.target_height == 0)
    if not len(rows := rows[bare[rows] & (old.setup[rows] >= 0)]):
        return network
    sights, sight_of = summarise(old)[1], np.full(len(old), -1)
    sight_of[sights.members] = owners(sights.starts)
    instrument, target = np.nan_to_num([sights.instrument_height, sights.target_height])[:, sight_of[rows]]
    value = old.value[rows] + target - instrument
    # The rows now hold their heights themselves, so a distance that kept them gives them up.
    keepers = np.isin(sight_of, sight_of[rows]) & ~old.trait(lambda kind: kind.heights)
    network = with_observations(network, np.flatnonzero(keepers), instrument_height=0, target_height=0)
    return with_observations(network, rows, value=value, instrument_height=instrument, target_height=target)


def _merged(network: Network, old: int, new: int) -> Network:
    ends, ids, both = network.observations.ends, network.points.ids, _naming_both(network, old, new)
    station, target, back = np.where((ends == old) & ~both[:, None], new, ends).T
    network = with_observations(network, ..., station=station, target=target, back=back)
    network = replace(network, points=_joined(network, old, new))
    if not both.any():
        return DeletePoints((ids[old],)).apply(network)
    rows = np.flatnonzero(both)
    names = listing(map(network.describe, rows.tolist()), 3)
    text = f"{ids[old]} was merged into {ids[new]}, so what was measured between the two is not used: {names}."
    notices = (*network.notices, warning("merged_ends", text, [ids[old], ids[new]], rows))
    points = network.points.changed(old, xyz=np.nan, fixed=False, datum=False)
    return replace(with_observations(network, rows, used=False), points=points, notices=notices)


def _joined(network: Network, old: int, new: int) -> Points:
    """The points, with `new` taking from `old` the code and the coordinates that it lacks, and those that are fixed."""
    points = network.points
    xyz, fixed = points.xyz[[old, new]], points.fixed[[old, new]]
    if (gap := float(np.linalg.norm((xyz[0] - xyz[1])[fixed.all(axis=0)]))) > _SAME_PLACE:
        cause = f"points {points.ids[old]} and {points.ids[new]} are fixed {value_text(network, gap, 'length')} apart"
        refuse(cause, "Free the one whose coordinates should go, and then merge them")
    taken = np.isnan(xyz[1]) | (fixed[0] & ~fixed[1])
    datum = points.datum[[old, new]]
    # A datum point brings its coordinates too, since they place a free network.
    for part in ([EAST, NORTH], [HEIGHT]):
        if datum[0, part].any() and not (datum[1, part].any() or fixed[1, part].any()):
            taken[part] |= ~np.isnan(xyz[0, part])
    points = points.changed(new, xyz=np.where(taken, *xyz), fixed=fixed.any(axis=0), datum=datum.any(axis=0))
    return replace(points, codes=_with_item(points.codes, new, points.codes[new] or points.codes[old]))


def _naming_both(network: Network, first: int, second: int) -> Bools:
    ends = network.observations.ends
    both: Bools = np.any(ends == first, axis=1) & np.any(ends == second, axis=1)
    return both


def _with_item(texts: tuple[str, ...], place: int, text: str) -> tuple[str, ...]:
    return (*texts[:place], text, *texts[place + 1 :])


def _found_or_added(network: Network, name: str) -> tuple[Network, int]:
    if name not in network.points.index and (name := checked_id(name)) not in network.points.index:
        network = AddPoint(name).apply(network)
    return network, network.points.index[name]


def _named(network: Network, name: str) -> str:
    return name if name in network.points.index else f"the new point {name}"


def _split_off(groups: Ints, rows: Ints) -> Ints:
    """The numbers of the rows' sets or set-ups: new ones for those that have other rows too."""
    own = groups[rows]
    shared = (own >= 0) & np.isin(own, np.delete(groups, rows))
    own[shared] = groups.max() + 1 + np.unique(own[shared], return_inverse=True)[1]
    return own
