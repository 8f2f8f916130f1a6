"""Codes, natural order, side shots and the points for CAD, in every output."""

import json
import math
import re
from xml.etree import ElementTree

import ezdxf
import pytest

from misclose.core import GivenPoint, InputError, Measurement, adjust, build, read, write
from tests.reporting import SIDE_SHOT, SVG, coded, column, renamed, rows_of, saved, section, written

NETWORK = SIDE_SHOT[: SIDE_SHOT.index("angle,N")]
SHOTS = 150


def shots(numbers):
    """Sights from N, counted from the line to A."""
    return "".join(f"angle,N,A,S{n},{2.5 * n} gon,10 cc\ndistance,N,,S{n},{10 + n % 7},3 mm\n" for n in numbers)


def job(folder, more=""):
    return coded(read(saved(folder, NETWORK + more)), {"N": "nail", "S2": "#5 REBAR", "S10": "tree, oak"})


@pytest.fixture
def plain(tmp_path):
    return adjust(job(tmp_path))


@pytest.fixture
def detailed(tmp_path):
    return adjust(job(tmp_path, shots(range(SHOTS, 0, -1))))


def test_each_side_shot_adds_one_line_to_the_report(plain, detailed):
    text = detailed.text()
    assert SHOTS < len(text.splitlines()) - len(plain.text().splitlines()) < SHOTS + 12
    table = section(text, "Side shots")
    assert re.findall(r"\bS\d+", text) == re.findall(r"^S\d+", table, re.M) == [f"S{n + 1}" for n in range(SHOTS)]
    assert re.search(r"^S2 +#5 REBAR +N ", table, re.M) and re.search(r"^N +nail ", section(text, "Points"), re.M)
    # A lies 300 m west and 400 m south of N. The first shot is 11 m long.
    bearing = math.atan2(-300, -400) + 2.5 * math.pi / 200
    assert column(table, "east")[0] == pytest.approx(1300 + 11 * math.sin(bearing), abs=0.003)
    assert column(table, "σ east")[0] == pytest.approx(detailed.points["S1"].sigma_east.m_as("mm"), abs=0.051)


def test_repeats_of_side_shots_are_listed_only_where_they_disagree(tmp_path):
    twice = shots(range(1, 21)) * 2
    text = adjust(job(tmp_path, twice)).text()
    assert len(re.findall(r"\bS\d+", text)) == 20
    assert "not listed: 40 conditions of side shots" in text
    text = adjust(job(tmp_path, twice.replace("S3,13,", "S3,13.2,", 1))).text()
    assert re.search(r"^S3 .*SUSPECT$", section(text, "Side shots"), re.M)
    assert re.search(r" S3 .*SUSPECT$", section(text, "Observations"), re.M)
    assert re.search(r"S3 .*OVER$", section(text, "Conditions"), re.M)


def test_json_csv_and_the_api_have_every_point_with_its_code(detailed, tmp_path):
    result, rows = json.loads(detailed.json()), rows_of(written(detailed, tmp_path / "points.csv"))
    order = [*"ABCN", *(f"S{n + 1}" for n in range(SHOTS))]
    assert list(result["points"]) == list(detailed.points) == [row["point"] for row in rows] == order
    assert len(result["observations"]) == len(rows_of(written(detailed, tmp_path / "job.obs.csv"))) == 3 + 2 * SHOTS
    for id, code, side_shot in (("A", None, False), ("N", "nail", False), ("S10", "tree, oak", True)):
        point, row = detailed.points[id], rows[order.index(id)]
        assert (point.code, point.side_shot) == (code, side_shot)
        assert (result["points"][id]["code"], result["points"][id]["side_shot"]) == (code, side_shot)
        assert list(row.items())[-2:] == [("code", code or ""), ("side_shot", "yes" if side_shot else "no")]


