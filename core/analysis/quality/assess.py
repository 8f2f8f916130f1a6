"""Gather the quality of an adjustment."""

import math

import numpy as np

from ... import progress
from ...arrays import Bools, Floats
from ...model import Network
from ...prepare.fit import Fit
from .assessment import Quality
from .ellipses import measured_lines, point_ellipses, point_sigmas, relative_ellipses
from .reliability import reliability
from .snooping import snoop
from .statistics import POWER_MARGIN, confidence_factor, critical_value


def assess(network: Network, used: Bools, fit: Fit, xyz: Floats, residual: Floats, redundancy: int) -> Quality:
    progress.stage("computing the precision")
    residual = np.where(used, residual, 0.0)
    weighted = fit.weight @ residual
    estimated = bool(redundancy) and not network.a_priori
    scale = math.sqrt(residual @ weighted / redundancy) if estimated else 1.0
    checks = reliability(network, used, fit)
    critical = critical_value(int(np.count_nonzero(checks.test_variance)))
    detectable = checks.test(np.full(len(used), critical + POWER_MARGIN))
    lines = measured_lines(network, used)
    progress.stage("looking for blunders")
    return Quality(
        redundancy=np.where(used, checks.redundancy, np.nan),
        test=checks.test(weighted),
        critical=critical,
        sigma_adjusted=np.where(used, scale * np.sqrt(checks.adjusted_variance), np.nan),
        detectable=detectable,
        effect=detectable * checks.leverage,
        sigma_xyz=point_sigmas(fit, xyz, scale),
        ellipses=point_ellipses(fit, scale),
        lines=lines,
        relative_ellipses=relative_ellipses(fit, lines, scale),
        scale=scale,
        confidence_factor=confidence_factor(redundancy if estimated else None),
        suspects=snoop(fit, checks, residual, redundancy, critical, network.observations.kind),
    )
