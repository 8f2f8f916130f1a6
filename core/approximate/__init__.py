"""Start coordinates: one module per strategy."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Floats
from ..kinds import misfit, needed
from ..network import Network


@dataclass(frozen=True, eq=False)
class Start:
    xyz: Floats
    local: Bools
    warnings: tuple[str, ...] = ()


def start_coordinates(network: Network, trust_given: bool = True) -> Start:
    wanted = needed(network.observations, len(network.points))
    xyz = np.where(wanted, network.points.xyz, np.nan)
    missing = wanted & np.isnan(xyz)
    local = np.full(len(xyz), bool(np.isnan(xyz).all()))
    if 0 < missing.sum() < 40:
        from scipy.optimize import least_squares

        def misfits(values: Floats) -> Floats:
            xyz[missing] = values
            errors = misfit(network.observations, xyz, network.frame)
            return (errors / np.where(network.observations.angular, 1e-3, 1))[network.observations.used]

        centre = np.nan_to_num(np.fmax.reduce(xyz))[np.nonzero(missing)[1]]
        starts = centre + np.random.default_rng(0).normal(0, 1000, (12, len(centre)))
        xyz[missing] = min((least_squares(misfits, x, max_nfev=60) for x in starts), key=lambda fit: fit.cost).x
    return Start(xyz, local)
