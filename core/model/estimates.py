"""The equations of a network with unknowns that many observations share.

A distance d is measured as (1 + scale) · d + prism constant. A zenith angle is larger by (1 − refraction) · d / 2R.
Fixed observations are taken as true values, free of all three.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Sparse, starts_of
from .blocks import Block
from .equations import Equations
from .network import Network
from .open_lines import OpenLines

PRISM_CONSTANT = Block("prism-constant", "length", shared=True)
SCALE = Block("scale", "ratio", shared=True)
REFRACTION = Block("refraction", "ratio", shared=True)
ESTIMABLE = {block.name: block for block in (PRISM_CONSTANT, SCALE, REFRACTION)}


def equations_of(network: Network, open_lines: OpenLines | None = None) -> Equations:
    if network.estimated:
        return EstimatingEquations(network, open_lines)
    return Equations(network.observations, len(network.points), network.frame, open_lines)


class EstimatingEquations(Equations):
    """The ordinary equations, with a block of one parameter more for each of `network.estimated`."""

    def __init__(self, network: Network, open_lines: OpenLines | None) -> None:
        observations, points = network.observations, len(network.points)
        super().__init__(observations, points, network.frame, open_lines)
        self._plain = Equations(observations, points, network.frame, open_lines)
        refracted = observations.trait(lambda kind: kind.refracted)
        self.rows: dict[Block, Bools] = {
            block: ~observations.fixed & (refracted if block is REFRACTION else observations.is_distance)
            for block in map(ESTIMABLE.__getitem__, network.estimated)
        }
        """The observations that each shared unknown enters."""
        frames = [replace(network.frame, refraction=k) for k in (0.0, 1.0) if REFRACTION in self.rows]
        self._with_refraction = [Equations(observations, points, frame, open_lines) for frame in frames]

        self.blocks = self._plain.blocks.extended({block: np.zeros(1, np.int64) for block in self.rows})
        self._row, self._shared = np.nonzero(np.transpose(list(self.rows.values())))
        self._places = self._plain.starts[self._row + 1]
        self.parameters = np.insert(self._plain.parameters, self._places, len(self._plain.blocks) + self._shared)
        self.starts = self._plain.starts + starts_of(np.bincount(self._row, minlength=len(observations)))

    def oriented(self, xyz: Floats, measured: Floats, rows: Bools) -> Floats:
        return np.append(self._plain.oriented(xyz, measured, rows), np.zeros(len(self.rows)))

    def misfit(self, parameters: Floats, measured: Floats) -> Floats:
        return self._plain.misfit(parameters, measured) + self.effect(parameters)

    def effect(self, parameters: Floats) -> Floats:
        """What the shared unknowns add to each observation."""
        effect = parameters[len(self._plain.blocks) :] @ self._by_shared(parameters)
        if self._with_refraction:
            unrefracted = self._with_refraction[0].clockwise(parameters) - self.clockwise(parameters)
            effect += np.where(self.rows[REFRACTION], unrefracted, 0.0)
        return effect

    def jacobian(self, parameters: Floats) -> Sparse:
        """What refraction does to the derivatives by the coordinates is left out: it is below 1e-7 per metre."""
        data = self._plain.jacobian(parameters).data
        if SCALE in self.rows:
            data *= np.repeat(1 + self.rows[SCALE] * parameters[self.blocks[SCALE]], np.diff(self._plain.starts))
        data = np.insert(data, self._places, self._by_shared(parameters)[self._shared, self._row])
        shape = (len(self.starts) - 1, len(self.blocks))
        return sparse.csr_array((data, self.parameters.copy(), self.starts.copy()), shape=shape)

    def _by_shared(self, parameters: Floats) -> Floats:
        """The derivatives by the shared unknowns, one a row."""
        derivatives: dict[Block, Floats | float] = {PRISM_CONSTANT: 1.0, SCALE: self.clockwise(parameters)}
        if self._with_refraction:
            at_zero, at_one = (equations.clockwise(parameters) for equations in self._with_refraction)
            derivatives[REFRACTION] = at_one - at_zero
        return np.array([np.where(rows, derivatives[block], 0.0) for block, rows in self.rows.items()])
