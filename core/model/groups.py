"""Rows grouped by keys, and figures for each group. A group is a number from 0, and NaN is a missing value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, ranks, starts_of, wrap


def grouped(*keys: NDArray[Any]) -> Ints:
    """The same number for rows that agree in every key, counted in the order of first appearance."""
    order = np.lexsort(keys)
    run = runs(*(key[order] for key in keys))
    first = order[np.diff(run, prepend=-1) > 0]
    return ranks(np.argsort(first))[run][ranks(order)]


def runs(*keys: NDArray[Any]) -> Ints:
    """The same number for rows in a row that agree in every key."""
    changes = np.zeros(len(keys[0]), bool)
    for key in keys:
        changes[1:] |= key[1:] != key[:-1]
    return np.cumsum(changes)


def firsts(group: Ints) -> Ints:
    """The first row of each group."""
    return np.unique(group, return_index=True)[1]


def places(group: Ints) -> Ints:
    """How many rows of its group come before each row."""
    return ranks(np.argsort(group, kind="stable")) - starts_of(np.bincount(group))[group]


def means(group: Ints, values: Floats, count: int = 0) -> Floats:
    """The mean of each group, for at least `count` groups."""
    known = ~np.isnan(values)
    sums, sizes = np.bincount(group, np.where(known, values, 0), count), np.bincount(group, known, count)
    return np.asarray(sums / np.where(sizes > 0, sizes, np.nan))


def medians(group: Ints, values: Floats, count: int = 0) -> Floats:
    """The median of each group, for at least `count` groups."""
    sizes = np.bincount(group, minlength=count)
    known = np.bincount(group[~np.isnan(values)], minlength=len(sizes))
    ascending, start = np.append(values[np.lexsort((values, group))], np.nan), starts_of(sizes)[:-1]
    return np.where(known > 0, (ascending[start + (known - 1) // 2] + ascending[start + known // 2]) / 2, np.nan)


def largest(group: Ints, values: Floats, count: int) -> Floats:
    """The largest value of each of `count` groups."""
    found = np.full(count, np.nan)
    np.fmax.at(found, group, values)
    return found


def from_first(group: Ints, values: Floats, angular: NDArray[np.bool_] | bool) -> Floats:
    """Each value minus the first of its group, so that angles on both sides of zero can be averaged."""
    offsets = values - values[firsts(group)][group]
    return np.where(angular, wrap(offsets), offsets)


def filled_in(group: Ints, values: Floats) -> Floats:
    """Each missing value becomes the last one before it in its group, or else the first one after it."""
    order = np.argsort(group, kind="stable")
    values = values.copy()
    for rows in (order, order[::-1]):
        donor = rows[np.maximum.accumulate(np.where(np.isnan(values[rows]), 0, np.arange(len(rows))))]
        values[rows] = np.where(group[donor] == group[rows], values[donor], values[rows])
    return values
