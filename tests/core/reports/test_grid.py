"""The reductions in the JSON result, the API and the report; and the plan as GeoJSON and KML."""

import csv
import json
import math
from xml.etree import ElementTree

import numpy as np
import pytest
from pyproj import Transformer

from misclose import core, datasets
from tests import earth
from tests.earth import BASELINES, SIGHTS, Earth, table

HOSTILE = '<b>&"]]>=1'
KML = {"": "http://www.opengis.net/kml/2.2"}


@pytest.fixture(scope="module")
def example():
    return core.adjust(core.read("grid-control"))


@pytest.fixture(scope="module")
def german(tmp_path_factory):
    """A job on a datum that lies 140 m from WGS 84, with markup in an id and in a code."""
    site = Earth("EPSG:31467", {"A": (0, 0, 400), "B": (500, 0, 420), "C": (200, 300, 410)}, geoid=0, seed=1)
    rows = [*site.setup("A", "BC"), *site.setup("B", "CA")]
    path = tmp_path_factory.mktemp("grid") / "job.csv"
    path.write_text(site.points("AB") + "point,code\nC,<i>wall</i>\n\n" + table(SIGHTS, rows))
    return site, core.adjust(core.read(path, crs="EPSG:31467").rename("C", HOSTILE))


def test_the_example_is_the_simulated_site(example):
    assert datasets.path("grid-control").read_text() == earth.example()
    assert example.passed and not any(notice.level == "warning" for notice in example.notices)
    site = Earth("EPSG:6342", earth.SITE, (39.62, -104.31))
    for name, (east, north, height) in zip(site.index, site.xyz, strict=True):
        point = example.points[name]
        assert [each.m_as("m") for each in (point.east, point.north, point.height)] == pytest.approx(
            [east, north, height], abs=0.01
        )
        assert point.latitude.m_as("deg") == pytest.approx(site.latitude[site.index[name]], abs=1e-7)
        assert (point.ellipsoid_height - point.height).m_as("m") == pytest.approx(-18.4)


def test_a_distance_is_accounted_for_from_the_ground_to_the_grid(example):
    result = json.loads(example.json())
    assert result["grid"]["crs"] == "EPSG:6342"
    for row, record in zip(result["observations"], example.observations, strict=True):
        if row["kind"] != "slope_distance":
            assert row["grid_distance"] is None and record.grid_distance is None
            continue
        ends = [result["points"][row[end]] for end in ("from", "to")]
        adjusted = math.dist(*((end["east"], end["north"]) for end in ends))
        assert row["grid_distance"] + row["residual"] == pytest.approx(adjusted, abs=2e-5)
        assert record.grid_distance.m == pytest.approx(
            row["ground_distance"] * row["height_factor"] * row["scale_factor"]
        )
        for factor in ("scale_factor", "height_factor"):
            assert row[factor] == pytest.approx(np.mean([end[factor] for end in ends]), abs=1e-6)
    assert all(title in example.text() for title in ("Geographic positions", "Reduced distances", "Baselines"))


def test_the_csv_files_have_the_reductions(example, tmp_path):
    core.write(example, path := tmp_path / "points.csv")
    first = next(csv.DictReader(path.read_text().splitlines()))
    assert float(first["latitude [deg]"]) == pytest.approx(39.62, abs=1e-7) and first["point"] == "101"
    core.write(example, path := tmp_path / "observations.csv")
    first = next(csv.DictReader(path.read_text().splitlines()))
    assert float(first["residual_up [mm]"]) == pytest.approx(example.observations[0].residual_up.m_as("mm"), abs=1e-3)


def test_an_error_of_antenna_height_shows_as_up(tmp_path):
    site = Earth("EPSG:32613", {"A": (0, 0, 1600), "B": (300, 400, 1650)})
    control = site.points("AB")
    site.height[1] += 0.5
    (path := tmp_path / "job.csv").write_text(control + table(BASELINES, [site.baseline("A", "B")]))
    first = core.adjust(core.read(path, crs="EPSG:32613", geoid="30 m")).observations[0]
    found = [each.m_as("m") for each in (first.residual_east, first.residual_north, first.residual_up)]
    assert found == pytest.approx([0, 0, -0.5], abs=1e-4)


def test_geojson_is_on_wgs84_and_says_how(german, tmp_path):
    site, result = german
    core.write(result, path := tmp_path / "plan.geojson")
    plan = json.loads(path.read_text())
    features = {(each["properties"]["feature"], each["properties"].get("id")): each for each in plan["features"]}
    place = features["point", HOSTILE]["geometry"]["coordinates"]
    expected = Transformer.from_crs(31467, 4326, always_xy=True).transform(*site.xyz[2, :2])
    assert place == pytest.approx(expected, abs=3e-5) and "DHDN to WGS 84" in plan["description"]
    assert features["point", HOSTILE]["properties"]["code"] == "<i>wall</i>"

    ellipse = features["ellipse", HOSTILE]
    (ring,) = np.array(ellipse["geometry"]["coordinates"])
    azimuth, _, reach = site.geod.inv(*np.tile(place, (len(ring), 1)).T, *ring.T)
    stated = ellipse["properties"]
    assert (ring[0] == ring[-1]).all() and np.diff(np.unwrap(azimuth, period=360)).max() < 0
    assert reach.max() == pytest.approx(stated["magnification"] * stated["ellipse_major"], rel=2e-3)
    assert math.sin(math.radians(azimuth[reach.argmax()]) - stated["ellipse_azimuth"]) == pytest.approx(0, abs=0.01)


def test_in_kml_an_id_stays_text(german, tmp_path):
    core.write(german[1], path := tmp_path / "plan.kml")
    document = ElementTree.parse(path).getroot()
    marks = [each for each in document.iterfind(".//Placemark", KML) if each.findtext("name", "", KML) == HOSTILE]
    assert [bool(each.findall("Polygon", KML)) for each in marks] == [False, True]
    assert marks[0].findtext(".//value", "", KML) == "<i>wall</i>"
    assert not any("<" in each.text for each in document.iterfind(".//description", KML))


def test_without_a_system_there_is_no_globe(tmp_path):
    with pytest.raises(core.InputError, match="--crs"):
        core.write(core.adjust(core.read("link-traverse")), tmp_path / "plan.kml")
