"""The test of each fixed point by freeing it, to find control that has moved."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...display import Display, number, plain
from ...errors import AdjustmentError, listing
from ...methods.result import Result
from ...methods.robust import PRICE, Sifted, gross_rows, sift, without
from ...methods.settle import is_strained
from ...methods.side_shots import settle_with_shots
from ...model import Network
from ...model.edits import Edit, FreePoints
from ...settings import Options
from ...solve.threads import one_thread
from ..quality.snooping import RIVAL
from .freeing import FreedPoint, free_in_turn, normal_size

_MOST_FAR_OFF = 3
"""So many grossly wrong fixed points are looked for. Each costs several robust adjustments."""
_MOST_BLAMED, _MOST_TESTED = 2, 3
"""The candidates for each: the points at which most gross errors end, and those with the worst test."""
_RANK = 1e-9
"""A variance below this part of a point's largest belongs to a direction that the datum holds."""


@dataclass(frozen=True, eq=False)
class ControlCheck:
    network: Network
    points: tuple[FreedPoint, ...]
    """Those that moved, then the others, worst first."""
    critical: float
    left_out: tuple[int, ...] = ()
    """Blunders that no moved point explains."""
    rival: int | None = None
    """An observation whose error would explain as much as the first point's moving."""

    @property
    def edit(self) -> Edit | None:
        """Frees the points that moved."""
        ids = tuple(self.network.points.ids[freed.point] for freed in self.points if freed.moved)
        return FreePoints(ids) if ids else None

    def lines(self, display: Display) -> list[str]:
        if not self.points:
            return ["No point is fixed, so there is no control to test."]
        ids = self.network.points.ids
        axes = np.flatnonzero(np.isfinite([freed.shift for freed in self.points]).any(axis=0))
        shifts = [f"{('east', 'north', 'height')[axis]} {display.small_unit('length')}" for axis in axes]
        rows = [["point", *shifts, "test", "σ0 if free", ""]]
        for freed in self.points:
            figures = [display.small(freed.shift[axis], "length", signed=True) for axis in axes]
            figures += [number(freed.test, 1), "" if freed.sigma0 is None else number(freed.sigma0, 3)]
            unchecked = [*[""] * len(figures), "not checked"]
            rows.append(
                [ids[freed.point], *(unchecked if math.isnan(freed.test) else [*figures, "moved" * freed.moved])]
            )
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:-1], widths[1:]), row[-1]]) for row in rows]
        return [plain(line.rstrip()) for line in (*self._findings(display), "", *table)]

    def _findings(self, display: Display) -> Iterator[str]:
        network, moved = self.network, [freed for freed in self.points if freed.moved]
        if all(math.isnan(freed.test) for freed in self.points):
            yield "Nothing checks the fixed points."
        elif not moved:
            yield "No fixed point stands out."
            if self.points[0].test > self.critical:
                yield f"Some pass the limit of {self.critical:.1f}, but so would any: σ0 stays too large without them."
        for freed in moved:
            name, length = network.points.ids[freed.point], math.sqrt(np.nansum(freed.shift**2))
            yield f"{name} seems to have moved, by {display.small_with_unit(length, 'length')}."
            if freed.twins:
                yield f"The data cannot tell {name} from {listing(network.names(np.array(freed.twins)))}."
        if self.rival is not None:
            yield f"An error in {network.describe(self.rival)} explains as much: look at that first."
        if self.left_out:
            yield f"Tested without {listing(map(network.describe, self.left_out), 4)}, which no moved point explains."


def check_control(result: Result) -> ControlCheck:
    """Free each fixed point: by updating the adjustment, or by adjusting again where a point is far off."""
    network, suspects = result.network, result.quality.suspects if result.quality else ()
    far_off: list[FreedPoint] = []
    left_out: list[int] = []
    with one_thread():
        if is_strained(result) or gross_rows(network, suspects):
            sifted = sift(network, result)
            while len(far_off) < _MOST_FAR_OFF and (found := _far_off(network, sifted)):
                far_off.append(found[0])
                network, sifted = FreePoints((network.points.ids[found[0].point],)).apply(network), found[1]
            suspects, left_out = sifted.suspects, gross_rows(network, sifted.suspects)
            base = settle_with_shots(without(network, left_out), Options(), sifted.clean)
        elif result.options.robust or result.options.method == "graphic":
            # These leave out observations that the test needs.
            base = settle_with_shots(network, Options(), result)
        else:
            base = result
        while True:
            points, critical = free_in_turn(base, np.flatnonzero(network.points.fixed.any(axis=1)))
            # A blunder makes the points near it seem to have moved, but it explains more than they do.
            relief = max((freed.relief for freed in points), default=math.inf)
            blunders = [each.row for each in suspects if each.row not in left_out and each.test**2 > relief + RIVAL]
            if not blunders:
                break
            left_out += blunders
            base = settle_with_shots(without(network, left_out), Options(), base)
    rivals = [each.row for each in suspects if each.row not in left_out and each.test**2 > relief - RIVAL]
    rival = rivals[0] if rivals and points[0].moved else None
    return ControlCheck(result.network, (*far_off, *points), critical, tuple(left_out), rival)


def _far_off(network: Network, sifted: Sifted) -> tuple[FreedPoint, Sifted] | None:
    """The fixed point whose freeing explains gross errors better than wrong observations do, if there is one."""
    gross, fixed = gross_rows(network, sifted.suspects), network.points.fixed.any(axis=1)
    if len(gross) < 2 and not is_strained(sifted.clean):
        return None
    ends = network.observations.ends[gross]
    blamed = np.bincount(ends[ends >= 0], minlength=len(network.points)) * fixed
    candidates = [point for point in np.argsort(-blamed, kind="stable")[:_MOST_BLAMED].tolist() if blamed[point] > 1]
    if is_strained(sifted.clean) or not candidates:
        tested, _ = free_in_turn(sifted.snooped.result, np.flatnonzero(fixed))
        candidates += [freed.point for freed in tested[:_MOST_TESTED]]
    trials = {}
    for point in dict.fromkeys(candidates):
        with suppress(AdjustmentError):
            trials[point] = sift(FreePoints((network.points.ids[point],)).apply(network))
    point = min(trials, key=lambda point: round(trials[point].cost, 3), default=None)
    if point is None or trials[point].cost + PRICE > sifted.cost or is_strained(trials[point].clean):
        return None
    clean, held = trials[point].clean, network.points.fixed[point]
    shift = np.where(held, clean.xyz[point] - network.points.xyz[point], np.nan)
    known = np.isfinite(shift)
    weight = np.linalg.pinv(clean.covariance.of_points(np.array([point]))[known][:, known], _RANK, hermitian=True)
    relief = float(shift[known] @ weight @ shift[known])
    freed = FreedPoint(point, shift, normal_size(relief, int(known.sum())), relief, clean.sigma0, moved=True)
    twins = tuple(other for other in trials if other != point and trials[other].cost < trials[point].cost + RIVAL)
    return replace(freed, twins=twins), trials[point]
