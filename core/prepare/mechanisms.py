"""Find the points that can move although the datum is held."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..model import EAST, HEIGHT, NORTH, Observations
from ..model.equations import Equations
from ..model.kinds.kind import reciprocal
from .datum import RANK_TOLERANCE, row_norms, similarities
from .fit import Fit

_AT_REST = 1e-6
"""Metres. A coordinate that returns this near to its place from a random shift of about a metre is determined."""
_ROUNDING = 1e-8
"""Metres. A smaller motion is none."""
_MOST_ROUNDS = 12
"""A well-conditioned network returns in one round. Each further one removes what rounding left of the last."""
_SEEDS = 40
"""So many observations, spread over a part, are each tried as the core of its largest rigid piece."""
_UNCERTAIN = 0.1
"""A point is not determined if its sigma, with all else held, is over this part of its longest sight."""


def underobserved(equations: Equations, free: Bools, used: Bools) -> Bools:
    """Parameters of points that are free in the plane and have just one observation there."""
    east, north = equations.blocks.along(EAST), equations.blocks.along(NORTH)
    # A vector's east and north are two observations, so only those count that hold both.
    joint = used & equations.touching(east) & equations.touching(north)
    single = free & (equations.touched(used) == 1) & (equations.touched(joint) == 1)
    loose = east & single & np.roll(single, -1)
    # Two points that have only each other are a free part.
    loose &= equations.touched(used & equations.touching(east & ~loose)) > 0
    both: Bools = loose | np.roll(loose, 1)
    return both


def nearly_collinear(fit: Fit, observations: Observations, used: Bools, xyz: Floats) -> Bools:
    """The east of each point whose sights all but line up, so that it is uncertain even with all else held."""
    points = np.flatnonzero((fit.columns[:, :HEIGHT] >= 0).all(axis=1))
    east, north = fit.columns[points, :HEIGHT].T
    loose = np.zeros(len(fit.unknowns), bool)
    if len(points):
        diagonal, mixed = fit.normals.diagonal(), fit.normals[east, north]
        trace = diagonal[east] + diagonal[north]
        least_weight = (diagonal[east] * diagonal[north] - mixed**2) * reciprocal(trace)
        loose[east[least_weight < 1 / (_UNCERTAIN * _longest_sights(observations, used, xyz)[points]) ** 2]] = True
    return loose


def _longest_sights(observations: Observations, used: Bools, xyz: Floats) -> Floats:
    """For each point, the longest sight in the plane from or to it; without limit for one that has none."""
    ends = observations.ends[used & observations.trait(lambda kind: kind.axes == (EAST, NORTH))]
    length, longest = np.hypot(*(xyz[ends[:, 0], :HEIGHT] - xyz[ends[:, 1], :HEIGHT]).T), np.zeros(len(xyz) + 1)
    for end in ends.T:
        np.fmax.at(longest, end, length)
    return np.where(longest > 0, longest, np.inf)[:-1]


def untied(fit: Fit, local: Bools) -> Bools:
    """The coordinates of unchecked parts in a local frame. Beside a controlled network they would only mislead."""
    unknowns = fit.unknowns
    controlled, loose = np.ones(len(unknowns), bool), np.zeros(len(unknowns), bool)
    for part in fit.parts:
        controlled[part.columns] = False
    for part in fit.parts:
        columns = part.columns[part.is_coordinate]
        points, axes = unknowns.coordinates(columns)
        if len(part.rows) == len(part.columns) - part.defect and local[points].all():
            loose[columns] = (controlled & unknowns.along(*np.unique(axes))).any()
    return loose


def last_setup(fit: Fit, observations: Observations, used: Bools, local: Bools) -> Bools:
    """The positions in a local frame that are left of a line of set-ups which hinges at every point.

    Such a line is levelling. The rigid piece that stays of it would be just one of its set-ups, picked by chance.
    """
    unknowns, loose = fit.unknowns, np.zeros(len(fit.unknowns), bool)
    lines, turned = unknowns.equations.open_lines, observations.used & observations.is_horizontal_angle
    if lines is None or not len(lines.lines) or used[turned].all():
        return loose
    for part in fit.parts:
        columns = part.columns[unknowns.along(EAST, NORTH)[part.columns] & part.moves]
        stations = np.unique(observations.station[part.rows[turned[part.rows]]])
        levelled = (lines.line_of[part.rows] >= 0).any()
        loose[columns] = levelled and len(stations) <= 1 and local[unknowns.point[columns]].all()
    return loose


def hinged(fit: Fit, weighted_control: Bools) -> Bools:
    """The unknowns that swing about an adjusted point. That looks like a free rotation, but it is not the datum's."""
    unknowns, loose = fit.unknowns, np.zeros(len(fit.unknowns), bool)
    for part in fit.parts:
        point, plane = unknowns.point[part.columns], unknowns.along(EAST, NORTH)[part.columns]
        moves = part.moves
        resting = np.bincount(point[plane & ~moves], minlength=len(weighted_control)) == 2
        if (plane & moves).any() and (resting & ~weighted_control).any():
            loose[part.columns[moves]] = True
    return loose


