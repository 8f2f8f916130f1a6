"""Checking a survey's misclosures, before any adjustment."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property

from .. import progress
from ..analysis.closures import Judgement, judge
from ..errors import InputError, Problem
from ..methods.check import misclosures
from ..reports import check as report
from ..reports import columns
from ..settings import ConditionStyle
from ..unit_names import LengthUnit
from ..values import Value, finite, if_any, positive, with_unit
from . import records
from .adjusting import for_output, options_for
from .survey import Survey


def check(
    survey: Survey,
    *,
    tolerance: float | None = None,
    level_tolerance: Value | None = None,
    conditions: ConditionStyle | None = None,
) -> Check:
    """Compare each misclosure with its tolerance.

    `tolerance` counts sigmas; by default it lets 95% of clean networks pass whole. `level_tolerance` is that of a
    levelling loop of one kilometre, and grows with the root of the length.
    """
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise InputError(Problem(f"{tolerance} is no tolerance", "Give a number of sigmas above 0, like 3"))
    level = None if level_tolerance is None else positive(level_tolerance, "length", "the levelling tolerance")
    found = misclosures(survey._project.network, options_for(survey, conditions=conditions))
    return Check(survey, judge(found, tolerance, level))


class Check:
    """The result of `check`."""

    def __init__(self, survey: Survey, judged: Judgement) -> None:
        self.survey = survey
        self._judged = judged

    def __repr__(self) -> str:
        return f"<Check: {self._judged.over.sum()} of {len(self._judged.conditions)} over>"

    @property
    def passed(self) -> bool:
        """Whether no misclosure is over its tolerance."""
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
    def traverses(self) -> tuple[records.Traverse, ...]:
        """Worst first."""
        return tuple(
            records.Traverse(
                each.points, with_unit(each.length, "length"), if_any(each.linear, "length"), finite(each.ratio)
            )
            for each in self._judged.traverses
        )

    def text(self, *, ascii: bool = False, length_unit: LengthUnit | None = None) -> str:
        """What `misclose check` prints."""
        progress.stage("writing")
        judged = replace(self._judged, network=for_output(self._judged.network, length_unit))
        return report.text(judged, self.survey.edits, ascii)

    def json(self) -> str:
        """What `misclose check --json` prints."""
        progress.stage("writing")
        return report.json(self._judged, self.survey.edits).decode("ascii")
