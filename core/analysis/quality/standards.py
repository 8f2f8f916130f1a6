"""Precision against a standard: relative ellipses, the 95% circle, and the orders of levelling."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...errors import InputError, Problem, listing
from ...model import HEIGHT, Network
from ...model.kinds import HEIGHT_DIFFERENCE
from ...settings import Options
from ...units import Accuracy, factor, parse_accuracy
from .assessment import Ellipses, Precision
from .covariance import Covariance
from .ellipses import relative_ellipses
from .statistics import interval_factor

_ALTA_METRES, _ALTA_FEET, _ALTA_PART = 0.02, 0.07, 50e-6
"""ALTA/NSPS 2021, section 3.E, which states the constant in both units."""
_CIRCLE = (0.371625, 0.114276, 0.004071, 1.960790)
"""The radius of the 95% circle over the major semi-axis, as a polynomial in minor over major (ICSM SP1, FGDC)."""
ORDERS = {"first order, class I": 0.5, "first order, class II": 0.7, "second order, class I": 1.0}
ORDERS |= {"second order, class II": 1.3, "third order": 2.0}
"""FGCC 1984: the largest sigma of an adjusted height difference, in mm over the root of its kilometres."""
_MOST_POINTS = 1000
"""Of `all` pairs, which are then half a million."""


@dataclass(frozen=True, eq=False)
class StandardTest:
    """The pairs are sorted, with the worst first."""

    name: str
    limit: Accuracy
    in_height: bool
    """Whether the network has no positions, so that the 95% intervals of height differences are tested."""
    factor: float
    """From one sigma to 95%."""
    pairs: Ints
    distance: Floats
    major_95: Floats
    """NaN where a point is not determined."""

    @property
    def allowed(self) -> Floats:
        return self.limit.at(np.nan_to_num(self.distance))

    @property
    def within(self) -> Bools:
        return self.major_95 <= self.allowed

    @property
    def passed(self) -> bool:
        return bool(len(self.pairs) and self.within.all())


def held_to_standard(
    network: Network, options: Options, covariance: Covariance, xyz: Floats, found: Precision, redundancy: int
) -> StandardTest | None:
    """None where no standard is set. Raises `InputError` for pairs or corners that the network does not have."""
    if options.standard is None:
        return None
    in_height = not covariance.adjusted[:, :HEIGHT].any() and bool(covariance.adjusted.any())
    xyz = np.where(network.points.fixed, network.points.xyz, xyz)
    placed = np.isfinite(xyz[:, HEIGHT] if in_height else xyz[:, :HEIGHT].sum(axis=1))
    pairs = _pairs(network, options, covariance, placed, in_height)
    if in_height:
        first, second = 3 * pairs.T + HEIGHT
        variance = sum(
            sign * covariance.between(*ends)
            for sign, *ends in ((1, first, first), (1, second, second), (-2, first, second))
        )
        sigma = found.scale * np.sqrt(np.maximum(variance, 0))
        to_95 = interval_factor(redundancy if redundancy and not network.a_priori else None)
    else:
        sigma, to_95 = relative_ellipses(covariance, pairs, found.scale).major, found.confidence_factor
    major_95 = np.where(placed[pairs].all(axis=1), to_95 * sigma, np.nan)
    distance, limit = _distances(network, xyz, pairs, in_height), _limit(options.standard, network)
    share = major_95 / np.maximum(limit.at(np.nan_to_num(distance)), np.finfo(float).eps)
    order = np.argsort(-np.nan_to_num(share, nan=np.inf), kind="stable")
    return StandardTest(options.standard, limit, in_height, to_95, pairs[order], distance[order], major_95[order])


def _limit(standard: str, network: Network) -> Accuracy:
    if standard == "alta":
        constant = _ALTA_METRES if network.length_unit == "m" else _ALTA_FEET * factor(network.length_unit, "length")
        return Accuracy(constant, _ALTA_PART)
    return parse_accuracy(standard, "length")


def _pairs(network: Network, options: Options, covariance: Covariance, placed: Bools, in_height: bool) -> Ints:
    """Corners give the sides of their ring. They stand in place of the measured lines, and beside any other pairs."""
    observations, wanted = network.observations, options.pairs or ("" if options.corners else "measured")
    pairs = np.zeros((0, 2), np.int64)
    if wanted.lower() == "measured":
        # A design is held to all its lines, so that leaving out a sight does not also lift its limit.
        rows = observations.used | network.is_design
        rows = rows & observations.trait(lambda kind: HEIGHT in kind.axes if in_height else kind.axes != (HEIGHT,))
        pairs = observations.lines(rows)
        if (open_lines := covariance.fit.unknowns.equations.open_lines) and not in_height:
            # An azimuth mark is not meant to have a position.
            pairs = pairs[~np.isin(pairs, open_lines.rays[:, 1]).any(axis=1)]
    elif wanted.lower() == "all":
        if len(points := np.flatnonzero(placed)) > _MOST_POINTS:
            cause = f"all pairs of {len(points):,} points are too many to test"
            raise InputError(Problem(cause, "Name the pairs with --pairs, or the boundary with --corners"))
        pairs = points[np.column_stack(np.triu_indices(len(points), 1))]
    elif wanted:
        pairs = np.array([_pair(network, text.strip()) for text in wanted.split(",")])
    if options.corners:
        ring = _corners(network, [name.strip() for name in options.corners.split(",")])
        pairs = np.concatenate([pairs, np.column_stack([ring, np.roll(ring, -1)])])
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return pairs[np.sort(np.unique(np.sort(pairs, axis=1), axis=0, return_index=True)[1])]


def _pair(network: Network, text: str) -> tuple[int, int]:
    """Ids may hold hyphens, so each split is tried."""
    index = network.points.index
    splits = [(text[:at].strip(), text[at + 1 :].strip()) for at, sign in enumerate(text) if sign == "-"]
    found = [(index[one], index[other]) for one, other in splits if one in index and other in index and one != other]
    if len(found) != 1:
        cause = f"the pair '{text}' {'can be read in several ways' if found else 'does not name two points'}"
        raise InputError(Problem(cause, "Give --pairs measured, all, or ids as in A-B,C-D"))
    return found[0]


def _corners(network: Network, names: list[str]) -> Ints:
    if unknown := [repr(name) for name in names if name not in network.points.index]:
        raise InputError(Problem(f"there is no point {listing(unknown)} for a corner", "Give --corners A,B,C,D"))
    if len(set(names)) < 2:
        raise InputError(Problem("one corner has no neighbour to be tested against", "Give --corners A,B,C,D"))
    return np.array([network.points.index[name] for name in names])


def _distances(network: Network, xyz: Floats, pairs: Ints, in_height: bool) -> Floats:
    """In the plane; for a levelled line, its length. NaN where neither is known, and then the ppm count for nothing."""
    plane = np.where(np.isnan(xyz), network.points.xyz, xyz)[:, :HEIGHT]
    distance = np.hypot(*(plane[pairs[:, 0]] - plane[pairs[:, 1]]).T)
    if not in_height:
        return np.asarray(distance)
    lines = network.observations.take(network.observations.length > 0)
    levelled = dict(zip(map(frozenset, lines.ends[:, :2].tolist()), lines.length.tolist(), strict=True))
    return np.array(list(map(levelled.get, map(frozenset, pairs.tolist()), distance.tolist())), float)


def circle_95(ellipses: Ellipses) -> Floats:
    """The radius of the circle that holds a point in 95 of 100 cases, from its standard ellipse."""
    return ellipses.major * np.polyval(_CIRCLE, ellipses.minor / np.where(ellipses.major > 0, ellipses.major, 1.0))


@dataclass(frozen=True)
class LevellingOrder:
    name: str | None
    """The best of `ORDERS` whose limit every line meets; None for none."""
    sigma: float
    """Of the worst line, in metres for one kilometre."""
    row: int


def levelling_order(network: Network, used: Bools, found: Precision) -> LevellingOrder | None:
    """None unless every levelled line has a length."""
    observations = network.observations
    rows = np.flatnonzero(used & observations.of(HEIGHT_DIFFERENCE) & ~observations.fixed & (observations.setup < 0))
    if not len(rows) or not (observations.length[rows] > 0).all():
        return None
    sigmas = found.sigma_adjusted[rows] / np.sqrt(observations.length[rows] / factor("km", "length"))
    name = next((name for name, limit in ORDERS.items() if round(1e3 * sigmas.max(), 6) <= limit), None)
    return LevellingOrder(name, float(sigmas.max()), int(rows[sigmas.argmax()]))
