import codecs
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from misclose import datasets
from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model import edits
from misclose.core.model.kinds import KINDS
from misclose.core.notices import note
from misclose.core.settings import Options, ReadOptions
from misclose.core.units import Accuracy
from misclose.core.work import Project, load
from misclose.core.work.changes import EDITS
from misclose.core.work.reading import read_project
from misclose.core.work.writing import project_bytes
from tests import synthetic
from tests.stored import assert_same

FIXTURE = Path(__file__).with_name("format-1") / "every-record.misclose"
TEXT = FIXTURE.read_text(encoding="utf-8")


def line_of(text):
    return next(number for number, line in enumerate(TEXT.split("\n"), 1) if text in line)


def test_a_file_of_format_1_opens_without_its_sources():
    """The survey was computed from C at 1400, 1300, 120 and Kříž at 1000, 1300. The file must never change."""
    project = load(FIXTURE)
    network, observations = project.network, project.network.observations
    assert {type(edit) for edit in project.edits} >= set(list(EDITS.values())[:15])
    assert set(observations.kind) == {kind for kind in KINDS if not kind.needs_grid}
    assert network.points.ids == ("A", "B", "C", "Kříž", "E")
    assert (observations.value[0], observations.sigma[0]) == pytest.approx((500.002, np.hypot(0.003, 0.005)), rel=1e-6)
    assert (observations.fixed.nonzero()[0].tolist(), (~observations.used).nonzero()[0].tolist()) == ([1], [2])
    assert network.correlation[13, 14] == pytest.approx(0.3 * 4 / np.hypot(4, 5))
    assert network.place(0) == "survey.csv, line 8"
    assert (project.options.grouping, project.options.cuts) == ("by-kind", (("virtual_work-0a1b2c3d", 3),))
    result = adjust(network, project.options)
    assert result.xyz[2:4].ravel()[:5] == pytest.approx([1400, 1300, 120, 1000, 1300], abs=0.004)


def test_saving_again_changes_no_byte_and_an_edit_adds_only_its_own_lines():
    saved = project_bytes(load(FIXTURE))
    project = read_project(saved, "x")
    assert project_bytes(project) == saved
    later = project_bytes(project.edited([edits.UseObservations([6], False)])).decode()
    added = '# exclude direction A-C (no. 7)\nedit {"do": "use", "rows": "7", "used": false}\n'
    assert later.replace(added, "") == saved.decode()


def test_every_kind_of_edit_and_every_setting_can_be_stored():
    public = (getattr(edits, name) for name in edits.__all__)
    kinds = {each for each in public if isinstance(each, type)} - {edits.Edit, edits.RowEdit, edits.Centring}
    assert kinds == set(EDITS.values())
    options = Options(
        "coordinates", "by-area", "virtual-work", True, ("scale",), "alta", "all", "A,B,C", (("a", 2),), (("b", 0),)
    )
    assert all(getattr(options, each.name) != each.default for each in fields(Options))
    assert read_project(project_bytes(Project(load(FIXTURE).network, options)), "x").options == options


@pytest.mark.parametrize("unit", ["gon", "deg", "dms"])
@pytest.mark.parametrize("shape", ["mixed", "levelling", "spatial", "vectors"])
def test_a_network_comes_back_as_it_was(shape, unit):
    network = replace(synthetic.network(shape, 9, 1), angle_unit=unit)
    ids = ('say "A"', "#1", "end", "a\u2028b", "x\ny", " 001", "=1+1", "\udcff", "Kříž")
    network = replace(network, points=replace(network.points, ids=ids))
    project = Project.of(network, ReadOptions()).edited([edits.FreePoints(ids)])
    assert_same(project.network, read_project(project_bytes(project), "x").network)


def field_book():
    """Every optional column, setting and sort of record is unusual somewhere."""
    network = synthetic.network("spatial", 9, 1)
    book = {"setup": 3, "face": 0, "instrument_error": 1e-5, "pointings": 4, "face_difference": -2e-5, "spread": 0.0}
    network = replace(
        network,
        points=replace(network.points, codes=("=FENCE", *[""] * 8)),
        observations=network.observations.changed([0], **book).changed([1], face=-1, default_sigma=True),
        length_unit="usft",
        notices=(note("seen", "text", ["P1"], [2, 0, 1]),),
    )
    options = ReadOptions(sigma_distance=Accuracy(0.001, 1e-6), scale=0.9996, axes="ne", point_columns="PNEZD")
    rows = np.flatnonzero(network.observations.is_distance)[:1]
    made = [edits.SetHeight(rows, "target", 1.3), edits.SetStation(rows, "S"), edits.RenamePoint("P1", "Q")]
    made += [edits.SwapTargets(rows, ("Q", "P2")), edits.SplitPoint(rows, "S", "S@2")]
    return Project.of(network, options).edited(made)


