"""Hubeny's table of a central system (1950).

The radii r run from the centre to the points of the ring. The side sᵢ joins point i to the one before it, and
αᵢ is the angle that it subtends at the centre.
"""

from dataclasses import dataclass

import numpy as np

from ...arrays import TURN, Floats, Ints, wrap
from ...conditions.formulas.cosine_rule import angle_from_sides
from ...methods.result import Result
from ...model import HEIGHT
from .sides import Side, adjusted_length, conditions_of, cross, measured_side


@dataclass(frozen=True, eq=False)
class CentralTable:
    """One row for each point of the ring. The coefficients are at the measured values, in radians a metre."""

    centre: int
    ring: Ints
    radii: tuple[Side, ...]
    sides: tuple[Side, ...]
    angles: Floats
    """From 0 to a full turn. One over half a turn folds back: the centre lies outside its figure."""
    radius_coefficients: Floats
    side_coefficients: Floats
    misclosure: float
    adjusted_radii: Floats
    adjusted_sides: Floats
    adjusted_angles: Floats


def central_table(result: Result, row: int) -> CentralTable:
    """The table of a `central_system` condition."""
    conditions = conditions_of(result)
    rows, coefficients = conditions.terms(row)
    centre, *ring = conditions.points(row).tolist()
    ring = _as_in_the_file(result, centre, ring, rows)
    pairs = [(centre, point) for point in ring] + list(zip(np.roll(ring, 1).tolist(), ring, strict=True))
    after = np.array([adjusted_length(result, *pair) for pair in pairs])
    sides = [
        measured_side(result, *pair, rows) or Side(length, 0, ()) for pair, length in zip(pairs, after, strict=True)
    ]
    before, folds, n = np.array([side.length for side in sides]), folds_round(result, centre, ring), len(ring)

    # The angles count in the sense in which the condition sums them.
    stated = [coefficients[np.isin(rows, side.rows)].sum() for side in sides]
    folds *= np.sign(np.concatenate(fan(after[:n], after[n:], folds)[1:]) @ stated)
    angles, of_radii, of_sides = fan(before[:n], before[n:], folds)
    return CentralTable(
        centre=centre,
        ring=np.array(ring),
        radii=tuple(sides[:n]),
        sides=tuple(sides[n:]),
        angles=angles,
        radius_coefficients=of_radii,
        side_coefficients=of_sides,
        misclosure=float(wrap(angles.sum(keepdims=True))[0]),
        adjusted_radii=after[:n],
        adjusted_sides=after[n:],
        adjusted_angles=fan(after[:n], after[n:], folds)[0],
    )


def _as_in_the_file(result: Result, centre: int, ring: list[int], rows: Ints) -> list[int]:
    """The ring from its first measured radius on, towards the earlier of its neighbours."""
    radii = (measured_side(result, centre, point, rows) for point in ring)
    places = [side.rows[0] if side and side.rows else -1 for side in radii]
    first = places.index(min(places))
    step = 1 if places[(first + 1) % len(ring)] <= places[first - 1] else -1
    return [ring[(first + step * number) % len(ring)] for number in range(len(ring))]


def folds_round(result: Result, centre: int, ring: list[int]) -> Floats:
    """The sign of each sin α: +1 where a point lies clockwise of the one before it."""
    spokes = result.xyz[ring, :HEIGHT] - result.xyz[centre, :HEIGHT]
    return np.where(cross(np.roll(spokes, 1, axis=0), spokes) < 0, -1.0, 1.0)


def fan(radii: Floats, sides: Floats, folds: Floats) -> tuple[Floats, Floats, Floats]:
    """α by equation 5b, and the derivatives of Σα by the radii and the sides, equations 12a and 12b."""
    # Three sides that make no triangle have no angle, and the tables leave it blank.
    with np.errstate(invalid="ignore", divide="ignore"):
        angles, derivatives = angle_from_sides(np.roll(radii, 1), radii, sides)
        of_earlier, of_own, of_sides = folds * derivatives.T
        return folds * angles % TURN, of_own + np.roll(of_earlier, -1), of_sides
