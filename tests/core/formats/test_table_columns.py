"""Tables under other titles: the plain cases that need no help, and `--columns` for the rest."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from misclose.core import adjust, read
from misclose.core.column_names import MEANINGS, SKIP, ColumnsQuestion
from misclose.core.errors import InputError
from misclose.core.fieldbook import limits
from misclose.core.formats.tables.heading import titles_of
from misclose.core.settings import ReadOptions
from misclose.tui.cli import run
from tests.core.formats.test_xlsx import workbook
from tests.mutation import assert_read_or_refused, mutations, seeded
from tests.reading import assert_same, notice

CONTROL = "point,height,fixed,code\nA,50,yes,nail\n"
LEVELS = "from,to,dh,length [km]\nA,B,1.502,0.8\nB,C,-0.25,1.2\nC,A,-1.25,2.0\n"
NAMES = "from,to,dh,length [km]"
FOREIGN = LEVELS.replace(NAMES, "Alku,Loppu,Ero,Matka")
ANGLES = "at,from,to,angle\nA,B,C,310-50-32.1\nB,C,A,0-05-00\n"
SIDES = "\nfrom,to,distance\nA,N,5.5\n"


@pytest.mark.parametrize(
    "text",
    [
        "at_point,from_point,to_point,deg,min,sec\nA,B,C,310,50,32.1\nB,C,A,0,5,0\n",
        "at;from;to;angle_deg;angle_min;angle_sec\nA;B;C;310.0;50.0;32,1\nB;C;A;0;5;0E+00\n",
        "station,backsight,foresight,D,M,S\nA,B,C,310,50,32.1\nB,C,A,0,5,0\n",
        "type,at,from,to,degrees,minutes,seconds\nangle,A,B,C,310,50,32.1\nangle,B,C,A,0,5,0\n",
        "at,from,to,angle,,\n,,,°,',sec\nA,B,C,310,50,32.1\nB,C,A,0,5,0\n",
    ],
)
def test_degrees_minutes_and_seconds_in_three_columns(files, text):
    assert_same(files.read(text), files.read(ANGLES))


def test_bare_degrees_between_two_points_are_asked_about(files):
    text = "from,to,deg,min,sec\nA,B,10,30,36\n"
    assert files.problem(text).option == "columns"
    network = files.read(text, columns=("from,to,azimuth,minutes,seconds",))
    assert_same(network, files.read("from,to,azimuth [deg]\nA,B,10.51\n"))
    assert "not an angle" in files.problem("from,to,Hz deg,Hz min,Hz sec\nA,B,10,30,\n").cause
    assert "over 59" in files.problem("from,to,Hz deg,Hz min,Hz sec\nA,B,10,61,0\n").cause


@pytest.mark.parametrize(
    "table",
    [
        "point,east,north,height,fix_e,fix_n,fix_h\nA,1,2,3,1,1,0\nB,4,5,6,0,0,1\nC,7,8,,1,1,1\n",
        "point,x,y,z,X fixed,Y fixed,Z fixed\nA,1,2,3,yes,yes,\nB,4,5,6,no,no,yes\nC,7,8,,yes,yes,\n",
        "point,E,N,H,fixed,fixed height\nA,1,2,3,yes,no\nB,4,5,6,no,yes\nC,7,8,,yes,\n",
        "point,E,N,H,fixed_xy,fixed_z\nA,1,2,3,true,false\nB,4,5,6,false,true\nC,7,8,,true,false\n",
    ],
)
def test_a_yes_or_no_for_each_axis(files, table):
    fixed = files.read(table + SIDES, axes="en").points.fixed[:3]
    assert fixed.tolist() == [[True, True, False], [False, False, True], [True, True, False]]


def test_rows_with_two_ends_leave_at_empty(files):
    text = "type,at,from,to,value\nangle,A,B,C,10-00-00\ndistance,,A,C,5.5\ndistance,B,B,C,6.5\n"
    plain = "type,from,back,to,value\nangle,A,B,C,10-00-00\ndistance,A,,C,5.5\ndistance,B,,C,6.5\n"
    assert_same(files.read(text), files.read(plain))


def test_one_cell_may_name_all_ends(files):
    text = "From-To,distance\nA - N,5.5\n\nat-from-to,angle\nA-B-C,310-50-32.1\nB→C→A,0-05-00\n"
    assert_same(files.read(text), files.read(SIDES + ANGLES))
    assert "does not name 2 points" in files.problems("from-to,distance\nA-B,5.5\nBM-1-B,6.5\n")[0].cause


def test_spare_words_change_no_table_that_was_whole(files):
    assert_same(files.read("station,to,distance,source,hdiff\nA,N,5.5,old plan,0.2\n"), files.read(SIDES))


@pytest.mark.parametrize(
    "text",
    [
        FOREIGN,
        "Job 12\n\n" + FOREIGN.replace(",", ";").replace(".", ","),
        FOREIGN.replace(",", "   "),
        FOREIGN.replace("Matka", "Matka\n,,[m],[km]"),
        FOREIGN.replace("C,A", "Alku,Loppu,Ero,Matka\nC,A"),
        FOREIGN.partition("\n")[2],
        "3\n" + FOREIGN.partition("\n")[2].replace(",", " "),
        LEVELS.replace(NAMES, "from,to,distance,sigma"),
        workbook(Notes=[["fine day"]], Levels=[line.split(",") for line in FOREIGN.split()]),
    ],
)
def test_names_take_the_place_of_a_header_and_leave_the_control_alone(files, text):
    assert_same(files.read(CONTROL, text, columns=(NAMES,)), files.read(CONTROL, LEVELS))


def test_each_unknown_table_of_a_file_takes_its_own_names(files):
    text = f"{SIDES}\nPiste,Korkeus,Tunnettu\nA,50,yes\n\n{FOREIGN}"
    assert [problem.line for problem in files.problems(text)] == [5, 8]
    network = files.read(text, columns=(NAMES, "point,height,fixed"))
    assert_same(network, files.read(f"{SIDES}\npoint,height,fixed\nA,50,yes\n\n{LEVELS}"))


def test_a_name_without_a_unit_keeps_that_of_the_header(files):
    assert files.read("a,b,Ero (mm)\nA,B,1502\n", columns=("from,to,dh",)).observations.value == pytest.approx([1.502])


def test_names_that_fit_two_files_or_none_are_refused(files):
    control = "A,10.0,20.0,50.0\n"
    assert "a.csv and one of this file" in files.problems(control, FOREIGN, columns=(NAMES,))[-1].cause
    assert len(files.read(control, FOREIGN, columns=(f"b.*={NAMES}",), axes="en").observations) == 3
    assert "fit no table" in files.problem(LEVELS, columns=("from,to,dh",)).cause
    assert "cannot be named 'rise'" in files.problem(FOREIGN, columns=("from,to,rise,-",)).cause
    assert "No column is named 'to'" in files.problem(FOREIGN, columns=("from,-,dh,-",)).cause


@pytest.mark.parametrize(
    ("text", "proposal"),
    [
        (FOREIGN, "from,to,dh,length"),
        (
            "Line,Rise (m),Length (km),Day\nA-B,1.23,2,2024-01-02\nB-A,-1.5,3,2024-01-02\n",
            "from-to,dh [m],length [km],-",
        ),
        ("1 2 5.666 1.5\n2 3 48.025 2.5\n3 1 -53.69 3\n", "from,to,dh,length"),
        ("Line,BM1,BM2,Diff (mm)\n1,A,B,12\n2,B,C,-4\n", "-,from,to,dh [mm]"),
        (
            "First Point,Base Point,Second Point,Degrees,Minutes,Seconds\n1,2,3,4,5,6\n",
            "from,at,to,angle [dms],minutes,seconds",
        ),
        ("First Point Number,Second Point Number,Distance\n1,2,30.5\n", "from,to,distance"),
        ("Piste;Itä;Pohjoinen;Kiinteä\nA;10,5;20,5;yes\n", "point,x,y,fixed"),
    ],
)
def test_an_unknown_table_gets_one_question_with_a_proposal(files, text, proposal):
    question = files.problem(text, axes="en")
    assert isinstance(question, ColumnsQuestion) and f'--columns "a.csv={proposal}"' in question.remedy


def test_a_sheet_that_is_left_out_says_how_to_read_it(files):
    known, unknown = ([line.split(",") for line in text.split()] for text in (LEVELS, FOREIGN))
    assert "--columns" in notice(files.read(workbook(A=known, B=unknown)), "no_table").text
    assert files.problem(workbook(A=[["point", "height"], ["A", 1]], B=unknown)).file.endswith("sheet B")


def test_the_line_in_the_error_works_on_the_command_line(tmp_path, capsys):
    (path := tmp_path / "day 1.csv").write_text("Line,BM1,BM2,Diff (mm)\n1,A,B,12\n2,B,A,-14\n")
    assert run(["adjust", str(path)]) == 2
    suggested = re.search('--columns "(.*)"', capsys.readouterr().err)[1]
    for names in (suggested, suggested.partition("=")[2]):
        assert run(["adjust", str(path), "--json", "--columns", names]) == 0
        assert [each["residual"] for each in json.loads(capsys.readouterr().out)["observations"]] == pytest.approx(
            [0.001] * 2
        )


def test_the_api_takes_text_a_list_or_a_mapping(tmp_path):
    (path := tmp_path / "a.csv").write_text(FOREIGN)
    for columns in (NAMES, [NAMES], NAMES.split(","), {path: NAMES}, {"a.csv": NAMES.split(",")}):
        assert adjust(read(path, columns=columns)).redundancy == 1
    for columns in ("from", 7, []):
        with pytest.raises(InputError):
            read(path, columns=columns)


def test_every_usual_name_is_a_title():
    names = [name for name in MEANINGS if name not in (SKIP, "minutes", "seconds")]
    assert all(titles_of([name])[0].role for name in names)


@pytest.mark.parametrize(
    ("top", "row"),
    [
        ("point,east,north\n", "P{},1.5,bad\n"),
        ("from,to,dh\n", "A,P{},bad\n"),
        ("", "P{} 1.5 2.5\n"),
        (".2D\n", "D A-P{} bad\n"),
        ("", "110001+{:08} 81..00+00001000 82..00+00002000\n"),
        ("<gama-local><network><points-observations>", '<point id="P{}" x="bad"/>'),
    ],
)
def test_too_many_points_are_refused_before_any_line_is_parsed(files, monkeypatch, top, row):
    monkeypatch.setattr(limits, "POINTS", 30)
    problem = files.problem(top + "".join(map(row.format, range(40))))
    assert (problem.cause, problem.line) == ("There are more than 30 points", 0)


SEED = f"Job 3\n{FOREIGN}\nFrom-To,azimuth,min,sec\nA-B,10,20,30.5\n\npoint,E,N,fix_e,fix_n\nA,1.5,2.5,1,1\n".encode()


@seeded(100)
@given(data=st.data(), columns=st.sampled_from([None, (NAMES,), ("a.csv=from-to,dh,-,-", NAMES)]))
def test_a_damaged_table_is_read_or_refused(tmp_path, data, columns):
    words = "from to deg min sec ° fix_z A-B at-from-to Source [mm] yes".encode().split()
    assert_read_or_refused(tmp_path / "a.csv", data.draw(mutations(SEED, words)), ReadOptions(columns=columns))
