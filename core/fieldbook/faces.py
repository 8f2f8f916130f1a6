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
_CONVERSION = 1e-12
"""What the conversion to radians may add to an angle."""
_NADIR = np.pi + _CONVERSION
"""A sight straight down is in face I."""
UNSURE_ORDER = (
    "with no zenith angle, the order of the readings had to show which is face I, and it leaves doubt. If it misled, "
    "the target is half a turn off: read every target in face I first"
)
LONE_READING = (
    "a target with no zenith angle was read once, after a reading in face II, and was taken as face I. If the "
    "telescope was not turned back, the target is half a turn off: state its face, or move it before those in face II"
)


def with_full_turns_exact(observations: Observations) -> Observations:
    """Straight up in face II is 400 gon, which its conversion to radians makes a little more than a full turn."""
    rounded = observations.of(ZENITH_ANGLE) & (abs(observations.value - TURN) < _CONVERSION)
    return replace(observations, value=np.where(rounded, TURN, observations.value))


def in_first_face(observations: Observations, faults: RowFaults) -> tuple[Observations, Bools]:
    """The observations in face I, each with its `face`, and the horizontal angles that were turned for it.

    A row that has its `instrument_error` was reduced already.
    """
    zenith = observations.of(ZENITH_ANGLE)
    over = zenith & (observations.value > _NADIR)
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
    reversed_first, unclear = _order_of_faces(read, has_zenith, series, sets)
    # Of each series, the reading that is most surely in face I.
    model = least_of_each(series, np.select([second, has_zenith, reversed_first], [3.0, 0.0, 2.0], 1.0))[series]
    apart = _half_turn(read.value - read.value[model])
    paired = in_set & ~second & (apart == 1)
    faults.warn("face_order", unclear & paired & ~has_zenith[model], UNSURE_ORDER)
    faults.warn("face_order", _lone_after_second(read, has_zenith, paired, series, sets), LONE_READING)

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


def _order_of_faces(read: Observations, has_zenith: Bools, series: Ints, sets: Ints) -> tuple[Bools, Bools]:
    """The readings that their place shows to be in face II, and the sets whose order leaves doubt.

    A pair opens in the face in which the pairs of its set with known faces open, or else in face I. That is sure if
    two of those agree and none differs, or if the set opens with the first readings of all its pairs.
    """
    count, row, first = len(read), np.arange(len(read)), firsts(series)[series]
    other_face = (_half_turn(read.value - read.value[first]) == 1) | (read.face != read.face[first])
    opens = np.isin(row, first[other_face])
    known = opens & (has_zenith | (read.face < 0))
    known_pairs, second_first = (np.bincount(sets, each)[sets] for each in (known, known & (read.face < 0)))

    earliest_open, earliest_other = (
        -largest(sets, np.where(each, -row, np.nan), count) for each in (opens, other_face)
    )
    latest_open = largest(sets, np.where(opens, row, np.nan), count)
    in_halves = (latest_open < earliest_other)[sets] & (earliest_open[sets] == firsts(sets)[sets])
    agree = (second_first == 0) | (second_first == known_pairs)
    return (2 * second_first > known_pairs) & ~other_face, ~(agree & (in_halves | (known_pairs > 1)))


def _lone_after_second(read: Observations, has_zenith: Bools, paired: Bools, series: Ints, sets: Ints) -> Bools:
    """The directions of unknown face that follow one in face II, in a set that does not state its faces."""
    second = read.face < 0
    known = np.bincount(series, has_zenith | second | paired)[series] > 0
    order = np.argsort(sets, kind="stable")
    before = np.empty_like(order)
    before[order] = order[np.maximum.accumulate(np.where(known[order], np.arange(len(read)), 0))]
    stated = np.bincount(sets, second & ~has_zenith)[sets] > 0
    return np.asarray((read.set >= 0) & ~known & ~stated & (sets[before] == sets) & (second | paired)[before])
