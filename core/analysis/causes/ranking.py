"""How hypotheses are scored, and in which order they are tried. A lower score is better."""

import math
from collections import Counter
from collections.abc import Iterator

from .linear import Linear
from .screening import Appraisal

RIVAL_MARGIN = 8.0
"""A hypothesis that scores this much worse is a fiftieth as likely. A nearer one cannot be ruled out."""
MOST_RIVALS = 4
_PARAMETER, _UNUSUAL = 4.0, 2.0
"""The least price of an unknown size; and that of a cause other than the commonest, a wrong value or target height."""
_USUAL_SIZE, _OUTSIZE = {"prism_constant": 0.1, "target_height": 3.0, "instrument_height": 3.0}, 10.0
"""Metres. A larger error of that sort is rare, and has this price on top."""
_FURTHER = 3.0
"""The price of a cause beside the first, so that chance adds one to about one job in a hundred."""
_TRUST = 10
"""The stated sigmas count like so many redundant observations, where the residuals say that they are too small."""
_TURNS = 3
"""After so many of each sort, the stations are gone through: a gross angle in a long traverse may lie at any."""
_PROMISING = 0.05
"""The linear model is too rough to rule out a hypothesis that leaves less than this part of vᵀPv."""


def is_split(appraisal: Appraisal) -> bool:
    return appraisal.hypothesis.sort == "reused_id"


def _misfit(squares: float, first: Linear) -> float:
    """−2 ln of the likelihood: vᵀPv while the sigmas may be right, and beyond that as for an unknown σ0."""
    usual = first.redundancy + _TRUST
    return squares if squares < usual else usual * (1 + math.log(squares / usual))


def _price(appraisal: Appraisal, first: Linear, parameter: float = _PARAMETER) -> float:
    hypothesis = appraisal.hypothesis
    outsize = float(abs(appraisal.sizes).max()) > _USUAL_SIZE.get(hypothesis.sort, math.inf)
    rarity = _UNUSUAL * (hypothesis.sort not in ("observation", "target_height")) + _OUTSIZE * outsize
    return parameter * (first.redundancy - appraisal.redundancy) + 2 * math.log(max(hypothesis.count, 1)) + rarity


def score_of(appraisal: Appraisal, first: Linear) -> float:
    """The larger an error, the more values its size could have had, and the more it means to need no size at all."""
    parameter = max(
        _PARAMETER, math.log(max(first.squares, 1) / max(appraisal.squares / (first.redundancy + _TRUST), 1))
    )
    return _misfit(appraisal.squares, first) + _price(appraisal, first, parameter)


def total_score(found: list[list[Appraisal]], model: Linear, first: Linear) -> float:
    """The score of a whole explanation."""
    sorts = sum(_price(ranking[0], first, 0) for ranking in found)
    return _misfit(model.squares, first) + sorts - _PARAMETER * model.redundancy


def pays(appraisal: Appraisal, before: Linear, scale: float, further: bool) -> bool:
    """Whether it explains more than its price, with the sigmas multiplied by `scale`, and beside another cause."""
    price = max(_price(appraisal, before), _PARAMETER) + _FURTHER * further
    return before.squares - appraisal.squares > price * scale**2


def in_turn(guesses: list[Appraisal]) -> list[Appraisal]:
    """The best of each sort, then the second best of each, and so on. Then one wrong value at each other station."""
    seen: Counter[str] = Counter()
    stations: set[str] = set()
    turns = []
    for guess in guesses:
        hypothesis = guess.hypothesis
        # These seldom bend a network, and a point that is freed whole covers each of its coordinates.
        minor = hypothesis.sort in (*_USUAL_SIZE, "knocked_tripod") or len(hypothesis.axes) == 1
        if minor and guess is not guesses[0]:
            continue
        turn = -1 if hypothesis.likely else seen[hypothesis.sort]
        if hypothesis.sort == "observation":
            if hypothesis.points[0] not in stations:
                turn = min(turn, _TURNS)
            stations.add(hypothesis.points[0])
        turns.append((turn + (turn >= _TURNS and hypothesis.sort != "observation"), guess))
        seen[hypothesis.sort] += 1
    return [guess for _, guess in sorted(turns, key=lambda turn: turn[0])]


def contenders(guesses: list[Appraisal], model: Linear, first: Linear) -> Iterator[Appraisal]:
    """The leaders of the linear model, and the best of each sort that it may have judged too harshly."""
    ranking = distinct([guess for guess in guesses if not is_split(guess)])
    if not ranking:
        return
    limit = score_of(ranking[0], first) + RIVAL_MARGIN
    yield from (guess for guess in ranking[: 1 + MOST_RIVALS] if score_of(guess, first) < limit)
    if (leader := ranking[0].hypothesis).sort == "swapped_targets":
        # If only two set-ups see both targets, the swap may have been made at either.
        swaps = (guess for guess in guesses if guess.hypothesis.sort == leader.sort)
        yield from [guess for guess in swaps if guess.hypothesis.points[1:] == leader.points[1:]][:2]
    seen: Counter[object] = Counter()
    for guess in guesses:
        hypothesis = guess.hypothesis
        rough = hypothesis.edit or hypothesis.axes or hypothesis.sort.endswith("height")
        sort = hypothesis.sort, len(hypothesis.axes)
        if (
            rough
            and (guess.squares < _PROMISING * model.squares or hypothesis.likely)
            and seen[sort] < 1 + is_split(guess)
        ):
            seen[sort] += 1
            yield guess


def distinct(ranking: list[Appraisal]) -> list[Appraisal]:
    """Without those that say the same as a better one."""
    best: dict[object, Appraisal] = {}
    for appraisal in ranking:
        hypothesis = appraisal.hypothesis
        by_points = {"wrong_target": hypothesis.points[:2], "observation": hypothesis.key, "prism_constant": ()}
        best.setdefault((hypothesis.sort, by_points.get(hypothesis.sort, hypothesis.points)), appraisal)
    return list(best.values())
