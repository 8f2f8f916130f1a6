"""Precision and reliability. They follow from the geometry and the sigmas, and need no measured value."""

import numpy as np

from ...arrays import Bools, Floats
from ...model import Network
from ...prepare.fit import Fit
from .assessment import Precision
from .ellipses import measured_lines, point_ellipses, point_sigmas, relative_ellipses
from .reliability import Reliability
from .statistics import POWER_MARGIN, confidence_factor


def precision(
    network: Network, used: Bools, fit: Fit, xyz: Floats, checks: Reliability, estimate: tuple[float, int] | None = None
) -> Precision:
    """By the stated sigmas; or scaled by an `estimate` of σ0, given with the redundancy that it rests on."""
    scale, redundancy = estimate or (1.0, None)
    detectable = checks.test(np.full(len(used), checks.critical + POWER_MARGIN))
    lines = measured_lines(network, used)
    return Precision(
        redundancy=np.where(used, checks.redundancy, np.nan),
        critical=checks.critical,
        sigma_adjusted=np.where(used, scale * np.sqrt(checks.adjusted_variance), np.nan),
        detectable=detectable,
        effect=detectable * checks.leverage,
        sigma_xyz=point_sigmas(fit, xyz, scale),
        ellipses=point_ellipses(fit, scale),
        lines=lines,
        relative_ellipses=relative_ellipses(fit, lines, scale),
        scale=scale,
        confidence_factor=confidence_factor(redundancy),
    )
