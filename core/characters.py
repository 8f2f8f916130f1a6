"""Text that any terminal can show. No numpy here: an error message must not depend on loading it."""

import re

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_SPELLINGS = {"σ": "sigma", "°": "d", "′": "'", "″": '"', "‴": "'''", "…": "..", "−": "-", "–": "-", "—": "-"}
_SPELLINGS |= {"·": "*", "×": "*", "√": "sqrt ", "±": "+-", "²": "2", "ᵀ": "'", "ᵢ": "i", "→": "->", "≈": "~"}
_SPELLINGS |= {"≤": "<=", "≥": ">=", "“": '"', "”": '"', "‘": "'", "’": "'"}
_SIGNS = str.maketrans(_SPELLINGS)
_GREEK = str.maketrans({"α": "a", "μ": "u", "π": "pi", "χ": "chi", "Σ": "sum ", "Δ": "d"})


def plain(text: str) -> str:
    """Users' text with the characters that would steer a terminal replaced."""
    return _CONTROL.sub("?", text)


def to_ascii(text: str) -> str:
    """Text with the trade's signs and Greek letters spelt in ASCII. Other letters stay."""
    return text if text.isascii() else _spelt(text).translate(_GREEK)


def to_escaped_ascii(text: str) -> str:
    """Text in ASCII alone. Letters other than σ become escapes, so that different ids stay different."""
    return text if text.isascii() else _spelt(text).encode("ascii", "backslashreplace").decode()


def _spelt(text: str) -> str:
    return text.replace(" · ", " | ").translate(_SIGNS)
