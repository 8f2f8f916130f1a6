"""The observations. Angles and lengths get a table each, so that a column has one unit."""

from collections.abc import Iterator

import numpy as np

from ...arrays import TURN, Bools, Floats, Ints
from ...display import numbers
from ...units import Dimension
from ..document import Column, Content, Section, Table, remarks, small, whole, words
from ..report import Report, pick

_SHOWN_AS_ZERO = 1e-7
"""An angle below this many radians, 0.02″, is printed as 0 and must not turn into 400 gon."""


def by_dimension(report: Report, wanted: Bools) -> Iterator[tuple[Dimension, Ints, list[Column]]]:
    """The wanted angles of the network, then its lengths: their rows, and the columns that name them."""
    measured = report.network.observations
    parts: dict[Dimension, Bools] = {"angle": measured.angular, "length": ~measured.angular}
    for dimension, members in parts.items():
        if len(rows := np.flatnonzero(wanted & members & report.network_rows)):
            names = [
                Column("#", list(map(str, (rows + 1).tolist()))),
                words("kind", measured.trait(lambda kind: kind.short)[rows].tolist()),
                words("at" if dimension == "angle" else "from", pick(report.ids, measured.station[rows])),
                words("back", pick(report.ids, measured.back[rows])),
                words("to", pick(report.ids, measured.target[rows])),
            ]
            yield dimension, rows, names


def worst(sizes: Floats, most: int) -> Bools:
    """The `most` largest of `sizes`, whatever their sign. NaN is never among them."""
    chosen = np.zeros(len(sizes), bool)
    chosen[np.argsort(-abs(sizes), kind="stable")[:most]] = True
    return chosen & ~np.isnan(sizes)


def residuals(report: Report, most: int | None = None) -> Section:
    """Of all observations, or of the `most` with the largest test values."""
    measured, quality, display, used = report.network.observations, report.quality, report.display, report.result.used
    redundancy, test = report.of_used(quality.redundancy), report.of_used(quality.test)
    # A reading of 0 that is corrected downwards is shown just below the full turn, as an instrument would.
    on_circle = measured.is_horizontal_angle & (measured.value >= 0) & (measured.value < TURN)
    adjusted = np.where(on_circle & (abs(report.adjusted) > _SHOWN_AS_ZERO), report.adjusted % TURN, report.adjusted)
    marks = {
        "SUSPECT": quality.flagged,
        "fixed": used & measured.fixed,
        "unchecked": used & ~measured.fixed & np.isnan(test) & (report.result.redundancy > 0),
        "excluded": ~measured.used,
        "left out": measured.used & ~used,
    }
    wanted = np.ones_like(used) if most is None else worst(np.where(report.network_rows, test, np.nan), most)
    contents: list[Content] = []
    for dimension, rows, names in by_dimension(report, wanted):
        columns = [
            whole("measured", measured.value[rows], dimension, display),
            small("σ", report.sigma[rows], dimension, display),
            small("v", report.residual[rows], dimension, display, signed=True),
            whole("adjusted", adjusted[rows], dimension, display),
            Column("r", numbers(redundancy[rows], 2)),
            Column("test", numbers(test[rows], 1, signed=True)),
            remarks({remark: marked[rows] for remark, marked in marks.items()}),
        ]
        contents.append(Table([*names, *columns], quality.flagged[rows]))
    legend = "v is adjusted minus measured."
    if report.result.redundancy:
        legend += (
            " r is the share of an error that shows in v."
            f" In 95% of clean networks no test value exceeds {quality.critical:.2f}."
        )
    return Section("Observations" if most is None else "Worst residuals", [*contents, legend] if contents else [])


def reliability(report: Report) -> Section:
    quality, display = report.quality, report.display
    if not report.result.redundancy:
        return Section("Reliability", [])
    contents: list[Content] = []
    for dimension, rows, names in by_dimension(report, report.result.used):
        columns = [
            small("σ adjusted", quality.sigma_adjusted[rows], dimension, display),
            small("detectable", quality.detectable[rows], dimension, display),
            small("effect", quality.effect[rows], "length", display),
        ]
        contents.append(Table([*names, *columns]))
    legend = (
        "The test finds an error of the detectable size four times in five."
        " The effect is how far such an error moves the observation's own points."
    )
    return Section("Reliability", [*contents, legend] if contents else [])
