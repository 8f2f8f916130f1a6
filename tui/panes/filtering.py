"""The words of a filter, and the order of point ids."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from ...core.arrays import Bools, Floats, Ints
from ...core.model import Points
from ...core.units import parse_number

_COMPARISON = re.compile(r"([^<>=]+)(<=|>=|<|>|=)(.*)")
_EQUAL = 1e-6
"""Numbers that differ by less are equal in every digit shown."""
_OPERATORS: dict[str, Callable[[Floats, float], Bools]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "=": lambda values, limit: abs(values - limit) < _EQUAL,
}


def compared(word: str, columns: Mapping[str, Callable[[], Floats]]) -> Bools | None:
    """The rows that pass a word such as `test>3`; None for a word of another kind."""
    match = _COMPARISON.fullmatch(word)
    if not match or match[1].lower() not in columns:
        return None
    values = columns[match[1].lower()]()
    try:
        limit = parse_number(match[3])
    except ValueError:  # The number is still being typed.
        return np.ones(len(values), bool)
    return _OPERATORS[match[2]](values, limit)


def named(points: Points, word: str) -> Bools:
    """The point with this id, or else all whose ids hold the word. One more entry, False, answers to the index −1."""
    found = np.zeros(len(points) + 1, bool)
    if word in points.index:
        found[points.index[word]] = True
    else:
        folded, word = _folded(points.ids), word.casefold()
        found[:-1] = [name == word for name in folded] if word in folded else [word in name for name in folded]
    return found


def beginning(word: str, names: Sequence[str]) -> Bools:
    """The names of kinds or states that a word abbreviates."""
    return np.array([name.lower().startswith(word.lower()) for name in names], bool)


def in_states(word: str, states: Mapping[str, Bools]) -> Bools:
    """The rows in any of the states whose names a word abbreviates."""
    rows: Bools = np.array(list(states.values()))[beginning(word, list(states))].sum(axis=0) > 0
    return rows


def coded(points: Points, word: str) -> Bools:
    """The points with this word in their code, as a whole word if any has it so. `code=` may stand before it."""
    word, codes = word.casefold().removeprefix("code="), _folded(points.codes)
    passing = {code for code in set(codes) if word in code.split()} or {code for code in set(codes) if word in code}
    return np.array([bool(code) and code in passing for code in codes], bool)


@lru_cache(1)
def ranks(points: Points) -> Ints:
    """Each point's place when P2 comes before P10. One more entry, the last place, answers to the index −1."""
    return np.append(np.argsort(points.natural_order), len(points))


@lru_cache(2)
def _folded(ids: tuple[str, ...]) -> list[str]:
    return [name.casefold() for name in ids]
