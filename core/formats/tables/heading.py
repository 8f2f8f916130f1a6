"""Knowing a header when it comes, and the shape of the table below it."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from ...model import AXES
from . import cells
from .sexagesimal import with_parts
from .titles import Title, title, unit_named
from .vocabulary import FREE_TEXT, JOINED_ENDS, SPARE_WORDS, STAND_INS, is_flag, is_kind, key, kind_words

Shape = Literal["points", "observations", "book", "settings", "correlations", "broken"]
"""`observations` has a row for each; a field `book` has a column for each kind."""

NUMBER = re.compile(r"[-+−±]?[.,]?\d.*", re.DOTALL)
"""A cell that starts like a number."""


@dataclass(frozen=True)
class Heading:
    """A line that names columns."""

    separator: str
    titles: tuple[Title, ...]
    spans: tuple[cells.Span, ...] = ()

    @property
    def roles(self) -> set[str]:
        return {role for each in self.titles for role in JOINED_ENDS.get(each.role, [each.role])} - {*FREE_TEXT}

    @property
    def shape(self) -> Shape:
        roles, measured = self.roles, kind_words().measured
        if roles >= {"setting", "value"}:
            return "settings"
        if roles >= {"first", "second", "correlation"}:
            return "correlations"
        if roles & {"station", "origin"} and roles & {"target", "point"} and roles & {"value", "length", *measured}:
            if "value" in roles:
                return "observations" if "kind" in roles else "broken"
            return "observations" if "kind" in roles and len(roles & measured - {"sd"}) == 1 else "book"
        known = all(each.role or not each.text for each in self.titles)
        if known and roles & {"station", "origin", "point"} and roles >= {"kind", "value"}:
            return "observations"  # Observed coordinates have no target.
        if roles & {"target", "value", "back", *measured} and not roles & {"east", "x", "height"}:
            return "broken"
        named = roles & {"point", "name", "station", "id"}
        return "points" if named and "target" not in roles else "broken"

    def split(self, line: str) -> list[str]:
        if not self.spans:
            return cells.split(line, self.separator)
        # In `0.01 ft` the unit belongs to the number, unless that would leave the column of units empty.
        words = line.split()
        if len(words) == len(self.titles) and any(
            each.role in ("unit", "sigma_unit") and unit_named(word)
            for each, word in zip(self.titles, words, strict=True)
        ):
            return [word.strip('"') if word.startswith('"') else word for word in words]
        return cells.aligned(line, self.spans)


def heading(line: str) -> Heading | None:
    """The line as a heading, with the separator that makes most sense of it; None if it names no columns."""
    readings: list[tuple[str, list[str], tuple[cells.Span, ...]]]
    # Spreadsheets fill a line up with separators, as far as any cell was ever used.
    readings = [
        (mark, cells.split(line.rstrip(mark + " "), mark), ()) for mark in cells.SEPARATORS[:-1] if mark in line
    ]
    if not readings or (" " in line and all(mark == "\t" for mark, _, _ in readings)):
        readings += [(cells.SPACES, *reading) for reading in cells.titles(line)]
    if comment := re.search(r"\s#\s", line):
        # `Point #` is a title, so what follows is a comment only if the line makes more sense without it.
        readings += [(mark, cells.split(line[: comment.start()], mark), ()) for mark, _, spans in readings if not spans]
    found = [
        Heading(mark, titles_of(texts), spans)
        for mark, texts, spans in readings
        if not any(map(NUMBER.fullmatch, texts))
    ]
    best = max(found, key=lambda each: len(each.roles), default=None)
    if best is None:
        return None
    if best.shape in ("points", "broken") and any(each.text.lower() in ("yes", "no") for each in best.titles[1:]):
        return None  # The row of a point without coordinates, such as `Z,,,no`.
    known, filled = (sum(bool(getattr(each, part)) for each in best.titles) for part in ("role", "text"))
    if best.shape == "broken":
        # Prose and rows of data hold such words too, so an incomplete heading needs more of them.
        telling = best.roles & {"kind", "station", "origin", "target", "value", "fixed"}
        enough = telling or best.roles >= {"east", "north"}
        return best if enough and len(best.roles) >= (3 if best.spans else 2) and 2 * known >= filled else None
    if best.roles == {"point"} and filled == 1:
        return best if best.titles[0].text.lower() == "point" else None
    if best.shape == "points" and not best.roles & {*AXES, *STAND_INS, "x", "y", "fixed", "datum"}:
        return best if "point" in best.roles and known == filled and not best.spans else None
    return best


def titles_of(texts: list[str]) -> tuple[Title, ...]:
    """What the titles of one header mean, beside one another."""
    words = kind_words()
    plain = _with_spare_words([title(text, words) for text in texts])
    titles = tuple(with_parts(plain, texts) or plain)
    roles = {each.role for each in titles}
    # The `level` of a point is its height; between two points it is a difference.
    if roles & {"origin", "target", *JOINED_ENDS} or roles >= {"station", "point"}:
        return titles
    return tuple(
        replace(each, role="height") if each.role == "height_difference" and key(each.text)[:5] == "level" else each
        for each in titles
    )


def _with_spare_words(titles: list[Title]) -> list[Title]:
    """`Source` is the station of a table that has no other; elsewhere it is a remark."""
    roles = {each.role for each in titles}
    if roles & {*AXES, "x", "y"} and not roles & {"origin", "target"}:
        return titles
    if roles & {"value", *kind_words().measured}:
        roles |= kind_words().measured
    roles |= {"origin"} if "station" in roles and roles & {"target", "point"} else set()
    roles |= {*JOINED_ENDS} if roles & {"station", "origin", "target"} else set()
    spare = [SPARE_WORDS.get(key(re.sub(r"[\[(].*", "", each.text)), "") for each in titles]
    return [
        replace(each, role=role) if role and not each.role and role not in roles else each
        for each, role in zip(titles, spare, strict=True)
    ]


def list_heading(rows: list[str]) -> Heading | None:
    """Titles for a bare list that starts with these rows: an id, one to three numbers, then a mark and a code."""

    def numbers(texts: list[str]) -> int:
        return next(at for at, text in enumerate([*texts[1:], ""]) if not cells.PLAIN_NUMBER.fullmatch(text))

    separator = max(cells.SEPARATORS, key=lambda mark: numbers(cells.split(rows[0], mark)))
    table = [cells.split(row, separator) or [""] for row in rows]
    counts = list(map(numbers, table))
    first, most = table[0], max(counts)
    # A fourth number is a code, unless the commas may be decimal ones.
    if most > (3 if separator == "," and "." not in rows[0] else 4) or 2 * counts.count(0) > len(rows):
        return None
    if not counts[0] or (len(first[0]) > 2 and is_kind(first[0])):
        return None
    if counts[0] == 1 and (most > 1 or first[1].isdigit()):
        return None  # A title such as `Job 12`, rather than a benchmark.
    roles = ["point", *{1: ["height"], 2: ["x", "y"]}.get(most, ["x", "y", "height"])]
    after = [text for texts in table for text in texts[len(roles) : len(roles) + 1] if text]
    marked = after and all(is_flag(text) and len(text) > 1 for text in after)
    return Heading(separator, tuple(Title("", role) for role in [*roles, *(["fixed"] if marked else []), "code"]))
