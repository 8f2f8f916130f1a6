"""Rinner's geometry with distances, as text."""

import numpy as np

from ...core.analysis.papers import ArcSection, Line, PolygonArea, Quadrilateral, TriangleArea
from ...core.analysis.papers.quadrilaterals import SIDES
from ...core.display import Display, number
from ...core.reports.document import words
from ..lines import WARNING
from .columns import figures
from .typeset import Typeset


def quadrilateral(page: Typeset, figure: Quadrilateral, display: Display) -> None:
    names = [f"{figure.points[start]}-{figure.points[end]}" for start, end in SIDES]
    f2, f5 = figure.area_ratios.magnitude
    page.heading(f"Quadrilateral {' '.join(figure.points)} (Rinner, equation 7)")
    page.table(
        [
            words("side", [f"s{place} {name}" for place, name in enumerate(names, 1)]),
            figures("measured", figure.sides.magnitude, 4, "m"),
            figures("coefficient", figure.coefficients.magnitude, 6, signed=True),
            figures("v", figure.residuals.magnitude * 1e3, 2, "mm", signed=True),
        ]
    )
    page.say(f"s6 from the other five: {display.value(figure.computed.magnitude, 'length')} m")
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
            figures("measured" if figure.measured else "adjusted", figure.sides.magnitude, 4, "m"),
            figures("σ", figure.sigma_sides.magnitude * 1e3, 1, "mm"),
            figures("n = R cos α", figure.coefficients.magnitude, 3, "m", signed=True),
            figures("v", figure.side_changes.magnitude * (1e3 if figure.measured else np.nan), 1, "mm", signed=True),
        ]
    )
    page.say(f"Circumradius R = {display.value(figure.circumradius.magnitude, 'length')} m")
    page.say(f"Heron's area F = {_area(figure.area.magnitude)}, m_F = {_area(figure.sigma.magnitude)}")
    page.say("Errors ds in the sides change it by dF = n1·ds1 + n2·ds2 + n3·ds3.")
    if figure.measured:
        page.say(f"The residuals v change it by dF = {_area(figure.area_change.magnitude, '+')}.")
    polygon(page, figure.adjusted, display)


def polygon(page: Typeset, figure: PolygonArea, display: Display) -> None:
    page.heading(f"Adjusted area within {' '.join(figure.points)}")
    page.say(f"Area {_area(figure.area.magnitude)}, σ {_area(figure.sigma.magnitude)} from the full covariance")
    page.say(f"Perimeter {display.value(figure.perimeter.magnitude, 'length')} m")
    _warn(page, figure.warnings)


def arcs(page: Typeset, figure: ArcSection, display: Display) -> None:
    point, first, second = figure.points
    page.heading(f"Arc section of {point} from {first} and {second} (Rinner, equation 5)")
    radii = figures("radius", figure.radii.magnitude, 4, "m"), figures("σ", figure.sigma_radii.magnitude * 1e3, 1, "mm")
    page.table([words("from", [first, second]), *radii])
    page.say(f"The arcs meet at α = {_angle(figure.angle.magnitude, display)}.")
    page.say(f"Point error M = μ√2 / sin α = {display.small(figure.point_error.magnitude, 'length', extra=1)} mm")
    _warn(page, figure.warnings)


def line(page: Typeset, figure: Line, display: Display) -> None:
    page.heading("Adjusted line from {} to {}".format(*figure.points))
    sigma = display.small_with_unit(figure.sigma_distance.magnitude, "length")
    page.say(f"Distance {display.value(figure.distance.magnitude, 'length')} m, σ {sigma}")
    sigma = display.small_with_unit(figure.sigma_bearing.magnitude, "angle")
    page.say(f"Bearing {_angle(figure.bearing.magnitude, display)} clockwise from north, σ {sigma}")
    _warn(page, figure.warnings)


def _area(value: float, sign: str = "") -> str:
    return f"{value:{sign}z,.3f} m²"


def _angle(value: float, display: Display) -> str:
    return display.value(value, "angle", 1) + ("" if display.angle_unit == "dms" else f" {display.angle_unit}")


def _warn(page: Typeset, warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        page.say(f"! {warning}", WARNING)
