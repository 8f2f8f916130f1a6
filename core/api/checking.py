"""Checking a survey's misclosures, as it was measured."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from .. import progress
from ..analysis.closures import Judgement, judge, route_ids
from ..errors import AdjustmentError, InputError, Problem
from ..methods.check import misclosures, without_conditions
from ..reports import check as report
from ..reports import closure_records, columns
from ..settings import ConditionStyle
from ..unit_names import LengthUnit
from ..values import Value, positive
from . import closures, records
from .adjusting import for_output, measured, options_for
from .causes import Cause, as_causes
from .survey import Survey

if TYPE_CHECKING:
    from ..analysis.review import Explanation


def check(
    survey: Survey,
    *,
    tolerance: float | None = None,
    level_tolerance: Value | None = None,
    conditions: ConditionStyle | None = None,
    routes: Iterable[str | Sequence[str]] = (),
) -> Check:
    """Compare each misclosure with its tolerance.

    `tolerance` counts sigmas; by default it lets 95% of clean networks pass whole. `level_tolerance` is that of a
    levelling loop of one kilometre, and grows with the root of the length. Each of `routes` names the points of a
    traverse or a levelling line in walking order: `["A", "T1", "B"]`, or `"A,T1,B"`.
    """
    measured(survey)
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise InputError(Problem(f"{tolerance} is no tolerance", "Give a number of sigmas above 0, like 3"))
    level = None if level_tolerance is None else positive(level_tolerance, "length", "the levelling tolerance")
    network = survey._project.network
    named = [route_ids(route) for route in ([routes] if isinstance(routes, str) else routes)]
    try:
        judged = judge(misclosures(network, options_for(survey, conditions=conditions)), tolerance, level, named)
    except AdjustmentError as error:
        judged = judge(without_conditions(network, error), tolerance, level, named)
        if not judged.closures:
            raise
    return Check(survey, judged)


class Check:
    """The result of `check`."""

    def __init__(self, survey: Survey, judged: Judgement) -> None:
        self.survey = survey
        self._judged = judged

    def __repr__(self) -> str:
        return f"<Check: {self._judged.over.sum()} of {len(self._judged.conditions)} over>"

    @property
    def passed(self) -> bool:
        """Whether no misclosure is over its tolerance, and no station or tie to control is left out."""
        return self._judged.passed

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every notice, notes too."""
        return self._judged.warnings

    @property
    def notices(self) -> tuple[records.Notice, ...]:
        return records.notices(self._judged.notices)

    @cached_property
    def misclosures(self) -> tuple[records.Misclosure, ...]:
        """Worst first."""
        rows = columns.records(report.misclosures(self._judged))
        return tuple(records.misclosure(rows[row]) for row in self._judged.order.tolist())

    @cached_property
    def traverses(self) -> tuple[closures.Traverse, ...]:
        """The named routes, and then the others, worst first."""
        network, found = self._judged.network, self._judged.traverses
        return tuple(closures.traverse(closure_records.traverse(network, each)) for each in found)

    @cached_property
    def level_lines(self) -> tuple[closures.Levelling, ...]:
        """Lines between benchmarks and loops, from the means. In the order of `traverses`."""
        network, found = self._judged.network, self._judged.closures
        return tuple(closures.levelling(closure_records.levelling(network, each)) for each in found.lines)

    @cached_property
    def level_sections(self) -> tuple[closures.Levelling, ...]:
        """Forward against back, worst first."""
        network, found = self._judged.network, self._judged.closures
        return tuple(closures.levelling(closure_records.levelling(network, each)) for each in found.sections)

    @property
    def left_out(self) -> tuple[str, ...]:
        """The stations and control points that could not be checked."""
        return self._judged.left_out

    @cached_property
    def causes(self) -> tuple[Cause, ...]:
        """What went wrong, worst first. They are looked for only if the check fails."""
        return as_causes(self._explanations)

    @cached_property
    def _explanations(self) -> list[Explanation]:
        if self.passed:
            return []
        from ..analysis.review import of_misclosures

        return of_misclosures(self._judged.network, self._judged.conditions)

    def text(self, *, ascii: bool = False, length_unit: LengthUnit | None = None) -> str:
        """What `misclose check` prints."""
        progress.stage("writing")
        judged = replace(self._judged, network=for_output(self._judged.network, length_unit))
        return report.text(judged, self.survey.edits, self._explanations, ascii)

    def json(self) -> str:
        """What `misclose check --json` prints."""
        progress.stage("writing")
        return report.json(self._judged, self.survey.edits, self._explanations).decode("ascii")
