"""Find the moved points: the subset with the least Ω / s², plus a price for each of its points.

Taking out the worst point, and then the next, fails where a block has moved: its points vouch for each other. So the
search starts again from many pairs of points. Each pair is supposed stable, and the points that agree with it join
it. From there points change sides for as long as that lowers the cost.
"""

from collections.abc import Iterator

import numpy as np

from ... import progress
from ...arrays import Bools, Floats, Ints
from .congruence import Hypothesis, prices, suppose
from .differences import Differences

_ALL_PAIRS, _SAMPLE = 300, 100
"""Up to 25 points all pairs are tried. Of more, a sample: if a fifth are stable, 98 in 100 hold a stable pair."""
_WORK, _FEWEST_TRIALS, _MOST_TRIALS = 2e9, 10, 500
"""A trial takes time as the cube of the coordinates. No new start is made after `_WORK` over that cube."""
_OPEN_DATUM = 1e7
"""So many times the mean variance, given to the datum's motions, leaves them as good as free."""
_HOPELESS = 1.5
"""A start that is estimated to cost so many times the best is not followed."""
_NEAR = 5.0
"""A subset that costs less than this more than the best is at least a twelfth as likely."""
_OTHER_HALF = 2 / 3
"""Moved points that keep their own shape could be the stable ones, if they number this share of those."""
_MOST_RIVALS = 4


def search(differences: Differences, known_moved: Bools | None = None) -> tuple[Hypothesis, list[Hypothesis]]:
    """The best subset, and its rivals. Points that are `known_moved` take no part."""
    return _Search(differences, np.zeros(len(differences), bool) if known_moved is None else known_moved).run()


