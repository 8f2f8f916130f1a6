"""Find the causes of a network's misfits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from ... import progress
from ...arrays import TURN
from ...errors import AdjustmentError
from ...methods.result import Result, WarmStart
from ...methods.settle import fresh_start, is_strained
from ...model import HEIGHT, NORTH, Network
from ...model.edits import FreePoints, SetValues, SplitPoint, UseObservations
from ...prepare.side_shots import rows_to, separable_shots
from ...solve.threads import one_thread
from ..quality.assessment import Quality, Suspect
from ..quality.snooping import working_scale
from .cause import Cause
from .linear import Linear
from .ranking import MOST_RIVALS
from .screening import Appraisal
from .search import Search, height_edit

_MANY_ROWS = 2000
"""Above this, side shots are left out of the search. They check nothing, and only help to name a mistaken target."""
_FOUND: WeakKeyDictionary[Quality, tuple[Cause, ...]] = WeakKeyDictionary()
"""One search serves every output of a result, in any units."""


@dataclass(frozen=True, eq=False)
class Diagnosis:
    causes: tuple[Cause, ...]
    """Worst first."""
    model: Linear
    """The adjustment with them put right."""

    def with_suspects(self, network: Network, suspects: Sequence[Suspect]) -> tuple[Cause, ...]:
        """The causes; and where the search did not get through, the suspects that they leave, each on its own."""
        if self.causes and not self.model.has_outliers:
            return self.causes
        failing = abs(self.model.tests) > self.model.checks.critical
        left = (suspect for suspect in suspects if failing[suspect.row] or not self.causes)
        return (*self.causes, *(of_suspect(network, suspect) for suspect in left))


def causes_of(result: Result) -> tuple[Cause, ...]:
    """Worst first. They are looked for when first asked for, and only if a test fails."""
    quality = result.quality
    if result.causes is not None or quality is None:
        return result.causes or ()
    if quality not in _FOUND:
        if not quality.suspects and working_scale(result.weighted_squares, result.redundancy) == 1:
            return ()
        try:
            # The graphic method's residuals are not those of least squares.
            diagnosis = diagnose(result.network, None if result.options.method == "graphic" else result)
            _FOUND[quality] = diagnosis.with_suspects(result.network, quality.suspects)
        except AdjustmentError:
            _FOUND[quality] = tuple(of_suspect(result.network, suspect) for suspect in quality.suspects)
    return _FOUND[quality]


def of_suspect(network: Network, suspect: Suspect, rivals: int = MOST_RIVALS) -> Cause:
    """One wrong value, with its twins as rivals."""
    station, target, back = network.observations.ends[suspect.row]
    points = tuple(network.points.ids[point] for point in (station, back, target) if point >= 0)
    twins = tuple(of_suspect(network, suspect.as_twin(twin), 0) for twin in suspect.twins[:rivals])
    sigma, edit = abs(suspect.size / suspect.test), UseObservations([suspect.row], False)
    return Cause("observation", points, (suspect.row,), suspect.size, sigma, suspect.sigma0_without, edit, (), twins)


def diagnose(network: Network, adjusted: Result | None = None) -> Diagnosis:
    """`adjusted`, its least-squares result, only saves time. Raises `AdjustmentError` if nothing can be placed."""
    with one_thread():
        progress.stage("looking for causes")
        searched = network
        if len(network.observations) > _MANY_ROWS and (shots := separable_shots(network)).any():
            shots[shots.argmax()] = False
            searched = without(network, np.flatnonzero(rows_to(network, shots)).tolist())
        if adjusted is None or is_strained(adjusted) or has_lost_points(adjusted):
            known = adjusted is not None and (adjusted.polar is None or searched is not network)
            starts = _unbent(searched, adjusted.warm_start if adjusted and known else fresh_start(searched, quick=True))
        else:
            starts = [Linear.of(adjusted)]
        search = Search(searched, starts)
    causes = []
    for best, *rivals in search.found:
        causes.append(replace(_cause(network, best), rivals=tuple(_cause(network, rival) for rival in rivals)))
    return Diagnosis(tuple(causes), search.model)


def has_lost_points(result: Result) -> bool:
    """Whether points were left out because the iteration did not converge there, as a gross error brings about."""
    return any(notice.code == "not_converged" for notice in result.notices)


def without(network: Network, rows: list[int]) -> Network:
    return replace(network, observations=network.observations.changed(rows, used=False)) if rows else network


def _unbent(network: Network, start: WarmStart) -> list[Linear]:
    """At the start coordinates. A blunder can make good given ones look far off, so those come first."""
    given = network.points.xyz
    trusted = np.where(np.isnan(given + start.start), start.start, given)
    placed = np.nan_to_num(trusted[np.isfinite(trusted).any(axis=1)])
    overruled = not np.array_equal(trusted, start.start, equal_nan=True)
    models, failures = [], []
    for xyz in [trusted] * (overruled and len(np.unique(placed, axis=0)) == len(placed)) + [start.start]:
        try:
            models.append(Linear.at(network, replace(start, start=xyz)).settled())
        except AdjustmentError as error:
            failures.append(error)
    if not models:
        raise failures[0]
    return models


def _cause(network: Network, appraisal: Appraisal) -> Cause:
    hypothesis, observations = appraisal.hypothesis, network.observations
    rows, edit = hypothesis.rows, hypothesis.edit
    size, sigma = (float(appraisal.sizes[0]), float(appraisal.sigmas[0])) if edit is None else (None, None)
    errors: tuple[float, ...] = ()
    match hypothesis.sort, edit:
        case "target_height" | "instrument_height", _:
            edit = height_edit(network, appraisal)
        case "prism_constant" | "knocked_tripod", _:
            values = observations.value[rows] - appraisal.sizes[0]
            edit = SetValues(rows, np.where(observations.angular[rows], values % TURN, values))
        case "length_unit", SetValues(values=right):
            size = float(observations.value[rows[0]] / right[0])
        case "reused_id", SplitPoint(rows=moved, old=old, new=new) if appraisal.model:
            index, xyz, rows = appraisal.model.network.points.index, appraisal.model.xyz, np.array(moved)
            size = math.sqrt(np.nansum((xyz[index[old]] - xyz[index[new]]) ** 2))
        case "control", None:
            by_axis = dict(zip(hypothesis.axes, appraisal.sizes.tolist(), strict=True))
            errors = tuple(by_axis.get(axis, math.nan) for axis in range(3))
            if len(by_axis) > 1:
                size, sigma = float(np.linalg.norm(appraisal.sizes)), None
            if not observations.is_coordinate[rows].all():
                edit = FreePoints(hypothesis.points)
        case "control", _:
            given = network.points.xyz[network.points.index[hypothesis.points[0]]]
            errors = (*(given[:HEIGHT] - given[NORTH::-1]).tolist(), math.nan)
        case "wrong_target", _:
            size = sigma = None
    sigma0 = math.sqrt(appraisal.squares / appraisal.redundancy) if appraisal.redundancy > 0 else None
    edit = edit or UseObservations(rows, False)
    return Cause(hypothesis.sort, hypothesis.points, tuple(rows.tolist()), size, sigma, sigma0, edit, errors)
