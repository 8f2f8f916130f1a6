"""Search at once for points and rigid pieces that determine only each other, so that none can be constructed first."""

from collections import ChainMap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....arrays import TURN, Bools, Floats
from ..search import FAR_AWAY, Minima, descend
from .bundles import AZIMUTHS
from .neighbourhood import Neighbourhood
from .observations import Places
from .piece import Piece

_STARTS = 48
"""Random starts. A group has several solutions, and each should be found by some."""
_SCATTER = 0.3, 1.5
"""The range of their sigmas, as parts of the size of the figure, for points both within and around it."""
_FITS = 0.005
"""Radians or parts of a length. A larger misfit means a wrong solution or a blunder."""
_COLLAPSED = 1e-4
"""A part of the size of the figure. A sight so short fits any direction, so its solution is false."""
_ELSEWHERE = 0.01
"""A part of the size of the figure. Two solutions that differ by more put a point in two places."""
_TRIAL_MOTION, _UNMOVED = 1e-6, 1e-9
"""A point is determined if a free motion of the first size moves it by less than the second."""
_SHORTEST = 0.1
"""A part of the size of the figure. A shorter length weighs as this one, or it would rule the search."""


@dataclass(frozen=True)
class Found:
    places: dict[int, complex]
    fits: bool
    determined: list[int]
    ambiguous: list[int]
    """The determined points that another solution puts elsewhere."""