def loose_unknowns(fit: Fit, xyz: Floats) -> Bools:
    """The unknowns that the observations leave open, beyond the datum.

    Shift every unknown at random, and adjust the shift away. What is determined returns to its place. This does not
    rely on a pivot being recognisably zero, which in a large network it is not.
    """
    moving = fit.unknowns.is_coordinate
    # An orientation is turned by the angle that moves its targets as far.
    incidence = fit.unknowns.incidence
    arms = (1 / row_norms(fit.design, fit.unknowns.is_length)) @ incidence / incidence.sum(axis=0)
    shift = np.random.default_rng(0).normal(size=len(moving)) / np.where(fit.unknowns.turns, arms, 1.0)
    for _ in range(_MOST_ROUNDS):
        step = fit.factor.solve(fit.design.T @ (fit.stiffness @ (fit.design @ shift)) + fit.pins * shift)
        shift -= step
        if min(abs(step).max(initial=0), abs(shift).max(initial=0)) < _ROUNDING:
            break
    for part in fit.parts:
        # The pins may sit on a loose piece, so a free part's motion is taken as seen from its largest rigid one.
        if abs(shift[part.columns]).max() > _AT_REST:
            shift[part.columns] = _seen_from_largest_body(fit, part.columns, part.motions, shift[part.columns])
    loose = moving & (abs(shift) > _AT_REST)
    if loose.sum() > moving.sum() / 2:
        # The bulk of the network may be sound, and only hang on loose links. Without them it is a free part.
        columns = np.flatnonzero(loose)
        generators, distinct, _ = similarities(fit.unknowns, columns, xyz)
        links = abs(_seen_from_largest_body(fit, columns, generators @ distinct, shift[columns])) > _AT_REST
        if links.any() and len(np.unique(fit.unknowns.point[columns[~links]])) > 2:
            loose[columns[~links]] = False
    return loose


def _seen_from_largest_body(fit: Fit, columns: Ints, motions: Floats, shift: Floats) -> Floats:
    """The shift of some unknowns, less that mixture of `motions` which leaves most of them at rest."""
    point, moving = fit.unknowns.point[columns], fit.unknowns.is_coordinate[columns]
    incidence = fit.unknowns.incidence[:, columns[moving]]
    incidence = incidence[(np.diff(incidence.indptr) > 0) & (fit.stiffness.diagonal() > 0)]
    point, motions, best = point[moving], motions[moving], shift
    for row in np.unique(np.linspace(0, incidence.shape[0] - 1, _SEEDS).astype(int)):
        seed = np.isin(point, point[incidence[[row]].indices])
        for _ in range(2):
            if np.linalg.matrix_rank(motions[seed], RANK_TOLERANCE) < motions.shape[1]:
                seed |= point == point[((incidence.T @ (incidence @ seed.astype(float))) * ~seed).argmax()]
        rest = np.zeros(len(shift))
        rest[moving] = shift[moving] - motions @ np.linalg.lstsq(motions[seed], shift[moving][seed])[0]
        if np.count_nonzero(abs(rest[moving]) < _AT_REST) > np.count_nonzero(abs(best[moving]) < _AT_REST):
            best = rest
    return best
