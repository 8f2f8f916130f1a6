"""Which routes are found, and the closures of levelling."""

import json
import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from misclose.core import AdjustmentError, adjust, check, read, reports
from misclose.core.analysis.closures import Limits, find_closures
from misclose.core.formats import read as read_network
from misclose.core.methods.adjust import adjust as adjust_network
from misclose.tui.cli import run
from tests import jobs, synthetic
from tests.earth import BASELINES, SIGHTS, Earth, table
from tests.reporting import SQUARE, saved, section, survey_of, written

DOUBLE_RUN = """\
point,height,fixed
BM1,100.000,yes
BM2,103.000,yes

from,to,dh,length [km],sigma [mm]
BM1,A,1.0040,1,1
A,BM1,-1.0000,1,1
A,BM2,2.0070,4,2
BM2,A,-1.9970,4,2
"""


def routes_of(network):
    found = find_closures(network, network.points.xyz, Limits(3.0))
    return [network.names(np.array(each.points)) for each in found.routes]


def job(tmp_path, name, blunder=None):
    return read(saved(tmp_path, jobs.job(name, 1, blunder)[0]))


@pytest.mark.parametrize("shape", ["sides", "sights", "mixed", "stations", "fan", "spatial", "vectors"])
def test_a_dense_network_has_no_traverses(shape):
    assert routes_of(synthetic.network(shape, 100, 1)) == []


@pytest.mark.parametrize("shape", ["ring", "blocks", "levelling"])
def test_the_routes_of_a_web_are_independent_and_hold_every_line(shape):
    network = synthetic.network(shape, 120, 1)
    observations, routes = network.observations, routes_of(network)
    lines = [network.names(line) for line in observations.lines(~observations.angular)]
    steps = [list(map(list, pairwise(route))) for route in routes]
    walked = np.array([[(line in route) - (line[::-1] in route) for line in lines] for route in steps])
    assert np.linalg.matrix_rank(walked) == len(routes) >= len(lines) - len(network.points)


def test_ties_do_not_divert_a_traverse_and_a_branch_runs_through_its_junction(tmp_path):
    field = jobs.Field(1)
    jobs.link(field)
    field.setup("T2", ["T1", "A", "RB", field.near("J1", "T2", 80, 120)], jobs.PLANE)
    field.setup("J1", ["T2", field.near("C", "J1", 80, 120, fixed=[0, 1])], jobs.PLANE)
    checked = check(read(saved(tmp_path, field.csv())))
    stations = [id for id in field.true if id[0] == "T"]
    assert {each.points for each in checked.traverses} == {("A", *stations, "B"), ("A", "T1", "T2", "J1", "C")}
    assert all(each.balanced.linear_misclosure.m_as("mm") < 20 for each in checked.traverses)


def test_the_angles_close_across_a_known_point_that_has_no_orientation(tmp_path):
    field = jobs.Field(1)
    jobs.link(field)
    field.control["T3"] = [*field.true["T3"][:2], None]
    found = check(read(saved(tmp_path, field.csv()))).traverses
    ends = sorted((each.points[0], each.points[-1], each.angular_misclosure is not None) for each in found)
    assert ends == [("A", "B", True), ("A", "T3", False), ("T3", "B", False)]


def test_routes_are_named_on_the_command_line(tmp_path, capsys):
    assert (
        run(["check", str(saved(tmp_path, SQUARE)), "--json", "--route", "A,D,C,B,A", "--route", "B, C, D, A, B"]) == 1
    )
    found = json.loads(capsys.readouterr().out)["traverses"]
    assert [("".join(each["points"]), each["east"]) for each in found] == [
        ("ADCBA", approx(-0.03)),
        ("BCDAB", approx(0.03)),
    ]


def test_levelling_has_its_sections_and_its_line_from_the_means(tmp_path):
    checked = check(read(saved(tmp_path, DOUBLE_RUN)), level_tolerance="4.5 mm")
    sections = [
        (each.points, each.misclosure.m_as("mm"), each.tolerance.m_as("mm"), each.over)
        for each in checked.level_sections
    ]
    assert sections == [(("A", "BM2"), approx(10), approx(9), True), (("BM1", "A"), approx(4), approx(4.5), False)]
    (line,) = json.loads(checked.json())["level_lines"]
    assert line == {
        "points": ["BM1", "A", "BM2"],
        "length": 5000,
        "misclosure": approx(0.004),
        "sigma": approx(0.001 * math.sqrt(2.5)),
        "tolerance": approx(0.0045 * math.sqrt(5)),
        "over": False,
    }
    assert "1 section over" in checked.text().partition("\n")[0]
    assert not checked.passed


def test_the_levelling_tolerance_replaces_the_sigmas_of_a_section_too(tmp_path):
    survey = read(saved(tmp_path, DOUBLE_RUN))
    assert not check(survey).passed
    assert check(survey, level_tolerance="6 mm").passed


def test_lines_run_from_benchmark_to_benchmark_through_a_junction(tmp_path):
    survey = job(tmp_path, "levelling")
    found = [(each.points[0], "J" in each.points, each.points[-1]) for each in check(survey).level_lines]
    assert len(found) == 3 and ("BM1", False, "BM2") in found and ("BM1", True, "BM2") in found
    named = check(survey, routes=["BM2 L21 L22 L23 J L33 L32 L31 BM3"]).level_lines[0]
    assert (named.points[0], named.points[-1]) == ("BM2", "BM3")


