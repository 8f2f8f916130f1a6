"""The ways in which a survey goes wrong, each as columns of the design matrix or as an exact change of the data."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice

import numpy as np

from ...arrays import Bools, Floats, Ints, wrap
from ...model import EAST, HEIGHT, NORTH
from ...model.edits import MovePoint, SetTarget, SetValues, SwapTargets
from ...model.equations import evaluate
from ...model.groups import grouped, runs
from ...units import factor
from .cause import Hypothesis
from .linear import Linear
from .reused import reused_ids

_FOCUS_ROWS, _LEAST_FOCUS, _MOST_FOCUS = 300_000, 6, 60
"""Hypotheses are made about the rows with the worst tests. Each costs a solve, so a larger network gets fewer."""
_MOST_SWAPPED = 4
"""So many sights of a set-up, the worst ones, are tried as pairs."""
_MOST_CUTS = 3
"""So many places in a set are tried for a jump of the circle."""
_FAR_OFF = 20.0
"""Only a test value above this can come from another point than the one booked."""
_NEAR = 0.05
"""A point may be the one that was really sighted if it leaves less than this part of the sight's errors."""
_MOST_TARGETS, _MOST_SIGHTS, _MOST_SETUPS = 2, 5, 10
"""So many other points are tried for so many of the worst sights, and swaps at so many set-ups."""


def hypotheses(model: Linear) -> Iterator[Hypothesis]:
    """Those that could explain the worst residuals of the model."""
    book = _Book(model)
    for sort in (book.values, book.targets, book.heights, book.units, book.prisms, book.knocks, book.control):
        yield from sort()
    if abs(model.tests).max() > _FAR_OFF:
        yield from book.swaps()
        yield from reused_ids(model, book.points)


