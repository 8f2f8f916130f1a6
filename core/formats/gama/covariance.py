"""Gama's covariance matrices: the upper band, row by row."""

import numpy as np

from ...arrays import Floats, owners, starts_of
from ...fieldbook import limits


def blocks(numbers: Floats, size: int, band: int) -> tuple[Floats, list[tuple[int, Floats]]]:
    """The variances, and each correlated block on the diagonal with its first row.

    A day's vectors often share one narrow band, which as a whole would be too large to hold dense.
    """
    starts = starts_of(np.minimum(band + 1, size - np.arange(size)))
    if len(numbers) != starts[-1]:
        cause = f"<cov-mat> holds {len(numbers)} numbers where its dim and band need {starts[-1]}"
        raise ValueError(cause, "Write the upper band row by row")
    variances = numbers[starts[:-1]]
    if (variances <= 0).any():
        raise ValueError("<cov-mat> has a variance that is not positive", "Check the first number of each row")
    row = owners(starts)
    column = row + np.arange(len(numbers)) - starts[row]
    reach = np.maximum.accumulate(np.maximum.reduceat(np.where(numbers != 0, column, row), starts[:-1]))
    ends = np.flatnonzero(reach == np.arange(size)) + 1
    found = []
    for first, end in zip([0, *ends[:-1].tolist()], ends.tolist(), strict=True):
        if end - first > limits.CORRELATED:
            cause = f"<cov-mat> correlates more than {limits.CORRELATED:,} observations"
            raise ValueError(cause, "Split it into smaller groups")
        if end - first > 1:
            cells = starts[first] + np.flatnonzero(numbers[starts[first] : starts[end]])
            block = np.zeros((end - first, end - first))
            upper = row[cells] - first, column[cells] - first
            block[upper] = block[upper[::-1]] = numbers[cells]
            found.append((first, block))
    return variances, found
