"""The adjustment by coordinates: drop what is not determined, choose the datum, and iterate."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import AdjustmentError, listing
from ..model import HEIGHT, Network
from ..model.equations import Equations
from ..model.kinds import ANGLE, AZIMUTH, DIRECTION, DISTANCE
from ..notices import Notice, note, texts, warning
from ..prepare.datum import FreePart, free_parts
from ..prepare.datum_words import describe_datum
from ..prepare.fit import Fit
from ..prepare.mechanisms import hinged, loose_unknowns, slack, underobserved
from ..prepare.unknowns import Unknowns
from ..settings import Options
from .gauss_newton import MOST_ITERATIONS, Descent, descend
from .result import Result, WarmStart

_AGREE = {"length": 1.5e-4, "angle": 2e-6}
"""Fixed values that differ by less than this differ by rounding."""
_NO_PLACE = "no_position", "no position could be computed from the observations"
_LOOSE = "not_determined", "the observations leave room to move"
_UNTIED = "not_tied", "nothing ties them to the control, and nothing checks them"
_GROSS = "Look for a gross error with `misclose check` or --robust, and check the start coordinates and what is fixed."
_FLAT = "Nothing settles their heights: slope distances alone cannot on flat ground. Add zenith angles or heights."
_WEAK = "not_converged", "the iteration finds no rest there, for a weak geometry or a gross error"


def by_coordinates(network: Network, options: Options, warm_start: WarmStart, xyz: Floats) -> Result:
    """Adjust from the coordinates `xyz`. The result has no quality yet."""
    return _Adjustment(network, warm_start, xyz).result(options)


def _refuse_drowning(network: Network, fit: Fit) -> None:
    """Beside a vast weight, the others are lost in rounding, and their points would pass for undetermined."""
    stiffness = fit.stiffness.diagonal() * (fit.design.power(2) @ (fit.unknowns.is_coordinate))
    typical = np.median(stiffness[stiffness > 0]) if stiffness.any() else 0
    if rows := np.flatnonzero((stiffness > 1e12 * typical) & (network.observations.sigma < 1e-7)).tolist():
        raise AdjustmentError(
            f"The sigma of the {listing(map(network.describe, rows), 4)} is a million times smaller than the others. "
            "To hold an observation, fix it."
        )


def _longest_sights(network: Network, used: Bools, xyz: Floats) -> Floats:
    """For each point, the longest sight from or to it; without limit for one that has none."""
    ends = network.observations.ends[used & network.observations.of(DISTANCE, DIRECTION, ANGLE, AZIMUTH)]
    length, longest = np.hypot(*(xyz[ends[:, 0], :2] - xyz[ends[:, 1], :2]).T), np.zeros(len(xyz) + 1)
    for end in ends.T:
        np.maximum.at(longest, end, length)
    return np.where(longest > 0, longest, np.inf)[:-1]


@dataclass
class _Adjustment:
    """Narrows the network down until what is left can be adjusted."""

    network: Network
    warm_start: WarmStart
    start: Floats

    def __post_init__(self) -> None:
        points, observations, earlier = self.network.points, self.network.observations, self.warm_start.unknowns
        self.equations = earlier.equations if earlier else Equations(observations, len(points), self.network.frame)
        self.used = observations.used.copy()
        self.held = np.zeros(len(self.equations.blocks), bool)
        self.held[: points.fixed.size] = points.fixed.ravel()
        self.wanted = ~self.held & (self.equations.touched(self.used) > 0)
        self.dropped = np.zeros_like(self.held)
        self.notes: list[Notice] = []
        self.surplus: dict[int, list[int]] = {}

    def result(self, options: Options) -> Result:
        network, observations = self.network, self.network.observations
        self._drop(np.flatnonzero(self.wanted[: self.start.size] & np.isnan(self.start).ravel()), _NO_PLACE)
        while (descent := self._attempt()) is None:
            pass
        fit, used, unknowns = descent.fit, self.used, descent.fit.unknowns
        known = np.where(self.held | unknowns.free, descent.parameters, np.nan)
        residual = np.where(observations.fixed, 0.0, descent.residual)
        discrepancy = np.where(used, residual, self.equations.misfit(known, observations.value))
        self._judge_surplus(discrepancy)
        orphans = np.unique(self.equations.blocks.point[self.wanted & ~unknowns.free & ~self.dropped & self._placed])
        if len(orphans):
            names = network.names(orphans)
            self.notes.append(
                warning("left_out", f"Left out, since only undetermined points see them: {listing(names)}.", names)
            )
        idle = np.setdiff1d(np.arange(len(network.points)), self.equations.blocks.point[self.held | self.wanted])
        if len(idle):
            names = network.names(idle)
            self.notes.append(
                warning(
                    "not_observed", f"Not determined, since no used observation reaches them: {listing(names)}.", names
                )
            )
        xyz = self.equations.xyz(known)
        datum, open_ends = describe_datum(network, used, fit, self._datum(fit.parts)[0], self.warm_start.local)
        defect = sum(part.defect for part in fit.parts)
        return Result(
            network=network,
            options=options,
            used=used,
            xyz=xyz,
            residual=np.where(used, residual, np.nan),
            discrepancy=discrepancy,
            redundancy=int(used.sum()) - len(unknowns) + defect,
            defect=defect,
            weighted_squares=float(residual @ (fit.weight @ residual)),
            iterations=descent.iterations,
            datum=tuple(datum),
            notices=(*network.notices, *self.warm_start.notices, *self.notes, *open_ends),
            fit=fit,
            warm_start=replace(self.warm_start, unknowns=unknowns),
            parameters=known,
            quality=None,
        )

    @property
    def _placed(self) -> Bools:
        """The parameters that are coordinates."""
        return np.arange(len(self.held)) < self.start.size

    def _attempt(self) -> Descent | None:
        """The adjustment of what is left, or None after leaving out something more."""
        network, equations = self.network, self.equations
        free = ~self.held & (equations.touched(self.used) > 0)
        if self._drop(np.flatnonzero(underobserved(equations, free, self.used)), _LOOSE):
            return None
        if not self.used.any():
            raise AdjustmentError(
                " ".join(["Nothing can be adjusted: no observation is left to use.", *texts(self.notes)])
            )
        computable = ~equations.touching(~(free | self.held))
        unknowns = self.warm_start.unknowns
        if not (unknowns and np.array_equal(unknowns.free, free) and np.array_equal(unknowns.computable, computable)):
            unknowns = Unknowns(network, equations, free, computable, self.start)
        self.unknowns = unknowns

        design = unknowns.design(self.start)
        parts = free_parts(unknowns, design, self.used, self.start)
        chosen, reference = self._datum(parts)

        def fit_at(xyz: Floats) -> Fit:
            design = unknowns.design(xyz)
            moved = free_parts(unknowns, design, self.used, xyz) if parts else []
            return Fit(network, unknowns, self.used, design, moved, chosen)

        # A factor is the largest thing in memory, so the first is handed on without a reference left behind.
        first = [Fit(network, unknowns, self.used, design, parts, chosen)]
        if self._narrowed(first[0]):
            return None
        parameters = equations.oriented(self.start, network.observations.value, self.used)
        reference = np.concatenate([reference.ravel(), parameters[reference.size :]])
        descent = descend(network, self.used, parameters, reference, lambda xyz: first.pop() if first else fit_at(xyz))
        if descent.unconverged.any():
            self._give_up(descent)
            return None
        if descent.fit.surplus or sum(part.defect for part in descent.fit.parts) != sum(p.defect for p in parts):
            raise AdjustmentError(
                "The geometry degenerates as it is adjusted. Check the fixed observations and points."
            )
        loose = slack(descent.fit, _longest_sights(network, self.used, self.start))
        if len(descent.fit.factor.dropped):
            loose |= loose_unknowns(descent.fit, self.start)
        return None if self._drop(unknowns.parameters[loose], _LOOSE) else descent

    def _narrowed(self, fit: Fit) -> bool:
        """Leave out what this fit shows to be loose, or fixed twice over. False if there is nothing."""
        network, loose = self.network, loose_unknowns(fit, self.start)
        if loose.any():
            _refuse_drowning(network, fit)
        else:
            observed = network.observations.station[self.used & (network.observations.target < 0)]
            loose = hinged(fit, np.isin(np.arange(len(network.points)), observed))
        if self._drop(fit.unknowns.parameters[loose], _LOOSE) or self._drop_untied(fit.parts):
            return True
        self.surplus |= {row: others.tolist() for row, others in fit.surplus.items()}
        self.used = self.used & ~np.isin(np.arange(len(self.used)), list(fit.surplus))
        return bool(fit.surplus)

    def _datum(self, parts: list[FreePart]) -> tuple[Bools, Floats]:
        """The unknowns whose shift is to be smallest, and the coordinates that it is counted from.

        Those are the marked points, else all given ones, else the start coordinates. Given coordinates that are
        far from where the point lies are placeholders, and do not count.
        """
        points, unknowns, first = self.network.points, self.unknowns, self.warm_start.start
        chosen, reference = np.zeros(len(unknowns), bool), first.copy()
        miss = np.nan_to_num(abs(points.xyz - first), nan=np.inf)
        for part in parts:
            columns = part.columns[part.moving]
            point, axis = unknowns.coordinates(columns)
            given = np.where(axis == HEIGHT, miss[point, HEIGHT], miss[point, :HEIGHT].max(axis=1)) < 0.25 * part.size
            reference[point[given], axis[given]] = points.xyz[point[given], axis[given]]
            for choice in (given & points.datum[point, axis], given, np.ones_like(given)):
                chosen[columns] = choice
                if part.held_by(chosen):
                    break
        return chosen, reference

    def _drop(self, parameters: Ints, reason: tuple[str, str]) -> bool:
        """Leave out these coordinates, east and north together, with all their observations."""
        if not len(parameters):
            return False
        loose = np.zeros(self.start.shape, bool)
        loose.ravel()[parameters] = True
        loose[:, :HEIGHT] = loose[:, :HEIGHT].any(axis=1, keepdims=True)
        self.dropped[: loose.size] |= loose.ravel() & ~self.held[: loose.size]
        lost = self.used & self.equations.touching(self.dropped)
        self.used = self.used & ~lost
        for what, points in (("", loose[:, 0]), (" in height", loose[:, HEIGHT] & ~loose[:, 0])):
            if points.any():
                names = self.network.names(points)
                self.notes.append(
                    warning(reason[0], f"Not determined{what}, and left out: {listing(names, 50)}: {reason[1]}.", names)
                )
        return True

    def _drop_untied(self, parts: list[FreePart]) -> bool:
        """Beside a controlled network, an unchecked part in a frame of our own would only mislead."""
        free = np.zeros(len(self.unknowns), bool)
        for part in parts:
            free[part.columns] = True
        untied = [
            part.columns[part.moving]
            for part in parts
            if len(part.rows) == len(part.columns) - part.defect
            and self.warm_start.local[self.unknowns.point[part.columns[part.moving]]].all()
            and self.unknowns.along(*np.unique(self.unknowns.coordinates(part.columns[part.moving])[1]))[~free].any()
        ]
        return bool(untied) and self._drop(self.unknowns.parameters[np.concatenate(untied)], _UNTIED)

    def _give_up(self, descent: Descent) -> None:
        """Leave out the few points that keep the iteration from resting, or fail if they are many."""
        points = np.unique(self.unknowns.point[descent.unconverged])
        if len(points) > len(np.unique(self.unknowns.point)) / 4 or any(each.code == _WEAK[0] for each in self.notes):
            in_height = self.unknowns.along(HEIGHT)[descent.unconverged].mean() > 0.5
            raise AdjustmentError(
                f"The adjustment did not converge in {MOST_ITERATIONS} iterations: "
                f"{listing(self.network.names(points))} would not come to rest. {_FLAT if in_height else _GROSS}"
            )
        self._drop(self.unknowns.parameters[descent.unconverged], _WEAK)

    def _judge_surplus(self, discrepancy: Floats) -> None:
        """A fixed observation that others settle already must agree with them."""
        network, display = self.network, self.network.display
        for row, others in self.surplus.items():
            dimension = network.observations.dimension(row)
            if abs(discrepancy[row]) > _AGREE[dimension]:
                names = listing(network.describe(other) for other in sorted([row, *others]))
                against = "contradict one another" if others else "contradicts the fixed points"
                raise AdjustmentError(
                    f"The fixed {names} {against} by {display.small_with_unit(abs(discrepancy[row]), dimension)}. "
                    f"Free {'one of them' if others else 'it'}, by giving it a sigma."
                )
            self.notes.append(
                note(
                    "fixed_twice",
                    f"The fixed {network.describe(row)} follows from what else is fixed, and is not counted.",
                    rows=[row],
                )
            )
