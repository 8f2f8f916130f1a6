"""What can go wrong, in words for the user."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


class MiscloseError(Exception):
    """The base of every error that misclose raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One fault in the input: where it is, what is wrong, and what to do."""

    cause: str
    remedy: str = ""
    file: str = ""
    line: int = 0
    option: str = ""
    """Where the input is ambiguous, the field of `ReadOptions` that settles it."""
    choices: tuple[str, ...] = ()
    """The values of `option` to choose from."""

    def __str__(self) -> str:
        place = ", ".join(part for part in (self.file, f"line {self.line}" if self.line else "") if part)
        return (f"{place}: " if place else "") + f"{self.cause}." + (f" {self.remedy}." if self.remedy else "")


class InputError(MiscloseError):
    """A file, a value or an edit that cannot be taken. The command line exits with 2."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems: Sequence[Problem] = problems


class AdjustmentError(MiscloseError):
    """A network that was read but cannot be adjusted, or did not converge. The command line exits with 1."""


def listing(names: Iterable[object], most: int = 12) -> str:
    """Names for a message: `A, B and C`, or the first few and how many more."""
    words = [str(name) for name in names]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
