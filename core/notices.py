"""What the program has to tell beside a result. Code tests a notice's code, never its text."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, SupportsInt

Level = Literal["note", "warning"]


@dataclass(frozen=True)
class Notice:
    """One kind of thing, however often it occurs."""

    code: str
    """What kind of thing, such as `default_sigma`. Scripts test it, so it never changes."""
    level: Level
    """A warning asks the user to look, since the result may be wrong or incomplete. A note says what was done."""
    text: str
    points: tuple[str, ...] = ()
    """The ids of the points concerned."""
    observations: tuple[int, ...] = ()
    """The rows concerned, from 0."""


def note(code: str, text: str, points: Iterable[str] = (), rows: Iterable[SupportsInt] = ()) -> Notice:
    return Notice(code, "note", text, tuple(points), tuple(map(int, rows)))


def warning(code: str, text: str, points: Iterable[str] = (), rows: Iterable[SupportsInt] = ()) -> Notice:
    return Notice(code, "warning", text, tuple(points), tuple(map(int, rows)))


def texts(notices: Iterable[Notice]) -> tuple[str, ...]:
    return tuple(notice.text for notice in notices)
