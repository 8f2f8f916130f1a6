"""Find the points that can move although the datum is held."""

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..model import EAST, NORTH
from ..model.equations import Equations
from .datum import row_norms, similarities
from .fit import Fit

_AT_REST = 1e-6
_SEEDS = 40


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


def slack(fit: Fit, longest_sight: Floats) -> Bools:
    """The unknowns of points whose sights all but line up: with all else held, they slide by a tenth of a sight."""
    points = np.flatnonzero((fit.columns[:, :2] >= 0).all(axis=1))
    east, north = fit.columns[points, :2].T
    loose = np.zeros(len(fit.unknowns), bool)
    if len(points):
        diagonal, mixed = fit.normals.diagonal(), fit.normals[east, north]
        least = (diagonal[east] * diagonal[north] - mixed**2) / (diagonal[east] + diagonal[north] + 1e-300)
        loose[east[least < 100 / longest_sight[points] ** 2]] = True
    return loose


def hinged(fit: Fit, weighted_control: Bools) -> Bools:
    """The unknowns that swing about an adjusted point. That looks like a free rotation, but it is not the datum's."""
    unknowns, loose = fit.unknowns, np.zeros(len(fit.unknowns), bool)
    for part in fit.parts:
        point, plane = unknowns.point[part.columns], unknowns.along(EAST, NORTH)[part.columns]
        moves = part.moving & (abs(part.motions).max(axis=1) > _AT_REST / 100)
        resting = np.bincount(point[plane & ~moves], minlength=len(weighted_control)) == 2
        if (plane & moves).any() and (resting & ~weighted_control).any():
            loose[part.columns[moves]] = True
    return loose


def loose_unknowns(fit: Fit, xyz: Floats) -> Bools:
    """The unknowns that the observations leave open, beyond the datum.

    Shake every unknown at random, and adjust the shake away. What is determined returns to its place. This does not
    rely on a pivot being recognisably zero, which in a large network it is not.
    """
    moving = fit.unknowns.is_coordinate
    # An orientation is shaken by the angle that moves its targets as far.
    incidence = fit.unknowns.incidence
    arms = (1 / row_norms(fit.design, moving)) @ incidence / incidence.sum(axis=0)
    shake = np.random.default_rng(0).normal(size=len(moving)) / np.where(moving, 1.0, arms)
    for _ in range(12):
        step = fit.factor.solve(fit.design.T @ (fit.stiffness @ (fit.design @ shake)) + fit.pins * shake)
        shake -= step
        if min(abs(step).max(initial=0), abs(shake).max(initial=0)) < _AT_REST / 100:
            break
    for part in fit.parts:
        # The pins may sit on a loose piece, so a free part's motion is taken as seen from its largest rigid one.
        if abs(shake[part.columns]).max() > _AT_REST:
            shake[part.columns] = _seen_from_largest_body(fit, part.columns, part.motions, shake[part.columns])
    loose = moving & (abs(shake) > _AT_REST)
    if loose.sum() > moving.sum() / 2:
        # The bulk of the network may be sound, and only hang on loose links. Without them it is a free part.
        columns = np.flatnonzero(loose)
        generators, distinct, _ = similarities(fit.unknowns, columns, xyz)
        links = abs(_seen_from_largest_body(fit, columns, generators @ distinct, shake[columns])) > _AT_REST
        if links.any() and len(np.unique(fit.unknowns.point[columns[~links]])) > 2:
            loose[columns[~links]] = False
    return loose


def _seen_from_largest_body(fit: Fit, columns: Ints, motions: Floats, shake: Floats) -> Floats:
    """The shake of some unknowns, less that mixture of `motions` which leaves most of them at rest."""
    point, moving = fit.unknowns.point[columns], fit.unknowns.is_coordinate[columns]
    incidence = fit.unknowns.incidence[:, columns[moving]]
    incidence = incidence[(np.diff(incidence.indptr) > 0) & (fit.stiffness.diagonal() > 0)]
    point, motions, best = point[moving], motions[moving], shake
    for row in np.unique(np.linspace(0, incidence.shape[0] - 1, _SEEDS).astype(int)):
        seed = np.isin(point, point[incidence[[row]].indices])
        for _ in range(2):
            if np.linalg.matrix_rank(motions[seed], 1e-7) < motions.shape[1]:
                seed |= point == point[((incidence.T @ (incidence @ seed.astype(float))) * ~seed).argmax()]
        rest = np.zeros(len(shake))
        rest[moving] = shake[moving] - motions @ np.linalg.lstsq(motions[seed], shake[moving][seed])[0]
        if np.count_nonzero(abs(rest[moving]) < _AT_REST) > np.count_nonzero(abs(best[moving]) < _AT_REST):
            best = rest
    return best