def test_what_a_field_book_holds_comes_back():
    assert_same(field_book().network, read_project(project_bytes(field_book()), "x").network)


def test_an_example_gives_the_same_result_from_its_project():
    network = read("dimow")
    again = read_project(project_bytes(Project(network)), "x").network
    assert_same(network, again)
    assert adjust(again).sigma0 == pytest.approx(1.067, abs=5e-4)


def test_whatever_can_be_read_can_be_saved_and_opened_again(shared):
    files = [*shared.glob("reference/*/*.gkf"), *shared.glob("field/*.gsi"), *shared.glob("field/*.dat")]
    for file in [*(file for file in files if file.stat().st_size < 100_000), *datasets.names()]:
        network = read(file)
        assert_same(network, read_project(project_bytes(Project(network)), str(file)).network)


def test_a_project_is_known_by_its_content_and_survives_a_windows_editor(tmp_path):
    (tmp_path / "mailed.txt").write_bytes(codecs.BOM_UTF8 + TEXT.replace("\n", "\r\n").encode())
    assert_same(load(FIXTURE).network, load(tmp_path / "mailed.txt").network)


def test_options_of_reading_hold_or_are_refused():
    network = load(FIXTURE, read_options=ReadOptions(angle_unit="dms", scale=0.9996)).network
    assert (network.angle_unit, network.frame.scale, network.observations.fixed[1]) == ("dms", 0.9996, True)
    with pytest.raises(InputError, match="plane"):
        load(FIXTURE, read_options=ReadOptions(plane=True))
    with pytest.raises(InputError, match="Open it alone"):
        load(FIXTURE, "dimow")


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("misclose project 1", "misclose project 3", "Install a newer"),
        ("misclose project 1", "point,east,north", "no project file"),
        ('"299.999 m"', '"-299.999 m"', "longer than 0"),
        ('"359.0337 gon"', '"359.0337 m"', "an angle belongs"),
        ('"7 cc"', '"0 cc"', "sigma is out of range"),
        ('"back": "A"', '"back": "Z"', "'Z' is not listed"),
        ('"length": 700.0', '"lenght": 700.0', "no field"),
        ('"length": 700.0', '"length": NaN', "a number"),
        ('"length": 700.0', '"length": 700.0,,', "broken"),
        ("[14, 15, 0.3]", "[14, 15, 0.99]", "contradict"),
        ('"rows": "21"', '"rows": "22"', "no observation 22"),
        ('"rows": "21"', '"rows": "1-999999999"', "observation numbers"),
        ('"do": "fix",', '"do": "mend",', "no known edit"),
        ("frame {", "<<<<<<< {", "begins no record"),
        ("frame {", "frame " + "[" * 100_000, "broken"),
    ],
    ids=lambda text: text[:20],
)
def test_damage_is_reported_with_its_line(old, new, says):
    with pytest.raises(InputError, match=f"^job.misclose, line {line_of(old)}: .*{says}"):
        read_project(TEXT.replace(old, new, 1).encode(), "job.misclose")


def test_a_file_that_is_cut_off_anywhere_is_refused():
    data = TEXT.rstrip().encode()
    for length in range(0, len(data), 97):
        with pytest.raises(InputError):
            read_project(data[:length], "x")


_PIECES = st.sampled_from(
    [
        "",
        "0",
        "-1",
        "1e999",
        "1e-320",
        "9" * 30,
        "null",
        "true",
        "[]",
        "{}",
        '""',
        '"A"',
        '"angle"',
        "[[1]]",
        "\\ud800",
        "\n",
    ]
)


@settings(max_examples=250, derandomize=True, deadline=None, database=None)
@given(st.randoms(use_true_random=True), st.lists(_PIECES, min_size=1, max_size=2), st.booleans())
def test_a_mutated_file_gives_a_project_or_our_own_error(random, pieces, format_1):
    lines = (TEXT if format_1 else project_bytes(field_book()).decode()).split("\n")
    for piece in pieces:
        at = random.randrange(len(lines))
        words = lines[at].replace(",", " ,").replace("}", " }").replace("]", " ]").replace("[", "[ ").split(" ")
        place, how = random.randrange(len(words)), random.random()
        if how < 0.7:
            lines[at] = " ".join([*words[:place], piece, *words[place + 1 :]])
        else:
            lines[at : at + 1] = [] if how < 0.85 else [random.choice(lines), lines[at]]
    try:
        project = read_project("\n".join(lines).encode(), "x")
    except InputError as error:
        assert error.problems[0].line > 0
    else:
        assert_same(project.network, read_project(project_bytes(project), "x").network)
