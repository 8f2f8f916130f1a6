"""What all edits share."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, NoReturn, Self, TypeAlias

import numpy as np

from ...arrays import Floats, Ints
from ...display import plain
from ...errors import InputError, Problem, listing
from ...units import Dimension
from ...values import sigma_text
from ..kinds import KINDS, Kind, by_label
from ..network import Network

Rows: TypeAlias = Sequence[int] | Ints
Numbers: TypeAlias = Sequence[float] | Floats
_LISTED_RUNS = 8
"""So many runs of numbers still fit on one line of the log."""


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
        spans = runs(np.sort(rows), most=_LISTED_RUNS + 1)
        return f"{len(rows)} {noun}s (nos. {', '.join(spans[:_LISTED_RUNS])}{', …' * (len(spans) > _LISTED_RUNS)})"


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
    return sigma_text(network.display, dimension, value)


def checked_id(name: str) -> str:
    """An id for a new point, with its accents composed as the readers compose them."""
    if not name.strip() or plain(name) != name:
        refuse(f"{name!r} cannot be a point's id", "Use letters, digits and signs")
    return unicodedata.normalize("NFC", name)


def with_notices_moved(network: Network, rows: Ints | None = None, ids: Mapping[str, str | None] = {}) -> Network:
    """The network with its notices naming the new `rows` and `ids`, where −1 and None stand for those deleted.

    A notice is dropped once all the rows and points that it named are gone.
    """
    notices = []
    for notice in network.notices:
        points = tuple(dict.fromkeys(filter(None, (ids.get(name, name) for name in notice.points))))
        observations = notice.observations
        if rows is not None:
            moved = rows[list(observations)]
            observations = tuple(moved[moved >= 0].tolist())
        if points or observations or not (notice.points or notice.observations):
            notices.append(replace(notice, points=points, observations=observations))
    return replace(network, notices=tuple(notices))
