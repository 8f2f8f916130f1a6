"""Precision and reliability. They follow from the geometry and the sigmas, and need no measured value."""

import numpy as np

from ...arrays import Bools, Floats
from ...model import Network
from .assessment import Precision
from .covariance import Covariance
from .ellipses import measured_lines, point_ellipses, point_sigmas, relative_ellipses
from .reliability import Reliability
from .statistics import POWER_MARGIN, confidence_factor
from .unchecked import unchecked_points


def precision(
    network: Network,
    used: Bools,
    covariance: Covariance,
    xyz: Floats,
    checks: Reliability,
    estimate: tuple[float, int] | None = None,
) -> Precision:
    """By the stated sigmas; or scaled by an `estimate` of σ0, given with the redundancy that it rests on."""
    scale, redundancy = estimate or (1.0, None)
    detectable = checks.test(np.full(len(used), checks.critical + POWER_MARGIN))
    lines = measured_lines(network, used)
    sigma_adjusted = np.sqrt(checks.adjusted_variance)
    if covariance.polar is not None:
        as_measured = covariance.polar.rows & ~network.observations.fixed
        sigma_adjusted[as_measured] = network.observations.sigma[as_measured]
    return Precision(
        redundancy=np.where(used, checks.redundancy, np.nan),
        critical=checks.critical,
        sigma_adjusted=np.where(used, scale * sigma_adjusted, np.nan),
        detectable=detectable,
        effect=detectable * checks.leverage,
        sigma_xyz=point_sigmas(covariance, xyz, scale),
        unchecked=unchecked_points(network, covariance, checks),
        ellipses=point_ellipses(covariance, scale),
        lines=lines,
        relative_ellipses=relative_ellipses(covariance, lines, scale),
        scale=scale,
        confidence_factor=confidence_factor(redundancy),
    )
