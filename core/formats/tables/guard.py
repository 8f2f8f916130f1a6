"""Users' text in a CSV cell, so that a spreadsheet does not run it and `read` gets it back."""

import re

from .vocabulary import COLUMNS, EMPTY, key

_ACTIVE = re.compile(r"[=+\-@#'\s＝＋－＠]")
# What a cell cannot hold as it is, and a backslash that would be mistaken for the escape of such a character.
_UNSAFE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]|\s\Z|\\(?=u[0-9a-f]{4})"
    r"|(?<=;)[=+\-@]"
)
_CONVERTED = re.compile(r"(?![1-9]\d{0,10}$)[\d.][\d.,:/eE%+ -]*|true|false", re.IGNORECASE)


def guard(text: str) -> str:
    """The text, behind an apostrophe if it could be taken for a formula or a comment, or holds control characters."""
    escaped = _UNSAFE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)
    return f"'{escaped}" if escaped != text or _ACTIVE.match(text) else text


def guard_id(text: str) -> str:
    """Like `guard`, also for text that a spreadsheet would change (`001`), or that read as a title or a gap."""
    cell = guard(text)
    header = COLUMNS.get(key(text)) in ("point", "name", "id", "station")
    return f"'{text}" if cell == text and (header or text in EMPTY[1:] or _CONVERTED.fullmatch(text)) else cell


def unguard(cell: str) -> str:
    """The text that was guarded. An apostrophe that guards nothing, as in `'t Hoekje`, belongs to the text."""
    if cell.startswith("'"):
        text = re.sub(r"\\u([0-9a-f]{4})", lambda found: chr(int(found[1], 16)), cell[1:])
        return text if guard_id(text) == cell else cell
    # The formula ="001" is the other way in which people keep a number as text.
    return cell[2:-1] if re.fullmatch(r'="[^"]+"', cell) else cell
