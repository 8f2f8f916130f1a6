"""Levelling as it is checked by hand: forward against back in each section, and lines and loops from the means."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats
from ...model import HEIGHT
from .closure import Closure, Limits, total
from .means import Means
from .traverse import Unclosed


@dataclass(frozen=True, eq=False)
class LevelSection:
    """Two points that were levelled both ways. The misclosure is forward plus back."""

    points: tuple[int, int]
    length: float
    """One way; NaN if it is not known."""
    closure: Closure


@dataclass(frozen=True, eq=False)
class LevelLine:
    """A line between benchmarks, or a loop. The misclosure is the sum of the rises, less what its ends demand."""

    points: tuple[int, ...]
    lengths: Floats
    runs: Floats
    """The rise forward and that back, one row a section; NaN where it was not levelled."""
    rises: Floats
    """Their means."""
    closure: Closure

    @property
    def length(self) -> float:
        return float(self.lengths.sum())

    @property
    def share(self) -> float:
        return self.closure.share

    @property
    def over(self) -> bool:
        return self.closure.over


def compute_section(means: Means, start: int, end: int, limits: Limits) -> LevelSection:
    both, length = total([run for run in means.runs(start, end, "levelled") if run]), means.levelled_length(start, end)
    return LevelSection((start, end), length, limits.closure(both.value, means.sigma(both), length))


def compute_line(means: Means, points: Sequence[int], limits: Limits) -> LevelLine:
    """Where a section was not levelled, its rise comes from zenith angles, and the sigmas give the tolerance."""
    ids, sections, rises = means.network.points.ids, list(pairwise(points)), []
    for start, end in sections:
        if not (rise := means.rise(start, end, ("levelled", "sighted"))):
            raise Unclosed(f"no height difference joins {ids[start]} and {ids[end]}")
        rises.append(rise)
    if not (known := means.span(points[0], points[-1], HEIGHT)):
        raise Unclosed("it neither returns to its start nor runs between known heights")
    missed, lengths = total(rises) - known, np.array([means.levelled_length(*ends) for ends in sections])
    runs = np.array([[run.value if run else np.nan for run in means.runs(*ends, "levelled")] for ends in sections])
    levelled = np.nan if np.isnan(runs).all(axis=1).any() else float(lengths.sum())
    closure = limits.closure(missed.value, means.sigma(missed), levelled)
    return LevelLine(tuple(points), lengths, runs, np.array([rise.value for rise in rises]), closure)
