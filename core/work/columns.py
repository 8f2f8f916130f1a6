"""The optional columns of points and observations in the project file.

Each is stored under its name, and only in rows where it differs from the usual value that it declares. So a column that
is added to the model is stored without a change here.
"""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from ..model import Observations, Points
from .records import Reader, flag, number, text, whole


def _face(value: Any) -> int:
    if type(value) is not int or abs(value) > 1:
        raise ValueError("1, -1 or 0 belongs here")
    return value


_KEYS = {"codes": "code", "sense": "anticlockwise"}
_BY_TYPE: dict[type, Reader] = {bool: flag, int: whole, float: number, str: text}
_BY_NAME: dict[str, Reader] = {"face": _face, "sense": lambda value: -1 if flag(value) else 1}


def _is_index(usual: object) -> bool:
    """Sets, set-ups and sources count from 0 with −1 for none, but from 1 in the file."""
    return type(usual) is int and usual == -1


class StoredColumns:
    def __init__(self, table: type[Points | Observations], *left_out: str) -> None:
        declared = (each for each in fields(table) if "usual" in each.metadata and each.name not in left_out)
        self._columns = [(each.name, _KEYS.get(each.name, each.name), each.metadata["usual"]) for each in declared]
        self.readers: dict[str, Reader] = {
            key: (lambda value: whole(value) - 1) if _is_index(usual) else _BY_NAME.get(name, _BY_TYPE[type(usual)])
            for name, key, usual in self._columns
        }

    def written(self, table: Points | Observations, records: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """The records, one for each row, with the unusual values added to them."""
        for name, key, usual in self._columns:
            column = np.asarray(getattr(table, name), object if isinstance(usual, str) else None)
            unusual = ~np.isnan(column) if isinstance(usual, float) and math.isnan(usual) else column != usual
            values = column < 0 if name == "sense" else column + 1 if _is_index(usual) else column
            for row, value in zip(np.flatnonzero(unusual).tolist(), values[unusual].tolist(), strict=True):
                records[row][key] = value
        return records

    def read(self, records: list[dict[str, Any]]) -> dict[str, Any]:
        """The columns by name, from records that went through `readers`."""
        return {
            name: (tuple if isinstance(usual, str) else np.array)([record.get(key, usual) for record in records])
            for name, key, usual in self._columns
        }


POINT_COLUMNS = StoredColumns(Points)
OBSERVATION_COLUMNS = StoredColumns(Observations, "default_sigma")
"""A default sigma is stored as in a field file: the row has none."""
