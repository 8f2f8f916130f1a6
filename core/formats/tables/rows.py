"""A block of rows, read column by column: ids, marks, values and sigmas."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import compress, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Bools, Floats, Ints
from ...fieldbook.draft import Draft
from ...fieldbook.faults import RowFaults
from ...units import Dimension, factor
from ..text import UNCALCULATED
from .guard import unguard
from .header import Column
from .numbers import NOT_CALCULATED, Numbers
from .scan import Block
from .titles import PACKED, dimension_of
from .vocabulary import EMPTY, JOINED_ENDS, SPREADSHEET_ERROR, flag

_BARE = re.compile(r"[±+]?[\d.,]+(?:[eE][-+]?\d+)?")
_BETWEEN_ENDS = re.compile(r"\s*(?:->|[-–→])\s*|\s+to\s+")
_FEET = (0.3048, 1200 / 3937)
_LARGE_ANGLE, _LARGE_LENGTH = math.radians(0.17), 0.25
"""No survey has such sigmas, but a 0.2 mgon or a 0.3 mm whose unit was left out becomes one."""
_SMALL_ANGLE = math.radians(0.05 / 3600)
"""No instrument is better, so a smaller number of arc seconds may be meant as degrees."""
_LENGTHS = ("east", "north", "height", "instrument_height", "target_height", "length", "value")


def coded(texts: list[str]) -> tuple[list[str], Ints]:
    """The different texts, and which of them each cell holds."""
    codes = {text: code for code, text in enumerate(dict.fromkeys(texts))}
    if len(codes) == 1:
        return list(codes), np.zeros(len(texts), np.int64)
    return list(codes), np.fromiter(map(codes.__getitem__, texts), np.int64, len(texts))


class Rows:
    """Every method gives one item for each row, and notes the faults that it meets."""

    def __init__(self, block: Block, draft: Draft, numbers: Numbers) -> None:
        self.header, self.lines, self.draft = block.header, block.lines, draft
        self.numbers = numbers
        self._columns = block.columns

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def faults(self) -> RowFaults:
        return self.draft.row_faults(np.array(self.lines))

    def only(self, kept: Bools) -> "Rows":
        marks = kept.tolist()
        columns = [list(compress(column, marks)) for column in self._columns]
        return Rows(Block(self.header, list(compress(self.lines, marks)), columns), self.draft, self.numbers)

    def row(self, row: int) -> list[str]:
        return [column[row] for column in self._columns]

    def texts(self, role: str) -> list[str]:
        column = self.header.columns.get(role)
        if column and column.end is not None:
            ends = [_BETWEEN_ENDS.split(text) for text in self._columns[column.index]]
            count, remedy = len(JOINED_ENDS[column.title.role]), "Give each end a column of its own"
            if role == "station":
                wrong = np.array([len(ids) != count for ids in ends]) & filled(self._columns[column.index])
                self.faults.refuse(
                    wrong, lambda row: f"'{'-'.join(ends[row])[:60]}' does not name {count} points", remedy
                )
            return [ids[column.end] if len(ids) == count else "" for ids in ends]
        return self._columns[column.index] if column else [""] * len(self)

    def ids(self, role: str) -> list[str]:
        texts = self.texts(role)
        joined = "".join(texts)
        if "#" in joined:
            formula = np.array([text == UNCALCULATED for text in texts])
            self.faults.refuse(formula, lambda _: NOT_CALCULATED[0], NOT_CALCULATED[1])
            broken = np.array([bool(SPREADSHEET_ERROR.fullmatch(text)) for text in texts]) & ~formula
            remedy = "Format the column as text in the spreadsheet, and type the id again"
            self.faults.refuse(broken, lambda row: f"'{texts[row]}' is a spreadsheet's error, not an id", remedy)
            commented = np.array([" # " in text for text in texts])
            self.faults.warn("hash_in_id", commented, "a # in an id starts no comment, and is part of the id")
        return list(map(unguard, texts)) if "'" in joined or "=" in joined else texts

    def give_codes(self, number: Ints, own: bool) -> None:
        """Pass the code and description of each row to the point with that row's number."""
        columns = [self._columns[column.index] for column in self.header.codes]
        for point, line, *cells in zip(number.tolist(), self.lines, *columns, strict=True) if columns else ():
            if point >= 0 and any(cells):
                self.draft.code(point, line, " ".join(unguard(cell) for cell in cells if cell not in EMPTY), own)

    def points(self, *columns: list[str]) -> list[Ints]:
        """Ids as numbers, −1 for an empty one. New points are numbered in the order in which they are read."""
        index = self.draft.roster.index
        numbers = [
            np.fromiter(map(index.get, ids, repeat(-1)), np.int64, len(self)) if any(ids) else np.full(len(self), -1)
            for ids in columns
        ]
        new = np.column_stack(numbers) < 0
        for column in np.flatnonzero(new.any(axis=0)):
            new[:, column] &= filled(columns[column])
        for row, column in zip(*(part.tolist() for part in np.nonzero(new)), strict=True):
            numbers[column][row] = self.draft.number(columns[column][row], self.lines[row])
        return numbers

    def words(self, role: str, meaning: Callable[[str], Any], faulty: Any, remedy: str) -> NDArray[Any]:
        """What each cell of a column with few different words means. `meaning` may raise `ValueError`."""
        if role not in self.header.columns:
            return np.repeat([meaning("")], len(self), axis=0)
        texts, codes = coded(self.texts(role))
        meanings, causes = [], {}
        for code, text in enumerate(texts):
            try:
                meanings.append(meaning(text))
            except ValueError as error:
                meanings.append(faulty)
                causes[code] = str(error)
        if causes:
            self.faults.refuse(np.isin(codes, list(causes)), lambda row: causes[int(codes[row])], remedy)
        return np.array(meanings)[codes]

    def answers(self, column: Column) -> Ints:
        """1 for yes, 0 for no and −1 for an empty cell."""
        one = Rows(
            Block(replace(self.header, columns={"": column}), self.lines, self._columns), self.draft, self.numbers
        )
        return one.words("", lambda text: -1 if (said := flag(text)) is None else int(said), 0, "Write yes or no")

    def flags(self, role: str, usual: bool) -> Bools:
        return self.words(role, lambda text: usual if (said := flag(text)) is None else said, usual, "Write yes or no")

    def values(self, role: str, angular: Bools | bool = False) -> Floats:
        """A column in metres or radians; NaN where it is empty or absent."""
        values = np.full(len(self), math.nan)
        if column := self.header.columns.get(role):
            for rows, texts, lines, dimension, own, _ in self._groups(column, angular):
                unit = (own if role in self.header.values else "") or _for(column.title.unit, dimension)
                if dimension == "length" and role in self.header.values:
                    self._note_length_unit(texts, unit)
                unit = unit or ("" if dimension == "angle" else self._metres(column, texts))
                values[rows] = self.numbers.values(texts, lines, dimension, unit, self.header.heading.separator)
        return values

    def sigmas(self, role: str, values: Floats, angular: Bools | bool = False) -> Floats:
        """The sigmas of a column of values. Without a unit of their own, they have that of the values."""
        sigmas = np.full(len(self), math.nan)
        column, options = self.header.sigmas.get(role), self.draft.options
        if column is None:
            return sigmas
        for rows, texts, lines, dimension, own, stated in self._groups(column, angular):
            unit = stated or _for(column.title.unit, dimension)
            inherited = not unit or bool(own and not stated and dimension_of(unit) not in (dimension, ""))
            if inherited:
                unit = own or _for(self.header.columns[role].title.unit, dimension)
                unit = unit or (
                    "m" if dimension == "length" else options.angle_unit or ("dms" if options.degrees else "")
                )
            sexagesimal = unit.lower() in ("dms", PACKED)
            unit = "arcsec" if sexagesimal else unit
            sigmas[rows] = self.numbers.sigmas(texts, lines, dimension, unit, values[rows])
            if (inherited or sexagesimal) and dimension_of(unit) == dimension:
                bare = np.zeros(len(self), bool)
                bare[rows] = [_BARE.fullmatch(text) is not None for text in texts]
                self._check_inherited(np.where(bare, sigmas, 0), unit, sexagesimal, in_row=bool(own))
        return sigmas

    def covariances(self, column: Column) -> Floats:
        """In square metres; a correlation as it is."""
        numbers = self.numbers.bare(self._columns[column.index], self.lines)
        if column.title.role == "correlation":
            return numbers
        try:
            return np.clip(numbers, -1e100, 1e100) * factor(column.title.unit.rstrip("^2²") or "m", "length") ** 2
        except ValueError as error:
            self.draft.problem(self.header.line, str(error), "Give covariances in m² or mm²")
            return numbers

    def _check_inherited(self, sigmas: Floats, unit: str, sexagesimal: bool, in_row: bool) -> None:
        """People leave out `mm` and `cc`, as these go without saying. Such a sigma is far too large."""
        angular = dimension_of(unit) == "angle"
        remedy = f"Give its unit, as in 'sigma [{'arcsec' if sexagesimal else 'cc' if angular else 'mm'}]'"
        large = sigmas >= (_LARGE_ANGLE if angular else _LARGE_LENGTH)
        if sexagesimal:
            self.faults.note("sigma_in_seconds", sigmas > 0, "a sigma without a unit was taken in arc seconds")
            small = (sigmas > 0) & (sigmas < _SMALL_ANGLE)
            self.faults.refuse(small, lambda _: "the sigma may be in degrees or in arc seconds", remedy)
        elif angular and not in_row:
            cause = f"the sigma has no unit, and in {unit} it would be too large for a survey"
            self.faults.refuse(large & (np.cumsum(large) == 1), lambda _: cause, remedy)
        else:
            doubtful = large if in_row or factor(unit, "length") == 1 else sigmas > 0
            self.faults.warn("sigma_without_unit", doubtful, f"a sigma without a unit was taken in {unit}. {remedy}")

    def _note_length_unit(self, texts: list[str], unit: str) -> None:
        first = next((text for text in texts if text not in EMPTY), "")
        unit = first.lstrip("+-−0123456789., ") or unit
        if first and dimension_of(unit) == "length":
            self.draft.saw_length_unit(factor(unit, "length"))

    def _metres(self, column: Column, texts: list[str]) -> str:
        """Lengths default to metres, but hardly beside columns in feet."""
        for role, other in self.header.columns.items():
            unit = _for(other.title.unit, "length")
            feet = dimension_of(unit) == "length" and any(math.isclose(factor(unit, "length"), size) for size in _FEET)
            if feet and (role in _LENGTHS or role in self.header.values) and any(text[-1:].isdigit() for text in texts):
                cause = f"the column '{column.title.text}' has no unit, and '{other.title.text}' is in feet"
                self.draft.problem(self.header.line, cause, "Give each its unit")
                break
        if any(text[-1:].isdigit() for text in texts):
            self.draft.without_unit[self.draft.part, self.header.line, column.title.text or column.title.role] = None
        return "m"

    def _groups(
        self, column: Column, angular: Bools | bool
    ) -> Iterator[tuple[Ints, list[str], list[int], Dimension, str, str]]:
        """The rows that share a dimension and their entries in the columns `unit` and `sigma_unit`."""
        (units, codes), (sigma_units, sigma_codes) = (
            coded(self.texts(role)) if role in self.header.columns else ([""], np.zeros(len(self), int))
            for role in ("unit", "sigma_unit")
        )
        groups, texts = 2 * (codes * len(sigma_units) + sigma_codes) + angular, self._columns[column.index]
        order = np.argsort(groups, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
            dimension: Dimension = "angle" if groups[rows[0]] % 2 else "length"
            unit = self._unit(units[codes[rows[0]]], dimension)
            sigma_unit = self._unit(sigma_units[sigma_codes[rows[0]]], dimension)
            if len(rows) == len(self):
                yield rows, texts, self.lines, dimension, unit, sigma_unit
            else:
                at = rows.tolist()
                yield rows, [texts[row] for row in at], [self.lines[row] for row in at], dimension, unit, sigma_unit

    def _unit(self, cell: str, dimension: Dimension) -> str:
        unit = "" if cell in EMPTY else _for(cell, dimension)
        # In a field book one cell cannot be the unit of both the angle and the distance.
        mixed = self.header.shape == "book" and len(self.header.values) > 1
        return "" if mixed and dimension_of(unit) not in (dimension, "") else unit


def filled(texts: list[str]) -> Bools:
    if all(texts) or not any(texts):
        return np.full(len(texts), any(texts))
    return np.fromiter(map(bool, texts), bool, len(texts))


def _for(unit: str, dimension: Dimension) -> str:
    """Of `m/gon`, the part that measures `dimension`."""
    parts = unit.split("/")
    fitting = [part for part in parts if dimension_of(part) == dimension]
    return fitting[0].strip() if len(fitting) == 1 and all(map(dimension_of, parts)) else unit
