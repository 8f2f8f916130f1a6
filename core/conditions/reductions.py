"""Reduces the observations to what the figures take, in the order of a hand calculation.

1. Take off the instrument's errors and reduce to the plane model. A baseline becomes a vector.
2. Take the mean of repeats, and then that of the sets at each station.
3. Turn each slope distance into a horizontal distance, and each zenith angle into a height difference.
4. Take the mean of those on each line, from both its ends.

Each observation keeps its row. A mean stands in the row of its first observation, and the row of a repeat holds its
misclosure. So no step loses anything, and the chain rule gives B in terms of the single observations.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, owners, wrap
from ..model import Frame, Network
from ..model.baselines import whole_baselines
from ..model.equations import Equations
from ..model.kinds import AZIMUTH, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, VECTOR_HEIGHT, VECTORS, ZENITH_ANGLE
from ..prepare.datum import row_norms
from ..prepare.fit import Fit
from ..solve.structure import ones
from ..units import Dimension
from .batch import Batch, linear, selector, uncancelled
from .repeats import Repeats
from .slopes import Slopes

_ROUNDING = 1e-11
"""A derivative of a length below this is rounding, like that of a horizontal distance by a height."""
_RIDGE = 1e-9
"""It keeps the frame's two factors finite where a sight has fewer than two unknowns."""


@dataclass(frozen=True, eq=False)
class _Linear:
    matrix: Sparse

    def at(self, departure: Floats) -> tuple[Floats, Sparse]:
        return self.matrix @ departure, self.matrix

    @property
    def pattern(self) -> Sparse:
        return ones(self.matrix)


