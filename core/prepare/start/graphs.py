"""Which points the observations connect."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from ...arrays import Ints, Sparse


def graph(first: Ints, second: Ints, size: int) -> Sparse:
    return sparse.csr_array((np.ones(len(first)), (first, second)), shape=(size, size))


def components(first: Ints, second: Ints, size: int) -> Ints:
    """For each point, the number of the part that the links `first`–`second` put it in."""
    labels: Ints = csgraph.connected_components(graph(first, second, size), directed=False)[1].astype(np.int64)
    return labels


def lines_of(ends: Ints) -> tuple[Ints, Ints, Ints]:
    """The row, the station and the far end of every line sighted or measured. An angle has two."""
    rows, slots = np.nonzero(ends[:, 1:] >= 0)
    return rows, ends[rows, 0], ends[rows, slots + 1]
