"""Array types, and the few array operations that every part needs."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]
Sparse: TypeAlias = Any
"""A `scipy.sparse.csr_array`. SciPy ships no type annotations."""

TURN = 2 * np.pi


def wrap(angle: Floats) -> Floats:
    """The same angles between −π and π. Small angles keep all their digits."""
    return angle - TURN * np.round(angle / TURN)


def starts_of(counts: Ints) -> Ints:
    """Where each of several runs of the given lengths starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The ranges `start … start + count`, joined."""
    offsets = starts_of(counts)
    return np.arange(offsets[-1]) + np.repeat(starts - offsets[:-1], counts)


def owners(starts: Ints) -> Ints:
    """For each item of the runs that `starts` marks, the number of its run."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def distinct(keys: Ints) -> Ints:
    """The different values of keys that are not negative, ascending. Faster than the hash table of `np.unique`."""
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]


def lookup(table: Ints, keys: Ints) -> Ints:
    """Where each key stands in an ascending table; −1 where it does not."""
    if not len(table):
        return np.full(keys.shape, -1)
    found = np.minimum(np.searchsorted(table, keys), len(table) - 1)
    return np.where(table[found] == keys, found, -1)


def joined(runs: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Lists as their starts and their items."""
    return starts_of(np.array([len(run) for run in runs], np.int64)), np.fromiter(chain.from_iterable(runs), np.int64)


def least_of_each(groups: Ints, keys: Floats) -> Ints:
    """For each group in turn, its item with the least key; of equal ones, the first."""
    order = np.lexsort((keys, groups))
    return order[np.diff(groups[order], prepend=-1) > 0]


def ranks(order: Ints) -> Ints:
    """Each item's place in an order."""
    places = np.empty_like(order)
    places[order] = np.arange(len(order))
    return places


def before_in_ring(starts: Ints) -> Ints:
    """For each item of the runs that `starts` marks, the one before it; for a run's first, its last."""
    before = np.arange(starts[-1]) - 1
    before[starts[:-1]] = starts[1:] - 1
    return before


def sums(values: Floats, starts: Ints) -> Floats:
    """The sum of each of the runs that `starts` marks. None may be empty."""
    return np.add.reduceat(values, starts[:-1]) if len(values) else values
