"""The plan in longitude and latitude on WGS 84, which GeoJSON and KML both need. It is for viewing only."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import TURN, Floats, Ints
from ..display import plain
from ..errors import InputError, Problem
from ..model.projection import Projection, transformed
from .drawing import drawing_of
from .report import Report

_CORNERS = 36
"""Of the polygon that stands for an ellipse."""
_DECIMALS = 9
"""Of a degree: 0.1 mm, so that a magnified ellipse stays smooth."""


@dataclass(frozen=True, eq=False)
class Globe:
    places: list[list[float]]
    """Longitude and latitude of every point, in degrees."""
    points: Ints
    """Those that are drawn."""
    lines: dict[str, Ints]
    """As in `Drawing`."""
    ellipses: dict[int, list[list[float]]]
    """By point: a closed ring that runs anticlockwise."""
    magnification: float
    datum: str
    """How WGS 84 was reached, in words."""


def globe_of(report: Report) -> Globe:
    if (grid := report.network.frame.grid) is None:
        cause = "without a coordinate system, the points have no latitude and longitude"
        raise InputError(Problem(cause, "Give --crs, or write SVG or DXF"))
    drawing, system, ellipses = drawing_of(report), grid.projection, report.quality.ellipses
    # Points in a local frame have no place on the earth.
    on_earth = system.covers(*system.to_globe(*drawing.xy.T)[:2], margin=True)
    transformer, datum = _to_wgs84(system, *system.to_globe(*np.array([grid.middle[:2]]).T)[:2])

    def projected_back(plan: Floats) -> Any:
        own = system.own_angles(*system.to_globe(*plan.reshape(-1, 2).T)[:2])
        return transformed(transformer, own)[::-1].T.reshape(plan.shape).round(_DECIMALS).tolist()

    rows, turn = drawing.ellipses[on_earth[drawing.ellipses]], np.linspace(0, -TURN, _CORNERS + 1) % TURN
    # As complex numbers, north + i·east.
    ring = ellipses.major[rows, None] * np.cos(turn) + 1j * ellipses.minor[rows, None] * np.sin(turn)
    ring *= drawing.magnification * np.exp(1j * ellipses.azimuth[rows, None])
    rings = drawing.xy[rows, None] + np.stack([ring.imag, ring.real], axis=-1)
    points = np.concatenate([drawing.points, drawing.side_shots])
    return Globe(
        projected_back(drawing.xy),
        points[on_earth[points]],
        {name: pairs[on_earth[pairs].all(axis=1)] for name, pairs in drawing.lines.items()},
        dict(zip(rows.tolist(), projected_back(rings), strict=True)),
        drawing.magnification,
        datum,
    )


def _to_wgs84(system: Projection, latitude: Floats, longitude: Floats) -> tuple[Any, str]:
    """The best transformation at a place that PROJ has without the network, and a sentence on it."""
    from pyproj import network
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    place = np.degrees([longitude[0], latitude[0]] * 2).tolist()
    online = network.is_network_enabled()  # type: ignore[attr-defined]
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        # pyproj warns where a better one needs a grid that is not installed.
        with warnings.catch_warnings(action="ignore"):
            found = TransformerGroup(system.crs.geodetic_crs, "EPSG:4326", area_of_interest=AreaOfInterest(*place))
    finally:
        network.set_network_enabled(online)  # type: ignore[attr-defined]
    if not found.transformers:
        raise InputError(Problem(f"PROJ knows no way from {system.title} to WGS 84", "Write SVG or DXF"))
    best, start = found.transformers[0], f"For viewing only. The positions are from {system.title}"
    steps = [step for step in best.description.split(" + ") if not step.startswith(("axis order", "Null geo"))]
    if best.accuracy == 0 and not steps:
        return best, f"{start}, which is on WGS 84."
    if best.accuracy < 0:
        return best, f"{start}. No shift to WGS 84 is known, so none was made: they may be hundreds of metres off."
    return best, f"{start}, brought to WGS 84 by '{plain(' + '.join(steps))}', good to about {best.accuracy:g} m."
