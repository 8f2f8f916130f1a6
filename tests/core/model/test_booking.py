"""Corrections of ids and heights."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core import adjust, read
from misclose.core.errors import InputError
from misclose.core.model import edits
from misclose.core.model.equations import misfit
from misclose.core.model.selection import old_and_new
from misclose.core.notices import note
from misclose.core.work import load
from tests import synthetic

LOOP = """point,height,fixed
A,100,yes

kind,from,to,value,sigma [mm]
dh,A,B,1.000,1
dh,B,C,1.000,1
dh,C,{closing},-1.997,1
"""
SPATIAL = load("rounds").network


def loop(tmp_path, closing="A2", more=""):
    (path := tmp_path / f"{closing}.csv").write_text(LOOP.format(closing=closing) + more)
    return read(path)


def given(**points):
    """A network with further points, each at a position and fixed or not."""
    network = synthetic.network("mixed", 9, 1)
    for name, (position, fixed) in points.items():
        network = edits.AddPoint(name, position, fixed).apply(network)
    return network


def test_a_merged_closing_shot_closes_the_loop_as_if_it_had_been_booked_so(tmp_path):
    merged = loop(tmp_path).rename("A2", "A")
    assert (merged.point_ids, merged.edits) == (("A", "B", "C"), ("merge point A2 into A",))
    assert adjust(merged).sigma0 == pytest.approx(3 / np.sqrt(3))
    assert adjust(loop(tmp_path).rename("A", "A2").rename("B", "b")).points["b"].height.m == pytest.approx(100.999)


def test_an_observation_between_merged_points_keeps_its_number_and_is_excluded(tmp_path):
    merged = loop(tmp_path, more="dh,A,A2,0.001,1\ndh,B,A2,-1.001,1\n").rename("A2", "A")
    result = adjust(merged)
    assert [each.used for each in result.observations] == [True, True, True, False, True]
    assert (result.redundancy, "A2" in result.points) == (2, False)
    assert [(each.code, each.observations) for each in merged.notices] == [("merged_ends", (4,))]


@pytest.mark.parametrize(
    ("old", "new", "xyz", "fixed"),
    [
        (((1, 2, 3), False), ((4, 5, None), False), [4, 5, 3], [False] * 3),
        (((1, 2, None), True), ((4, 5, 6), False), [1, 2, 6], [True, True, False]),
        (((None, None, 3), True), ((4, 5, None), True), [4, 5, 3], [True] * 3),
    ],
)
def test_of_merged_points_fixed_coordinates_hold_and_else_those_of_the_new_id(old, new, xyz, fixed):
    network = given(old=old, new=new)
    network = replace(network, points=replace(network.points, codes=("",) * 9 + ("NAIL", "")))
    points = edits.RenamePoint("old", "new").apply(network).points
    assert (points.ids[-1], points.codes[-1], points.xyz[-1].tolist(), points.fixed[-1].tolist()) == (
        "new",
        "NAIL",
        xyz,
        fixed,
    )


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        (edits.RenamePoint("a", "b"), "fixed 5.0000 m apart"),
        (edits.RenamePoint("c", "b"), "no point 'c'"),
        (edits.RenamePoint("a", "\x1b[2J"), "cannot be a point's id"),
        (edits.SetStation([0], " "), "cannot be a point's id"),
        (edits.SetHeight([0], "target", 1.5), "No target height applies"),
    ],
)
def test_an_impossible_correction_is_refused(edit, says):
    with pytest.raises(InputError, match=says):
        edit.apply(given(a=((0, 0, None), True), b=((3, 4, None), True)))


def test_ids_may_hold_the_sign_that_parts_them():
    network = given(**dict.fromkeys(["a=1", "b", "b=2", "2=P1"], ((None,) * 3, False)))
    assert [old_and_new(network, text) for text in ("a=1=c=d", "b=2=P0")] == [("a=1", "c=d"), ("b=2", "P0")]
    for text, says in (("b=2=P1", "may rename"), ("b", "OLD=NEW")):
        with pytest.raises(InputError, match=says):
            old_and_new(network, text)


def test_notices_follow_deletions_and_renames():
    network = replace(given(), notices=(note("kept", "", ["P1", "P2"], [0, 2, 5]), note("gone", "", rows=[2])))
    network = edits.RenamePoint("P1", "Q").apply(edits.DeleteObservations([1, 2]).apply(network))
    assert network.notices == (note("kept", "", ["Q", "P2"], [0, 3]),)


def test_a_height_is_typed_and_told_in_the_unit_on_screen_and_leaves_directions_alone():
    network, rows = replace(SPATIAL, length_unit="ft"), np.flatnonzero(SPATIAL.observations.setup == 0)
    edit = edits.set_height(network, rows, "instrument", "5")
    old, new = network.observations, edit.apply(network).observations
    changed = (old.setup == 0) & ~old.is_horizontal_angle
    assert new.instrument_height == pytest.approx(np.where(changed, 1.524, old.instrument_height))
    assert edit.describe(network).endswith("to 5.0000 ft")
    assert edits.add_point(network, "N 10 20").describe(network) == "add point N at E 10.0000, N 20.0000"


def test_a_set_up_moves_whole_and_a_part_of_it_gets_a_set_of_its_own():
    old = SPATIAL.observations
    rows = np.flatnonzero(old.setup == 0)
    whole = edits.set_point(rows, "station", "NEW").apply(SPATIAL)
    assert set(whole.names(whole.observations.station[rows])) == {"NEW"}
    assert whole.observations.set is old.set and whole.observations.setup is old.setup
    direction = rows[old.set[rows] >= 0][0]
    part = edits.SetStation([direction], "NEW").apply(SPATIAL).observations
    assert part.set[direction] not in old.set and part.setup[direction] not in old.setup


def test_an_added_observation_joins_the_last_set_up_of_its_station():
    old = SPATIAL.observations
    ends = tuple(SPATIAL.names(old.ends[-1, :2]))
    added = edits.AddObservation("distance", ends, 50.0, 0.002).apply(SPATIAL)
    assert added.observations.setup[-1] == old.setup[-1] >= 0


@pytest.mark.parametrize(("of", "height", "rise"), [("instrument", 1.55, -0.25), ("target", 2.0, -0.5)])
def test_a_height_difference_between_the_marks_changes_only_by_the_correction(tmp_path, of, height, rise):
    (path := tmp_path / "book.csv").write_text(
        "point,east,north,height,fixed\nA,0,0,10,yes\n\nstation,target,azimuth [gon],V [gon],SD,dh,hi,ht\n"
        "A,C,0,100,50,-0.3,1.5,1.8\n"
    )
    network = edits.SetHeight([0, 1, 2, 3], of, height).apply(load(path).network)
    xyz = np.array([[0, 0, 10], [0, 50, 10 + rise]])
    assert misfit(network.observations, xyz, network.frame) == pytest.approx(0, abs=1e-9)
