"""Writing the native CSV. `read` gives the same network back."""

import csv
import io
import math
from collections.abc import Sequence

import numpy as np

from ..arrays import Bools, Floats
from ..display import Display, dms
from ..fieldbook.defaults import GRID_SETTINGS
from ..fieldbook.faces import half_turn_pairs
from ..model import AXES, Network, Observations
from ..model.groups import grouped
from ..model.kinds import KINDS
from ..model.setups import with_setups
from .tables.guard import guard_id
from .tables.settings import FORMAT

_Table = dict[str, Sequence[object]]


def write(network: Network) -> str:
    """The network as tables of settings, points, observations and correlations. Columns of no use are left out."""
    ids = [*map(guard_id, network.points.ids), ""]
    tables = [_settings(network), _points(network, ids[:-1]), _observations(network, ids)]
    if network.correlation is not None:
        pairs = network.correlation.tocoo()
        upper = pairs.row < pairs.col
        first, second = (pairs.row[upper] + 1).tolist(), (pairs.col[upper] + 1).tolist()
        tables.append({"first": first, "second": second, "correlation": _numbers(pairs.data[upper])})
    return "\n".join(map(_csv, tables))


def _settings(network: Network) -> _Table:
    settings: dict[str, object] = {"format": FORMAT, "angle_unit": network.angle_unit}
    if network.length_unit != "m":
        settings["length_unit"] = network.length_unit
    if grid := network.frame.grid:
        settings |= {name: value for name in GRID_SETTINGS if (value := getattr(grid, name)) is not None}
        settings["crs"] = guard_id(" ".join(grid.crs.split()))
    elif network.frame.scale != 1:
        settings["scale"] = network.frame.scale
    if network.frame.refraction is not None:
        settings["refraction"] = network.frame.refraction
    if network.a_priori:
        settings["a_priori"] = "yes"
    return {"setting": list(settings), "value": list(settings.values())}


def _points(network: Network, ids: list[str]) -> _Table:
    points = network.points
    given = ~np.isnan(points.xyz)
    table: _Table = {"point": ids}
    table |= {f"{axis} [m]": _numbers(points.xyz[:, at]) for at, axis in enumerate(AXES) if given[:, at].any()}
    if np.isfinite(points.geoid).any():
        table["geoid [m]"] = _numbers(points.geoid)
    table["fixed"] = _marks(points.fixed, given)
    if points.datum.any():
        table["datum"] = _marks(points.datum, given)
    return table | ({"code": list(map(guard_id, points.codes))} if any(points.codes) else {})


def _marks(marked: Bools, given: Bools) -> list[str]:
    words = [" ".join(axis for at, axis in enumerate(AXES) if code >> at & 1) or "no" for code in range(8)]
    whole = (marked == given).all(axis=1) & marked.any(axis=1) & (given[:, 0] == given[:, 1])
    return [[*words, "yes"][code] for code in np.where(whole, 8, marked @ [1, 2, 4]).tolist()]


def _observations(network: Network, ids: list[str]) -> _Table:
    observations, display = network.observations, Display(network.angle_unit)
    angular, labels = observations.angular, [kind.label for kind in KINDS]
    station, target, back = ([ids[point] for point in column] for column in observations.ends.T.tolist())
    small = np.where(angular, display.small_factor("angle"), display.small_factor("length"))
    large_unit, small_unit = ("gon", "cc") if network.angle_unit == "gon" else (network.angle_unit, "arcsec")

    def units(of_length: str, of_angle: str) -> str:
        return "/".join([of_length] * (not angular.all()) + [of_angle] * bool(angular.any()))

    def words(marked: Bools, yes: str, no: str) -> list[str]:
        return [yes if mark else no for mark in marked.tolist()]

    columns: list[tuple[str, object, Sequence[object]]] = [
        ("id", network.correlation is not None, range(1, len(observations) + 1)),
        ("kind", True, [labels[kind] for kind in observations.kind.tolist()]),
        ("from", True, station),
        ("back", any(back), back),
        ("to", True, target),
        (f"value [{units('m', large_unit)}]", True, _values(observations, network.angle_unit)),
        (f"sigma [{units('mm', small_unit)}]", True, _numbers(observations.sigma * small, 13)),
        ("set", (observations.set >= 0).any(), [n + 1 if n >= 0 else "" for n in observations.set.tolist()]),
    ]
    table = {name: cells for name, needed, cells in columns if needed}
    for name, marked, yes, no in (
        ("fixed", observations.fixed, "yes", ""),
        ("used", ~observations.used, "no", ""),
        ("sense", observations.sense < 0, "anticlockwise", ""),
    ):
        if marked.any():
            table[name] = words(marked, yes, no)
    for name in ("instrument_height", "target_height", "length"):
        if np.nan_to_num(column := getattr(observations, name)).any():
            table[f"{name} [m]"] = _numbers(column)
    if _is_reduced(observations):
        unit = units("mm", small_unit)
        table["setup"] = [number + 1 if number >= 0 else "" for number in observations.setup.tolist()]
        table["face"] = [{1: "I", -1: "II", 0: "both"}[face] for face in observations.face.tolist()]
        table[f"instrument_error [{unit}]"] = _numbers(observations.instrument_error * small, 13)
        if (observations.pointings > 1).any():
            table["pointings"] = observations.pointings.tolist()
            for name in ("face_difference", "spread"):
                table[f"{name} [{unit}]"] = _numbers(getattr(observations, name) * small, 13)
    return table


def _is_reduced(observations: Observations) -> bool:
    """Whether the rows would not give their faces, means and set-ups back if they were read as plain pointings."""
    faces = (observations.face != 1) | (observations.instrument_error != 0) | half_turn_pairs(observations)
    if (faces | (observations.pointings > 1)).any():
        return True
    derived = with_setups(observations.changed(..., setup=-1, source=0, line=np.arange(len(observations))))
    return bool((observations.setup >= 0).any() and (grouped(derived.setup) != grouped(observations.setup)).any())


def _values(observations: Observations, unit: str) -> list[str]:
    value, angular = observations.value, observations.angular
    texts = _numbers(np.where(angular, value * (200 if unit == "gon" else 180) / math.pi, value))
    if unit == "dms":
        for row in np.flatnonzero(angular).tolist():
            # A spreadsheet takes a minus before anything but a number for a formula.
            angle = value[row] + 2 * math.pi * max(0, math.ceil(-value[row] / (2 * math.pi)))
            texts[row] = dms(angle, 9).rstrip('"').rstrip("0").rstrip(".") + '"'
    return ["" if planned else text for text, planned in zip(texts, observations.planned.tolist(), strict=True)]


def _numbers(values: Floats, digits: int = 15) -> list[str]:
    return ["" if math.isnan(value) else f"{value:z.{digits}g}" for value in values.tolist()]


def _csv(table: _Table) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([list(table), *zip(*table.values(), strict=True)])
    return text.getvalue()