def test_the_closures_show_where_the_network_cannot_be_adjusted(tmp_path):
    # The fixed sides and angles contradict each other.
    survey = read(saved(tmp_path, SQUARE.replace("10 mm", "0 mm").replace("10 cc", "0 cc")))
    with pytest.raises(AdjustmentError):
        adjust(survey)
    checked = check(survey)
    assert checked.text().startswith("FAIL  no conditions  1 route over")
    assert checked.traverses[0].linear_misclosure.m_as("mm") == approx(50)


def test_a_station_that_is_left_out_fails_and_a_target_does_not(tmp_path):
    text = jobs.job("link2d", 1)[0].replace("\n\n", "\n{}\n\n")
    target = check(read(saved(tmp_path, text.format("direction,A,,X,10,5,1.1,0,0,"))))
    assert target.passed and any("X" in each.points for each in target.notices)
    sights = "direction,X,,A,10,5,99,0,0,\ndirection,X,,T1,60,5,99,0,0,"
    station = check(read(saved(tmp_path, text.format(sights))))
    assert (station.passed, station.left_out) == (False, ("X",))
    assert "at or to X could not be computed" in " ".join(station.text().split())


def test_the_reports_of_an_adjustment_have_the_closures_before_the_conditions(tmp_path):
    survey = job(tmp_path, "rounds3d")
    adjusted, said = adjust(survey), section(check(survey).text(), "Closures")
    for text in (written(adjusted, tmp_path / name).read_text("utf-8") for name in ("a.txt", "a.html")):
        assert all(line.removeprefix("- ").strip() in text for line in said.splitlines())
        assert text.index("Traverse A to B") < text.index("repeats. The worst takes")


def test_a_large_web_is_summed_up():
    text = check(survey_of(synthetic.network("levelling", 400, 1))).text()
    assert len(section(text, "Closures").splitlines()) < 25
    assert "Only the first 200 routes were followed" in text


def test_a_line_of_trigonometric_heights_alone_is_found(tmp_path):
    field = jobs.Field(1)
    names = [field.place(name, [100 * n, 0, 3 * n], [2] * (name in "AB")) for n, name in enumerate("APQB")]
    for ends in pairwise(names):
        field.setup(ends[0], ends[1:], jobs.SLOPING)
    slopes, zeniths = field.rows[::2], field.rows[1::2]
    rise = sum(s.value * math.cos(z.value) + s.hi - s.ht for s, z in zip(slopes, zeniths, strict=True))
    (line,) = json.loads(check(read(saved(tmp_path, field.csv()))).json())["level_lines"]
    assert line["points"] == names and line["misclosure"] == approx(rise - 9, abs=1e-5)


def test_a_traverse_closes_on_points_that_baselines_place(tmp_path):
    places = {"C": (-3000, 0), "R": (-300, 100), "A": (0, 0), "T": (400, 90), "B": (800, -50), "S": (900, 400)}
    earth = Earth("EPSG:32613", {name: (*xy, 1600 + xy[1] / 9) for name, xy in places.items()}, (39.5, -107.8))
    sights = [row for back, at, fore in ("RAT", "ATB", "TBS") for row in earth.setup(at, [back, fore])]
    baselines = [earth.baseline(*ends) for ends in ("CR", "AC", "CB", "BS")]
    text = earth.points("C") + table(SIGHTS, sights) + table(BASELINES, baselines)
    survey = read(saved(tmp_path, text), crs="EPSG:32613", geoid=30.0, refraction=0.13)
    for routes in [], ["R,A,T,B,S"]:
        (found,) = json.loads(check(survey, routes=routes).json())["traverses"]
        assert (found["points"], found["backsight"], found["foresight"]) == (["A", "T", "B"], "R", "S")
        assert abs(found["angular_misclosure"]) < 1e-8
        assert [found["linear_misclosure"], found["height_misclosure"]] == approx([0, 0], abs=1e-5)


def test_the_vectors_that_place_a_traverse_count_in_its_sigma(tmp_path):
    field = jobs.Field(1)
    for n, name in enumerate("CATB"):
        field.place(name, [100 * n, 0, 0], range(3) if name == "C" else ())
    field.baseline("C", "A"), field.baseline("C", "B")
    field.ppm = 0
    for at, targets in ("A", "T"), ("T", "AB"), ("B", "T"):
        field.setup(at, targets, jobs.PLANE)
    (found,) = json.loads(check(read(saved(tmp_path, field.csv()))).json())["traverses"]
    assert found["balanced"]["sigma"] == approx(math.sqrt(2 * 0.004**2 + 2 * 0.002**2 / 2), rel=1e-3)


def test_a_report_has_a_named_route_unless_an_edit_has_broken_it(tmp_path):
    result, path = adjust_network(read_network(saved(tmp_path, DOUBLE_RUN))), tmp_path / "report.txt"
    for route, title in (("BM2", "A", "BM1"), "BM2 to BM1"), (("BM2", "gone", "BM1"), "BM1 to BM2"):
        reports.write(result, path, routes=[route])
        assert f"Levelling line {title} via A" in path.read_text(encoding="utf-8")
