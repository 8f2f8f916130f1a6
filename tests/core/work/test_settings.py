"""Live settings: a change must give what reading with its flag gives."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from misclose.core.analysis.review import centring
from misclose.core.display import Display
from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.model import edits
from misclose.core.settings import READING, SETTINGS, EditRequests, ReadOptions, read_options
from misclose.core.units import Accuracy
from misclose.core.work import Project, Work, load
from tests.stored import assert_same, excluded, hung_up

FACES = (Path(__file__).with_name("format-1") / "faces.dat").read_text()
TABLE = """setting,value
scale,0.9996

point,x,y,fixed
A,0,0,yes
B,100,0,yes

kind,from,to,value,sigma [mm]
distance,A,C,100,
distance,B,C,141.42,2
distance,A,C,100.004,
"""
NORTH_FIRST = ReadOptions(axes="ne")
TYPED = {
    "angle_unit": "dms",
    "length_unit": "usft",
    "sigma_distance": "1mm+1ppm",
    "sigma_angle": "2cc",
    "sigma_levelling": "0.5mm",
    "scale": "0.9999",
    "refraction": "0.13",
    "crs": "+proj=tmerc +lat_0=50 +lon_0=10 +k=0.9996",
    "geoid": "45.5",
    "project_height": "1000ft",
    "point_columns": "penz",
}
VALUES = {name: READING[name].parse(text) for name, text in TYPED.items()}


@pytest.fixture
def job(tmp_path):
    (tmp_path / "job.dat").write_text(FACES + "L A-B 0.001 400\n")
    return tmp_path / "job.dat"


@pytest.fixture
def table(tmp_path):
    (tmp_path / "table.csv").write_text(TABLE)
    return tmp_path / "table.csv"


@pytest.mark.parametrize("plane", [False, True])
@pytest.mark.parametrize("name", [name for name, setting in READING.items() if setting.live])
def test_a_change_gives_the_network_of_its_flag_under_the_same_edits(job, name, plane):
    options = ReadOptions(plane=plane)
    work = Work.open(job, read_options=options)
    made = [edits.SetSigmas([1], 0.004), edits.ScaleSigmas([0, 3], 2), centring(work.network, 0.001, 0.001)]
    made += [edits.DeleteObservations([2]), edits.RenamePoint("P", "Q")]
    for edit in made:
        work.apply(edit)
    before = work.network
    work.change(**{name: VALUES[name]})
    expected = Project(read(job, options=replace(options, **{name: VALUES[name]}))).edited(made).network
    assert_same(expected, work.network)
    if READING[name].display_only:
        assert work.network.points is before.points and work.network.observations is before.observations
    work.close(discard=False)
    assert_same(expected, Work.open(job, read_options=options).network)
    assert_same(expected, load(work.save()).network)
    work.change(**{name: None})
    assert_same(before, work.network)
    work.undo()
    work.undo()
    assert work.network is before


def test_a_sigma_that_the_user_set_stays_and_a_factor_follows_the_default(table):
    work = hung_up(table, edits.SetSigmas([0], 0.007), edits.ScaleSigmas([2], 2), read_options=NORTH_FIRST)
    assert [notice.observations for notice in work.network.notices if notice.code == "default_sigma"] == [(2,)]
    assert work.change(sigma_distance=Accuracy(0.001)) == "set sigma of distances to 1 mm"
    assert work.network.observations.sigma.tolist() == [0.007, 0.002, 0.002]
    assert "default_sigma" not in [notice.code for notice in work.network.notices]


def test_unsetting_goes_back_to_the_files_own_value_even_from_a_flag_or_a_project(table):
    work = Work.open(table, read_options=ReadOptions(axes="ne", scale=1.0001))
    again = Work.open(work.save())
    for each in (work, again):
        assert each.network.frame.scale == 1.0001
        assert each.change(scale=None) == "set scale factor back to 0.9996 (as read)"
        assert each.network.frame.scale == 0.9996


def test_a_sigma_alone_is_unsaved_work_and_a_unit_is_not(job):
    assert not hung_up(job, {"length_unit": "ft"}).unsaved
    hung_up(job, {"sigma_angle": 1e-5})
    assert Work.open(job).settings["sigma_angle"] == 1e-5


def test_flags_hold_over_a_project_and_over_a_journal(job):
    flags = ReadOptions(**VALUES | {"crs": None})  # A system and a scale exclude each other.
    work = hung_up(job, {"sigma_angle": 1e-3, "scale": 1.1}, edits.UseObservations([0], False))
    expected = edits.UseObservations([0], False).apply(read(job, options=flags))
    assert_same(expected, Work.open(job, read_options=flags).network)
    assert_same(expected, load(work.save(), read_options=flags).network)


def test_distances_that_were_converted_to_one_scale_keep_it(tmp_path):
    (path := tmp_path / "two.dat").write_text(".UNITS Meters\n.SCALE 0.9996\nD A-B 100\n.SCALE 1.0004\nD B-C 100\n")
    with pytest.raises(InputError, match="--scale"):
        Work.open(path).change(scale=1.0)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("scale", "3", 3.0),
        ("refraction", "1000", 1000.0),
        ("sigma_distance", "0mm", Accuracy(0.0)),
        ("sigma_angle", "1e-30cc", 1e-36),
        ("length_unit", "yd", "yd"),
        *(("point_columns", text, text) for text in ("PXYZ", "PNN", "")),
    ],
)
def test_an_impossible_value_is_refused_as_at_reading(job, name, text, value):
    with pytest.raises(InputError) as at_reading:
        read(job, options=read_options({name: text}))
    work = Work.open(job)
    with pytest.raises(InputError) as live:
        work.change(**{name: value})
    assert live.value.problems[0].cause == at_reading.value.problems[0].cause
    assert work.undo() is None


@pytest.mark.parametrize("display", [Display(), Display("dms", "usft")])
def test_what_a_setting_shows_can_be_typed_again(display):
    for name, value in (VALUES | {"robust": True, "method": "graphic"}).items():
        shown = SETTINGS[name].text(value, display)
        assert SETTINGS[name].text(SETTINGS[name].parse_typed(shown, display), display) == shown
        assert SETTINGS[name].parse_typed(" ", display) is None


def test_a_bare_sigma_is_in_the_units_on_screen(job):
    feet = Display("dms", "ft")
    assert READING["sigma_distance"].parse_typed("2 + 3ppm", Display()) == Accuracy(0.002, 3e-6)
    assert READING["sigma_levelling"].parse_typed("0,01", feet) == pytest.approx(0.003048)
    assert READING["sigma_angle"].parse_typed("2", feet) == pytest.approx(np.radians(2 / 3600))
    assert Work.open(job).unset_text("sigma_distance") == "3 mm + 2 ppm (default)"


def test_reading_in_the_plane_keeps_the_edits_that_fit(job):
    work = Work.open(job)
    for edit in (edits.UseObservations([2, 7], False), edits.SetValues([4], [141.0]), edits.RenamePoint("P", "Q")):
        work.apply(edit)
    work.change(method="coordinates", angle_unit="dms", sigma_angle=1e-5)
    said = work.read_again(plane=True)
    assert "kept 2 edits" in said and "part of exclude" in said and "change slope distance" in said
    assert work.log[0] == "exclude distance A-P (no. 6)"
    assert (work.options.method, work.network.angle_unit, work.settings["sigma_angle"]) == ("coordinates", "dms", 1e-5)
    work.close(discard=False)
    assert Work.open(job, read_options=ReadOptions(plane=True)).log == work.log


def test_a_point_is_not_fixed_where_the_other_order_of_axes_had_it(table):
    work = Work.open(table, read_options=NORTH_FIRST)
    work.apply(edits.FreePoints(("B",)))
    work.apply(edits.toggle_points(work.network, [1]))
    project = Work.open(work.save())
    assert "Not restored" in project.read_again(axes="en")
    assert (project.network.points.xyz[1, :2].tolist(), project.unsaved) == ([100, 0], True)
    with pytest.raises(InputError):
        project.read_again(axes=None)
    assert load(project.save()).log == ("free point B",)


def test_the_command_line_renames_first_and_only_once(job):
    requests = EditRequests(rename=("P=Q",), centring=(0.001, 0.0))
    first = hung_up(job, edits.UseObservations([0], False), edits=requests)
    again = Work.open(job, edits=replace(requests, exclude=("B-Q",)), read_options=ReadOptions(scale=0.9996))
    assert (again.log[:-1], excluded(again)) == (first.log, [0, 13])
