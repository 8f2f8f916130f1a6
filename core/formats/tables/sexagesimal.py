"""Angles whose degrees, minutes and seconds stand in three columns."""

import re
from dataclasses import replace

from ...model.kinds import by_label
from .titles import Title, title
from .vocabulary import EMPTY, key, kind_words

_DEGREES, _MINUTES, _SECONDS = (
    re.compile(rf"(.*?)[\s_.(\[]*(?:{words})[.\])]*", re.IGNORECASE)
    for words in (
        "degrees?|degs?|grad|dd?d?|°|º",
        "minutes?|(?:arc)?mins?|mm?|['′’]",
        "seconds?|(?:arc)?se[ck]s?|ss?|[\"″”]|''",
    )
)
PARTS = ("minutes", "seconds")
"""The roles of the two columns that follow the degrees."""


def with_parts(titles: list[Title], texts: list[str]) -> list[Title] | None:
    """The titles with three such columns marked, if there are any. `texts` are their own, or the units below them."""
    titles, roles = [*titles, *[Title("", "")] * (len(texts) - len(titles))], {each.role for each in titles}
    angles = {
        "value",
        "latitude",
        "longitude",
        *(label for label, kind in by_label().items() if kind.dimension == "angle"),
    }
    found = None
    for at in range(len(texts) - 2):
        minutes, seconds = _MINUTES.fullmatch(texts[at + 1]), _SECONDS.fullmatch(texts[at + 2])
        if not minutes or not seconds or key(minutes[1]) != key(seconds[1]):
            continue
        role, degrees = titles[at].role, _DEGREES.fullmatch(texts[at])
        if role not in angles and degrees and degrees[1]:
            role = title(degrees[1], kind_words()).role
        elif role not in angles and degrees:
            # Between two points, bare degrees may be a direction or an azimuth, so they stay unknown.
            three_ends = {"station", "origin"} <= roles or "back" in roles
            role = "value" if "kind" in roles else "angle" if three_ends else ""
        if key(minutes[1]) not in key(texts[at]) and title(minutes[1], kind_words()).role != role:
            continue  # They are the minutes and seconds of something else, such as a sigma.
        if role in angles or (role in ("", "v") and (degrees or role)):
            titles[at] = replace(titles[at], role=role, unit="dms")
            titles[at + 1 : at + 3] = [Title(texts[at + 1], PARTS[0]), Title(texts[at + 2], PARTS[1])]
            found = titles
    return found


def joined(titles: tuple[Title, ...], columns: list[list[str]]) -> list[list[str]]:
    """The columns, with each whole angle in the column of its degrees."""
    for at, each in enumerate(titles):
        if each.role == PARTS[0]:
            columns[at - 1] = list(map(_angle, *columns[at - 1 : at + 2]))
    return columns


def _angle(degrees: str, minutes: str, seconds: str) -> str:
    if minutes in EMPTY and seconds in EMPTY:
        return degrees
    # Programs write whole numbers as 310.0, and people add the signs.
    degrees, minutes = (re.sub(r"(?:[.,]0*)?[°º'′]?$", "", text, count=1) for text in (degrees, minutes))
    if re.fullmatch(r"\d+(?:\.\d*)?[eE][-+]?\d\d?", seconds):
        seconds = f"{float(seconds):f}"
    # An empty cell is a reading that was lost, not 0, unless the minutes have the fraction.
    missing = "" if re.search(r"\d[.,]\d", minutes) else "?"
    return f"{degrees}°{'?' if minutes in EMPTY else minutes}'{missing if seconds in EMPTY else seconds}"
