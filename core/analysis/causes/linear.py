"""The adjustment in linear form, at a geometry of our choice.

Least squares follows a gross error so far that its residuals no longer point at it. In the linear model nothing moves,
so an error of any size shows as it is, provided that the geometry is nearly true.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Sparse
from ...methods.coordinates import by_coordinates
from ...methods.result import Result, WarmStart
from ...methods.settle import is_strained, same_layout
from ...model import Network
from ...model.equations import misfit
from ...settings import Options
from ..quality.assessment import Suspect
from ..quality.reliability import UNCHECKED, Reliability, reliability
from ..quality.snooping import MEDIAN_OF_NORMAL, snoop, working_scale

_ABSORBED = 1e-9
"""If the adjustment absorbs all but this share of a column, nothing checks that column."""
_BEYOND_DOUBT = 1.0
"""One clean network in twenty has a test value over the limit, but hardly any has one that is so much over."""
_EXACT, _ITERATIONS = 0.3, 4
"""A model is formed again, so many times at most, until it is off by less than so many sigmas."""


@dataclass(frozen=True, eq=False)
class Linear:
    network: Network
    base: Result
    """Has the normals, the datum and the geometry. Its residuals are not used."""
    misfit: Floats
    """Computed minus measured; 0 for rows that are not used."""
    free: Floats
    """More columns of the design matrix: the unknown sizes of mistakes."""

    @classmethod
    def at(cls, network: Network, start: WarmStart, free: Floats | None = None) -> "Linear":
        """At `start.start`, where even a fixed point may lie elsewhere than is given. Raises `AdjustmentError`."""
        observations, points = network.observations, network.points
        xyz = np.where(points.fixed & np.isnan(start.start), points.xyz, start.start)
        # Values that agree with the geometry give its normals, datum and loose points, and nothing moves.
        values = observations.value + np.nan_to_num(misfit(observations, xyz, network.frame))
        agreeing = replace(network, points=replace(points, xyz=xyz), observations=replace(observations, value=values))
        base = by_coordinates(agreeing, Options(), replace(start, start=xyz), xyz)
        equations = base.fit.unknowns.equations
        misfits = equations.misfit(base.parameters, observations.value)
        if (offset := np.where(points.fixed, points.xyz - xyz, 0.0).ravel()).any():
            moved = np.flatnonzero(offset)
            misfits = misfits + equations.jacobian(base.parameters)[:, moved] @ offset[moved]
        return cls(
            network, base, np.where(base.used, misfits, 0.0), np.zeros((len(values), 0)) if free is None else free
        )

    @classmethod
    def of(cls, result: Result) -> "Linear":
        """At the adjusted coordinates, whose normals are there already."""
        base = replace(result, used=result.in_fit)
        return cls(result.network, base, np.where(base.used, result.residual, 0.0), np.zeros((len(base.used), 0)))

    def settled(self) -> "Linear":
        """The same at its own solution, unless a gross error would bend that."""
        model = self
        for _ in range(_ITERATIONS):
            if model.strained or model.curvature < _EXACT:
                break
            model = Linear.at(self.network, replace(model.base.warm_start, start=model.xyz), self.free)
        return model

    def start_for(self, network: Network, solved: bool) -> WarmStart:
        """This geometry, or its solution, as the start for another form of the network. New points get no place."""
        known, own = self.network.points.index, self.base.warm_start
        same = np.array([known.get(name, -1) for name in network.points.ids])
        xyz = np.vstack([self.xyz if solved else self.base.xyz, np.full(3, np.nan)])[same]
        alike = len(same) == len(known) and same_layout(self.network, replace(network, points=self.network.points))
        return WarmStart(xyz, np.append(own.local, False)[same], (), own.unknowns if alike else None)

    def left_of(self, columns: Floats) -> tuple[Floats, Floats]:
        """What the adjustment leaves of some misfits, one set a column; and how it moves the unknowns to do so."""
        left, steps = self._adjusted(columns)
        own, own_steps, _ = self._free
        share = (self.base.fit.weight @ own).T @ left
        return left - own @ share, steps - own_steps @ share

    def root(self, normals: Floats, gross: Floats) -> Floats:
        """R with R Rᵀ = N⁺, for the N of some columns whose squares were `gross` before the adjustment."""
        scale = 1 / np.sqrt(np.where(gross > 0, gross, np.inf))
        values, vectors = np.linalg.eigh(normals * scale * scale[:, None])
        checked = values > _ABSORBED
        return np.asarray(scale[:, None] * vectors[:, checked] / np.sqrt(values[checked]))

    def gross_squares(self, columns: Floats) -> Floats:
        return np.asarray(self.base.fit.stiffness.diagonal() @ columns**2)

    @property
    def residual(self) -> Floats:
        return self._solution[0][:, 0]

    @property
    def step(self) -> Floats:
        return self._solution[1][:, 0]

    @cached_property
    def sizes(self) -> Floats:
        """How much of each free column the measured values hold."""
        own, _, root = self._free
        return np.asarray(-root @ (own.T @ (self.base.fit.weight @ self._adjusted(self.misfit[:, None])[0][:, 0])))

    @cached_property
    def squares(self) -> float:
        return float(self.residual @ (self.base.fit.weight @ self.residual))

    @property
    def redundancy(self) -> int:
        return self.base.redundancy - int(self._free[0].shape[1])

    @cached_property
    def parameters(self) -> Floats:
        """Those that the linear adjustment gives."""
        unknowns, points, parameters = self.base.fit.unknowns, self.network.points, self.base.parameters.copy()
        parameters[unknowns.parameters] += self.step
        unknowns.equations.xyz(parameters)[points.fixed] = points.xyz[points.fixed]
        return parameters

    @property
    def xyz(self) -> Floats:
        return self.base.fit.unknowns.equations.xyz(self.parameters)

    @cached_property
    def jacobian(self) -> Sparse:
        """By every parameter, fixed ones too."""
        return self.base.fit.unknowns.equations.jacobian(self.base.parameters).tocsc()

    @cached_property
    def curvature(self) -> float:
        """The most, in sigmas, by which the linear model is off at its own solution."""
        observations, equations = self.network.observations, self.base.fit.unknowns.equations
        expected = observations.value + self.residual - self.free @ self.sizes
        return float((abs(equations.misfit(self.parameters, expected)) / observations.sigma)[self.base.used].max())

    @cached_property
    def strained(self) -> bool:
        return is_strained(replace(self.base, network=self.network, residual=self.residual))

    @cached_property
    def checks(self) -> Reliability:
        return reliability(self.network, self.base.used, self.base.fit)

    @cached_property
    def tests(self) -> Floats:
        """Each observation's test value; 0 where nothing checks it."""
        weight = self.base.fit.weight
        variance = self.checks.test_variance - ((weight @ self._free[0]) ** 2).sum(axis=1)
        checked = variance > UNCHECKED * weight.diagonal()
        return np.asarray(weight @ self.residual / np.sqrt(np.where(checked, variance, np.inf)))

    @property
    def fits(self) -> bool:
        """Whether neither σ0 nor any observation fails its test."""
        return working_scale(self.squares, self.redundancy) == 1 and abs(self.tests).max() <= self.checks.critical

    @property
    def has_outliers(self) -> bool:
        """Whether some observation fails its test beyond doubt, even if all sigmas are too small."""
        tests = abs(self.tests[self.tests != 0])
        typical = min(
            working_scale(self.squares, self.redundancy), np.median(tests) / MEDIAN_OF_NORMAL if len(tests) else 1
        )
        return bool(tests.max(initial=0) > (self.checks.critical + _BEYOND_DOUBT) * max(typical, 1))

    def suspects(self) -> tuple[Suspect, ...]:
        """By data snooping, in a model without free columns."""
        return snoop(self.base.fit, self.checks, self.residual, self.redundancy, self.network.observations.kind)

    def _adjusted(self, columns: Floats) -> tuple[Floats, Floats]:
        fit, used = self.base.fit, self.base.used[:, None]
        if not columns.shape[1]:
            return columns, np.zeros((len(fit.unknowns), 0))
        columns = np.where(used, columns, 0.0)
        steps = fit.step(columns, np.zeros((len(fit.unknowns), 1)))
        return np.where(used, columns + fit.design @ steps, 0.0), steps

    @cached_property
    def _free(self) -> tuple[Floats, Floats, Floats]:
        """What is left of the free columns, made orthonormal; their steps; and the matrix that does it."""
        left, steps = self._adjusted(self.free)
        root = self.root(left.T @ (self.base.fit.weight @ left), self.gross_squares(self.free))
        return left @ root, steps @ root, root

    @cached_property
    def _solution(self) -> tuple[Floats, Floats]:
        return self.left_of(self.misfit[:, None])
