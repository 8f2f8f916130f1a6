"""Excel workbooks. Each sheet becomes lines of CSV, and is read like any other table."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, Problem
from ..fieldbook import limits
from ..fieldbook.draft import Draft
from ..progress import Cancelled, advance
from .number_formats import shown
from .text import UNCALCULATED, Sheet

_SAVE_AS = "Save it as .xlsx or CSV"
_SMALL = 4 * 2**20
"""Bytes. A workbook that unpacks to less does no harm, however tightly it is packed."""
_STRICT = "http://purl.oclc.org/ooxml/"
_TRUE = ("1", "true")


@dataclass
class _Contents:
    """What openpyxl does not tell in its read-only mode. The keys are the names of the sheets' parts."""

    formulas: bool = False
    asks_for_calculation: bool = False
    """A program that cannot calculate stores 0 for each formula, and asks the spreadsheet to do it on loading."""
    merged: dict[str, list[str]] = field(default_factory=dict)
    hidden: dict[str, list[int]] = field(default_factory=dict)


def recognises(data: bytes) -> bool:
    """Any zip or Office file, so that each gets its own message."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read(data: bytes, draft: Draft) -> None:
    from .tables import read_sheets

    if not data.startswith(b"PK"):
        draft.problem(0, "this is an old .xls workbook, one with a password, or another Office file", _SAVE_AS)
        return
    try:
        # openpyxl warns of styles and extensions that it leaves out; none of them holds a cell.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            sheets = _sheets(data, draft)
    except (InputError, Cancelled):
        raise
    except Exception as error:  # For a damaged file, openpyxl passes on whatever its parsers raise.
        cause = f"The workbook is damaged or cut off ({type(error).__name__})"
        raise InputError(Problem(cause, "Open it in a spreadsheet and save it again", draft.file)) from error
    read_sheets(sheets, draft)


def _sheets(data: bytes, draft: Draft) -> list[Sheet]:
    import openpyxl

    # A program that writes formulas stores no values for them, and such a cell must not pass as empty.
    contents = _inspect(data, draft)
    views = [True, False] if contents.formulas else [True]
    no_value = (None, 0) if contents.asks_for_calculation else (None,)
    books = [
        openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=view, keep_links=False) for view in views
    ]
    sheets, cells = [], 0
    for same in zip(*(book.worksheets for book in books), strict=True):
        if same[0].sheet_state != "visible":
            draft.warn("hidden_sheet", 0, "the hidden sheet {} was left out", [same[0].title])
            continue
        lines: list[str] = []
        part = same[0]._worksheet_path  # openpyxl has no public name for it.
        merges = _Merges(contents.merged.get(part, []))
        for row, written in _rows(same):
            cells += len(row) + 1
            if len(lines) >= limits.LINES or cells > limits.CELLS:
                limits.refuse(
                    draft.file, 0, f"The workbook has more than {limits.LINES:,} rows or {limits.CELLS:,} cells"
                )
            texts = [
                UNCALCULATED
                if formula.data_type == "f" and cell.data_type == "n" and cell.value in no_value
                else _text(cell)
                for cell, formula in zip(row, written, strict=True)
            ]
            lines.append(",".join(merges.filled(len(lines) + 1, texts)).rstrip(","))
            if len(lines[-1]) > limits.LINE_BYTES:
                limits.refuse(draft.file, len(lines), f"The row is longer than {limits.LINE_BYTES:,} characters")
            if len(lines) % 1000 == 0:
                advance(None)
        hidden = [row for row in contents.hidden.get(part, []) if any(lines[row - 1 : row])]
        sheets.append(Sheet(str(same[0].title), [*lines, ""], hidden))
    return sheets


class _Merges:
    """A cell that is merged down several rows, such as a station or a unit, holds for each of them."""

    def __init__(self, ranges: list[str]) -> None:
        from openpyxl.utils.cell import range_boundaries

        self._starts: dict[int, list[tuple[int, int]]] = {}
        for column, first, _, last in map(range_boundaries, ranges):
            if column and first and last and last > first:
                self._starts.setdefault(first, []).append((column - 1, last))
        self._open: dict[int, tuple[int, str]] = {}
        self._roles: list[str] = []

    def filled(self, row: int, texts: list[str]) -> list[str]:
        """The cells of each row in turn."""
        if not self._starts or not any(texts):
            return texts
        from .tables.heading import heading
        from .tables.vocabulary import kind_words

        if found := heading(",".join(texts)):
            self._roles, self._open = [each.role for each in found.titles], {}
            return texts
        self._open = {column: held for column, held in self._open.items() if held[0] >= row}
        texts = texts + [""] * (max(self._open, default=0) + 1 - len(texts))
        for column, (_, text) in self._open.items():
            texts[column] = text
        # One measurement stays one, however many rows it is shown beside.
        measured = {*kind_words().measured, "value", "v"}
        for column, last in self._starts.get(row, []):
            if column < min(len(texts), len(self._roles)) and self._roles[column] not in measured:
                self._open[column] = (last, texts[column])
        return texts


def _inspect(data: bytes, draft: Draft) -> _Contents:
    """Refuse what would unpack or nest without bounds, and the Strict variant."""
    import zipfile
    from xml.parsers import expat

    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never gives more than the stated size, so the statement can be trusted.
    size = sum(member.file_size for member in archive.infolist())
    if size > limits.UNPACKED_BYTES or size > max(_SMALL, limits.PACKING * len(data)):
        limits.refuse(draft.file, 0, f"The workbook would unpack to {size / 2**20:,.0f} MB, which is too much")
    if "[Content_Types].xml" not in archive.namelist() or not any(
        n.endswith("workbook.xml") for n in archive.namelist()
    ):
        raise InputError(Problem("This is a zip archive, but not an Excel workbook", _SAVE_AS, draft.file))
    depth, row, contents = 0, 0, _Contents()

    def opened(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, row
        depth += 1
        match name.rpartition(":")[2]:
            case "f":
                contents.formulas = True
            case "row":
                row = int(attributes.get("r", row + 1))
                if attributes.get("hidden") in _TRUE:
                    contents.hidden.setdefault(member.filename, []).append(row)
            case "sheetData":
                row = 0
            case "mergeCell":
                contents.merged.setdefault(member.filename, []).append(attributes["ref"])
            case "calcPr":
                contents.asks_for_calculation = attributes.get("fullCalcOnLoad") in _TRUE
            case "workbook" if any(value.startswith(_STRICT) for value in attributes.values()):
                cause = "This is a Strict Open XML workbook, which is not read"
                raise InputError(Problem(cause, "Save it as an ordinary Excel workbook, or as CSV", draft.file))
        if depth > limits.NESTING:
            limits.refuse(draft.file, 0, f"The workbook's XML is nested more than {limits.NESTING} deep")

    def closed(name: str) -> None:
        nonlocal depth
        depth -= 1

    def declared(*_: object) -> None:
        raise ValueError("a document type")

    for member in archive.infolist():
        if re.search(r"(?:sheets/[^/]*|sharedStrings|styles|workbook)\.xml$", member.filename):
            parser = expat.ParserCreate()
            parser.StartElementHandler, parser.EndElementHandler = opened, closed
            parser.StartDoctypeDeclHandler = declared
            with archive.open(member) as stream:
                while piece := stream.read(2**20):
                    parser.Parse(piece)
                    advance(None)
    return contents


def _rows(views: tuple[Any, ...]) -> Iterator[tuple[Any, Any]]:
    """Each row's cells with their values, and with their formulas."""
    for view in views:
        # Some programs state a wrong size, and openpyxl would stop there.
        view.reset_dimensions()
    for same in zip(*(view.iter_rows() for view in views), strict=True):
        yield same[0], same[-1]


def _text(cell: Any) -> str:
    """A cell as CSV."""
    value = cell.value
    if value is None or isinstance(value, bool):
        return {None: "", True: "yes", False: "no"}[value]
    if isinstance(value, int | float):
        return shown(value, cell.number_format or "General")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        # Degrees, minutes and seconds typed with colons become a time.
        minutes, seconds = divmod(round(abs(value.total_seconds()), 6), 60)
        return f"{'-' * (value.total_seconds() < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, datetime.date):
        return "#DATE!"
    text = " ".join(str(value).splitlines())
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
