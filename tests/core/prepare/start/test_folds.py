"""Networks of distances alone: which way each triangle folds, and where the data cannot tell."""

import numpy as np
import pytest
from scipy.spatial import cKDTree

from misclose.core.model.equations import misfit
from misclose.core.prepare.start import start_coordinates
from tests.figures import error, figure, with_points
from tests.synthetic import Plan, measure, network, truth

CONTROL = [(0, 0), (600, 0), (300, -500)]


def named(start):
    return {point for notice in start.notices if notice.code == "two_places" for point in notice.points}


def test_an_ear_avoids_overlap_and_is_named():
    measured, xyz = figure([*CONTROL, (280, 400), (750, 450)], "012", distances="03 13 23 14 34 01")
    start = start_coordinates(measured)
    assert error(start, xyz) < 0.05
    assert len(start.notices) == 1 and "P4 may lie on either side of the line from P1 to P3" in start.notices[0].text


def test_all_ears_share_one_warning():
    measured, _ = figure([*CONTROL, (300, 400), (800, -400), (-200, -400)], "012", distances="03 13 14 24 05 25")
    (notice,) = start_coordinates(measured).notices
    assert (notice.level, notice.points, notice.text.count("either side")) == ("warning", ("P3", "P4", "P5"), 3)


def test_a_surplus_side_further_on_folds_a_triangle_back():
    """P4 overlaps the triangle P0 P1 P3. Only the side from P5 to P2 tells."""
    places = [*CONTROL, (280, 600), (200, 230), (-250, 420)]
    measured, xyz = figure(places, "012", distances="03 13 23 14 34 35 45 25")
    start = start_coordinates(measured)
    assert error(start, xyz) < 0.1 and not start.notices


def test_a_flap_is_named_whole():
    places = [*CONTROL, (100, 400), (550, 450), (300, 800)]
    measured, _ = figure(places, "012", distances="03 13 04 14 34 35 45 05")
    assert named(start_coordinates(measured)) == {"P3", "P4", "P5"}


def test_control_in_one_line_does_not_tell_the_side():
    measured, _ = figure([(0, 0), (400, 0), (900, 0), (500, 300)], "012", distances="03 13 23")
    assert named(start_coordinates(measured)) == {"P3"}


def test_control_nearly_in_one_line_does():
    for north in (300, -300):
        measured, xyz = figure([(0, 0), (400, 0.2), (900, 0), (500, north)], "012", distances="03 13 23")
        start = start_coordinates(measured)
        assert error(start, xyz) < 0.05 and not start.notices


def test_a_ray_that_cuts_its_arc_twice_is_named_with_what_rests_on_it():
    places = [(0, 0), (600, 0), (500, 300), (800, 700)]
    measured, _ = figure(places, "01", sights="01 02 20 23", distances="12 23")
    assert named(start_coordinates(measured)) == {"P2", "P3"}


@pytest.mark.parametrize("north", [400, -400])
@pytest.mark.parametrize("trust_given", [True, False])
def test_rough_coordinates_settle_the_side(north, trust_given):
    measured, xyz = figure([(0, 0), (600, 0), (250, north)], "01", distances="02 12")
    start = start_coordinates(with_points(measured, xyz=xyz + np.array([[0], [0], [4]])), trust_given)
    assert error(start, xyz) <= 4 and not start.notices


def test_a_network_between_two_fixed_points_may_be_mirrored_whole():
    lake = network("lake", 60, 3, approximate=False)
    assert "from P0 to " + lake.points.ids[-1] in start_coordinates(lake).notices[0].text


def test_one_rough_point_settles_a_whole_lake():
    for seed in range(4):
        lake, xyz = network("lake", 60, seed, approximate=False), truth("lake", 60, seed)
        given = lake.points.xyz.copy()
        given[7] = xyz[7] + 1
        assert error(start_coordinates(with_points(lake, xyz=given)), xyz) < 5


@pytest.mark.parametrize("seed", range(8))
def test_crossing_sides_between_scattered_points(seed):
    rng = np.random.default_rng(seed)
    xyz = np.c_[rng.uniform(0, 2000, (30, 2)), np.full(30, np.nan)]
    lines = np.c_[np.arange(30).repeat(6), cKDTree(xyz[:, :2]).query(xyz[:, :2], 7)[1][:, 1:].ravel()]
    measured = measure(Plan(xyz, [0, 1, 2], lines), rng, approximate=False)
    start = start_coordinates(measured)
    assert abs(misfit(measured.observations, start.xyz, measured.frame)).max() < 0.1
    assert set(measured.names(abs(start.xyz - xyz)[:, :2].max(axis=1) > 2)) <= named(start)
