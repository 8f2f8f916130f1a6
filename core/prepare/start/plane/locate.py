"""Let all observations of a new point vote on the places that the strategies propose."""

from enum import IntEnum
from typing import NamedTuple

from .loci import Loci, cost
from .observations import AGREES
from .strategies import TWOFOLD, UNIQUE

_WEAK = 0.008
"""The strength of loci that cross at about 11 gon."""
_AS_GOOD = 3.0
"""A place whose cost is higher by less than this, as by one misfit of four tolerances, cannot be ruled out."""


class Grade(IntEnum):
    """How far a place can be trusted. Better ones are taken first, and may then help the others."""

    CHECKED = 0
    """A surplus observation agrees."""
    UNCHECKED = 1
    FOLD = 2
    """Two places fit, and the points that follow may tell which is right."""
    WEAK = 3
    """The loci cross at a flat angle."""
    DISPUTED = 4
    """The observations contradict each other, and no majority decides."""
    GUESS = 5
    """A fold that nothing decides, but on a measured line, across which triangles seldom overlap."""
    ARBITRARY = 6
    """Any other fold that nothing decides."""


class Placement(NamedTuple):
    place: complex
    grade: Grade
    worst_misfit: float
    """The largest misfit, in tolerances, of the observations that were not outvoted."""
    other_place: complex | None = None
    """Another place that fits as well."""
    weak: bool = False


def locate(loci: Loci) -> Placement | None:
    """The best place of a point, if its loci meet anywhere."""
    if loci.count < 2:
        return None
    proposals = []
    for strategy in UNIQUE + TWOFOLD:
        for place in strategy(loci):
            misfits = loci.misfits(place)
            if strategy in UNIQUE and max(map(abs, misfits)) < AGREES:
                return _graded(loci, place, misfits, None)
            proposals.append((cost(misfits), place, misfits))
    if not proposals:
        return None
    proposals.sort(key=lambda proposal: proposal[0])
    least, best, misfits = proposals[0]
    # Two places are different solutions only if the place midway between them fits clearly worse.
    rivals = (place for own, place, _ in proposals[1:] if own < least + _AS_GOOD)
    lone_pair = len(proposals) == 2 == len(loci.circles) == loci.count
    other_place = next(
        (one for one in rivals if lone_pair or cost(loci.misfits((one + best) / 2)) > least + _AS_GOOD), None
    )
    return _graded(loci, best, misfits, other_place)


def _graded(loci: Loci, place: complex, misfits: list[float], other_place: complex | None) -> Placement | None:
    sizes = sorted(map(abs, misfits))
    against = sum([size >= AGREES for size in sizes])
    agreeing = loci.count - against
    if against and (agreeing < 3 or agreeing <= against or other_place is not None):
        # Two observations that meet nowhere place nothing, unless they are lengths of a point near their line.
        return Placement(place, Grade.DISPUTED, sizes[-1]) if agreeing >= 2 or len(loci.circles) >= 2 else None
    polished, strength = loci.polish(place, misfits, AGREES)
    if other_place is not None:
        return Placement(place, Grade.FOLD, sizes[-1], other_place, strength < _WEAK)
    if strength == 0 and not loci.circles and not loci.rays:
        return None  # On the danger circle, every place fits.
    grade = Grade.WEAK if strength < _WEAK else Grade.CHECKED if agreeing > 2 else Grade.UNCHECKED
    return Placement(polished, grade, sizes[-1 - against])
