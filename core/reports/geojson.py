"""The plan as GeoJSON (RFC 7946): points, lines and magnified ellipses, each marked by its property `feature`."""

from typing import Any

from . import columns
from .globe import globe_of
from .json import json_object
from .report import Report, title_of

_OF_POINTS = ("code", "east", "north", "height", "sigma_east", "sigma_north", "sigma_height", "fixed", "side_shot")
_OF_ELLIPSES = ("ellipse_major", "ellipse_minor", "ellipse_azimuth")


def render(report: Report) -> bytes:
    globe, ids = globe_of(report), report.network.points.ids
    places = globe.places
    records = dict(zip(report.listed.tolist(), columns.records(columns.points(report)), strict=True))

    def of(point: int, names: tuple[str, ...]) -> dict[str, Any]:
        return {"id": ids[point], **{name: records[point][name] for name in names}}

    features = [
        _feature("point", "Point", places[point], of(point, _OF_POINTS + _OF_ELLIPSES))
        for point in globe.points.tolist()
    ]
    features += [
        _feature("line", "LineString", [places[a], places[b]], {"from": ids[a], "to": ids[b], "state": name})
        for name, pairs in globe.lines.items()
        for a, b in pairs.tolist()
    ]
    features += [
        _feature("ellipse", "Polygon", [ring], of(point, _OF_ELLIPSES) | {"magnification": globe.magnification})
        for point, ring in globe.ellipses.items()
    ]
    members = {"type": "FeatureCollection", "name": title_of(report.network), "description": globe.datum}
    return json_object(members | {"features": features})


def _feature(feature: str, shape: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "properties": {"feature": feature, **properties}, "geometry": geometry}
