"""The misclosures against their tolerances: whether a crew can leave the site."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..conditions.table import Conditions
from ..display import count
from ..model import HEIGHT, Network
from ..model.kinds import DISTANCE
from ..notices import Notice, texts, warning
from .quality.statistics import critical_value

if TYPE_CHECKING:
    from ..methods.check import Misclosures


@dataclass(frozen=True)
class TraverseClosure:
    """The east and the north condition of one traverse, as surveyors judge them."""

    points: tuple[str, ...]
    rows: tuple[int, ...]
    length: float
    east: float
    north: float
    """NaN for a direction in which the traverse has no condition of its own."""

    @property
    def linear(self) -> float:
        """NaN unless both are known: one alone would flatter the traverse."""
        return math.hypot(self.east, self.north)

    @property
    def ratio(self) -> float:
        """The N of 1:N."""
        return self.length / self.linear if self.linear else math.inf


@dataclass(frozen=True, eq=False)
class Judgement:
    network: Network
    conditions: Conditions
    sigmas: float
    """How many of its sigmas a misclosure may be."""
    level_tolerance: float | None
    """In metres for one kilometre. It replaces `sigmas` for levelling loops of known length."""
    tolerance: Floats
    length: Floats
    """Of each levelling loop and traverse; NaN for other conditions, and where it is not known."""
    traverses: tuple[TraverseClosure, ...]
    """Worst first."""
    notices: tuple[Notice, ...]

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
        return not self.over.any()

    def common(self) -> Ints:
        """The observations that all the failing conditions hold: one error in any of them could explain all."""
        failing = self.conditions.coefficients[np.flatnonzero(self.over)]
        holders = np.bincount(failing.indices, minlength=len(self.network.observations))
        return np.flatnonzero(holders == max(failing.shape[0], 1))


def judge(found: Misclosures, sigmas: float | None = None, level_tolerance: float | None = None) -> Judgement:
    """Without `sigmas`, the tolerances let 95% of clean networks pass whole."""
    network, conditions, notices = found.network, found.conditions, list(found.notices)
    sigmas = sigmas or critical_value(len(conditions))
    tolerance = sigmas * conditions.sigma

    figure = np.array(conditions.figure, str)
    loops = np.flatnonzero(figure == "level_loop")
    length = np.full(len(conditions), np.nan)
    spans = _spans(network, found.xyz)
    held = conditions.coefficients[loops]
    length[loops] = np.add.reduceat(spans[held.indices], held.indptr[:-1]) if len(loops) else []
    if level_tolerance is not None:
        known = loops[length[loops] > 0]
        tolerance[known] = level_tolerance * np.sqrt(length[known] / 1000)
        if len(known) < len(loops):
            unknown = count(len(loops) - len(known), "levelling loop")
            notices.append(
                warning(
                    "level_tolerance", f"The length of {unknown} is not known, so the sigmas give the tolerance there."
                )
            )
        elif not len(loops):
            notices.append(
                warning("level_tolerance", "The levelling tolerance is not used: the network has no levelling loop.")
            )

    traverses = _traverses(found, np.flatnonzero(np.isin(figure, ["traverse_east", "traverse_north"])))
    for traverse in traverses:
        length[list(traverse.rows)] = traverse.length
    share = (abs(conditions.misclosure) / tolerance).tolist()
    traverses.sort(key=lambda traverse: -max(share[row] for row in traverse.rows))
    return Judgement(network, conditions, sigmas, level_tolerance, tolerance, length, tuple(traverses), tuple(notices))


def _spans(network: Network, xyz: Floats) -> Floats:
    """The length of each observation's line: as levelled, else the distance between its points, else NaN."""
    measured = network.observations
    xy = np.where(np.isnan(xyz), network.points.xyz, xyz)[:, :HEIGHT]
    apart = np.where(measured.target >= 0, np.linalg.norm(xy[measured.station] - xy[measured.target], axis=1), 0.0)
    return np.where(np.isnan(measured.length), apart, measured.length)


def _traverses(found: Misclosures, rows: Ints) -> list[TraverseClosure]:
    network, conditions, measured = found.network, found.conditions, found.network.observations
    by_points: dict[tuple[int, ...], list[dict[str, int]]] = defaultdict(lambda: [{}])
    for row in rows.tolist():
        pairs = by_points[tuple(conditions.points(row).tolist())]
        if conditions.figure[row] in pairs[-1]:
            pairs.append({})
        pairs[-1][conditions.figure[row]] = row

    distances = measured.take(measured.used & measured.of(DISTANCE)) if len(rows) else measured.take(rows)
    lines = np.sort(distances.ends[:, :2], axis=1).tolist()
    taped = dict(zip(map(tuple, lines), distances.value.tolist(), strict=True))
    xy = found.xyz[:, :HEIGHT].tolist()
    traverses = []
    for points, pairs in by_points.items():
        # A gross error bends the start coordinates, so a measured leg comes before a computed one.
        length = sum(taped.get((min(a, b), max(a, b))) or math.dist(xy[a], xy[b]) for a, b in pairwise(points))
        names = tuple(network.points.ids[point] for point in points)
        for pair in pairs:
            east, north = (
                float(conditions.misclosure[pair[figure]]) if figure in pair else math.nan
                for figure in ("traverse_east", "traverse_north")
            )
            traverses.append(TraverseClosure(names, tuple(pair.values()), length, east, north))
    return traverses
