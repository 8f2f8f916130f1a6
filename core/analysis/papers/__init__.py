"""Look into a result as the papers do: its figures, tables and derived quantities, as data."""

from .figure import ErrorFigure, error_figure
from .geometry import (
    ArcSection,
    Line,
    PolygonArea,
    TriangleArea,
    arc_section,
    line_between,
    polygon_area,
    triangle_area,
)
from .quadrilaterals import Quadrilateral, quadrilateral

__all__ = [
    "ArcSection",
    "ErrorFigure",
    "Line",
    "PolygonArea",
    "Quadrilateral",
    "TriangleArea",
    "arc_section",
    "error_figure",
    "line_between",
    "polygon_area",
    "quadrilateral",
    "triangle_area",
]
