"""Tables as people save them give the same network as a clean file, or say what is unclear."""

import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

from misclose.core.model.kinds import (
    ANGLE,
    COORDINATE_EAST,
    COORDINATE_NORTH,
    DIRECTION,
    DISTANCE,
    HEIGHT_DIFFERENCE,
    VECTOR_EAST,
    VECTOR_HEIGHT,
    VECTOR_NORTH,
)
from tests.reading import GON, assert_same

POINTS = "point,east [m],north [m],fixed\nA,1000.5,2000.25,yes\nB,1800.125,1100.5,yes\nN,1300.5,1400.5,no\n"
OBSERVATIONS = """kind,from,back,to,value [m/gon],sigma [mm/cc]
distance,A,,N,500.123,3
direction,A,,B,55.0833,5
direction,A,,N,3.9665,5
angle,N,A,B,120.5,7
"""
CLEAN = POINTS + "\n" + OBSERVATIONS
LENGTHS = "kind,from,to,value,sigma [mm]\n"
ANGLES = "kind,from,to,value,sigma [cc]\n"


def by_line(change):
    return "".join((change(line) if line else "") + "\n" for line in CLEAN.splitlines())


def renamed(**names):
    return re.sub(r"[a-z]+", lambda word: names.get(word[0], word[0]), CLEAN)


def with_commas(separator):
    return CLEAN.replace(",", separator).replace(".", ",")


