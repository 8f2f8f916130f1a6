"""Each export, read back by a parser that is not ours."""

import hashlib
import json
import math
import os
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import ezdxf
import numpy as np
import pytest

from misclose.core import InputError, adjust, read, write
from misclose.core.reports import FORMATS
from tests import synthetic
from tests.reporting import HARD, SIDE_SHOT, SPUR, SVG, coded, renamed, rows_of, saved, survey_of, written

WORST_IDS = [
    "</text><script>alert(1)</script>&amp;",
    '=cmd|"x",\n0\nEOF',
    "%%d^J\\U+0041%<\\AcVar>%",
    "\x1b[2J\x00\x9b",
]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture(scope="module")
def rinner():
    return adjust(read("rinner").fix("B-D"))


@pytest.fixture(scope="module")
def worst():
    return adjust(renamed(read("rinner"), WORST_IDS))


@pytest.fixture
def side_shot(tmp_path):
    return adjust(read(saved(tmp_path, SPUR)))


def test_text_and_json_are_what_the_command_prints(rinner, tmp_path):
    assert written(rinner, tmp_path / "a.TXT").read_text("utf-8") == rinner.text()
    assert json.loads(written(rinner, tmp_path / "a.json").read_text())["edits"] == ["fix distance B-D (no. 6)"]


def test_the_name_of_a_csv_file_chooses_its_table(rinner, tmp_path):
    for name in ("observations.csv", "job-observations.csv", "Job.OBS.csv"):
        rows = rows_of(written(rinner, tmp_path / name))
        assert [float(row["residual"]) for row in rows] == pytest.approx(
            [-15.61, 10.30, 8.43, 10.83, 9.04, 0], abs=6e-3
        )
    assert [rows[5][name] for name in ("from", "to", "unit", "small_unit", "fixed")] == ["B", "D", "m", "mm", "yes"]
    (condition,) = rows_of(written(rinner, tmp_path / "job_conditions.csv"))
    assert (condition["figure"], float(condition["misclosure"]), condition["unit"]) == ("quadrilateral", 53.951, "mm")
    coefficients = [float(term.split(":")[1]) for term in condition["terms"].split()]
    assert coefficients == pytest.approx([1.358704, -0.896576, -0.733746, -0.942409, -0.787102, 1], abs=1e-4)
    assert [row["point"] for row in rows_of(written(rinner, tmp_path / "jobs.csv"))] == list("ABCD")


def test_a_csv_file_has_numbers_under_dms(tmp_path):
    result = adjust(read("dimow", angle_unit="dms"))
    first = rows_of(written(result, tmp_path / "observations.csv"))[0]
    assert (float(first["value"]), first["unit"]) == (pytest.approx(74.4357 * 0.9), "deg")
    assert (float(first["sigma"]), first["small_unit"]) == (6.48, "arcsec")


def test_written_points_serve_as_the_control_of_the_next_job(tmp_path):
    points = written(adjust(read(HARD / "ids.csv")), tmp_path / "points.csv")
    sides = saved(tmp_path, "kind" + (HARD / "ids.csv").read_text("utf-8").split("kind")[1])
    again = adjust(read(sides, points)).points
    assert set(again) == {"001", "1", "1.0", "P[/a]", "=1+1", "Kříž"}
    assert (again["001"].fixed, again["=1+1"].fixed) == (True, False)
    assert again["=1+1"].east.m_as("m") == pytest.approx(1600, abs=1e-3)


def test_the_edited_network_is_written_as_a_native_file(rinner, tmp_path):
    again = adjust(read(written(rinner, tmp_path / "job.network.csv")))
    assert again.observations[5].fixed
    assert again.sigma0 == pytest.approx(rinner.sigma0)


def test_conditions_cannot_be_written_where_there_are_none(tmp_path):
    with pytest.raises(InputError, match="Adjust by conditions"):
        write(adjust(read("rinner"), method="coordinates"), tmp_path / "conditions.csv")
    assert not (tmp_path / "conditions.csv").exists()


