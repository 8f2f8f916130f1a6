"""Reports follow the file's length unit. CSV and DXF follow only the user's, and JSON none."""

import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

from misclose.core import InputError, Measurement, adjust, build, check, read, write
from tests.reporting import SPUR, SQUARE, SVG, column, rows_of, saved, section, survey_of, written

METRES = {"m": 1, "ft": 0.3048, "usft": 1200 / 3937}
METRIC = re.compile(r"\b(m|mm|km)\b")


@pytest.fixture
def in_feet(tmp_path):
    """A job whose file is in feet, with no unit named by the user."""
    return adjust(survey_of(replace(read(saved(tmp_path, SPUR))._project.network, length_unit="usft")))


def test_the_report_and_the_plan_follow_the_file(in_feet, tmp_path):
    text = in_feet.text()
    assert not METRIC.search(text)
    assert column(section(text, "Points"), "east")[0] == pytest.approx(1000 / METRES["usft"], abs=5.1e-5)
    residuals = [row.residual.m_as("usft") for row in in_feet.observations[:3]]
    lengths = section(text, "Observations").split("\n\n")[1]
    assert column(lengths, "v")[:3] == pytest.approx(residuals, abs=5.1e-5)
    assert "<small>mm</small>" not in written(in_feet, tmp_path / "a.html").read_text("utf-8")

    root = ElementTree.parse(written(in_feet, tmp_path / "a.svg")).getroot()
    paths = {path.get("class"): path.get("d") for path in root.iter(f"{SVG}path") if path.get("stroke-width") is None}
    a, b, _ = map(float, re.findall(r"M([\d.]+)", paths["fixed"]))
    bar = next(float(found[1]) for path in root.iter() if (found := re.search(r"v4H([\d.]+)", path.get("d", "")))) - 16
    (label,) = [text.text for text in root.iter(f"{SVG}text") if text.text.endswith(" usft")]
    assert float(label.split()[0]) * METRES["usft"] == pytest.approx(800 * bar / (b - a), rel=1e-3)


@pytest.mark.parametrize(("given", "unit", "code"), [(None, "m", 6), ("ft", "ft", 2), ("usft", "usft", 21)])
def test_csv_and_dxf_are_in_metres_unless_the_user_names_a_unit(in_feet, tmp_path, given, unit, code):
    east, small = 1800 / METRES[unit], "mm" if unit == "m" else unit
    rows = rows_of(written(in_feet, tmp_path / "points.csv", length_unit=given))
    assert float(rows[1][f"east [{unit}]"]) == pytest.approx(east, abs=1e-5)
    assert float(rows[4][f"sigma_east [{small}]"]) == pytest.approx(
        in_feet.points["N"].sigma_east.m_as(small), rel=1e-3
    )
    side = rows_of(written(in_feet, tmp_path / "observations.csv", length_unit=given))[0]
    assert (side["unit"], side["small_unit"]) == (unit, small)
    assert float(side["value"]) == pytest.approx(500.002 / METRES[unit], abs=1e-7)
    cad = written(in_feet, tmp_path / "cad.csv", length_unit=given, point_columns="E").read_text().split()
    assert float(cad[1]) == pytest.approx(east, abs=1e-5)
    document = ezdxf.readfile(written(in_feet, tmp_path / "a.dxf", length_unit=given))
    assert document.header["$INSUNITS"] == code
    assert document.modelspace().query('POINT[layer=="FIXED"]')[1].dxf.location.x == pytest.approx(east, abs=1e-9)
    result = json.loads(written(in_feet, tmp_path / "a.json", length_unit=given).read_text())
    assert result["points"]["B"]["east"] == 1800


def test_tables_in_feet_read_back(in_feet, tmp_path):
    files = [written(in_feet, tmp_path / name, length_unit="usft") for name in ("points.csv", "observations.csv")]
    assert adjust(read(*files)).points["GATE"].east.m == pytest.approx(in_feet.points["GATE"].east.m, abs=1e-4)


def test_the_unit_of_an_output_comes_before_that_of_read(tmp_path):
    result = adjust(read("rinner", length_unit="ft"))
    assert "east [ft]" in rows_of(written(result, tmp_path / "a.csv"))[0]
    assert "east [m]" in rows_of(written(result, tmp_path / "a.csv", length_unit="m"))[0]
    assert result.text(length_unit="m") == adjust(read("rinner")).text()
    with pytest.raises(InputError, match="usft"):
        write(result, tmp_path / "a.csv", length_unit="yard")


def test_equations_in_feet_hold_as_printed(tmp_path):
    result = adjust(read(saved(tmp_path, SQUARE.replace("100.0", "10.0").replace(",100,", ",10,")), length_unit="ft"))
    residuals = [row.residual.m_as("ft" if row.kind == "distance" else "cc") for row in result.observations]
    equations = re.findall(r"^\w:  (.*?) = 0", section(result.text(), "Conditions"), re.M | re.S)
    assert len(equations) == 3
    # An angle of 1 cc moves the end of a 32.8 ft side by 0.0000516 ft.
    assert "0.0000516 v" in equations[0]
    for equation in equations:
        *terms, misclosure = re.split(r"(?<!e)(?=[-+])", re.sub(r"\s|ft|cc", "", equation).replace("v", "|"))
        parts = [term.split("|") for term in terms if term]
        products = [float(size if size.strip("+-") else size + "1") * residuals[int(row) - 1] for size, row in parts]
        assert np.sum(products) == pytest.approx(-float(misclosure), abs=0.06 if "cc" in equation else 3e-4)


def test_a_check_in_feet(tmp_path):
    text = check(read(saved(tmp_path, SQUARE))).text(length_unit="ft")
    assert not METRIC.search(text)
    assert f"4 legs, {400.07 / 0.3048:.1f} ft" in text
    assert f"Linear misclosure {0.05 / 0.3048:.4f} ft, 1:8,001" in text


def test_a_levelling_loop_in_feet_is_judged_by_the_mile():
    lines = [("A", "B", "1 ft"), ("B", "C", "1 ft"), ("C", "A", "-1.96 ft")]
    loop = build([Measurement("height_difference", *line, "3 mm", length="7040 ft") for line in lines])
    text = check(loop, level_tolerance="0.01 ft").text(length_unit="ft")
    assert "0.01 ft·√km, which is 0.01269 ft·√mi" in text
    assert re.search(r" 4\.000 mi\n.* \+0\.0400 ft, 0\.0200 ft·√mi .* tolerance 0\.0254", section(text, "Closures"))
