"""Tables of points."""

import re
from itertools import compress

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...model import AXES
from ...model.kinds import COORDINATES
from . import geographic
from .components import correlate, sigmas_of
from .rows import Rows, filled
from .vocabulary import flag, is_flag, key

_SPELLINGS = {"easting": "e", "east": "e", "northing": "n", "north": "n", "height": "h", "elevation": "h", "and": ""}
_SPELLINGS |= {"xy": "en", "yx": "en", "z": "h", "plane": "en", "2d": "en", "3d": "enh", "1d": "h"}
_REMEDY = "Write yes, no, or the coordinates meant, as in 'east north' or 'height'"


class PointTables:
    """Reads the tables of points of one file."""

    def __init__(self) -> None:
        self.unmarked: list[tuple[Ints, Ints, Floats]] = []
        """Numbers, lines and coordinates from the tables that do not say which points are fixed."""

    def read(self, rows: Rows) -> None:
        named = filled(rows.texts("point"))
        rows.faults.refuse(~named, lambda _: "the row has no id", "Name the point, or start the line with #")
        if not named.any():
            return
        rows = rows if named.all() else rows.only(named)
        ids = rows.ids("point")
        number, line = rows.points(ids)[0], np.array(rows.lines)
        xyz = geographic.coordinates(rows, number)
        given = ~np.isnan(xyz)
        fixed, by_axis = _marks(rows, "fixed", given)
        datum = _marks(rows, "datum", given)[0]
        half = (given[:, 0] != given[:, 1]) & ~by_axis
        held = fixed.any(axis=1)
        cause = "point {} has only one of east and north"
        rows.faults.refuse(half & held, lambda row: cause.format(ids[row]), "Give both, or name the one that is fixed")
        names = list(compress(ids, half & ~held))
        rows.faults.warn("half_position", half & ~held, cause, names, names)

        placed = np.any(given, axis=1)
        rows.draft.points(number, line, xyz, fixed, datum)
        rows.give_codes(number, own=True)
        if geographic.has_ecef_sigmas(rows):
            geographic.observe_ecef(rows, number, np.where(fixed, np.nan, xyz))
        elif rows.header.sigmas or rows.header.pairs:
            _observe(rows, number, xyz, fixed)
        elif placed.any() and not rows.header.marks and not {"fixed", "datum"} & rows.header.columns.keys():
            self.unmarked.append((number[placed], line[placed], xyz[placed]))


def _marks(rows: Rows, role: str, given: Bools) -> tuple[Bools, Bools]:
    """The marked coordinates, and the rows that name them one by one. `yes` marks all that are given."""
    lettered = any(not is_flag(text) and len(key(text)) <= 3 for text in set(rows.texts(role)))

    def meaning(text: str) -> tuple[bool, ...]:
        if lettered and key(text) in ("n", "x", "y"):
            raise ValueError(f"'{text}' may be a yes or no, or the name of a coordinate")
        if is_flag(text):
            return (bool(flag(text)), False, False, False)
        letters = re.sub("|".join(_SPELLINGS), lambda found: _SPELLINGS[found[0]], key(text))
        if not letters or not set(letters) <= set("enh") or len(set(letters)) < len(letters):
            raise ValueError(f"'{text}' does not say which coordinates are meant")
        return (False, *(letter in letters for letter in "enh"))

    marks = rows.words(role, meaning, (False,) * 4, _REMEDY)
    whole = np.where(given.any(axis=1, keepdims=True), given, [True, True, role == "datum"])
    marked, by_axis = marks[:, 1:] | (marks[:, :1] & whole), np.any(marks[:, 1:], axis=1)
    for at, axis in enumerate(AXES):
        if column := rows.header.marks.get((role, axis)):
            said = rows.answers(column)
            # A plane network's list may say yes for the heights that it does not give.
            marked[:, at] = np.where(said < 0, marked[:, at], (said > 0) & whole[:, at])
            by_axis = by_axis | (said > 0)
    return marked, by_axis


def _observe(rows: Rows, number: Ints, xyz: Floats, fixed: Bools) -> None:
    """Coordinates with sigmas are weighted control."""
    sigma = np.column_stack([sigmas_of(rows, axis, xyz[:, at]) for at, axis in enumerate(AXES)])
    observed = ~np.isnan(xyz) & ~fixed & ~np.isnan(sigma)
    text = "a fixed coordinate is held, so its sigma is not used. Free it to make it weighted control"
    rows.faults.note("unused_sigma", np.any(fixed & (sigma > 0), axis=1), text)
    row, axis = np.nonzero(observed)
    station = number[row]
    line, kind = np.array(rows.lines)[row], np.array(COORDINATES)[axis]
    first = rows.draft.observations(line, kind=kind, station=station, value=xyz[observed], sigma=sigma[observed])
    place = np.where(observed, first - 1 + np.cumsum(observed).reshape(-1, 3), -1)
    correlate(rows, dict(zip(AXES, place.T, strict=True)), dict(zip(AXES, sigma.T, strict=True)))
    text = "coordinates with sigmas were taken as observations: weighted control"
    weighted = np.any(observed, axis=1)
    rows.faults.note(
        "weighted_control", weighted, text, points=[rows.draft.roster.ids[each] for each in number[weighted]]
    )
