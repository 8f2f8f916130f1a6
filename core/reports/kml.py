"""The plan as KML, for a globe such as Google Earth: folders of points, lines and magnified ellipses."""

from collections.abc import Iterable
from html import escape

from ..model import AXES
from .globe import globe_of
from .report import Report, title_of

_COLOURS = {"measured": "ffffffff", "excluded": "ff909090", "suspect": "ff2020ff", "ellipse": "ff00d0ff"}
"""Alpha, blue, green and red."""
_BALLOON = "<BalloonStyle><text>$[description]</text></BalloonStyle>"
"""Viewers show a balloon as HTML. So it holds only the description, whose text is escaped for that as well."""


def render(report: Report) -> str:
    globe, ids, display = globe_of(report), report.ids, report.display

    def point(number: int) -> str:
        code, axes = report.codes[number], zip(AXES, report.xyz[number].tolist(), strict=True)
        about = [ids[number], code, *(f"{axis} {display.length(value)}" for axis, value in axes if value == value)]
        data = f'<ExtendedData><Data name="code"><value>{escape(code)}</value></Data></ExtendedData>' if code else ""
        shape = f"<Point>{_coordinates([globe.places[number]])}</Point>"
        return _placemark(ids[number], ", ".join(filter(None, about)), "point", data + shape)

    def line(state: str, first: int, second: int) -> str:
        ends = _coordinates([globe.places[first], globe.places[second]])
        shape = f"<LineString><tessellate>1</tessellate>{ends}</LineString>"
        return _placemark(f"{ids[first]}-{ids[second]}", state, state, shape)

    def ellipse(number: int, ring: list[list[float]]) -> str:
        ellipses = report.quality.ellipses
        major, minor = (display.small_with_unit(axis[number], "length") for axis in (ellipses.major, ellipses.minor))
        shape = f"<Polygon><outerBoundaryIs><LinearRing>{_coordinates(ring)}</LinearRing></outerBoundaryIs></Polygon>"
        return _placemark(ids[number], f"standard ellipse: {major} by {minor}", "ellipse", shape)

    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>',
            _named(title_of(report.network), globe.datum),
            f'<Style id="point">{_BALLOON}</Style>',
            *(
                f'<Style id="{name}"><LineStyle><color>{colour}</color><width>2</width></LineStyle>'
                f"<PolyStyle><fill>0</fill></PolyStyle>{_BALLOON}</Style>"
                for name, colour in _COLOURS.items()
            ),
            _folder("Points", map(point, globe.points.tolist())),
            _folder("Lines", (line(state, *ends) for state, pairs in globe.lines.items() for ends in pairs.tolist())),
            _folder(f"Ellipses, {globe.magnification:,g} times", (ellipse(*each) for each in globe.ellipses.items())),
            "</Document></kml>\n",
        ]
    )


def _folder(name: str, placemarks: Iterable[str]) -> str:
    return "\n".join([f"<Folder><name>{name}</name>", *placemarks, "</Folder>"])


def _named(name: str, description: str) -> str:
    return f"<name>{escape(name)}</name><description>{escape(escape(description, quote=False))}</description>"


def _placemark(name: str, description: str, style: str, rest: str) -> str:
    return f"<Placemark>{_named(name, description)}<styleUrl>#{style}</styleUrl>{rest}</Placemark>"


def _coordinates(places: list[list[float]]) -> str:
    return f"<coordinates>{' '.join(f'{longitude:.9f},{latitude:.9f}' for longitude, latitude in places)}</coordinates>"
