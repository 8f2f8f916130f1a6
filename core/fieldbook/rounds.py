"""Which pointings of a set-up belong together: positions of the circle, and ids that name more than one point."""

import math
from collections import defaultdict
from statistics import fmean

from .book import Pointing, Setup
from .faces import FACE_TOLERANCE

_GON = math.pi / 200
SHIFT = 0.02 * _GON
"""A larger change of all directions is a new position of the circle."""
_APART_LENGTH, _APART_ANGLE, _APART_RATIO = 0.05, 0.05 * _GON, 1e-4
"""Pointings are to different points if they differ by more than this length, plus this angle across the sight or this
part of the distance along it. That is well over the errors of centring and of the instrument."""
_MOST_PASSES, _SETTLED = 20, 1e-10
"""The turns of the circle are fitted until none changes by so many radians. Full rounds need two passes."""
_RECENT = 20
"""How many of an id's earlier points a pointing is compared with. A whole survey may have one id."""


def turn(angle: float) -> float:
    """The same angle between −π and π."""
    return math.remainder(angle, math.tau)


def _same_range(one: Pointing, other: Pointing) -> bool:
    return not abs(one.length - other.length) > _APART_LENGTH + _APART_RATIO * one.length


def _same_point(one: Pointing, other: Pointing) -> bool:
    length = one.length if one.length > 0 else other.length
    width = _APART_ANGLE + (_APART_LENGTH / length if length > 0 else 0)
    lifted = one.target_height - one.instrument_height != other.target_height - other.instrument_height
    steep = (
        abs(one.offset()[2] - other.offset()[2]) > width * length if lifted else abs(one.zenith - other.zenith) > width
    )
    return _same_range(one, other) and not steep and not abs(turn(one.direction - other.direction)) > width


def align_circle(setup: Setup) -> list[list[Pointing]]:
    """Bring rounds for which the circle was turned to its first position; return the pointings of each position.

    The circle was turned where two different targets in a row, each at its old distance, change by one angle.
    Half a turn, where no zenith angle tells the face, is face II.
    """
    pointings = [pointing for pointing in setup.pointings if not math.isnan(pointing.direction)]
    first: dict[str, Pointing] = {}
    positions: list[list[Pointing]] = [[]]
    shift, face = 0.0, 1

    def aligned(pointing: Pointing) -> float:
        return pointing.direction - shift - (math.pi if face < 0 and math.isnan(pointing.zenith) else 0)

    def change(pointing: Pointing) -> float:
        known = first.get(pointing.target)
        same = known is not None and _same_range(known, pointing)
        return turn(aligned(pointing) - known.direction) if known and same else math.nan

    for at, pointing in enumerate(pointings):
        step, turned = change(pointing), False
        if abs(step) > SHIFT:
            later = (each for each in pointings[at + 1 : at + _RECENT] if each.target != pointing.target)
            witness = next((each for each in later if each.target in first), None)
            # The larger the turn, the less exactly the second target has to confirm it.
            tolerance = max(SHIFT / 2, min(abs(step) / 4, 2 * SHIFT))
            turned = witness is not None and abs(turn(change(witness) - step)) < tolerance
        other_face = math.isnan(pointing.zenith) and abs(step) > math.pi - FACE_TOLERANCE
        if other_face:
            face = -face
        elif turned:
            shift += step
            positions.append([])
        pointing.direction = aligned(pointing) % math.tau
        pointing.face = face if math.isnan(pointing.zenith) else pointing.face
        if other_face and not turned:
            face = 1  # A target that is new is taken in face I, unless two known ones have shown face II.
        first.setdefault(pointing.target, pointing)
        positions[-1].append(pointing)
    return positions


def lines_out_of_order(setup: Setup) -> list[int]:
    """Where a pair with no zenith angle begins after face II has, so that its first reading may be in either face."""
    second = [pointing for pointing in setup.pointings if pointing.face < 0 and math.isnan(pointing.zenith)]
    begins = {pointing.target: pointing.line for pointing in reversed(setup.pointings)} if second else {}
    return [begins[pointing.target] for pointing in second if begins[pointing.target] > second[0].line]


def refine_circle(positions: list[list[Pointing]], sights: list[list[Pointing]]) -> None:
    """Each turn of the circle came from one pointing. Fit it to all of them, alternately with the targets' means."""
    position_of = {id(pointing): number for number, position in enumerate(positions) for pointing in position}
    for _ in range(_MOST_PASSES if positions[1:] else 0):
        errors = defaultdict(list)
        for sight in sights:
            aimed = [pointing for pointing in sight if id(pointing) in position_of]
            offsets = [turn(pointing.direction - aimed[0].direction) for pointing in aimed]
            mean = fmean(offsets) if offsets[1:] else math.nan
            for pointing, offset in zip(aimed, offsets, strict=True) if offsets[1:] else ():
                errors[position_of[id(pointing)]].append(offset - mean)
        shifts = {number: fmean(found) for number, found in errors.items()}
        for number, shift in shifts.items():
            for pointing in positions[number]:
                pointing.direction -= shift - shifts.get(0, 0.0)
        if all(abs(shift) < _SETTLED for shift in shifts.values()):
            return


def points_by_id(setup: Setup) -> dict[str, list[list[Pointing]]]:
    """For each id, its pointings grouped by the point that they hit: the most measured point first."""
    found: dict[str, list[list[Pointing]]] = defaultdict(list)
    for pointing in setup.pointings:
        groups = found[pointing.target]
        group = next((each for each in groups[-_RECENT:] if _same_point(each[0], pointing)), None)
        if group is None:
            groups.append([pointing])
        else:
            group.append(pointing)
    return {name: sorted(groups, key=len, reverse=True) for name, groups in found.items()}
