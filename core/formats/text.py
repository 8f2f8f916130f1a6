"""Bytes to text and lines, for every text format."""

import codecs
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple, NoReturn

from ..errors import InputError, Problem
from ..fieldbook import limits
from ..fieldbook.draft import Draft
from . import codepages

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 65_536
"""Bytes by which a format is recognised."""
_MOST_CONTROLS = 0.01
"""The share of control characters in text. Instruments write a few to frame their output; binary data has a tenth."""
_ZEROS = "\0" * 256
"""A block that a failed copy left unwritten."""
_MOST_WORDS = 2000
"""So many words with foreign letters are enough to guess a code page."""
_CONTROL = re.compile("[\x01-\x08\x0e-\x19\x1c-\x1f]")
_HOLE = re.compile(r"(?<=[\d.])\0+[\d.]")
_STRAY = re.compile("[\udc80-\udcff]")
_REMEDY = "Give a table (CSV or xlsx), GNU Gama XML, STAR*NET, or an instrument's export as text"
UNCALCULATED = "#FORMULA!"
"""Stands in a sheet's lines for a formula that has no value yet."""


class Sheet(NamedTuple):
    """The lines of a sheet of a workbook, or of a text file, which has no name."""

    name: str
    lines: list[str]
    hidden: Sequence[int] = ()
    """The numbers of the lines that a spreadsheet does not show."""


def preview(data: bytes) -> str:
    """The start of a file as text, good enough to recognise its format. Lines end in `\\n`."""
    return _plain_ends(data[:_SAMPLE].decode(_wide(data) or "utf-8-sig", "replace"))


def decode(data: bytes, draft: Draft, declared: str | None = None) -> str:
    """The whole text. `declared` is the encoding that the file itself names. Raises `InputError`."""
    start = preview(data)
    controls = _CONTROL.findall(start)
    if len(controls) > 2 + int(_MOST_CONTROLS * len(start)):
        _refuse(draft, start.count("\n", 0, start.index(controls[0])) + 1, "This is a binary file, not text", _REMEDY)
    wide = _wide(data)
    if wide:
        return _decoded(data, wide, draft)
    if data.startswith(codecs.BOM_UTF8):
        data, declared = data[len(codecs.BOM_UTF8) :], None
    if declared and not declared.lower().startswith("utf"):
        return _decoded(data, draft.options.encoding or declared, draft)
    try:
        return data.decode()
    except UnicodeDecodeError:
        return _decoded(data, draft.options.encoding, draft) if draft.options.encoding else _guessed(data, draft)


def lines(data: bytes, draft: Draft) -> list[str]:
    """The lines of a file, without their ends; line 1 comes first. Raises `InputError`."""
    _check_size(data, draft)
    text = _plain_ends(decode(data, draft))
    if _ZEROS in text:
        line = text.count("\n", 0, text.index(_ZEROS)) + 1
        _refuse(draft, line, "The file is binary or damaged: it has a long run of zero bytes", "Copy it again")
    if "\0" in text and (hole := _HOLE.search(text)):
        line = text.count("\n", 0, hole.start()) + 1
        _refuse(draft, line, "The file is binary or damaged: a number has a zero byte in it", "Copy it again")
    # Fixed-width exports pad with NUL, DOS ends a file with ctrl-Z, and joined files keep their byte-order marks.
    text = text.replace("\0", "").replace("\ufeff", "").removesuffix("\x1a")
    return text.split("\n")


def _check_size(data: bytes, draft: Draft) -> None:
    """Look at the bytes, so that a file past a limit is refused before it is copied as text or lines."""
    if max(data.count(b"\n"), data.count(b"\r")) > limits.LINES:
        limits.refuse(draft.file, 0, f"The file has more than {limits.LINES:,} lines")
    start = 0
    while len(data) - start > limits.LINE_BYTES:
        stop = start + limits.LINE_BYTES + 1
        end = max(data.rfind(b"\n", start, stop), data.rfind(b"\r", start, stop))
        if end < 0:
            line = max(data.count(b"\n", 0, start), data.count(b"\r", 0, start)) + 1
            limits.refuse(draft.file, line, f"The line is longer than {limits.LINE_BYTES:,} bytes")
        start = end + 1


def _wide(data: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero byte beside each ASCII character."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:512]
    even, odd, most = start[::2].count(0), start[1::2].count(0), len(start) / 4
    # Most characters have a zero byte on one side, and hardly any on the other.
    if min(even, odd) < most / 8 and max(even, odd) > most:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _plain_ends(text: str) -> str:
    """Python's csv module on Windows, used carelessly, doubles the carriage return."""
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _decoded(data: bytes, encoding: str, draft: Draft) -> str:
    remedy, choices = "Save it as UTF-8, or name its code page with --encoding", codepages.CHOICES
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line, cause = data.count(b"\n", 0, error.start) + 1, f"The text is cut off, or is not {encoding}"
        if _wide(data):
            _refuse(draft, line, cause, "Save or copy it again")
    except (LookupError, ValueError):
        line, cause = 0, f"'{encoding}' is not a known encoding"
    raise InputError(Problem(cause, remedy, draft.file, line, "encoding", choices))


def _guessed(data: bytes, draft: Draft) -> str:
    """Text in an unmarked code page. Only ids depend on the guess, and a warning shows how they were read."""
    text = data.decode("utf-8", "surrogateescape")
    sample = "\n".join(
        found[0] for found in islice(re.finditer("[a-zA-Z]{0,2}[^\0-\x7f]+[@-~]{0,2}", text), _MOST_WORDS)
    )
    strays = len(_STRAY.findall(sample))
    if 0 < strays <= len(re.findall("[^\0-\x7f]", sample)) - strays:
        page = "cp1252"
        text = _STRAY.sub(lambda found: bytes([ord(found[0]) - 0xDC00]).decode(page, "replace"), text)
    else:
        page = codepages.guess(sample.encode("utf-8", "surrogateescape")) or "utf-8"
        text = _decoded(data, page, draft)
    for number, line in enumerate(_plain_ends(text).split("\n"), 1):
        if not line.isascii() and not line.startswith("#") and (word := _first_foreign_word(line)):
            hint = "If that is wrong, name the code page with --encoding"
            guess = f"the text is not UTF-8 and was read as {page}, which gives '{word}'"
            draft.warn("guessed_encoding", number, f"{guess}. {hint}", rows=())
            break
    return text


def _first_foreign_word(line: str) -> str:
    found = re.search(r"\w{0,20}[^\0-\x7f°º\xa0]\w{0,20}", line)
    return found[0] if found else ""


def _refuse(draft: Draft, line: int, cause: str, remedy: str) -> NoReturn:
    raise InputError(Problem(cause, remedy, draft.file, line))
