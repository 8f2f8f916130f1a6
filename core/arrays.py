"""Array types, and the few array operations that every part needs."""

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
