"""Variance components: the factor that the sigmas of each kind of observation need (Förstner's iteration).

Each kind's share of vᵀPv should equal its share of the redundancy. The sigmas are scaled by the root of that ratio,
and the network is adjusted again, until the ratios are 1.
"""

import math
from dataclasses import dataclass

import numpy as np

from ... import progress
from ...arrays import Floats
from ...methods.result import Result
from ...methods.side_shots import settle_with_shots
from ...model import Kind
from ...model.edits import Edit, ScaleKinds
from ...model.kinds import KINDS
from ...settings import Options
from ...solve.threads import one_thread
from ..causes.finding import without
from ..quality.reliability import reliability

_LEAST_REDUNDANCY = 2.0
"""With less, a factor is uncertain by more than half of itself."""
_SMALLEST_FACTOR = 1e-3
"""Residuals that are smaller still were computed, not measured."""
_ROUNDS, _SETTLED = 40, 1e-3
"""The iteration ends once no factor changes by this part, which is far less than it is known to."""
_ROUNDING = 1e-6
"""Of a sum of redundancy numbers."""


@dataclass(frozen=True)
class Component:
    kind: Kind
    count: int
    redundancy: float
    factor: float | None
    """For the kind's sigmas. None where the network checks the kind too little."""


@dataclass(frozen=True)
class Components:
    kinds: tuple[Component, ...]
    left_out: int
    """How many suspects took no part."""

    @property
    def edit(self) -> Edit | None:
        """Applies the factors."""
        factors = {each.kind.label: each.factor for each in self.kinds if each.factor is not None}
        return ScaleKinds(tuple(factors), tuple(factors.values())) if factors else None

    def lines(self) -> list[str]:
        lines = [f"{'kind':18}{'count':>8}{'redundancy':>12}  factor for σ"]
        for each in self.kinds:
            factor = "cannot be estimated"
            if each.factor is not None:
                factor = f"{each.factor:#.3g} ± {1 / math.sqrt(2 * each.redundancy):.0%}"
            lines.append(f"{each.kind.words:18}{each.count:8}{each.redundancy:12.1f}  {factor}")
        if self.left_out:
            lines.append(f"Estimated without the {f'{self.left_out} suspects' if self.left_out > 1 else 'suspect'}.")
        return lines


def variance_components(result: Result) -> Components:
    """A blunder would pass for poor measuring, so the suspects are left out."""
    rows = [suspect.row for suspect in result.quality.suspects] if result.quality else []
    network, kinds = without(result.network, rows), result.network.observations.kind
    labels = tuple(kind.label for kind in KINDS)
    factors, current = np.ones(len(KINDS)), result
    estimable = np.ones(len(KINDS), bool)
    with one_thread():
        for _ in range(_ROUNDS):
            current = settle_with_shots(ScaleKinds(labels, factors).apply(network), Options(), current)
            progress.stage("estimating variance components")
            squares, redundancy = _shares(current)
            ratio = np.sqrt(np.maximum(squares, 0) / np.maximum(redundancy, _ROUNDING))
            # A kind that the others swamp has its factor driven to 0. It keeps its stated sigmas instead.
            weak = estimable & ((redundancy < _LEAST_REDUNDANCY - _ROUNDING) | (factors * ratio < _SMALLEST_FACTOR))
            again = (factors[weak] != 1).any()
            estimable &= ~weak
            factors = np.where(estimable, factors * ratio, 1.0)
            if not again and (abs(ratio[estimable] - 1) < _SETTLED).all():
                break
    counts = np.bincount(kinds[current.used & ~network.observations.fixed], minlength=len(KINDS))
    found = (
        Component(kind, int(counts[kind]), float(redundancy[kind]), float(factors[kind]) if estimable[kind] else None)
        for kind in KINDS
        if counts[kind]
    )
    return Components(tuple(found), len(rows))


def _shares(result: Result) -> tuple[Floats, Floats]:
    """Each kind's share of vᵀPv and of the redundancy."""
    kinds, residual = result.network.observations.kind, np.where(result.used, result.residual, 0.0)
    parts = (residual * (result.fit.weight @ residual), reliability(result.network, result.used, result.fit).redundancy)
    squares, redundancy = (np.bincount(kinds, part, len(KINDS)).astype(float) for part in parts)
    return squares, redundancy
