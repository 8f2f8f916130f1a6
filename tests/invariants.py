"""What must hold of any adjustment, checked with plain dense algebra."""

import numpy as np
from scipy import linalg

from misclose.core.model.equations import Equations


def jacobian(observations, xyz, frame):
    return Equations(observations, len(xyz), frame).jacobian(xyz)


def dense_design(result):
    """A of the used observations by the adjusted unknowns, with each row over its sigma."""
    network = result.network
    design = result.fit.unknowns.equations.jacobian(np.nan_to_num(result.parameters)).toarray()
    return (design / network.observations.sigma[:, None])[result.used][:, result.fit.unknowns.parameters]


def scaled_conditions(result):
    """B of the used observations in units of their sigmas, with each row of length 1."""
    scaled = (result.by_conditions.conditions.coefficients.toarray() * result.network.observations.sigma)[
        :, result.used
    ]
    return scaled / np.linalg.norm(scaled, axis=1, keepdims=True)


def assert_conditions_are_complete(result):
    """As many as the redundancy, of full rank, with B·A = 0, and the source of the residuals."""
    solution, observations = result.by_conditions, result.network.observations
    design = dense_design(result)
    design /= np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    assert len(solution.conditions) == result.redundancy == len(design) - np.linalg.matrix_rank(design, 1e-9)
    if not result.redundancy:
        return
    coefficients = solution.conditions.coefficients.toarray()
    assert not coefficients[:, ~result.used].any()
    scaled = scaled_conditions(result)
    assert linalg.svdvals(scaled).min() > 1e-6
    assert abs(scaled @ design).max(initial=0) < 1e-7
    from_correlates = result.fit.covariance @ (coefficients.T @ solution.correlate)
    assert abs((from_correlates - result.residual) / observations.sigma)[result.used].max() < 1e-4
    assert result.agreement < 1e-4


def assert_quality_is_that_of_the_dense_inverse(result):
    """Redundancy numbers from Qvv = Q Bᵀ (B Q Bᵀ)⁻¹ B Q, with B any basis of the conditions."""
    design, used = dense_design(result), result.used
    sigma = result.network.observations.sigma[used]
    covariance = result.fit.covariance.toarray()[np.ix_(used, used)] / np.outer(sigma, sigma)
    basis = linalg.null_space((design / np.maximum(np.linalg.norm(design, axis=0), 1e-300)).T, 1e-9)
    expected = np.diag(covariance @ basis @ np.linalg.solve(basis.T @ covariance @ basis, basis.T))
    np.testing.assert_allclose(result.quality.redundancy[used], expected, atol=1e-5)
    assert abs(np.nansum(result.quality.redundancy) - result.redundancy) < 1e-5
