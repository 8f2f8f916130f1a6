"""What each block of GSI means: a station, a pointing, a known point or a height."""

import math
from collections.abc import Iterable

from ...fieldbook.book import FieldBook, Position, same_place
from .words import Block

_STATION_CODES = ("2", "21")
_READINGS = {"direction": 21, "zenith": 22, "slope": 31, "horizontal": 32, "rise": 33}
_ROUNDING = 0.002
"""Metres by which the coordinates of one station may differ from line to line."""


def fill(book: FieldBook, blocks: Iterable[Block]) -> None:
    for block in blocks:
        _take(book, block)


def _take(book: FieldBook, block: Block) -> None:
    values, name = block.values, block.texts.get(11)
    measured = any(values.get(index) for index in (22, 31, 32, 33))
    announced = block.position(84)
    opens = not measured and (announced is not None or (name is not None and 88 in values and 21 not in values))
    book.target_height = values.get(87, book.target_height)
    if block.texts.get(41) in _STATION_CODES and name is None:
        _coded_station(book, block)
    elif opens:
        book.open_setup(block.line, name, announced or block.position(81), block.code)
        book.instrument_height = values.get(88, 0.0)
    elif measured or 21 in values:
        book.instrument_height = values.get(88, book.instrument_height)
        _pointing(book, block, name, announced)
    elif name is not None and (position := block.position(81)):
        book.add_known_point(block.line, name, position, block.code)
    elif 41 in block.texts:
        text = "code blocks other than 2 and 21 were not applied: {}"
        book.draft.warn("unused_code_block", block.line, text, [block.texts[41]])
    elif 87 in values or 88 in values:
        book.instrument_height = values.get(88, book.instrument_height)
    elif name is not None or values:
        book.draft.warn("no_value", block.line, "there is no measurement or coordinates on this line")


def _coded_station(book: FieldBook, block: Block) -> None:
    book.open_setup(block.line, block.texts.get(42), block.position(84))
    height = block.texts.get(43, "0")
    if height.removeprefix("-").replace(".", "", 1).isdecimal():
        # Typed on the keyboard, so it may have a point; it is then in metres.
        book.instrument_height = float(height) / (1 if "." in height else 1000)
    else:
        book.draft.problem(block.line, f"The instrument height '{height}' in word 43 is not a number", "Write it in mm")


def _pointing(book: FieldBook, block: Block, name: str | None, announced: Position | None) -> None:
    if name is None:
        book.draft.problem(block.line, "The measurement has no point id", "Add the word 11")
        return
    # Some record masks repeat the station's coordinates in every line.
    last = book.setups[-1] if book.setups else None
    if last and announced and last.position is None and not last.pointings:
        last.position = announced
    elif announced and not (last and last.position and same_place(announced, last.position, _ROUNDING)):
        book.open_setup(block.line, None, announced)
    readings = {reading: block.values.get(index, math.nan) for reading, index in _READINGS.items()}
    book.add_pointing(block.line, name, **readings, recorded=block.position(81), code=block.code)
