"""Lines into tables: which are comments, titles, headers and rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ...fieldbook import limits
from ...fieldbook.draft import Draft
from ...progress import advance
from . import cells
from .baselines import runs_by_heading
from .columns import columns
from .header import Header, interpret
from .heading import NUMBER, Heading, heading, list_heading
from .outline import Table
from .sexagesimal import PARTS, joined, with_parts
from .titles import unit_named
from .vocabulary import FREE_TEXT, is_flag, is_kind

_BATCH = 20_000
"""Rows that are split into cells at a time."""
_RUN = 200
"""Lines that are known as rows at a time."""
_MOST_TITLES = 200
"""Lines above the first header."""
_MOST_COMMENTS = 50
"""Lines within which a comment may be the header."""
_MOST_BREAKS = 50
"""Line ends within one quoted cell."""
_NEARBY = 20
"""Lines that are looked at to know a bare list, or the captions above a later header."""
_LIKE_ID = re.compile(r"\s*(#[^\s,;|#]+)[\s,;|].*\d")
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}$")


@dataclass(frozen=True)
class Block:
    """Some rows of one table, as columns of trimmed cells."""

    header: Header
    lines: list[int]
    columns: list[list[str]]


class Scanner:
    """Goes through the lines of one file or sheet."""

    def __init__(self, lines: list[str], draft: Draft, named: list[tuple[Table, Heading]]) -> None:
        """`named` has the tables whose columns the user has named."""
        self.found = False
        """Whether there was any table."""
        self.guessed = False
        """Whether numbers were taken for a title, or for a bare list of points."""
        self.comments: list[tuple[int, str]] = []
        """The lines that start like an id, `#3`, each with its first cell."""
        self._lines, self._draft = lines, draft
        self._named = {table.header: found for table, found in named}
        """By the line of the header that is replaced; 0 for a table that has none."""
        self._first_row = next((table.first for table, _ in named if not table.header), 0)
        self._heading: Heading | None = None
        self._headers: dict[Heading, Header] = {}
        self._heading_line = 0
        self._rows: list[str] = []
        self._numbers: list[int] = []

    def blocks(self) -> Iterator[Block]:
        """The rows in batches, which bound the memory that their cells take."""
        start = self._open()
        if self._heading is None:
            return
        self.found = True
        while start < len(self._lines):
            run = self._lines[start : start + _RUN]
            text = "".join(run)
            plain = "#" not in text and '"' not in text and max(map(len, run)) <= limits.COLUMNS
            if plain and all(map(cells.FRACTION.search, run)):
                yield from self._add(run, start + 1)
                start += len(run)
                continue
            stop = start + len(run)
            while start < stop:
                number, line = start + 1, self._lines[start]
                start += 1
                self._check_width(number, line)
                if (not self._rows and not self._headers and self._takes_units(line)) or self._is_void(number, line):
                    continue
                if '"' in line:
                    line = self._completed(number, line)
                    start += line.count("\n")
                if not cells.FRACTION.search(line) and (found := self._named.get(number) or heading(line)):
                    self._drop_captions()
                    # A header that only repeats, as on each page of a listing, starts no new table.
                    if found != self._heading:
                        yield from self._flush()
                        self._heading, self._heading_line, self._headers = found, number, {}
                else:
                    yield from self._add([line], number)
        yield from self._flush()

    def _add(self, rows: list[str], first: int) -> Iterator[Block]:
        if len(self._rows) >= _BATCH:
            advance(first / len(self._lines))
            yield from self._flush()
        self._rows += rows
        self._numbers += range(first, first + len(rows))

    def _open(self) -> int:
        """Find the first table, and return the number of lines before its rows."""
        above: list[tuple[int, str]] = []
        commented: tuple[int, Heading] | None = None
        for number, line in enumerate(self._lines, 1):
            self._check_width(number, line)
            if self._is_void(number, line):
                # numpy and others write the header as a comment.
                found = (
                    heading(line.lstrip("# "))
                    if line.startswith("#") and not above and number < _MOST_COMMENTS
                    else None
                )
                if found and found.shape != "broken" and len(found.roles) > 2:
                    commented = (
                        (number, found) if all(each.role or not each.text for each in found.titles) else commented
                    )
                continue
            if number == self._first_row:
                self._heading, self._heading_line = self._named[0], number
                self._skip_titles(above, self._heading.separator)
                return number - 1
            if found := self._named.get(number) or heading(line):
                if (
                    commented
                    and number not in self._named
                    and any(cells.numbers_in(text, commented[1].separator) for _, text in above)
                ):
                    break
                self._skip_titles(above, found.separator)
                self._heading, self._heading_line = found, number
                return number
            above.append((number, line))
            if len(above) > _MOST_TITLES:
                break
        if commented:
            self._heading_line, self._heading = commented
            return self._heading_line
        for at, (number, line) in enumerate(above):
            if found := list_heading([text for _, text in above[at : at + _NEARBY]]):
                if at and len(cells.split(above[at - 1][1], found.separator)) == len(
                    cells.split(line, found.separator)
                ):
                    break  # That is a header, in words that we do not know.
                self._skip_titles(above[:at], found.separator)
                self._heading, self._heading_line, self.guessed = found, number, True
                return number - 1
        return 0

    def _check_width(self, number: int, line: str) -> None:
        if len(line) < limits.COLUMNS:
            return
        counts = [line.rstrip(mark + " ").count(mark) for mark in cells.SEPARATORS[:-1]]
        words = 0 if line.startswith("#") else len(line.split(None, limits.COLUMNS)) - 1
        if max(words, *counts) >= limits.COLUMNS:
            limits.refuse(self._draft.file, number, f"The line has more than {limits.COLUMNS:,} columns or words")

    def _is_void(self, number: int, line: str) -> bool:
        if cells.is_comment(line):
            if len(self.comments) < _BATCH and (start := _LIKE_ID.match(line)):
                self.comments.append((number, start[1]))
            return True
        return bool(cells.NOTHING.match(line))

    def _takes_units(self, line: str) -> bool:
        """Whether the line is a row of units below the header. If so, they join the titles."""
        assert self._heading is not None
        texts, titles = self._heading.split(line), list(self._heading.titles)
        if self._heading.separator != cells.SPACES and len(texts) < len(titles):
            texts = [text.strip() for text in line.split(self._heading.separator)]
        units = {index: unit_named(text) for index, text in enumerate(texts) if text.strip("-–—[]() ")}
        if parted := with_parts(titles, texts):
            titles = parted
            units = {at: unit for at, unit in units.items() if titles[at].role not in PARTS}
            units |= {at - 1: "dms" for at, each in enumerate(titles) if each.role == PARTS[0]}
        if not units or max(units) >= len(titles):
            return False
        # A point may be called M, and a column that is not read may have any unit.
        units = {index: unit for index, unit in units.items() if titles[index].role not in FREE_TEXT}
        names = ("point", "name", "id", "station", "origin", "target")
        if not units or not all(units.values()) or any(titles[index].role in names for index in units):
            return False
        for index, unit in units.items():
            if titles[index].unit not in ("", unit):
                cause = f"the column '{titles[index].text}' has a second unit below it, {unit}"
                self._draft.problem(self._heading_line, cause, "Keep one")
            titles[index] = replace(titles[index], unit=unit)
        self._heading = replace(self._heading, titles=tuple(titles))
        return True

    def _completed(self, number: int, line: str) -> str:
        """The line, and those that a quoted cell of it runs on into."""
        assert self._heading is not None
        separator = self._heading.separator
        if separator == cells.SPACES or not cells.opens_quote(line, separator):
            return line
        whole = line
        for more in self._lines[number : number + _MOST_BREAKS]:
            # A stray quote must not swallow the rows below it.
            if more.split('"')[0].count(separator) >= 2 and cells.numbers_in(more.split('"')[0], separator):
                break
            whole += "\n" + more
            if not cells.opens_quote(whole, separator):
                return whole
        self._draft.problem(number, "a quotation mark opens a cell and is not closed", "Close it, or remove it")
        return line.replace('"', "")

    def _drop_captions(self) -> None:
        """The words above a header are its title, not the last rows of the table before."""
        assert self._heading is not None
        rows, numbers, cut = self._rows, [self._heading_line, *self._numbers[-_NEARBY - 1 :]], len(self._rows)
        for back in range(1, min(len(rows), _NEARBY) + 1 if len(self._heading.titles) > 1 else 0):
            filled = [cell for cell in self._heading.split(rows[-back]) if cell]
            data = any(NUMBER.match(cell) and not _DATE.match(cell) for cell in filled[1:])
            if data or (len(filled) > 1 and any(is_kind(cell) or is_flag(cell) for cell in filled)):
                break
            after_gap = numbers[-back] - numbers[-back - 1] > 1
            prose = len(rows[-back].split()) > 2 and not cells.FRACTION.search(rows[-back])
            if after_gap or (len(filled) == 1 and (prose or not re.search(r"\d", rows[-back]))):
                cut = len(rows) - back
        self._skip_titles(list(zip(self._numbers[cut:], rows[cut:], strict=True)), self._heading.separator)
        del self._rows[cut:], self._numbers[cut:]

    def _skip_titles(self, titles: list[tuple[int, str]], separator: str) -> None:
        doubtful = []
        for number, line in titles:
            texts, numbers = cells.split(line, separator), cells.numbers_in(line, separator)
            # In `Temperature,21.5,Pressure,1013` each number follows its label.
            labelled = not any(map(cells.PLAIN_NUMBER.fullmatch, [text for text in texts if text][::2]))
            data = (numbers > 1 and not labelled) or (numbers and any(map(is_kind, texts)))
            if separator != cells.SPACES and data:
                self._draft.problem(
                    number, "a row of data stands above the header", "Move it below, or start it with #"
                )
            elif re.search(r"\d", line):
                doubtful.append(number)
        self.guessed |= bool(doubtful)
        self._draft.warn("title_line", doubtful, "this line was taken as a title, not as data")

    def _flush(self) -> Iterator[Block]:
        assert self._heading is not None
        rows, numbers, self._rows, self._numbers = self._rows, self._numbers, [], []
        if not rows:
            return
        # Wide tables come in smaller pieces, as short rows are filled up with empty cells.
        step = max(1, 20 * _BATCH // len(self._heading.titles))
        for own, first, stop in runs_by_heading(self._heading, rows):
            if own not in self._headers:
                self._headers[own] = interpret(own, self._heading_line, self._draft)
            for start in range(first, stop, step) if self._headers[own].shape != "broken" else ():
                some, lines = rows[start : min(start + step, stop)], numbers[start : min(start + step, stop)]
                yield Block(
                    self._headers[own], lines, joined(own.titles, columns(self._heading, some, lines, self._draft))
                )
