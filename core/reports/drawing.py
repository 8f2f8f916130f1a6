"""What a plan of the network shows, whatever it is drawn in."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Bools, Floats, Ints
from ..errors import InputError, Problem
from .report import Report

_ELLIPSE_SHARE = 0.22
"""The semi-axis of a large ellipse as a share of a usual line. Those at both ends then leave half the line free."""
_LARGE_ELLIPSE = 90
"""The percentile that counts as a large ellipse, so that a few weak points do not shrink all the others."""
OVERLAY_REACH = 0.3
"""The picture grows by at most this share for an overlay, so that one huge arrow does not shrink the network."""
_LINES_ACROSS = 4
"""A plan with no line, such as that of one station, is sized as if this many lines reached across it."""


@dataclass(frozen=True, eq=False)
class Drawing:
    xy: Floats
    """East and north of every point."""
    points: Ints
    """The points of the network that are drawn."""
    side_shots: Ints
    """They have no lines and no ellipses."""
    lines: dict[str, Ints]
    """Pairs of points: `excluded`, `measured` and `suspect`, in the order of drawing."""
    ellipses: Ints
    """The points that have one."""
    magnification: float
    """How many times their size the ellipses are drawn."""
    line_length: float
    """A usual distance between neighbours, by which marks and labels are sized."""
    shot_spacing: float
    """The same for side shots: from one to the nearest other. Infinite with fewer than two."""


@dataclass(frozen=True, eq=False)
class Layer:
    """Lines and ellipses of one colour, in the coordinates of the plan."""

    name: str
    colour: str
    """`grey`, `blue`, `green` or `red`."""
    lines: Floats = field(default_factory=lambda: np.zeros((0, 2, 2)))
    """The east and north of both ends of each."""
    ellipses: Floats = field(default_factory=lambda: np.zeros((0, 5)))
    """The east, north, major and minor semi-axis and azimuth of each."""
    bold: bool = False


@dataclass(frozen=True, eq=False)
class Overlay:
    """What a plan shows in place of the error ellipses, such as the shifts between epochs."""

    layers: list[Layer]
    note: str
    magnification: float

    @property
    def ends(self) -> Floats:
        return np.concatenate([np.zeros((0, 2)), *(layer.lines.reshape(-1, 2) for layer in self.layers)])


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= value)


def positions(report: Report) -> Floats:
    """A levelled point is drawn where its file puts it."""
    xy = np.full((len(report.network.points), 2), np.nan)
    adjusted, given = report.xyz[report.listed, :2], report.network.points.xyz[report.listed, :2]
    xy[report.listed] = np.where(np.isnan(adjusted), given, adjusted)
    return xy


def can_draw(report: Report) -> bool:
    return bool(np.isfinite(positions(report)).all(axis=1).any())


def drawing_of(report: Report, with_ellipses: bool = True) -> Drawing:
    if not can_draw(report):
        raise InputError(Problem("no point has an east and a north, so there is no plan to draw", "Write CSV instead"))
    xy = positions(report)
    drawn = np.isfinite(xy[:, 0] + xy[:, 1])
    in_network = drawn & ~report.result.side_shot
    suspect = _lines(report, report.quality.flagged, drawn)
    measured = np.setdiff1d(_lines(report, report.result.used, in_network), suspect, assume_unique=True)
    excluded = np.setdiff1d(_lines(report, ~report.result.used, in_network), np.concatenate([suspect, measured]))
    keys = {"excluded": excluded, "measured": measured, "over-limit": _over_limit(report, drawn), "suspect": suspect}
    lines = {name: np.column_stack(np.divmod(key, len(xy))) for name, key in keys.items()}

    pairs = np.concatenate(list(lines.values()))
    pairs = pairs[in_network[pairs].all(axis=1)]
    across = float(np.ptp(xy[drawn], axis=0).max())
    line_length = _usual(np.linalg.norm(xy[pairs[:, 0]] - xy[pairs[:, 1]], axis=1), across / _LINES_ACROSS or 1.0)
    points, shots = (rows[drawn[rows]] for rows in (report.network_points, report.side_shots))
    major = report.quality.ellipses.major
    ellipses = points[(major[points] > 0) & with_ellipses]
    large = float(np.percentile(major[ellipses], _LARGE_ELLIPSE)) if len(ellipses) else 1.0
    magnification = round_down(_ELLIPSE_SHARE * line_length / large)
    return Drawing(xy, points, shots, lines, ellipses, magnification, line_length, _spacing(xy[shots]))


def _usual(lengths: Floats, otherwise: float) -> float:
    """The median of the lengths that are not 0."""
    return float(np.median(lengths[lengths > 0])) if lengths.any() else otherwise


def _spacing(xy: Floats) -> float:
    if len(xy) < 2:
        return math.inf
    # The import takes longer than the plan of a network with no side shots.
    from scipy.spatial import KDTree

    return _usual(np.asarray(KDTree(xy).query(xy, k=2)[0])[:, 1], math.inf)


def _over_limit(report: Report, drawn: Bools) -> Ints:
    """The pairs that do not meet the standard, each as one number."""
    test = report.result.standard
    pairs = np.zeros((0, 2), np.int64) if test is None else test.pairs[~test.within & drawn[test.pairs].all(axis=1)]
    return pairs[:, 0] * len(drawn) + pairs[:, 1]


def _lines(report: Report, rows: Bools, drawn: Bools) -> Ints:
    """The lines that some observations run along, each as one number."""
    ends = report.network.observations.ends[rows]
    pairs = np.sort(np.concatenate([ends[:, [0, 1]], ends[:, [0, 2]]]), axis=1)
    pairs = pairs[(pairs[:, 0] >= 0) & drawn[pairs].all(axis=1)]
    return np.unique(pairs[:, 0] * len(drawn) + pairs[:, 1])
