"""The observations of a draft, collected singly or in batches."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

_USUAL: dict[str, float] = {
    **dict.fromkeys(["kind", "line", "part"], 0),
    **dict.fromkeys(["station", "back", "target", "set", "setup"], -1),
    **dict.fromkeys(["sense", "face", "pointings"], 1),
    **dict.fromkeys(["value", "sigma", "length", "instrument_error", "face_difference", "spread"], math.nan),
    **dict.fromkeys(["instrument_height", "target_height", "proportional"], 0.0),
    "fixed": False,
    "used": True,
}
"""The value of each column where a reader gives none. Its type is that of the column."""
_BATCH = 20_000
"""So many single rows become arrays at a time, since tuples take ten times the memory."""


class Store:
    """The columns are those of `Observations`, with `part` in place of `source`, and the `proportional` sigma of
    a planned row."""

    def __init__(self) -> None:
        self._rows: list[tuple[float, ...]] = []
        self._batches: list[dict[str, NDArray[Any]]] = []

    def add(self, row: dict[str, float]) -> None:
        self._rows.append(tuple((_USUAL | row).values()))
        if len(self._rows) >= _BATCH:
            self._pack()

    def add_many(self, count: int, columns: Mapping[str, ArrayLike]) -> None:
        self._pack()
        batch = {name: np.full(count, usual, type(usual)) for name, usual in _USUAL.items()}
        for name, column in columns.items():
            batch[name][:] = column
        self._batches.append(batch)

    def columns(self) -> dict[str, NDArray[Any]]:
        self._pack()
        return {name: np.concatenate([batch[name] for batch in self._batches]) for name in _USUAL}

    def _pack(self) -> None:
        rows, self._rows = self._rows, []
        if rows:
            self.add_many(len(rows), dict(zip(_USUAL, np.array(rows, np.float64).T, strict=True)))
