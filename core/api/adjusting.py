"""Adjusting a survey, and what comes of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .. import progress
from ..errors import InputError, Problem
from ..methods import adjust as methods
from ..reports import columns, text
from ..reports.causes import of_result
from ..reports.report import Report, pick
from ..reports.wording import verdict
from ..settings import READING, ConditionStyle, Estimable, Grouping, Method, Options
from ..unit_names import LengthUnit
from . import records
from .causes import Cause, ControlPoint, Suspect, as_causes, as_control_points, as_suspect
from .survey import Survey

if TYPE_CHECKING:
    from ..analysis.papers import ArcSection, Line, PolygonArea, Quadrilateral, TriangleArea
    from ..methods.result import Result
    from ..model import Network


def measured(survey: Survey) -> Network:
    """The network of a survey that is no design. Raises `InputError`."""
    network = survey._project.network
    if len(rows := network.observations.planned.nonzero()[0]):
        cause = f"{network.place(rows[0])}: The value is missing" + f", as in {len(rows) - 1:,} more rows" * (
            len(rows) > 1
        )
        raise InputError(
            Problem(cause, "Give the values, or use `misclose plan` for the precision that they will give")
        )
    return replace(network, as_design=False) if network.as_design else network


def options_for(survey: Survey, **given: Any) -> Options:
    """What is given comes before the settings that a project saved."""
    return replace(survey._project.options, **{name: value for name, value in given.items() if value is not None})


def adjust(
    survey: Survey,
    *,
    method: Method | None = None,
    grouping: Grouping | None = None,
    conditions: ConditionStyle | None = None,
    robust: bool | None = None,
    estimate: Estimable | Sequence[Estimable] | None = None,
    standard: str | None = None,
    pairs: str | Sequence[tuple[str, str]] | None = None,
    corners: str | Sequence[str] | None = None,
) -> Adjustment:
    """Adjust by least squares. The options are the command line's. Raises `AdjustmentError` where that fails."""
    options = options_for(
        survey,
        method=method,
        grouping=grouping,
        conditions=conditions,
        robust=robust,
        estimate=estimate,
        standard=standard,
        pairs=pairs,
        corners=corners,
    )
    return Adjustment(survey, methods.adjust(measured(survey), options))


def for_output(network: Network, length_unit: LengthUnit | None, point_columns: str | None = None) -> Network:
    """The network with the settings of one output, which come before those that it was read with."""
    unit, settings = READING["length_unit"].parse(length_unit), network.settings
    letters = READING["point_columns"].parse(point_columns) or settings.point_columns
    settings = replace(settings, length_unit=unit or settings.length_unit, point_columns=letters)
    return replace(network, length_unit=unit or network.length_unit, settings=settings)


