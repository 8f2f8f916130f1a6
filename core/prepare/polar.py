"""Side shots that were taken out of an adjustment, computed from its solution.

The observations l of a shot fix its coordinates p without redundancy. With B their derivatives by p, and A those by
the unknowns x of the adjustment, dp = B⁻¹ dl − B⁻¹ A dx. The first term is independent of the adjustment.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, owners
from ..model import HEIGHT, Network, Observations
from ..model.equations import Equations
from ..model.kinds import DISTANCE, ZENITH_ANGLE
from .side_shots import rows_to
from .unknowns import Unknowns

_ITERATIONS, _CONVERGED = 8, 1e-7
"""The polar formulas leave only the frame and the instrument's errors to the iteration. It ends at this many metres."""
_WEAK = 0.05
"""A shot that is uncertain by this part of its length may count as undetermined."""
_FAR_OFF = 0.04
"""Given coordinates that are off by this part of the shot's length may deserve a notice."""
_ROUNDING = 1e-12
"""A derivative or a determinant below this is 0."""


@dataclass(frozen=True, eq=False)
class PolarPoints:
    points: Ints
    rows: Bools
    """Their observations."""
    xyz: Floats
    by_unknowns: Sparse
    """−B⁻¹ A, with three rows for each of `points`."""
    covariance: Floats
    """B⁻¹ Q B⁻ᵀ of each: what its own observations add."""
    doubtful: Bools
    """Those that could not be computed, or only weakly, or far from their given coordinates."""


def polar_points(network: Network, points: Ints, unknowns: Unknowns, parameters: Floats) -> PolarPoints:
    """Each of the ascending `points` has one horizontal angle, one distance, and at most one row for its height."""
    observations, equations, parameters = network.observations, unknowns.equations, parameters.copy()
    rows = rows_to(network, np.isin(np.arange(len(network.points)), points))
    table = _table(observations, points, np.flatnonzero(rows))
    measured = table >= 0
    pick = sparse.csr_array(
        (np.ones(measured.sum()), (np.flatnonzero(measured), table[measured])), shape=(table.size, len(rows))
    )
    xyz = equations.xyz(parameters)
    length = _place(observations, equations, parameters, points, table)
    for _ in range(_ITERATIONS):
        jacobian = pick @ equations.jacobian(parameters)
        inverse = _inverse_by_own(jacobian, points, measured)
        misfit = np.where(measured, equations.misfit(parameters, observations.value)[table], 0.0)
        step = np.einsum("pij,pj->pi", inverse, misfit)
        xyz[points] -= step
        if not (abs(step) > _CONVERGED).any():
            break

    found = np.where(measured, xyz[points], np.nan)
    errors = inverse * np.where(measured & ~observations.fixed[table], observations.sigma[table], 0.0)[:, None]
    covariance = errors @ errors.transpose(0, 2, 1)
    places = np.arange(len(points) + 1)
    by_unknowns = sparse.bsr_array((-inverse, places[:-1], places)).tocsr() @ jacobian[:, unknowns.parameters]
    by_unknowns.data[abs(by_unknowns.data) < _ROUNDING] = 0
    by_unknowns.eliminate_zeros()
    doubtful = (
        ~(abs(step) <= _CONVERGED).all(axis=1)
        | (np.trace(covariance, axis1=1, axis2=2) > (_WEAK * length) ** 2)
        | (abs(found - network.points.xyz[points]) > _FAR_OFF * length[:, None]).any(axis=1)
    )
    return PolarPoints(points, rows, found, by_unknowns, covariance, doubtful)


def _table(observations: Observations, points: Ints, rows: Ints) -> Ints:
    """For each point, the rows of its horizontal angle, its distance and its height; −1 for none."""
    table = np.full((len(points), 3), -1)
    column = np.select([observations.is_horizontal_angle[rows], observations.is_distance[rows]], [0, 1], HEIGHT)
    table[np.searchsorted(points, observations.target[rows]), column] = rows
    return table


def _place(observations: Observations, equations: Equations, parameters: Floats, points: Ints, table: Ints) -> Floats:
    """Put the points into `parameters` by the polar formulas. Returns their horizontal distances."""
    (angle, distance, height), xyz, value = table.T, equations.xyz(parameters), observations.value
    station = xyz[observations.station[angle]]
    # For a target due north, the misfit is the bearing, whatever the angle is counted from.
    xyz[points] = station + np.array([0, 1, 0])
    bearing = -(observations.sense * equations.misfit(parameters, value))[angle]
    zenith = np.where((height >= 0) & (observations.kind[height] == ZENITH_ANGLE), value[height], np.pi / 2)
    length: Floats = value[distance] * np.where(observations.kind[distance] == DISTANCE, 1.0, np.sin(zenith))
    rise = length * np.tan(np.pi / 2 - zenith) - observations.lift[height]
    xyz[points] = station + np.column_stack([length * np.sin(bearing), length * np.cos(bearing), rise])
    return length


def _inverse_by_own(jacobian: Sparse, points: Ints, measured: Bools) -> Floats:
    """B⁻¹ of each point, from the three rows that `jacobian` has for it; NaN where B is singular."""
    shot, row = np.divmod(owners(jacobian.indptr), 3)
    point, axis = np.divmod(jacobian.indices, 3)
    own, blocks = point == points[shot], np.eye(3) * ~measured[:, None]
    blocks[shot[own], row[own], axis[own]] = np.nan_to_num(jacobian.data[own])
    regular, inverse = abs(np.linalg.det(blocks)) > _ROUNDING, np.full(blocks.shape, np.nan)
    inverse[regular] = np.linalg.inv(blocks[regular])
    return inverse
