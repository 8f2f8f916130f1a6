"""Text that any terminal can show. No numpy here: an error message must not depend on loading it."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_ASCII = {"σ": "s", "α": "a", "μ": "u", "π": "pi", "χ": "chi", "Σ": "sum ", "Δ": "d", "°": "d", "′": "'", "″": '"'}
_ASCII |= {"‴": "'''", "·": ".", "…": "..", "−": "-", "–": "-", "—": "-", "→": "->", "√": "sqrt ", "×": "x", "±": "+-"}
_ASCII |= {"ᵀ": "'", "ᵢ": "i", "²": "2", "≈": "~", "≤": "<=", "≥": ">=", "“": '"', "”": '"', "‘": "'", "’": "'"}
_ASCII_TABLE = str.maketrans(_ASCII)


def plain(text: str) -> str:
    """Users' text with the characters that would steer a terminal replaced."""
    return _CONTROL.sub("?", text)


def to_ascii(text: str) -> str:
    """Text with the trade's signs spelt in ASCII. Other letters, as in users' ids, stay."""
    return text if text.isascii() else text.replace(" · ", " | ").translate(_ASCII_TABLE)
