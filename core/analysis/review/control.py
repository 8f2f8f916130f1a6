"""The test of each fixed point by freeing it, to find control that has moved."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...display import Display, number, plain
from ...errors import listing
from ...methods.result import Result
from ...methods.robust import CORRECTABLE, is_of_fixed_point, relieved
from ...methods.side_shots import settle_with_shots
from ...model import Network
from ...model.edits import Edit, FreePoints
from ...settings import Options
from ...solve.threads import one_thread
from ..causes.cause import Cause
from ..causes.finding import without
from ..quality.snooping import RIVAL
from .freeing import FreedPoint, free_in_turn, normal_size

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
    network, suspects = result.booked or result.network, result.quality.suspects if result.quality else ()
    far_off: list[FreedPoint] = []
    left_out: list[int] = []
    with one_thread():
        if result.causes:
            # A gross error, or a robust run: the causes are known, and the test begins without them.
            moved = [cause for cause in result.causes if is_of_fixed_point(network, cause)]
            others = [cause for cause in result.causes if cause not in moved]
            left_out = [row for cause in others if cause.sort not in CORRECTABLE for row in cause.rows]
            eased = relieved(network, moved)
            for cause in others:
                eased = cause.edit.apply(eased) if cause.sort in CORRECTABLE else eased
            base = settle_with_shots(without(eased, left_out), Options())
            far_off, network, suspects = [_freed(network, cause, base) for cause in moved], eased, ()
        elif result.options.robust or result.options.method == "graphic":
            # These leave out observations that the test needs.
            base = settle_with_shots(network, Options(), result)
        else:
            base = result
        while True:
            held = np.setdiff1d(np.flatnonzero(network.points.fixed.any(axis=1)), [each.point for each in far_off])
            points, critical = free_in_turn(base, held)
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


def _freed(network: Network, cause: Cause, clean: Result) -> FreedPoint:
    """The point of a cause, from an adjustment in which it is free."""
    index = network.points.index
    point = index[cause.points[0]]
    shift = np.where(network.points.fixed[point], clean.xyz[point] - network.points.xyz[point], np.nan)
    known = np.isfinite(shift) & clean.adjusted[point]
    weight = np.linalg.pinv(clean.covariance.of_points(np.array([point]))[known][:, known], _RANK, hermitian=True)
    relief = float(shift[known] @ weight @ shift[known])
    twins = tuple(index[rival.points[0]] for rival in cause.rivals if rival.sort == "control")
    return FreedPoint(point, shift, normal_size(relief, int(known.sum())), relief, clean.sigma0, True, twins)
