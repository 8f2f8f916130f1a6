"""What the user must know before trusting the shifts."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from ...display import count, number
from ...errors import listing
from ...methods.result import Result
from ...notices import Notice, note, warning
from .congruence import Congruence
from .movement import Movement

_UNLIKE = 0.01
"""Two σ0 are called unlike only by a ratio this rare, since the pooled one bears a small difference."""


def against_limit(congruence: Congruence) -> str:
    return f"{number(congruence.test, 2)} against a limit of {number(congruence.limit, 2)}"


def of_epoch(name: str, result: Result) -> Iterator[Notice]:
    """Its own test and suspects."""
    test, suspects = result.global_test, result.quality.suspects if result.quality else ()
    if test and result.sigma0 is not None and not test.passed:
        high = result.sigma0 > test.upper
        meaning = "A blunder looks like movement, and can hide one." if high else "Its sigmas may be too large."
        bounds = f"σ0 is {result.sigma0:.2f}, not within {test.lower:.2f} to {test.upper:.2f}"
        yield warning("epoch_fails", f"{name} fails its own test: {bounds}. {meaning}")
    if suspects:
        rows = [suspect.row for suspect in suspects]
        named = f"{name} has {count(len(rows), 'suspect')}: {listing(map(result.network.describe, rows), 3)}."
        advice = " Correct or exclude each, or use --robust." * (not result.options.robust)
        yield warning("epoch_suspects", named + advice, rows=rows)


def passed_on(names: Sequence[str], results: Sequence[Result]) -> Iterator[Notice]:
    """The warnings of the adjustments, each once. An open datum does no harm here."""
    epochs: dict[Notice, list[str]] = {}
    for name, result in zip(names, results, strict=True):
        for notice in result.notices:
            if notice.level == "warning" and notice.code != "open_datum":
                epochs.setdefault(notice, []).append(name)
    return (replace(notice, text=f"{listing(own, 4)}: {notice.text}") for notice, own in epochs.items())


def of_pair(first: Result, later: Result, movement: Movement, declared: tuple[str, ...]) -> Iterator[Notice]:
    yield from _precision(first, later, movement)
    yield from _stable_points(first, movement, declared)
    one, other = first.network.frame, later.network.frame
    # On a grid the scale is that of the job's middle, which differs with its points.
    if one.bend != other.bend or bool(one.grid) != bool(other.grid) or (not one.grid and one.scale != other.scale):
        text = "It has another scale factor, grid or refraction than the first epoch, which can look like movement."
        yield warning("different_frame", text)
    compared = set(first.network.names(movement.listed))
    own = (
        name for result in (first, later) for name in result.network.names(np.flatnonzero(result.adjusted.any(axis=1)))
    )
    if alone := [name for name in dict.fromkeys(own) if name not in compared]:
        yield note("not_compared", f"Not determined in both epochs, and so not compared: {listing(alone)}.", alone)
    if missing := [name for name in declared if name not in compared]:
        yield warning("reference_missing", f"These reference points are not compared: {listing(missing)}.", missing)


def _precision(first: Result, later: Result, movement: Movement) -> Iterator[Notice]:
    if names := movement.uncertain:
        text = f"With a redundancy of only {movement.variance.redundancy} in both epochs together, the tests are weak."
        yield warning("weak_tests", f"{text} By the stated sigmas, these have moved: {listing(names)}.", names)
    if movement.variance.redundancy is None:
        yield note("stated_sigmas", "The residuals give no σ0, so the tests and ellipses rest on the stated sigmas.")
    elif first.sigma0 and later.sigma0:
        below = special.fdtr(later.redundancy, first.redundancy, (later.sigma0 / first.sigma0) ** 2)
        if min(below, 1 - below) < _UNLIKE / 2:
            both = f"Its σ0 of {later.sigma0:.2f} is unlike the first epoch's {first.sigma0:.2f}."
            yield warning("unlike_sigma0", f"{both} The tests pool the two, so check the sigmas.")


def _stable_points(first: Result, movement: Movement, declared: tuple[str, ...]) -> Iterator[Notice]:
    congruence, doubtful = movement.stable_congruence, movement.doubtful
    failed = congruence and not congruence.passed
    if declared and congruence and (failed or doubtful):
        outcome = "fail their own test" if failed else "pass their test as a whole"
        blamed = f" Probably moved: {listing(doubtful)}." * bool(doubtful)
        text = (
            f"The reference points {outcome}, {against_limit(congruence)}.{blamed} The shifts still rest on them all."
        )
        yield warning("reference_moved", text, doubtful)
    elif declared and not congruence:
        yield warning("reference_untested", "Nothing tests the reference points: they are too few, or fixed.", declared)
    elif congruence and failed:
        text = f"The points that are taken as stable fail their test, {against_limit(congruence)}."
        yield warning("stable_fail", f"{text} Some have probably moved, but none of them stands out.")
    observations = first.network.observations
    stations = np.unique(observations.station[first.used & observations.is_horizontal_angle])
    if not declared and movement.moved[stations].sum() > movement.stable[stations].sum():
        text = "Most stations are among the moved points. If their targets moved together instead, the shifts mislead:"
        yield warning("stations_moved", f"{text} declare the reference points.")
    if movement.rivals:
        yield warning("rivals", "Other choices of moved points fit about as well: see the rivals.")
    if names := first.network.names(movement.held):
        yield note("held", f"Fixed in both epochs, and so taken as stable without a test: {listing(names)}.", names)