SAVED = {
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal commas": with_commas(";"),
    "decimal commas with tabs": with_commas("\t"),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "thousands": re.sub(r"(\d)(\d{3}\.\d+)", r'"\1,\2"', CLEAN),
    "thousands with points": re.sub(r"(\d)(\d{3},\d+)", r"\1.\2", with_commas(";")),
    "thousands with spaces": re.sub(r"(\d)(\d{3},\d+)", "\\1\u202f\\2", with_commas(";")),
    "aligned left": by_line(lambda line: "".join(cell.ljust(15) for cell in line.split(","))),
    "aligned right": by_line(lambda line: "".join(cell.rjust(15) for cell in line.split(","))),
    "aligned by tabs": by_line(
        lambda line: "".join(cell + "\t" * (2 - len(cell) // 8) for cell in line.replace(",,", ",-,").split(","))
    ),
    "single spaces": CLEAN.replace(",,", ",-,").replace(",", " "),
    "markdown": "```\n" + by_line(lambda line: f"| {line.replace(',', ' | ')} |\n|---|---|") + "```\n",
    "all quoted": by_line(lambda line: ",".join(f'"{cell}"' for cell in line.split(","))),
    "spaces round cells": CLEAN.replace(",", " , "),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,,\n",
    "all of Excel's columns": CLEAN.replace("\n", "," * 16_000 + "\n"),
    "blank rows": CLEAN.replace("\n", "\n \n"),
    "titles": "sep=,\nBridge survey,,,\n,,,\nControl points\n"
    + POINTS
    + "\nObservations of the day\n\n"
    + OBSERVATIONS,
    "caption with no gap": POINTS + "Observations\n" + OBSERVATIONS,
    "groups above the header": POINTS + "\nLine,,,,Measured,\n" + OBSERVATIONS,
    "comments": '"# saved, with a comma",,\n' + CLEAN.replace("angle,", "# distance,A,,B,1.5,3\nangle,"),
    "header as a comment": "# " + CLEAN,
    "upper case": CLEAN.upper(),
    "columns reversed": by_line(lambda line: ",".join(line.split(",")[::-1])),
    "usual names": renamed(point="Point ID", east="Easting", north="N", to="Target", sigma="Std. Dev.", kind="Type")
    .replace("from", "Station")
    .replace("distance", "dist")
    .replace("direction", "Hz"),
    "at, from, to": CLEAN.replace("from,back", "at,from"),
    "other marks": renamed(yes="TRUE", no="0"),
    "units in other places": CLEAN.replace("east [m]", "east_m").replace("north [m]", "North (in m)"),
    "row of units": re.sub(r" \[.*?\]", "", CLEAN)
    .replace("fixed\n", "fixed\n,m,m,-\n")
    .replace("sigma\n", "sigma\n,,,,[m/gon],[mm/cc]\n"),
    "units in cells": POINTS + "kind,from,back,to,value,sigma\ndistance,A,,N,0.500123 km,±0.3cm\n"
    "direction,A,,B,55.0833 gon,0.5 mgon\ndirection,A,,N,3.9665g,5cc\nangle,N,A,B,108°27',7 cc\n",
    "column of units": POINTS + "kind,from,back,to,value [m],sigma [mm],unit\ndistance,A,,N,50012.3,3,cm\n"
    "direction,A,,B,55.0833,0.0005,gon\ndirection,A,,N,3.9665,5cc,gon\nangle,N,A,B,108.45,0.00063,deg\n",
    "remarks": CLEAN.replace("cc]\n", "cc],remark\n").replace(",3\n", ',3,"wet, and\nwindy"\n'),
    "index column": by_line(lambda line: ("," if line.startswith(("point", "kind")) else "7,") + line),
    "full-width digits": CLEAN.replace("500.123", "５００．１２３"),
    "R's missing values": CLEAN.replace(",,", ",NA,"),
    "values named after a kind": CLEAN.replace("value", "distance"),
    "units in the last row of points": CLEAN.replace("\nN,1300.5,1400.5,no", "\n\nN,1300.5 m,1400.5 m"),
    "header on each page": CLEAN.replace("direction,A,,N", OBSERVATIONS.splitlines()[0] + "\ndirection,A,,N"),
    "single spaces, with a column of units": POINTS + "kind from back to value sigma unit\n"
    "distance A - N 50012.3 0.3 cm\ndirection A - B 55.0833 0.0005 gon\ndirection A - N 3.9665 0.0005 gon\n"
    "angle N A B 108.45 0.00063 deg\n",
    "column of the sigmas' units": POINTS + "kind,from,back,to,value,unit,sigma,sigma unit\n"
    "distance,A,,N,500.123,m,3,mm\ndirection,A,,B,55.0833,gon,0.5,mgon\ndirection,A,,N,3.9665,gon,5,cc\n"
    "angle,N,A,B,120.5,gon,2.268,arc seconds\n",
    "comments after rows": CLEAN.replace("yes\n", "yes # pillar 3, repainted\n").replace(",3\n", ",3\t# wet, 2 C\n"),
    "comments after a header and a short row": CLEAN.replace("cc]\n", "cc],used # day one\n").replace(
        "N,1300.5,1400.5,no", "N,1300.5,1400.5 # scaled off the map"
    ),
    "observations first": OBSERVATIONS + POINTS,
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_as_saved_is_the_clean_one(files, name):
    network = files.read(SAVED[name])
    assert_same(network, files.read(CLEAN))
    assert network.warnings == ()


def test_the_clean_table_is_read_as_written(files):
    network = files.read(CLEAN)
    observations = network.observations
    assert network.points.xyz[:, :2].tolist() == [[1000.5, 2000.25], [1800.125, 1100.5], [1300.5, 1400.5]]
    assert network.points.fixed.tolist() == [[True, True, False]] * 2 + [[False] * 3]
    assert observations.kind.tolist() == [DISTANCE, DIRECTION, DIRECTION, ANGLE]
    assert observations.ends.tolist() == [[0, 2, -1], [0, 1, -1], [0, 2, -1], [2, 1, 0]]
    assert observations.value == pytest.approx([500.123, 55.0833 * GON, 3.9665 * GON, 120.5 * GON], rel=1e-14)
    assert observations.sigma == pytest.approx([0.003, 5e-4 * GON, 5e-4 * GON, 7e-4 * GON])
    assert observations.line.tolist() == [7, 8, 9, 10]


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ("Job 17 of 2024\n" + CLEAN, 1, "title"),
        ("Temperature,21.5,Pressure,1013.2\n" + CLEAN, 1, "title"),
        (POINTS + "Observations of 12 March 2024\n" + OBSERVATIONS, 5, "title"),
        (CLEAN + "Total,,,,679.67,20\n", 11, "total"),
        (CLEAN.replace("angle,", "Afternoon\nangle,"), 10, "caption"),
        (CLEAN.replace("fixed\n", "fixed,weather\n"), 1, "'weather'"),
        (CLEAN.replace("N,1300", "N,1,2,no\nN,1300"), 5, "other coordinates"),
        (CLEAN.replace(",7\n", ",7,checked twice\n"), 10, "remark"),
    ],
)
def test_what_is_left_out_is_named(files, text, line, says):
    network = files.read(text)
    assert_same(network, files.read(CLEAN))
    (warning,) = network.warnings
    assert f"line {line}:" in warning and says in warning


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("distance,A,,N,12 gon,3", "an angle, but a length belongs"),
        ("distance,A,,N,,3", "value is missing"),
        ("distance,A,,N,NaN,3", "'NaN' is not a length"),
        ("distance,A,,N,#DIV/0!,3", "spreadsheet"),
        ("distance,A,,N,1_000,3", "not a length"),
        ("distance,A,,N,500,25,3", "decimal comma"),
        ("distance,A,,N,500,3,ft", "beyond the last column"),
        ("distance,A,,,500,3", "no target"),
        ("distance,,,N,500,3", "no station"),
        ("distance,A,B,N,500,3", "only an angle has a backsight"),
        ("distance,A,,#N/A,500,3", "not an id"),
        ("#N/A,A,,N,500,3", "not a kind"),
        ("angle,A,,N,50,3", "no backsight"),
        ("azimuth,A,,N,50-30-15,3", "the unit is gon"),
        ("gravity,A,,N,500,3", "not a kind"),
        ('distance,A,,"N,500,3', "not closed"),
    ],
)
def test_a_faulty_row_is_refused_by_line(files, row, says):
    problem = files.problem(CLEAN + row + '\nazimuth,B,,N,7.5,3"\n')
    assert problem.line == 11 and says.lower() in str(problem).lower()


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ("kind,from,towards,value\ndistance,A,B,5\n", 1, "no column 'to'. Add it, or rename 'towards'"),
        ("from,to,value\nA,B,5\n", 1, "no column 'kind'"),
        ("kind,from,to,value,measured\ndistance,A,B,5,6\n", 1, "mean the same"),
        ("kind,from,to,value [gon]\ndistance,A,B,5\n", 2, "a length belongs"),
        ("kind,from,to,value [chain]\ndistance,A,B,5\n", 2, "not a known unit"),
        ("kind,from,to,value [gon],sigma\nazimuth,A,B,5,10\n", 2, "sigma [cc]"),
        ("distance,A,B,5.5,3\n" + OBSERVATIONS, 1, "above the header"),
        ("point,east [ft],north\nA,1,2\n" + OBSERVATIONS, 1, "in feet"),
        ("point,east,north,fixed\nA,1,,yes\n" + OBSERVATIONS, 2, "only one of east and north"),
        ("point,east,north,fixed\nA,,,yes\n" + OBSERVATIONS, 2, "not given"),
        ("point,east,north,fixed\nA,1,2,perhaps\n" + OBSERVATIONS, 2, "which coordinates"),
        ("point,east,north,fixed\nA,1,2,e\nB,3,4,n\n" + OBSERVATIONS, 3, "name of a coordinate"),
        ("point,east,north,fixed\n,1,2,yes\n" + OBSERVATIONS, 2, "no id"),
        ("point,east,north,remark\nA,1,5,2,5\n" + OBSERVATIONS, 2, "decimal comma"),
        ("point,east,north\n#3,1,2\n" + LENGTHS + "distance,A,#3,5,3\n", 2, "in quotes"),
        ("from,to,hz [gon],v [gon],dist\nA,B,1,99,50\n", 1, "slope or horizontal"),
        ("from,to,hz [gon],sd\nA,B,1,5\n", 1, "slope distance or a standard deviation"),
        ("from,to,hz [gon],dist,sigma\nA,B,1,50,3\n", 1, "angles or to the lengths"),
        ("setting,value\nformat,2\n" + OBSERVATIONS, 2, "newer"),
        (OBSERVATIONS + "first,second,correlation\n1,2,0.5\n", 7, "no observation has the id"),
        (CLEAN + "distance,A,,B,12", 11, "cut off"),
    ],
)
def test_a_faulty_table_is_refused_by_line(files, text, line, says):
    problem = files.problems(text)[0]
    assert problem.line == line and says.lower() in str(problem).lower()


