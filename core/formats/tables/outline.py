"""Where the tables of a sheet are, by the look of its lines alone. Their headers need not be understood."""

import re
from collections import Counter
from dataclasses import dataclass, field

from . import cells
from .heading import Heading, heading
from .titles import unit_named

_SAMPLE = 20
"""Rows that show how a table is laid out."""
_NUMBER_CELL = re.compile(r'(?:^|[,;|\t])\s*"?[-+−±]?\.?\d')
_NUMBER_WORD = re.compile(r"(?:^|\s)[-+−±]?\.?\d")
_SEPARATOR = re.compile("[,;|\t]")


@dataclass
class Table:
    """Its numbers are those of lines, from 1."""

    separator: str
    header: int
    """0 if it has none."""
    first: int
    last: int
    rows: list[list[str]]
    """The first few."""
    titles: tuple[str, ...] = ()
    spans: tuple[cells.Span, ...] = ()
    recognised: Heading | None = None
    """Its header, if enough of its titles are known."""

    @property
    def understood(self) -> Heading | None:
        return self.recognised if self.recognised and self.recognised.shape != "broken" else None

    @property
    def width(self) -> int:
        return max(len(self.titles), usual_width(self.rows))

    def has_width(self, width: int) -> bool:
        return width == self.width or (width >= len(self.titles) and any(len(row) == width for row in self.rows))


@dataclass
class _Run:
    """Lines of words alone, and the lines with numbers below them."""

    after_gap: bool
    words: list[int] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


def tables_in(lines: list[str]) -> list[Table]:
    tables: list[Table] = []
    for run in _runs(lines):
        table = _table(run, lines)
        if tables and not tables[-1].header and table.header and len(tables[-1].rows) < 2:
            tables.pop()  # It was a title with a number in it.
        continues = tables and tables[-1].understood and not (table.understood or run.after_gap)
        if tables and (continues or not table.header):
            tables[-1].last = table.last
        elif table.width > 1:
            tables.append(table)
    return tables


def usual_width(rows: list[list[str]]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def _runs(lines: list[str]) -> list[_Run]:
    runs, gap = [_Run(True)], True
    for number, line in enumerate(lines, 1):
        if cells.is_comment(line) or cells.NOTHING.match(line):
            gap = True
            continue
        if cells.FRACTION.search(line) or (_NUMBER_CELL if _SEPARATOR.search(line) else _NUMBER_WORD).search(line):
            runs[-1].rows.append(number)
        else:
            runs += [_Run(gap)] if runs[-1].rows else []
            runs[-1].words.append(number)
        gap = False
    return [run for run in runs if run.rows]


def _table(run: _Run, lines: list[str]) -> Table:
    sample = [lines[number - 1] for number in run.rows[:_SAMPLE]]
    split = {mark: [cells.split(line.rstrip(mark + " "), mark) for line in sample] for mark in cells.SEPARATORS}
    # Spaces may stand inside cells and commas inside numbers, so they part cells only where nothing else does better.
    separator = max(split, key=lambda mark: min(usual_width(split[mark]), 3))
    table = Table(separator, 0, run.rows[0], run.rows[-1], split[separator])
    # Rows without numbers, such as points without coordinates, may stand between a known header and the others.
    recognised = next((number for number in reversed(run.words) if heading(lines[number - 1])), 0)
    for number in [recognised] if recognised else reversed(run.words[-_SAMPLE:]):
        line = lines[number - 1]
        readings = (
            cells.titles(line)
            if separator == cells.SPACES
            else [(cells.split(line.rstrip(separator + " "), separator), ())]
        )
        known = heading(line)
        for texts, spans in sorted(readings, key=lambda reading: len(reading[0]) != table.width):
            if known or _could_be_header(texts, table):
                table.header, table.titles, table.spans = number, tuple(texts), spans
                table.recognised = known
                return table
    # A first line that is shorter than the rows is a title, or counts them.
    while len(table.rows[0]) < table.width and sum(len(row) < table.width for row in table.rows) == 1:
        table.rows, table.first = table.rows[1:], run.rows[1]
    return table


def _could_be_header(texts: list[str], table: Table) -> bool:
    filled = [text for text in texts if text]
    if len(filled) < 2 or all(map(unit_named, filled)) or any(text.lower() in ("yes", "no") for text in texts[1:]):
        return False
    return len(texts) == table.width or (table.separator != cells.SPACES and 2 * len(filled) > table.width)
