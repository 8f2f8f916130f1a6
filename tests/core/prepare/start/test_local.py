"""Parts that the control does not hold."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core.model.equations import misfit
from misclose.core.prepare.start import start_coordinates
from tests.figures import figure, without_coordinates
from tests.synthetic import SHAPES, network

PLACES = [(0, 0), (900, 100), (500, 950), (380, 420), (1760, 610), (1500, 1100), (1220, 450)]


def worst_misfit(measured, start):
    return abs(misfit(measured.observations, start.xyz, measured.frame) / measured.observations.sigma).max()


@pytest.mark.parametrize("shape", SHAPES)
def test_a_local_frame_does_not_depend_on_the_order_of_rows_or_points(shape):
    bare = without_coordinates(network(shape, 25, 1, noise=False))
    rng, observations = np.random.default_rng(0), bare.observations
    number = rng.permutation(len(bare.points))
    renamed = replace(observations, station=number[observations.station], target=number[observations.target])
    shuffled = replace(bare, observations=renamed.take(rng.permutation(len(observations))), correlation=None)
    start, other = start_coordinates(bare), start_coordinates(shuffled)
    assert start.local.all() and worst_misfit(bare, start) < 0.1
    assert other.xyz[number] == pytest.approx(start.xyz, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("lines", [{"distances": "01 12 20 03 13 23"}, {"sights": "01 02 10 12 20 21"}])
def test_an_azimuth_gives_true_north(lines):
    measured, _ = figure(PLACES[:4], "", azimuths="12", **lines)
    assert worst_misfit(measured, start_coordinates(measured)) < 5


def test_an_angle_tells_left_from_right_in_a_network_of_distances():
    for east in (1, -1):
        places = [(east * x, y) for x, y in [*PLACES[:4], (700, -500)]]
        measured, _ = figure(places, "", distances="01 12 20 03 13 23 04 14 34", sights="24 21")
        assert worst_misfit(measured, start_coordinates(measured)) < 10


def test_a_hinged_part_hangs_on_its_pivot():
    measured, xyz = figure(PLACES, "012", distances="03 13 23 34 35 36 45 56 46")
    start = start_coordinates(measured)
    assert start.local.tolist() == [False] * 4 + [True] * 3
    assert start.xyz[3, :2] == pytest.approx(xyz[3, :2], abs=0.02) and worst_misfit(measured, start) < 5
    assert not start.notices


def test_a_part_on_two_bars_meets_both():
    measured, _ = figure(PLACES, "12", distances="45 56 46 16 25")
    start = start_coordinates(measured)
    assert start.local[4:].all() and worst_misfit(measured, start) < 5


def test_islands_lie_apart():
    measured, _ = figure(PLACES, "", distances="01 12 20 45 56 46")
    east = start_coordinates(measured).xyz[:, 0]
    assert max(east[:3]) < min(east[4:]) or max(east[4:]) < min(east[:3])


def test_one_repeated_distance_is_a_network():
    measured, _ = figure(PLACES[:2], "", distances="01 10 01")
    assert worst_misfit(measured, start_coordinates(measured)) < 5