def test_a_last_cell_that_may_be_cut_off_is_named(files):
    assert "cut off" in files.read(LENGTHS + "distance,A,B,5.5,20\ndistance,A,C,5.5,20\ndistance,B,C,5.5,2").warnings[0]


def test_all_faults_of_a_table_come_together(files):
    rows = "distance,A,B,x,3\ndistance,A,B,5,3\ndistance,A,A,5,3\nbanana,A,B,5,3\ndistance,A,B,5,-3\n"
    assert [problem.line for problem in files.problems(LENGTHS + rows)] == [2, 4, 5, 6]


def first_value(network):
    return network.observations.value[0]


def first_east(network):
    return network.points.xyz[0, 0]


@pytest.mark.parametrize(
    ("text", "option", "result", "answers"),
    [
        ("point,x,y\nA,1,2\n" + OBSERVATIONS, "axes", first_east, {"en": 1, "ne": 2}),
        (
            ANGLES + "azimuth,A,B,90,3\n" * 2,
            "angle_unit",
            first_value,
            {"gon": 90 * GON, "deg": 100 * GON, "dms": 100 * GON},
        ),
        (
            "kind,from,to,value [dms]\nazimuth,A,B,133.4800\n",
            "degrees",
            first_value,
            {"packed": math.radians(133.8), "decimal": math.radians(133.48)},
        ),
        (LENGTHS + 'distance,A,B,"1,234",3\n', "decimal", first_value, {"point": 1234, "comma": 1.234}),
        (
            "kind;from;to;value\ndistance;A;B;1.234\ndistance;A;C;17,25\n",
            "decimal",
            first_value,
            {"point": 1.234, "comma": 1234},
        ),
    ],
)
def test_what_is_ambiguous_is_asked_once_and_settled_by_an_option(files, text, option, result, answers):
    problem = files.problem(text)
    assert (problem.option, problem.choices) == (option, tuple(answers))
    assert "--" + option.replace("_", "-") in problem.remedy
    for choice, expected in answers.items():
        assert result(files.read(text, **{option: choice})) == pytest.approx(expected)


