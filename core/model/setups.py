"""Set-ups of the instrument: which observations belong to each, and how well its faces and rounds agree."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints, least_of_each, starts_of
from .groups import filled_in, firsts, from_first, grouped, largest, means, runs
from .kinds import HEIGHT_DIFFERENCE, ZENITH_ANGLE
from .network import Observations

READINGS = ("direction", "zenith", "distance")
"""The columns of a summary's face differences and spreads. Angles and azimuths count as directions."""


def with_setups(observations: Observations) -> Observations:
    """The observations with a set-up for each that was made with a total station and has none yet.

    A station has one set-up in each file. It gets another for each other instrument height, and for each set of
    directions that follows those of another station. Levelled lines, vectors and fixed values have none.
    """
    rows = np.flatnonzero(_from_instrument(observations) & (observations.setup < 0))
    if not len(rows):
        return observations
    made = observations.take(rows)
    visit = _visits(made)
    height = _shared(made, visit, made.instrument_height)
    setup = grouped(visit, np.nan_to_num(height))
    return observations.changed(rows, setup=setup + observations.setup.max() + 1)


def same_pointing(observations: Observations, asking: Bools, offered: Bools) -> Ints:
    """For each row that asks, the offered row of the same pointing; −1 where that is not clear, and for other rows.

    They run along the same sight, and stand in one line. Otherwise the n-th of one sort goes with the n-th of the
    other, where a run of rows from one station, or else the file, has equally many of both.
    """
    partner, free = np.full(len(observations), -1), offered.copy()
    sight = grouped(observations.source, observations.station, observations.target)
    for scope in (observations.line, runs(observations.station), sight):
        mine, theirs = np.flatnonzero(asking & (partner < 0)), np.flatnonzero(free)
        if not (len(mine) and len(theirs)):
            break
        group = grouped(sight, scope)
        even = np.bincount(group[mine], minlength=len(group)) == np.bincount(group[theirs], minlength=len(group))
        mine, theirs = (rows[even[group[rows]]] for rows in (mine, theirs))
        partner[mine[np.argsort(group[mine], kind="stable")]] = theirs[np.argsort(group[theirs], kind="stable")]
        free[theirs] = False
    return partner


def _from_instrument(observations: Observations) -> Bools:
    sighted = observations.trait(lambda kind: not kind.linear and kind.ends > 1)
    sighted &= ~observations.fixed | (observations.set >= 0)
    # A height difference is trigonometric if it has heights, or shares its line with a total station's reading.
    rise = observations.of(HEIGHT_DIFFERENCE) & np.isnan(observations.length)
    line = runs(observations.source, observations.line, observations.station, observations.target)
    beside = (np.bincount(line, sighted)[line] > 0) & (observations.line > 0)
    lifted = (observations.instrument_height != 0) | (observations.target_height != 0)
    return np.asarray(sighted | (rise & (beside | lifted)))


def _visits(observations: Observations) -> Ints:
    """One number for each stay at a station, as the order of its sets of directions shows."""
    station, in_set = grouped(observations.source, observations.station), observations.set >= 0
    sets = grouped(observations.set[in_set])
    visit = np.full(len(observations), np.nan)
    visit[in_set] = runs(station[in_set])[firsts(sets)][sets]
    visit = filled_in(runs(station), visit)
    for kind in np.unique(observations.kind[np.isnan(visit)]):
        partner = same_pointing(observations, np.isnan(visit) & (observations.kind == kind), in_set)
        visit = np.where(partner >= 0, visit[partner], visit)
    return grouped(station, np.nan_to_num(filled_in(station, visit), nan=-1))


def _shared(observations: Observations, group: Ints, heights: Floats) -> Floats:
    """A height for every row: its own if its kind has heights, or else that of its pointing, or of its group."""
    own = observations.trait(lambda kind: kind.heights)
    # Some formats reduce a height difference to the marks, so that its heights of 0 say nothing.
    # The distance of the same pointing may then have them.
    lifted = (observations.instrument_height != 0) | (observations.target_height != 0)
    bare = own & observations.trait(lambda kind: kind.linear) & ~lifted
    line = runs(group, observations.line, observations.target)
    own = (own & ~bare) | (lifted & (np.bincount(line, bare)[line] > 0))
    heights = filled_in(line, np.where(own, heights, np.nan))
    return filled_in(group, filled_in(runs(group, observations.target), heights))


@dataclass(frozen=True, eq=False)
class Summary:
    """One row for each set-up, or for each sight. NaN is what was not measured, or not repeated."""

    setup: Ints
    """As in `Observations.setup`."""
    station: Ints
    target: Ints
    """−1 for a set-up."""
    instrument_height: Floats
    target_height: Floats
    """Of a set-up, NaN unless all its sights have the same."""
    pointings: Ints
    used: Bools
    """Whether any of its observations is used."""
    face_difference: Floats
    """Face I minus face II, with a column for each of `READINGS`. Of a set-up, the largest of its sights."""
    spread: Floats
    """The largest reading minus the smallest, without the instrument's errors. Laid out like `face_difference`."""
    starts: Ints
    members: Ints
    """The rows of the observations, joined; `starts` marks where those of each set-up or sight begin."""

    def __len__(self) -> int:
        return len(self.setup)

    def rows(self, index: int) -> Ints:
        """The observations of one set-up or sight."""
        return self.members[self.starts[index] : self.starts[index + 1]]


