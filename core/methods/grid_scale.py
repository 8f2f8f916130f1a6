"""Distances that were not reduced to the map grid of their control."""

from collections.abc import Iterator

import numpy as np

from ..model import Network
from ..notices import Notice, warning
from .result import Result

_GRID = 1e5
"""Metres. Coordinates beyond this are those of a map grid."""
_SIGNIFICANT = 10.83
"""χ² with one degree of freedom, at 0.1%."""
_USUAL = (10e-6, 2000e-6)
"""How far from 1 the factor of a grid and a height above the sea can be."""
_UNCHECKED = 1e-9
"""If the adjustment absorbs all but this share of a scale error, the control does not check the scale."""


def is_on_grid(network: Network) -> bool:
    """Whether the network has distances, and control in a map grid that they could disagree with."""
    control = network.points.xyz[network.points.fixed[:, :2].all(axis=1), :2]
    distances = network.observations.is_distance & network.observations.used
    return len(control) > 1 and bool(abs(control).max() > _GRID and distances.any())


def scale_warnings(result: Result) -> Iterator[Notice]:
    """Test one more unknown s, common to all distances l, and speak if it explains most of the excess in vᵀPv.

    With u = (P − P A Qxx Aᵀ P) l, the estimate is s = uᵀv / uᵀl, and vᵀPv falls by s·uᵀv.
    """
    network, fit = result.network, result.fit
    if not is_on_grid(network):
        return
    observations = network.observations
    lengths = np.where(observations.is_distance & result.used, observations.value, 0)
    weighted = fit.weight @ lengths
    unexplained = weighted - fit.weight @ (fit.design @ fit.cofactor_times(fit.design.T @ weighted))
    weight, pull = unexplained @ lengths, unexplained @ np.where(result.used, result.residual, 0)
    if weight <= _UNCHECKED * (weighted @ lengths):
        return
    error, gain = pull / weight, pull**2 / weight
    if gain > max(_SIGNIFICANT, (result.weighted_squares - result.redundancy) / 2) and (
        _USUAL[0] < abs(error) < _USUAL[1]
    ):
        yield warning(
            "grid_scale",
            f"The distances are {1e6 * abs(error):,.0f} ppm {'shorter' if error > 0 else 'longer'} than the control "
            f"asks, which looks like grid coordinates. Give the grid's factor with --scale; "
            f"{network.frame.scale * (1 + error):.6f} would fit.",
        )
