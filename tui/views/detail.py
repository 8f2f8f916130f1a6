"""The detail of a condition: the view of the paper that treats its figure, or else its terms."""

import math
from contextlib import suppress

import numpy as np
from rich.text import Text

from ...core.analysis.closures import LevelLine, closures_of
from ...core.analysis.papers.quadrilaterals import quadrilateral_among
from ...core.analysis.papers.sides import conditions_of
from ...core.display import Display, number
from ...core.errors import InputError
from ...core.methods.result import Result
from ...core.model.kinds import DISTANCE
from ...core.reports.document import Column
from ...core.reports.sections.closures import closure_lines, extent, title
from ...core.reports.wording import condition_points, shown_terms
from ..lines import BAD
from . import danial, hubeny, rinner
from .columns import figures, observation_names, small_of_rows
from .typeset import Typeset

_MEANINGS = {
    "triangle": "The angles of the triangle must sum to half a turn.",
    "horizon": "The angles round the station must close.",
    "pole": "Carried round the pole by the sine law, a side must come back to its own length.",
    "central_system": "The angles that the sides give round the centre must make a full turn.",
    "quadrilateral": "The shorter diagonal must be the one that the other five sides give.",
    "angle_sides": "The measured angle must be the one that the sides of its triangle make.",
    "tie_distance": "The two marks must be as far apart from one station as from the other, or as is known.",
    "resection": "The angle to the last point must be the one at the station that the first three give.",
    "intersection": "The sight must meet its target, where the other observations put that.",
    "base": "Measured, or carried through a traverse or through triangles, a length must be the one that is known.",
    "azimuth": "Carried through the angles, one known bearing must give the other.",
    "traverse_angle": "Carried along the traverse, the bearing must close.",
    "traverse_east": "Carried along the traverse, the east coordinate must close.",
    "traverse_north": "Carried along the traverse, the north coordinate must close.",
    "repeat": "The same quantity, measured again or known, must be the same.",
    "reciprocal_distance": "The line must have the same horizontal distance from both ends.",
    "reciprocal_height": "The line must rise from one end by as much as it falls from the other.",
    "level_loop": "The height differences must close, round the loop or between the benchmarks.",
    "vector_loop": "The vectors must close, round the loop or between the known points.",
}


def condition_detail(result: Result, row: int, display: Display, width: int) -> list[Text]:
    """What there is to say of one condition beyond its equation, in lines of at most `width` cells."""
    page, conditions = Typeset(width), conditions_of(result)
    figure = conditions.figure[row]
    # The papers' tables are of horizontal distances, and have no place for the reduction of a slope.
    level = bool((result.network.observations.kind[conditions.terms(row)[0]] == DISTANCE).all())
    if result.network.is_design:
        _terms(page, result, row, display)
        return page.lines
    if level and figure == "central_system":
        hubeny.central_system(page, result, row, display)
    elif level and figure == "quadrilateral":
        try:
            rinner.quadrilateral(
                page, quadrilateral_among(result, conditions.points(row), conditions.terms(row)[0]), display
            )
        except InputError as error:
            page.say(str(error))
    elif figure != "virtual_work":
        _terms(page, result, row, display)
    if (level and figure in ("central_system", "quadrilateral")) or conditions.cut[row] >= 0:
        danial.virtual_work(page, result, row, display)
    return page.lines


def _terms(page: Typeset, result: Result, row: int, display: Display) -> None:
    network, observations, conditions = result.network, result.network.observations, conditions_of(result)
    figure, dimension = conditions.figure[row], conditions.dimension[row]
    misclosure, sigma = conditions.misclosure[row], conditions.sigma[row]
    page.heading(f"{figure.replace('_', ' ').capitalize()} {condition_points(network, conditions, row, most=30)}")
    if figure in _MEANINGS:
        page.say(_MEANINGS[figure])
    summary = (
        f"w = {display.small_with_unit(misclosure, dimension, True)}, σ {display.small_with_unit(sigma, dimension)}"
    )
    if network.is_design:
        page.say(f"Its misclosure will have a σ of {display.small_with_unit(sigma, dimension)}.")
    else:
        page.say(summary + (f", w/σ {number(misclosure / sigma, 1, True)}" if sigma else ""))
    if figure == "pole" and not network.is_design:
        page.say(f"In the logarithm tables' unit, 1e-6 lg, that is {number(misclosure * 1e6 / math.log(10), 2, True)}.")
    if figure in ("traverse_east", "traverse_north", "level_loop"):
        _along_the_route(page, result, row)

    rows, coefficients = conditions.terms(row)
    sigmas, residuals = np.where(observations.fixed, 0, observations.sigma)[rows], result.residual[rows]
    taken = coefficients * residuals * display.small_factor(dimension)
    page.table(
        [
            observation_names("observation", network, rows),
            Column(
                "measured", [display.value(observations.value[r], observations.dimension(r)) for r in rows.tolist()]
            ),
            small_of_rows("σ", network, rows, sigmas, display, signed=False),
            figures("b", shown_terms(network, conditions, row, display)[1], 3, signed=True),
            small_of_rows("v", network, rows, residuals, display, signed=True),
            figures("b·v", taken, 1, display.small_unit(dimension), signed=True),
        ]
    )
    if math.isfinite(total := float(coefficients @ residuals)):
        page.say(f"The terms b·v sum to {display.small_with_unit(total, dimension, True)}, against w.")


def _along_the_route(page: Typeset, result: Result, row: int) -> None:
    """The closures of the condition's route, as `misclose check` gives them."""
    network = result.network
    with suppress(InputError):
        for route in closures_of(result, [network.names(conditions_of(result).points(row))]).named:
            if isinstance(route, LevelLine) and conditions_of(result).figure[row] != "level_loop":
                continue  # A traverse through wall marks has no angles there, and by hand only its heights close.
            page.say(f"{title(network, route)}: {extent(network, route)}.")
            for line, over in closure_lines(route, network.display):
                page.say(line, BAD * over)
