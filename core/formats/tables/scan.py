"""Lines into tables: which are comments, titles, headers and rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, repeat

from ...progress import advance
from .. import limits
from ..draft import Draft
from . import cells
from .header import NUMBER, Header, Heading, heading, interpret
from .titles import Title, title, unit_named
from .vocabulary import KINDS, SPREADSHEET_ERROR, is_flag, key

_BATCH = 20_000
_MOST_TITLES = 200
_MOST_BREAKS = 50
# No header has a decimal fraction, so most rows are known by one search.
_FRACTION = re.compile(r"\d[.,]\d")
_COMMENT = re.compile(r'\s*#|"#\s|"#[^"]*"[,;\t]*$')
_NOTHING = re.compile(r'[\W_]*$|```\w*\s*$|"?sep=.?"?[,;]*$')
_PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)")


@dataclass(frozen=True)
class Block:
    """Some rows of one table, as columns of trimmed cells."""

    header: Header
    lines: list[int]
    columns: list[list[str]]


class Scanner:
    """Goes through the lines of one file or sheet."""

    def __init__(self, lines: list[str], draft: Draft) -> None:
        self.found = False
        """Whether there was any table."""
        self.comments: list[tuple[int, str]] = []
        """The lines that start like an id, `#3`, each with its first cell."""
        self._lines, self._draft = lines, draft
        self._heading: Heading | None = None
        self._header: Header | None = None
        self._heading_line = 0
        self._rows: list[str] = []
        self._numbers: list[int] = []

    def blocks(self) -> Iterator[Block]:
        """The rows in batches, which bound the memory that their cells take."""
        start = self._open()
        if self._heading is None:
            return
        self.found = True
        numbered = enumerate(islice(self._lines, start, None), start + 1)
        for number, line in numbered:
            usual = _FRACTION.search(line) and "#" not in line and '"' not in line
            if not usual:
                if not self._rows and self._header is None and self._takes_units(line):
                    continue
                if self._is_void(number, line):
                    continue
                if '"' in line:
                    line = self._completed(number, line, numbered)
                if not _FRACTION.search(line) and (found := heading(line)):
                    self._drop_captions()
                    yield from self._flush()
                    self._heading, self._heading_line, self._header = found, number, None
                    continue
            if len(self._rows) >= _BATCH:
                advance(number / len(self._lines))
                yield from self._flush()
            self._rows.append(line)
            self._numbers.append(number)
        yield from self._flush()

    def _open(self) -> int:
        """Find the first table, and return the number of lines before its rows."""
        above: list[tuple[int, str]] = []
        commented: tuple[int, Heading] | None = None
        for number, line in enumerate(self._lines, 1):
            if self._is_void(number, line):
                # numpy and others write the header as a comment.
                found = heading(line.lstrip("# ")) if line.startswith("#") and not above and number < 50 else None
                if found and found.shape != "broken" and len(found.roles) > 2:
                    commented = (
                        (number, found) if all(each.role or not each.text for each in found.titles) else commented
                    )
                continue
            if found := heading(line):
                if commented and any(_numbers_in(text, commented[1].separator) for _, text in above):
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
            if found := _list_heading([text for _, text in above[at : at + 20]]):
                if at and len(cells.split(above[at - 1][1], found.separator)) == len(
                    cells.split(line, found.separator)
                ):
                    break  # That is a header, in words that we do not know.
                self._skip_titles(above[:at], found.separator)
                self._heading, self._heading_line = found, number
                return number - 1
        return 0

    def _is_void(self, number: int, line: str) -> bool:
        if _COMMENT.match(line) and not SPREADSHEET_ERROR.match(line.lstrip('" ')):
            if start := re.match(r"\s*(#[^\s,;|#]+)[\s,;|].*\d", line):
                self.comments.append((number, start[1]))
            return True
        return bool(_NOTHING.match(line))

    def _takes_units(self, line: str) -> bool:
        """Whether the line is a row of units below the header. If so, they join the titles."""
        assert self._heading is not None
        texts, titles = self._heading.split(line), list(self._heading.titles)
        if self._heading.separator != cells.SPACES and len(texts) < len(titles):
            texts = [text.strip() for text in line.split(self._heading.separator)]
        units = {index: unit_named(text) for index, text in enumerate(texts) if text.strip("-–—[]() ")}
        if not units or max(units) >= len(titles):
            return False
        # A point may be called M, and a column that is not read may have any unit.
        units = {index: unit for index, unit in units.items() if titles[index].role not in ("", "remark")}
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

    def _completed(self, number: int, line: str, rest: Iterator[tuple[int, str]]) -> str:
        """The line, and those that a quoted cell of it runs on into."""
        assert self._heading is not None
        separator = self._heading.separator
        if separator == cells.SPACES or not cells.opens_quote(line, separator):
            return line
        joined = line
        for count, more in enumerate(self._lines[number : number + _MOST_BREAKS], 1):
            # A stray quote must not swallow the rows below it.
            if more.split('"')[0].count(separator) >= 2 and _numbers_in(more.split('"')[0], separator):
                break
            joined += "\n" + more
            if not cells.opens_quote(joined, separator):
                next(islice(rest, count - 1, None))
                return joined
        self._draft.problem(number, "a quotation mark opens a cell and is not closed", "Close it, or remove it")
        return line.replace('"', "")

    def _drop_captions(self) -> None:
        """The words above a header are its title, not the last rows of the table before."""
        assert self._heading is not None
        rows, numbers, cut = self._rows, [self._heading_line, *self._numbers[-21:]], len(self._rows)
        for back in range(1, min(len(rows), 20) + 1 if len(self._heading.titles) > 1 else 0):
            filled = [cell for cell in self._heading.split(rows[-back]) if cell]
            data = any(NUMBER.fullmatch(cell) and not re.fullmatch(r"\d{4}-.*", cell) for cell in filled[1:])
            if data or (len(filled) > 1 and any(key(cell) in KINDS or is_flag(cell) for cell in filled)):
                break
            after_gap = numbers[-back] - numbers[-back - 1] > 1
            if after_gap or (len(filled) == 1 and not re.search(r"\d", rows[-back])):
                cut = len(rows) - back
        self._skip_titles(list(zip(self._numbers[cut:], rows[cut:], strict=True)), self._heading.separator)
        del self._rows[cut:], self._numbers[cut:]

    def _skip_titles(self, titles: list[tuple[int, str]], separator: str) -> None:
        doubtful = []
        for number, line in titles:
            texts, numbers = cells.split(line, separator), _numbers_in(line, separator)
            if separator != cells.SPACES and numbers and (numbers > 1 or any(key(text) in KINDS for text in texts)):
                self._draft.problem(
                    number, "a row of data stands above the header", "Move it below, or start it with #"
                )
            elif re.search(r"\d", line):
                doubtful.append(number)
        if doubtful:
            more = f" (and {len(doubtful) - 1} more)" if doubtful[1:] else ""
            self._draft.warn(doubtful[0], f"this line{more} was taken as a title, not as data")

    def _flush(self) -> Iterator[Block]:
        assert self._heading is not None
        rows, numbers, self._rows, self._numbers = self._rows, self._numbers, [], []
        if not rows:
            return
        if len(self._heading.titles) > limits.COLUMNS:
            limits.refuse(self._draft.file, self._heading_line, f"The table has more than {limits.COLUMNS:,} columns")
        self._header = self._header or interpret(self._heading, self._heading_line, self._draft)
        if self._header.shape == "broken":
            return
        separator, width = self._heading.separator, len(self._heading.titles)
        # Wide tables come in smaller pieces, as short rows are filled up with empty cells.
        step = max(1, 20 * _BATCH // width)
        for start in range(0, len(rows), step):
            some, lines = rows[start : start + step], numbers[start : start + step]
            joined = separator.join(some)
            if self._heading.spans or '"' in joined or set(map(str.count, some, repeat(separator))) != {width - 1}:
                flat = [cell for pair in zip(lines, some, strict=True) for cell in self._fitted(*pair)]
            else:
                flat = joined.split(separator)
                if re.search(r"\s", joined.replace(separator, "")):
                    flat = list(map(str.strip, flat))
            block = Block(self._header, lines, [flat[column::width] for column in range(width)])
            self._check_unnamed(block)
            yield block

    def _fitted(self, number: int, line: str) -> list[str]:
        """One cell for each title."""
        assert self._heading is not None
        texts, titles = self._heading.split(line), self._heading.titles
        if self._heading.separator == "\t" and len(texts) != len(titles):
            # Runs of tabs may only line the columns up.
            filled, named = [text for text in texts if text], [each for each in titles if each.text]
            if len(filled) == len(named):
                return [filled.pop(0) if each.text else "" for each in titles]
        extra = [text for text in texts[len(titles) :] if text]
        if extra and not extra[0].startswith("#") and titles[-1].role != "remark":
            self._too_many(number, extra[0])
        return texts[: len(titles)] + [""] * (len(titles) - len(texts))

    def _check_unnamed(self, block: Block) -> None:
        """A cell beyond the last title shows that a row has slipped."""
        titles = block.header.heading.titles
        named = max(index for index, each in enumerate(titles) if each.text or each.role)
        for column in block.columns[named + 1 :][:1]:
            for number, text in zip(block.lines, column, strict=True):
                if NUMBER.fullmatch(text) or (text and is_flag(text)):
                    self._too_many(number, text)

    def _too_many(self, number: int, text: str) -> None:
        assert self._heading is not None
        remedies = {
            ",": "Name the column, or put a number with a decimal comma in quotes",
            cells.SPACES: "Name the column, or put two spaces between columns",
        }
        remedy = remedies.get(self._heading.separator, "Name the column, or remove the cell")
        self._draft.problem(number, f"'{text[:40]}' stands beyond the last column of the header", remedy)


def _numbers_in(line: str, separator: str) -> int:
    return sum(bool(_PLAIN_NUMBER.fullmatch(text)) for text in cells.split(line, separator))


def _list_heading(rows: list[str]) -> Heading | None:
    """Titles for a bare list that starts with these rows: an id, one to three numbers, then a mark or a remark."""

    def numbers(texts: list[str]) -> int:
        return next((at for at, text in enumerate([*texts[1:], ""]) if not _PLAIN_NUMBER.fullmatch(text)))

    separator = max(cells.SEPARATORS, key=lambda mark: numbers(cells.split(rows[0], mark)))
    table = [cells.split(row, separator) or [""] for row in rows]
    counts = list(map(numbers, table))
    if (
        not counts[0]
        or max(counts) > 4
        or key(table[0][0]) in KINDS.keys() - {"d", "v"}
        or 2 * counts.count(0) > len(rows)
    ):
        return None
    if counts[0] == 1 and (max(counts) > 1 or (any(table[0][2:]) and not _FRACTION.search(table[0][1]))):
        return None
    roles = ["point", *{1: ["height"], 2: ["x", "y"]}.get(max(counts), ["x", "y", "height"])]
    after = [texts[len(roles)] for texts in table if texts[len(roles) :] and texts[len(roles)]]
    marked = after and all(is_flag(text) and len(text) > 1 for text in after)
    titles = [Title("", role) for role in [*roles, *(["fixed"] if marked else [])]]
    return Heading(separator, (*titles, title("remark")))
