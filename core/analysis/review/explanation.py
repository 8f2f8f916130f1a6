"""A cause in full: what went wrong, the closures that show it, its rivals, and the corrections to choose from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Ints
from ...conditions.table import Conditions
from ...display import Display, letters, number, plain
from ...errors import AdjustmentError
from ...methods.result import Result
from ...model import Network
from ...model.edits import Edit
from ..causes import wording
from ..causes.cause import Cause
from ..causes.finding import causes_of, diagnose, of_suspect
from ..quality.assessment import Suspect
from ..quality.snooping import working_scale
from ..quality.statistics import critical_value
from .slips import Slip, value_slips

_SHOWN = 6
"""So many conditions, points and slips fit on a screen."""


@dataclass(frozen=True, eq=False)
class Explanation:
    network: Network
    cause: Cause
    conditions: Conditions | None = None
    sigma0: float | None = None
    """Of the survey as it stands; None if it was not adjusted with the mistake in it."""
    more: bool = False
    """Whether there are other causes."""
    scale: float = 1.0
    """By how much the stated sigmas are too small, once the causes are put right."""
    test: tuple[float, float] | None = None
    """The test value and its limit, if the cause is one flagged observation."""

    @property
    def finding(self) -> str:
        return plain(wording.finding(self.network, self.cause))

    @property
    def summary(self) -> str:
        return plain(wording.summary(self.network, self.cause, self.sigma0, self.more))

    @cached_property
    def holding(self) -> Ints:
        """The conditions in which a spoiled observation has a term, worst first."""
        if not (conditions := self.conditions):
            return np.zeros(0, np.int64)
        holding = np.flatnonzero(abs(conditions.coefficients) @ np.isin(np.arange(self._rows), self.cause.rows))
        return holding[np.argsort(-abs(conditions.misclosure / conditions.sigma)[holding], kind="stable")]

    @cached_property
    def failing(self) -> Ints:
        """Those of them that are over their tolerance."""
        if not (conditions := self.conditions):
            return self.holding
        times = abs(conditions.misclosure / conditions.sigma)[self.holding]
        return self.holding[times > critical_value(len(conditions))]

    @cached_property
    def slips(self) -> tuple[Slip, ...]:
        """Of the cause and its rivals, where they are one wrong value."""
        single = [each for each in (self.cause, *self.cause.rivals) if each.sort == "observation"]
        return tuple(
            slip
            for each in single
            for slip in value_slips(
                self.network, each.rows[0], each.size or 0, self.scale * (each.sigma or 0), len(single)
            )
        )[:_SHOWN]

    @property
    def correction(self) -> tuple[str, Edit]:
        """That of the cause itself: a slip, if one fits."""
        own = (slip for slip in self.slips if self.cause.sort == "observation" and slip.row == self.cause.rows[0])
        slip, edit = next(own, None), self.cause.edit
        return (plain(slip.text), slip.edit) if slip else (plain(edit.describe(self.network)), edit)

    @property
    def corrections(self) -> list[tuple[str, Edit]]:
        """Those of its rivals too, each in words, the likeliest first."""
        slips = [(slip.text, slip.edit) for slip in self.slips]
        edits = [(each.edit.describe(self.network), each.edit) for each in (self.cause, *self.cause.rivals)]
        return [
            (plain(text), edit) for text, edit in (slips + edits if self.cause.sort == "observation" else edits + slips)
        ]

    def lines(self, display: Display) -> list[str]:
        """One statement a line, not wrapped."""
        network = replace(self.network, angle_unit=display.angle_unit, length_unit=display.length_unit)
        lines = [wording.finding(network, self.cause)]
        if self.test:
            lines.append(f"Its test value is {number(self.test[0], 1, signed=True)}; the limit is {self.test[1]:.1f}.")
        lines += [wording.outcome(network, self.cause, self.sigma0, self.more), *self._conditions(display)]
        lines += [f"Perhaps {slip.text}." for slip in self.slips]
        lines += [f"Or else: {wording.finding(network, rival)}" for rival in self.cause.rivals]
        return [plain(line) for line in (*lines, wording.to_measure(network, self.cause))]

    @property
    def _rows(self) -> int:
        return len(self.network.observations)

    def _conditions(self, display: Display) -> Iterator[str]:
        if not (conditions := self.conditions) or not len(self.holding):
            return
        ids, rows = self.network.points.ids, self.failing if len(self.failing) else self.holding[:3]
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


def explanations(result: Result) -> list[Explanation]:
    """One for each cause of an adjustment, worst first."""
    causes = causes_of(result)
    return [_explained(result, cause, causes) for cause in causes]


def of_misclosures(network: Network, conditions: Conditions) -> list[Explanation]:
    """The same for a check, which has no adjustment and needs none that converges."""
    try:
        diagnosis = diagnose(network)
    except AdjustmentError:
        return []
    model = diagnosis.model
    causes = diagnosis.with_suspects(network, () if diagnosis.causes or model.strained else model.suspects())
    scale = working_scale(model.squares, model.redundancy)
    return [Explanation(network, cause, conditions, None, len(causes) > 1, scale) for cause in causes]


def explain(result: Result, suspect: Suspect) -> Explanation:
    """The cause that a suspect belongs to. One that no cause names is taken to follow from the first."""
    causes, rows = causes_of(result), {suspect.row, *suspect.twins}
    naming = [cause for cause in causes if suspect.row in cause.rows]
    naming += [cause for cause in causes if any(rows.intersection(each.rows) for each in (cause, *cause.rivals))]
    return _explained(result, next(iter([*naming, *causes]), of_suspect(result.network, suspect)), causes)


def _explained(result: Result, cause: Cause, causes: Sequence[Cause]) -> Explanation:
    quality, network = result.quality, result.booked or result.network
    assert quality is not None
    left = max(result.redundancy - len(causes), 1)
    scale = working_scale(min(each.sigma0_without or 0 for each in (cause, *causes)) ** 2 * left, left)
    own = (suspect for suspect in quality.suspects if cause.sort == "observation" and suspect.row == cause.rows[0])
    test = next(((suspect.test, quality.critical) for suspect in own), None)
    conditions = result.by_conditions.conditions if result.by_conditions and not result.options.robust else None
    sigma0 = None if result.options.robust else result.sigma0
    return Explanation(network, cause, conditions, sigma0, len(causes) > 1, scale, test)
