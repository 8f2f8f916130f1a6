"""What each block of GSI means: a station, a pointing, a known point, a height or a code."""

import math

from ...fieldbook.book import ROUNDING, FieldBook, same_place
from ...fieldbook.own_control import Position
from ..raw_lines import FRAMING, number, take_lines
from . import levels
from .words import STAFF_READINGS, Block, Words

_STATION_CODES = ("2", "21")
_STATION_LINE = r"\*?41[\d.]*\+0*21?\s|(?!.*\s(?:22|31)\.).*\s8[458]\."
"""What is left of a garbled line that opened a station."""
_READINGS = {"direction": 21, "zenith": 22, "slope": 31, "horizontal": 32, "rise": 33}


def fill(book: FieldBook, lines: list[str]) -> None:
    book.infers_stations = True
    words, blocks = Words(lines, book.draft), dict[int, Block]()
    errors: dict[int, ValueError] = {}
    for line, text in enumerate(lines, 1):
        try:
            blocks[line] = words.block(line, text.strip(FRAMING).strip())
        except ValueError as error:
            errors[line] = error
    parser = _Parser(book, list(blocks.values()))

    def take(line: int, _text: str) -> None:
        if line in errors:
            raise errors[line]
        parser.take(blocks[line])

    take_lines(lines, book, take, _STATION_LINE)
    if words.unused and book.setups:
        book.draft.note("unused_words", 0, "no use is made of the word {}", map(str, sorted(words.unused)))


def _measured(block: Block) -> bool:
    return any(block.values.get(index) for index in (22, 31, 32, 33))


def _opens_station(block: Block) -> bool:
    named = 11 in block.texts and 88 in block.values and 21 not in block.values
    return not _measured(block) and (named or block.position(84) is not None)


class _Parser:
    def __init__(self, book: FieldBook, blocks: list[Block]) -> None:
        self.book = book
        self.levelled = any(index in STAFF_READINGS for block in blocks for index in block.values)
        self.codes_are_features = any(_opens_station(block) or 16 in block.texts for block in blocks)
        """Whether the file has a way of its own to open stations, so that the codes 2 and 21 may mean anything."""
        self.ids = {block.texts.get(11) for block in blocks}
        self.code = ""
        """Of a code block, for the next point."""

    def take(self, block: Block) -> None:
        book, values, name = self.book, block.values, block.texts.get(11)
        if self.levelled and levels.take(book, block, self.code):
            self.code = ""
            return
        book.target_height = values.get(87, book.target_height)
        station = block.texts.get(16, "0")
        if name is None and self._is_coded_station(block):
            _coded_station(book, block)
        elif _opens_station(block) or (station != "0" and name is None):
            book.open_setup(
                block.line, name if station == "0" else station, block.position(84) or block.position(81), block.code
            )
            book.instrument_height = values.get(88, 0.0)
        elif _measured(block) or 21 in values:
            if station != "0":
                book.at_station(block.line, station)
            book.instrument_height = values.get(88, book.instrument_height)
            self._pointing(block, name or "", block.position(84), named=station != "0")
        elif name is not None and (position := block.position(81)):
            book.draft.number(name, block.line)
            book.add_known_point(block.line, name, position, block.code)
        elif 41 in block.texts:
            self.code = " ".join(filter(None, [self.code, block.code]))
            text = "a code block that opens no station was taken as the code of the next point: {}"
            book.draft.warn("code_block", block.line, text, [block.texts[41]])
        elif 87 in values or 88 in values:
            book.instrument_height = values.get(88, book.instrument_height)
        elif name is not None or values:
            book.draft.warn("no_value", block.line, "there is no measurement or coordinates on this line")

    def _is_coded_station(self, block: Block) -> bool:
        if block.texts.get(41) not in _STATION_CODES or 42 not in block.texts:
            return False
        return not self.codes_are_features or block.texts[42] in self.ids or block.position(84) is not None

    def _pointing(self, block: Block, name: str, announced: Position | None, named: bool) -> None:
        book = self.book
        # Some record masks repeat the station's coordinates in every line.
        last = book.setups[-1] if book.setups else None
        if last and announced and last.position is None and not last.pointings:
            last.position = announced
        elif announced and not (last and last.position and same_place(announced, last.position, ROUNDING)):
            book.open_setup(block.line, last.station if last and named else None, announced)
        readings = {reading: block.values.get(index, math.nan) for reading, index in _READINGS.items()}
        book.add_pointing(block.line, name, **readings, recorded=block.position(81), code=block.code or self.code)
        self.code = ""


def _coded_station(book: FieldBook, block: Block) -> None:
    # Typed on the keyboard, so it may have a point; it is then in metres.
    height = block.texts.get(43, "0")
    book.instrument_height = number(height) / (1 if "." in height else 1000)
    book.open_setup(block.line, block.texts[42], block.position(84))