def test_the_web_page_holds_everything_and_needs_nothing(tmp_path):
    source = saved(tmp_path, SIDE_SHOT)
    page = Page(written(adjust(read(source).set_sigma(1, "4 mm")), tmp_path / "report.html"))
    sections = [attributes["id"] for tag, attributes in page.tags if tag == "section"]
    assert {"edits", "plan", "points", "observations", "conditions", "sources"} <= set(sections)
    links = [value for _, attributes in page.tags for name, value in attributes.items() if name in ("href", "src")]
    assert links == [f"#{name}" for name in sections]
    text = " ".join(page.texts)
    assert hashlib.sha256(source.read_bytes()).hexdigest() in text
    assert re.search(r"A-N \(no\. 1\).*4(\.0)? mm", text)
    assert not re.search(r"url\(|@import", text)
    assert "svg" in dict(page.tags)


def test_the_plan_is_to_scale_with_north_up(side_shot, tmp_path):
    root = ElementTree.parse(written(side_shot, tmp_path / "plan.svg")).getroot()
    marks = {path.get("class"): re.findall(r"M([-\d.]+) ([-\d.]+)", path.get("d")) for path in root.iter(f"{SVG}path")}
    a, b, c = np.array(marks["fixed"], float)
    scale = (b - a)[0] / 800
    assert [*(b - a), *(c - a)] == pytest.approx(scale * np.array([800, -100, 500, -900]), abs=0.02)
    assert (len(marks["adjusted"]), len(marks["unchecked"]), len(marks["measured"])) == (1, 1, 4)
    texts = [text.text for text in root.iter(f"{SVG}text")]
    assert {"A", "B", "C", "N", "SHED"} <= set(texts)
    times = float(re.search(r"ellipse × ([\d,]+)", " ".join(texts))[1].replace(",", ""))
    drawn, ellipse = next(root.iter(f"{SVG}ellipse")), side_shot.points["N"].ellipse
    assert float(drawn.get("ry")) == pytest.approx(ellipse.major.m_as("m") * times * scale, abs=0.01)
    turn = float(re.search(r"rotate\((.*)\)", drawn.get("transform"))[1])
    assert turn == pytest.approx(ellipse.azimuth.m_as("deg"), abs=0.051)


def test_dxf_has_true_coordinates_on_its_layers(side_shot, tmp_path):
    drawing = ezdxf.readfile(written(side_shot, tmp_path / "plan.dxf"))
    assert not drawing.audit().has_errors
    space = drawing.modelspace()
    assert [tuple(point.dxf.location) for point in space.query('POINT[layer=="FIXED"]')] == [
        *((1000, 1000, 0), (1800, 1100, 0), (1500, 1900, 0))
    ]
    (new,) = space.query('POINT[layer=="ADJUSTED"]')
    assert tuple(new.dxf.location) == pytest.approx((1300, 1400, 0), abs=0.003)
    assert (len(space.query('POINT[layer=="UNCHECKED"]')), len(space.query("LINE"))) == (1, 4)
    axis, ellipse = space.query("ELLIPSE")[0].dxf.major_axis, side_shot.points["N"].ellipse
    assert math.atan2(axis.x, axis.y) == pytest.approx(ellipse.azimuth.m_as("rad"))


def test_a_suspect_and_an_excluded_line_stand_out_on_the_plan(tmp_path):
    result = adjust(read(HARD / "wrong-face.csv").exclude("C-N").exclude(7), robust=True)
    space = ezdxf.readfile(written(result, tmp_path / "plan.dxf")).modelspace()
    assert [len(space.query(f'LINE[layer=="{layer}"]')) for layer in ("SUSPECT", "EXCLUDED")] == [1, 1]


def test_levelling_alone_has_a_report_but_no_plan(tmp_path):
    result = adjust(survey_of(synthetic.network("levelling", 9, 1)))
    assert "<h2>Plan</h2>" not in written(result, tmp_path / "report.html").read_text("utf-8")
    for name in ("plan.svg", "plan.dxf"):
        with pytest.raises(InputError, match="no plan"):
            write(result, tmp_path / name)


def test_gama_xml_reads_back_to_the_same_result(side_shot, tmp_path):
    again = adjust(read(written(side_shot, tmp_path / "job.gkf")))
    assert again.sigma0 == pytest.approx(side_shot.sigma0, rel=1e-5)
    assert abs(again.points["SHED"].east - side_shot.points["SHED"].east).m_as("mm") < 1e-3


def test_gama_xml_of_a_robust_run_is_without_the_blunder(tmp_path):
    result = adjust(read(HARD / "wrong-face.csv"), robust=True)
    again = adjust(read(written(result, tmp_path / "job.xml")))
    assert (again.redundancy, again.suspects) == (result.redundancy, ())