def test_a_title_may_say_that_degrees_are_packed(files):
    network = files.read('kind,from,to,value [d.mmss],sigma ["]\nazimuth,A,B,133.483,2\n')
    assert (first_value(network), network.angle_unit) == (pytest.approx(math.radians(133 + 48.5 / 60)), "dms")
    assert network.observations.sigma[0] == pytest.approx(math.radians(2 / 3600))


@pytest.mark.parametrize(("step", "warned"), [(4, True), (7, False)])
def test_decimal_degrees_that_look_packed_are_doubted(files, step, warned):
    rows = "".join(f"azimuth,A,P{n},10.{n * step:02}{n + 20},1\n" for n in range(14))
    assert bool(files.read("kind,from,to,value [deg],sigma [arcsec]\n" + rows).warnings) == warned


def test_a_bare_sigma_of_a_length_is_in_metres_and_doubted_if_large(files):
    network = files.read(
        "kind,from,to,value,sigma\ndistance,A,B,500,0.003\ndistance,A,C,500,3\ndistance,B,C,500,2mm+2ppm\n"
    )
    assert network.observations.sigma == pytest.approx([0.003, 3, 0.003])
    assert "line 3:" in network.warnings[0]


def test_directions_form_sets(files):
    rows = ["A,B,", "A,C,", "B,A,", "B,C,", "A,B,", "A,B,I", "A,B,II", "B,A,I", "A,C,I"]
    text = "kind,from,to,set,value [gon]\n" + "".join(f"direction,{row},1.5\ndistance,C,D,,5 m\n" for row in rows)
    assert files.read(text).observations.set[::2].tolist() == [0, 0, 1, 1, 2, 3, 4, 5, 3]


def test_a_set_runs_on_through_a_long_table(files):
    network = files.read(ANGLES + "".join(f"direction,A,P{n},1.5,3\n" for n in range(20_010)), angle_unit="gon")
    assert len(network.observations) == 20_010 and not network.observations.set.any()


def test_ids_are_text(files):
    rows = "".join(
        f"distance,P,{cell},5.5,3\n" for cell in ["001", "1", "1.0", '"a,b"', "'t Hoekje", '"=""007"""', "p"]
    )
    assert files.read(LENGTHS + rows).points.ids == ("P", "001", "1", "1.0", "a,b", "'t Hoekje", "007", "p")


def test_points_may_be_named_like_columns(files):
    rows = "distance,Start,End,500 m,3 mm\ndistance,N,E,500 m,3 mm\n"
    network = files.read("point,east,north,fixed\nZ,,,no\nM,,,\nStart,1,2,yes\n" + LENGTHS + rows)
    assert (network.points.ids, len(network.observations)) == (("Z", "M", "Start", "End", "N", "E"), 2)


