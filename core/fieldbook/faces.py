"""Pointings in both faces, where each has a row of its own: which are in face II, and their values in face I.

In face II the zenith angle reads a full turn minus z, and the direction reads half a turn more. But some files have
their directions in face I already, and an angle is the same in both faces if its backsight was read in the same one.
So other readings of the same sight decide, wherever there are any.
"""

from dataclasses import replace

import numpy as np

from ..arrays import TURN, Bools, Floats, Ints, least_of_each, wrap
from ..model import Observations
from ..model.groups import firsts, grouped, largest, means
from ..model.kinds import ZENITH_ANGLE
from ..model.setups import same_pointing
from .faults import RowFaults

FACE_TOLERANCE = 0.5 * np.pi / 200
"""Readings within this of each other, or of half a turn apart, are to one target. No usable instrument errs by more."""
UNSURE_ORDER = (
    "with no zenith angles, the first reading to each target was taken as face I. If it was face II, the target is "
    "half a turn off: put its face I first"
)


def in_first_face(observations: Observations, faults: RowFaults) -> tuple[Observations, Bools]:
    """The observations in face I, each with its `face`, and the horizontal angles that were turned for it.

    A row that has its `instrument_error` was reduced already.
    """
    zenith = observations.of(ZENITH_ANGLE)
    over = zenith & (observations.value > np.pi)
    value, face = np.where(over, TURN - observations.value, observations.value), np.where(over, -1, observations.face)
    as_read, turned = np.isnan(observations.instrument_error), np.zeros(len(observations), bool)
    if ((face < 0) & as_read).any() or half_turn_pairs(observations).any():
        horizontal, distance = as_read & observations.is_horizontal_angle, as_read & observations.is_distance
        partner = _partners(observations, horizontal | distance, zenith)
        face = np.where((partner >= 0) & over[partner], -1, face)
        rows = np.flatnonzero(horizontal)
        read = replace(observations, face=face).take(rows)
        turned[rows] = _to_turn(read, partner[rows] >= 0, over[partner[rows]], faults.of(rows))
        value, face = np.where(turned, (value - np.pi) % TURN, value), np.where(turned, -1, face)
        partner = _partners(observations, distance, horizontal)
        face = np.where((partner >= 0) & (face[partner] < 0), -1, face)
    faults.note("face_two", over | turned, "readings in face II were brought to face I")
    return replace(observations, value=value, face=face), turned


def half_turn_pairs(observations: Observations) -> Bools:
    """The directions that lie half a turn from the first one of their set to the same target."""
    found, rows = np.zeros(len(observations), bool), np.flatnonzero(observations.set >= 0)
    series, value = grouped(observations.set[rows], observations.target[rows]), observations.value[rows]
    found[rows] = _half_turn(value - value[firsts(series)][series]) == 1
    return found


def _partners(observations: Observations, asking: Bools, offered: Bools) -> Ints:
    partner = np.full(len(observations), -1)
    for kind in np.unique(observations.kind[asking]):
        partner = np.maximum(partner, same_pointing(observations, asking & (observations.kind == kind), offered))
    return partner


def _half_turn(difference: Floats) -> Floats:
    """1 where two readings are half a turn apart, 0 where they agree, and NaN otherwise."""
    size = abs(wrap(difference))
    return np.select([size < FACE_TOLERANCE, size > np.pi - FACE_TOLERANCE], [0.0, 1.0], np.nan)


def _to_turn(read: Observations, has_zenith: Bools, zenith_over: Bools, faults: RowFaults) -> Bools:
    """Of horizontal angles as they were read, those that need half a turn."""
    second, in_set = read.face < 0, read.set >= 0
    in_file = grouped(read.source, read.kind)
    sets = grouped(in_file, read.set)
    series = grouped(sets, read.station, read.back, read.target)
    # Of each series, the reading that is most surely in face I.
    model = least_of_each(series, np.where(second, 2.0, ~has_zenith))[series]
    apart = _half_turn(read.value - read.value[model])
    paired = in_set & ~second & (apart == 1)
    faults.warn("face_order", _out_of_order(read, paired & ~has_zenith[model], model, sets), UNSURE_ORDER)

    # Whether a reading in face II needs turning: by its own sight, or else by its set, or else by its file.
    own = np.where(second & ~second[model], apart, np.nan)
    shown = np.where(np.isnan(own) & in_set, _by_other_sets(read, read.value - np.pi * paired, sets), own)
    by_set = np.where(np.isnan(own), means(sets, shown)[sets], own)
    needed = np.where(np.isnan(by_set), means(in_file, shown)[in_file], by_set)
    # A whole set in face II differs only in its orientation.
    second &= ~in_set | (np.bincount(sets, ~second)[sets] > 0)
    surely_mixed = np.bincount(sets, (has_zenith & (read.face > 0)) | paired)[sets] > 0
    unsure = second & (np.isnan(needed) | (np.isnan(by_set) & in_set & ~surely_mixed))
    turn = second & np.where(np.isnan(needed), in_set & (zenith_over | ~has_zenith), needed > 0.5)
    text = "a reading in face II has none in face I to compare with, and was {}. Check that this is how it was booked"
    faults.warn("face_unchecked", unsure & turn, text.format("turned by half a turn"))
    faults.warn("face_unchecked", unsure & ~turn, text.format("not turned"))
    return np.asarray(paired | turn)


def _by_other_sets(read: Observations, value: Floats, sets: Ints) -> Floats:
    """`_half_turn` between an angle whose two directions differ in face, and the same angle where they do not."""
    zero = firsts(sets)[sets]
    angle, mixed = value - value[zero], read.face != read.face[zero]
    series = grouped(read.source, read.kind, read.station, read.target[zero], read.target)
    model = least_of_each(series, mixed.astype(float))[series]
    return np.where(mixed & ~mixed[model], _half_turn(angle - angle[model]), np.nan)


def _out_of_order(read: Observations, paired: Bools, model: Ints, sets: Ints) -> Bools:
    """The pairs of each set in which the order does not show which reading is face I.

    It does where the set opens with a pair's first reading, and the second readings all follow the first ones.
    """
    count, row = len(read), np.arange(len(read))
    first_model, first_second = (-largest(sets, np.where(paired, -each, np.nan), count) for each in (model, row))
    last_model = largest(sets, np.where(paired, model, np.nan), count)
    unclear: Bools = (last_model > first_second)[sets] | (first_model[sets] > firsts(sets)[sets])
    return paired & unclear
