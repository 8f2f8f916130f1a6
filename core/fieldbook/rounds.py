"""Which pointings of a set-up belong together: positions of the circle, and ids that name more than one point."""

import math
from collections import defaultdict
from statistics import fmean, median
from typing import NamedTuple

from .book import Pointing, Setup
from .draft import Draft
from .faces import FACE_TOLERANCE, LONE_READING, UNSURE_ORDER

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


class _Change(NamedTuple):
    """Of a direction, since its target was first sighted."""

    step: float
    """Without the half turn of face II. NaN if there is nothing to compare with."""
    reverse: bool
    """Whether a half turn, and no zenith angle, shows face II."""
    large: bool


def turn(angle: float) -> float:
    """The same angle between −π and π."""
    return math.remainder(angle, math.tau)


def _same_range(one: Pointing, other: Pointing) -> bool:
    return not abs(one.length - other.length) > _APART_LENGTH + _APART_RATIO * one.length


def _same_point(one: Pointing, other: Pointing, collimation: float) -> bool:
    length = one.length if one.length > 0 else other.length
    width = _APART_ANGLE + (_APART_LENGTH / length if length > 0 else 0)
    lifted = one.target_height - one.instrument_height != other.target_height - other.instrument_height
    steep = (
        abs(one.offset()[2] - other.offset()[2]) > width * length if lifted else abs(one.zenith - other.zenith) > width
    )
    aside = abs(turn(one.direction - other.direction - (one.face - other.face) * collimation)) > width
    return _same_range(one, other) and not steep and not aside


def align_circle(setup: Setup) -> list[list[Pointing]]:
    """Bring rounds for which the circle was turned to its first position; return the pointings of each position.

    The circle was turned where two different targets in a row, each at its old distance, change by one angle. From
    one face to the other, a change within `FACE_TOLERANCE` is the collimation error instead. Half a turn, where no
    zenith angle tells the face, is face II.
    """
    pointings = [pointing for pointing in setup.pointings if not math.isnan(pointing.direction)]
    first: dict[str, dict[int, Pointing]] = {}
    """Of each target, its first pointing in each face."""
    positions: list[list[Pointing]] = [[]]
    shift = 0.0

    def compared(pointing: Pointing) -> _Change:
        faces = first.get(pointing.target, {})
        earliest = next(iter(faces.values()), None)
        if not earliest or not _same_range(earliest, pointing):
            return _Change(math.nan, False, False)
        apart = abs(turn(pointing.direction - shift - earliest.direction))
        reverse = math.isnan(pointing.zenith) and apart > math.pi - FACE_TOLERANCE
        alike = faces.get(-1 if reverse else pointing.face)
        step = turn(pointing.direction - shift - math.pi * reverse - (alike or earliest).direction)
        return _Change(step, reverse, abs(step) > (SHIFT if alike else FACE_TOLERANCE))

    def next_known(at: int, other_than: str) -> Pointing | None:
        later = pointings[at + 1 : at + _RECENT]
        return next((each for each in later if each.target != other_than and each.target in first), None)

    second_face = ""
    """The last known target, if only its half turn showed it to be in face II."""
    for at, pointing in enumerate(pointings):
        step, reverse, large = compared(pointing)
        if large and (witness := next_known(at, pointing.target)):
            # The larger the turn, the less exactly the second target has to confirm it.
            tolerance = max(SHIFT / 2, min(abs(step) / 4, 2 * SHIFT))
            period = math.pi if math.isnan(pointing.zenith) else math.tau
            if abs(math.remainder(compared(witness).step - step, period)) < tolerance:
                shift += step
                positions.append([])
        if pointing.target in first:
            second_face = pointing.target if reverse else ""
        elif second_face and math.isnan(pointing.zenith):
            # A new target is in face I, unless it stands between two known ones in face II.
            after = next_known(at, "")
            reverse = after is not None and after.target != second_face and compared(after).reverse
        pointing.direction = (pointing.direction - shift - math.pi * reverse) % math.tau
        pointing.face = -1 if reverse else pointing.face
        faces = first.setdefault(pointing.target, {pointing.face: pointing})
        if abs(step) < FACE_TOLERANCE:
            faces.setdefault(pointing.face, pointing)
        positions[-1].append(pointing)
    return positions


def warn_of_face_order(setup: Setup, draft: Draft) -> None:
    """Where a target with no zenith angle is first read after face II has begun, it may be in either face."""
    aimed = [pointing for pointing in setup.pointings if not math.isnan(pointing.direction)]
    second = [pointing for pointing in aimed if pointing.face < 0 and math.isnan(pointing.zenith)]
    begins = {pointing.target: pointing.line for pointing in reversed(aimed)} if second else {}
    lines = [begins[each.target] for each in second if begins[each.target] > second[0].line]
    draft.warn("face_order", lines, UNSURE_ORDER)
    known = {pointing.target for pointing in aimed if pointing.face < 0 or not math.isnan(pointing.zenith)}
    face, lone = 1, []
    for pointing in aimed:
        if pointing.target in known:
            face = pointing.face
        elif face < 0:
            lone.append(pointing.line)
    draft.warn("face_order", lone, LONE_READING)


def rough_collimation(positions: list[list[Pointing]]) -> float:
    """The collimation error, before it is known which pointings hit one point. It is 0 unless two targets agree."""
    pairs = []
    for position in positions:
        first = {(each.target, each.face): each for each in reversed(position)}
        pairs += [(one, first[name, -1]) for (name, face), one in first.items() if face > 0 and (name, -1) in first]
    differences = [turn(one.direction - two.direction) for one, two in pairs if _same_range(one, two)]
    small = [each for each in differences if abs(each) < FACE_TOLERANCE]
    middle = median(small) if small else 0.0
    return middle / 2 if sum(abs(each - middle) < _APART_ANGLE / 2 for each in small) > 1 else 0.0


def refine_circle(positions: list[list[Pointing]], sights: list[list[Pointing]], collimation: float) -> None:
    """Each turn of the circle came from one pointing. Fit it to all of them, alternately with the targets' means."""
    position_of = {id(pointing): number for number, position in enumerate(positions) for pointing in position}
    for _ in range(_MOST_PASSES if positions[1:] else 0):
        errors = defaultdict(list)
        for sight in sights:
            aimed = [pointing for pointing in sight if id(pointing) in position_of]
            offsets = [turn(each.direction - each.face * collimation - aimed[0].direction) for each in aimed]
            mean = fmean(offsets) if offsets[1:] else math.nan
            for pointing, offset in zip(aimed, offsets, strict=True) if offsets[1:] else ():
                errors[position_of[id(pointing)]].append(offset - mean)
        shifts = {number: fmean(found) for number, found in errors.items()}
        for number, shift in shifts.items():
            for pointing in positions[number]:
                pointing.direction -= shift - shifts.get(0, 0.0)
        if all(abs(shift) < _SETTLED for shift in shifts.values()):
            return


def points_by_id(setup: Setup, collimation: float) -> dict[str, list[list[Pointing]]]:
    """For each id, its pointings grouped by the point that they hit: the most measured point first."""
    found: dict[str, list[list[Pointing]]] = defaultdict(list)
    for pointing in setup.pointings:
        groups = found[pointing.target]
        group = next((each for each in groups[-_RECENT:] if _same_point(each[0], pointing, collimation)), None)
        if group is None:
            groups.append([pointing])
        else:
            group.append(pointing)
    return {name: sorted(groups, key=len, reverse=True) for name, groups in found.items()}
