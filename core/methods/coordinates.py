"""The adjustment by coordinates: leave out what is not determined, choose the datum, and iterate."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Bools, Floats
from ..errors import AdjustmentError, listing
from ..model import EAST, HEIGHT, Network
from ..model.blocks import POSITIONS
from ..model.kinds import ZENITH_ANGLE
from ..notices import Notice, note, texts
from ..prepare.datum import FreePart, choose_datum, free_parts
from ..prepare.datum_words import describe_datum
from ..prepare.determined import Determined, Reason
from ..prepare.fit import Fit
from ..prepare.mechanisms import hinged, last_setup, loose_unknowns, nearly_collinear, underobserved, untied
from ..prepare.unknowns import Unknowns
from ..settings import Options
from .gauss_newton import MOST_ITERATIONS, Solution, iterate
from .result import Result, WarmStart

_ROUNDING = {"length": 1.5e-4, "angle": 2e-6}
"""Fixed values that differ by less than this differ by rounding."""
_VAST_WEIGHT, _TINY_SIGMA = 1e12, 1e-7
"""A sigma below this, with so many times the usual weight, leaves the other weights fewer than four digits."""
_FEW_POINTS = 0.25
"""Up to this share of the points may be left out because they do not converge."""
_FITS = 3.0
"""Sigmas. With residuals of this size there is no gross error."""
_GROSS = "Look for a gross error with `misclose check` or --robust, and check the start coordinates and what is fixed."
_FLAT = "Nothing settles their heights: slope distances alone cannot on flat ground. Add zenith angles or heights."


def by_coordinates(network: Network, options: Options, warm_start: WarmStart, xyz: Floats) -> Result:
    """Adjust from the coordinates `xyz`. The result has no quality yet."""
    return _Adjustment(network, warm_start, xyz).result(options)


class _Adjustment:
    """Narrows the network down until what is left can be adjusted."""

    def __init__(self, network: Network, warm_start: WarmStart, start: Floats) -> None:
        self.network, self.warm_start, self.start = network, warm_start, start
        self.determined = Determined(network, warm_start.unknowns.equations if warm_start.unknowns else None)
        self.surplus: dict[int, list[int]] = {}
        """Each fixed observation that is settled already, and the other fixed ones that settle it."""

    def result(self, options: Options) -> Result:
        network, observations, determined = self.network, self.network.observations, self.determined
        missing = determined.equations.needed(determined.used) & np.isnan(self.start)
        determined.drop(np.flatnonzero(missing), Reason.NO_POSITION)
        while (solution := self._attempt()) is None:
            pass
        fit, used, unknowns, equations = solution.fit, determined.used, solution.fit.unknowns, determined.equations
        known = np.where(determined.held | unknowns.free, solution.parameters, np.nan)
        residual = np.where(observations.fixed, 0.0, solution.residual)
        discrepancy = np.where(used, residual, equations.misfit(known, observations.value))
        chosen, _ = choose_datum(network.points, unknowns, fit.parts, self.warm_start.start)
        datum, open_ends = describe_datum(network, used, fit, chosen, self.warm_start.local)
        notices = (*determined.notices(), *self._surplus_notices(discrepancy), *open_ends)
        defect = _defect(fit.parts)
        return Result(
            network=network,
            options=options,
            used=used,
            xyz=equations.xyz(known),
            residual=np.where(used, residual, np.nan),
            discrepancy=discrepancy,
            redundancy=int(used.sum()) - len(unknowns) + defect,
            defect=defect,
            weighted_squares=float(residual @ (fit.weight @ residual)),
            iterations=solution.iterations,
            datum=tuple(datum),
            notices=(*network.notices, *self._start_notices(equations.xyz(known)), *notices),
            fit=fit,
            warm_start=replace(self.warm_start, unknowns=unknowns),
            parameters=known,
            quality=None,
        )

    def _attempt(self) -> Solution | None:
        """The adjustment of what is left, or None after leaving out something more."""
        network, determined = self.network, self.determined
        equations, used, free = determined.equations, determined.used, determined.free
        if determined.drop(np.flatnonzero(underobserved(equations, free, used)), Reason.NOT_DETERMINED):
            return None
        if not used.any():
            said = ["Nothing can be adjusted: no observation is left to use.", *texts(determined.notices())]
            raise AdjustmentError(" ".join(said))
        unknowns = self._unknowns(free)
        parameters = equations.oriented(self.start, network.observations.value, used)
        design = unknowns.design(parameters)
        parts = free_parts(unknowns, design, used, self.start)
        chosen, datum_xyz = choose_datum(network.points, unknowns, parts, self.warm_start.start)

        # A factor is the largest thing in memory, so the first is handed on without a reference left behind.
        first = [Fit(network, unknowns, used, design, parts, chosen)]
        if self._narrowed(first[0]):
            return None

        def fit_at(parameters: Floats) -> Fit:
            if first:
                return first.pop()
            design = unknowns.design(parameters)
            moved = free_parts(unknowns, design, used, equations.xyz(parameters)) if parts else []
            return Fit(network, unknowns, used, design, moved, chosen)

        reference = parameters.copy()
        reference[equations.blocks[POSITIONS]] = datum_xyz.ravel()
        solution = iterate(network, used, parameters, reference, fit_at)
        if solution.unconverged.any():
            self._give_up(solution)
            return None
        if solution.fit.surplus or _defect(solution.fit.parts) != _defect(parts):
            raise AdjustmentError(
                "The geometry degenerates as it is adjusted. Check the fixed observations and points."
            )
        loose = nearly_collinear(solution.fit, network.observations, used, self.start)
        if len(solution.fit.factor.dropped):
            loose |= loose_unknowns(solution.fit, self.start)
        return None if determined.drop(unknowns.parameters[loose], Reason.NOT_DETERMINED) else solution

    def _unknowns(self, free: Bools) -> Unknowns:
        """Those of the warm start if they still serve, since they hold the ordering of the normals."""
        equations, earlier = self.determined.equations, self.warm_start.unknowns
        computable = ~equations.touching(~(free | self.determined.held))
        if (
            earlier
            and earlier.equations is equations
            and np.array_equal(earlier.free, free)
            and np.array_equal(earlier.computable, computable)
        ):
            return earlier
        return Unknowns(self.network, equations, free, computable, self.start)

    def _narrowed(self, fit: Fit) -> bool:
        """Leave out what this fit shows to be loose, or fixed twice over. False if there is nothing."""
        observations, determined, parameters = self.network.observations, self.determined, fit.unknowns.parameters
        if (loose := loose_unknowns(fit, self.start)).any():
            _refuse_vast_weights(self.network, fit)
        else:
            observed = observations.station[determined.used & observations.is_coordinate]
            loose = hinged(fit, np.isin(np.arange(len(self.network.points)), observed))
            loose |= last_setup(fit, observations, determined.used, self.warm_start.local)
        if determined.drop(parameters[loose], Reason.NOT_DETERMINED):
            return True
        if determined.drop(parameters[untied(fit, self.warm_start.local)], Reason.NOT_TIED):
            return True
        self.surplus |= {row: others.tolist() for row, others in fit.surplus.items()}
        determined.used = determined.used & ~np.isin(np.arange(len(observations)), list(fit.surplus))
        return bool(fit.surplus)

    def _give_up(self, solution: Solution) -> None:
        """Leave out the few points that keep the iteration from converging, or fail if they are many."""
        unknowns = solution.fit.unknowns
        points = np.unique(unknowns.point[solution.unconverged])
        many = len(points) > _FEW_POINTS * len(np.unique(unknowns.point))
        in_height = unknowns.along(HEIGHT)[solution.unconverged].mean() > 1 / 2
        if (many or Reason.NOT_CONVERGED in self.determined.dropped) and (in_height or not self._only_weak(solution)):
            raise AdjustmentError(
                f"The adjustment did not converge in {MOST_ITERATIONS} iterations: "
                f"{listing(self.network.names(points))} would not come to rest. {_FLAT if in_height else _GROSS}"
            )
        self.determined.drop(unknowns.parameters[solution.unconverged], Reason.NOT_CONVERGED)

    def _only_weak(self, solution: Solution) -> bool:
        """Whether the observations fit, and carry heights that are worth keeping, as along a straight levelled line."""
        used = self.determined.used
        least = min(iteration.weighted_squares for iteration in solution.iterations)
        return least < _FITS**2 * used.sum() and bool((used & self.network.observations.of(ZENITH_ANGLE)).any())

    def _start_notices(self, xyz: Floats) -> Iterator[Notice]:
        """A doubt about where some points lie is void if they get no position."""
        index = self.network.points.index
        for notice in self.warm_start.notices:
            if notice.code != "two_places" or any(np.isfinite(xyz[index[name], EAST]) for name in notice.points):
                yield notice

    def _surplus_notices(self, discrepancy: Floats) -> Iterator[Notice]:
        """A fixed observation that others settle already must agree with them."""
        network = self.network
        for row, others in self.surplus.items():
            dimension = network.observations.dimension(row)
            if abs(discrepancy[row]) > _ROUNDING[dimension]:
                names = listing(network.describe(other) for other in sorted([row, *others]))
                against = "contradict one another" if others else "contradicts the fixed points"
                size = network.display.small_with_unit(abs(discrepancy[row]), dimension)
                raise AdjustmentError(
                    f"The fixed {names} {against} by {size}. "
                    f"Free {'one of them' if others else 'it'}, by giving it a sigma."
                )
        if rows := list(self.surplus):
            follows = (
                "follow from what else is fixed, and are" if rows[1:] else "follows from what else is fixed, and is"
            )
            yield note(
                "fixed_twice", f"The fixed {listing(map(network.describe, rows))} {follows} not counted.", rows=rows
            )


def _defect(parts: list[FreePart]) -> int:
    return sum(part.defect for part in parts)


def _refuse_vast_weights(network: Network, fit: Fit) -> None:
    """Beside a vast weight, the others are lost in rounding, and their points would pass for undetermined."""
    stiffness = fit.stiffness.diagonal() * (fit.design.power(2) @ fit.unknowns.is_coordinate)
    typical = np.median(stiffness[stiffness > 0]) if stiffness.any() else 0
    if rows := np.flatnonzero(
        (stiffness > _VAST_WEIGHT * typical) & (network.observations.sigma < _TINY_SIGMA)
    ).tolist():
        raise AdjustmentError(
            f"The sigma of the {listing(map(network.describe, rows), 4)} is a million times smaller than the others. "
            "To hold an observation, fix it."
        )