def test_side_shots_have_their_own_dxf_layers_and_leave_the_others_alone(plain, detailed, tmp_path):
    before, after = (ezdxf.readfile(written(each, tmp_path / "a.dxf")).modelspace() for each in (plain, detailed))
    assert len(after.query('POINT[layer=="SIDE_SHOTS"]')) == len(after.query('TEXT[layer=="SIDE_SHOT_NAMES"]')) == SHOTS
    assert [text.dxf.text for text in after.query('TEXT[layer=="SIDE_SHOT_CODES"]')] == ["#5 REBAR", "tree, oak"]
    assert [text.dxf.text for text in after.query('TEXT[layer=="CODES"]')] == ["nail"]
    assert len(after.query("LINE")) == 3
    for query, size in (("ELLIPSE", "major_axis"), ('TEXT[layer=="NAMES"]', "height")):
        old, new = ([abs(entity.dxf.get(size)) for entity in space.query(query)] for space in (before, after))
        assert new == pytest.approx(old)


def test_side_shots_have_their_own_svg_layers(tmp_path):
    root = ElementTree.parse(written(adjust(job(tmp_path, shots([2]).replace(",12,", ",90,"))), tmp_path / "a.svg"))
    layers = {element.get("class"): element for element in root.iter()}
    assert [layers[name].get("d").count("M") for name in ("side-shots", "measured")] == [1, 3]
    assert len(layers["ellipses"]) == 1
    texts = [[text.text for text in layers[name]] for name in ("codes", "side-shot-names", "side-shot-codes")]
    assert texts == [["nail"], ["S2"], ["#5 REBAR"]]
    assert "side shots" in [text.text for text in root.iter(f"{SVG}text")]


def test_a_job_of_side_shots_alone_has_a_report_and_a_plan(tmp_path):
    text = "point,east,north,fixed\nN,0,0,yes\n\nkind,from,to,value,sigma\nazimuth,N,S1,50 gon,10 cc\n"
    result = adjust(read(saved(tmp_path, text + "distance,N,S1,20,3 mm\n")))
    assert "\nObservations\n" not in result.text()
    for name in ("a.html", "a.svg", "a.dxf"):
        assert not re.search(r"\b(nan|inf)\b", written(result, tmp_path / name).read_text("utf-8"))


def test_the_points_for_cad_have_no_header_and_no_marks(tmp_path):
    survey = read(saved(tmp_path, SIDE_SHOT), point_columns="PNEZD")
    result = adjust(coded(renamed(survey, ["001", "Kříž"]), {"001": "#5 REBAR", "Kříž": "tree, oak"}))
    lines = written(result, tmp_path / "cad.csv").read_bytes().decode().splitlines()
    assert lines[0] == "001,1000.00000,1000.00000,,#5 REBAR"
    assert lines[2] == 'Kříž,1100.00000,1800.00000,,"tree, oak"'
    assert len(lines) == 5
    assert written(result, tmp_path / "cad.csv", point_columns="enp").read_text("utf-8").split()[1] == (
        "1500.00000,1900.00000,C"
    )
    assert "residual" in rows_of(written(result, tmp_path / "observations.csv"))[0]


def test_a_point_with_no_position_is_not_sent_to_cad_but_named(tmp_path):
    rise = [Measurement("height_difference", "A", "BM", "1.5 m", "2 mm")]
    survey = build(rise, [GivenPoint("A", "10 m", "20 m", "30 m", fixed=True)])
    path, result = tmp_path / "cad.csv", adjust(survey)
    assert written(result, path, point_columns="PENZ").read_text() == "A,10.00000,20.00000,30.00000\n"
    assert written(result, path, point_columns="PZ").read_text() == "A,30.00000\nBM,31.50000\n"
    assert "not in the CSV for CAD: BM." in written(result, tmp_path / "a.txt", point_columns="PENZ").read_text("utf-8")
    with pytest.raises(InputError, match="PZD"):
        write(adjust(build(rise, [GivenPoint("A", height="30 m", fixed=True)])), path, point_columns="PENZ")


@pytest.mark.parametrize("letters", ["", "PXYZ", "PNNE", "P,N,E"])
def test_columns_that_are_no_letters_of_pnezd_are_refused(plain, tmp_path, letters):
    with pytest.raises(InputError, match="as in PNEZD"):
        write(plain, tmp_path / "cad.csv", point_columns=letters)
