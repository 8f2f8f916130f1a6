"""The unknowns of the adjustment by coordinates, and the pattern of their normals."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints, Sparse, owners, starts_of
from ..model import Network
from ..model.equations import Equations
from ..solve.ordering import graph_positions
from ..solve.structure import Structure, analyse
from .weights import block_pattern


class Unknowns:
    """The parameters that are adjusted. Excluded observations keep their rows, so the ordering outlives edits."""

    def __init__(self, network: Network, equations: Equations, free: Bools, computable: Bools, xyz: Floats) -> None:
        self.equations, self.free, self.computable = equations, free, computable
        self.correlation = network.correlation
        self.parameters = np.flatnonzero(free)
        self.column_of = np.where(free, np.cumsum(free) - 1, -1)
        self.point = equations.blocks.point[self.parameters]
        """The point that each unknown belongs to."""
        self.is_coordinate, self.turns = equations.blocks.is_coordinate[free], equations.blocks.turns[free]
        self.layout = _layout(network.observations.ends[computable], xyz)
        self.is_length = equations.blocks.is_length[free]
        """A place in the plane for every point."""
        row = owners(equations.starts)
        self._kept = np.flatnonzero(free[equations.parameters] & computable[row])
        self._columns = self.column_of[equations.parameters[self._kept]].astype(np.int32)
        self._starts = starts_of(np.bincount(row[self._kept], minlength=len(computable))).astype(np.int32)

    def __len__(self) -> int:
        return len(self.parameters)

    def along(self, *axes: int) -> Bools:
        """The unknowns that are one of the given coordinates."""
        return self.equations.blocks.along(*axes)[self.free]

    def coordinates(self, columns: Ints) -> tuple[Ints, Ints]:
        """The point and the axis of some unknowns that are coordinates."""
        return np.divmod(self.parameters[columns], 3)

    def design(self, parameters: Floats) -> Sparse:
        """A at these parameters."""
        return self._matrix(self.equations.jacobian(parameters).data[self._kept])

    @cached_property
    def incidence(self) -> Sparse:
        """Ones where A can have an entry."""
        return self._matrix(np.ones(len(self._kept)))

    @cached_property
    def structure(self) -> Structure:
        reach = self.incidence if self.correlation is None else block_pattern(self.correlation) @ self.incidence
        # The coordinates of one point belong together even where no observation joins them: its ellipse needs them.
        shape = (self.equations.points, len(self))
        member = sparse.csr_array((np.ones(len(self)), (self.point, np.arange(len(self)))), shape=shape)
        pattern = sparse.vstack([self.incidence, member]).T.tocsr() @ sparse.vstack([reach, member]).tocsr()
        return analyse(pattern, self.layout[self.point])

    def _matrix(self, data: Floats) -> Sparse:
        shape = (len(self.computable), len(self))
        return sparse.csr_array((data, self._columns.copy(), self._starts.copy()), shape=shape)


def _layout(ends: Ints, xyz: Floats) -> Floats:
    """The points' own east and north; or where an observed point lacks them, positions made up from the lines."""
    if np.isfinite(xyz[ends[ends >= 0], :2]).all():
        return np.nan_to_num(xyz[:, :2])
    lines = ends[ends[:, 1] >= 0]
    return graph_positions(lines[:, 0], lines[:, 1], len(xyz))
