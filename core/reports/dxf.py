"""The plan as DXF, with x east, y north and z the height. Each kind of thing has its layer."""

import io
import re

import numpy as np
from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import new
from ezdxf.layouts.layout import Modelspace

from ..arrays import Floats, Ints
from ..display import plain
from ..progress import advance
from .drawing import Drawing, Overlay, drawing_of
from .report import Report, pick

# The colours are AutoCAD's indices.
_LAYERS = {"FIXED": 7, "ADJUSTED": 7, "UNCHECKED": 30, "NAMES": 7, "CODES": 3}
_LAYERS |= {"MEASURED": 8, "EXCLUDED": 2, "SUSPECT": 1, "OVER-LIMIT": 30, "ELLIPSES": 5, "NOTES": 7}
_LAYERS |= {"SIDE_SHOTS": 8, "SIDE_SHOT_NAMES": 8, "SIDE_SHOT_CODES": 3}
_COLOURS = {"grey": 8, "blue": 5, "green": 3, "red": 1}
_UNITS = {
    "m": (InsertUnits.Meters, "metres"),
    "ft": (InsertUnits.Feet, "international feet"),
    "usft": (InsertUnits.USSurveyFeet, "US survey feet"),
}
_THINNEST = 1e-6
"""The least ratio of an ellipse's axes that DXF allows."""
_LETTERS_A_LINE = 25
"""A usual line is as long as this many letters are high, which leaves room for the names at both ends."""
_LETTERS_A_SPACING = 6
"""The same between neighbouring side shots, which have no line to keep clear."""


def render(report: Report, overlay: Overlay | None = None) -> str:
    drawing, display = drawing_of(report, with_ellipses=overlay is None), report.exchange_display
    per_metre, (unit, unit_name) = display.factor("length"), _UNITS[display.length_unit]
    document = new("R2010", units=unit)
    for layer, colour in _LAYERS.items():
        document.layers.add(layer, color=colour)
    letter = per_metre * drawing.line_length / _LETTERS_A_LINE
    shot_letter = min(letter, per_metre * drawing.shot_spacing / _LETTERS_A_SPACING)
    document.header["$MEASUREMENT"] = int(display.length_unit == "m")
    document.header["$PDMODE"], document.header["$PDSIZE"] = 32, shot_letter / 2
    space = document.modelspace()
    xyz = per_metre * np.column_stack([drawing.xy, np.nan_to_num(report.xyz[:, 2])])

    for name, pairs in drawing.lines.items():
        for start, end in xyz[pairs].tolist():
            space.add_line(start, end, {"layer": name.upper()})
            advance(None)
    layers = np.select(
        [report.result.side_shot, report.fixed, report.unchecked], ["SIDE_SHOTS", "FIXED", "UNCHECKED"], "ADJUSTED"
    )
    drawn = np.concatenate([drawing.points, drawing.side_shots])
    for place, layer in zip(xyz[drawn].tolist(), layers[drawn].tolist(), strict=True):
        space.add_point(place, {"layer": layer})
    _add_labels(space, report, drawing.points, xyz, letter, "")
    _add_labels(space, report, drawing.side_shots, xyz, shot_letter, "SIDE_SHOT_")
    _add_ellipses(space, report, drawing, xyz, per_metre)

    low, high = xyz[drawn, :2].min(axis=0), xyz[drawn, :2].max(axis=0)
    # Older CAD programs do not know the header's code for US survey feet, so the unit is spelt out too.
    notes = [f"Standard ellipses magnified {drawing.magnification:.10g} times"] * bool(len(drawing.ellipses))
    if overlay:
        _add_overlay(space, overlay, per_metre)
        notes.append(_literal(plain(overlay.note)))
    for line, note in enumerate([*notes, f"Coordinates in {unit_name}"]):
        below = (low[0], low[1] - (4 + 2 * line) * letter)
        space.add_text(note, height=letter, dxfattribs={"layer": "NOTES", "insert": below})
    document.set_modelspace_vport(1.2 * max(*(high - low), per_metre * drawing.line_length), tuple((low + high) / 2))
    stream = io.StringIO()
    document.write(stream)
    return stream.getvalue()


def _add_labels(space: Modelspace, report: Report, points: Ints, xyz: Floats, letter: float, prefix: str) -> None:
    """Each point's name above it to the right, and its code below that."""
    for layer, texts, up in (("NAMES", report.ids, 0.5), ("CODES", report.codes, -1.5)):
        places = xyz[points] + letter * np.array([0.5, up, 0])
        for text, place in zip(pick(texts, points), places.tolist(), strict=True):
            if text:
                space.add_text(_literal(text), height=letter, dxfattribs={"layer": prefix + layer, "insert": place})


def _add_ellipses(space: Modelspace, report: Report, drawing: Drawing, xyz: Floats, per_metre: float) -> None:
    ellipses = report.quality.ellipses
    for point in drawing.ellipses.tolist():
        major, minor = (per_metre * axis[point] * drawing.magnification for axis in (ellipses.major, ellipses.minor))
        _add_ellipse(space, "ELLIPSES", xyz[point], major, minor, ellipses.azimuth[point])


def _add_ellipse(space: Modelspace, layer: str, centre: Floats, major: float, minor: float, azimuth: float) -> None:
    axis = (major * np.sin(azimuth), major * np.cos(azimuth), 0)
    space.add_ellipse(centre.tolist(), axis, float(np.clip(minor / major, _THINNEST, 1)), dxfattribs={"layer": layer})


def _add_overlay(space: Modelspace, overlay: Overlay, per_metre: float) -> None:
    for layer in overlay.layers:
        name = "SHIFTS_" + re.sub(r"\W+", "_", layer.name.upper())
        space.doc.layers.add(name, color=_COLOURS[layer.colour])
        for start, end in (per_metre * layer.lines).tolist():
            space.add_line(start, end, {"layer": name})
        for ring in layer.ellipses:
            _add_ellipse(space, name, per_metre * ring[:2], per_metre * ring[2], per_metre * ring[3], ring[4])


def _literal(text: str) -> str:
    """Text in which CAD finds no code: `%%d` is a degree sign, `%<` a field, `^J` a line feed, `\\U+` a character."""
    text = re.sub(r"\\(?=[UuMm]\+)", r"\\U+005C", text).replace("^", "^ ")
    return text.replace("%", "%%%") if re.search("%[%<]", text) else text
