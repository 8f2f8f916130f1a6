"""The adjustment by conditions: (B Q Bᵀ) k + w = 0 and v = Q Bᵀ k, repeated at the adjusted values."""

import time
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from .. import progress
from ..arrays import Floats, Ints, Sparse, starts_of
from ..conditions.cross_check import faults
from ..conditions.geometry import Geometry
from ..conditions.grouping import GROUPINGS
from ..conditions.search.finder import Incomplete
from ..conditions.system import ConditionSystem
from ..errors import listing
from ..notices import warning
from ..prepare.weights import block_pattern
from ..solve.blocks import BlockReduction
from ..solve.normals import NormalsStructure
from .result import ConditionSolution, Group, Iteration, Result
from .settle import is_strained

AGREEMENT = 1e-3
"""Residuals by the two methods that differ by more than this many sigmas deserve a warning."""
_FROM_MEASURED = 300
"""Up to so many conditions, the iteration starts at the measured values, as in the papers. More start at the values
that the coordinates give, which saves forming and factoring the normals again."""
_MOST_ITERATIONS = 25
"""A network without a gross error needs about three."""
_CONVERGED = 1e-7
"""A step of fewer sigmas than this changes no digit that is shown."""
_STALLED = AGREEMENT / 10
"""A step of fewer sigmas than this that no longer halves is rounding, and well inside the agreement asked for."""
_SAME_COEFFICIENTS = 1e-7
"""While no row of B has changed by this part, the old factor serves: the iteration makes up for the difference."""
_KEPT_STRUCTURES = 4
"""So many earlier orderings are kept, enough for going through the groupings and back."""
_NAMES = {
    "angle_sides": "angle-side condition",
    "virtual_work": "virtual-work condition",
    "traverse_east": "traverse closure",
    "traverse_north": "traverse closure",
}


def by_conditions(settled: Result) -> Result:
    """Adjust again, by conditions. The coordinates of `settled` give the figures their shape."""
    network, options = settled.network, settled.options
    geometry = Geometry(network, settled.used, settled.parameters, settled.fit)
    try:
        system = ConditionSystem.of(
            geometry, settled.redundancy, options.conditions == "figures", settled.warm_start.conditions
        )
    except Incomplete:
        return _declined(settled, "Rounding hides some of the conditions of this network")
    progress.stage("solving the conditions")
    departure = np.where(settled.used, -settled.discrepancy, 0.0)
    table, factor = system.table(departure, settled.fit.covariance, dict(options.cuts))
    group = GROUPINGS[options.grouping](system)
    for row, number in table.resolve(dict(options.groups)).items():
        group[row] = number
    group = np.unique(group, return_inverse=True)[1] + 1
    order = system.listing[np.argsort(group[system.listing], kind="stable")]
    solver = _Solver(system, settled, order, factor[order], starts_of(np.bincount(group)[1:]), departure)

    run, log = solver.solve()
    agreement, conditions = solver.disagreement(run) if run else None, table.take(order)
    settled = replace(settled, agreement=agreement, log=(*settled.log, *log))
    causes = list(faults(system, table, factor, departure, is_strained(settled)))
    if agreement and agreement > AGREEMENT:
        apart = f"The adjustments by conditions and by coordinates differ by up to {agreement:.3f} σ in a residual"
        causes.insert(0, apart)
    if causes or run is None:
        return _declined(
            settled, ". ".join(causes) or "The conditions of this network are too ill-conditioned to solve"
        )
    solution = ConditionSolution(
        conditions=conditions,
        group=group[order],
        groups=solver.groups(run, conditions.figure),
        covariance=settled.fit.covariance,
        correlate=run.correlate,
        reduction=run.reduction,
        seconds=solver.seconds,
    )
    return replace(
        settled,
        residual=np.where(settled.used, run.residual, np.nan),
        weighted_squares=run.iterations[-1].weighted_squares,
        iterations=run.iterations,
        by_conditions=solution,
        warm_start=replace(settled.warm_start, conditions=system),
    )


def _declined(settled: Result, cause: str) -> Result:
    """The normals of coordinates are the better conditioned, so their result stands."""
    declined = warning("conditions_declined", f"{cause}. The result is that by coordinates.")
    return replace(
        settled, options=replace(settled.options, method="coordinates"), notices=(*settled.notices, declined)
    )


@dataclass(frozen=True, eq=False)
class _Converged:
    reduction: BlockReduction
    coefficients: Sparse
    misclosure: Floats
    """w of the last iteration, referred back to the measured values."""
    correlate: Floats
    residual: Floats
    iterations: tuple[Iteration, ...]