def test_a_message_holds_no_control_characters(files):
    assert str(files.problem(LENGTHS + 'distance,A,B,"\x1b[2J\n",3\n')).isprintable()


def test_the_display_follows_the_first_angle(files):
    cells = {"12°30'": "dms", "12.5°": "deg", "１２ gon": "gon"}
    assert {cell: files.read(f"{ANGLES}azimuth,A,B,{cell},3\n").angle_unit for cell in cells} == cells


def test_single_coordinates_are_fixed_and_marked(files):
    points = "point,east,north,height,fixed,datum\nA,1,2,3,yes,\nB,1,5,3,xy,\nN,4,2,3,height,east north\nM,4,,,east,\n"
    network = files.read(points + OBSERVATIONS)
    assert network.points.fixed.astype(int).tolist() == [[1, 1, 1], [1, 1, 0], [0, 0, 1], [1, 0, 0]]
    assert network.points.datum.nonzero()[0].tolist() == [2, 2]


@pytest.mark.parametrize(
    "control",
    [
        "A,1000.5,2000.25\nB,1800.125,1100.5\n",
        "Control\nA 1000,5 2000,25\nB 1800,125 1100,5\n",
        "A;1000,5;2000,25;iron pin\nB;1800,125;1100,5;bolt\n",
        "A 1000.5 2000.25 iron pin 2\nB 1800.125 1100.5\n",
        "Name\tEasting\tNorthing\nA\t1000.5\t2000.25\nB\t1800.125\t1100.5\n",
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_bare_list_is_control(files, control, order):
    network = files.read(*[OBSERVATIONS, control][::order], axes="en")
    assert_same(network, files.read(CLEAN.replace("1300.5,1400.5", ",")))
    assert "fixed control" in network.warnings[0]


def test_a_list_without_a_header_does_not_tell_its_axes(files):
    assert files.problem(OBSERVATIONS, "A,1,2\nB,3,4\n").option == "axes"


def test_a_table_under_unknown_titles_is_no_list_of_control(files):
    assert files.problem(OBSERVATIONS, "da,a,misura\n1,2,100.5\n", axes="en").option == "columns"


def test_a_list_of_all_points_holds_start_coordinates(files):
    listed = "point,east,north\nA,1,2\nB,3,4\nN,5,6\n"
    assert not files.read(OBSERVATIONS, listed).points.fixed.any()
    assert files.read(OBSERVATIONS, listed, control="fixed").points.fixed[:, :2].all()


def test_a_list_beside_other_control_is_asked_about(files):
    assert files.problem(CLEAN, "point,east,north\nN,5,6\n").option == "control"
    assert "two places" in files.problem(CLEAN, "point,east,north\nA,5,6\n").cause


def test_a_field_book_has_a_column_for_each_kind(files):
    book = """Station;hi;Target;ht;Hz [gon];V [gon];SD;sigma angle [cc];sigma dist [mm]
S1;1,5;;;;;;;
;;A;1,3;10,5;99,5;50,25;3;2
;;B;;220,5;300,5;;3;
"""
    rows = """kind,from,to,value [m/gon],sigma [mm/cc],hi,ht
direction,S1,A,10.5,3,,
zenith,S1,A,99.5,3,1.5,1.3
slope,S1,A,50.25,2,1.5,1.3
direction,S1,B,20.5,3,,
zenith,S1,B,99.5,3,1.5,
"""
    expected = files.read(rows)
    assert_same(files.read(book), replace(expected, observations=expected.observations.changed([3, 4], face=-1)))


def test_each_sigma_of_a_field_book_follows_its_values(files):
    observations = files.read("station,target,Hz [gon],stdev [cc],dist,stdev [mm]\nA,B,10,5,70,2\n").observations
    assert observations.kind.tolist() == [DIRECTION, DISTANCE]
    assert observations.sigma == pytest.approx([5e-4 * GON, 0.002])


def test_levelling_is_weighted_by_length(files):
    network = files.read("from,to,dh,dist [km]\nA,B,-1.25,4\nB,C,0.5,0.25\n", "A 100.25\n", sigma_levelling=0.001)
    assert network.observations.kind.tolist() == [HEIGHT_DIFFERENCE] * 2
    assert network.observations.sigma == pytest.approx([0.002, 0.0005])
    assert (network.points.xyz[0, 2], network.points.fixed[0].tolist()) == (100.25, [False, False, True])


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("dE,dN,dU,sE [mm],sN [mm],sU [mm],corr EN,corr NU", "1,2,3,2,3,4,0.5,-0.25"),
        ("dY,dX,dZ,cyy [mm2],cxx [mm2],czz [mm2],cxy [mm2],cxz,cyz", "1,2,3,4,9,16,3,-3e-6,0"),
    ],
)
def test_a_vector_in_one_row_with_its_covariance(files, titles, cells):
    network = files.read(f"from,to,{titles}\nA,B,{cells}\n", axes="ne")
    assert network.observations.kind.tolist() == [VECTOR_EAST, VECTOR_NORTH, VECTOR_HEIGHT]
    assert network.observations.value.tolist() == [1, 2, 3]
    assert network.observations.sigma == pytest.approx([0.002, 0.003, 0.004])
    assert network.correlation.toarray().ravel() == pytest.approx([0, 0.5, 0, 0.5, 0, -0.25, 0, -0.25, 0])


