"""A condition as Danial's truss, and the classical route beside it."""

import numpy as np

from ...core.analysis.papers.chain import ClassicalRoute, classical_route
from ...core.analysis.papers.truss import truss
from ...core.display import Display, letters, number
from ...core.methods.result import Result
from ...core.model import Network
from ...core.reports.document import Column, words
from ...core.reports.wording import small_factors
from ..lines import ACCENT
from .columns import figures, joined, lengths, observation_names, small_of_rows
from .typeset import Typeset

_MOST_SYSTEMS_TABULATED = 4
"""More columns of coefficients do not fit 80 cells."""
_AGREE = 1e-6
"""Of the largest force: the last of the six decimals shown."""


def virtual_work(page: Typeset, result: Result, row: int, display: Display) -> None:
    network, observations, frame = result.network, result.network.observations, truss(result, row)
    rows, dimension = frame.rows, observations.dimension(frame.cut)
    factors = small_factors(network, display)
    forces = frame.forces * factors[frame.cut] / factors[rows]
    page.heading("Virtual work (Danial)")
    page.say(f"Cut: {network.describe(frame.cut)}, loaded with +1.")
    gap, sigma = display.small_with_unit(frame.gap, dimension, True), display.small_with_unit(frame.sigma, dimension)
    page.say(f"Gap, measured − computed: {gap} (σ {sigma})")
    kinds = np.where(observations.angular[rows], "moment", np.where(forces > 0, "tension", "compression"))
    marks = np.where(rows == frame.cut, ", cut", np.where(observations.fixed[rows], ", rigid", ""))
    page.table(
        [
            observation_names("bar", network, rows),
            figures("force", forces, 6, signed=True),
            words("", [kind + mark for kind, mark in zip(kinds.tolist(), marks.tolist(), strict=True)]),
            small_of_rows("v", network, rows, result.residual[rows], display, signed=True),
        ],
        [ACCENT if bar == frame.cut else "" for bar in rows],
    )
    if route := classical_route(result, frame):
        _classical(page, network, route, display)


def _classical(page: Typeset, network: Network, route: ClassicalRoute, display: Display) -> None:
    diagonal = joined(network, route.diagonal)
    page.heading(f"The classical route to the long diagonal {diagonal}")
    if not route.own_chain:
        page.say("The condition takes another way. Here both routes follow the shortest chain of triangles.")
    if not route.systems:
        page.say("It fails here: a central system would hold three points in line. Virtual work needs no such system.")
        return
    # Upper case, since the conditions have the lower-case letters.
    labels = [letters(number).upper() for number in range(len(route.systems))]
    *fictitious, last = route.systems
    page.table(
        [
            words("system", labels),
            words(
                "centre: ring",
                [f"{joined(network, [s.centre])}: {joined(network, s.ring, ' ')}" for s in route.systems],
            ),
            words("closed by", [joined(network, system.closing) for system in route.systems]),
            words("", ["fictitious"] * len(fictitious) + ["diagonal"]),
            lengths("computed", np.array([system.computed for system in route.systems]), display),
        ]
    )
    page.say(f"{diagonal} measured − computed: {display.small_with_unit(route.gap, 'length', signed=True)}")
    taken = (f"{'−' if f > 0 else '+'} {abs(f):.5f}·{label}" for f, label in zip(route.factors, labels, strict=False))
    page.say(f"Equation 34 eliminates the fictitious sides: B′ = {' '.join([labels[-1], *taken])}")

    bars = [*route.bars, *(system.closing for system in fictitious)]
    power = int(np.floor(np.log10(abs(last.coefficients[route.diagonal]) / display.factor("length")))) - 1
    divisor = 10.0**power * display.factor("length")
    scaled = route.eliminated / route.eliminated[-1]

    def column(title: str, values: list[float], decimals: int, unit: str = "") -> Column:
        cells = [number(value, decimals, signed=True) for value in values]
        return Column(title, cells + [""] * (len(bars) - len(cells)), unit)

    systems = [
        column(label, [system.coefficients.get(bar, np.nan) / divisor for bar in bars], 3)
        for label, system in zip(labels, route.systems, strict=True)
        if len(labels) <= _MOST_SYSTEMS_TABULATED or system is last
    ]
    page.say(f"Coefficients by equations 12a and 12b, and B′, in 1e{power} rad/{display.length_unit}:")
    page.table(
        [
            words("side", [joined(network, bar) for bar in bars]),
            *systems,
            column("B′", (route.eliminated / divisor).tolist(), 3),
            column("B′ scaled", scaled.tolist(), 6),
            column("force", route.forces.tolist(), 6),
        ]
    )
    difference = float(abs(scaled - route.forces).max())
    verdict = "agree" if difference <= _AGREE * abs(route.forces).max() else "DO NOT agree"
    page.say(
        f"Scaled to +1 on {diagonal}, the coefficients {verdict} with the forces: they differ by {difference:.0e}."
    )
