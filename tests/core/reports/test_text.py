"""The text report. The figures are the papers' own, recomputed."""

import re

import numpy as np
import pytest

from misclose.core import adjust, read
from misclose.core.reports import causes
from tests import synthetic
from tests.reporting import HARD, SIDE_SHOT, SPUR, column, renamed, saved, section, survey_of, written

DIMOW_CONDITIONS = """\
   group  figure    points    misclosure     σ        w/σ
a      1  triangle  P1 P2 Z        -45.0  34.6  cc   -1.3
b      1  triangle  P2 P3 Z        +21.0  34.6  cc   +0.6
c      1  triangle  P3 P4 Z        -42.0  34.6  cc   -1.2
d      1  triangle  P4 P5 Z        +45.0  34.6  cc   +1.3
e      1  triangle  P1 P5 Z        -39.0  34.6  cc   -1.1
f      2  horizon   Z              -51.0  44.7  cc   -1.1
g      2  pole      Z: P1…P5       -88.1  88.0  ppm  -1.0

As equations, with each v in cc:
a:  v1 + v2 + v11 - 45.0 cc = 0
b:  v3 + v4 + v12 + 21.0 cc = 0
c:  v5 + v6 + v13 - 42.0 cc = 0
d:  v7 + v8 + v14 + 45.0 cc = 0
e:  v9 + v10 + v15 - 39.0 cc = 0
f:  v11 + v12 + v13 + v14 + v15 - 51.0 cc = 0
"""
DIMOW_V = [16.466, 5.583, -5.746, -16.106, 16.421, 5.922, -14.401, -21.509, 18.002, 4.369]
DIMOW_V += [22.951, 0.852, 19.657, -9.089, 16.630]


@pytest.fixture(scope="module")
def dimow():
    return adjust(read("dimow"), grouping="two-group").text()


def test_the_verdict_comes_first_and_last(dimow):
    lines = dimow.splitlines()
    assert lines[0] == lines[-1] == "PASS  σ0 1.067 (0.49 to 1.51)  r 7  no suspects"
    assert "6 points · 15 observations · 7 conditions\nby conditions · two-group · gon" in dimow
    assert max(map(len, lines)) <= 80


def test_dimows_conditions_read_as_in_the_paper(dimow):
    assert section(dimow, "Conditions").startswith(DIMOW_CONDITIONS)


def test_the_poles_coefficients_are_cotangents_in_ppm_per_cc(dimow):
    equation = " ".join(section(dimow, "Conditions").split("g:  ")[1].split())
    terms = [float(term.replace(" ", "")) for term in re.findall(r"(-? ?[\d.]+) v\d", equation)]
    angles = [observation.adjusted.m_as("rad") for observation in adjust(read("dimow")).observations[:10]]
    assert terms == pytest.approx(np.pi / 2 * np.tile([1, -1], 5) / np.tan(angles), abs=6e-4)
    assert equation.endswith("- 88.1 ppm = 0")


def test_two_groups_show_each_part_of_the_residuals(dimow):
    shares, parts = section(dimow, "Groups").split("\n\n")
    thirds = np.array([45, -21, 42, -45, 39]) / 3
    first = np.concatenate([np.repeat(thirds, 2), thirds])
    assert column(parts, "v′") == pytest.approx(first)
    assert column(parts, "v″") == pytest.approx(DIMOW_V - first, abs=0.051)
    assert column(parts, "v") == pytest.approx(DIMOW_V, abs=0.051)
    assert column(shares, "vᵀPv") == pytest.approx(np.array([first @ first, 3185.67 - first @ first]) / 400, abs=6e-4)


