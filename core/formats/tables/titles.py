"""What one column's title says: `Std. Dev. Hz [cc]` is the sigma of directions, in cc."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ...units import measure_of
from .vocabulary import AXIS_LETTERS, COLUMNS, SIGMAS, KindWords, key

PACKED = "packed"
"""The unit of a column whose title says `d.mmss`."""
_LONGEST = 80
"""Characters. Longer text is prose, and is not searched for a meaning."""
_SIGMA = "|".join([*sorted(SIGMAS.split(), key=len, reverse=True), "sd"])
_MARKS = {"fixed": "isfixed|fixed|fix|held|hold", "datum": "datum"}
"""With an axis before or after it, such a word is the title of a yes or no for that axis."""
_SUFFIX = re.compile(r"(.+?)(?:\s+in\s+|[\s_/,]+|(?=[°\"″]))(\S+)")


@dataclass(frozen=True)
class Title:
    text: str
    role: str
    """A meaning in `KindWords.roles`, `covariance`, or empty if the title is not known."""
    unit: str = ""
    of: tuple[str, ...] = ()
    """The role that a sigma belongs to, the two axes of a covariance or correlation, or the axes of a mark."""


@lru_cache(maxsize=4096)
def title(text: str, words: KindWords) -> Title:
    if len(text) > _LONGEST:
        return Title(text, "")
    if bracket := re.fullmatch(r"(.*?)[\[(（](.*)[\])）]\W*", text):
        name, inside = bracket[1], bracket[2].strip().removeprefix("in ")
        role, of = _meaning(name, words.roles)
        if role in ("x", "y") and COLUMNS.get(key(inside)) in ("east", "north"):
            return Title(text, COLUMNS[key(inside)])
        return Title(text, role, unit_named(inside) or (inside if key(inside) else ""), of)
    suffix = _SUFFIX.fullmatch(text)
    if suffix and (unit := unit_named(suffix[2])) and _meaning(suffix[1], words.roles)[0]:
        role, of = _meaning(suffix[1], words.roles)
        return Title(text, role, unit, of)
    if key(text) == "km":
        return Title(text, "length", "km")
    role, of = _meaning(text, words.roles)
    return Title(text, role, "", of)


def unit_named(text: str) -> str:
    """The unit that a title or a row of units names, such as `mm`, `m/gon` or `mm²`; empty if it names none."""
    text = text.strip("[]() ").lower()
    if re.fullmatch(r"d+[.,]mmss+", text):
        return PACKED
    if re.fullmatch(r"""°\s*['′]\s*(?:["″]|'')|d+\W?m+\W?s+""", text):
        return "dms"
    try:
        for part in text.split("/", 2):
            measure_of(re.sub(r"\^?[2²]$", "", part))
    except ValueError:
        return ""
    return text


def dimension_of(unit: str) -> str:
    """What a unit measures; empty if it is not known."""
    try:
        return "angle" if unit == PACKED else measure_of(unit)[0]
    except ValueError:
        return ""


def _meaning(name: str, roles: dict[str, str]) -> tuple[str, tuple[str, ...]]:
    word = key(name)
    if word in roles:
        return roles[word], ()
    if pair := re.fullmatch(r"(cov|c|q|corr|r)([enhuxyz])([enhuxyz])", word):
        role = "correlation" if pair[1] in ("corr", "r") else "covariance"
        return role, (AXIS_LETTERS[pair[2]], AXIS_LETTERS[pair[3]])
    for role, words in _MARKS.items():
        found = re.fullmatch(f"(?:{words})(.+)", word) or re.fullmatch(f"(.+?)(?:{words})", word)
        if found and (axes := _axes_named(found[1])):
            return role, axes
    for pattern in (f"(?:{_SIGMA})(.+)", f"(.+?)(?:{_SIGMA})", "s(d?[enhuxyz])"):
        found = re.fullmatch(pattern, word)
        if found and (of := AXIS_LETTERS.get(found[1]) or roles.get(found[1])):
            return "sigma", (of,)
    return "", ()


def _axes_named(word: str) -> tuple[str, ...]:
    if word in ("xy", "yx", "en", "ne", "plane", "horizontal"):
        return "east", "north"
    axis = AXIS_LETTERS.get(word) or COLUMNS.get(word) or {"vertical": "height"}.get(word, "")
    return (axis,) if axis in AXIS_LETTERS.values() else ()
