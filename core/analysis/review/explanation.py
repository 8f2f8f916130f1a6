"""Why an observation is a suspect, and what may have happened to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...arrays import Floats, Ints
from ...display import Display, letters, number, plain
from ...errors import AdjustmentError, listing
from ...methods.result import Result
from ...methods.robust import without
from ...methods.settle import is_strained
from ...methods.side_shots import settle_with_shots
from ...settings import Options
from ...solve.threads import one_thread
from ..quality.assessment import Suspect
from ..quality.snooping import RIVAL, working_scale
from ..quality.statistics import critical_value
from .freeing import FreedPoint, free_in_turn
from .slips import Slip, target_slips, value_slips

_SHOWN = 6
"""So many twins, conditions, points and slips fit on a screen."""
_BENDS = 20
"""An error of so many sigmas moves the points enough to hide which target was really sighted."""
_LARGE = {"length": 1.0, "angle": 1e-2}
"""An error above this is shown in whole units."""
_UNBENT: WeakKeyDictionary[Result, Floats | None] = WeakKeyDictionary()
"""One adjustment serves all the suspects of a result."""


@dataclass(frozen=True, eq=False)
class Explanation:
    result: Result
    suspect: Suspect
    holding: Ints
    """The conditions in which the suspect has a term, worst first."""
    failing: Ints
    """Those of them that are over their tolerance."""
    slips: tuple[Slip, ...]
    control: FreedPoint | None
    """A fixed end of the observation whose moving would explain as much."""

    def lines(self, display: Display) -> list[str]:
        """One statement a line, not wrapped."""
        parts = (self._size(display), self._twins(), self._conditions(display), self._causes(display))
        return [plain(line) for part in parts for line in part]

    def _size(self, display: Display) -> Iterator[str]:
        network, suspect, quality = self.result.network, self.suspect, self.result.quality
        assert quality is not None
        name, dimension = network.describe(suspect.row), network.observations.dimension(suspect.row)
        size = display.small_with_unit(abs(suspect.size), dimension)
        if abs(suspect.size) >= _LARGE[dimension]:
            size = f"{display.value(abs(suspect.size), dimension)} {display.unit(dimension)}".removesuffix(" dms")
        sigma = display.small_with_unit(abs(suspect.size / suspect.test), dimension)
        place = f", {network.place(suspect.row)}," if network.observations.source[suspect.row] >= 0 else ""
        way = "large" if suspect.size > 0 else "small"
        yield f"{name[0].upper()}{name[1:]}{place} seems {size} too {way} (± {sigma})."
        yield f"Its test value is {number(suspect.test, 1, signed=True)}; the limit is {quality.critical:.1f}."
        before = quality.suspects.index(suspect)
        others = f" and the {f'{before} suspects' if before > 1 else 'suspect'} before it" if before else ""
        if suspect.sigma0_without is None:
            yield f"Without it{others}, nothing is checked."
        elif self.result.used[suspect.row] and self.result.sigma0 is not None:
            yield f"Without it{others}, σ0 goes from {self.result.sigma0:.3f} to {suspect.sigma0_without:.3f}."
        else:
            yield f"It has been given no weight. Without it{others}, σ0 is {suspect.sigma0_without:.3f}."

    def _twins(self) -> Iterator[str]:
        if twins := self.suspect.twins:
            names = [self.result.network.describe(row) for row in twins[:_SHOWN]]
            names += [f"{len(twins) - _SHOWN} more"] * (len(twins) > _SHOWN)
            yield f"The data cannot tell it from {listing(names)}: the error may as well lie there."

    def _conditions(self, display: Display) -> Iterator[str]:
        if self.result.by_conditions is None or not len(self.holding):
            return
        conditions, ids = self.result.by_conditions.conditions, self.result.network.points.ids
        rows = self.failing if len(self.failing) else self.holding[:3]
        if len(self.failing):
            yield f"Conditions that fail with it, {len(rows)} of its {len(self.holding)}:"
        else:
            yield "None of its conditions fails alone; together they do. The worst:"
        for row in rows[:_SHOWN].tolist():
            points = conditions.points(row)
            names = " ".join(ids[point] for point in points[:_SHOWN]) + " …" * (len(points) > _SHOWN)
            misclosure = display.small_with_unit(conditions.misclosure[row], conditions.dimension[row], signed=True)
            times = abs(conditions.misclosure[row]) / conditions.sigma[row]
            yield f"  {letters(row)}  {conditions.figure[row]} {names}: {misclosure}, {times:.1f} σ"
        if len(rows) > _SHOWN:
            yield f"  and {len(rows) - _SHOWN} more"

    def _causes(self, display: Display) -> Iterator[str]:
        for slip in self.slips:
            yield f"Perhaps {slip.text}."
        if self.control is not None:
            shift = display.small_with_unit(float(np.sqrt(np.nansum(self.control.shift**2))), "length")
            name = self.result.network.points.ids[self.control.point]
            yield f"Or the fixed point {name} has moved, by {shift}: that explains as much. Test the control."


def explain(result: Result, suspect: Suspect) -> Explanation:
    """One of `result.quality.suspects`. Explaining a large error costs an adjustment by coordinates."""
    holding, failing = np.zeros((2, 0), np.int64)
    if result.by_conditions is not None:
        conditions = result.by_conditions.conditions
        holding = conditions.holding(suspect.row)
        times = abs(conditions.misclosure[holding]) / conditions.sigma[holding]
        order = np.argsort(-times, kind="stable")
        holding, failing = holding[order], holding[order][times[order] > critical_value(len(conditions))]
    with one_thread():
        return Explanation(result, suspect, holding, failing, _slips(result, suspect), _rival_control(result, suspect))


def _slips(result: Result, suspect: Suspect) -> tuple[Slip, ...]:
    assert result.quality is not None
    network, suspects = result.network, result.quality.suspects
    left = result.redundancy - int(result.used[[each.row for each in suspects]].sum())
    scale = working_scale((suspects[-1].sigma0_without or 0) ** 2 * left, left)
    slips = value_slips(network, suspect.row, suspect.size, scale * abs(suspect.size / suspect.test))
    # A wrong id spoils every measurement of the sight.
    ends = network.observations.ends
    sight = [suspect, *(each for each in suspects if each != suspect and (ends[each.row] == ends[suspect.row]).all())]
    sizes, tests = (np.array([getattr(each, name) for each in sight]) for name in ("size", "test"))
    if result not in _UNBENT:
        _UNBENT[result] = _unbent(result, suspects)
    if (xyz := _UNBENT[result]) is not None:
        slips += target_slips(network, [each.row for each in sight], sizes, scale * abs(sizes / tests), xyz)
    # Among many twins, some slip would fit one of them by chance.
    if len(suspect.twins) <= _SHOWN:
        for row, size in zip(suspect.twins, suspect.twin_sizes, strict=True):
            slips += value_slips(network, row, size, scale * abs(size / suspect.test))
    return tuple(slips[:_SHOWN])


def _unbent(result: Result, suspects: tuple[Suspect, ...]) -> Floats | None:
    """The coordinates without the suspects, where those are large enough to move the points."""
    rows, sizes = [each.row for each in suspects], np.array([each.size for each in suspects])
    if not (result.used[rows] & (abs(sizes) > _BENDS * result.network.observations.sigma[rows])).any():
        return result.xyz
    try:
        return settle_with_shots(without(result.network, rows), Options(), result).xyz
    except AdjustmentError:
        return None


def _rival_control(result: Result, suspect: Suspect) -> FreedPoint | None:
    if not result.used[suspect.row] or is_strained(result):
        return None
    ends = result.network.observations.ends[suspect.row]
    freed, _ = free_in_turn(result, ends[(ends >= 0) & result.network.points.fixed[ends].any(axis=1)])
    return freed[0] if freed and freed[0].moved and freed[0].relief > suspect.test**2 - RIVAL else None