@pytest.mark.parametrize(
    ("name", "millimetres", "count"),
    [
        ("hubeny-a", [-259.3, -204.5, 976.6, 1009.1, 252.9, 272.4, 264.4, -1131.5], "8 − 2 × 5 + 3 = 1."),
        ("hubeny-b", [-355.5, -577.6, -731.7, -732.4, 375.3, 350.6, 434.7, 522.9], "8 − 2 × 5 + 3 = 1."),
        ("rinner", [-12.87, 8.49, 6.95, 8.93, 7.46, -9.47], "6 − 2 × 4 + 3 = 1."),
    ],
)
def test_networks_of_distances_give_the_papers_residuals_and_count(name, millimetres, count):
    text = adjust(read(name)).text()
    assert column(section(text, "Observations"), "v") == pytest.approx(millimetres, abs=0.056)
    assert f"S − 2p + 3 = {count}" in text


def test_danials_forces_are_the_equation():
    text = adjust(read("danial")).text()
    equation = " ".join(section(text, "Conditions").split("a:  ")[1].split())
    assert equation.startswith("-0.202 v1 + 0.190 v2 + 0.184 v3 - 0.164 v4 - 0.907 v5")
    assert equation.endswith("- 0.0969 v11 - 0.488 v12 + 0.449 v13 + v14 + 5.8 mm = 0")


def test_hubenys_misclosure_in_arc_seconds():
    assert '- 114.0" = 0' in adjust(read("hubeny-a", angle_unit="dms")).text()


def test_komels_point_and_its_distance_from_the_rigorous_one():
    text = adjust(read("komel"), method="graphic").text()
    assert re.search(r"^N +2299\.9847 +2599\.9843 ", text, re.M)
    assert "at most 0.00 σ from the rigorous" in text


def test_control_adds_to_the_count_of_a_free_network(tmp_path):
    text = adjust(read(saved(tmp_path, SIDE_SHOT)).exclude(4).exclude(5)).text()
    assert "3 − 2 × 4 + 3 = -2." in text
    assert "further parts add 3." in " ".join(text.split())


def test_a_fixed_side_and_an_excluded_one_are_marked_and_listed():
    text = adjust(read(HARD / "swapped-start.csv").fix(1).exclude(2)).text()
    rows = {line.split()[0]: line for line in section(text, "Observations").splitlines() if line[:2].strip().isdigit()}
    assert rows["1"].endswith("fixed")
    assert rows["2"].endswith("excluded")
    assert re.fullmatch(r"- fix .*\(no\. 1\)\n- exclude .*\(no\. 2\)", section(text, "Edits"))


def test_with_no_redundancy_it_says_that_nothing_is_checked():
    text = adjust(read(HARD / "no-redundancy.csv")).text()
    assert text.startswith("UNCHECKED  r 0  nothing is checked\n")
    assert "a priori" in text
    assert "nan" not in text


def test_an_unchecked_point_is_named_and_side_shots_are_counted(tmp_path):
    assert "\nNothing checks 1 side shot.\n" in adjust(read(saved(tmp_path, SIDE_SHOT))).text()
    text = adjust(read(saved(tmp_path, SPUR))).text()
    assert "\nNothing checks 1 point: SHED.\nNothing checks 1 side shot either.\n" in text
    assert [line.split()[0] for line in section(text, "Points").splitlines() if line.endswith("unchecked")] == ["SHED"]


def test_what_is_open_in_the_datum_is_said_once():
    text = adjust(read(HARD / "one-fixed-point.csv")).text()
    assert "rotate about A" in section(text, "Datum")
    assert text.count("rotate about A") == 1


def test_a_suspect_is_explained_and_marked():
    survey = survey_of(synthetic.network("mixed", 12, 1))
    clean = adjust(survey).observations
    side = max((row for row in clean if row.kind == "distance"), key=lambda row: row.redundancy)
    text = adjust(survey.set_value(side.number, f"{side.value.m_as('m') + 0.2} m")).text()
    assert re.match(r"FAIL .* 1 suspect\n", text)
    assert f"(no. {side.number})" in section(text, "Causes")
    marked = [line.split()[0] for line in text.splitlines() if line.endswith("SUSPECT")]
    assert marked == [str(side.number)]


