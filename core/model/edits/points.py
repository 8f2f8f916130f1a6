"""Edits of the points, which they know by id."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ...arrays import Floats
from ...errors import listing
from ..axes import EAST, NORTH
from ..network import Network, Points
from ..rules import LARGEST
from .base import Edit, checked_id, point_numbers, refuse, with_notices_moved
from .observations import keeping

Position: TypeAlias = tuple[float | None, float | None, float | None]
"""East, north and height; None for a coordinate that is not meant."""


@dataclass(frozen=True)
class FixPoints(Edit):
    """Fix each point in the coordinates that its position has, and at these values."""

    ids: tuple[str, ...]
    positions: tuple[Position, ...]

    def apply(self, network: Network) -> Network:
        points, numbers = network.points, point_numbers(network, self.ids)
        if len(self.positions) != len(self.ids):
            refuse("the edit has more or fewer positions than points", "Give one position for each")
        xyz = _coordinates(self.positions)
        meant = np.isfinite(xyz)
        if len(bare := numbers[~meant.any(axis=1)]):
            refuse(f"there are no coordinates to fix {listing(network.names(bare))} at", "Give the point some first")
        if (xyz[meant] != points.xyz[numbers][meant]).any():
            points = points.changed(numbers, xyz=np.where(meant, xyz, points.xyz[numbers]))
        return replace(network, points=points.changed(numbers, fixed=points.fixed[numbers] | meant))

    def describe(self, network: Network) -> str:
        return f"fix {_subject(self.ids)}" + (f" at {_text(network, self.positions[0])}" if len(self.ids) == 1 else "")


@dataclass(frozen=True)
class FreePoints(Edit):
    """The points keep their coordinates, as approximate ones."""

    ids: tuple[str, ...]

    def apply(self, network: Network) -> Network:
        return replace(network, points=network.points.changed(point_numbers(network, self.ids), fixed=False))

    def describe(self, network: Network) -> str:
        return f"free {_subject(self.ids)}"


@dataclass(frozen=True)
class MovePoint(Edit):
    """Give a point other coordinates. Those that the position lacks stay."""

    id: str
    position: Position

    def apply(self, network: Network) -> Network:
        point, xyz = point_numbers(network, [self.id]), _coordinates((self.position,))
        moved = np.where(np.isnan(xyz), network.points.xyz[point], xyz)
        _require_pairs(moved)
        return replace(network, points=network.points.changed(point, xyz=moved))

    def describe(self, network: Network) -> str:
        old = _text(network, position_of(network.points.xyz[network.points.index[self.id]]))
        return f"move point {self.id}{f' from {old}' if old else ''} to {_text(network, self.position)}"


@dataclass(frozen=True)
class AddPoint(Edit):
    id: str
    position: Position = (None, None, None)
    fixed: bool = False

    def apply(self, network: Network) -> Network:
        old, xyz = network.points, _coordinates((self.position,))
        if self.id in old.index or checked_id(self.id) in old.index:
            refuse(f"there is a point {self.id} already", "Choose another id")
        if self.fixed and np.isnan(xyz).all():
            refuse(f"there are no coordinates to fix {self.id} at", "Give its east and north, or its height")
        _require_pairs(xyz)
        added = Points((self.id,), xyz, np.isfinite(xyz) & self.fixed, np.zeros((1, 3), bool))
        return replace(network, points=old.joined(added))

    def describe(self, network: Network) -> str:
        place = _text(network, self.position)
        return f"add {'fixed ' if self.fixed else ''}point {self.id}{f' at {place}' if place else ''}"


@dataclass(frozen=True)
class DeletePoints(Edit):
    """Their observations go with them."""

    ids: tuple[str, ...]

    def apply(self, network: Network) -> Network:
        old, gone = network.points, point_numbers(network, self.ids)
        network = keeping(network, np.isin(network.observations.ends, gone).sum(axis=1) == 0)
        kept = np.ones(len(old), bool)
        kept[gone] = False
        # The last entry keeps −1, "no point", as it is.
        renumbered = np.append(np.cumsum(kept) - 1, -1)
        station, target, back = renumbered[network.observations.ends.T]
        observations = replace(network.observations, station=station.copy(), target=target.copy(), back=back.copy())
        network = replace(network, points=old.take(kept), observations=observations)
        return with_notices_moved(network, ids=dict.fromkeys(self.ids))

    def describe(self, network: Network) -> str:
        count = np.isin(network.observations.ends, point_numbers(network, self.ids)).any(axis=1).sum()
        return f"delete {_subject(self.ids)}" + (f" with {count} observation{'s' * int(count > 1)}" if count else "")


def position_of(xyz: Floats) -> Position:
    east, north, height = (None if value != value else value for value in xyz.tolist())
    return east, north, height


def _coordinates(positions: tuple[Position, ...]) -> Floats:
    xyz = np.array(positions, float)
    if (abs(xyz) > LARGEST).any():
        refuse("a coordinate is out of range", "Check its digits and its unit")
    return xyz


def _require_pairs(xyz: Floats) -> None:
    if (np.isnan(xyz[:, EAST]) != np.isnan(xyz[:, NORTH])).any():
        refuse("east and north belong together", "Give both")


def _subject(ids: tuple[str, ...]) -> str:
    return f"point{'s' * (len(ids) > 1)} {listing(ids)}"


def _text(network: Network, position: Position) -> str:
    given = ((axis, value) for axis, value in zip("ENH", position, strict=True) if value is not None)
    return ", ".join(f"{axis} {network.display.value(value, 'length')}" for axis, value in given)
