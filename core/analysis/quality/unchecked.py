"""The points that an error could move without leaving a residual.

Every unchecked observation gets a random error at once, and one solve shows what moves. Random errors cancel at a
point only by chance, so a few sets of them are enough.
"""

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...model import Network
from ...prepare.datum import FreePart
from ...prepare.fit import Fit
from ...prepare.side_shots import find_side_shots
from .covariance import Covariance
from .reliability import Reliability

_TRIALS = 4
_ANGLE_ERROR = 1e-3
"""Radians. Lengths get errors of about 1 m, and this is as much at 1 km."""
_AT_REST = 1e-5
"""Metres. Under those errors, a smaller shift is rounding. An angle moves a point at 1 cm this far."""
_MOST_SEEDS = 40
"""So many checked observations are tried as the place from which a free network is seen."""
_RANK = 1e-7
"""The motions of a part are of the size 1. One that moves some points by less is not settled by them."""
_MOST_JOINED = 4
"""The ends of one observation may not settle a tilt. Then up to so many neighbouring observations join it."""


def unchecked_points(network: Network, covariance: Covariance, checks: Reliability) -> Bools:
    """Fixed observations count as free of error, like fixed points."""
    fit, observations = covariance.fit, network.observations
    unchecked = (fit.weight.diagonal() > 0) & (checks.test_variance == 0)
    marked: Bools = np.asarray(covariance.own.any(axis=(1, 2)))
    if not unchecked.any():
        return marked
    random = np.random.default_rng(0)
    errors = np.zeros((len(observations), _TRIALS))
    errors[unchecked] = random.normal(size=(unchecked.sum(), _TRIALS))
    errors[observations.angular] *= _ANGLE_ERROR
    shift = fit.step(errors, np.zeros((len(fit.unknowns), 1)))
    shots = find_side_shots(network) if fit.parts else marked
    for part in fit.parts:
        # Where the datum's own points stay at rest, the shifts are already the ones that the user would see.
        if _moves(shift[part.columns][fit.holds[part.columns].any(axis=1)]).any():
            ends = observations.ends[random.permutation(part.rows[~unchecked[part.rows]])]
            shift[part.columns] = _relative_shift(fit, part, shift[part.columns], ends, shots)
    return marked | _moves(covariance.by_unknowns @ shift).reshape(-1, 3).any(axis=1)


def _moves(shift: Floats) -> Bools:
    return np.asarray((abs(shift) > _AT_REST).any(axis=1))


def _relative_shift(fit: Fit, part: FreePart, shift: Floats, ends: Ints, shots: Bools) -> Floats:
    """The shift of a free part against its largest piece that keeps its shape. `ends` are those of its checked rows.

    The datum spreads the error of a spur over all points. So the datum is moved until the ends of a checked
    observation are at rest, and the choice that leaves most coordinates at rest is kept. With none, all have moved.
    """
    point, in_datum = fit.unknowns.point[part.columns], part.moves
    # All side shots together count for less than one coordinate of the network.
    votes = in_datum * np.where(shots[point], 1 / len(point), 1.0)
    best, most = np.where(in_datum[:, None], 1.0, shift), 0.0
    seeds = ends[np.argsort(shots[ends[:, 1]], kind="stable")]
    for _ in range(_MOST_SEEDS):
        if not len(seeds) or most > votes.sum() / 2:
            break
        seed = _seed(part, point, seeds[0], ends)
        relative = shift - part.motions @ np.linalg.lstsq(part.motions[seed], shift[seed])[0]
        moves, seeds = _moves(relative), seeds[1:]
        if seed.any() and not moves[seed].any():
            if votes[~moves].sum() > most:
                best, most = relative, votes[~moves].sum()
            seeds = seeds[np.isin(seeds, point[moves & in_datum]).any(axis=1)]
    return best


def _seed(part: FreePart, point: Ints, first: Ints, ends: Ints) -> Bools:
    """The columns of the points `first`, with as many neighbours as it takes to settle the part's motions."""
    in_datum = part.moves
    for _ in range(_MOST_JOINED):
        if np.linalg.matrix_rank(part.motions[in_datum & np.isin(point, first)], _RANK) == part.defect:
            break
        inside = np.isin(ends, first) & (ends >= 0)
        first = np.append(first, ends[inside.any(axis=1) & (~inside & (ends >= 0)).any(axis=1)][:1])
    return in_datum & np.isin(point, first)
