"""The classical route to the condition of a long diagonal, which Danial (1979) sets beside virtual work.

Fictitious sides cut the chain of triangles under the diagonal into central systems. The last system holds the
diagonal, and the others eliminate the fictitious sides from it: B′ = b − (b₁₅/a₁₅)·a − (b₁₆/c₁₆)·c (equation 34).
"""

import math
from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ...arrays import TURN, Floats, Ints
from ...methods.result import Result
from ...model import HEIGHT
from ...model.kinds import DISTANCE
from .central import fan, folds_round
from .sides import adjusted_length, cross, measured_side
from .truss import Truss

Bar = tuple[int, int]
"""Two points, the lower number first."""
Triangle = frozenset[int]

_MOST_BARS_SEARCHED = 50_000
"""The search runs at a keystroke, and must end at once in a large network too."""
_MOST_DIAGONALS = 3
"""Sides that are tried as the diagonal, the longest first. Each costs a search."""
_FLAT, _SOUND = 1e-4, 1e-2
"""Sines of α: one that breaks equation 12, and one that is good enough to look no further."""


@dataclass(frozen=True, eq=False)
class CentralSystem:
    """A fan of triangles round a centre, closed by a side from the last point of its ring to the first."""

    centre: int
    ring: list[int]
    closing: Bar
    computed: float
    """The closing side, from the measured ones."""
    coefficients: dict[Bar, float]
    """Equations 12a and 12b at the adjusted values, in radians a metre."""
    flattest: float
    """The smallest sine of its angles."""


@dataclass(frozen=True, eq=False)
class ClassicalRoute:
    diagonal: Bar
    own_chain: bool
    """False where the condition takes another way through the network. Both routes here then use the same chain."""
    systems: tuple[CentralSystem, ...]
    """The last is closed by the diagonal, the others by fictitious sides. Empty if the points lie too much in line."""
    factors: Floats
    """How many times each earlier system is taken from the last."""
    bars: tuple[Bar, ...]
    """The real ones, with the diagonal last."""
    eliminated: Floats
    """B′ of each bar."""
    forces: Floats
    """By virtual work, with +1 on the diagonal."""
    gap: float
    """The diagonal, measured minus computed."""


def classical_route(result: Result, truss: Truss) -> ClassicalRoute | None:
    """None unless the condition holds a long diagonal: a side that is in no triangle, over a chain of them."""
    observations = result.network.observations
    if (observations.kind[truss.rows] != DISTANCE).any():
        return None
    force: dict[Bar, float] = {}
    for bar, share in zip(_bars(observations.ends[truss.rows]), truss.forces.tolist(), strict=True):
        force[bar] = force.get(bar, 0.0) + share  # Repeats share the force of their bar.
    points = np.unique(list(force))
    known = list(combinations(points[result.network.points.fixed[points, :HEIGHT].all(axis=1)].tolist(), 2))
    near = _neighbours([*force, *known])
    diagonals = [bar for bar in [*force, *known] if not near[bar[0]] & near[bar[1]]]
    diagonals.sort(key=lambda bar: (bar not in force, -adjusted_length(result, *bar)))
    for diagonal in diagonals[:_MOST_DIAGONALS]:
        chain = _chain(near, diagonal)
        if chain and force.keys() <= {diagonal, *_bars_of(chain)}:
            return _route(result, diagonal, chain, force, truss.rows)
    if diagonals:
        near = _neighbours([*_bars(observations.ends[result.used & (observations.kind == DISTANCE)]), *known])
    for diagonal in [bar for bar in diagonals if not near[bar[0]] & near[bar[1]]][:_MOST_DIAGONALS]:
        if chain := _chain(near, diagonal):
            return _route(result, diagonal, chain, {}, None)
    return None


def _bar(a: int, b: int) -> Bar:
    return (a, b) if a < b else (b, a)


def _bars(ends: Ints) -> list[Bar]:
    return [_bar(a, b) for a, b in ends[:, :2].tolist()]


def _bars_of(chain: list[Triangle]) -> list[Bar]:
    return list(dict.fromkeys(bar for triangle in chain for bar in combinations(sorted(triangle), 2)))


def _neighbours(bars: Iterable[Bar]) -> dict[int, set[int]]:
    near = defaultdict(set)
    for a, b in bars:
        near[a].add(b)
        near[b].add(a)
    return near


def _chain(near: dict[int, set[int]], diagonal: Bar) -> list[Triangle]:
    """The fewest triangles, each on a side of the one before, from one end of the diagonal to the other."""
    start, goal = diagonal
    came: dict[Bar, Bar | None] = {_bar(start, point): None for point in sorted(near[start] - {goal})}
    queue = deque(came)
    while queue and len(came) < _MOST_BARS_SEARCHED:
        a, b = bar = queue.popleft()
        apexes = near[a] & near[b]
        if goal in apexes:
            chain = [frozenset((*bar, goal))]
            while before := came[bar]:
                chain.append(frozenset((*bar, *before)))
                bar = before
            # Among crossing lines a chain may come back to one of its points, and is then no simple one.
            return chain[::-1] if len(frozenset().union(*chain)) == len(chain) + 2 else []
        for onward in (_bar(end, apex) for apex in sorted(apexes) for end in bar):
            if onward not in came:
                came[onward] = bar
                queue.append(onward)
    return []


