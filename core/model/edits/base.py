"""What all edits share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NoReturn, Self, TypeAlias

import numpy as np

from ...arrays import Floats, Ints
from ...errors import InputError, Problem, listing
from ...units import Dimension
from ..kinds import KINDS, Kind, by_label
from ..network import Network

Rows: TypeAlias = Sequence[int] | Ints
Numbers: TypeAlias = Sequence[float] | Floats


@dataclass(frozen=True)
class Edit(ABC):
    """A change of a network, in metres and radians. Sequences are kept as tuples, so edits compare and hash."""

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, np.ndarray | np.generic):
                value = value.tolist()
            object.__setattr__(self, field.name, tuple(value) if isinstance(value, list | range) else value)

    @abstractmethod
    def apply(self, network: Network) -> Network:
        """The edited network. Columns that do not change are the same objects. Raises `InputError`."""

    @abstractmethod
    def describe(self, network: Network) -> str:
        """The edit in words, given the network before it."""


@dataclass(frozen=True)
class RowEdit(Edit):
    """An edit of observations, which it knows by their rows from 0."""

    rows: Rows
    per_row: ClassVar[tuple[str, ...]] = ()
    """The fields that hold one item for each row."""

    def renumbered(self, rows: Ints) -> Self:
        """The same edit where its observations lie at other rows; −1 for one that is gone."""
        kept = rows >= 0
        items: dict[str, Any] = {name: np.array(getattr(self, name))[kept] for name in self.per_row}
        return replace(self, rows=rows[kept], **items)

    def checked_rows(self, network: Network) -> Ints:
        rows = row_array(network, self.rows)
        if any(len(getattr(self, name)) != len(rows) for name in self.per_row):
            refuse("the edit has more or fewer values than observations", "Give one value for each")
        return rows

    def subject(self, network: Network) -> str:
        """`distance A-B (no. 7)`, or `12 distances (nos. 1-9, 14-16)`."""
        rows = row_array(network, self.rows)
        if len(rows) == 1:
            return network.describe(int(rows[0]))
        kinds = network.observations.kind[rows]
        noun = KINDS[kinds[0]].words if (kinds == kinds[0]).all() else "observation"
        spans = runs(np.sort(rows), most=9)
        return f"{len(rows)} {noun}s (nos. {', '.join(spans[:8])}{', …' if len(spans) > 8 else ''})"


def refuse(cause: str, remedy: str = "") -> NoReturn:
    raise InputError(Problem(cause[:1].upper() + cause[1:], remedy))


def row_array(network: Network, rows: Rows) -> Ints:
    """The rows as an array, once they are known to exist."""
    array, count = np.asarray(rows, np.int64), len(network.observations)
    if not len(array):
        refuse("no observation is selected", "Select one first")
    if len(missing := array[(array < 0) | (array >= count)]):
        refuse(f"there is no observation {missing[0] + 1}", f"The numbers run from 1 to {count}")
    return array


def runs(rows: Ints, most: int | None = None) -> list[str]:
    """Rows as numbers from 1, with consecutive ones joined: `1-9`, `14`."""
    breaks = np.flatnonzero(np.diff(rows) != 1)
    firsts, lasts = rows[np.append(0, breaks + 1)][:most] + 1, rows[np.append(breaks, -1)][:most] + 1
    pairs = zip(firsts.tolist(), lasts.tolist(), strict=True)
    return [f"{first}-{last}" if last > first else str(first) for first, last in pairs]


def point_numbers(network: Network, ids: Sequence[str]) -> Ints:
    """Where the points lie in the network, once they are known to exist."""
    index = network.points.index
    if not ids:
        refuse("no point is selected", "Select one first")
    if missing := [repr(name) for name in ids if name not in index]:
        refuse(f"there is no point {listing(missing)}", "Check the id, or add the point first")
    return np.array([index[name] for name in ids])


def kind_named(label: str) -> Kind:
    if label.lower() not in (kinds := by_label()):
        refuse(f"'{label}' is no kind of observation", f"Choose from {', '.join(kinds)}")
    return kinds[label.lower()]


def with_observations(network: Network, rows: Any, **values: Any) -> Network:
    """The network with new values in some columns of the observations. A column that has them already stays."""
    old = network.observations
    values = {name: value for name, value in values.items() if np.any(getattr(old, name)[rows] != value)}
    return replace(network, observations=old.changed(rows, **values)) if values else network


def value_text(network: Network, value: float, dimension: Dimension) -> str:
    display = network.display
    return f"{display.value(value, dimension)} {display.unit(dimension)}".removesuffix(" dms")


def small_text(network: Network, value: float, dimension: Dimension) -> str:
    """A sigma with the digits that it was given with."""
    display = network.display
    return f"{value * display.small_factor(dimension):g} {display.small_unit(dimension)}".replace(' "', '"')
