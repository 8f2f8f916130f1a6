"""Lines of styled text, as everything on the screen is drawn. No markup is ever parsed, so users' text stays text.

The styles use the terminal's own 16 colours, and none of them carries a meaning that a sign does not carry too.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import TypeAlias

from rich.cells import cell_len, chop_cells, set_cell_size
from rich.console import Console
from rich.text import Text

from ..core.display import plain, to_ascii

Span: TypeAlias = tuple[str, str]
"""Text, and its style as Rich spells it."""
Line: TypeAlias = list[Span]

QUIET = "dim"
STRONG = "bold"
CURSOR = "reverse"
ACCENT = "cyan"
KEY = "bold cyan"
HELD = "bright_blue"
SIDE_SHOT = "magenta"
GOOD = "green"
WARNING = "yellow"
BAD = "bold red"

_DRAWING = dict(zip("─│┃┌┐└┘├┤•→…‹›▲▼±·", "-|#++++++o>~<>^v+.", strict=True))


def width_of(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def shortened(text: str, width: int) -> str:
    """Text of at most `width` cells. A cut is marked, so that a part of a number is never read as the whole."""
    return text if cell_len(text) <= width else set_cell_size(text, width - 1) + "…" if width > 0 else ""


def shortened_id(name: str, width: int) -> str:
    """An id cut in its middle: long ones mostly begin alike, and differ in their last figures."""
    if cell_len(name) <= width:
        return name
    end = set_cell_size(name[::-1], width // 2)[::-1]
    return shortened(name, width - width // 2) + end


def aligned(text: str, width: int, left: bool = False) -> str:
    gap = " " * (width - cell_len(text))
    return text + gap if left else gap + text


def fitted(line: Line, width: int, fill: str = "") -> Line:
    """A line of exactly `width` cells, padded in the style `fill`."""
    spans = [(plain(text), style) for text, style in line if text]
    spare = width - width_of(spans)
    if spare >= 0:
        return [*spans, (" " * spare, fill)] if spare else spans
    kept: Line = []
    for text, style in spans:
        if cell_len(text) >= width:
            return [*kept, (shortened(text + " ", width), style)]
        kept.append((text, style))
        width -= cell_len(text)
    return kept


def spread(left: Line, right: Line, width: int) -> Line:
    """One line with `right` at its end; `left` gives way."""
    return fitted(left, max(width - width_of(right), 0)) + right


def wrapped(text: str, width: int, style: str = "", indent: int = 0) -> list[Line]:
    """Paragraphs broken at spaces. Continued lines keep their paragraph's indentation, plus `indent`."""
    rows: list[str] = []
    for paragraph in map(plain, text.split("\n")):
        words = paragraph.lstrip(" ")
        row = " " * (len(paragraph) - len(words))
        margin = " " * min(len(row) + indent, width // 2)
        for number, word in enumerate(words.split(" ")):
            if number and cell_len(row) + 1 + cell_len(word) > width:
                rows.append(row)
                row = margin + word
            else:
                row += " " * bool(number) + word
            if cell_len(row) > width:
                *full, row = chop_cells(row, max(width, 2))
                rows += full
        rows.append(row)
    return [[(row, style)] for row in rows]


def equation_lines(text: str, width: int, most: int | None = None, style: str = "") -> list[Line]:
    """An equation broken between its terms. With `most` lines, terms in the middle give way to its end."""
    *terms, end = (term.replace(" ", "\xa0") for term in re.split(r" (?=[-+] )", text))
    kept = len(terms) if most is None else min(len(terms), most * width // 4)
    while True:
        lines = wrapped(" ".join([*terms[:kept], *["+\xa0…"] * (kept < len(terms)), end]), width, style, indent=4)
        if most is None or len(lines) <= most or kept <= 1:
            return [[(line[0][0].replace("\xa0", " "), style)] for line in lines][:most]
        kept -= 1


def capped(lines: list[Line], height: int, more: str) -> list[Line]:
    """At most `height` lines; the last one says where the rest is."""
    return lines if len(lines) <= height else [*lines[: height - 1], [(f"… {more}", QUIET)]]


def from_rich(texts: Iterable[Text]) -> list[Line]:
    return [[(part.text, str(part.style or "")) for part in text.render(_console())] for text in texts]


def framed(
    body: list[Line], width: int, height: int, title: Span, top: Line, bottom: Line, style: str, thumb: range = range(0)
) -> list[Line]:
    """`body` in a box with notes at the right of its edges. The rows in `thumb` show how far it is scrolled."""
    inner = width - 2

    def edge(corners: str, left: Line, note: Line) -> Line:
        room = inner - width_of(left) - 2
        right = [(" ", ""), *fitted(note, min(width_of(note), room)), (" ", "")] if note and room > 0 else []
        rule = "─" * (inner - width_of(left) - width_of(right))
        return [(corners[0], style), *left, (rule, style), *right, (corners[1], style)]

    rows = (fitted(body[row] if row < len(body) else [], inner) for row in range(height - 2))
    sides = [[("│", style), *line, ("┃" if row in thumb else "│", style)] for row, line in enumerate(rows)]
    return [edge("┌┐", [(shortened(plain(f" {title[0]} "), inner), title[1])], top), *sides, edge("└┘", [], bottom)]


def ascii_cells(text: str) -> str:
    """ASCII that fills the same cells, so that columns stay in line."""
    if text.isascii():
        return text
    return "".join(map(_ascii_cell, re.sub(r"(?<=\S) · (?=\S)", " | ", text).replace("± ", "+-")))


@cache
def _ascii_cell(character: str) -> str:
    width = cell_len(character)
    spelt = _DRAWING.get(character) or unicodedata.normalize("NFKD", to_ascii(character))[:1]
    return spelt if width == 1 and spelt.isascii() else "?" * width


@cache
def _console() -> Console:
    return Console()
