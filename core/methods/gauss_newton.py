"""Iterate the adjustment by coordinates until it converges."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import progress
from ..arrays import Bools, Floats
from ..model import EAST, HEIGHT, Network
from ..model.blocks import LENGTHS
from ..model.equations import Equations
from ..prepare.fit import Fit
from .result import Iteration

MOST_ITERATIONS = 60
_CONVERGED = 1e-7
"""Metres. No coordinate moves further in the last step."""
_ROUNDED_STEP, _ROUNDED_SQUARES = 1e-4, 1e-10
"""Rounding keeps a weak network from that. There a step this short will do, if it changes vᵀPv by this little."""
_STALE, _LEAST_STALE = 3e-7, 1e-9
"""Once a sight has changed by this part of its length, the normals are formed again."""
_LARGE_RESIDUAL = 30
"""Sigmas. Stale derivatives bias the result in proportion to the residuals, so beyond this they are formed sooner."""
_MAY_OVERSHOOT = 1e-3
"""A step that changes a sight by this part of its length is halved if it raises vᵀPv."""
_FIXED_WEIGHT = 1e4
"""In judging a step, a fixed observation counts as if its sigma were a hundredth."""
_PLAIN_STEPS, _REMEMBERED = 6, 5
"""With a gross error Gauss-Newton is slow or swings. After so many steps, the last few are used to accelerate it."""
_SAME_STEPS = 1e-10
"""Steps that differ by less than this part are no help in accelerating."""
_STILL_MOVING = 0.05
"""The unknowns that take this share of the largest step are those that do not converge."""
_SHORTEST_SIGHT = 1e-3
"""Metres. It stands for the length of a sight between coincident points."""


@dataclass(frozen=True, eq=False)
class Solution:
    fit: Fit
    parameters: Floats
    residual: Floats
    iterations: tuple[Iteration, ...]
    unconverged: Bools
    """The coordinates among the unknowns that were still moving at the end; none if it converged."""


def iterate(
    network: Network, used: Bools, parameters: Floats, reference: Floats, fit_at: Callable[[Floats], Fit]
) -> Solution:
    """Gauss-Newton from `parameters`. The datum of a free part is the smallest shift from `reference`."""
    fit = fit_at(parameters)
    observations, unknowns, weight = network.observations, fit.unknowns, fit.weight
    equations, lengths = unknowns.equations, unknowns.is_length
    change_of_sights = _change_of_sights(network, used, equations, parameters)
    penalty = np.where(used & observations.fixed, _FIXED_WEIGHT / observations.sigma**2, 0.0)

    def misfit_at(parameters: Floats) -> Floats:
        return np.where(used, equations.misfit(parameters, observations.value), 0.0)

    def squares(misfit: Floats) -> float:
        return float(misfit @ (weight @ misfit) + penalty @ misfit**2)

    def moved(step: Floats) -> Floats:
        trial = parameters.copy()
        trial[unknowns.parameters] += step
        return trial

    misfit, fitted_at = misfit_at(parameters), parameters
    iterations: list[Iteration] = []
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_REMEMBERED)
    for number in range(MOST_ITERATIONS):
        progress.advance(None)
        step = full_step = fit.step(misfit, (parameters - reference)[unknowns.parameters])
        change = fit.design @ step
        residual = np.where(used, misfit + change, 0.0)
        largest = float(abs(step[lengths]).max(initial=0))
        converged = largest < _CONVERGED or (
            largest < _ROUNDED_STEP and change @ (fit.stiffness @ change) < _ROUNDED_SQUARES
        )
        ceiling = squares(misfit) + 1
        history.append((parameters[unknowns.parameters], step))
        if number >= _PLAIN_STEPS and not converged:
            accelerated = _anderson_step(history)
            step = accelerated if squares(misfit_at(moved(accelerated))) < ceiling else step
        while (
            squares(misfit := misfit_at(moved(step))) > ceiling
            and change_of_sights(moved(step) - parameters) > _MAY_OVERSHOOT
        ):
            step = step / 2
        parameters = moved(step)
        iterations.append(Iteration(float(abs(step[lengths]).max(initial=0)), float(misfit @ (weight @ misfit))))
        if not np.isfinite(parameters[unknowns.parameters]).all():
            return Solution(fit, parameters, residual, tuple(iterations), unknowns.is_coordinate)
        stale = max(_STALE / max(abs(residual / observations.sigma).max() / _LARGE_RESIDUAL, 1), _LEAST_STALE)
        if change_of_sights(parameters - fitted_at) > stale:
            del fit
            fit, fitted_at = fit_at(parameters), parameters
        elif converged:
            return Solution(fit, parameters, residual, tuple(iterations), np.zeros_like(lengths))
    moving = unknowns.is_coordinate
    unconverged = moving & (abs(full_step) >= _STILL_MOVING * abs(full_step[moving]).max(initial=0))
    return Solution(fit, parameters, residual, tuple(iterations), unconverged if moving.any() else lengths)


def _anderson_step(history: Sequence[tuple[Floats, Floats]]) -> Floats:
    """Anderson acceleration: the step to that mixture of the last few iterates whose own steps would cancel."""
    iterates, steps = (np.array(part) for part in zip(*history, strict=True))
    mixture = np.linalg.lstsq(np.diff(steps, axis=0).T, steps[-1], rcond=_SAME_STEPS)[0]
    step: Floats = steps[-1] - mixture @ (np.diff(iterates, axis=0) + np.diff(steps, axis=0))
    return step


def _change_of_sights(network: Network, used: Bools, equations: Equations, start: Floats) -> Callable[[Floats], float]:
    """A function that gives the largest change of any sight, as a part of its length, when the parameters change."""
    observations = network.observations
    # The derivatives of a baseline turn with the horizons of its ends.
    rows = np.flatnonzero(used & observations.trait(lambda kind: kind.needs_grid or not kind.linear))
    row, end = np.nonzero(observations.ends[rows, 1:] >= 0)
    rows, lines = rows[row], equations.open_lines
    if lines:
        # The bearing of a mark enters linearly.
        rows, end = rows[ordinary := lines.ray_of[rows, end] < 0], end[ordinary]
    station, sighted = observations.station[rows], observations.ends[rows, end + 1]
    line = lines.line_of[rows] if lines else np.full(len(rows), -1)
    is_open = np.flatnonzero(line >= 0)

    def squared_sights(parameters: Floats) -> Floats:
        xyz = np.nan_to_num(equations.xyz(parameters))
        sights = xyz.take(sighted, axis=0) - xyz.take(station, axis=0)
        sights[is_open, :HEIGHT] = 0
        sights[is_open, EAST] = parameters[equations.blocks[LENGTHS]][line[is_open]]
        squares: Floats = np.einsum("ij,ij->i", sights, sights)
        return squares

    at_start = np.maximum(squared_sights(start), _SHORTEST_SIGHT**2)
    return lambda change: float(np.sqrt((squared_sights(change) / at_start).max(initial=0)))
