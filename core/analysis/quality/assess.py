"""The quality of an adjustment: its precision, and the tests of its residuals."""

import math

import numpy as np

from ... import progress
from ...arrays import Bools, Floats
from ...model import Network
from .assessment import Quality
from .covariance import Covariance
from .precision import precision
from .reliability import reliability
from .snooping import snoop


def assess(
    network: Network, used: Bools, covariance: Covariance, xyz: Floats, residual: Floats, redundancy: int
) -> Quality:
    progress.stage("computing the precision")
    fit, residual = covariance.fit, np.where(used, residual, 0.0)
    weighted = fit.weight @ residual
    estimate = (
        (math.sqrt(residual @ weighted / redundancy), redundancy) if redundancy and not network.a_priori else None
    )
    checks = reliability(network, used, fit)
    found = precision(network, used, covariance, xyz, checks, estimate)
    progress.stage("looking for blunders")
    suspects = snoop(fit, checks, residual, redundancy, network.observations.kind)
    return Quality(**vars(found), test=checks.test(weighted), suspects=suspects)
