"""M5 of Zeiss and Trimble. Bars divide a line into its address, a text, and three blocks of tag, value and unit."""

import re

from ...fieldbook.book import FieldBook
from ..raw_lines import raw_lines, take_lines
from .m5_level import LevelParser
from .m5_record import parse
from .m5_station import StationParser

_LEVEL = re.compile(r"\|(?:R[bfz]|L[rvz]) +[-\d]")


def fill(data: bytes, book: FieldBook) -> None:
    rows = raw_lines(data, book.draft)
    if any(map(_LEVEL.search, rows)):
        level = LevelParser(book)
        take_lines(rows, book, lambda line, text: level.take(parse(line, text, book.draft)))
    else:
        station = StationParser(book)
        take_lines(rows, book, lambda line, text: station.take(parse(line, text, book.draft)), r".*\|PI1 +S +\S+\|")
        station.finish()