@dataclass
class _Solver:
    """The system's rows in `order` and times `factor`, in groups that begin at `starts`."""

    system: ConditionSystem
    settled: Result
    order: Ints
    factor: Floats
    starts: Ints
    departure: Floats
    """The measured values less those of the closed figures."""
    seconds: float = 0.0

    def solve(self) -> tuple[_Converged | None, list[str]]:
        """The solution, and a line for the log if it took a second attempt."""
        if len(self.order) > _FROM_MEASURED:
            return self.run(-self.departure), []
        # With a gross error, the measured values may form no figure, or lead to another solution.
        run = self.run(np.zeros_like(self.departure))
        if run and (apart := self.disagreement(run)) <= AGREEMENT:
            return run, []
        outcome = f"led to residuals {apart:.3g} σ from those by coordinates" if run else "did not converge"
        retry = f"From the measured values the conditions {outcome}. They were solved again from the adjusted values."
        return self.run(-self.departure), [retry]

    def run(self, residual: Floats) -> _Converged | None:
        """Iterate from the given residuals; None if that does not converge."""
        fit, sigma = self.settled.fit, self.settled.network.observations.sigma
        scale = sparse.diags_array(self.factor, format="csr")
        correlate, factored, iterations = np.zeros(len(self.order)), None, []
        last = np.inf
        for _ in range(_MOST_ITERATIONS):
            value, coefficients = self.system.evaluate(self.departure + residual)
            value, coefficients = self.factor * value[self.order], scale @ coefficients[self.order]
            if not (np.isfinite(value).all() and np.isfinite(coefficients.data).all()):
                return None
            began = time.thread_time()
            if factored is None or self._has_changed(factored, coefficients):
                positions = self.system.positions[self.order]
                factored, reduction = (
                    coefficients,
                    BlockReduction(coefficients, fit.covariance, self.starts, positions, self._structure),
                )
                self.seconds = 0.0
            misclosure = value - coefficients @ residual
            # Solving for what the correlates so far leave over also corrects the rounding of a long chain.
            left = misclosure + coefficients @ (fit.covariance @ (coefficients.T @ correlate))
            correlate = correlate - reduction.solve(left)
            self.seconds = self.seconds or time.thread_time() - began
            before, residual = residual, fit.covariance @ (coefficients.T @ correlate)
            step = abs(residual - before)
            moved = float((step / self.system.geometry.reductions.norm).max())
            iterations.append(Iteration(moved, float(residual @ (fit.weight @ residual))))
            size = float((step / sigma).max())
            if size < _CONVERGED or last / 2 < size < _STALLED:
                return _Converged(reduction, coefficients, misclosure, correlate, residual, tuple(iterations))
            last = size
        return None

    def disagreement(self, run: _Converged) -> float:
        return float((abs(run.residual + self.departure) / self.settled.network.observations.sigma).max())

    def groups(self, run: _Converged, figures: tuple[str, ...]) -> tuple[Group, ...]:
        """Each group with its reduced misclosures and its part of the residuals (Dimow 1969, equation 5)."""
        fit, groups, so_far = self.settled.fit, [], np.zeros_like(run.residual)
        stages = [(run.misclosure, run.correlate)]
        if len(self.starts) > 2:
            stages = [(reduced, -x) for reduced, x in run.reduction.stages(run.misclosure)]
        for start, stop, (reduced, correlate) in zip(
            self.starts.tolist(), self.starts[1:].tolist(), stages, strict=False
        ):
            total = run.residual if stop == len(figures) else fit.covariance @ (run.coefficients.T @ correlate)
            part, so_far = total - so_far, total
            groups.append(
                Group(_title(figures[start:stop]), slice(start, stop), reduced, part, float(part @ (fit.weight @ part)))
            )
        return tuple(groups)

    def _has_changed(self, factored: Sparse, coefficients: Sparse) -> bool:
        norm = self.system.geometry.reductions.norm
        return bool((abs(coefficients - factored) @ norm > _SAME_COEFFICIENTS * (abs(factored) @ norm)).any())

    def _structure(self, count: int) -> NormalsStructure:
        rows, layouts = self.order[:count], self.system.layouts
        if rows.tobytes() not in layouts:
            correlation = self.settled.network.correlation
            coupling = (
                sparse.eye_array(len(self.departure), format="csr")
                if correlation is None
                else block_pattern(correlation)
            )
            while len(layouts) > _KEPT_STRUCTURES:
                del layouts[next(iter(layouts))]
            layouts[rows.tobytes()] = NormalsStructure.of(
                self.system.pattern[rows], coupling, self.system.positions[rows]
            )
        return layouts[rows.tobytes()]


def _title(figures: tuple[str, ...]) -> str:
    """`5 triangles`, or `1 horizon and 1 pole`."""
    names: Counter[str] = Counter()
    for figure, count in Counter(figures).items():
        names[_NAMES.get(figure, figure.replace("_", " "))] += count
    return listing(f"{count:,} {name}{'s' * (count > 1)}" for name, count in names.items())
