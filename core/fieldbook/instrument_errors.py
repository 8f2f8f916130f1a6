"""Collimation and index errors, from pointings in both faces that each have a row of their own.

With f = +1 in face I and −1 in face II, a direction reads f·c / sin z too much, and a zenith angle f·i. Each pair of
faces gives c or i. A file has one of each, so they take almost nothing from its redundancy.
"""

from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats, Ints, wrap
from ..display import Display, count
from ..model import Observations
from ..model.groups import firsts, grouped, means, medians, places
from ..model.kinds import ZENITH_ANGLE
from ..model.setups import same_pointing
from .faces import FACE_TOLERANCE
from .faults import RowFaults

SIGMA_PER_MEDIAN = 1.4826
"""The sigma of normal errors over the median of their sizes."""
_USUAL_SIGMA = 1e-3 * np.pi / 200
"""Of a pointing whose file gives no sigma, to tell which pairs agree. It is not the user's default sigma, since that
can change after the file is read."""
_OUTLIER = 3
"""A pair so many sigmas from the median is left out, so that a blunder stays in its own residual."""
_DIFFERENT = 5
"""A set-up so many sigmas from its file has an error of its own. Chance gives that to none of thousands."""
_LARGE = 0.03 * np.pi / 200
"""An instrument in adjustment errs by less."""
_STEEPEST = 0.01
"""The least sine of a zenith angle. Nearer to the plumb line, c / sin z no longer holds."""


def with_instrument_errors(
    observations: Observations, turned: Bools, faults: RowFaults, display: Display
) -> Observations:
    """The observations, in face I, each with its `instrument_error`."""
    as_read, error = np.isnan(observations.instrument_error), np.nan_to_num(observations.instrument_error)
    if not (as_read & (observations.face < 0)).any():
        return replace(observations, instrument_error=error)
    zenith, effect = observations.of(ZENITH_ANGLE), _effects(observations, turned)
    stated = np.where(observations.sigma > 0, observations.sigma, _USUAL_SIGMA)
    for name, of_kind in (("collimation error", observations.is_horizontal_angle), ("index error", zenith)):
        rows = np.flatnonzero(of_kind & as_read & ~observations.fixed)
        read = replace(observations, sigma=stated).take(rows)
        error[rows] = effect[rows] * _estimate(name, read, effect[rows], faults.of(rows), display)
    return replace(observations, instrument_error=error)


def _effects(observations: Observations, turned: Bools) -> Floats:
    """How much each value grows with the collimation or index error."""
    zenith, horizontal = observations.of(ZENITH_ANGLE), observations.is_horizontal_angle
    sine = np.where(zenith, np.sin(observations.value), np.nan)
    sight = grouped(observations.source, observations.station, observations.target)
    partner = same_pointing(observations, horizontal, zenith)
    sine = np.nan_to_num(np.where(partner >= 0, sine[partner], means(sight, sine)[sight]), nan=1.0)
    # In an angle the error cancels, unless face II was counted from a backsight in face I, and had to be turned.
    times = np.where(observations.set >= 0, observations.face, -2 * turned)
    return np.where(zenith, observations.face, observations.sense * times / np.maximum(sine, _STEEPEST))


def _pairs(read: Observations, effect: Floats) -> tuple[Ints, Floats]:
    """For each pair of faces, its row in face I and the error that it shows. The n-th of one face pairs the n-th."""
    series = grouped(read.source, read.kind, read.set, read.station, read.back, read.target, read.lift, read.used)
    pair = grouped(series, places(grouped(series, read.face)))
    other = np.full(len(read), -1)
    other[pair[read.face < 0]] = np.flatnonzero(read.face < 0)
    one = np.flatnonzero((read.face > 0) & read.used & (other[pair] >= 0))
    two = other[pair[one]]
    difference, growth = wrap(read.value[one] - read.value[two]), effect[one] - effect[two]
    telling = (growth != 0) & (abs(difference) < FACE_TOLERANCE)
    return one[telling], difference[telling] / growth[telling]


def _estimate(name: str, read: Observations, effect: Floats, faults: RowFaults, display: Display) -> Floats:
    """The error for each row: that of its file, unless its set-up clearly has another; 0 where none is known."""
    pairs, shown = _pairs(read, effect)
    if not len(pairs):
        return np.zeros(len(read))
    file, setup = grouped(read.source), grouped(read.source, read.setup)
    files, setups = file.max() + 1, setup.max() + 1
    sigma = _sigma_of_a_pair(file[pairs], shown, read.sigma[pairs], files)[file[pairs]]
    pooled, _ = _agreed(file[pairs], shown, sigma, files)
    own, agreeing = _agreed(setup[pairs], shown, sigma, setups)
    limit = _DIFFERENT * means(setup[pairs], sigma, setups) / np.sqrt(np.maximum(agreeing, 1))
    differs = (agreeing > 0) & ~(abs(own - pooled[file[firsts(setup)]]) <= limit)
    pooled, counts = _agreed(file[pairs], np.where(differs[setup[pairs]], np.nan, shown), sigma, files)
    error = np.where(differs[setup], own[setup], pooled[file])

    def size(value: float) -> str:
        return display.small_with_unit(value, "angle", signed=True)

    for each in np.flatnonzero(counts):
        item = f"the {name} is {size(pooled[each])} by {count(counts[each], 'pair')}"
        item += f" in {faults.file(int(np.argmax(file == each)))}" if np.count_nonzero(counts) > 1 else ""
        faults.note(
            "instrument_errors",
            (file == each) & (effect != 0),
            "the two faces show that {}. That is allowed for",
            [item],
        )
    starts = firsts(setup)[differs | (abs(error[firsts(setup)]) > _LARGE)]
    faults.warn(
        "doubtful_instrument_error",
        np.isin(setup, setup[starts]),
        "an error that is large, or unlike that of the other set-ups, is allowed for: {}. Check the instrument, and "
        "whether it moved between the faces",
        (f"the {name} is {size(error[row])} from line {read.line[row]}" for row in starts),
    )
    unknown = np.isin(np.arange(len(read)), pairs) & np.isnan(error)
    text = "the {} is not allowed for: without two pairs of faces that agree, it cannot be told from a blunder"
    faults.note("unknown_instrument_error", unknown, text, [name])
    return np.nan_to_num(error)


def _sigma_of_a_pair(file: Ints, shown: Floats, sigma: Floats, files: int) -> Floats:
    """For each file, from the stated sigmas or from the scatter of three or more pairs, whichever is larger."""
    about_median = medians(file, abs(shown - medians(file, shown)[file]), files)
    # Where set-ups differ, the steps from pair to pair still show the scatter.
    in_turn = medians(file[1:], np.where(np.diff(file) == 0, abs(np.diff(shown)), np.nan), files) / np.sqrt(2)
    scatter = np.where(np.bincount(file, minlength=files) > 2, SIGMA_PER_MEDIAN * np.fmin(about_median, in_turn), 0)
    return np.asarray(np.fmax(scatter, medians(file, sigma, files) / np.sqrt(2)))


def _agreed(group: Ints, shown: Floats, sigma: Floats, groups: int) -> tuple[Floats, Ints]:
    """For each group, the mean and number of the pairs near its median; NaN and 0 unless two or more, and most, are."""
    near = abs(shown - medians(group, shown)[group]) <= _OUTLIER * sigma
    counts = np.bincount(group[near], minlength=groups)
    counts *= (counts > 1) & (2 * counts > np.bincount(group[~np.isnan(shown)], minlength=groups))
    return np.where(counts > 0, means(group[near], shown[near], groups), np.nan), counts