def summarise(observations: Observations) -> tuple[Summary, Summary]:
    """The set-ups in order, and their sights in order of set-up.

    A target that was sighted at two target heights makes two sights. Excluded observations are listed, but do not
    count in face differences and spreads.
    """
    rows = np.flatnonzero(observations.setup >= 0)
    rows = rows[np.argsort(observations.setup[rows], kind="stable")]
    made = observations.take(rows)
    setup, line = runs(made.setup), grouped(made.setup, made.target)
    target_height = _shared(made, line, made.target_height)
    sight = grouped(line, np.nan_to_num(target_height))
    first = firsts(sight)
    pointings, face_difference, spread = _agreement(made, sight, len(first))
    sights = Summary(
        made.setup[first],
        made.station[first],
        made.target[first],
        _shared(made, setup, made.instrument_height)[first],
        target_height[first],
        pointings,
        np.bincount(sight, made.used) > 0,
        face_difference,
        spread,
        starts_of(np.bincount(sight)),
        rows[np.argsort(sight, kind="stable")],
    )
    return replace(_by_setup(sights), members=rows), sights


def _by_setup(sights: Summary) -> Summary:
    setup = runs(sights.setup)
    first = firsts(setup)
    highest, lowest = (sign * largest(setup, sign * sights.target_height, len(first)) for sign in (1, -1))
    return Summary(
        sights.setup[first],
        sights.station[first],
        np.full(len(first), -1),
        sights.instrument_height[first],
        np.where(highest == lowest, highest, np.nan),
        np.bincount(setup, sights.pointings).astype(np.int64),
        np.bincount(setup, sights.used) > 0,
        np.column_stack([_widest(setup, column, len(first)) for column in sights.face_difference.T]),
        np.column_stack([_widest(setup, column, len(first)) for column in sights.spread.T]),
        sights.starts[np.append(first, len(sights))],
        sights.members,
    )


def _widest(group: Ints, values: Floats, count: int) -> Floats:
    """Of each group, the value furthest from 0."""
    above, below = largest(group, values, count), largest(group, -values, count)
    return np.where(above >= below, above, -below)


def _agreement(observations: Observations, sight: Ints, count: int) -> tuple[Ints, Floats, Floats]:
    """For each sight its number of pointings, its face differences and its spreads."""
    orientation, circle = _circles(observations)
    # A series is the readings of one quantity.
    series = grouped(sight, observations.kind, observations.back, circle, observations.lift)
    first, used = firsts(series), np.where(observations.used, 1.0, np.nan)
    read = from_first(series, observations.value - orientation, observations.angular) * used

    # Faces are compared within a set: between sets, the collimation error cannot be told from the orientation.
    part = grouped(series, observations.set)
    one, two = (means(part, np.where(observations.face == face, read, np.nan)) for face in (1, -1))
    difference = np.where(observations.face == 0, observations.face_difference, (one - two)[part])
    difference = means(series, difference * used)

    corrected = read - observations.instrument_error
    between = largest(series, corrected, len(first)) + largest(series, -corrected, len(first))
    between[np.bincount(series, observations.used) < 2] = np.nan
    spread = np.fmax(between, largest(series, observations.spread * used, len(first)))

    def by_reading(values: Floats) -> Floats:
        readings = (observations.is_horizontal_angle, observations.of(ZENITH_ANGLE), observations.is_distance)
        return np.column_stack(
            [_widest(sight[first], np.where(each[first], values, np.nan), count) for each in readings]
        )

    of_kind = grouped(sight, observations.kind)
    pointings = largest(sight, np.bincount(of_kind, observations.pointings)[of_kind].astype(float), count)
    return pointings.astype(np.int64), by_reading(difference), by_reading(spread)


def _circles(observations: Observations) -> tuple[Floats, Ints]:
    """What to take off each direction so that the sets of a set-up can be compared, and a number for those that can.

    They are the sets that hold the target which most of them hold. Each is first reduced to that target, and then
    turned so that on average it agrees with the others.
    """
    orientation, circle = np.zeros(len(observations)), observations.set.copy()
    rows = np.flatnonzero(observations.set >= 0)
    setup, sets = observations.setup[rows], grouped(observations.set[rows])
    line, value = grouped(setup, observations.target[rows]), (observations.value - observations.instrument_error)[rows]
    in_sets = np.bincount(line[firsts(grouped(line, sets))])
    zeros = np.flatnonzero(np.isin(line, line[least_of_each(setup, -in_sets[line].astype(float))]))
    zero = np.full(len(rows), np.nan)
    zero[sets[zeros]] = value[zeros]
    zero = zero[sets]
    holds = ~np.isnan(zero)
    rows, sets, line, value, zero = rows[holds], sets[holds], grouped(line[holds]), value[holds], zero[holds]
    offset = from_first(line, value - zero, True) * np.where(observations.used[rows], 1, np.nan)
    orientation[rows] = zero + np.nan_to_num(means(sets, offset - means(line, offset)[line]))[sets]
    circle[rows] = -1
    return orientation, circle
