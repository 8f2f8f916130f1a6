"""Start coordinates, where the given ones are missing, coincident or far off."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats
from ...model import HEIGHT, Network, Observations
from ...notices import Notice
from ...solve.threads import one_thread
from .construction import Construction
from .given import GROSS, Judge
from .wording import of_doubts, of_far_off


@dataclass(frozen=True, eq=False)
class Start:
    xyz: Floats
    """East, north and height; NaN where no observation needs one, or none could be found."""
    local: Bools
    """The points in a frame of our own choosing, since nothing ties them to given coordinates."""
    notices: tuple[Notice, ...] = ()


def start_coordinates(network: Network, trust_given: bool = True) -> Start:
    """Coordinates near enough for the adjustment to converge. Directions and angles must run clockwise.

    Given coordinates that fit the observations are kept. Without `trust_given`, those that are not fixed or observed
    only settle what the control leaves open.
    """
    observations, points = network.observations, network.points
    if not observations.used.all():
        observations = observations.take(observations.used)
    judge = Judge(observations, len(points), network.frame)
    observed = _observed(observations, len(points))
    control = np.where(points.fixed, points.xyz, observed)
    given = np.where(judge.wanted, np.where(np.isnan(control), points.xyz, control), np.nan)
    if trust_given and judge.accepts(given):
        return Start(given, np.zeros(len(points), bool))
    placeholder = judge.coincident(given)[:, None] & np.isnan(control) & np.isfinite(given)
    placeholder[:, HEIGHT] = False
    given[placeholder] = np.nan
    slack = judge.slack(given) if trust_given else 0.0

    def construct(known: Floats, slack: float, thorough: bool = True) -> Construction:
        with one_thread():
            return Construction(judge, known, given, slack, thorough)

    known = given if trust_given else control
    first = construct(known, slack)
    xyz, local, doubts = first.xyz, first.local, first.doubts
    # First the points next to a misfit are computed afresh from the others, and if that fails, all from the control.
    for afresh in (False, True) if trust_given else ():
        misfits = judge.misfits(xyz)
        wrong = misfits > GROSS if afresh else ~(misfits <= GROSS)
        fewer = control if afresh else np.where(judge.coordinates_of(wrong) & ~points.fixed, np.nan, given)
        if wrong.any() and (np.isnan(fewer) & np.isfinite(known)).any():
            known, other = (
                fewer,
                construct(fewer, 0.0 if afresh else slack, afresh or np.array_equal(fewer, control, equal_nan=True)),
            )
            taken = judge.mend(xyz, other.xyz)
            xyz, local = np.where(taken[:, None], other.xyz, xyz), np.where(taken, other.local, local)
            doubts = [doubt for doubt in doubts if not taken[list(doubt.points)].any()]
            doubts += [doubt for doubt in other.doubts if taken[list(doubt.points)].any()]

    xyz = np.where(judge.wanted, xyz, np.nan)
    far_off = judge.moved(np.where(np.isnan(observed), points.xyz, np.nan), xyz)
    # Given coordinates that lie near the result have settled the side of their point.
    sided = np.isfinite(given[:, :HEIGHT]).all(axis=1) & ~far_off
    doubts = [doubt for doubt in doubts if not sided[list(doubt.points)].any()]
    return Start(xyz, local, (*of_far_off(network, far_off), *of_doubts(network, doubts)))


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
