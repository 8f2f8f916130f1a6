"""Iterate the adjustment by coordinates until nothing moves."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import progress
from ..arrays import Bools, Floats
from ..model import Network
from ..prepare.fit import Fit
from .result import Iteration

MOST_ITERATIONS = 60
_STALE = 3e-7
"""Once a sight has changed by this part of its length, the normals are formed again."""
_BOLD = 1e-3
"""A step that changes a sight by this part of its length may overshoot."""
_PATIENCE, _MEMORY = 6, 5
"""With a gross error Gauss-Newton creeps or swings. After so many iterations, it leaps from the last few."""


@dataclass(frozen=True, eq=False)
class Descent:
    fit: Fit
    parameters: Floats
    residual: Floats
    iterations: tuple[Iteration, ...]
    unconverged: Bools
    """The unknowns that were still moving at the end; none if it converged."""


def descend(
    network: Network, used: Bools, parameters: Floats, reference: Floats, fit_at: Callable[[Floats], Fit]
) -> Descent:
    """Gauss-Newton from `parameters`. Steps that overshoot are halved."""
    fit = fit_at(parameters[: 3 * len(network.points)].reshape(-1, 3))
    observations, unknowns, weight = network.observations, fit.unknowns, fit.weight
    equations, moving = unknowns.equations, unknowns.is_coordinate
    bend = _bend_gauge(network, used, equations.xyz(parameters))
    penalty = np.where(used & observations.fixed, 1e4 / observations.sigma**2, 0.0)

    def misfit_at(parameters: Floats) -> Floats:
        return np.where(used, equations.misfit(parameters, observations.value), 0.0)

    def merit(misfit: Floats) -> float:
        return float(misfit @ (weight @ misfit) + penalty @ misfit**2)

    def moved(step: Floats) -> Floats:
        trial = parameters.copy()
        trial[unknowns.parameters] += step
        return trial

    def bend_of(step: Floats) -> float:
        return bend(equations.xyz(moved(step) - parameters))

    misfit, fitted_at = misfit_at(parameters), parameters
    iterations: list[Iteration] = []
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_MEMORY)
    for number in range(MOST_ITERATIONS):
        progress.advance(None)
        step = full_step = fit.step(misfit, (parameters - reference)[unknowns.parameters])
        change = fit.design @ step
        residual = np.where(used, misfit + change, 0.0)
        # Rounding limits the first test in a weak network, and the second one at coordinates of millions.
        largest = float(abs(step[moving]).max(initial=0))
        at_rest = largest < 1e-7 or (largest < 1e-4 and change @ (fit.stiffness @ change) < 1e-10)
        ceiling = merit(misfit) + 1
        history.append((parameters[unknowns.parameters], step))
        if number >= _PATIENCE and not at_rest and merit(misfit_at(moved(leap := _leap(history)))) < ceiling:
            step = leap
        while merit(misfit := misfit_at(moved(step))) > ceiling and bend_of(step) > _BOLD:
            step = step / 2
        parameters = moved(step)
        iterations.append(Iteration(float(abs(step[moving]).max(initial=0)), float(misfit @ (weight @ misfit))))
        if not np.isfinite(parameters[unknowns.parameters]).all():
            return Descent(fit, parameters, residual, tuple(iterations), moving)
        # Stale derivatives bias the result in proportion to the residuals.
        stale = max(_STALE / max(abs(residual / observations.sigma).max() / 30, 1), 1e-9)
        if bend(equations.xyz(parameters - fitted_at)) > stale:
            del fit
            fit, fitted_at = fit_at(equations.xyz(parameters)), parameters
        elif at_rest:
            return Descent(fit, parameters, residual, tuple(iterations), np.zeros_like(moving))
    unconverged = moving & (abs(full_step) >= 0.05 * abs(full_step[moving]).max())
    return Descent(fit, parameters, residual, tuple(iterations), unconverged)


def _leap(history: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Anderson's step: to the mixture of the last few places whose own steps would cancel."""
    places, steps = (np.array(part) for part in zip(*history, strict=True))
    mixture = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1], rcond=1e-10)[0]
    leap: Floats = steps[-1] - mixture @ (np.diff(places, axis=0) + np.diff(steps, axis=0))
    return leap


def _bend_gauge(network: Network, used: Bools, xyz: Floats) -> Callable[[Floats], float]:
    """A function that gives the largest change of any sight, as a part of its length, when the points move."""
    ends = network.observations.ends[used & ~network.observations.trait(lambda kind: kind.linear)]
    sights = np.concatenate([ends[:, :2], ends[ends[:, 2] >= 0][:, ::2]])

    def spans(places: Floats) -> Floats:
        places = np.nan_to_num(places)
        difference = places.take(sights[:, 0], axis=0) - places.take(sights[:, 1], axis=0)
        squares: Floats = np.einsum("ij,ij->i", difference, difference)
        return squares

    lengths = np.maximum(spans(xyz), 1e-6)
    return lambda shift: float(np.sqrt((spans(shift) / lengths).max(initial=0)))
