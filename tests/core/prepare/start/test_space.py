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


def test_a_free_controlof_slope_distances_closes():
    measured, _ = figure(PLACES[:5], "", slopes="01 02 03 04 12 13 14 23 24 34")
    start = start_coordinates(measured)
    assert start.local.all() and abs(misfit(measured.observations, start.xyz, measured.frame)).max() < 0.05


@pytest.mark.parametrize("fixed", [[], [0, 1, 2, 3]])
def test_a_large_controlof_slope_distances_closes(fixed):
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


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("shape", ["spatial", "levelling", "vectors"])
def test_instrument_errors_and_heights_are_taken_off(shape, sense):
    measured, xyz = network(shape, 12, 0, approximate=False, noise=False), truth(shape, 12, 0)
    observations, rng = measured.observations, np.random.default_rng(0)
    observations = observations.changed(
        slice(None),
        instrument_height=rng.uniform(1, 2, len(observations)),
        target_height=rng.uniform(0, 3, len(observations)),
        instrument_error=rng.choice([-0.01, 0.01], len(observations)) * observations.angular,
        sense=np.where(observations.is_horizontal_angle, sense, 1),
    )
    value = observations.sense * evaluate(observations, xyz, measured.frame) + observations.instrument_error
    assert error(start_coordinates(replace(measured, observations=replace(observations, value=value))), xyz) < 1e-3


@pytest.mark.parametrize("fixed", ["0", "05", ""])
@pytest.mark.parametrize(
    "lines",
    [
        {"slopes": "10 12 32 34 45", "zeniths": "10 12 32 34 45"},
        {"slopes": "01 12 23 34 45 50", "zeniths": "10 21 32 43 54 05"},
        {"distances": "01 12 23 34 45", "zeniths": "01 12 32 34 45"},
        {"slopes": "01 12 20 23 34 42", "zeniths": "01 12 20 23 34 42", "levels": "45"},
    ],
    ids=["leap-frog", "ring", "horizontal distances", "hinge"],
)
def test_heights_need_no_positions(lines, fixed):
    measured, xyz = figure(PLACES, fixed, **lines)
    benchmarks = measured.points.fixed & [False, False, True]
    for control in (measured, with_points(measured, xyz=np.where(benchmarks, xyz, np.nan), fixed=benchmarks)):
        offsets = start_coordinates(control).xyz[:, 2] - xyz[:, 2]
        assert offsets == pytest.approx(0 if fixed else offsets[0], abs=0.05)


@pytest.mark.parametrize(
    "lines",
    [
        {"sights": "01 02", "distances": "02", "slopes": "23", "zeniths": "23", "levels": "02"},
        {"sights": "01 02", "distances": "02", "slopes": "32", "zeniths": "32", "levels": "02"},
        {"sights": "01 03", "distances": "03", "zeniths": "23", "levels": "02 03"},
        {"sights": "01 02 10 13", "slopes": "23", "zeniths": "23 02"},
    ],
    ids=["down", "up", "optical plummet", "a ray to each end"],
)
def test_a_plumb_line_has_one_position(lines):
    measured, xyz = figure([(0, 0, 100), (90, 10, 110), (40, 70, 105), (40, 70, 75)], "01", **lines)
    observations = measured.observations
    plumb = observations.angular & (observations.station + observations.target == 5)
    exact = observations.changed(plumb, value=evaluate(observations, xyz, measured.frame)[plumb])
    start = start_coordinates(replace(measured, observations=exact))
    assert start.xyz[2:] == pytest.approx(xyz[2:], abs=0.02) and not start.local.any() and not start.notices
    assert np.array_equal(start.xyz[2, :2], start.xyz[3, :2])


def test_each_point_with_an_arbitrary_position_is_local():
    places = [(0, 0, 50), (200, 0, 52), (100, -130, 49), (40, 110, 48), (100, 20, 55)]
    measured, xyz = figure(places, "012", slopes="03 34 14 24", zeniths="03 34 14 24")
    benchmarks = measured.points.fixed & [False, False, True]
    start = start_coordinates(with_points(measured, xyz=np.where(benchmarks, xyz, np.nan), fixed=benchmarks))
    assert np.isfinite(start.xyz).all() and start.local.all()
