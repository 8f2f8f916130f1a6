"""Lines into cells: separated by a character, or aligned with spaces."""

import csv
import re
from collections.abc import Sequence

from .vocabulary import SPREADSHEET_ERROR

SPACES = " "
SEPARATORS = (";", "\t", ",", "|", SPACES)
Span = tuple[int, int]
PLAIN_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)")
FRACTION = re.compile(r"[0-9][.,][0-9]")
"""No header has a decimal fraction, so most rows are known by one search each."""
NOTHING = re.compile(r'[\W_]*$|```\w*\s*$|"?sep=.?"?[,;]*$')

_COMMENT = re.compile(r'\s*#|"#\s|"#[^"]*"[,;\t]*$')
_QUOTED = r'"(?:[^"]|"")*"(?!\S)'
# A unit or a bracket after one space belongs to the word before it.
_WORD = re.compile(rf"{_QUOTED}|\S+(?: [\[(][^\])]*[\])](?!\S)|(?<=\d) (?:[mck]?m|m?gon|cc|deg|(?:us)?ft)(?!\S))?")
_PHRASE = re.compile(rf"{_QUOTED}|\S+(?: \S+)*")


def split(line: str, separator: str) -> list[str]:
    """The trimmed cells of one line."""
    if separator == SPACES:
        return _texts(list(_WORD.finditer(line)))
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]
    except csv.Error:
        return [cell.strip() for cell in line.split(separator)]


def is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line)) and not SPREADSHEET_ERROR.match(line.lstrip('" '))


def numbers_in(line: str, separator: str) -> int:
    """How many cells of the line are plain numbers."""
    return sum(bool(PLAIN_NUMBER.fullmatch(text)) for text in split(line, separator))


def opens_quote(line: str, separator: str) -> bool:
    """Whether a quoted cell runs on past the end of the line. A sign for seconds inside a cell opens nothing."""
    mark = re.escape(separator)
    rest = re.sub(rf'(?:^|(?<={mark})) *"(?:[^"]|"")*+"', "_", line)
    return bool(re.search(rf'(?:^|{mark}) *"', rest))


def titles(line: str) -> list[tuple[list[str], tuple[Span, ...]]]:
    """The ways to read a header that is set out with spaces, each with the places of its titles."""
    readings = [list(pattern.finditer(line.expandtabs())) for pattern in (_PHRASE, _WORD)]
    return [(_texts(found), tuple(each.span() for each in found)) for found in readings]


def aligned(line: str, spans: Sequence[Span]) -> list[str]:
    """The cells of a line under titles at `spans`. Where cells are left empty, position decides."""
    line = line.expandtabs()
    phrases = list(_PHRASE.finditer(line))
    if len(phrases) == len(spans):
        return _texts(phrases)
    if cells := _by_position(phrases, spans):
        return cells
    words = list(_WORD.finditer(line))
    return (len(words) < len(spans) and _by_position(words, spans)) or _texts(words)


def _by_position(found: list[re.Match[str]], spans: Sequence[Span]) -> list[str]:
    """Empty unless each piece stands under exactly one title of its own."""
    cells = [""] * len(spans)
    for piece, text in zip(found, _texts(found), strict=True):
        under = [column for column, (start, stop) in enumerate(spans) if piece.start() < stop and start < piece.end()]
        if len(under) != 1 or cells[under[0]]:
            return []
        cells[under[0]] = text
    return cells


def _texts(found: list[re.Match[str]]) -> list[str]:
    texts = [each[0] for each in found]
    return [text[1:-1].replace('""', '"').strip() if re.fullmatch(_QUOTED, text) else text for text in texts]