def test_causes_beyond_the_explained_ones_are_listed(monkeypatch):
    monkeypatch.setattr(causes, "_EXPLAINING_ROWS", 0)
    survey = survey_of(synthetic.network("mixed", 60, 1))
    sides = [row for row in adjust(survey).observations if row.kind == "distance" and row.redundancy > 0.5][::20][:5]
    for step, side in enumerate(sides):
        survey = survey.set_value(side.number, f"{side.value.m_as('m') + 0.6 - 0.1 * step} m")
    explained, listed = section(adjust(survey).text(), "Causes").split("\n\n")
    assert (len(re.findall("^- ", explained, re.M)), len(listed.splitlines())) == (3, 1 + 2)
    assert {side.number for side in sides} == set(map(int, re.findall(r"\(no\.\s+(\d+)\)", explained + listed)))


def test_a_reading_of_zero_is_adjusted_to_just_below_the_full_turn(tmp_path):
    rows = "kind,from,to,value [gon],sigma [cc]\ndirection,A,B,0,10\ndirection,A,C,100.0010,10\n"
    rows += "direction,A,B,399.9960,10\ndirection,A,C,99.9990,10\n"
    points = "point,east,north,fixed\nA,0,0,yes\nB,0,100,yes\nC,100,0,yes\n\n"
    text = adjust(read(saved(tmp_path, points + rows))).text()
    assert column(section(text, "Observations"), "adjusted") == pytest.approx([399.999, 99.999] * 2)


def test_ascii_has_no_other_sign_and_keeps_its_columns():
    result = adjust(renamed(read("dimow", angle_unit="dms"), ["Σ1", "Kříž"]), grouping="two-group")
    text = result.text(ascii=True)
    assert text.isascii()
    assert text.startswith("PASS  sigma0 1.067")
    assert "\\u03a31" in text
    assert column(section(text, "Observations"), "v") == pytest.approx(np.array(DIMOW_V) * 0.324, abs=0.051)


def test_ids_cannot_steer_a_terminal_or_shift_a_column():
    text = adjust(renamed(read("rinner"), ["\x1b[2J\x9b\n", "東京", "%s{0}"])).text()
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", text)
    rows = section(text, "Points").splitlines()[2:6]
    assert [row.split()[0] for row in rows] == ["?[2J??", "%s{0}", "D", "東京"]
    assert len({len(row.replace("東京", "wide")) for row in rows}) == 1


@pytest.mark.parametrize("shape", ["levelling", "spatial", "vectors", "blocks"])
def test_every_observation_and_point_has_its_row(shape):
    network = synthetic.network(shape, 20, 2)
    text = adjust(survey_of(network), grouping="by-area").text(full=True)
    numbers = re.findall(r"^ *(\d+)  [a-zA-Z]", section(text, "Observations"), re.M)
    assert sorted(map(int, numbers)) == list(range(1, len(network.observations) + 1))
    assert set(re.findall(r"^P\d+", section(text, "Points"), re.M)) == set(network.points.ids)
    assert ("east" in section(text, "Points")) == (shape != "levelling")
    assert not re.search(r"\b(nan|inf)\b", text)


def test_a_large_job_prints_its_worst_rows_and_writes_them_all(tmp_path):
    result = adjust(survey_of(synthetic.network("mixed", 60, 1)))
    short, full = result.text(), result.text(full=True)
    largest = sorted(result.observations, key=lambda each: -abs(each.test))[:20]
    listed = re.findall(r"^ *(\d+)  d", section(short, "Worst residuals"), re.MULTILINE)
    assert sorted(map(int, listed)) == sorted(each.number for each in largest)
    assert section(short, "Points") == section(full, "Points") and "These are the worst 20 of" in short
    assert "Reliability" in full and "Reliability" not in short and "--full" in short
    assert written(result, tmp_path / "job.txt").read_text("utf-8") == full
