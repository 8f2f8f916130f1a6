"""Judge hypotheses in the linear model, all with one factorisation.

With V what the adjustment leaves of a hypothesis's columns, N = Vᵀ P V and g = Vᵀ P v, its sizes are −N⁺ g. The
residuals become v − V N⁺ g. They are worked out in full, since vᵀPv − gᵀ N⁺ g is lost in the rounding of a gross error.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ... import progress
from ...arrays import Floats, wrap
from .cause import Hypothesis
from .hypotheses import hypotheses
from .linear import Linear

_CHUNK_NUMBERS = 2**21
"""Hypotheses are judged in batches whose columns hold about so many numbers: 16 MB."""


@dataclass(frozen=True, eq=False)
class Appraisal:
    """What is left if a hypothesis is true."""

    hypothesis: Hypothesis
    squares: float
    redundancy: int
    sizes: Floats
    sigmas: Floats
    move: float
    """The furthest that it moves a coordinate from the geometry at which it was judged."""
    model: Linear | None = None
    """The adjustment under the hypothesis, once it has been tried exactly."""


def screen(model: Linear) -> Iterator[Appraisal]:
    batch: list[tuple[Hypothesis, Floats]] = []
    numbers = 0
    for hypothesis in hypotheses(model):
        if (block := _block(model, hypothesis)) is not None:
            batch.append((hypothesis, block))
            numbers += block.size
        if numbers > _CHUNK_NUMBERS:
            yield from _judged(model, batch)
            batch, numbers = [], 0
    if batch:
        yield from _judged(model, batch)


def spread(hypothesis: Hypothesis, rows: int) -> Floats:
    """Its columns, for all rows."""
    columns = np.zeros((rows, hypothesis.columns.shape[1]))
    columns[hypothesis.rows] = hypothesis.columns
    return columns


def _block(model: Linear, hypothesis: Hypothesis) -> Floats | None:
    """Its columns, or the one column of its exact change. None if that needs coordinates that are not there."""
    if hypothesis.shift is None:
        return spread(hypothesis, len(model.misfit))
    rows, block = hypothesis.rows, np.zeros((len(model.misfit), 1))
    shift = np.where(model.base.used[rows], hypothesis.shift, 0.0)
    turns = model.network.observations.angular[rows] & (hypothesis.sort != "control")
    block[rows, 0] = np.where(turns, wrap(model.misfit[rows] + shift) - model.misfit[rows], shift)
    return block if np.isfinite(block).all() else None


def _judged(model: Linear, batch: list[tuple[Hypothesis, Floats]]) -> Iterator[Appraisal]:
    progress.advance(None)
    fit, columns = model.base.fit, np.hstack([block for _, block in batch])
    left, steps = model.left_of(columns)
    weighted, gross = fit.weight @ left, model.gross_squares(columns)
    residual, weighted_residual = model.residual, fit.weight @ model.residual
    lengths = fit.unknowns.is_coordinate
    steps, step, end = steps[lengths], model.step[lengths], 0
    for hypothesis, block in batch:
        own = slice(end, end := end + block.shape[1])
        if hypothesis.shift is None:
            root = model.root(left[:, own].T @ weighted[:, own], gross[own])
            if not root.shape[1]:
                continue
            sizes = -root @ (root.T @ (residual @ weighted[:, own]))
        else:
            root, sizes = np.zeros((1, 0)), np.ones(1)
        squares = (residual + left[:, own] @ sizes) @ (weighted_residual + weighted[:, own] @ sizes)
        move = abs(step + steps[:, own] @ sizes).max(initial=0)
        sigmas = np.linalg.norm(root, axis=1)
        yield Appraisal(
            hypothesis, max(float(squares), 0), model.redundancy - root.shape[1], sizes, sigmas, float(move)
        )
