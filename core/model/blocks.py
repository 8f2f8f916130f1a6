"""The parameters of an adjustment, in named blocks."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Bools, Ints, starts_of
from ..units import Dimension


@dataclass(frozen=True)
class Block:
    """One sort of parameter."""

    name: str
    dimension: Dimension
    turns: bool = False
    """Whether it is a bearing, and so changes when the whole network is turned."""
    shared: bool = False
    """Whether observations all over the network depend on it. It is counted to the first point."""


POSITIONS = Block("coordinates", "length")
"""East, north and height of each point in turn. This block comes first."""
ORIENTATIONS = Block("orientations", "angle", turns=True)
"""The bearing of the zero of each set of directions."""
BEARINGS = Block("bearings of marks", "angle", turns=True)
"""The bearing of each ray to a point that has no position."""
LENGTHS = Block("lengths of lines", "length")
"""The horizontal length of each line that gives a height to a point that has no position."""


class Blocks:
    """Where each block lies in the vector of parameters."""

    def __init__(self, points: dict[Block, Ints]) -> None:
        """`points` gives, for each block in turn, the point that each of its parameters belongs to."""
        self._points = points
        starts = starts_of(np.array([len(own) for own in points.values()])).tolist()
        self._spans = {block: slice(*starts[place : place + 2]) for place, block in enumerate(points)}
        self.point: Ints = np.concatenate(list(points.values()))
        self.is_coordinate = self.marks(POSITIONS)
        self.is_length = self.marks(*(block for block in points if block.dimension == "length"))
        self.turns = self.marks(*(block for block in points if block.turns))
        self.shared = self.marks(*(block for block in points if block.shared))

    def __len__(self) -> int:
        return len(self.point)

    def __getitem__(self, block: Block) -> slice:
        return self._spans[block]

    def extended(self, points: dict[Block, Ints]) -> "Blocks":
        return Blocks(self._points | points)

    def marks(self, *blocks: Block) -> Bools:
        """The parameters of the given blocks."""
        marked = np.zeros(len(self), bool)
        for block in blocks:
            marked[self[block]] = True
        return marked

    def along(self, *axes: int) -> Bools:
        """The parameters that are one of the given coordinates."""
        marked = np.zeros(len(self), bool)
        for axis in axes:
            marked[self[POSITIONS]][axis::3] = True
        return marked