class JointSearch:
    """Four unknowns shift, rotate and scale each piece, and two move each loose point.

    `half_known` are points of which one coordinate is given, with NaN for the other. `anchors` are the placed points
    that hold the group.
    """

    def __init__(
        self, main: Piece, pieces: Sequence[Piece], loose: Sequence[int], half_known: Mapping[int, complex]
    ) -> None:
        self._main, self._pieces, self._loose = main, pieces, loose
        self._carriers: dict[int, tuple[int, complex]] = {}
        """The piece or loose point that carries each point, and the point's place in it."""
        self._shared: list[tuple[int, int, complex]] = []
        """Each point of a piece that is placed, or carried by an earlier piece; its piece; and its place there."""
        self._radii = []
        for number, piece in enumerate(pieces):
            places = np.array(list(piece.places.values()), complex)
            places -= places.mean()
            self._radii.append(float(abs(places).max()))
            for point, place in zip(piece.places, (places / self._radii[-1]).tolist(), strict=True):
                if point in main.places or point in self._carriers:
                    self._shared.append((point, number, place))
                else:
                    self._carriers[point] = number, place
        self._carriers |= {point: (number, 0j) for number, point in enumerate(loose, len(pieces))}
        known = ChainMap(main.places, dict.fromkeys(self._carriers, 0j))
        shared = {(point, number) for point, number, _ in self._shared}

        def at_rim(point: int, number: int) -> bool:
            others = [end for end in main.observed.neighbours[point] if end in known]
            return any(
                end not in self._carriers or (self._carriers[end][0] != number and (end, number) not in shared)
                for end in others
            ) or any(ray[1] == AZIMUTHS for ray in main.observed.sights[point])

        rim = [point for point, (number, _) in self._carriers.items() if at_rim(point, number)]
        self._nearby = Neighbourhood(main.observed, rim, known)
        self._half_known = {point: half_known[point] for point in self._carriers.keys() & half_known.keys()}
        self._points = list(
            dict.fromkeys([*self._nearby.points, *(joint[0] for joint in self._shared), *self._half_known])
        )
        self.anchors = [point for point in self._points if point in main.places]
        self.unknowns = 4 * len(pieces) + 2 * len(loose)
        self.equations = len(self._nearby) + 2 * len(self._shared) + len(self._half_known)

    @property
    def swings_freely(self) -> bool:
        """Whether it hangs on one point or on none, with no bearing to hold it."""
        return len(self.anchors) < 2 and not self._half_known and AZIMUTHS not in self._nearby.bundles

    def solve(self, hints: Mapping[int, complex], rng: np.random.Generator, flexible: bool = False) -> Found | None:
        """None if no start leads anywhere, or if no point is determined and the group may not be `flexible`."""
        fixed = np.array([self._main.places[point] for point in self.anchors], complex)
        given = np.array(list(self._half_known.values()), complex)
        north, east = np.r_[fixed.real, given.real], np.r_[fixed.imag, given.imag]
        if np.isnan(north).all() or np.isnan(east).all():
            return None
        centre = complex(np.nanmean(north), np.nanmean(east))
        sizes = [radius for radius, piece in zip(self._radii, self._pieces, strict=True) if piece.scaled]
        size = max(*abs(fixed - centre), *self._nearby.length, *sizes, 0.0, 1e-3)
        motion = _Motion(centre, size, self._pieces, self._radii, rng.random((_STARTS, 1, len(self._pieces))) < 0.5)
        starts = rng.normal(size=(_STARTS, self.unknowns)) * rng.uniform(*_SCATTER, (_STARTS, 1))
        starts[:, self.unknowns - 2 * len(self._pieces) :][:, ::2] = rng.uniform(0, TURN, (_STARTS, len(self._pieces)))
        for number, point in enumerate(self._loose, len(self._pieces)):
            if point in hints:
                offset = (hints[point] - centre) / size
                starts[:2, 2 * number : 2 * number + 2] = offset.real, offset.imag
        points = list(self._carriers)
        # What can move shows from any start, and one start is far cheaper than the search.
        single = replace(motion, mirrored=motion.mirrored[-1:])
        trial = descend(lambda unknowns: self._misfits(single, unknowns), starts[-1:], steps=25)
        if not flexible and not self._determined(single, points, trial, 0).any():
            return None
        minima = descend(lambda unknowns: self._misfits(motion, unknowns), starts)

        sighted = self._places(motion, self._points, minima.unknowns[:, None])[:, 0]
        spans = abs(sighted[:, self._nearby.target] - sighted[:, self._nearby.station]) / size
        good = minima.as_good_as_the_best(np.count_nonzero((spans < _COLLAPSED) | (spans > FAR_AWAY), axis=1) == 0)
        if not good:
            return None
        places = self._places(motion, points, minima.unknowns[:, None])[:, 0]
        best = good[0]
        if hinted := [column for column, point in enumerate(points) if point in hints]:
            wanted = np.array([hints[points[column]] - centre for column in hinted])
            best = min(good, key=lambda start: float(abs(places[start, hinted] - wanted).sum()))
        determined = self._determined(motion, points, minima, best)
        ambiguous = determined & (abs(places[good] - places[best]) > _ELSEWHERE * size).any(axis=0)
        return Found(
            dict(zip(points, (centre + places[best]).tolist(), strict=True)),
            bool(abs(minima.misfits[best]).max(initial=0) < _FITS + self._main.given_error / size),
            np.array(points)[determined].tolist(),
            np.array(points)[ambiguous].tolist(),
        )

    def _determined(self, motion: "_Motion", points: list[int], minima: Minima, start: int) -> Bools:
        motions = np.vstack([np.zeros(self.unknowns), _TRIAL_MOTION * minima.open_motions(start)])
        places = self._places(motion, points, minima.unknowns[:, None] + motions)[start]
        still: Bools = (abs(places - places[0]) < _UNMOVED * motion.size).all(axis=0)
        return still

    def _places(self, motion: "_Motion", points: list[int], unknowns: Floats) -> Places:
        """Counted from the centre, where small differences keep their digits."""
        carriers = [self._carriers.get(point, (0, 0j)) for point in points]
        moved = motion.carry(unknowns, [number for number, _ in carriers], [place for _, place in carriers])
        fixed = np.array([self._main.places.get(point, np.nan) for point in points], complex) - motion.centre
        return np.where(np.isnan(fixed), moved, fixed)

    def _misfits(self, motion: "_Motion", unknowns: Floats) -> Floats:
        nearby, places = self._nearby, self._places(motion, self._points, unknowns)
        orientations = np.where(
            nearby.outer | (np.array(nearby.bundles) == AZIMUTHS),
            nearby.orientations_in(self._main.orientations),
            np.nan,
        )
        lengths = np.concatenate([np.maximum(nearby.length, _SHORTEST * motion.size), np.ones(len(nearby.direction))])
        rows = [nearby.misfits(places, nearby.oriented(places, orientations)) * nearby.tolerance / lengths]
        if self._shared:
            points, numbers, own = map(list, zip(*self._shared, strict=True))
            misses = motion.carry(unknowns, numbers, own) - places[..., [self._points.index(point) for point in points]]
            rows += [misses.real / motion.size, misses.imag / motion.size]
        for point, given in self._half_known.items():
            miss = (places[..., self._points.index(point), None] + motion.centre - np.nan_to_num(given)) / motion.size
            rows.append(miss.real if np.isnan(given.imag) else miss.imag)
        return np.concatenate(rows, axis=-1)


@dataclass(frozen=True, eq=False)
class _Motion:
    """The unknowns are north and east of every piece and loose point, then rotation and scale of every piece."""

    centre: complex
    size: float
    pieces: Sequence[Piece]
    radii: list[float]
    mirrored: Bools

    def carry(self, unknowns: Floats, numbers: list[int], places: list[complex]) -> Places:
        split = unknowns.shape[-1] - 2 * len(self.pieces)
        shifts: Places = self.size * (unknowns[..., :split:2] + 1j * unknowns[..., 1:split:2]).astype(complex)
        if not self.pieces:
            return shifts[..., numbers]
        free_size = self.size * np.exp(np.clip(unknowns[..., split + 1 :: 2], -20, 20))
        factors = np.where([piece.scaled for piece in self.pieces], self.radii, free_size)
        factors = factors * np.exp(1j * unknowns[..., split::2])
        piece = np.minimum(numbers, len(self.pieces) - 1).astype(int)
        mirrored = self.mirrored & ~np.array([one.handed for one in self.pieces])
        moved: Places = shifts[..., numbers] + factors[..., piece] * np.where(
            mirrored[..., piece], np.conj(places), places
        )
        return moved
