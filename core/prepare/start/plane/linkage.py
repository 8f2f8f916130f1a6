"""Points and rigid pieces that only hold each other, so that no construction reaches one before the rest."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import TURN, Bools, Floats
from ..search import Minima, descend
from .bundles import NORTH
from .evidence import Places
from .patch import Patch
from .piece import Piece

_STARTS = 48
_FITS = 0.005


@dataclass(frozen=True)
class Solution:
    places: dict[int, complex]
    fits: bool
    determined: list[int]
    twofold: list[int]
    """The determined points that another solution puts elsewhere."""


class Linkage:
    """Four unknowns move, turn and scale each body, and two move each loose point.

    `halves` are points of which one coordinate is given, with NaN for the other.
    """

    def __init__(
        self, main: Piece, bodies: Sequence[Piece], loose: Sequence[int], halves: Mapping[int, complex]
    ) -> None:
        self._main, self._bodies, self._loose = main, bodies, loose
        self._home: dict[int, tuple[int, complex]] = {}
        """The body or loose point that carries each point, and the point's place in it."""
        self._pins: list[tuple[int, int, complex]] = []
        self._radii = []
        for number, body in enumerate(bodies):
            places = np.array(list(body.places.values()), complex)
            places -= places.mean()
            self._radii.append(float(abs(places).max()))
            for point, place in zip(body.places, (places / self._radii[-1]).tolist(), strict=True):
                if point in main.places or point in self._home:
                    self._pins.append((point, number, place))
                else:
                    self._home[point] = number, place
        self._home |= {point: (number, 0j) for number, point in enumerate(loose, len(bodies))}
        known = ChainMap(main.places, dict.fromkeys(self._home, 0j))
        pinned = {(point, number) for point, number, _ in self._pins}

        def at_rim(point: int, number: int) -> bool:
            others = [end for end in main.evidence.neighbours[point] if end in known]
            return any(
                end not in self._home or (self._home[end][0] != number and (end, number) not in pinned)
                for end in others
            ) or any(ray[1] == NORTH for ray in main.evidence.sights[point])

        rim = [point for point, (number, _) in self._home.items() if at_rim(point, number)]
        self._patch = Patch(main.evidence, rim, known)
        self._halves = {point: halves[point] for point in self._home.keys() & halves.keys()}
        self._points = list(dict.fromkeys([*self._patch.points, *(pin[0] for pin in self._pins), *self._halves]))
        self.anchors = [point for point in self._points if point in main.places]
        self.unknowns = 4 * len(bodies) + 2 * len(loose)
        self.equations = len(self._patch) + 2 * len(self._pins) + len(self._halves)

    @property
    def swings_freely(self) -> bool:
        """Whether it hangs on one point or on none, with no bearing to hold it."""
        return len(self.anchors) < 2 and not self._halves and NORTH not in self._patch.bundles

    def solve(self, hints: Mapping[int, complex], rng: np.random.Generator, flexible: bool = False) -> Solution | None:
        """None if no start leads anywhere, or if no point is determined and the linkage may not be `flexible`."""
        fixed = np.array([self._main.places[point] for point in self.anchors], complex)
        given = np.array(list(self._halves.values()), complex)
        north, east = np.r_[fixed.real, given.real], np.r_[fixed.imag, given.imag]
        if np.isnan(north).all() or np.isnan(east).all():
            return None
        centre = complex(np.nanmean(north), np.nanmean(east))
        sizes = [radius for radius, body in zip(self._radii, self._bodies, strict=True) if body.scaled]
        reach = max(*abs(fixed - centre), *self._patch.length, *sizes, 0.0, 1e-3)
        motion = _Motion(centre, reach, self._bodies, self._radii, rng.random((_STARTS, 1, len(self._bodies))) < 0.5)
        starts = rng.normal(size=(_STARTS, self.unknowns)) * rng.uniform(0.3, 1.5, (_STARTS, 1))
        starts[:, self.unknowns - 2 * len(self._bodies) :][:, ::2] = rng.uniform(0, TURN, (_STARTS, len(self._bodies)))
        for number, point in enumerate(self._loose, len(self._bodies)):
            if point in hints:
                offset = (hints[point] - centre) / reach
                starts[:2, 2 * number : 2 * number + 2] = offset.real, offset.imag
        points = list(self._home)
        # What can move shows from any start, and one start is far cheaper than the search.
        single = replace(motion, mirrored=motion.mirrored[-1:])
        glance = descend(lambda unknowns: self._misfits(single, unknowns), starts[-1:], steps=25)
        if not flexible and not self._determined(single, points, glance, 0).any():
            return None
        minima = descend(lambda unknowns: self._misfits(motion, unknowns), starts)

        sighted = self._places(motion, self._points, minima.unknowns[:, None])[:, 0]
        spans = abs(sighted[:, self._patch.target] - sighted[:, self._patch.station]) / reach
        good = minima.as_good_as_the_best(np.count_nonzero((spans < 1e-4) | (spans > 1e3), axis=1) == 0)
        if not good:
            return None
        places = self._places(motion, points, minima.unknowns[:, None])[:, 0]
        best = good[0]
        if hinted := [column for column, point in enumerate(points) if point in hints]:
            wanted = np.array([hints[points[column]] - centre for column in hinted])
            best = min(good, key=lambda start: float(abs(places[start, hinted] - wanted).sum()))
        determined = self._determined(motion, points, minima, best)
        twofold = determined & (abs(places[good] - places[best]) > 0.01 * reach).any(axis=0)
        return Solution(
            dict(zip(points, (centre + places[best]).tolist(), strict=True)),
            bool(abs(minima.misfits[best]).max(initial=0) < _FITS + self._main.slack / reach),
            np.array(points)[determined].tolist(),
            np.array(points)[twofold].tolist(),
        )

    def _determined(self, motion: "_Motion", points: list[int], minima: Minima, start: int) -> Bools:
        nudges = np.vstack([np.zeros(self.unknowns), 1e-6 * minima.open_motions(start)])
        places = self._places(motion, points, minima.unknowns[:, None] + nudges)[start]
        still: Bools = (abs(places - places[0]) < 1e-9 * motion.reach).all(axis=0)
        return still

    def _places(self, motion: "_Motion", points: list[int], unknowns: Floats) -> Places:
        """Counted from the centre, where small differences keep their digits."""
        homes = [self._home.get(point, (0, 0j)) for point in points]
        moved = motion.carry(unknowns, [number for number, _ in homes], [place for _, place in homes])
        fixed = np.array([self._main.places.get(point, np.nan) for point in points], complex) - motion.centre
        return np.where(np.isnan(fixed), moved, fixed)

    def _misfits(self, motion: "_Motion", unknowns: Floats) -> Floats:
        patch, places = self._patch, self._places(motion, self._points, unknowns)
        turns = np.where(patch.outer | (np.array(patch.bundles) == NORTH), patch.turns_in(self._main.turns), np.nan)
        size = np.concatenate([np.maximum(patch.length, 0.1 * motion.reach), np.ones(len(patch.direction))])
        rows = [patch.misfits(places, patch.oriented(places, turns)) * patch.tolerance / size]
        if self._pins:
            points, numbers, own = map(list, zip(*self._pins, strict=True))
            gaps = motion.carry(unknowns, numbers, own) - places[..., [self._points.index(point) for point in points]]
            rows += [gaps.real / motion.reach, gaps.imag / motion.reach]
        for point, given in self._halves.items():
            gap = (places[..., self._points.index(point), None] + motion.centre - np.nan_to_num(given)) / motion.reach
            rows.append(gap.real if np.isnan(given.imag) else gap.imag)
        return np.concatenate(rows, axis=-1)


@dataclass(frozen=True, eq=False)
class _Motion:
    """The unknowns are north and east of every body and loose point, then turn and scale of every body."""

    centre: complex
    reach: float
    bodies: Sequence[Piece]
    radii: list[float]
    mirrored: Bools

    def carry(self, unknowns: Floats, numbers: list[int], places: list[complex]) -> Places:
        split = unknowns.shape[-1] - 2 * len(self.bodies)
        shifts: Places = self.reach * (unknowns[..., :split:2] + 1j * unknowns[..., 1:split:2]).astype(complex)
        if not self.bodies:
            return shifts[..., numbers]
        free_size = self.reach * np.exp(np.clip(unknowns[..., split + 1 :: 2], -20, 20))
        factors = np.where([body.scaled for body in self.bodies], self.radii, free_size)
        factors = factors * np.exp(1j * unknowns[..., split::2])
        body = np.minimum(numbers, len(self.bodies) - 1).astype(int)
        mirrored = self.mirrored & ~np.array([one.handed for one in self.bodies])
        moved: Places = shifts[..., numbers] + factors[..., body] * np.where(
            mirrored[..., body], np.conj(places), places
        )
        return moved
