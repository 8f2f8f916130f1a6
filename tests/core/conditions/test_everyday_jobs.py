"""The conditions of everyday jobs: nearly all have a name, and each is what a hand calculation gives."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from misclose.core.methods.adjust import adjust
from misclose.core.methods.check import misclosures
from misclose.core.methods.conditions import by_conditions
from misclose.core.methods.settle import settle
from misclose.core.model import Frame
from misclose.core.settings import Options
from tests.invariants import assert_conditions_are_complete
from tests.jobs import GON
from tests.varied_jobs import ALL_JOBS, table_of

HEAD = "kind,from,to,value [m/gon],sigma [mm/cc],set,hi,ht\n"


def left_open(result):
    """The largest B v + w, in sigmas of the misclosure."""
    found = result.by_conditions.conditions
    return abs((found.coefficients @ np.nan_to_num(result.residual) + found.misclosure) / found.sigma).max()


def by_figure(network):
    result = adjust(network)
    assert_conditions_are_complete(result)
    found = result.by_conditions.conditions
    return {name: found.misclosure[np.array(found.figure) == name].tolist() for name in found.figure}


@pytest.mark.parametrize("name", [name for name in ALL_JOBS if name not in ("monitoring3", "ragged_rounds")])
def test_nine_in_ten_conditions_have_a_name(files, name):
    result = by_conditions(settle(files.read(table_of(name, 8100)), Options()))
    assert_conditions_are_complete(result)
    assert result.by_conditions.conditions.figure.count("virtual_work") <= 0.1 * result.redundancy
    assert left_open(result) < 0.05
    assert result.log == ()


def test_virtual_work_takes_no_length_from_level_zenith_angles(files):
    result = adjust(files.read(table_of("shots3d", 8100)), Options(conditions="virtual-work"))
    assert set(result.by_conditions.conditions.figure) == {"virtual_work"}
    assert left_open(result) < 0.05


@pytest.mark.parametrize("name", ["steep", "spires"])
def test_the_coefficients_follow_a_scale_factor_and_refraction(files, name):
    assert_conditions_are_complete(adjust(replace(files.read(table_of(name, 1)), frame=Frame(0.9996, 0.13))))


def test_two_stations_that_share_k_marks_give_2k_less_3_ties(files):
    network = files.read(table_of("walls", 1))
    # Four pairs of stations share four marks, and the first and the last station see three known ones.
    assert Counter(misclosures(network).conditions.figure)["tie_distance"] == 4 * 5 + 2 * 3


def test_a_line_from_both_ends(files):
    rows = "slope_distance,A,B,100.504,2,,1.5,1.3\nzenith_angle,A,B,93.6549,5,,1.5,1.3\n"
    rows += "slope_distance,B,A,100.538,2,,1.4,1.2\nzenith_angle,B,A,106.5995,5,,1.4,1.2\n"
    there, back = 100.504 * np.exp(93.6549j * GON), 100.538 * np.exp(106.5995j * GON)
    assert by_figure(files.read(HEAD + rows + "\npoint,height,fixed\nA,10,yes\n")) == {
        "reciprocal_distance": [pytest.approx(back.imag - there.imag, abs=1e-9)],
        "reciprocal_height": [pytest.approx(back.real + 0.2 + there.real + 0.2, abs=1e-9)],
    }


def test_a_level_line_takes_the_weighted_mean_of_its_runs(files):
    rows = "height_difference,A,N,1.000,1\nheight_difference,N,A,-1.010,2\nheight_difference,N,B,2.001,1\n"
    network = files.read("kind,from,to,value [m],sigma [mm]\n" + rows + "\npoint,height,fixed\nA,10,yes\nB,13,yes\n")
    found = by_figure(network)
    assert found["repeat"] == [pytest.approx(-0.010)]
    assert abs(found["level_loop"][0]) == pytest.approx((4 * 1.000 + 1.010) / 5 + 2.001 - 3)

    # A fixed run is the mean, also where the conditions are kept from before the edit.
    held = replace(network, observations=network.observations.changed(1, fixed=True))
    result = adjust(held, previous=adjust(network))
    assert_conditions_are_complete(result)
    assert abs(result.by_conditions.conditions.misclosure[1]) == pytest.approx(1.010 + 2.001 - 3)


def test_an_angle_is_the_mean_of_the_sets_that_have_it_across_the_zero_of_the_circle(files):
    sets = [{"B": 399.9995, "C": 100.0005, "D": 200.0}, {"B": 50.0, "C": 150.004}, {"C": 0.0, "D": 99.9996}]
    rows = [f"direction,A,{to},{value},5,{n},,\n" for n, one in enumerate(sets) for to, value in one.items()]
    points = "\npoint,east,north,fixed\nA,0,0,yes\nB,0,100,yes\nC,100,0,yes\nD,0,-100,yes\n"
    network = files.read(HEAD + "".join(rows) + points)
    found = misclosures(network).conditions
    assert Counter(found.figure) == {"azimuth": 2, "repeat": 2}
    row = next(row for row in range(2) if network.names(np.sort(found.points(row))) == ["A", "B", "C"])
    assert abs(found.misclosure[row]) == pytest.approx((0.001 + 0.004) / 2 * GON)
    assert_conditions_are_complete(adjust(network))


def test_a_free_station_gives_the_tie_of_its_two_marks(files):
    rows = "direction,S,A,10,5,1,,\ndirection,S,B,110,5,1,,\ndistance,S,A,30,2,,,\ndistance,S,B,40,2,,,\n"
    found = by_figure(files.read(HEAD + rows + "\npoint,east,north,fixed\nA,0,0,yes\nB,49.99,0,yes\n"))
    assert found == {"tie_distance": [pytest.approx(0.01)]}


def test_a_resection_shows_the_error_of_one_direction(files):
    rows = "".join(
        f"direction,S,{to},{value},5,1,,\n" for to, value in zip("ABCD", (0, 100, 200.002, 300), strict=True)
    )
    points = "\npoint,east,north,fixed\nA,0,100,yes\nB,100,0,yes\nC,0,-100,yes\nD,-100,0,yes\n"
    # In the middle of a square, every direction has the coefficient ±1.
    assert np.abs(by_figure(files.read(HEAD + rows + points))["resection"]) == pytest.approx(0.002 * GON, rel=1e-4)


def test_a_sight_across_a_traverse_misses_its_target_by_its_error(files):
    rows = "azimuth,A,B,100,5,,,\ndistance,A,B,100,2,,,\nazimuth,B,C,0,5,,,\ndistance,B,C,100,2,,,\n"
    rows += "azimuth,C,D,300,5,,,\ndistance,C,D,100,2,,,\nazimuth,A,D,0.01,5,,,\n"
    found = by_figure(files.read(HEAD + rows + "\npoint,east,north,fixed\nA,0,0,yes\n"))
    assert found["intersection"] == [pytest.approx(-100 * np.sin(0.01 * GON))]


def test_cuts_and_groups_of_conditions_that_are_gone_are_passed_over(files):
    network = files.read(table_of("link3d", 1))
    options = Options(cuts=(("virtual_work-0a1b2c3d", 3),), groups=(("level_loop-0a1b2c3d", 2),))
    np.testing.assert_array_equal(adjust(network, options).residual, adjust(network).residual)


@pytest.mark.parametrize("name", ["weighted_walls", "spires", "rounds3d"])
def test_conditions_that_are_kept_through_an_edit_give_what_new_ones_do(files, name):
    first = adjust(network := files.read(table_of(name, 2)))
    observations = network.observations
    edited = observations.changed(
        7, value=observations.value[7] + observations.sigma[7], sigma=2 * observations.sigma[7]
    )
    kept, new = (adjust(replace(network, observations=edited), previous=previous) for previous in (first, None))
    assert kept.warm_start.conditions.layouts is first.warm_start.conditions.layouts
    found, expected = kept.by_conditions.conditions, new.by_conditions.conditions
    np.testing.assert_allclose(found.misclosure / found.sigma, expected.misclosure / expected.sigma, atol=1e-4)
