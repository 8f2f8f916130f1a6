"""The search: rank the hypotheses, try the best ones exactly, accept one, and go on with what is left."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...errors import AdjustmentError, InputError
from ...methods.result import WarmStart
from ...methods.settle import fresh_start
from ...model import HEIGHT, Network
from ...model.edits import SetHeight
from ..quality.snooping import working_scale
from .linear import Linear
from .ranking import MOST_RIVALS, RIVAL_MARGIN, contenders, distinct, in_turn, is_split, pays, score_of, total_score
from .screening import Appraisal, screen, spread

_MOST_CAUSES, _LOOK_AHEAD = 6, 2
"""Mistakes mask one another, so the search goes some steps beyond the last one that stood out."""
_TRIAL_ROWS, _FEWEST_TRIALS, _MOST_TRIALS = 100_000, 4, 70
"""Each trial costs an adjustment, so a larger network gets fewer."""
_BLIND, _LEAST_BLIND, _MOST_BLIND = 500, 5, 55
"""Trials to find a geometry that fits: the first number over the redundancy, since a braced network bends less."""
_OTHER_STARTS = 10
"""Starts that each do without one observation. A point of a traverse or of a few free stations has no more."""
_SCREENS = 3
"""The hypotheses are judged again at each better geometry, up to so many times."""
_FAR = 0.1
"""A trial that moves points by this part of a usual sight begins from fresh start coordinates."""
_UNBENT = 5e-4
"""A move by less than this part of a sight leaves the linear model as it is."""
_HEIGHT_STEPS, _EXACT_HEIGHT = 3, 0.005
"""On a short sight, a height is improved so many times, until it changes by less than so many metres."""


class Search:
    """`found` has, for each mistake, the appraisals of its cause and its rivals. `model` has them all put right."""

    def __init__(self, network: Network, starts: Sequence[Linear]) -> None:
        self.network, self.model = network, starts[0]
        self.found: list[list[Appraisal]] = []
        self._trials_left = int(np.clip(_TRIAL_ROWS // len(network.observations), _FEWEST_TRIALS, _MOST_TRIALS))
        self._tried: dict[frozenset[object], Appraisal | None] = {}
        for start in starts:
            self._forward(start)
            if not self.model.strained:
                break
        named = [name for ranking in self.found for name in ranking[0].hypothesis.points]
        if len(named) > len(set(named)) and starts[0].strained and self._trials_left > 0:
            # Causes that meet in a point of a bent network may be the parts of one larger mistake.
            with suppress(AdjustmentError):
                self._forward(self._linear([], self.model))
        if starts[0].strained:
            self._try_other_starts()
        if len(self.found) > 1 and not self.model.has_outliers:
            self._backward()

    def _try_other_starts(self) -> None:
        """A wrong sight that has placed a point fits there, and the good sights to that point look wrong instead.

        So where whole sights are to go, the points concerned are placed without each of their other observations.
        """
        network, accused = self.network, [each[0] for each in self.found if _drops_sights(each[0])]
        if not accused:
            return
        observations = network.observations
        spoiled = np.concatenate([each.hypothesis.rows for each in accused])
        ends = observations.ends[spoiled]
        shared = np.isin(observations.ends, ends[ends >= 0]).sum(axis=1)
        at_target = np.asarray(np.isin(observations.ends, observations.target[spoiled]).any(axis=1))
        # The wrong sight is one that nothing checks any more. With several causes, it may lie further along the line.
        several, unchecked = len(self.found) > 1, self.model.tests == 0
        rows = np.setdiff1d(np.flatnonzero(observations.used & ((at_target & unchecked) | several)), spoiled)
        rows = rows[np.lexsort((abs(rows - spoiled[0]), -shared[rows], ~at_target[rows]))]
        for row in rows[: min(_OTHER_STARTS * (1 + several), _TRIAL_ROWS // len(observations))].tolist():
            with suppress(AdjustmentError, InputError):
                rest = replace(network, observations=observations.changed([row], used=False))
                model = Linear.at(rest, fresh_start(rest, quick=True)).settled()
                if model.fits:
                    self._tried, self._trials_left = {}, max(self._trials_left, _LEAST_BLIND)
                    self._forward(Linear.at(network, model.start_for(network, solved=True)))
                    return

    def _forward(self, first: Linear) -> None:
        """Accept one cause after another, and keep them if they explain more than those found so far."""
        found: list[list[Appraisal]] = []
        model, sure, evident = first, 0, 0
        while not model.fits and len(found) < sure + _LOOK_AHEAD:
            if len(found) == _MOST_CAUSES or self._trials_left <= 0:
                break
            ranking = self._contest([each[0] for each in found], model)
            if not ranking or (best := ranking[0]).model is None or not pays(best, model, 1.0, bool(found)):
                break
            found.append(ranking)
            if pays(best, model, working_scale(best.squares, best.redundancy), len(found) > 1):
                sure = len(found)
            dominant = best.squares - best.redundancy < (model.squares - model.redundancy) / 2
            evident += evident == len(found) - 1 and (dominant or best.hypothesis.sort == "observation")
            model = best.model
        models = [first, *(ranking[0].model or first for ranking in found)]
        if models[sure].has_outliers:
            # More blunders remain than were named. Among many, a wider cause always finds a few that suit it.
            sure = min(sure, evident)
        found, model = found[:sure], models[sure]
        if total_score(found, model, first) < total_score(self.found, self.model, first):
            self.found, self.model = found, model

    def _backward(self) -> None:
        """Judge each cause again with all the others put right. One that is no longer needed goes."""
        first = [each[0].hypothesis.key for each in self.found]
        for ranking in list(self.found):
            others = [each[0] for each in self.found if each is not ranking]
            judged_so = ranking is self.found[-1] and [each.hypothesis.key for each in others] == first[:-1]
            if self._trials_left <= 0 or judged_so:
                return
            try:
                without = self._linear(others, self.model)
            except (AdjustmentError, InputError):
                continue
            again, place = self._contest(others, without, ranking[0]), self.found.index(ranking)
            if not again or (best := again[0]).model is None:
                continue
            if pays(best, without, working_scale(best.squares, best.redundancy), bool(others)):
                self.found[place], self.model = again, best.model
            else:
                del self.found[place]
                self.model = without

    def _contest(self, accepted: list[Appraisal], first: Linear, favourite: Appraisal | None = None) -> list[Appraisal]:
        """The best hypothesis beside those accepted, and its rivals."""
        exact: dict[object, Appraisal] = {}
        model = first
        last_trial = self._trials_left - np.clip(_BLIND // max(first.redundancy, 1), _LEAST_BLIND, _MOST_BLIND)

        def score(appraisal: Appraisal) -> float:
            return round(score_of(appraisal, first), 2)

        def attempt(appraisal: Appraisal) -> None:
            if (tried := self._trial(accepted, appraisal, model)) is not None:
                exact[appraisal.hypothesis.key] = tried

        if favourite:
            attempt(favourite)
        for _ in range(_SCREENS):
            guesses = sorted(screen(model), key=score)
            best = min(exact.values(), key=score, default=None)
            # Until some hypothesis fits, the geometry may be bent, and the ranking says little.
            blind = first.strained and (best is None or _is_bent(best))
            for guess in in_turn(guesses) if blind else contenders(guesses, model, first):
                if self._trials_left <= max(last_trial * blind, 0):
                    break
                attempt(guess)
                if blind and (tried := exact.get(guess.hypothesis.key)) and not _is_bent(tried):
                    if not _may_be_astray(tried):
                        break
                    last_trial = max(last_trial, self._trials_left - _LEAST_BLIND)
            leader = min(
                exact.values(), key=lambda each: score(each) + RIVAL_MARGIN * _may_be_astray(each), default=None
            )
            if leader is None or leader.model is None or leader is best or (blind and _is_bent(leader)):
                break
            if not (blind or leader.hypothesis.edit or _moves(leader, model, _UNBENT)):
                break
            try:
                model = self._linear(accepted, leader.model)
            except (AdjustmentError, InputError):
                break
        if not exact:
            return []
        # Where the trials have run out, the linear model must do for the rivals.
        untried = [each for each in guesses if self._key(accepted, each) not in self._tried and not is_split(each)]
        leader = min(exact.values(), key=score)
        ranking = distinct([leader, *sorted([*exact.values(), *untried], key=score)])
        return [each for each in ranking if score(each) < score(leader) + RIVAL_MARGIN][: 1 + MOST_RIVALS]

    def _key(self, accepted: list[Appraisal], appraisal: Appraisal) -> frozenset[object]:
        return frozenset([appraisal.hypothesis.key, *((each.hypothesis.key,) for each in accepted)])

    def _trial(self, accepted: list[Appraisal], guess: Appraisal, model: Linear) -> Appraisal | None:
        """By an adjustment under the hypothesis. None if that fails, or loses more points than it must."""
        key = self._key(accepted, guess)
        if key not in self._tried:
            self._trials_left -= 1
            try:
                self._tried[key] = self._adjusted(accepted, guess, model)
            except (AdjustmentError, InputError):
                self._tried[key] = None
        return self._tried[key]

    def _adjusted(self, accepted: list[Appraisal], guess: Appraisal, model: Linear) -> Appraisal | None:
        hypothesis, appraisals = guess.hypothesis, [*accepted, guess]
        network, free = self._corrected(appraisals)
        start = model.start_for(network, solved=False)
        if is_split(guess) or _moves(guess, model, _FAR) or (hypothesis.sort == "control" and hypothesis.edit):
            fresh = self._fresh_start(network, appraisals)
            xyz = np.where(np.isnan(fresh.start), start.start, fresh.start)
            start = replace(start, start=xyz, local=fresh.local)
        tried = Linear.at(network, start, free)
        for _ in range(_HEIGHT_STEPS * hypothesis.sort.endswith("height")):
            if abs(tried.sizes[-1]) < _EXACT_HEIGHT:
                break
            guess = replace(guess, sizes=guess.sizes + tried.sizes[-1])
            tried = self._linear([*accepted, guess], tried)
        tried = tried.settled()
        if tried.base.used.sum() < model.base.used.sum():
            return None
        sizes = guess.sizes
        if _is_freed(guess, self.network):
            point = self.network.points.index[hypothesis.points[0]]
            sizes = (self.network.points.xyz[point] - tried.xyz[point])[list(hypothesis.axes)]
        elif hypothesis.edit is None:
            sizes = tried.sizes[-len(sizes) :] + (sizes if hypothesis.sort.endswith("height") else 0)
        return replace(guess, squares=tried.squares, redundancy=tried.redundancy, sizes=sizes, model=tried)

    def _corrected(self, appraisals: list[Appraisal]) -> tuple[Network, Floats]:
        """The network under some hypotheses, and the columns of their sizes."""
        network, rows = self.network, len(self.network.observations)
        free = [np.zeros((rows, 0))]
        for appraisal in appraisals:
            hypothesis = appraisal.hypothesis
            if hypothesis.edit:
                network = hypothesis.edit.apply(network)
            elif _is_freed(appraisal, self.network):
                freed = network.points.index[hypothesis.points[0]], list(hypothesis.axes)
                network = replace(network, points=network.points.changed(freed, fixed=False))
            else:
                free.append(spread(hypothesis, rows))
                if hypothesis.sort.endswith("height"):
                    # A height does not enter linearly, so its column only carries what the estimate lacks.
                    network = height_edit(self.network, appraisal).apply(network)
        return network, np.hstack(free)

    def _fresh_start(self, network: Network, appraisals: list[Appraisal]) -> WarmStart:
        """Start coordinates in which nothing has a say that the hypotheses doubt."""
        points, used = network.points, network.observations.used.copy()
        for appraisal in appraisals:
            hypothesis = appraisal.hypothesis
            if _is_freed(appraisal, self.network):
                points = points.changed(points.index[hypothesis.points[0]], fixed=False, xyz=np.nan)
            elif hypothesis.sort in ("observation", "wrong_target", "control") and not hypothesis.edit:
                used[hypothesis.rows] = False
        return fresh_start(
            replace(network, points=points, observations=replace(network.observations, used=used)), quick=True
        )

    def _linear(self, appraisals: list[Appraisal], near: Linear) -> Linear:
        """The model under some hypotheses, at the solution of another unless a gross error bends that."""
        network, free = self._corrected(appraisals)
        return Linear.at(network, near.start_for(network, solved=not near.strained), free)


def height_edit(network: Network, appraisal: Appraisal) -> SetHeight:
    rows, of_target = appraisal.hypothesis.rows, appraisal.hypothesis.sort == "target_height"
    booked = (network.observations.target_height if of_target else network.observations.instrument_height)[rows[0]]
    return SetHeight(rows, "target" if of_target else "instrument", round(float(booked - appraisal.sizes[0]), 4))


def _is_freed(appraisal: Appraisal, network: Network) -> bool:
    hypothesis = appraisal.hypothesis
    return bool(hypothesis.axes and network.points.fixed[network.points.index[hypothesis.points[0]]].any())


def _may_be_astray(appraisal: Appraisal) -> bool:
    """A split also fits where one sight is wrong, and may then leave the id at the place that this sight gives."""
    return is_split(appraisal) and not appraisal.hypothesis.likely


def _drops_sights(appraisal: Appraisal) -> bool:
    """Whether it fits by giving up observations, with no known point to which they went instead."""
    return _may_be_astray(appraisal) or (appraisal.hypothesis.sort == "wrong_target" and not appraisal.hypothesis.edit)


def _is_bent(appraisal: Appraisal) -> bool:
    return appraisal.model is None or appraisal.model.strained


def _moves(appraisal: Appraisal, model: Linear, part: float) -> bool:
    """Whether it moves some point by this part of a usual sight."""
    observations, xyz = model.network.observations, model.base.xyz
    rows = model.base.used & ~observations.trait(lambda kind: kind.linear)
    lengths = np.hypot(*(xyz[observations.target[rows]] - xyz[observations.station[rows]])[:, :HEIGHT].T)
    move = max(appraisal.move, abs(appraisal.sizes).max() * bool(appraisal.hypothesis.axes))
    return bool((lengths > 0).any() and move > part * np.median(lengths[lengths > 0]))
