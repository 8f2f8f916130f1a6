"""Points in latitude and longitude, in ECEF, or with a height above the ellipsoid."""

import re

import numpy as np

from ...arrays import Bools, Floats, Ints
from ...fieldbook import geographic
from ...model import AXES, HEIGHT
from ...model.grid import Sites
from ...model.kinds import COORDINATES
from .components import sigmas_of
from .rows import Rows, filled
from .vocabulary import key

_ECEF = ("x_ecef", "y_ecef", "z_ecef")
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}


def coordinates(rows: Rows, number: Ints) -> Floats:
    """East, north and height of each row, from whichever columns it fills. Those of the grid come first."""
    draft, columns, line = rows.draft, rows.header.columns, np.array(rows.lines)
    xyz = np.column_stack([_own(rows, axis) for axis in AXES])
    own = rows.values("geoid")
    draft.separations.update(zip(number[~np.isnan(own)].tolist(), own[~np.isnan(own)].tolist(), strict=True))
    if not columns.keys() & {*_HEMISPHERES, *_ECEF, "ellipsoid_height"}:
        return xyz
    unplaced = np.isnan(xyz[:, :HEIGHT]).all(axis=1)
    on_globe, in_ecef = (unplaced & _fills(rows, roles) for roles in (tuple(_HEMISPHERES), _ECEF))
    above = np.where(np.isnan(xyz[:, HEIGHT]), rows.values("ellipsoid_height"), np.nan)
    needed = on_globe | in_ecef | ~np.isnan(above)
    if not needed.any() or not (system := geographic.system_of(draft, line[needed][0])):
        return xyz
    latitude, longitude, _ = system.to_globe(*xyz[:, :HEIGHT].T)
    if on_globe.any():
        latitude[on_globe], longitude[on_globe] = (_angles(rows.only(on_globe), role) for role in _HEMISPHERES)
    if (in_ecef := in_ecef & ~on_globe).any():
        ecef = np.column_stack([rows.only(in_ecef).values(role) for role in _ECEF])
        latitude[in_ecef], longitude[in_ecef], from_ecef = system.from_ecef(ecef)
        above[in_ecef] = np.where(np.isnan(xyz[in_ecef, HEIGHT]), from_ecef, np.nan)
    if (some := on_globe | in_ecef).any():
        xyz[some, :HEIGHT] = geographic.positions(draft, system, line[some], latitude[some], longitude[some])
    if (some := ~np.isnan(above)).any():
        place = latitude[some], longitude[some]
        xyz[some, HEIGHT] = geographic.heights(draft, line[some], place, above[some], own[some])
    return xyz


def has_ecef_sigmas(rows: Rows) -> bool:
    """Whether the sigmas and covariances are along X, Y and Z, not along east, north and up."""
    header = rows.header
    titles = (column.title.text for column in (*header.sigmas.values(), *header.pairs.values()))
    return "x_ecef" in header.columns and any("x" in key(text) for text in titles)


def observe_ecef(rows: Rows, number: Ints, xyz: Floats) -> None:
    """Geocentric positions with a covariance are weighted control, whose covariance is turned to the grid."""
    draft, system = rows.draft, geographic.system_of(rows.draft, rows.lines[0])
    sigma = np.column_stack([sigmas_of(rows, axis, xyz[:, at]) for at, axis in enumerate(AXES)])
    covariance = sigma[:, :, None] ** 2 * np.eye(3)
    for axes, column in rows.header.pairs.items():
        one, other = map(AXES.index, axes)
        if one != other:
            scale = sigma[:, one] * sigma[:, other] if column.title.role == "correlation" else 1.0
            covariance[:, one, other] = covariance[:, other, one] = np.nan_to_num(rows.covariances(column)) * scale
    if system:
        latitude, longitude, by_angles = system.to_globe(*xyz[:, :HEIGHT].T)
        by_grid = Sites(system, latitude, longitude, xyz[:, HEIGHT], np.zeros(len(xyz)), by_angles).ecef_by_grid
        for row in np.flatnonzero(np.isfinite((covariance + by_grid).sum(axis=(1, 2)))).tolist():
            line, turn = rows.lines[row], np.linalg.inv(by_grid[row])
            first = draft.observations([line] * 3, kind=COORDINATES, station=number[row], value=xyz[row])
            draft.covariance(line, range(first, first + 3), turn @ covariance[row] @ turn.T)


def _own(rows: Rows, axis: str) -> Floats:
    """A column of grid coordinates, but not one that only stands in for it."""
    column = rows.header.columns.get(axis)
    return rows.values(axis) if column and column.title.role == axis else np.full(len(rows), np.nan)


def _fills(rows: Rows, roles: tuple[str, ...]) -> Bools:
    """The rows that have all of these columns. One that has only some is a fault."""
    count = np.sum([filled(rows.texts(role)) for role in roles], axis=0)
    cause = f"the position needs all of {', '.join(roles)}"
    rows.faults.refuse((count > 0) & (count < len(roles)), lambda _: cause, "Give what is missing")
    return np.asarray(count == len(roles))


def _angles(rows: Rows, role: str) -> Floats:
    """In degrees unless the title says otherwise. A letter for the hemisphere may stand before or after each."""
    draft, letters, texts = rows.draft, _HEMISPHERES[role], rows.texts(role)
    letter = re.compile(rf"^[{letters}]\s*|\s*[{letters}]$")
    unit, shown = rows.header.columns[role].title.unit or "deg", draft.angle_unit
    bare = [letter.sub("", text) for text in texts]
    angles = rows.numbers.values(bare, rows.lines, "angle", unit, rows.header.heading.separator)
    # The observations choose the unit that angles are shown in.
    draft.angle_unit = shown
    return np.where([letters[1] in (text[0], text[-1]) for text in texts], -abs(angles), angles)
