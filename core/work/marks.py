"""Finding an observation again after its file has changed, when its row may have moved."""

import base64
import hashlib

import numpy as np
from numpy.typing import NDArray

from ..arrays import Ints
from ..model import Network

Hashes = NDArray[np.uint64]
_DECIMALS = 9
"""Of a value. A project file keeps fifteen digits, so the last bits must not count."""


def marks_of(network: Network, rows: Ints) -> str:
    """Two hashes for each row, as text."""
    stations = network.observations.station
    # Rows that look alike share their station, so no others need be hashed.
    near = np.flatnonzero(np.isin(stations, stations[rows]))
    return base64.b64encode(_hashes(network, near)[np.searchsorted(near, rows)].astype("<u8").tobytes()).decode()


def find_marked(network: Network, marks: str, by_value: bool = True) -> Ints:
    """The row of each marked observation, or −1 where it is gone or cannot be told from another.

    It is the one of the same kind, points and value. Failing that, its value was corrected: then it is the one that
    has its place among those of the same kind and points, provided that there are as many of them as there were.
    Without `by_value`, only that place counts.
    """
    wanted = np.frombuffer(base64.b64decode(marks), "<u8").reshape(-1, 2)
    hashes = _hashes(network, np.arange(len(network.observations)))
    exact, loose = (_look_up(hashes[:, column], wanted[:, column]) for column in range(2))
    return np.where(exact >= 0, exact, np.where(np.isin(loose, exact), -1, loose)) if by_value else loose


def _hashes(network: Network, rows: Ints) -> Hashes:
    observations, ids = network.observations, (*network.points.ids, "")
    points, ends = np.unique(observations.ends[rows].ravel(), return_inverse=True)
    digests = (hashlib.blake2b(ids[point].encode("utf-8", "surrogatepass"), digest_size=8) for point in points.tolist())
    named = np.frombuffer(b"".join(digest.digest() for digest in digests), "<u8")[ends].reshape(-1, 3)
    sight = _mixed(observations.kind[rows], *named.T)
    exact = _mixed(sight, np.round(observations.value[rows], _DECIMALS).view(np.uint64))
    return np.column_stack([_mixed(exact, _places(exact)[0]), _mixed(sight, *_places(sight))])


def _mixed(*columns: Hashes | Ints) -> Hashes:
    """One hash of several columns, by the multiplications and shifts of SplitMix64."""
    state = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        state = state + column.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
        state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return state


def _places(keys: Hashes) -> tuple[Ints, Ints]:
    """For each key, how many equal ones come before it, and how many there are."""
    order = np.argsort(keys, kind="stable")
    _, first, group, counts = np.unique(keys[order], return_index=True, return_inverse=True, return_counts=True)
    back = np.argsort(order)
    return (np.arange(len(keys)) - first[group])[back], counts[group][back]


def _look_up(keys: Hashes, wanted: Hashes) -> Ints:
    order = np.argsort(keys)
    nearest = order[np.minimum(np.searchsorted(keys[order], wanted), len(keys) - 1)]
    return np.where(keys[nearest] == wanted, nearest, -1)
