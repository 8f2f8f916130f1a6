"""The length between two far points, through a strip of triangles whose sides are measured.

The strip is computed as a traverse. Each triangle turns the line that it is entered by into the one that it is left
by, about their common point, through the angle that the cosine rule gives.
"""

import numpy as np

from ...arrays import Floats, Ints
from . import traverse
from .cosine_rule import angle_from_sides


def misclosure(
    entry: Floats, leaving: Floats, third: Floats, sign: Floats, is_leg: Floats, known: Floats, starts: Ints
) -> tuple[Floats, Floats]:
    """w = the span less the `known` length, which each triangle of a strip repeats."""
    length, derivatives = span(entry, leaving, third, sign, is_leg, starts)
    return length - known[starts[:-1]], derivatives


def span(
    entry: Floats, leaving: Floats, third: Floats, sign: Floats, is_leg: Floats, starts: Ints
) -> tuple[Floats, Floats]:
    """The straight length from the first point to the last, in metres, from the three sides of each triangle.

    `sign` is +1 where a triangle turns clockwise, else −1. `is_leg` is 1 where the traverse goes along the leaving
    line, and 0 where it stays and turns again. The first entry and the last leaving line are always legs.

    The two halves of a rectangle of 30 m by 40 m, turning twice about one corner, give its other diagonal:

    >>> sides = np.array([[30.0, 50], [50, 40], [40, 30]])
    >>> span(*sides, np.ones(2), np.array([0.0, 1]), np.array([0, 2]))[0].round(6)
    array([50.])
    """
    angle, by_side = angle_from_sides(entry, leaving, third)
    # After a leg, the angle is turned from the backsight, which is half a turn from the leg's bearing.
    turn = sign * angle + np.pi * np.roll(is_leg, 1)
    first = starts[:-1]
    leg_starts = starts + np.arange(len(starts))
    length, by_leg = traverse.span(
        np.insert(turn, first, 0.0), np.insert(is_leg * leaving, first, entry[first]), leg_starts
    )
    by_turn, by_length = np.delete(by_leg, leg_starts[:-1], axis=0).T
    derivatives = by_side * (sign * by_turn)[:, None]
    derivatives[:, 1] += is_leg * by_length
    derivatives[first, 0] += by_leg[leg_starts[:-1], 1]
    return length, derivatives
