"""The robust adjustment: find the causes, free wrong control, give blunders no weight, and keep them as suspects."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..analysis.causes.cause import Cause
from ..analysis.causes.finding import Diagnosis, diagnose, has_lost_points, without
from ..analysis.causes.linear import Linear
from ..analysis.causes.wording import finding
from ..analysis.quality.assessment import Suspect
from ..display import count
from ..errors import AdjustmentError, listing
from ..model import HEIGHT, Network
from ..notices import Notice, warning
from ..settings import Options
from .result import Result
from .settle import is_strained
from .side_shots import settle_with_shots

_ROUNDS = 6
"""The suspects usually stay the same after two rounds. This ends a search that keeps changing them."""
_TWINS_SHOWN, _DOUBTS_SHOWN = 4, 5
CORRECTABLE = ("target_height", "instrument_height", "prism_constant", "length_unit", "knocked_tripod")
"""The causes whose correction changes only values and heights."""

Adjust = Callable[[Network, Options], Result]


def adjust_robustly(network: Network, options: Options, adjust: Adjust) -> Result:
    """The result without the blunders, by `adjust`. They are flagged and not used, and have their full residuals.

    It takes no warm start: which blunders the search settles on depends on its start, and must not on past edits.
    """
    diagnosis = diagnose(network)
    if not (correctable := [cause for cause in diagnosis.causes if cause.sort in CORRECTABLE]):
        return _adjusted(network, diagnosis, [], options, adjust)
    with suppress(AdjustmentError):
        result = _adjusted(network, diagnosis, [], options, adjust)
        spoiled = [row for cause in diagnosis.causes for row in cause.rows]
        if np.isfinite(result.discrepancy[spoiled]).all() and result.defect == diagnosis.model.base.defect:
            return result
    # Leaving out all that such a cause spoils would lose points.
    return _adjusted(network, diagnosis, correctable, options, adjust)


def _adjusted(
    network: Network, diagnosis: Diagnosis, corrected: list[Cause], options: Options, adjust: Adjust
) -> Result:
    shown = network
    for cause in corrected:
        shown = cause.edit.apply(shown)
    wider = [cause for cause in diagnosis.causes if cause.sort != "observation" and cause not in corrected]
    eased = relieved(shown, wider)
    single = _suspects(eased, diagnosis)
    result = adjust(without(eased, [suspect.row for suspect in single]), replace(options, robust=False))
    assert result.quality is not None
    spoiled = np.flatnonzero(network.observations.used & ~eased.observations.used)
    flagged = (*_spoiled(result, spoiled[np.isfinite(result.discrepancy[spoiled])].tolist()), *single)
    rows = [suspect.row for suspect in flagged]
    residual, tests = result.residual.copy(), result.quality.test.copy()
    residual[rows], tests[rows] = result.discrepancy[rows], [suspect.test for suspect in flagged]
    quality = replace(result.quality, test=tests, suspects=flagged + result.quality.suspects)
    left_out = [*spoiled.tolist(), *(suspect.row for suspect in single)]
    notices = (*result.notices, *_actions(network, wider, corrected, left_out), *_doubts(network, wider, single))
    causes = diagnosis.with_suspects(network, (*single, *result.quality.suspects))
    result = replace(result, network=shown, options=options, residual=residual, quality=quality, notices=notices)
    return replace(result, causes=causes, booked=network if corrected else None)


def relieved(network: Network, causes: Sequence[Cause]) -> Network:
    """The network with the control freed that these causes name, and without the observations that they spoil."""
    for cause in causes:
        if is_of_fixed_point(network, cause):
            point, errors = network.points.index[cause.points[0]], np.array(cause.errors)
            wrong = np.isfinite(errors)
            wrong[:HEIGHT] = wrong[:HEIGHT].any()
            xyz, fixed = network.points.xyz[point] - np.nan_to_num(errors), network.points.fixed[point] & ~wrong
            network = replace(network, points=network.points.changed(point, xyz=xyz, fixed=fixed))
        else:
            network = without(network, list(cause.rows))
    return network


def is_of_fixed_point(network: Network, cause: Cause) -> bool:
    return cause.sort == "control" and bool(network.points.fixed[network.points.index[cause.points[0]]].any())


def _spoiled(result: Result, rows: list[int]) -> Iterator[Suspect]:
    """Observations that were left out for their cause, each tested against its own sigma."""
    for row in rows:
        discrepancy = float(result.discrepancy[row])
        yield Suspect(row, discrepancy / result.network.observations.sigma[row], -discrepancy, result.sigma0)


def with_exact_suspects(result: Result) -> Result:
    """Where an error is too large for the linear model: with its causes, and the suspects at the unbent geometry."""
    network, quality = result.network, result.quality
    if quality is None or not (is_strained(result) or has_lost_points(result) or gross_rows(network, quality.suspects)):
        return result
    try:
        diagnosis = diagnose(network, result)
        suspects = _suspects(network, diagnosis)
    except AdjustmentError:
        return result
    causes = diagnosis.with_suspects(network, suspects)
    return replace(result, quality=replace(quality, suspects=suspects), causes=causes)


def gross_rows(network: Network, suspects: Sequence[Suspect]) -> list[int]:
    """The suspects whose errors are so large that their second-order effect reaches a sigma."""
    rows = np.array([suspect.row for suspect in suspects], np.int64)
    observations, sizes = network.observations.take(rows), np.array([suspect.size for suspect in suspects])
    radius = np.where(observations.angular, 1.0, np.where(observations.is_distance, observations.value, np.inf))
    gross: list[int] = rows[sizes**2 > radius * observations.sigma].tolist()
    return gross


def _suspects(network: Network, diagnosis: Diagnosis) -> tuple[Suspect, ...]:
    """Snoop at the geometry that the causes give. If more is wrong, go on from the adjustment without the suspects."""
    model = diagnosis.model
    if model.fits and not diagnosis.causes:
        return ()
    start = model.start_for(network, solved=not model.strained)
    rows = [cause.rows[0] for cause in diagnosis.causes if cause.sort == "observation"]
    suspects, seen = _preferring(Linear.at(network, start).suspects(), rows), set[frozenset[int]]()
    while not model.fits and suspects and len(seen) < _ROUNDS:
        rows = [suspect.row for suspect in suspects]
        if frozenset(rows) in seen:
            break
        seen.add(frozenset(rows))
        with suppress(AdjustmentError):
            clean = settle_with_shots(without(network, rows), Options())
            if not is_strained(clean):
                suspects = _preferring(Linear.at(network, replace(start, start=clean.xyz)).suspects(), rows)
    return suspects


def _preferring(suspects: tuple[Suspect, ...], rows: list[int]) -> tuple[Suspect, ...]:
    """The suspects, each exchanged for a twin that is among the rows."""
    spare, exchanged = set(rows) - {suspect.row for suspect in suspects}, []
    for suspect in suspects:
        twin = next((row for row in suspect.twins if row in spare), None)
        if twin is not None and suspect.row not in rows:
            spare.remove(twin)
            suspect = suspect.as_twin(twin)
        exchanged.append(suspect)
    return tuple(exchanged)


def _actions(network: Network, wider: list[Cause], corrected: list[Cause], rows: list[int]) -> Iterator[Notice]:
    if freed := [cause.points[0] for cause in wider if is_of_fixed_point(network, cause)]:
        yield warning("control_freed", f"Freed, since the given coordinates do not fit: {listing(freed)}.", freed)
    if corrected:
        edits = listing(cause.edit.describe(network) for cause in corrected)
        text = f"Corrected for this run, since points would be lost without them: {edits}."
        yield warning("blunders_corrected", text, rows=sorted({row for cause in corrected for row in cause.rows}))
    if rows:
        text = f"Given no weight, as blunders: {listing(map(network.describe, rows))}."
        yield warning("blunders_left_out", text, rows=rows)


def _doubts(network: Network, wider: list[Cause], suspects: tuple[Suspect, ...]) -> Iterator[Notice]:
    doubtful = [suspect for suspect in suspects if suspect.twins]
    sentences = [
        f"The blunder may lie in {listing(map(network.describe, suspect.twins), _TWINS_SHOWN)} instead of "
        f"{network.describe(suspect.row)}."
        for suspect in doubtful[:_DOUBTS_SHOWN]
    ]
    if more := len(doubtful[_DOUBTS_SHOWN:]):
        sentences.append(f"So may {count(more, 'more blunder')} lie in other observations.")
    rivals = [cause.rivals[0] for cause in wider if cause.rivals]
    sentences += [f"Another cause fits as well: {finding(network, rival)}" for rival in rivals]
    if sentences:
        rows = [row for each in doubtful for row in (each.row, *each.twins)]
        text = " ".join([*sentences, "Then the coordinates near them are wrong."])
        yield warning("blunder_in_doubt", text, rows=[*rows, *(row for rival in rivals for row in rival.rows)])