class _Search:
    def __init__(self, differences: Differences, apart: Bools) -> None:
        self.differences, self.apart = differences, apart
        self.price = np.where(apart, 0.0, prices(differences, int((~apart).sum())))
        self.tried: dict[bytes, Hypothesis | None] = {}
        self.most_trials = np.clip(_WORK / differences.compared.size**3, _FEWEST_TRIALS, _MOST_TRIALS)

    def run(self) -> tuple[Hypothesis, list[Hypothesis]]:
        ends: list[Hypothesis] = []
        best = self.tried[self.apart.tobytes()] = suppose(self.differences, self.apart)
        for pair, moved, estimate in self._starts():
            # However long they take, two starts are followed: one for the stable points, and one for a block.
            if len(ends) > 1 and len(self.tried) > self.most_trials:
                break
            known = any(not end.moved[pair].any() for end in ends)
            if not known and estimate < _HOPELESS * self.cost(best) + _NEAR and (start := self._trial(moved)):
                ends.append(self._descend(start))
                best = min(best, ends[-1], key=self.cost)
        best = self._exchanged(self._descend(best))
        return best, self._rivals(best, ends)

    def cost(self, hypothesis: Hypothesis) -> float:
        return hypothesis.squares + float(self.price[hypothesis.moved].sum())

    def _savings(self, hypothesis: Hypothesis) -> Floats:
        """How much the cost falls if one point changes sides."""
        excess = hypothesis.point_squares - self.price
        return np.where(self.apart, -np.inf, np.where(hypothesis.moved, -excess, excess))

    def _trial(self, moved: Bools) -> Hypothesis | None:
        """None if too few points are left to show that they are stable. Control needs none of them."""
        if (key := moved.tobytes()) not in self.tried:
            progress.advance(None)
            possible = self.differences.freedom(~moved) > 0 or not self.differences.defect
            self.tried[key] = suppose(self.differences, moved) if possible else None
        return self.tried[key]

    def _changed(self, hypothesis: Hypothesis, points: Ints) -> Hypothesis | None:
        moved = hypothesis.moved.copy()
        moved[points] ^= True
        return self._trial(moved)

    def _descend(self, now: Hypothesis, kept: Ints | None = None) -> Hypothesis:
        """All points that would save change sides at once. If that saves nothing, the better half do, and so on."""
        while True:
            savings = self._savings(now)
            if kept is not None:
                savings[kept] = 0.0
            points = np.argsort(-savings, kind="stable")[: (savings > 0).sum()]
            while len(points) and not ((trial := self._changed(now, points)) and self.cost(trial) < self.cost(now)):
                points = points[: len(points) // 2]
            if not len(points):
                return now
            assert trial
            now = trial

    def _exchanged(self, best: Hypothesis) -> Hypothesis:
        """Put each point on its other side, the doubtful ones first, and let the others follow."""
        while True:
            for point in np.argsort(-self._savings(best), kind="stable")[: (~self.apart).sum(), None]:
                # Among very many points no single one sways the others, so only close calls are worth the time.
                clear = self.most_trials == _FEWEST_TRIALS and self._savings(best)[point] < -_NEAR
                if clear or len(self.tried) > 2 * self.most_trials:
                    return best
                start = self._changed(best, point)
                if start and self.cost(end := self._descend(start, point)) < self.cost(best):
                    best = self._descend(end)
                    break
            else:
                return best

    def _rivals(self, best: Hypothesis, ends: list[Hypothesis]) -> list[Hypothesis]:
        """A subset that only adds points to the best explains nothing else, and is no rival."""
        stable = ~best.moved
        near = [each for each in self.tried.values() if each and self.cost(each) < self.cost(best) + _NEAR]
        halves = [end for end in ends if (~end.moved & best.moved).sum() >= max(_OTHER_HALF * stable.sum(), 2)]
        ranked = dict.fromkeys([*sorted(halves, key=self.cost)[:1], *sorted(near, key=self.cost)])
        return [each for each in ranked if (best.moved & ~each.moved).any()][:_MOST_RIVALS]

    def _starts(self) -> Iterator[tuple[Ints, Bools, float]]:
        """Pairs, the most promising first, each with the points that disagree with it and an estimate of that cost."""
        pairs = _pairs(np.flatnonzero(~self.apart))
        if not len(pairs):
            return
        squares, spread = _against_pairs(self.differences, pairs)
        # A pair that places the others only vaguely agrees with them all, which is no merit.
        merit = np.minimum(squares + spread - spread.min(axis=0), self.price).sum(axis=1)
        for row in np.argsort(merit, kind="stable").tolist():
            moved = self.apart | (squares[row] > self.price)
            yield pairs[row], moved, float(self.price[moved].sum())


def _pairs(points: Ints) -> Ints:
    pairs = points[np.column_stack(np.triu_indices(len(points), 1))]
    if len(pairs) <= _ALL_PAIRS:
        return pairs
    # The seed is constant, so that the same files always give the same answer.
    return pairs[np.random.default_rng(0).choice(len(pairs), _SAMPLE, replace=False)]


def _against_pairs(differences: Differences, pairs: Ints) -> tuple[Floats, Floats]:
    """For each pair and point: the weighted square of its shift against the pair, and ln det of its covariance."""
    count, axes, each = len(differences), len(differences.axes), np.arange(len(pairs))[:, None]
    entries = (axes * pairs[:, :, None] + np.arange(axes)).reshape(len(pairs), -1)
    motions, free = differences.motions, _OPEN_DATUM * differences.mean_variance
    columns = differences.motion_columns
    across = differences.covariance[entries] + free * columns[entries] @ columns.T
    whitening = np.linalg.inv(np.linalg.cholesky(np.take_along_axis(across, entries[:, None], axis=2)))
    own = whitening @ differences.difference[entries, None]
    across = (whitening @ across).transpose(0, 2, 1)
    shift = (differences.difference[:, None] - across @ own).reshape(-1, count, axes, 1)
    across = across.reshape(-1, count, axes, 2 * axes)
    covariance = differences.point_blocks(differences.covariance) + free * motions @ motions.transpose(0, 2, 1)
    covariance = covariance - across @ across.transpose(0, 1, 3, 2)
    covariance[each, pairs] = differences.point_blocks(differences.covariance)[pairs]
    covariance += np.eye(axes) * differences.mean_variance / np.sqrt(_OPEN_DATUM)
    squares = (shift * np.linalg.solve(covariance, shift)).sum(axis=(2, 3))
    squares[each, pairs] = (own**2).sum(axis=1)
    return squares, np.linalg.slogdet(covariance)[1]
