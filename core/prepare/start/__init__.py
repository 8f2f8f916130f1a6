"""Start coordinates, where the given ones are missing, coincident or far off. docs/start-coordinates.md has the method.

`fit_check` tests coordinates against the observations, and `construction` computes them from three parts: `heights`,
`plane` and `space`. *Known* coordinates are built on. *Hints* are given coordinates that are not trusted, and only
settle what the observations leave open.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import TURN, Bools, Floats
from ...model import HEIGHT, Network, Observations
from ...notices import Notice
from ...solve.threads import one_thread
from .construction import Construction
from .fit_check import GROSS, FitCheck
from .notices import of_ambiguities, of_far_off


@dataclass(frozen=True, eq=False)
class Start:
    xyz: Floats
    """East, north and height; NaN where no observation needs one, or none could be found."""
    local: Bools
    """The points with local coordinates, since nothing ties them to given ones."""
    notices: tuple[Notice, ...] = ()


def start_coordinates(network: Network, trust_given: bool = True, quick: bool = False) -> Start:
    """Coordinates near enough for the adjustment to converge.

    Given coordinates that fit the observations are kept. Without `trust_given`, those that are not fixed or observed
    only settle what the control leaves open. A `quick` start does not try other constructions where the first misfits.
    """
    observations, points = _corrected(network.observations), network.points
    check = FitCheck(observations, len(points), network.frame)
    observed = _observed(observations, len(points))
    control = np.where(points.fixed, points.xyz, observed)
    given = np.where(check.wanted, np.where(np.isnan(control), points.xyz, control), np.nan)
    if trust_given and check.all_fit(given):
        return Start(given, np.zeros(len(points), bool))
    placeholder = check.coincident(given)[:, None] & np.isnan(control) & np.isfinite(given)
    placeholder[:, HEIGHT] = False
    given[placeholder] = np.nan
    given_error = check.given_error(given) if trust_given else 0.0

    def construct(known: Floats, given_error: float, thorough: bool = True) -> Construction:
        with one_thread():
            return Construction(check, known, given, given_error, thorough)

    known = given if trust_given else control
    first = construct(known, given_error, thorough=not quick)
    xyz, local, ambiguities = first.xyz, first.local, first.ambiguities
    # First the points next to a misfit are computed afresh from the others, and if that fails, all from the control.
    for afresh in (False, True) if trust_given and not quick else ():
        misfits = check.misfits(xyz)
        wrong = misfits > GROSS if afresh else ~(misfits <= GROSS)
        fewer = control if afresh else np.where(check.coordinates_of(wrong) & ~points.fixed, np.nan, given)
        if wrong.any() and (np.isnan(fewer) & np.isfinite(known)).any():
            known, only_control = fewer, np.array_equal(fewer, control, equal_nan=True)
            other = construct(known, 0.0 if afresh else given_error, thorough=only_control)
            taken = check.better_points(xyz, other.xyz)
            xyz, local = np.where(taken[:, None], other.xyz, xyz), np.where(taken, other.local, local)
            ambiguities = [ambiguity for ambiguity in ambiguities if not taken[list(ambiguity.points)].any()]
            ambiguities += [ambiguity for ambiguity in other.ambiguities if taken[list(ambiguity.points)].any()]

    xyz = np.where(check.wanted, xyz, np.nan)
    far_off = check.moved(np.where(np.isnan(observed), points.xyz, np.nan), xyz)
    # Given coordinates that lie near the result have settled the side of their point.
    settled = np.isfinite(given[:, :HEIGHT]).all(axis=1) & ~far_off
    ambiguities = [ambiguity for ambiguity in ambiguities if not settled[list(ambiguity.points)].any()]
    return Start(xyz, local, (*of_far_off(network, far_off), *of_ambiguities(network, ambiguities)))


def _corrected(observations: Observations) -> Observations:
    """The used observations, clockwise and free of the instrument's errors."""
    used = observations if observations.used.all() else observations.take(observations.used)
    value = used.value - used.instrument_error
    return used.changed(slice(None), value=np.where(used.sense < 0, -value % TURN, value), sense=1, instrument_error=0)


def _observed(observations: Observations, points: int) -> Floats:
    """The observed coordinates; the median where one was observed more than once."""
    rows = np.flatnonzero(observations.is_coordinate)
    rows = rows[np.argsort(observations.value[rows])]
    slots = 3 * observations.station[rows] + observations.trait(lambda kind: kind.axes[0])[rows]
    order = np.argsort(slots, kind="stable")
    slots, starts, counts = np.unique(slots[order], return_index=True, return_counts=True)
    xyz = np.full(3 * points, np.nan)
    xyz[slots] = observations.value[rows[order[starts + counts // 2]]]
    return xyz.reshape(-1, 3)