class Reductions:
    def __init__(self, network: Network, used: Bools, parameters: Floats, fit: Fit) -> None:
        equations, measured = fit.unknowns.equations, network.observations
        self.values = measured.value + equations.misfit(parameters, measured.value)
        """Each observation as the instrument would read it at these coordinates, if the model is right."""
        self.jacobian = _of_rows(equations.jacobian(parameters), used)
        """The derivatives of `closed` by every parameter, fixed ones too."""
        self.norm = row_norms(self.jacobian, equations.blocks.is_length)
        """Like `Geometry.norm`, of the observations as they were measured."""
        self.active = used.copy()
        """The rows that figures are built from. The other used ones are repeats."""
        self.repeats: list[Batch] = []
        self._steps: list[_Linear | Slopes] = []
        self._variance = np.where(measured.fixed, 0.0, measured.sigma**2)

        # This is `equations.reduction`, along open lines too. A fault in the model of a kind cancels in it.
        is_plane = network.frame == Frame()
        plane = equations if is_plane else Equations(measured, len(network.points), Frame(), equations.open_lines)
        to_plane = np.zeros(len(used)) if is_plane else plane.clockwise(parameters) - equations.clockwise(parameters)
        to_plane = np.where(measured.angular, wrap(to_plane), to_plane) * measured.sense.astype(float)
        self.closed = np.where(used, self.values - measured.instrument_error + to_plane, 0.0)
        """`values`, reduced. Unless the model is at fault, they close every figure."""
        self.observations = measured.changed(measured.trait(lambda kind: kind.is_azimuth), kind=AZIMUTH)
        """With the kind that each has once it is reduced."""
        if len(baselines := whole_baselines(measured, used)):
            self._turn_baselines(baselines, _of_rows(plane.jacobian(parameters), used))
        levelled = used & self.observations.of(HEIGHT_DIFFERENCE, VECTOR_HEIGHT)
        self.closed -= levelled * measured.lift
        self.observations = self.observations.changed(levelled, instrument_height=0, target_height=0)

        self._average(Repeats.on_lines(self.observations, np.flatnonzero(used), self.jacobian))
        for repeats in Repeats.between_sets(measured, np.flatnonzero(self.active & (measured.set >= 0))):
            self._average(repeats)
        slopes = Slopes.of(self.observations, network.points, self.active, self.closed)
        self.lacking = sparse.csr_array(self.jacobian.shape)
        """What the derivatives of a zenith angle that has no partner still lack of those in the plane model."""
        if not is_plane:
            in_plane = _of_rows(plane.jacobian(parameters), used)
            self._scale(in_plane, slopes, fit.unknowns.parameters)
            self.lacking = in_plane - self.jacobian
        if len(slopes.rows):
            self._reduce_slopes(slopes)
        self.jacobian = _of_rows(self.jacobian, self.active)

    def at(self, departure: Floats) -> tuple[Floats, list[Sparse]]:
        """The reduced departures, and the derivatives of each step, the last first."""
        derivatives = []
        for step in self._steps:
            departure, matrix = step.at(departure)
            derivatives.append(matrix)
        return departure, derivatives[::-1]

    def single(self, coefficients: Sparse) -> Sparse:
        """Conditions in the reduced observations, as conditions in the single ones, at `values`."""
        for matrix in self.at(np.zeros(len(self.closed)))[1]:
            coefficients = uncancelled(coefficients @ matrix, abs(coefficients) @ abs(matrix))
        return coefficients

    @property
    def patterns(self) -> list[Sparse]:
        """Where the derivatives of `at` can have an entry."""
        return [step.pattern for step in self._steps[::-1]]

    def _add(self, step: _Linear | Slopes) -> Sparse:
        self._steps.append(step)
        matrix = step.at(np.zeros(len(self.closed)))[1]
        self._variance = matrix.power(2) @ self._variance
        return matrix

    def _average(self, repeats: Repeats, reciprocal: bool = False) -> None:
        """With `reciprocal`, a repeat from the other end of its line is a figure of that name."""
        if not len(repeats.rows):
            return
        observations, rows = self.observations, repeats.rows
        self.closed, matrix = repeats.averaged(self.closed, self._variance, observations.angular)
        self._add(_Linear(matrix))
        self.active[rows] = False
        opposite = reciprocal & (observations.station[rows] != observations.station[repeats.earlier])
        figures: list[tuple[str, Dimension, Bools]] = [
            ("repeat", "angle", observations.angular[rows]),
            ("repeat", "length", ~observations.angular[rows] & ~opposite),
            ("reciprocal_distance", "length", opposite & observations.is_distance[rows]),
            ("reciprocal_height", "length", opposite & ~observations.is_distance[rows]),
        ]
        for figure, dimension, which in figures:
            if len(own := rows[which]):
                misclosures = selector(own, 1.0, len(observations)), self.closed[own]
                self.repeats.append(linear(figure, dimension, misclosures, repeats.points.take(np.flatnonzero(which))))

    def _turn_baselines(self, rows: Ints, plane: Sparse) -> None:
        """The X, Y and Z of each baseline become the east, north and height of a vector."""
        count, own, axes = len(self.closed), np.repeat(rows, 3, axis=1).ravel(), np.tile(np.arange(3), rows.size)
        by_grid = self.jacobian[own, 3 * self.observations.target[own] + axes].reshape(-1, 3, 3)
        turn = sparse.csr_array((np.linalg.inv(by_grid).ravel(), (own, np.tile(rows, 3).ravel())), shape=(count, count))
        turned = np.isin(np.arange(count), rows)
        self._add(_Linear(turn + sparse.diags_array(1.0 * ~turned)))
        self.jacobian = _of_rows(self.jacobian, ~turned) + sparse.diags_array(1.0 * turned) @ plane
        self.observations = self.observations.changed(rows, kind=VECTORS)

    def _scale(self, plane: Sparse, slopes: Slopes, unknowns: Ints) -> None:
        """The frame's reduction changes with the line: a scale factor applies to a residual too.

        So each row gets a factor on itself and one on its partner, which turn its derivatives into the `plane` ones.
        """
        count, on_ground = len(self.closed), self.active & self.observations.trait(lambda kind: kind.on_ground)
        per_metre = sparse.diags_array(on_ground / self.norm)
        partner = np.full(count, -1)
        partner[slopes.rows] = slopes.partner
        own = per_metre @ self.jacobian[:, unknowns]
        other = selector(partner, 1 / self.norm[partner], count) @ self.jacobian[:, unknowns]
        change = per_metre @ plane[:, unknowns] - own
        pairs = ((own, own), (own, other), (other, other), (own, change), (other, change))
        aa, ab, bb, by_own, by_other = (first.multiply(second).sum(axis=1) for first, second in pairs)
        aa, bb = aa + _RIDGE, bb + _RIDGE
        on_own, on_other = np.array([bb * by_own - ab * by_other, aa * by_other - ab * by_own]) / (aa * bb - ab**2)
        factors = sparse.diags_array(1 + on_own) + selector(partner, on_other * self.norm / self.norm[partner], count)
        self.jacobian = self._add(_Linear(factors.tocsr())) @ self.jacobian

    def _reduce_slopes(self, slopes: Slopes) -> None:
        observations, rows = self.observations, slopes.rows
        self.jacobian = self._add(slopes) @ self.jacobian
        reduced = np.isin(owners(self.jacobian.indptr), rows)
        self.jacobian.data[reduced & (abs(self.jacobian.data) < _ROUNDING)] = 0
        self.jacobian.eliminate_zeros()
        rises = observations.kind[rows] == ZENITH_ANGLE
        self.closed[rows] = slopes.closed - rises * observations.lift[rows]
        kinds = np.where(rises, HEIGHT_DIFFERENCE, DISTANCE)
        self.observations = observations.changed(rows, kind=kinds, instrument_height=0, target_height=0)
        lines = np.flatnonzero(self.active & observations.of(DISTANCE, SLOPE_DISTANCE, ZENITH_ANGLE))
        self._average(Repeats.on_lines(self.observations, lines, self.jacobian), reciprocal=True)


def _of_rows(matrix: Sparse, rows: Bools) -> Sparse:
    """The matrix with zeros in all other rows."""
    matrix.data[~rows[owners(matrix.indptr)]] = 0
    return matrix
