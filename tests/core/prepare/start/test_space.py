"""Heights, and networks in three dimensions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree
from scipy.spatial.distance import pdist

from misclose.core.model import Frame
from misclose.core.model.equations import evaluate, misfit
from misclose.core.model.kinds import COORDINATE_EAST, COORDINATE_HEIGHT, COORDINATE_NORTH
from misclose.core.prepare.start import start_coordinates
from tests.figures import error, figure, with_error, with_points
from tests.synthetic import Plan, measure, network, truth

PLACES = [(0, 0, 100), (900, 100, 160), (500, 950, 80), (-200, 600, 420), (380, 420, 300), (760, 610, 210)]


@pytest.mark.parametrize("shape", ["levelling", "spatial", "vectors"])
def test_every_shape_starts_at_its_true_place(shape):
    for seed in range(4):
        start, xyz = start_coordinates(network(shape, 60, seed, approximate=False)), truth(shape, 60, seed)
        assert error(start, xyz) < 0.2 and np.array_equal(np.isnan(start.xyz), np.isnan(xyz))


@pytest.mark.parametrize(
    ("fixed", "lines"),
    [
        ("01", {"sights": "01 04", "slopes": "04", "zeniths": "04"}),
        ("01", {"sights": "01 04", "slopes": "40", "zeniths": "04"}),
        ("01", {"sights": "01 04", "slopes": "04", "levels": "14"}),
        ("01", {"sights": "01 04", "zeniths": "04", "levels": "14"}),
        ("01", {"sights": "01 04 10 14", "zeniths": "04"}),
        ("01", {"sights": "40 41", "slopes": "40 41", "zeniths": "40 41"}),
        ("0123", {"slopes": "04 14 24 34"}),
        ("0123", {"zeniths": "04 14 24 34"}),
        ("0123", {"slopes": "04 14 24 34 05 15 25 45"}),
        ("01", {"vectors": "04", "sights": "41 45", "slopes": "45", "zeniths": "54"}),
    ],
)
def test_construction(fixed, lines):
    measured, xyz = figure(PLACES, fixed, **lines)
    start = start_coordinates(measured)
    assert start.xyz[4] == pytest.approx(xyz[4], abs=0.1) and not start.notices
    assert abs(misfit(measured.observations, start.xyz, measured.frame) / measured.observations.sigma).max() < 10


def test_three_slope_distances_leave_two_places_and_take_the_upper():
    measured, xyz = figure(PLACES[:5], "012", slopes="04 14 24")
    start = start_coordinates(measured)
    assert start.xyz[4] == pytest.approx(xyz[4], abs=0.1) and "P4" in start.notices[0].text


def test_a_free_network_of_slope_distances_closes():
    measured, _ = figure(PLACES[:5], "", slopes="01 02 03 04 12 13 14 23 24 34")
    start = start_coordinates(measured)
    assert start.local.all() and abs(misfit(measured.observations, start.xyz, measured.frame)).max() < 0.05


@pytest.mark.parametrize("fixed", [[], [0, 1, 2, 3]])
def test_a_large_network_of_slope_distances_closes(fixed):
    rng = np.random.default_rng(1)
    xyz = rng.uniform(0, [1000, 1000, 400], (40, 3))
    lines = np.c_[np.arange(40).repeat(12), cKDTree(xyz).query(xyz, 13)[1][:, 1:].ravel()]
    start = start_coordinates(measure(Plan(xyz, fixed, slopes=lines), rng, approximate=False))
    # The heights of instruments and targets bend a tilted local frame by some decimetres.
    assert pdist(start.xyz) == pytest.approx(pdist(xyz), abs=2) and not start.notices
    assert error(start, xyz) < 0.2 if fixed else start.local.all()


def test_curvature_and_refraction_are_allowed_for():
    measured, xyz = figure(
        [(0, 0, 100), (900, 0, 90), (3000, 4000, 250)], "01", sights="01 02", slopes="02", zeniths="02"
    )
    frame, observations = Frame(refraction=0.13), measured.observations
    curved = observations.changed(slice(2, None), value=evaluate(observations, xyz, frame)[2:])
    start = start_coordinates(replace(measured, observations=curved, frame=frame))
    assert start.xyz[2] == pytest.approx(xyz[2], abs=0.1)


def test_a_blunder_in_levelling_is_outvoted():
    measured, xyz = network("levelling", 36, 1, approximate=False), truth("levelling", 36, 1)
    for row in np.flatnonzero((measured.observations.ends == 14).any(axis=1)):
        assert error(start_coordinates(with_error(measured, row, 100)), xyz) < 0.5


def test_a_levelling_line_without_a_benchmark_is_local():
    measured, xyz = figure(PLACES, "0", levels="01 12 34 45")
    start = start_coordinates(measured)
    assert start.local.tolist() == [False] * 3 + [True] * 3
    assert np.diff(start.xyz[3:, 2]) == pytest.approx(np.diff(xyz[3:, 2]), abs=0.01)


@pytest.mark.parametrize("trust_given", [True, False])
def test_observed_coordinates_are_control(trust_given):
    measured, xyz = figure(PLACES[:3], "", vectors="01 01 12")
    kinds = [COORDINATE_EAST, COORDINATE_NORTH, COORDINATE_HEIGHT]
    observed = measured.observations.changed(slice(3), kind=kinds, target=-1, value=xyz[0])
    far_off = with_points(replace(measured, observations=observed), xyz=xyz + np.array([[500], [np.nan], [np.nan]]))
    start = start_coordinates(far_off, trust_given)
    assert error(start, xyz) < 0.1 and not start.local.any()