class Adjustment:
    """The result of `adjust`."""

    def __init__(self, survey: Survey, result: Result) -> None:
        self.survey = survey
        self._result = result
        self._report = Report(result, survey.edits)

    def __repr__(self) -> str:
        return f"<Adjustment: {verdict(self._result)}>"

    @property
    def sigma0(self) -> float | None:
        """√(vᵀPv / redundancy): 1 means that the stated sigmas were right. None with no redundancy."""
        return self._result.sigma0

    @property
    def passed(self) -> bool | None:
        """Whether σ0 passes the global test. None with no redundancy."""
        test = self._result.global_test
        return None if test is None else test.passed

    @property
    def redundancy(self) -> int:
        return self._result.redundancy

    @property
    def defect(self) -> int:
        return self._result.defect

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every notice, notes too."""
        return self._result.warnings

    @property
    def notices(self) -> tuple[records.Notice, ...]:
        return records.notices(self._result.notices)

    @property
    def parameters(self) -> tuple[records.Parameter, ...]:
        """What `estimate` asked for, as far as the observations determine it."""
        return tuple(records.parameter(**vars(estimate)) for estimate in self._result.estimates)

    @cached_property
    def standard(self) -> records.Standard | None:
        """None unless one was asked for."""
        if (test := self._result.standard) is None:
            return None
        pairs = columns.records(columns.pairs(self._result.network, test))
        return records.Standard(test.name, test.passed, test.factor, tuple(map(records.pair, pairs)))

    @cached_property
    def points(self) -> Mapping[str, records.Point]:
        """Every fixed or determined point, by its id, in natural order."""
        ids = pick(self._result.network.points.ids, self._report.listed)
        rows = zip(ids, columns.records(columns.points(self._report)), strict=True)
        return MappingProxyType({id: records.point(id, row) for id, row in rows})

    @cached_property
    def observations(self) -> tuple[records.Observation, ...]:
        """In file order, with those that were left out."""
        rows = columns.records(columns.observations(self._report))
        return tuple(records.observation(number, row) for number, row in enumerate(rows, 1))

    @cached_property
    def conditions(self) -> tuple[records.Condition, ...]:
        """Empty unless the adjustment was by conditions."""
        measured = self._result.network.observations
        dimensions = [measured.dimension(row) for row in range(len(measured))]
        return tuple(records.condition(row, dimensions) for row in columns.records(columns.conditions(self._report)))

    @property
    def suspects(self) -> tuple[records.Observation, ...]:
        """The flagged observations, worst first."""
        return tuple(self.observations[suspect.row] for suspect in self._report.quality.suspects)

    @property
    def errors(self) -> tuple[Suspect, ...]:
        """For each of `suspects`, the size of its error and its twins."""
        return tuple(as_suspect(self._result.network, each) for each in self._report.quality.suspects)

    @cached_property
    def causes(self) -> tuple[Cause, ...]:
        """What went wrong, worst first. Empty for a clean job."""
        return as_causes(of_result(self._result))

    def test_control(self) -> tuple[ControlPoint, ...]:
        """Free each fixed point in turn. Those that moved come first."""
        from ..analysis.review import check_control

        return as_control_points(check_control(self._result))

    def text(self, *, ascii: bool = False, length_unit: LengthUnit | None = None, full: bool = False) -> str:
        """The report that `misclose adjust` prints."""
        progress.stage("writing")
        return text.render(replace(self._report, result=self._shown(length_unit), ascii=ascii), full)

    def json(self) -> str:
        """The result that `misclose adjust --json` prints."""
        from ..reports import json

        progress.stage("writing")
        return json.render(self._report).decode("ascii")

    def line_between(self, start: str, end: str) -> Line:
        """The adjusted distance and bearing between any two points, with their sigmas."""
        from ..analysis.papers import line_between

        return line_between(self._result, start, end)

    def triangle_area(self, a: str, b: str, c: str) -> TriangleArea:
        """Heron's area from the sides, and how their errors go into it."""
        from ..analysis.papers import triangle_area

        return triangle_area(self._result, a, b, c)

    def polygon_area(self, *corners: str) -> PolygonArea:
        """The area within adjusted points, given in order round the polygon, and its sigma."""
        from ..analysis.papers import polygon_area

        return polygon_area(self._result, *corners)

    def arc_section(self, point: str, first: str, second: str) -> ArcSection:
        """How well the distances from `first` and `second` alone would fix `point`."""
        from ..analysis.papers import arc_section

        return arc_section(self._result, point, first, second)

    def quadrilateral(self, a: str, b: str, c: str, d: str) -> Quadrilateral:
        """Rinner's condition between the six sides of four points."""
        from ..analysis.papers import quadrilateral

        return quadrilateral(self._result, a, b, c, d)

    def _shown(self, length_unit: LengthUnit | None, point_columns: str | None = None) -> Result:
        if length_unit is None and point_columns is None:
            return self._result
        return replace(self._result, network=for_output(self._result.network, length_unit, point_columns))


def json_in_pieces(adjustment: Adjustment) -> Iterator[str]:
    """`adjustment.json()`, for the command line to print as it is made."""
    from ..reports import json

    return (piece.decode("ascii") for piece in json.in_pieces(adjustment._report))