def test_coordinates_with_sigmas_are_weighted_control(files):
    observations = files.read("point,east,north,sigma [mm]\nA,1,2,5\nN,3,4,\n" + OBSERVATIONS).observations
    assert observations.kind[:3].tolist() == [COORDINATE_EAST, COORDINATE_NORTH, DISTANCE]
    assert (observations.value[:2].tolist(), observations.sigma[:2].tolist()) == ([1, 2], [0.005] * 2)


def test_the_tables_of_the_manual_read(files):
    manual = (Path(__file__).parents[3] / "docs/formats/tables.md").read_text("utf-8")
    first, books, settings = re.findall(r"```csv\n(.*?)```", manual, re.DOTALL)
    assert len(files.read(first).observations) == 4
    assert len(files.read(books).observations) == 9
    assert files.read(settings + "id,from,to,kind,value\n1,A,B,dh,1\n2,B,C,dh,2\n").correlation[0, 1] == 0.35


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (CLEAN + "distance;B;;N;583.1;3\n", 11),
        (CLEAN + "distance B - N 583.1 3\n", 11),
        (CLEAN.replace("N,1300.5,1400.5,no", "N\t1300.5\t1400.5\tyes"), 4),
    ],
)
def test_a_row_pasted_with_another_separator_is_no_caption_and_no_id(files, text, line):
    problem = files.problem(text)
    assert problem.line == line and "parted by" in problem.cause


def test_a_zero_byte_in_place_of_a_digit_is_refused(files):
    assert files.problem(CLEAN.replace("500.123", "5\x000.123")).line == 7


def test_a_hash_in_an_id_starts_no_comment(files):
    assert files.read("kind,value,from,to\ndistance,5.5,BM #1,BM #2\n").points.ids == ("BM #1", "BM #2")
    aligned = "kind      from  to  value  sigma\ndistance  A     #2  5.5    0.01\n"
    assert files.read(aligned).points.ids == ("A", "#2")
    assert "#N/A" in files.problem(LENGTHS + "distance, A, B, 5.5, #N/A\n").cause
    assert "part of the id" in files.read("kind,value,from,to\ndistance,5.5,A,B # wet\n").warnings[0]


def test_a_levelling_book_with_levels_and_kilometres(files):
    network = files.read("Point,Level,Fixed\nBM,10.5,yes\nFrom,To,Level,km\nBM,A,1.25,0.25\n", sigma_levelling=0.002)
    assert (network.points.xyz[0, 2], network.warnings) == (10.5, ())
    assert (network.observations.value[0], network.observations.sigma[0]) == (1.25, pytest.approx(0.001))


def test_heights_of_instrument_and_target_as_data_collectors_abbreviate_them(files):
    measured = files.read("Station,Target,Slope Dist,Inst. Ht.,Tgt. Ht.\nA,B,50.5,1.5,1.75\n").observations
    assert (measured.instrument_height[0], measured.target_height[0]) == (1.5, 1.75)


@pytest.mark.parametrize(("second", "warned"), [(3.1, True), (96.9, False)])
def test_vertical_angles_from_the_horizon_are_doubted(files, second, warned):
    network = files.read(f"from,to,vertical angle [gon],sigma [cc]\nA,B,1.25,5\nA,C,{second},5\n")
    assert any("horizon" in warning for warning in network.warnings) == warned
