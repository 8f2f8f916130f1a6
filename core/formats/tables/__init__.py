"""Tables of points and observations."""

import csv
import math

from ...network import Kind
from ...units import parse_accuracy, parse_value
from .. import text
from ..draft import Draft


def recognises(data: bytes) -> bool:
    return True


def read(data: bytes, draft: Draft) -> None:
    names: list[str] = []
    units: dict[str, str] = {}
    station, number = "", -1
    for line, cells in enumerate(csv.reader(text.lines(data, draft)), 1):
        if not cells or cells[0].startswith("#"):
            continue
        if "kind" in cells or "point" in cells:
            units = {name.strip(): unit.strip("]") for name, _, unit in (cell.partition("[") for cell in cells)}
            names = list(units)
            continue
        row = dict(zip(names, cells, strict=False))
        try:
            if "point" in row:
                xyz = [float(row.get(axis) or "nan") for axis in ("east", "north", "height")]
                draft.point(row["point"], line, xyz, [row.get("fixed") == "yes" and not math.isnan(x) for x in xyz])
                continue
            kind = Kind[row["kind"].upper()]
            unit = row.get("unit") or units["value"] or ("m" if kind.dimension == "length" else draft.options.angle_unit)
            value = parse_value(row["value"], kind.dimension, unit or "")
            sigma = parse_accuracy(row["sigma"], kind.dimension, units["sigma"] or unit or "").constant
        except ValueError as error:
            draft.problem(line, str(error), "Correct it, or use --angle-unit")
            continue
        if kind == Kind.DIRECTION and row["from"] != station:
            station, number = row["from"], draft.new_set()
        marks = {"set": number if kind == Kind.DIRECTION else -1, "fixed": sigma == 0, "back": row.get("back") or None}
        draft.observation(kind, line, row["from"], row["to"], value, sigma or 0.001, **marks)