def test_ids_stay_text_in_html_and_svg(worst, tmp_path):
    page = Page(written(worst, tmp_path / "a.html"))
    assert "script" not in dict(page.tags)
    assert {WORST_IDS[0], "?[2J??"} <= set(page.texts)
    root = ElementTree.parse(written(worst, tmp_path / "a.svg")).getroot()
    assert WORST_IDS[0] in [text.text for text in root.iter(f"{SVG}text")]


@pytest.mark.parametrize("name", ["points.csv", "observations.csv", "conditions.csv"])
def test_no_cell_of_a_csv_file_is_a_formula(worst, tmp_path, name):
    cells = [cell for row in rows_of(written(worst, tmp_path / name)) for cell in row.values()]
    assert any("cmd" in cell for cell in cells)
    for cell in cells:
        assert re.fullmatch(r"-[\d.]+", cell) or not re.search(r"^[=+\-@]|[\x00-\x1f\x9b]", cell)


def test_ids_hold_no_cad_code(worst, tmp_path):
    space = ezdxf.readfile(written(worst, tmp_path / "a.dxf")).modelspace()
    names = [text.dxf.text for text in space.query('TEXT[layer=="NAMES"]')]
    assert names == ["?[2J??", "%%%%%%d^ J\\U+005CU+0041%%%<\\AcVar>%%%", WORST_IDS[0], '=cmd|"x",?0?EOF']


def test_codes_are_as_safe_as_ids(tmp_path):
    result = adjust(coded(read("rinner"), dict(zip("ABCD", WORST_IDS, strict=True))))
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", result.text())
    page = Page(written(result, tmp_path / "a.html"))
    assert "script" not in dict(page.tags) and WORST_IDS[0] in page.texts
    root = ElementTree.parse(written(result, tmp_path / "a.svg")).getroot()
    assert WORST_IDS[0] in [text.text for text in root.iter(f"{SVG}text")]
    texts = ezdxf.readfile(written(result, tmp_path / "a.dxf")).modelspace().query('TEXT[layer=="CODES"]')
    assert texts[2].dxf.text.startswith("%%%%%%d^ J")
    assert rows_of(written(result, tmp_path / "a.csv"))[1]["code"].startswith("'=cmd")
    lines = written(result, tmp_path / "b.csv", point_columns="DP").read_text().splitlines()
    assert lines[1].startswith("\"'=cmd") and lines[3] == "?[2J??,D"


@pytest.mark.parametrize("extension", FORMATS)
def test_an_output_never_replaces_an_input(side_shot, tmp_path, extension):
    source = tmp_path / "job.csv"
    (tmp_path / f"soft{extension}").symlink_to(source)
    os.link(source, tmp_path / f"hard{extension}")
    for name in ("job.csv", f"../{tmp_path.name}/job.csv", f"soft{extension}", f"hard{extension}"):
        with pytest.raises(InputError, match="is an input"):
            write(side_shot, tmp_path / name)
    assert source.read_text() == SPUR


def test_an_input_is_safe_after_a_change_of_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(saved(tmp_path, SIDE_SHOT).parent)
    result = adjust(read("job.csv"))
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(InputError, match="is an input"):
        write(result, tmp_path / "job.csv")


def test_a_name_of_no_format_or_in_no_folder_is_refused(rinner, tmp_path):
    with pytest.raises(InputError, match=r"\.html, \.txt"):
        write(rinner, tmp_path / "report.pdf")
    with pytest.raises(InputError, match="Make the folder"):
        write(rinner, tmp_path / "nowhere" / "report.txt")


@pytest.mark.parametrize("name", ["dimow", "rounds"])
def test_the_table_of_observations_reads_back_with_its_sigmas_sets_and_heights(tmp_path, name):
    result = adjust(read(name))
    ours = read(written(result, tmp_path / "observations.csv"))._project.network.observations
    theirs = result.survey._project.network.observations
    for column, tolerance in (("value", 1e-7), ("sigma", 1e-6), ("instrument_height", 1e-5), ("target_height", 1e-5)):
        np.testing.assert_allclose(getattr(ours, column), getattr(theirs, column), rtol=0, atol=tolerance)
    assert len(set(zip(ours.set, theirs.set, strict=True))) == len(set(theirs.set)) == len(set(ours.set))
