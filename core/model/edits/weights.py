"""Edits of the sigmas. Correlation coefficients stay."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints
from ...errors import listing
from ...units import Accuracy
from ...values import sigma_text
from ..kinds import BASELINES, KINDS, VECTORS
from ..network import Network
from ..rules import LARGEST
from .base import Edit, Numbers, RowEdit, kind_named, refuse, small_text, with_observations


@dataclass(frozen=True)
class SetSigmas(RowEdit):
    """A constant, plus a part of the length."""

    constant: float
    proportional: float = 0.0
    free: bool = False
    """Whether fixed rows are freed too, so that the sigma takes effect."""

    def apply(self, network: Network) -> Network:
        rows = self.checked_rows(network)
        lengths = _lengths(network, rows) if self.proportional else np.zeros(len(rows))
        edited = with_sigmas(network, rows, Accuracy(self.constant, self.proportional).at(lengths))
        edited = with_observations(edited, rows, default_sigma=False)
        return with_observations(edited, rows, fixed=False) if self.free else edited

    def describe(self, network: Network) -> str:
        row = self.rows[0]
        dimension = network.observations.dimension(row)
        sigma = sigma_text(network.display, dimension, self.constant, self.proportional)
        if self.free:
            return f"free {self.subject(network)} with σ {sigma}"
        old = f" from {small_text(network, network.observations.sigma[row], dimension)}" if len(self.rows) == 1 else ""
        return f"set σ of {self.subject(network)}{old} to {sigma}"


@dataclass(frozen=True)
class ScaleSigmas(RowEdit):
    factor: float

    def apply(self, network: Network) -> Network:
        rows = self.checked_rows(network)
        return with_sigmas(network, rows, network.observations.sigma[rows] * _bounded(self.factor))

    def describe(self, network: Network) -> str:
        return f"multiply σ of {self.subject(network)} by {self.factor:g}"


@dataclass(frozen=True)
class ScaleKinds(Edit):
    """A factor for all the sigmas of each kind, as variance components give it."""

    kinds: tuple[str, ...]
    factors: Numbers

    def apply(self, network: Network) -> Network:
        if not self.kinds or len(self.kinds) != len(self.factors):
            refuse("the edit has more or fewer factors than kinds", "Give one factor for each")
        factors = np.ones(len(KINDS))
        factors[[kind_named(label) for label in self.kinds]] = [_bounded(factor) for factor in self.factors]
        observations = network.observations
        return with_sigmas(network, np.arange(len(observations)), observations.sigma * factors[observations.kind])

    def describe(self, network: Network) -> str:
        pairs = zip(self.kinds, self.factors, strict=True)
        return "multiply σ " + listing(
            (f"of each {kind.replace('_', ' ')} by {by:.3g}" for kind, by in pairs), len(KINDS)
        )


def _bounded(factor: float) -> float:
    if not 1 / LARGEST <= factor <= LARGEST:
        refuse(f"a sigma cannot be multiplied by {factor:g}", "Give a factor above 0")
    return factor


def with_sigmas(network: Network, rows: Ints, sigmas: Floats) -> Network:
    if len(wrong := rows[~((sigmas >= 1 / LARGEST) & (sigmas <= LARGEST))]):
        refuse(f"the sigma of {network.describe(int(wrong[0]))} would be out of range", "Give a sigma above 0")
    return with_observations(network, rows, sigma=sigmas)


def _lengths(network: Network, rows: Ints) -> Floats:
    """What `ppm` refers to: a distance itself, a levelled line's length, or a whole vector's."""
    observations = network.observations
    lengths = np.where(observations.is_distance, observations.value, observations.length)
    if len(parts := np.flatnonzero(observations.of(*VECTORS, *BASELINES))):
        # A vector that was measured again shares its ends, so each component is averaged first.
        ends = observations.station[parts] * len(network.points) + observations.target[parts]
        line = np.unique(ends, return_inverse=True)[1]
        component = line * len(KINDS) + observations.kind[parts]
        squares = observations.value[parts] ** 2 / np.bincount(component)[component]
        lengths[parts] = np.sqrt(np.bincount(line, squares))[line]
    if len(unknown := rows[np.isnan(lengths[rows])]):
        refuse(f"{network.describe(int(unknown[0]))} has no length for the ppm to refer to", "Give a sigma without ppm")
    return lengths[rows]
