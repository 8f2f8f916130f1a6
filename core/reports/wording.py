"""The words that the screen and every report share. Users' ids come out through `plain`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..arrays import Floats, Ints
from ..display import Display, count, letters, number, plain
from ..errors import listing
from ..model import Network
from ..model.open_lines import replaced_zeniths
from ..notices import Notice
from ..settings import Options

if TYPE_CHECKING:
    from ..conditions.table import Conditions
    from ..methods.result import Result

_CENTRED = ("pole", "central_system", "angle_sides", "resection")
_MOST_DECIMALS = 8
"""A leg of one foot moves 0.00000157 ft for each cc. Only a smaller coefficient is written with an exponent."""


def sizes(network: Network, conditions: Conditions | None = None) -> str:
    """`6 points · 15 observations · 7 conditions`."""
    parts = [count(len(network.points), "point"), count(len(network.observations), "observation")]
    return " · ".join(parts if conditions is None else [*parts, count(len(conditions), "condition")])


def settings(options: Options, display: Display) -> str:
    """`by conditions · two-group · gon`, and the length unit if it is a foot."""
    parts = ["graphic" if options.method == "graphic" else f"by {options.method}"]
    if options.method == "conditions":
        parts += [options.grouping] + ["virtual work"] * (options.conditions == "virtual-work")
    units = [display.angle_unit, *[display.length_unit] * (display.length_unit != "m")]
    return " · ".join(parts + ["robust"] * options.robust + units)


def figure_points(figure: str, names: Sequence[str], most: int | None = 4) -> str:
    """A figure by its points: `P1 P2 Z`, or round a centre `Z: P1…P5`. A run of more than `most` shows its ends."""
    if figure == "horizon":
        return names[0]
    if figure == "tie_distance":
        return f"{names[0]}-{names[1]} from {' '.join(names[2:])}"
    centre, run = (f"{names[0]}: ", names[1:]) if figure in _CENTRED else ("", names)
    if most is None or len(run) <= most:
        return centre + " ".join(run)
    if run[0] == run[-1]:
        return f"{centre}{run[0]} {run[1]}…{run[-2]} {run[-1]}"
    return f"{centre}{run[0]}…{run[-1]}"


def condition_points(network: Network, conditions: Conditions, row: int, most: int | None = 4) -> str:
    """The points of one condition, as `figure_points` writes them."""
    ids = network.points.ids
    return plain(figure_points(conditions.figure[row], [ids[point] for point in conditions.points(row)], most))


def small_factors(network: Network, display: Display) -> Floats:
    """For each observation, its small units (mm, feet, cc or ″) per metre or radian."""
    return np.where(network.observations.angular, display.small_factor("angle"), display.small_factor("length"))


def condition_factors(conditions: Conditions, display: Display) -> Floats:
    """For each condition, the small units of its misclosure per metre, per radian or per 1."""
    factors = {dimension: display.small_factor(dimension) for dimension in set(conditions.dimension)}
    return np.array([factors[dimension] for dimension in conditions.dimension])


def shown_terms(network: Network, conditions: Conditions, row: int, display: Display) -> tuple[Ints, Floats]:
    """A condition's observations, and its coefficients for residuals and a misclosure in small units."""
    rows, coefficients = conditions.terms(row)
    own = np.where(network.observations.angular[rows], display.small_factor("angle"), display.small_factor("length"))
    return rows, coefficients * display.small_factor(conditions.dimension[row]) / own


def equation(network: Network, conditions: Conditions, row: int, display: Display) -> str:
    """A condition in small units, with observations counted from 1: `a:  v1 + v2 + v11 - 45.0 cc = 0`."""
    rows, coefficients = shown_terms(network, conditions, row, display)
    terms = [_term(value, index) for index, value in zip(rows.tolist(), coefficients.tolist(), strict=True)]
    misclosure = display.small_with_unit(conditions.misclosure[row], conditions.dimension[row], signed=True) or "+w"
    left = " ".join([*terms, f"{misclosure[:1]} {misclosure[1:]}"])
    return f"{letters(row)}:  {left.removeprefix('+ ') if left[0] == '+' else '-' + left[2:]} = 0"


def _term(coefficient: float, row: int) -> str:
    """A coefficient to three decimals, or to three digits if it is small."""
    size = abs(coefficient)
    decimals = max(3, 2 - int(f"{size:.2e}".partition("e")[2] or 0))
    digits = f"{size:.{decimals}f}" if decimals <= _MOST_DECIMALS else f"{size:.2e}"
    return f"{'-' if coefficient < 0 else '+'} {'' if digits == '1.000' else digits + ' '}v{row + 1}"


@dataclass(frozen=True)
class Verdict:
    """The parts of `PASS  σ0 1.067 (0.49 to 1.51)  r 7  no suspects`."""

    word: Literal["PASS", "FAIL", "UNCHECKED", "PLAN"]
    sigma0: str
    """To three decimals; empty with no redundancy."""
    bounds: str
    """`(0.49 to 1.51)`; empty with no redundancy."""
    redundancy: str
    suspects: str
    """`no suspects`, `2 suspects`, `suspects pending` in a preview, or `nothing is checked`."""
    standard: str = ""
    """`standard met` or `standard NOT MET`; empty where none is tested."""
    without: str = ""
    """`1 point and 3 observations left out, A freed`; empty if the verdict covers the whole survey as it was given."""

    def __str__(self) -> str:
        sigma0 = self.sigma0 and f"σ0 {self.sigma0} {self.bounds}"
        parts = self.word, sigma0, self.redundancy, self.suspects, self.standard, self.without
        return "  ".join(filter(None, parts))


def verdict(result: Result) -> Verdict:
    """The outcome of the global test, and how many suspects there are."""
    test, sigma0 = result.global_test, result.sigma0
    standard = "" if result.standard is None else f"standard {'met' if result.standard.passed else 'NOT MET'}"
    if result.network.is_design:
        return Verdict("PLAN", "", "", f"r {result.redundancy}", "a priori", standard)
    if test is None or sigma0 is None:
        return Verdict("UNCHECKED", "", "", "r 0", "nothing is checked", standard, _without(result))
    if result.quality is None:
        suspects = "suspects pending"
    else:
        suspects = count(len(result.quality.suspects), "suspect") if result.quality.suspects else "no suspects"
    bounds = f"({test.lower:.2f} to {test.upper:.2f})"
    redundancy, without = f"r {result.redundancy}", _without(result)
    return Verdict(
        "PASS" if test.passed else "FAIL", number(sigma0, 3), bounds, redundancy, suspects, standard, without
    )


def _without(result: Result) -> str:
    """What the verdict does not rest on: whether the user left it out, or the adjustment had to."""
    # This needs scipy, which the workbench does not wait for at its start.
    from ..prepare.determined import Reason

    def noticed(*codes: str) -> list[Notice]:
        return [notice for notice in result.notices if notice.code in codes]

    # These follow from other observations, and so are not lost.
    left_out = ~result.used & ~replaced_zeniths(result.network.observations)
    left_out[[row for notice in noticed("fixed_twice") for row in notice.observations]] = False
    lost = {name for notice in noticed(*(reason.name.lower() for reason in Reason)) for name in notice.points}
    counts = [count(many, noun) for many, noun in ((len(lost), "point"), (int(left_out.sum()), "observation")) if many]
    parts = [f"{' and '.join(counts)} left out"] * bool(counts)
    parts += [f"{plain(listing(notice.points, 2))} freed" for notice in noticed("control_freed")]
    parts += [f"{len(notice.observations):,} corrected" for notice in noticed("blunders_corrected")]
    return ", ".join(parts)