def _route(
    result: Result, diagonal: Bar, chain: list[Triangle], force: dict[Bar, float], rows: Ints | None
) -> ClassicalRoute:
    """`force` holds the condition's coefficients, if it runs along this chain."""
    bars = (*_bars_of(chain), diagonal)
    lengths = {bar: side.length for bar in bars if (side := measured_side(result, *bar, rows))}
    forces, own = _forces(result, bars), bool(force)
    if own:
        # A side that is known from fixed points has no term in the condition, but bears a force all the same.
        strongest = max(force, key=lambda bar: abs(force[bar]))
        load = force.get(diagonal) or force[strongest] / forces[bars.index(strongest)]
        forces = np.array([force[bar] / load if bar in force else f for bar, f in zip(bars, forces, strict=True)])

    systems: list[CentralSystem] = []
    for walk, whole_fans in ((chain, True), (chain, False), (chain[::-1], False)):
        trial = _systems(result, walk, dict(lengths), whole_fans)
        if _flattest(trial) > max(_FLAT, _flattest(systems)):
            systems = trial
        if _flattest(systems) > _SOUND:
            break
    if not systems:
        return ClassicalRoute(diagonal, own, (), np.empty(0), bars, np.empty(0), forces, math.nan)
    left, factors = defaultdict(float, systems[-1].coefficients), []
    for system in reversed(systems[:-1]):
        factors.append(left[system.closing] / system.coefficients[system.closing])
        for bar, coefficient in system.coefficients.items():
            left[bar] -= factors[-1] * coefficient
    eliminated, gap = np.array([left[bar] for bar in bars]), lengths[diagonal] - systems[-1].computed
    return ClassicalRoute(diagonal, own, tuple(systems), np.array(factors[::-1]), bars, eliminated, forces, gap)


def _flattest(systems: list[CentralSystem]) -> float:
    return min((system.flattest for system in systems), default=0.0)


def _systems(result: Result, chain: list[Triangle], lengths: dict[Bar, float], whole_fans: bool) -> list[CentralSystem]:
    """Replace triangles at an end of the chain by one with a fictitious side, until one fan is left.

    With `whole_fans` it works inwards from both ends, as the paper does. Otherwise it takes two triangles at a time.
    """
    systems, (start,), (goal,) = [], chain[0] - chain[1], chain[-1] - chain[-2]
    xy = result.xyz[:, :HEIGHT]
    while True:
        (tip,) = chain[0] - chain[1]
        shared = frozenset.intersection(*chain[:3])
        centre = max(shared, key=lambda point: abs(float(cross(xy[start] - xy[point], xy[goal] - xy[point]))))
        taken = next((number - 1 for number, triangle in enumerate(chain) if centre not in triangle), len(chain))
        taken = taken if whole_fans else 2
        ring = [tip]
        for triangle in chain[:taken]:
            ring += triangle - {centre, ring[-1]}
        systems.append(_system(result, centre, ring, lengths))
        if taken == len(chain):
            return systems
        lengths[systems[-1].closing] = systems[-1].computed
        chain = [frozenset((tip, centre, ring[-1])), *chain[taken:]][:: -1 if whole_fans else 1]


def _system(result: Result, centre: int, ring: list[int], lengths: dict[Bar, float]) -> CentralSystem:
    n, folds = len(ring), folds_round(result, centre, ring)
    folds *= 1 if folds.sum() >= 0 else -1
    bars = [_bar(centre, point) for point in ring] + [_bar(ring[number - 1], ring[number]) for number in range(n)]
    after = np.array([adjusted_length(result, *bar) for bar in bars])
    angles, *coefficients = fan(after[:n], after[n:], folds)
    before = np.array([lengths.get(bar, length) for bar, length in zip(bars, after, strict=True)])
    opening = TURN - fan(before[:n], before[n:], folds)[0][1:].sum()
    computed = math.sqrt(
        max(before[0] ** 2 + before[n - 1] ** 2 - 2 * before[0] * before[n - 1] * math.cos(opening), 0)
    )
    by_bar = dict(zip(bars, np.concatenate(coefficients).tolist(), strict=True))
    return CentralSystem(centre, ring, bars[n], computed, by_bar, float(np.nan_to_num(abs(np.sin(angles))).min()))


def _forces(result: Result, bars: tuple[Bar, ...]) -> Floats:
    """The forces that hold every joint in balance when the last bar pulls with +1."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    ends = np.array(bars)
    points, joints = np.unique(ends, return_inverse=True)
    along = result.xyz[ends[:, 1], :HEIGHT] - result.xyz[ends[:, 0], :HEIGHT]
    along /= np.hypot(*along.T)[:, None]
    pulls, places = np.stack([along, -along], axis=1), 2 * joints.reshape(-1, 2, 1) + np.arange(2)
    shape = 2 * len(points), len(bars)
    balance = sparse.csc_array((pulls.ravel(), (places.ravel(), np.arange(len(bars)).repeat(4))), shape=shape)
    # Three of the equations follow from the others: those of the first bar's one end, and one of its other end.
    spare = [*places[0, 0], places[0, 1, abs(along[0]).argmin()]]
    balance = balance[np.delete(np.arange(shape[0]), spare)]
    return np.append(spsolve(balance[:, :-1].tocsc(), -balance[:, [-1]].toarray().ravel()), 1.0)
