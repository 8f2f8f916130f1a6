"""The plan as DXF, in metres, with x east, y north and z the height. Each kind of thing has its layer."""

import io
import re

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new

from ..progress import advance
from .plan import plan_of
from .report import Report

# The colours are AutoCAD's indices.
_LAYERS = {"FIXED": 7, "ADJUSTED": 7, "UNCHECKED": 30, "NAMES": 7, "MEASURED": 8, "EXCLUDED": 2, "SUSPECT": 1}
_LAYERS |= {"ELLIPSES": 5, "NOTES": 7}
_THINNEST = 1e-6


def render(report: Report) -> str:
    plan = plan_of(report)
    drawing = new("R2010", units=units.M)
    for layer, colour in _LAYERS.items():
        drawing.layers.add(layer, color=colour)
    letter = plan.line_length / 25
    drawing.header["$PDMODE"], drawing.header["$PDSIZE"] = 32, letter / 2
    space = drawing.modelspace()
    xyz = np.column_stack([plan.xy, np.nan_to_num(report.xyz[:, 2])]).tolist()

    for name, pairs in plan.lines.items():
        for start, end in pairs.tolist():
            space.add_line(xyz[start], xyz[end], {"layer": name.upper()})
            advance(None)
    for point in plan.points.tolist():
        east, north, height = xyz[point]
        layer = "FIXED" if report.fixed[point] else "UNCHECKED" if report.unchecked[point] else "ADJUSTED"
        space.add_point(xyz[point], {"layer": layer})
        label = {"layer": "NAMES", "insert": (east + letter / 2, north + letter / 2, height)}
        space.add_text(_literal(report.ids[point]), height=letter, dxfattribs=label)
    ellipses = report.quality.ellipses
    for point in plan.ellipses.tolist():
        major, azimuth = ellipses.major[point] * plan.magnification, ellipses.azimuth[point]
        ratio = np.clip(ellipses.minor[point] / ellipses.major[point], _THINNEST, 1)
        axis = (major * np.sin(azimuth), major * np.cos(azimuth), 0)
        space.add_ellipse(xyz[point], axis, float(ratio), dxfattribs={"layer": "ELLIPSES"})

    low, high = plan.xy[plan.points].min(axis=0), plan.xy[plan.points].max(axis=0)
    if len(plan.ellipses):
        note = {"layer": "NOTES", "insert": (low[0], low[1] - 4 * letter)}
        space.add_text(f"Standard ellipses magnified {plan.magnification:.10g} times", height=letter, dxfattribs=note)
    drawing.set_modelspace_vport(1.2 * max(*(high - low), plan.line_length), tuple((low + high) / 2))
    stream = io.StringIO()
    drawing.write(stream)
    return stream.getvalue()


def _literal(text: str) -> str:
    """Text in which CAD finds no code: `%%d` is a degree sign, `%<` a field, `^J` a line feed, `\\U+` a character."""
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text).replace("^", "^ ")
    return text.replace("%", "%%%") if re.search("%[%<]", text) else text
