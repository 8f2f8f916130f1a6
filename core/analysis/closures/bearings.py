"""Carrying a bearing along a traverse, and spreading the angular misclosure equally over its angles.

With β the clockwise angle from back to fore, each leg's bearing is that of the leg before, plus β, less half a turn.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .closure import Derived, combined, total
from .means import Means

ZERO = Derived(0.0, {})


@dataclass(frozen=True)
class Orientation:
    """A bearing of one leg that does not come from the legs beside it."""

    leg: int
    bearing: Derived
    mark: int = -1
    """The point from whose known bearing it was turned; −1 if the leg's own is known."""
    angle: float = math.nan
    """The angle between the mark and the leg, from back to fore."""

    @property
    def angles(self) -> int:
        return int(self.mark >= 0)


def turned_from_mark(
    means: Means, station: int, neighbour: int, leg: int, is_start: bool, mark: int
) -> Orientation | None:
    """The orientation at one end: on `mark`, or with −1 on the first point booked there whose bearing is known."""
    for target in [mark] if mark >= 0 else means.sighted(station):
        if target != neighbour and (known := means.bearing(station, target)):
            back, fore = (target, neighbour) if is_start else (neighbour, target)
            if angle := means.joined_angle(station, back, fore):
                return Orientation(
                    leg, known + angle if is_start else (known - angle).shifted(math.pi), target, angle.value
                )
    return None


@dataclass(frozen=True, eq=False)
class Run:
    """Legs that are joined by measured angles."""

    turns: list[Derived]
    """Each leg's bearing less that of the leg before; 0 for the first."""
    held: Orientation
    misclosure: Derived | None
    """The bearing as carried, less the known one."""
    angles: int
    """How many angles share the misclosure."""
    shares: Floats
    """The part of the misclosure that comes off each leg's bearing."""

    @classmethod
    def of(cls, turns: list[Derived], known: list[Orientation], closing: Derived | None) -> "Run":
        """It closes round the loop if there is a `closing` turn, or else from the first known bearing to the last."""
        first, last, legs = known[0], known[-1], np.arange(len(turns))
        if closing:
            return cls(turns, first, total([*turns, closing]).near(0), len(turns), (legs - first.leg) / len(turns))
        if len(known) == 1:
            return cls(turns, first, None, 0, np.zeros(len(turns)))
        misclosure = total([first.bearing, *turns[first.leg + 1 : last.leg + 1]]) - last.bearing
        angles = first.angles + last.leg - first.leg + last.angles
        passed = first.angles + np.clip(legs, first.leg, last.leg) - first.leg
        return cls(turns, first, misclosure.near(0), angles, passed / angles)

    @property
    def measured(self) -> Floats:
        """The bearings from the angles as measured."""
        carried = np.cumsum([turn.value for turn in self.turns])
        return np.asarray(carried - carried[self.held.leg] + self.held.bearing.value)

    @property
    def balanced(self) -> Floats:
        return self.measured - self.shares * (self.misclosure or ZERO).value

    def swing(self, by_bearing: Floats) -> Derived:
        """The terms of a value that has these derivatives by the balanced bearings.

        A turn swings every leg from its own on, or, before the held leg, the earlier ones the other way.
        """
        onwards = np.cumsum(by_bearing[::-1])[::-1]
        by_turn = onwards - onwards[0] * (np.arange(len(onwards)) <= self.held.leg)
        factors = [*by_turn.tolist(), float(onwards[0]), -float(by_bearing @ self.shares)]
        return combined(factors, [*self.turns, self.held.bearing, self.misclosure or ZERO])
