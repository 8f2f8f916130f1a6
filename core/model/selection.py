"""Which observations the user means by `7` or `A-B`, and which points by `OLD=NEW`."""

import numpy as np

from ..arrays import Ints
from ..errors import InputError, Problem, listing
from .network import Network

_HOW = "Write A-B for the distances between two points, or an observation's number from 1"
_MOST_DIGITS = 18
"""No observation has a longer number, and `int` refuses very long ones."""


def select(network: Network, what: str) -> Ints:
    """The rows of observation `7`, counted from 1, or of the distances between two points, `A-B`.

    Ids may hold hyphens, so each split is tried. Where no distance joins the two points, as in a levelling
    network, their height differences and vectors are meant.
    """
    what, count = what.strip(), len(network.observations)
    if what.isascii() and what.isdigit():
        if len(what) > _MOST_DIGITS or not 1 <= int(what) <= count:
            raise InputError(Problem(f"there is no observation {what}", f"The numbers run from 1 to {count}"))
        return np.array([int(what) - 1])
    index = network.points.index
    splits = [(what[:at].strip(), what[at + 1 :].strip()) for at, sign in enumerate(what) if sign in "-–"]
    pairs = [pair for pair in splits if all(name in index for name in pair)]
    if not pairs:
        unknown = [name for name in splits[0] if name not in index] if len(splits) == 1 else []
        cause = f"there is no point {listing(repr(name) for name in unknown)}" if unknown else "it names no two points"
        raise InputError(Problem(f"'{what}' cannot be found: {cause}", _HOW))
    found = {pair: rows for pair in pairs if len(rows := _between(network, *pair))}
    if len({frozenset(pair) for pair in found}) > 1:
        readings = " or ".join(
            f"{first} to {second} (no. {listing(rows + 1)})" for (first, second), rows in found.items()
        )
        raise InputError(Problem(f"'{what}' may mean {readings}", "Give the observation's number instead"))
    if not found:
        first, second = pairs[0]
        ends = network.observations.ends
        others = np.flatnonzero((ends == index[first]).any(axis=1) & (ends == index[second]).any(axis=1))
        remedy = (
            f"Give a number for one of {listing(map(network.describe, others.tolist()), 6)}" if len(others) else _HOW
        )
        raise InputError(Problem(f"no distance was measured between {first} and {second}", remedy))
    return next(iter(found.values()))


def old_and_new(network: Network, text: str) -> tuple[str, str]:
    """The two ids of `OLD=NEW`. Ids may hold `=`, so each split is tried, and one into two known points comes first."""
    index = network.points.index
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, sign in enumerate(text) if sign == "="]
    if not splits:
        raise InputError(Problem(f"'{text}' names no new id", "Write OLD=NEW"))
    possible = [(old, new) for old, new in splits if old in index and new]
    possible = [(old, new) for old, new in possible if new in index] or possible
    if len(possible) > 1:
        readings = " or ".join(f"'{old}' to '{new}'" for old, new in possible)
        raise InputError(Problem(f"'{text}' may rename {readings}", "Rename the point in the workbench instead"))
    return (possible or splits)[0]


def _between(network: Network, first: str, second: str) -> Ints:
    observations, one, other = network.observations, network.points.index[first], network.points.index[second]
    station, target = observations.station, observations.target
    on_line = ((station == one) & (target == other)) | ((station == other) & (target == one))
    distances = on_line & observations.is_distance
    return np.flatnonzero(distances if distances.any() else on_line & ~observations.angular)
