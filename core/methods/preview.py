"""The residuals and σ0 after an edit, by updating the last adjustment instead of repeating it.

An edit changes the weights of a few observations J by Δ; down to nothing for an excluded one, which is Danial's
fictitious side. With G = M⁻¹ A_Jᵀ, a solution x of the old normals becomes x − G λ, where (I + Δ A_J G) λ = Δ A_J x.
A fixed side adds a row that makes its residual zero. So the old factor serves on.
"""

from dataclasses import replace

import numpy as np

from ..model import Network
from ..prepare.polar import polar_points
from ..prepare.weights import weights_of
from ..solve.threads import one_thread
from .result import Result
from .settle import same_layout
from .side_shots import with_polar_points

_MOST_CHANGES = 100
"""Each changed weight costs a solve. Beyond so many, a new factor is cheaper."""
_ITERATIONS = 5
"""An edit that needs more has moved the points too far for the old derivatives."""
_SINGULAR, _SINGULAR_RATIO = 1e-7, 1e-10
"""The update's system is singular if its least singular value is below the first, or the second times its largest."""
_LINEAR = 1e-3
"""The iteration ends once the linear model foretold every residual to this part of its sigma."""


def preview(previous: Result, network: Network) -> Result | None:
    """A result whose quality and conditions are pending; None where only a full adjustment can tell."""
    before, after, fit = previous.network.observations, network.observations, previous.fit
    if previous.options.robust or previous.options.method == "graphic" or not same_layout(previous.network, network):
        return None
    if network.is_design or previous.network.is_design:
        return None
    left_out = before.used & ~previous.used
    if ((after.used & ~before.used & ~fit.unknowns.computable) | (left_out & before.fixed)).any():
        return None
    shot_rows = previous.used & ~previous.in_fit
    if (shot_rows & ~after.used).any():
        return None
    used = after.used & ~left_out & ~shot_rows
    _, weight, stiffness = weights_of(network, used)
    change = stiffness - fit.stiffness
    changed, held = np.flatnonzero(np.diff(change.indptr)), np.flatnonzero(used & after.fixed)
    rows = np.concatenate([changed, held])
    if len(rows) > _MOST_CHANGES:
        return None

    with one_thread():
        # Everything is counted in sigmas, so that the small system is well scaled.
        unknowns, sigma = fit.unknowns, np.minimum(before.sigma, after.sigma)[rows]
        derivatives = fit.design[rows].toarray() / sigma[:, None]
        responses = fit.factor.solve(derivatives.T)
        reweighting, changing = np.eye(len(rows)), np.arange(len(rows)) < len(changed)
        reweighting[np.ix_(changing, changing)] = change[changed][:, changed].toarray() * np.outer(
            sigma[changing], sigma[changing]
        )
        system = np.diag(1.0 * changing) + reweighting @ (derivatives @ responses)
        # An observation that nothing else checks was excluded, or one that others settle was fixed.
        sizes = np.linalg.svd(system, compute_uv=False)
        if len(rows) and sizes.min() < max(_SINGULAR, _SINGULAR_RATIO * sizes.max()):
            return None
        parameters = previous.parameters.copy()
        misfit = unknowns.equations.misfit(parameters, after.value)
        for _ in range(_ITERATIONS):
            current = np.where(used, misfit, 0.0)
            step = fit.factor.solve(-(fit.design.T @ (stiffness @ current)))
            step -= responses @ np.linalg.solve(
                system, reweighting @ (derivatives @ step + np.where(changing, 0.0, current[rows] / sigma))
            )
            step -= fit.motions @ (fit.holds.T @ step)
            parameters[unknowns.parameters] += step
            misfit = unknowns.equations.misfit(parameters, after.value)
            if (abs(misfit - current - fit.design @ step) / after.sigma)[used].max() < _LINEAR:
                break
        else:
            return None
    residual = np.where(used & ~after.fixed, misfit, 0.0)
    result = replace(
        previous,
        network=network,
        used=used,
        xyz=unknowns.equations.xyz(parameters),
        parameters=parameters,
        residual=np.where(used, residual, np.nan),
        discrepancy=misfit,
        redundancy=previous.redundancy + int(used.sum() - previous.in_fit.sum()),
        weighted_squares=float(residual @ (weight @ residual)),
        quality=None,
        standard=None,
        by_conditions=None,
        agreement=None,
    )
    if previous.polar is None:
        return result
    polar = polar_points(network, previous.polar.points, unknowns, parameters)
    return None if polar.doubtful.any() else with_polar_points(result, polar)
