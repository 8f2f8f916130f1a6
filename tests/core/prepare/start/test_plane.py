"""Each construction finds the places from which its observations were computed."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core.formats import read
from misclose.core.model import Frame
from misclose.core.model.equations import misfit
from misclose.core.model.kinds import DIRECTION
from misclose.core.prepare.start import start_coordinates
from tests.figures import error, figure, with_error, with_points, without_coordinates
from tests.synthetic import PLANE_SHAPES, network, truth

PLACES = [(0, 0), (900, 100), (500, 950), (380, 420), (760, 610), (150, 700), (620, 250)]

CONSTRUCTIONS = {
    "polar": ("01", {"sights": "01 03", "distances": "03"}),
    "intersection": ("01", {"sights": "01 03 10 13"}),
    "intersection by azimuths": ("01", {"azimuths": "03 31"}),
    "side intersection": ("01", {"sights": "01 03 30 31"}),
    "resection": ("012", {"sights": "30 31 32"}),
    "free station": ("01", {"sights": "30 31", "distances": "30 31"}),
    "arc section": ("012", {"distances": "03 13 23"}),
    "ray with arc from inside": ("01", {"sights": "01 05", "distances": "15"}),
    "angle with arc": ("01", {"sights": "30 31", "distances": "30"}),
    "unoriented traverse": ("01", {"sights": "50 53 35 34 43 41", "distances": "05 53 34 41"}),
    "Hansen": ("01", {"sights": "30 31 34 40 41 43"}),
    "Marek": ("0125", {"sights": "30 35 34 41 42 43"}),
    "traverse with an azimuth on its last leg": ("0", {"sights": "30 34", "distances": "03 34", "azimuths": "34"}),
    "traverse that sees a far point twice": ("02", {"sights": "30 36 32 63 61 62", "distances": "03 36 61"}),
    "triangle on three rays and a length": ("012", {"sights": "01 03 10 16 20 24", "distances": "34 46 63 14"}),
}


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_construction(name):
    fixed, lines = CONSTRUCTIONS[name]
    measured, xyz = figure(PLACES, fixed, **lines)
    xyz[~np.isin(np.arange(len(xyz)), measured.observations.ends)] = np.nan
    start = start_coordinates(measured)
    assert error(start, xyz) < 0.2
    assert not start.local.any() and not start.notices


def test_points_that_only_hold_each_other_are_found_by_search():
    """No new point has two known neighbours, and no three form a triangle."""
    places = [(0, 0), (1500, 100), (1400, 1300), (-100, 1200), (420, 380), (1050, 450), (930, 900), (350, 820)]
    measured, xyz = figure(places, "0123", distances="04 15 26 37 45 56 67 74 46")
    assert error(start_coordinates(measured), xyz) < 0.2


def test_a_resection_on_the_danger_circle_places_nothing():
    measured, _ = figure([(500, 0), (0, 500), (-500, 0), (300, -400)], "012", sights="30 31 32")
    assert np.isnan(start_coordinates(measured).xyz[3]).all()


def test_a_resection_in_line_with_two_targets():
    measured, xyz = figure([(0, 0), (1000, 0), (400, 700), (300, 0)], "012", sights="30 31 32")
    assert error(start_coordinates(measured), xyz) < 0.1


def test_a_dangling_point_stays_unplaced_and_harms_no_other():
    measured, xyz = figure(PLACES[:5], "012", distances="03 13 23 34")
    start = start_coordinates(measured)
    assert np.isnan(start.xyz[4]).all() and start.xyz[3, :2] == pytest.approx(xyz[3, :2], abs=0.02)


def test_excluded_observations_are_not_looked_at():
    measured, xyz = figure(PLACES[:4], "012", azimuths="03 13 23")
    wrong = with_error(measured, 0, 0.05)
    start = start_coordinates(replace(wrong, observations=wrong.observations.changed(0, used=False)))
    assert np.isnan(start.xyz[0]).all() and start.xyz[3, :2] == pytest.approx(xyz[3, :2], abs=0.05)


def test_lengths_are_brought_to_the_grid():
    measured, xyz = figure(PLACES[:4], "01", sights="01 03", distances="03")
    start = start_coordinates(replace(measured, frame=Frame(scale=1.01)))
    assert start.xyz[3, :2] == pytest.approx(1.01 * xyz[3, :2], abs=0.02)


def test_a_single_fixed_coordinate_turns_the_network():
    measured, xyz = figure(PLACES[:3], "01", sights="01 02 10 12", distances="01 02 12")
    given, fixed = measured.points.xyz.copy(), measured.points.fixed.copy()
    given[1, 0], fixed[1, 0] = np.nan, False
    start = start_coordinates(with_points(measured, xyz=given, fixed=fixed))
    assert start.xyz[1, 1] == xyz[1, 1] and abs(start.xyz[1, 0]) == pytest.approx(900, abs=0.05)
    assert "P1" in start.notices[0].text


@pytest.mark.parametrize("shape", PLANE_SHAPES)
@pytest.mark.parametrize(("points", "seeds"), [(12, 5), (30, 5), (120, 2)])
def test_every_shape_starts_at_its_true_place(shape, points, seeds):
    for seed in range(seeds):
        measured, xyz = network(shape, points, seed, approximate=False), truth(shape, points, seed)
        start = start_coordinates(measured)
        assert np.array_equal(start.xyz[measured.points.fixed], xyz[measured.points.fixed])
        assert abs(misfit(measured.observations, start.xyz, measured.frame) / measured.observations.sigma).max() < 30
        # Distances between two fixed points fit their mirror image as well, and then the warning says so.
        assert error(start, xyz) < 1 or (shape == "lake" and "either side" in start.notices[0].text)


@pytest.mark.parametrize("shape", ["sides", "sights", "stations"])
def test_errors_do_not_multiply_across_a_large_network(shape):
    start = start_coordinates(network(shape, 2000, 1, approximate=False))
    assert error(start, truth(shape, 2000, 1)) < 5


def test_the_misclosure_of_a_long_ring_is_spread_over_its_legs():
    ring = network("ring", 3000, 0, approximate=False)
    misfits = misfit(ring.observations, start_coordinates(ring).xyz, ring.frame)
    assert abs(misfits[ring.observations.angular]).max() < 0.005 and abs(misfits).max() < 1


@pytest.mark.parametrize("shape", ["mixed", "sights", "tangle", "blocks", "sides"])
def test_a_blunder_is_outvoted(shape):
    measured, xyz = network(shape, 25, 4, approximate=False), truth(shape, 25, 4)
    observations = measured.observations
    inner = np.flatnonzero(observations.station == 12)
    for row in inner[[0, -1]]:
        start = start_coordinates(with_error(measured, row, np.pi if observations.angular[row] else 100))
        assert error(start, xyz) < 1


@pytest.mark.parametrize("name", ["dimow", "hubeny-a", "hubeny-b", "rinner", "danial"])
def test_the_papers_figures_close_in_a_local_frame(name):
    bare = without_coordinates(read(name))
    start = start_coordinates(bare)
    assert start.local.all()
    assert abs(misfit(bare.observations, start.xyz, bare.frame) / bare.observations.sigma).max() < 10


def test_rounds_and_angles_of_one_station_are_merged():
    """The two sets share only the sight to a point that nothing places, and neither alone gives an angle."""
    measured, xyz = figure(PLACES, "012", sights="30 36 31 36 32 36")
    rounds = measured.observations.changed(slice(None), set=[0, 0, 1, 1, 2, 2])
    rounds = rounds.changed(slice(None), value=rounds.value + 0.7 * rounds.set)
    assert (rounds.kind == DIRECTION).all()
    assert start_coordinates(replace(measured, observations=rounds)).xyz[3, :2] == pytest.approx(xyz[3, :2], abs=0.1)
