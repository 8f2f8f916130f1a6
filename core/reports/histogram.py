"""The test values as a histogram in SVG, against the normal curve that clean observations follow."""

import math

import numpy as np

from ..arrays import Floats
from ..display import count
from .document import Picture, Section
from .report import Report
from .svg import COLOURS

_FEWEST_VALUES = 10
"""Fewer show no shape."""
_BAR = 0.5
"""The range of test values that a bar counts."""
_LEAST_REACH = 4
_WIDTH, _HEIGHT, _MARGIN = 900, 170, 24


def section(report: Report) -> Section:
    values = report.of_used(report.quality.test)[report.network_rows]
    values = values[np.isfinite(values)]
    if len(values) < _FEWEST_VALUES or report.network.is_design:
        return Section("Test values", [])
    critical = report.quality.critical
    legend = (
        f"The bars count {count(len(values), 'test value')}, and the outermost also those beyond them. Observations as"
        f" good as their sigmas follow the curve. A wider spread means sigmas that are too small, or a blunder, which"
        f" raises its neighbours' values too. The dashed lines are at ±{critical:.2f}, which no value exceeds in"
        " 95% of clean networks."
    )
    return Section("Test values", [Picture(_element(values, critical)), legend])


def _element(values: Floats, critical: float) -> str:
    reach = max(_LEAST_REACH, math.ceil(critical + _BAR))
    edges = np.arange(-reach, reach + _BAR / 2, _BAR)
    counts = np.histogram(np.clip(values, -reach, reach), edges)[0]
    along = np.linspace(-reach, reach, 20 * reach + 1)
    normal = len(values) * _BAR * np.exp(-(along**2) / 2) / math.sqrt(2 * math.pi)
    across, up = (_WIDTH - 2 * _MARGIN) / (2 * reach), _HEIGHT / max(counts.max(), normal.max())
    base, grey, red = _MARGIN + _HEIGHT, COLOURS["grey"], COLOURS["red"]

    def x(value: float) -> float:
        return round(_WIDTH / 2 + value * across, 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {base + _MARGIN}" role="img"'
        f' font-family="Helvetica, Arial, sans-serif" font-size="12" text-anchor="middle" fill="{grey}">',
        "<title>Histogram of the test values</title>",
    ]
    for left, number in zip(edges.tolist(), counts.tolist(), strict=False):
        if number:
            colour = red if min(abs(left), abs(left + _BAR)) >= critical else COLOURS["blue"]
            height = max(number * up, 1)
            parts.append(
                f'<rect x="{x(left) + 1}" y="{base - height:.1f}" width="{_BAR * across - 2:.1f}" height="{height:.1f}"'
                f' fill="{colour}" fill-opacity=".45"/>'
                f'<text x="{x(left + _BAR / 2)}" y="{base - height - 4:.1f}">{number:,}</text>'
            )
    curve = " ".join(f"{x(at)},{base - height * up:.1f}" for at, height in zip(along.tolist(), normal, strict=True))
    limits = "".join(f"M{x(limit)} {_MARGIN}V{base}" for limit in (-critical, critical))
    parts += [
        f'<polyline points="{curve}" fill="none" stroke="{grey}"/>',
        f'<path d="M{x(-reach)} {base}H{x(reach)}" stroke="{grey}"/>',
        f'<path d="{limits}" stroke="{red}" stroke-dasharray="5 4"/>',
        *(f'<text x="{x(tick)}" y="{base + 16}">{tick}</text>' for tick in range(-reach, reach + 1)),
    ]
    return "\n".join([*parts, "</svg>"])
