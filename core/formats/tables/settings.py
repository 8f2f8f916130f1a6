"""The two tables that complete a native file: settings, and correlations between observations."""

import numpy as np

from ...arrays import Ints
from ...errors import InputError
from ...fieldbook.draft import Draft
from ...settings import READING
from ...unit_names import AngleUnit, LengthUnit
from ...units import parse_number
from .guard import unguard
from .rows import Rows
from .vocabulary import flag, key

FORMAT = 1
_NAMES = "format, scale, refraction, crs, geoid, project_height, a_priori, angle_unit and length_unit"
_ANGLE_UNITS: dict[str, AngleUnit] = {"gon": "gon", "deg": "deg", "dms": "dms"}
_LENGTH_UNITS: dict[str, LengthUnit] = {"m": "m", "ft": "ft", "usft": "usft"}


def read_settings(rows: Rows) -> None:
    for line, name, text in zip(rows.lines, rows.texts("setting"), rows.texts("value"), strict=True):
        try:
            _apply(rows.draft, name, text)
        except ValueError as error:
            rows.draft.problem(line, str(error), f"The settings are {_NAMES}")


def _apply(draft: Draft, name: str, text: str) -> None:
    match key(name):
        case "format":
            if parse_number(text) > FORMAT:
                raise ValueError(f"the file has format {text}, and needs a newer misclose")
        case "scale":
            draft.scale = parse_number(text)
        case "refraction":
            draft.refraction = parse_number(text)
        case "crs" | "geoid" | "projectheight":
            _set_grid(draft, "project_height" if key(name) == "projectheight" else key(name), unguard(text))
        case "apriori":
            draft.a_priori = bool(flag(text))
        case "angleunit":
            if key(text) not in _ANGLE_UNITS:
                raise ValueError(f"'{text}' is not gon, deg or dms")
            draft.angle_unit = _ANGLE_UNITS[key(text)]
        case "lengthunit":
            if key(text) not in _LENGTH_UNITS:
                raise ValueError(f"'{text}' is not m, ft or usft")
            draft.length_unit = _LENGTH_UNITS[key(text)]
        case _:
            raise ValueError(f"'{name}' is not a setting")


def _set_grid(draft: Draft, name: str, text: str) -> None:
    try:
        value = READING[name].parse(text)
    except InputError as error:
        raise ValueError(error.problems[0].cause) from None
    if draft.grid_settings[name] not in (None, value) and getattr(draft.options, name) is None:
        raise ValueError(f"{READING[name].words} differs from that of an earlier file")
    draft.grid_settings[name] = value


def read_correlations(tables: list[Rows], labels: list[tuple[list[str], Ints]]) -> None:
    """`labels` holds the ids of the file's observations, with their rows."""
    if not tables:
        return
    row_of: dict[str, int] = {}
    for texts, places in labels:
        for text, place in zip(texts, places.tolist(), strict=True):
            row_of[text] = -2 if text in row_of else place
    for rows in tables:
        first, second = (_rows_named(rows, role, row_of) for role in ("first", "second"))
        coefficient = rows.numbers.bare(rows.texts("correlation"), rows.lines)
        possible = abs(coefficient) < 1
        rows.faults.refuse(~possible, lambda _: "the correlation is not between -1 and 1", "Correct it")
        kept = possible & (first >= 0) & (second >= 0)
        rows.draft.correlate(np.array(rows.lines)[kept], first[kept], second[kept], coefficient[kept])


def _rows_named(rows: Rows, role: str, row_of: dict[str, int]) -> Ints:
    texts = rows.texts(role)
    found = np.array([row_of.get(text, -3) if text else -3 for text in texts])
    rows.faults.refuse(
        found < -1,
        lambda row: f"{'no' if found[row] == -3 else 'more than one'} observation has the id '{texts[row]}'",
        "Give each correlated observation its own, in a column 'id'",
    )
    return found
