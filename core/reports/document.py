"""A report as sections of sentences and tables, which the text and the HTML report each lay out."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..arrays import Bools, Floats
from ..display import Display
from ..units import Dimension


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[str]
    unit: str = ""
    words: bool = False
    """Words stand at the left of a column, numbers at the right."""


@dataclass(frozen=True, eq=False)
class Table:
    columns: Sequence[Column]
    marked: Bools | None = None
    """The rows that need attention. Their remark says so too, for readers without colour."""

    @property
    def filled(self) -> list[Column]:
        """The columns that hold anything: a plane network has no heights."""
        return [column for column in self.columns if any(column.cells)]


@dataclass(frozen=True)
class Item:
    """An entry of a list, with the lines that go under it."""

    text: str
    details: Sequence[str] = ()


@dataclass(frozen=True)
class Equation:
    text: str


@dataclass(frozen=True)
class Picture:
    """An `svg` element. Plain text leaves it out."""

    svg: str


Content = str | Item | Equation | Table | Picture


@dataclass(frozen=True)
class Section:
    """A section with no contents is left out."""

    title: str
    contents: Sequence[Content]


def words(title: str, cells: Sequence[str]) -> Column:
    return Column(title, cells, words=True)


def whole(title: str, values: Floats, dimension: Dimension, display: Display) -> Column:
    """Measured values or coordinates."""
    return Column(title, display.values(values, dimension), display.unit(dimension))


def small(title: str, values: Floats, dimension: Dimension, display: Display, signed: bool = False) -> Column:
    """Sigmas, residuals or misclosures."""
    return Column(title, display.smalls(values, dimension, signed), display.small_unit(dimension))


def remarks(marks: dict[str, Bools]) -> Column:
    """A column that names, for each row, the marks that it carries."""
    cells = [""] * len(next(iter(marks.values())))
    for remark, rows in marks.items():
        for row in rows.nonzero()[0].tolist():
            cells[row] = f"{cells[row]}, {remark}" if cells[row] else remark
    return words("", cells)
