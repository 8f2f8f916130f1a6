"""The plan as DXF, in metres, with x east, y north and z the height. Each kind of thing has its layer."""

import io
import re

import numpy as np
from ezdxf import units
from ezdxf.filemanagement import new

from ..progress import advance
from .drawing import drawing_of
from .report import Report

# The colours are AutoCAD's indices.
_LAYERS = {"FIXED": 7, "ADJUSTED": 7, "UNCHECKED": 30, "NAMES": 7, "MEASURED": 8, "EXCLUDED": 2, "SUSPECT": 1}
_LAYERS |= {"ELLIPSES": 5, "NOTES": 7}
_THINNEST = 1e-6
"""The least ratio of an ellipse's axes that DXF allows."""
_LETTERS_A_LINE = 25
"""A usual line is as long as this many letters are high, which leaves room for the names at both ends."""


def render(report: Report) -> str:
    drawing = drawing_of(report)
    document = new("R2010", units=units.M)
    for layer, colour in _LAYERS.items():
        document.layers.add(layer, color=colour)
    letter = drawing.line_length / _LETTERS_A_LINE
    document.header["$PDMODE"], document.header["$PDSIZE"] = 32, letter / 2
    space = document.modelspace()
    xyz = np.column_stack([drawing.xy, np.nan_to_num(report.xyz[:, 2])]).tolist()

    for name, pairs in drawing.lines.items():
        for start, end in pairs.tolist():
            space.add_line(xyz[start], xyz[end], {"layer": name.upper()})
            advance(None)
    for point in drawing.points.tolist():
        east, north, height = xyz[point]
        layer = "FIXED" if report.fixed[point] else "UNCHECKED" if report.unchecked[point] else "ADJUSTED"
        space.add_point(xyz[point], {"layer": layer})
        label = {"layer": "NAMES", "insert": (east + letter / 2, north + letter / 2, height)}
        space.add_text(_literal(report.ids[point]), height=letter, dxfattribs=label)
    ellipses = report.quality.ellipses
    for point in drawing.ellipses.tolist():
        major, azimuth = ellipses.major[point] * drawing.magnification, ellipses.azimuth[point]
        ratio = np.clip(ellipses.minor[point] / ellipses.major[point], _THINNEST, 1)
        axis = (major * np.sin(azimuth), major * np.cos(azimuth), 0)
        space.add_ellipse(xyz[point], axis, float(ratio), dxfattribs={"layer": "ELLIPSES"})

    low, high = drawing.xy[drawing.points].min(axis=0), drawing.xy[drawing.points].max(axis=0)
    if len(drawing.ellipses):
        note = {"layer": "NOTES", "insert": (low[0], low[1] - 4 * letter)}
        space.add_text(
            f"Standard ellipses magnified {drawing.magnification:.10g} times", height=letter, dxfattribs=note
        )
    document.set_modelspace_vport(1.2 * max(*(high - low), drawing.line_length), tuple((low + high) / 2))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def _literal(text: str) -> str:
    """Text in which CAD finds no code: `%%d` is a degree sign, `%<` a field, `^J` a line feed, `\\U+` a character."""
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text).replace("^", "^ ")
    return text.replace("%", "%%%") if re.search("%[%<]", text) else text