class _Book:
    """The observations as they were made: by sight and by set-up."""

    def __init__(self, model: Linear) -> None:
        self.model, self.ids, self.observations = model, model.network.points.ids, model.network.observations
        observations, tests = self.observations, abs(model.tests)
        self.most = int(np.clip(_FOCUS_ROWS // len(tests), _LEAST_FOCUS, _MOST_FOCUS))
        worst = np.argsort(-tests, kind="stable")[: self.most]
        self.focus = worst[tests[worst] > 1]
        ends = observations.ends[self.focus].ravel()
        self.points = list(dict.fromkeys(ends[ends >= 0].tolist()))
        self.checked = tests > 0
        self.measured = ~observations.fixed & ~observations.is_coordinate
        """Excluded rows too, since a correction must reach them."""
        setup = grouped(observations.source, observations.station, observations.setup)
        # Beside directions or angles, an azimuth is a pointing of its own, as with a gyro.
        turned = observations.trait(lambda kind: kind.in_set or kind.ends == 3)
        self.setup = grouped(
            setup, observations.is_horizontal_angle & ~turned & (np.bincount(setup, turned)[setup] > 0)
        )
        self.sight = grouped(self.setup, observations.target)

    def groups(self, group: Ints, among: Bools | None = None) -> Iterator[tuple[Ints, int]]:
        """The rows of each group that holds a row of the focus, and how many such groups can be tested at all."""
        member = self.measured if among is None else self.measured & among
        count = len(np.unique(group[member & self.checked]))
        for number in dict.fromkeys(group[self.focus[member[self.focus]]].tolist()):
            yield np.flatnonzero(member & (group == number)), count

    def names(self, *points: int) -> tuple[str, ...]:
        return tuple(self.ids[point] for point in points if point >= 0)

    def values(self) -> Iterator[Hypothesis]:
        for rows, count in self.groups(np.arange(len(self.sight))):
            station, target, back = self.observations.ends[rows[0]]
            yield Hypothesis("observation", self.names(station, back, target), rows, count, np.ones((1, 1)))

    def targets(self) -> Iterator[Hypothesis]:
        """A sight to an unknown point has an error in each kind of its readings. One to a known point has none."""
        observations, xyz = self.observations, self.model.base.xyz
        # A baseline or a levelled line that was measured again later is another sight.
        visit = runs(observations.station, observations.target) * observations.trait(lambda kind: kind.linear)
        visit[observations.setup >= 0] = 0
        for end in ("target", "back"):
            booked = getattr(observations, end)
            for place, (rows, count) in enumerate(self.groups(grouped(self.setup, booked, visit), booked >= 0)):
                points = self.names(observations.station[rows[0]], booked[rows[0]])
                kinds = observations.kind[rows]
                columns = (kinds[:, None] == np.unique(kinds)) * observations.sense[rows, None].astype(float)
                if len(rows) > 1:
                    yield Hypothesis("wrong_target", points, rows, count, columns)
                if place < _MOST_SIGHTS and abs(self.model.tests[rows]).max() > _FAR_OFF:
                    for other, shift in self._sighted(rows, end, columns):
                        edit = SetTarget(rows, self.ids[other], "back" if end == "back" else "target")
                        named = (*points, self.ids[other])
                        yield Hypothesis("wrong_target", named, rows, count * len(xyz), edit=edit, shift=shift)

    def _sighted(self, rows: Ints, end: str, columns: Floats) -> Iterator[tuple[int, Floats]]:
        """The points that the readings of a sight would fit, and what each would change the misfits by."""
        observations, model = self.observations, self.model
        first = np.array([rows[column != 0][0] for column in columns.T])
        spread = np.zeros((len(observations), len(first)))
        spread[rows] = columns
        errors = observations.sense[first] * replace(model, free=np.hstack([spread, model.free])).sizes[: len(first)]
        others = np.setdiff1d(np.arange(len(self.ids)), observations.ends[rows])
        shifts = self._retargeted(np.tile(first, len(others)), **{end: np.repeat(others, len(first))})
        left = shifts.reshape(-1, len(first)) - errors
        left = np.where(observations.angular[first], wrap(left), left)
        share = np.linalg.norm(left / observations.sigma[first], axis=1)
        for best in np.argsort(share)[:_MOST_TARGETS]:
            if share[best] < _NEAR * np.linalg.norm(errors / observations.sigma[first]):
                yield int(others[best]), self._retargeted(rows, **{end: np.full(len(rows), others[best])})

    def _retargeted(self, rows: Ints, **ends: Ints) -> Floats:
        """By how much the misfits change if the rows have other ends."""
        own, xyz = self.observations.take(rows), self.model.base.xyz
        with np.errstate(all="ignore"):
            old, new = (evaluate(each, xyz, self.model.network.frame) for each in (own, own.changed(..., **ends)))
        return np.asarray(own.sense * (new - old))

    def swaps(self) -> Iterator[Hypothesis]:
        """Pairs of a set-up's worst sights. A side shot that was swapped has no test, but lies on the other target."""
        observations, tests, xyz = self.observations, abs(self.model.tests), self.model.base.xyz
        for rows, setups in islice(self.groups(self.setup, observations.setup >= 0), _MOST_SETUPS):
            ends = observations.ends[rows[np.argsort(-tests[rows], kind="stable")], 1:].ravel()
            seen = list(dict.fromkeys(ends[ends >= 0].tolist()))
            pairs = list(combinations(seen[:_MOST_SWAPPED], 2))
            for one in seen[:_MOST_SWAPPED] if (others := seen[_MOST_SWAPPED:]) else []:
                apart = np.nan_to_num(np.hypot(*(xyz[others] - xyz[one])[:, :HEIGHT].T), nan=np.inf)
                pairs.append((one, others[apart.argmin()]))
            for first, second in pairs:
                own = rows[np.isin(observations.ends[rows], [first, second]).any(axis=1)]
                pair, count = self.names(*sorted([first, second])), setups * len(seen) * (len(seen) - 1) // 2
                points, shift = self.names(observations.station[own[0]]) + pair, self._swapped(own, first, second)
                yield Hypothesis("swapped_targets", points, own, count, edit=SwapTargets(own, pair), shift=shift)

    def _swapped(self, rows: Ints, first: int, second: int) -> Floats:
        """The change of the misfits. Where it can, each goes to the row that has its new ends in the design matrix."""
        own, before = self.observations.take(rows), self.model.misfit[rows]
        target, back = (np.where(end == first, second, np.where(end == second, first, end)) for end in own.ends.T[1:])
        after = before + self._retargeted(rows, target=target, back=back)
        old, new = (np.column_stack([own.kind, own.set, *ends]) for ends in ((own.target, own.back), (target, back)))
        old_order, new_order = np.lexsort(old.T), np.lexsort(new.T)
        if np.array_equal(old[old_order], new[new_order]):
            after[old_order] = after[new_order]
        return np.asarray(after - before)

    def heights(self) -> Iterator[Hypothesis]:
        """A height that is booked too large looks like a target, or a station, that much higher."""
        observations = self.observations
        lifted = observations.trait(lambda kind: kind.heights) & (observations.setup >= 0)
        if not lifted.any():
            return
        rows = np.flatnonzero(lifted)
        by_target = np.zeros(len(lifted))
        by_target[rows] = np.nan_to_num(self.model.jacobian[rows, 3 * observations.target[rows] + HEIGHT])
        for rows, count in self.groups(grouped(self.sight, observations.target_height), lifted):
            points = self.names(*observations.ends[rows[0]])
            yield Hypothesis("target_height", points, rows, count, -by_target[rows, None])
        for rows, count in self.groups(grouped(self.setup, observations.instrument_height), lifted):
            points = self.names(observations.station[rows[0]])
            yield Hypothesis("instrument_height", points, rows, count, by_target[rows, None])

    def units(self) -> Iterator[Hypothesis]:
        observations = self.observations
        for rows, count in self.groups(self.setup, observations.is_distance):
            values, station = observations.value[rows], self.names(observations.station[rows[0]])
            for foot in (factor("ft", "length"), factor("usft", "length")):
                for right in (values * foot, values / foot):
                    edit = SetValues(rows, right)
                    yield Hypothesis("length_unit", station, rows, 2 * count, edit=edit, shift=values - right)

    def prisms(self) -> Iterator[Hypothesis]:
        """A constant in all distances, in those of one file, or in those of the likeliest runs of set-ups."""
        observations = self.observations
        rows = np.flatnonzero(self.measured & observations.is_distance)
        files = np.unique(observations.source[rows])
        spans = [(rows, 1), *((rows[observations.source[rows] == file], len(files)) for file in files[:_LEAST_FOCUS])]
        for own, count in [*spans, *self._runs(rows)]:
            if self.checked[own].sum() > 1:
                stations = self.names(*dict.fromkeys(observations.station[own].tolist()))
                yield Hypothesis("prism_constant", stations, own, count, np.ones((len(own), 1)))

    def _runs(self, rows: Ints) -> Iterator[tuple[Ints, int]]:
        """The best run that reaches the first or the last set-up, and the best of all. Many set-ups go in batches."""
        if not len(rows):
            return
        setup = grouped(self.setup[rows])
        count = min(int(setup.max()) + 1, self.most)
        batch = setup * count // (setup.max() + 1)
        before = np.zeros((len(self.setup), count + 1))
        before[rows] = batch[:, None] < np.arange(count + 1)
        left, _ = self.model.left_of(before)
        weighted = self.model.base.fit.weight @ left
        normals, pulls = left.T @ weighted, self.model.residual @ weighted
        first, last = np.triu_indices(count + 1, 1)
        squares = normals[first, first] + normals[last, last] - 2 * normals[first, last]
        relief = (pulls[last] - pulls[first]) ** 2 / np.where(squares > 1, squares, np.inf)
        for among in ((first == 0) | (last == count), first >= 0):
            best = np.where(among, relief, 0).argmax()
            yield rows[(batch >= first[best]) & (batch < last[best])], int(among.sum())

    def knocks(self) -> Iterator[Hypothesis]:
        """The circle jumps after some checked direction. The residuals before a jump add up to most."""
        observations = self.observations
        directions = int((self.checked & (observations.set >= 0)).sum())
        for rows, sets in self.groups(observations.set, observations.set >= 0):
            checked = rows[self.checked[rows]]
            before = np.arange(1, len(checked))
            sums = np.cumsum(self.model.residual[checked] / observations.sigma[checked] ** 2)[:-1]
            for cut in np.argsort(-(sums**2) / (before * before[::-1]))[:_MOST_CUTS]:
                if len(later := rows[rows > checked[cut]]) > 1:
                    station = self.names(observations.station[rows[0]])
                    yield Hypothesis("knocked_tripod", station, later, directions - sets, np.ones((len(later), 1)))

    def control(self) -> Iterator[Hypothesis]:
        """A known point is wrong in one coordinate, in all, or has east and north swapped."""
        observations, points = self.observations, self.model.network.points
        observed = np.flatnonzero(observations.is_coordinate & observations.used)
        known = np.asarray(points.fixed.any(axis=1))
        known[observations.station[observed]] = True
        count = int(known.sum())
        for point in (point for point in self.points if known[point]):
            if points.fixed[point].any():
                rows = np.flatnonzero((observations.ends == point).any(axis=1))
                axes = np.flatnonzero(points.fixed[point])
                columns = -np.nan_to_num(self.model.jacobian[:, 3 * point + axes].toarray()[rows])
                given = points.xyz[point]
            else:
                rows = observed[observations.station[observed] == point]
                along = observations.trait(lambda kind: kind.axes[0])[rows]
                axes, given = np.unique(along), np.full(3, np.nan)
                columns, given[along] = (along[:, None] == axes).astype(float), observations.value[rows]
            whole = Hypothesis("control", self.names(point), rows, count, columns, axes=tuple(axes.tolist()))
            yield whole
            for place, axis in enumerate(axes.tolist() if len(axes) > 1 else []):
                yield replace(whole, count=count * len(axes), columns=columns[:, [place]], axes=(axis,))
            if EAST in axes and NORTH in axes:
                shift = columns[:, :HEIGHT] @ (given[:HEIGHT] - given[NORTH::-1])
                move = MovePoint(self.ids[point], (float(given[NORTH]), float(given[EAST]), None))
                edit = move if points.fixed[point].any() else SetValues(rows, observations.value[rows] - shift)
                yield Hypothesis("control", whole.points, rows, count, edit=edit, shift=shift)
