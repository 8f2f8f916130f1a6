"""Rinner's geometry with distances, as text."""

import numpy as np

from ...core.analysis.papers import ArcSection, Line, PolygonArea, Quadrilateral, TriangleArea
from ...core.analysis.papers.quadrilaterals import SIDES
from ...core.display import Display, number
from ...core.reports.document import words
from ..lines import WARNING
from .columns import figures, lengths, small_lengths
from .typeset import Typeset


def quadrilateral(page: Typeset, figure: Quadrilateral, display: Display) -> None:
    names = [f"{figure.points[start]}-{figure.points[end]}" for start, end in SIDES]
    f2, f5 = figure.area_ratios.magnitude
    page.heading(f"Quadrilateral {' '.join(figure.points)} (Rinner, equation 7)")
    page.table(
        [
            words("side", [f"s{place} {name}" for place, name in enumerate(names, 1)]),
            lengths("measured", figure.sides.magnitude, display),
            figures("coefficient", figure.coefficients.magnitude, 6, signed=True),
            small_lengths("v", figure.residuals.magnitude, display, signed=True, extra=1),
        ]
    )
    page.say(f"s6 from the other five: {display.length(figure.computed.magnitude, 4)}")
    page.say(f"w = s6 measured − computed = {display.small_with_unit(figure.misclosure.magnitude, 'length', True)}")
    page.say(f"Ratios of areas: f2 = F25/F21 = {number(f2, 6)}, f5 = F52/F51 = {number(f5, 6)}")


def triangle(page: Typeset, figure: TriangleArea, display: Display) -> None:
    a, b, c = figure.points
    page.heading(f"Triangle {a} {b} {c} (Rinner, equations 1 to 4)")
    if not figure.measured:
        page.say("Not all its sides were measured, so these are the adjusted ones, with their full covariance.")
    page.table(
        [
            words("side", [f"{b}-{c}", f"{a}-{c}", f"{a}-{b}"]),
            lengths("measured" if figure.measured else "adjusted", figure.sides.magnitude, display),
            small_lengths("σ", figure.sigma_sides.magnitude, display),
            lengths("n = R cos α", figure.coefficients.magnitude, display, 3, signed=True),
            small_lengths(
                "v", figure.side_changes.magnitude * (1 if figure.measured else np.nan), display, signed=True
            ),
        ]
    )
    page.say(f"Circumradius R = {display.length(figure.circumradius.magnitude, 4)}")
    page.say(
        f"Heron's area F = {_area(figure.area.magnitude, display)}, m_F = {_area(figure.sigma.magnitude, display)}"
    )
    page.say("Errors ds in the sides change it by dF = n1·ds1 + n2·ds2 + n3·ds3.")
    if figure.measured:
        page.say(f"The residuals v change it by dF = {_area(figure.area_change.magnitude, display, '+')}.")
    polygon(page, figure.adjusted, display)


def polygon(page: Typeset, figure: PolygonArea, display: Display) -> None:
    page.heading(f"Adjusted area within {' '.join(figure.points)}")
    area, sigma = _area(figure.area.magnitude, display), _area(figure.sigma.magnitude, display)
    page.say(f"Area {area}, σ {sigma} from the full covariance")
    page.say(f"Perimeter {display.length(figure.perimeter.magnitude, 4)}")
    _warn(page, figure.warnings)


def arcs(page: Typeset, figure: ArcSection, display: Display) -> None:
    point, first, second = figure.points
    page.heading(f"Arc section of {point} from {first} and {second} (Rinner, equation 5)")
    radii = (
        lengths("radius", figure.radii.magnitude, display),
        small_lengths("σ", figure.sigma_radii.magnitude, display),
    )
    page.table([words("from", [first, second]), *radii])
    page.say(f"The arcs meet at α = {_angle(figure.angle.magnitude, display)}.")
    error = display.small(figure.point_error.magnitude, "length", extra=1)
    page.say(f"Point error M = μ√2 / sin α = {error} {display.small_unit('length')}")
    _warn(page, figure.warnings)


def line(page: Typeset, figure: Line, display: Display) -> None:
    page.heading("Adjusted line from {} to {}".format(*figure.points))
    sigma = display.small_with_unit(figure.sigma_distance.magnitude, "length")
    page.say(f"Distance {display.length(figure.distance.magnitude, 4)}, σ {sigma}")
    sigma = display.small_with_unit(figure.sigma_bearing.magnitude, "angle")
    page.say(f"Bearing {_angle(figure.bearing.magnitude, display)} clockwise from north, σ {sigma}")
    _warn(page, figure.warnings)


def _area(square_metres: float, display: Display, sign: str = "") -> str:
    return f"{square_metres * display.factor('length') ** 2:{sign}z,.3f} {display.length_unit}²"


def _angle(value: float, display: Display) -> str:
    return display.value(value, "angle", 1) + ("" if display.angle_unit == "dms" else f" {display.angle_unit}")


def _warn(page: Typeset, warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        page.say(f"! {warning}", WARNING)
