"""The observations that the graphic method can use, taken apart into single pointings."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...model import Observations


@dataclass(frozen=True, eq=False)
class Pointings:
    """An angle is a set of two pointings, each of twice its weight. An azimuth is in no set."""

    row: Ints
    sign: Ints
    """What the pointing's clockwise residual counts for in the residual of its `row`."""
    station: Ints
    target: Ints
    reading: Floats
    """Clockwise, and free of the collimation error."""
    weight: Floats
    set: Ints
    """From 0; −1 for an azimuth."""

    @cached_property
    def first(self) -> Ints:
        """The first pointing of each set."""
        sets, first = np.unique(self.set, return_index=True)
        return first[sets >= 0]

    @cached_property
    def backwards(self) -> Bools:
        """A line runs from its lower point number to its higher one. These pointings run against it."""
        return self.station > self.target

    @cached_property
    def line(self) -> Ints:
        """The number of the line that each pointing lies on."""
        low, high = np.minimum(self.station, self.target), np.maximum(self.station, self.target)
        return np.unique(low * (high.max() + 1) + high, return_inverse=True)[1]

    @cached_property
    def reciprocal(self) -> Bools:
        """For each line, whether it was sighted from both ends."""
        both: Bools = (np.bincount(self.line, self.backwards) > 0) & (np.bincount(self.line, ~self.backwards) > 0)
        return both

    def bearings(self, xy: Floats) -> Floats:
        east, north = (xy[self.target] - xy[self.station]).T
        bearings: Floats = np.arctan2(east, north)
        return bearings

    def of_sets(self, values: Floats) -> Floats:
        """Each pointing's entry in an array over the sets; 0 for an azimuth."""
        return np.append(values, 0.0)[self.set]


def pointings_of(observations: Observations, rows: Bools) -> Pointings:
    """The pointings of the given directions, angles and azimuths."""
    angle = observations.back >= 0
    fore, back = np.flatnonzero(rows), np.flatnonzero(rows & angle)
    row = np.concatenate([fore, back])
    sets = np.where(angle, observations.set.max() + 1 + np.arange(len(angle)), observations.set)[row]
    sense = observations.sense
    return Pointings(
        row=row,
        sign=np.concatenate([sense[fore], -sense[back]]),
        station=observations.station[row],
        target=np.concatenate([observations.target[fore], observations.back[back]]),
        reading=np.concatenate(
            [(sense * (observations.value - observations.instrument_error))[fore], np.zeros(len(back))]
        ),
        weight=((1 + angle) / observations.sigma**2)[row],
        set=np.unique(sets, return_inverse=True)[1] - int(sets.min() < 0),
    )
