"""The misclosures against their tolerances: whether a crew can leave the site."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...arrays import Bools, Floats, Ints, owners
from ...conditions.table import Conditions
from ...display import count
from ...model import HEIGHT, Network
from ...model.kinds import HEIGHT_DIFFERENCE
from ...notices import Notice, texts, warning
from ..quality.statistics import critical_value
from .closure import Limits
from .finding import UNCOUNTED_SIGMAS, Closures, find_closures
from .means import Means, is_levelled
from .traverse import Traverse, Unclosed, compute_traverse

if TYPE_CHECKING:
    from ...methods.check import Misclosures

_ALONG_TRAVERSE = ("traverse_east", "traverse_north")


@dataclass(frozen=True, eq=False)
class Judgement:
    network: Network
    conditions: Conditions
    sigmas: float
    """How many of its sigmas a misclosure may be."""
    level_tolerance: float | None
    """In metres for one kilometre. It replaces `sigmas` for levelling of known length."""
    tolerance: Floats
    length: Floats
    """Of each levelling loop, section and traverse; NaN for other conditions, and where it is not known."""
    closures: Closures
    left_out: tuple[str, ...]
    """The stations and control points whose observations could not be checked."""
    complete: bool
    """Whether the conditions could be found."""
    notices: tuple[Notice, ...]
    means: Means
    """The observations with their repeats averaged, from which traverses are computed."""
    traverse_rows: dict[tuple[int, ...], list[int]]
    """The east and north conditions of each traverse, by its points."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every notice."""
        return texts(self.notices)

    @cached_property
    def share(self) -> Floats:
        """How much of its tolerance each misclosure takes."""
        share: Floats = abs(self.conditions.misclosure) / self.tolerance
        return share

    @cached_property
    def over(self) -> Bools:
        return ~(self.share <= 1)

    @cached_property
    def order(self) -> Ints:
        """Worst first."""
        return np.argsort(-np.nan_to_num(self.share, nan=np.inf), kind="stable")

    @property
    def passed(self) -> bool:
        return self.complete and not (self.over.any() or self.closures.over or self.left_out)

    @cached_property
    def traverses(self) -> tuple[Traverse, ...]:
        """The routes. A dense network has none, and gets the traverses among its conditions instead, worst first.

        Those are judged as conditions already, so they have no part in the verdict.
        """
        routes, others = self.closures.traverses, []
        if not any(each.linear and each not in self.closures.named for each in routes):
            for points in self.traverse_rows.keys() - {each.points[::way] for each in routes for way in (1, -1)}:
                with suppress(Unclosed):
                    others.append(compute_traverse(self.means, points, Limits(self.sigmas)))
        return (*routes, *sorted(others, key=lambda each: (each.measured.ratio, each.points)))

    def conditions_along(self, traverse: Traverse) -> list[int]:
        """The east and north conditions that run through the same points, if the finder chose any."""
        return [row for way in (1, -1) for row in self.traverse_rows.get(traverse.points[::way], [])]


def judge(
    found: Misclosures,
    sigmas: float | None = None,
    level_tolerance: float | None = None,
    routes: Iterable[Sequence[str]] = (),
) -> Judgement:
    """Without `sigmas`, the tolerances let 95% of clean networks pass whole.

    The closures are not counted as further tests, since they are much the same as some of the conditions.
    """
    network, conditions = found.network, found.conditions
    sigmas = sigmas or (critical_value(len(conditions)) if found.complete else UNCOUNTED_SIGMAS)
    closures = find_closures(network, found.xyz, Limits(sigmas, level_tolerance), routes)
    tolerance, notices = sigmas * conditions.sigma, list(found.notices)
    levelling, length = _levelled_lengths(network, conditions, found.xyz)
    if level_tolerance is not None:
        known = levelling & (length > 0)
        tolerance[known] = level_tolerance * np.sqrt(length[known] / 1000)
        if unknown := int((levelling & ~known).sum()):
            loops = count(unknown, "levelling loop")
            text = f"The length of {loops} is not known, so the sigmas give the tolerance there."
            notices.append(warning("level_tolerance", text))
        elif not levelling.any():
            text = "The levelling tolerance is not used: the network has no levelling loop."
            notices.append(warning("level_tolerance", text))

    means, traverse_rows = Means(network, found.xyz), _by_points(conditions)
    for points, rows in traverse_rows.items():
        # A gross error bends the start coordinates, so a measured leg comes before a computed one.
        length[rows] = sum(
            leg.value if (leg := means.distance(a, b)) else math.dist(*found.xyz[[a, b], :HEIGHT])
            for a, b in pairwise(points)
        )
    return Judgement(
        network,
        conditions,
        sigmas,
        level_tolerance,
        tolerance,
        length,
        closures,
        found.left_out,
        found.complete,
        tuple(notices),
        means,
        traverse_rows,
    )


def _levelled_lengths(network: Network, conditions: Conditions, xyz: Floats) -> tuple[Bools, Floats]:
    """The conditions that the levelling tolerance is for, and the length of each; NaN where it is not known.

    The runs of a section share its length, as they share its coefficient. Two that check each other have it once.
    """
    measured, terms = network.observations, conditions.coefficients
    row, column = owners(terms.indptr), terms.indices

    def summed(values: Floats | Bools) -> Floats:
        return np.asarray(np.bincount(row, values, len(conditions)), float)

    xy = np.where(np.isnan(xyz), network.points.xyz, xyz)[:, :HEIGHT]
    apart = np.where(measured.target >= 0, np.linalg.norm(xy[measured.station] - xy[measured.target], axis=1), 0.0)
    length = summed(abs(terms.data) * np.where(np.isnan(measured.length), apart, measured.length)[column])
    is_loop = np.array(conditions.figure, str) == "level_loop"
    is_loop &= summed(~(measured.is_coordinate | (measured.kind == HEIGHT_DIFFERENCE))[column]) == 0
    line = np.sort(measured.ends[:, :2], axis=1)[column]
    other_line = (line != line[terms.indptr[row]]).any(axis=1)
    is_section = (summed(other_line | ~is_levelled(network)[column]) == 0) & (np.diff(terms.indptr) > 1) & ~is_loop
    return is_loop | is_section, np.select([is_loop, is_section], [length, length / 2], np.nan)


def _by_points(conditions: Conditions) -> dict[tuple[int, ...], list[int]]:
    rows = defaultdict(list)
    for row, figure in enumerate(conditions.figure):
        if figure in _ALONG_TRAVERSE:
            rows[tuple(conditions.points(row).tolist())].append(row)
    return dict(rows)
