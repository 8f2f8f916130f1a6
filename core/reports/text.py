"""The report as plain text, verdict first."""

import re
import textwrap
import unicodedata
from collections.abc import Callable, Sequence

from ..characters import to_escaped_ascii
from . import sections
from .document import Column, Content, Equation, Item, Picture, Section, Table
from .report import Report, title_of
from .sections.summary import meaning
from .wording import settings, sizes, verdict

_WIDTH = 80
_Spelling = Callable[[str], str]
# Below U+0300 every character takes one cell.
_ODD_WIDTH = re.compile("[^\x00-\u02ff\u0370-\u03ff\u2010-\u203a]")


def render(report: Report, full: bool = True) -> str:
    bar = str(verdict(report.result))
    subject = f"{title_of(report.network)}   {sizes(report.network, report.conditions)}"
    head = [bar, *meaning(report)], [subject, settings(report.result.options, report.display)]
    body = [*sections.findings(report), *(sections.tables if full else sections.tables_in_brief)(report)]
    # The verdict comes again at the end, which is what stays on a terminal.
    return lay_out([*(Section("", lines) for lines in head), *body, Section("", [bar])], report.ascii)


def lay_out(parts: Sequence[Section], ascii: bool) -> str:
    spell = to_escaped_ascii if ascii else str
    lines: list[str] = []
    for section in parts:
        if section.title:
            lines += [section.title, "-" * len(section.title)]
        for number, content in enumerate(section.contents):
            if number and (isinstance(content, Table) or isinstance(section.contents[number - 1], Table)):
                lines.append("")
            lines += _content(content, spell)
        lines.append("")
    return "\n".join(lines)


def _content(content: Content, spell: _Spelling) -> list[str]:
    if isinstance(content, Picture):
        return []
    if isinstance(content, Table):
        return _table(content, spell)
    if isinstance(content, Item):
        details = (line for detail in content.details for line in _wrap(spell(detail), "  ", "  "))
        return [*_wrap(spell(content.text), "- ", "  "), *details]
    if isinstance(content, Equation):
        # A line breaks only before a sign, so that no coefficient is parted from its residual.
        terms = re.sub(r" (?![-+] )", "\0", spell(content.text))
        return [line.replace("\0", " ") for line in _wrap(terms, "", "    ")]
    return _wrap(spell(content), "", "")


def _wrap(text: str, first: str, rest: str) -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )


def _table(table: Table, spell: _Spelling) -> list[str]:
    columns = table.filled
    has_units = any(column.unit for column in columns)
    patterns, cells = zip(*(_column(column, has_units, spell) for column in columns), strict=True)
    pattern = "  ".join(patterns)
    return [(pattern % row).rstrip() for row in zip(*cells, strict=True)]


def _column(column: Column, has_units: bool, spell: _Spelling) -> tuple[str, list[str]]:
    """A column's % pattern, and its cells under their heading."""
    cells = [spell(column.title), *[spell(column.unit)] * has_units, *column.cells]
    joined = "".join(column.cells)
    if not joined.isascii():
        cells = list(map(spell, cells))
        if _ODD_WIDTH.search(joined):
            widths = list(map(_cells_taken, cells))
            widest = max(widths)
            return "%s", [cell + " " * (widest - width) for cell, width in zip(cells, widths, strict=True)]
    return f"%{'-' if column.words else ''}{max(map(len, cells))}s", cells


def _cells_taken(text: str) -> int:
    """On a terminal, where an East Asian sign takes two cells and a combining accent none."""
    return sum(0 if unicodedata.combining(sign) else 1 + (unicodedata.east_asian_width(sign) in "WF") for sign in text)
