"""What the observations determine. A point's position and its height are each determined or not."""

from collections.abc import Iterator, Sequence
from enum import Enum

import numpy as np

from ..arrays import Bools, Ints
from ..errors import listing
from ..model import EAST, HEIGHT, NORTH, Network
from ..model.blocks import POSITIONS
from ..model.equations import Equations
from ..model.estimates import equations_of
from ..model.open_lines import OpenLines, replaced_zeniths
from ..notices import Notice, note, warning

_MOST_NAMES = 50


class Reason(Enum):
    """Why a coordinate is not determined. The name, in lower case, is the code of its notice."""

    NO_POSITION = "no position could be computed from the observations"
    NOT_DETERMINED = "the observations leave room to move"
    NOT_TIED = "nothing ties them to the control, and nothing checks them"
    NOT_CONVERGED = "the iteration does not converge there, for a weak geometry or a gross error"
    LEFT_OUT = "only undetermined points see them"


def not_observed(names: Sequence[str]) -> Notice:
    return warning("not_observed", f"Not determined, since no used observation reaches them: {listing(names)}.", names)


class Determined:
    """The coordinates and observations that stay in the adjustment. They only ever become fewer."""

    def __init__(self, network: Network, earlier: Equations | None = None) -> None:
        """`earlier` are the equations of a network with the same layout, which serve again where they can."""
        self.network = network
        self.used = network.observations.used & ~replaced_zeniths(network.observations)
        self._known = [] if earlier is None else [earlier]
        self.equations = self._equations(None)
        self._wanted = self.equations.needed(self.used) & ~network.points.fixed
        self.dropped: dict[Reason, Bools] = {}
        """The coordinates that were left out for each reason, one row a point."""

    @property
    def held(self) -> Bools:
        """The parameters that are fixed."""
        return self._parameters(self.network.points.fixed)

    @property
    def free(self) -> Bools:
        """The parameters that are adjusted."""
        return ~self.held & (self.equations.touched(self.used) > 0)

    def drop(self, coordinates: Ints, reason: Reason) -> bool:
        """Leave out these coordinates, east and north together, and the observations that need them. False for none."""
        loose = np.zeros_like(self._wanted)
        loose.ravel()[coordinates] = True
        loose[:, :HEIGHT] = loose[:, :HEIGHT].any(axis=1, keepdims=True)
        loose &= ~self.network.points.fixed & ~self._gone
        if not loose.any():
            return False
        self.dropped[reason] = self.dropped.get(reason, False) | loose
        while True:
            unplaced = self._gone[:, EAST] | self._gone[:, NORTH]
            self.equations = self._equations(OpenLines.of(self.network.observations, self.used, unplaced))
            lost = self.used & self.equations.touching(self._parameters(self._gone))
            if not lost.any():
                return True
            self.used = self.used & ~lost

    def notices(self) -> Iterator[Notice]:
        network, observations = self.network, self.network.observations
        needed = self.equations.needed(self.used)
        lost = self._wanted & ~needed
        no_plan, has_height = lost[:, EAST] | lost[:, NORTH], needed[:, HEIGHT]
        marks, levelled = self._marks(), self._only_levelled(no_plan)
        if names := network.names(marks):
            text = f"Taken as azimuth marks, which orient angles and get no coordinates: {listing(names)}."
            yield note("azimuth_mark", text, names)
        if names := network.names(levelled & has_height & self._wanted[:, HEIGHT]):
            yield note(
                "height_only", f"No direction leads to {listing(names)}, so only heights are computed there.", names
            )

        for reason, dropped in (self.dropped | {Reason.LEFT_OUT: lost & ~self._gone}).items():
            plan = dropped[:, :HEIGHT].any(axis=1) & ~marks & ~levelled
            parts = {
                "Not determined, and left out": plan & ~has_height,
                "Determined in height, but not in position": plan & has_height,
                "Not determined in height, and left out": dropped[:, HEIGHT] & (levelled | ~no_plan),
            }
            said = [
                f"{what}: {listing(network.names(points), _MOST_NAMES)}: {reason.value}."
                for what, points in parts.items()
                if points.any()
            ]
            if said:
                points = np.logical_or.reduce(list(parts.values()))
                rows = observations.used & ~self.used & np.append(points, False)[observations.ends].any(axis=1)
                yield warning(reason.name.lower(), " ".join(said), network.names(points), np.flatnonzero(rows))

        if names := network.names(np.flatnonzero(~(self._wanted | network.points.fixed).any(axis=1))):
            yield not_observed(names)

    @property
    def _gone(self) -> Bools:
        gone: Bools = np.logical_or.reduce([np.zeros_like(self._wanted), *self.dropped.values()])
        return gone

    def _marks(self) -> Bools:
        """The points on an open ray to which no distance was measured."""
        observations, marks = self.network.observations, np.zeros(len(self.network.points), bool)
        if self.equations.open_lines:
            marks[self.equations.open_lines.rays[:, 1]] = True
            marks[observations.ends[observations.used & observations.is_distance, :2]] = False
        return marks

    def _only_levelled(self, no_plan: Bools) -> Bools:
        """The points without a position whose observations were all used, and were made for heights alone."""
        observations, levelled = self.network.observations, np.append(no_plan, False)
        levelled[observations.ends[observations.used & (observations.is_horizontal_angle | ~self.used)]] = False
        return levelled[:-1]

    def _parameters(self, coordinates: Bools) -> Bools:
        marked = np.zeros(len(self.equations.blocks), bool)
        marked[self.equations.blocks[POSITIONS]] = coordinates.ravel()
        return marked

    def _equations(self, open_lines: OpenLines | None) -> Equations:
        for known in self._known:
            if known.open_lines == open_lines:
                return known
        made = equations_of(self.network, open_lines)
        self._known[1:] = [made]
        return made
