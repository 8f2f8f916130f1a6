"""The means of a job whose traverses run between points that GNSS places: those count as known."""

from collections import defaultdict

import numpy as np

from ...arrays import Floats
from ...model import HEIGHT, Network
from ...model.baselines import whole_baselines
from ...model.kinds import VECTORS
from .closure import Derived
from .means import Means, Weighted, mean

_Steps = dict[int, list[tuple[int, Derived]]]
"""For each point, the other end of each of its vectors, and that end's coordinate less its own."""


class MeansWithVectors(Means):
    """A point takes the weighted mean of its vectors from those points that are one vector nearer to the control."""

    def __init__(self, network: Network, xyz: Floats) -> None:
        super().__init__(network, xyz)
        self._placed: dict[tuple[int, int], Derived] = {}
        for axis, steps in enumerate(self._steps()):
            last = [point for point in steps if self.known[point, axis]]
            while last:
                reached: dict[int, list[Weighted]] = defaultdict(list)
                for start in last:
                    for end, step in steps[start]:
                        if not self.known[end, axis]:
                            value = self.coordinate(start, axis) + step
                            reached[end].append((1 / max(self.sigma(value), np.finfo(float).eps) ** 2, value))
                self._placed |= {(end, axis): mean(values) for end, values in reached.items()}
                last = list(reached)
                self.known[last, axis] = True

    def coordinate(self, point: int, axis: int) -> Derived:
        return self._placed.get((point, axis)) or super().coordinate(point, axis)

    def _steps(self) -> list[_Steps]:
        """In east, north and height, from mark to mark."""
        observations, frame = self.network.observations, self.network.frame
        parts = [
            (axis, row, {row: 1.0})
            for axis, kind in enumerate(VECTORS)
            for row in np.flatnonzero(observations.used & observations.of(kind)).tolist()
        ]
        if frame.grid and len(rows := whole_baselines(observations, observations.used)):
            by_grid = frame.ecef_by_grid(frame.grid.sites(self.xyz), *observations.ends[rows[:, 0], :2].T)
            for own, by_ecef in zip(rows.tolist(), np.linalg.inv(by_grid).tolist(), strict=True):
                parts += [(axis, own[axis], dict(zip(own, by_ecef[axis], strict=True))) for axis in range(3)]
        values, lift = observations.value + self._reduction, observations.lift
        steps: list[_Steps] = [defaultdict(list) for _ in VECTORS]
        for axis, row, terms in parts:
            if np.isfinite(value := float(values[row] - lift[row] * (axis == HEIGHT))):
                start, end = observations.ends[row, :2].tolist()
                steps[axis][start].append((end, Derived(value, terms)))
                steps[axis][end].append((start, Derived(0.0, {}) - Derived(value, terms)))
        return steps
