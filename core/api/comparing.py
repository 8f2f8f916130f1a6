"""Comparing epochs of a survey: has anything moved?"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType

from .. import progress
from ..analysis.epochs.congruence import Congruence
from ..analysis.epochs.movement import Movement, Rival, Series
from ..analysis.epochs.series import compare_epochs, named_points
from ..errors import InputError, Problem
from ..reports.comparison import pages
from ..reports.comparison.records import as_json, shift_records
from ..settings import Estimable
from ..unit_names import LengthUnit
from ..values import Quantity, finite, if_any
from . import records
from .adjusting import Adjustment, options_for
from .survey import Survey


@dataclass(frozen=True)
class Shift:
    """Later minus first, against the stable points."""

    id: str
    east: Quantity | None
    north: Quantity | None
    height: Quantity | None
    sigma_east: Quantity | None
    sigma_north: Quantity | None
    sigma_height: Quantity | None
    height_95: Quantity | None
    ellipse: records.Ellipse | None
    test_ratio: float | None
    """From 1 on, the point counts as moved."""
    moved: bool
    fixed: bool


@dataclass(frozen=True)
class Epoch:
    """A later epoch against the first. `congruent`, `test` and `limit` are of all common points together."""

    name: str
    congruent: bool
    test: float
    limit: float
    moved: tuple[str, ...]
    stable: tuple[str, ...]
    stable_test: Congruence | None
    doubtful: tuple[str, ...]
    """The declared reference points that seem to have moved."""
    rivals: tuple[Rival, ...]
    shifts: Mapping[str, Shift]


def compare(
    first: Survey,
    *later: Survey,
    stable: str | Sequence[str] | None = None,
    robust: bool | None = None,
    estimate: Estimable | Sequence[Estimable] | None = None,
) -> Comparison:
    """Adjust each epoch, and find what has moved since the first. `stable` declares the reference points.

    Raises `InputError` for too few common points, and `AdjustmentError` for an epoch that cannot be adjusted.
    """
    if not later:
        raise InputError(Problem("there is only one epoch", "Give a later one to compare it with"))
    surveys = first, *later
    epochs = [(each._project.network, options_for(each, robust=robust, estimate=estimate)) for each in surveys]
    declared = named_points(epochs[0][0], stable) if isinstance(stable, str) else map(str, stable or ())
    return Comparison(surveys, compare_epochs(epochs, declared))


class Comparison:
    """The result of `compare`."""

    def __init__(self, surveys: Sequence[Survey], series: Series) -> None:
        self.adjustments = tuple(map(Adjustment, surveys, series.results))
        """Each epoch's own adjustment, by coordinates, the first one too."""
        self._series = series

    def __repr__(self) -> str:
        return f"<Comparison: {', '.join(pages.outcome(self._series, each)[0] for each in self._series.movements)}>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """The text of every notice, notes too."""
        return tuple(notice.text for notice in self._series.notices)

    @property
    def notices(self) -> tuple[records.Notice, ...]:
        return records.notices(self._series.notices)

    @cached_property
    def epochs(self) -> tuple[Epoch, ...]:
        """One for each later epoch."""
        return tuple(map(self._epoch, self._series.names[1:], self._series.movements))

    def text(self, *, ascii: bool = False, length_unit: LengthUnit | None = None) -> str:
        """What `misclose compare` prints."""
        progress.stage("writing")
        return pages.as_text(self._shown(length_unit), ascii)

    def json(self) -> str:
        """What `misclose compare --json` prints."""
        progress.stage("writing")
        return as_json(self._series).decode("ascii")

    def _shown(self, length_unit: LengthUnit | None) -> Series:
        return replace(self._series, results=(self.adjustments[0]._shown(length_unit), *self._series.results[1:]))

    def _epoch(self, name: str, movement: Movement) -> Epoch:
        series, whole = self._series, movement.congruence
        return Epoch(
            name,
            whole.passed,
            whole.test,
            whole.limit,
            series.ids(movement.moved),
            series.ids(movement.stable),
            movement.stable_congruence,
            movement.doubtful,
            movement.rivals,
            MappingProxyType({id: _shift(id, row) for id, row in shift_records(series, movement).items()}),
        )


def _shift(id: str, row: records.Row) -> Shift:
    lengths = ("east", "north", "height", "sigma_east", "sigma_north", "sigma_height", "height_95")
    return Shift(
        id,
        ellipse=records.ellipse(row),
        test_ratio=finite(row["test_ratio"]),
        moved=row["moved"],
        fixed=row["fixed"],
        **{name: if_any(row[name], "length") for name in lengths},
    )
