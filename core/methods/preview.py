"""The residuals and σ0 after an edit, by updating the last adjustment instead of repeating it.

An edit changes the weights of a few observations J by Δ: without limit for a fixed side, and down to nothing for an
excluded one, which is Danial's fictitious side. With G = M⁻¹ A_Jᵀ, the inverse of the normals becomes
M⁻¹ − G (Δ⁻¹ + A_J G)⁻¹ Gᵀ, so the old factor serves on.
"""

from dataclasses import replace

import numpy as np

from ..network import Network
from ..solve.threads import one_thread
from ..solve.weights import covariance_of, inverse_blocks
from .result import Result
from .settle import same_layout

_MOST_CHANGES = 100
_ITERATIONS = 5


def preview(previous: Result, network: Network) -> Result | None:
    """A result whose quality and conditions are pending; None where only a full adjustment can tell."""
    before, after, fit = previous.network.observations, network.observations, previous.fit
    if previous.options.robust or previous.options.method == "graphic" or not same_layout(previous.network, network):
        return None
    changed = (after.sigma != before.sigma) | (after.fixed != before.fixed) | (after.used != before.used)
    left_out = before.used & ~previous.used
    used = after.used & ~left_out
    rows = np.flatnonzero(changed | (used & after.fixed))
    correlated = network.correlation is not None and network.correlation[rows].nnz
    if correlated or len(rows) > _MOST_CHANGES or (changed & (left_out | ~fit.unknowns.computable)).any():
        return None
    if left_out.any() and ((after.fixed | before.fixed) & (left_out | changed)).any():
        return None
    weight = inverse_blocks(covariance_of(network, used & ~after.fixed))
    change = weight.diagonal()[rows] - fit.stiffness.diagonal()[rows]
    held = (used & after.fixed)[rows]
    rows, change, held = (values[held | (change != 0)] for values in (rows, change, held))

    with one_thread():
        unknowns, bars = fit.unknowns, fit.design[rows]
        give = fit.factor.solve(bars.T.toarray()) if len(rows) else np.zeros((len(unknowns), 0))
        flexibility = np.where(held, 0.0, 1 / np.where(held, 1.0, change))
        core = np.diag(flexibility) + bars @ give
        size = np.sqrt(abs(flexibility) + np.where(held, after.sigma[rows] ** 2, 0.0))
        # An observation that nothing else checks was excluded, or one that others settle was fixed.
        if len(rows) and abs(np.linalg.eigvalsh(core / np.outer(size, size))).min() < 1e-7:
            return None
        parameters = previous.parameters.copy()
        misfit = unknowns.equations.misfit(parameters, after.value)
        for _ in range(_ITERATIONS):
            open_ = np.where(used, misfit, 0.0)
            step = fit.factor.solve(-(fit.design.T @ (weight @ open_)))
            step -= give @ np.linalg.solve(core, bars @ step + np.where(held, open_[rows], 0.0))
            step -= fit.motions @ (fit.holds.T @ step)
            parameters[unknowns.parameters] += step
            misfit = unknowns.equations.misfit(parameters, after.value)
            if (abs(misfit - open_ - fit.design @ step) / after.sigma)[used].max() < 1e-3:
                break
        else:
            return None
    residual = np.where(used & ~after.fixed, misfit, 0.0)
    return replace(
        previous,
        network=network,
        used=used,
        xyz=unknowns.equations.xyz(parameters),
        parameters=parameters,
        residual=np.where(used, residual, np.nan),
        discrepancy=misfit,
        redundancy=previous.redundancy + int(used.sum() - previous.used.sum()),
        weighted_squares=float(residual @ (weight @ residual)),
        quality=None,
        by_conditions=None,
        agreement=None,
    )
