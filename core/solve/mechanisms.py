"""Find the points that can move although the datum is held."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..kinds import Equations
from ..network import EAST
from .datum import FreePart
from .fit import Fit

_AT_REST = 1e-6
_SEEDS = 40


def underobserved(equations: Equations, free: Bools, used: Bools) -> Bools:
    """Parameters of points that are free in the plane and have just one observation there."""
    east = np.zeros(len(free), bool)
    east[EAST : 3 * equations.points : 3] = True
    north = np.roll(east, 1)
    # A vector's east and north are two observations, so only those count that hold both.
    joint = used & equations.touching(east) & equations.touching(north)
    single = free & (equations.touched(used) == 1) & (equations.touched(joint) == 1)
    loose = east & single & np.roll(single, -1)
    return loose | np.roll(loose, 1)


def loose_unknowns(fit: Fit) -> Bools:
    """The unknowns that the observations leave open, beyond the datum.

    Shake every unknown at random, and adjust the shake away. What is determined returns to its place. This does not
    rely on a pivot being recognisably zero, which in a large network it is not.
    """
    moving = fit.unknowns.axis >= 0
    shake = np.random.default_rng(0).normal(size=len(moving)) * moving
    for _ in range(12):
        step = fit.factor.solve(fit.design.T @ (fit.stiffness @ (fit.design @ shake)) + fit.pins * shake)
        shake -= step
        if min(abs(step).max(initial=0), abs(shake).max(initial=0)) < _AT_REST / 100:
            break
    for part in fit.parts:
        if abs(shake[part.columns]).max() > _AT_REST:
            shake[part.columns] = _relative_to_largest_body(fit, part, shake[part.columns])
    return moving & (abs(shake) > _AT_REST)


def _relative_to_largest_body(fit: Fit, part: FreePart, shake: Floats) -> Floats:
    """A free part's motion as seen from its largest rigid piece, since the pins may sit on a loose one."""
    incidence = fit.unknowns.incidence[part.rows][:, part.columns]
    by_unknown = incidence.T.tocsr()
    point = fit.unknowns.point[part.columns]
    best = shake
    for row in np.unique(np.linspace(0, len(part.rows) - 1, _SEEDS).astype(int)):
        seed = _with_whole_points(incidence[[row]].indices, point, part.moving)
        if np.linalg.matrix_rank(part.motions[seed], 1e-7) < part.defect:
            links = by_unknown @ (incidence @ seed.astype(float) > 0) * (part.moving & ~seed)
            seed |= _with_whole_points(np.array([links.argmax()]), point, part.moving)
        rest = shake - part.motions @ np.linalg.lstsq(part.motions[seed], shake[seed])[0]
        if np.count_nonzero(abs(rest[part.moving]) < _AT_REST) > np.count_nonzero(abs(best[part.moving]) < _AT_REST):
            best = rest
    return best


def _with_whole_points(columns: Ints, point: Ints, moving: Bools) -> Bools:
    return np.isin(point, point[columns]) & moving
