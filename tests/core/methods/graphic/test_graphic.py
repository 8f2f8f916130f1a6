from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers import error_figure
from misclose.core.arrays import wrap
from misclose.core.errors import AdjustmentError
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.methods.graphic import adjust_graphically, balance
from misclose.core.methods.graphic.orientation import orient
from misclose.core.methods.graphic.pointings import pointings_of
from misclose.core.model.kinds import DISTANCE
from misclose.core.settings import Options
from tests import synthetic

GRAPHIC, RIGOROUS = Options(method="graphic"), Options(method="coordinates")


def sigmas_apart(result, rigorous):
    free = rigorous.fit.columns[:, :2] >= 0
    return (abs(result.xyz - rigorous.xyz)[:, :2][free] / rigorous.quality.sigma_xyz[:, :2][free]).max()


def with_observations(network, rows, **values):
    return replace(network, observations=network.observations.changed(rows, **values))


def scattered(seed, known, new, **measured):
    rng = np.random.default_rng(seed)
    xyz = np.c_[rng.uniform(0, 3000, (known + new, 2)), np.full(known + new, np.nan)]
    plan = synthetic.Plan(xyz, list(range(known)), **{kind: np.array(pairs) for kind, pairs in measured.items()})
    return synthetic.measure(plan, rng)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "measured",
    [
        {"azimuths": [(a, b) for a in range(5) for b in range(5, 8)]},
        {"sights": [(a, b) for a in range(5) for b in range(8) if a != b]},
        {"sights": [(a, b) for a in range(5, 8) for b in range(5)]},
    ],
    ids=["azimuths", "sets at known points", "resection"],
)
def test_rays_between_known_points_and_new_ones_give_the_rigorous_result(measured, seed):
    network = scattered(seed, 5, 3, **measured)
    result, rigorous = adjust(network, GRAPHIC), adjust(network, RIGOROUS)
    assert result.xyz[:, :2] == approx(rigorous.xyz[:, :2], abs=1e-6)
    assert result.sigma0 == approx(rigorous.sigma0)
    assert result.agreement < 1e-4


@pytest.mark.parametrize(("points", "seeds"), [(9, 12), (25, 12), (60, 6), (200, 3), (1000, 1)])
def test_a_triangulation_lands_within_three_sigmas_and_says_how_far(points, seeds):
    for seed in range(seeds):
        rigorous = adjust(synthetic.network("sights", points, seed, approximate=bool(seed % 2)), RIGOROUS)
        result = adjust_graphically(rigorous, adjust)
        apart = sigmas_apart(result, rigorous)
        assert 0.01 < apart < 3
        assert result.weighted_squares > rigorous.weighted_squares
        assert f"{apart:.2f} σ" in next(line for line in result.log if line.startswith("distance from the rigorous"))


def test_the_answer_does_not_come_from_the_rigorous_coordinates_or_the_start():
    rigorous = adjust(synthetic.network("sights", 25, 1), RIGOROUS)
    expected = adjust_graphically(rigorous, adjust).xyz[:, :2]
    misled = adjust_graphically(replace(rigorous, xyz=rigorous.xyz + 5), adjust)
    assert misled.xyz[:, :2] == approx(expected, abs=1e-9)
    assert (misled.notices[-1].code, misled.notices[-1].points) == ("graphic_far", rigorous.network.points.ids)

    points = rigorous.network.points
    turned = points.xyz + 0.02 * (points.xyz - points.xyz[12])[:, [1, 0, 2]] * (1, -1, 0)
    rough = replace(rigorous.network, points=replace(points, xyz=np.where(points.fixed, points.xyz, turned)))
    assert adjust(rough, GRAPHIC).xyz[:, :2] == approx(expected, abs=1e-5)


def test_each_set_is_oriented_by_its_mean_difference_to_the_outer_directions():
    network = synthetic.network("sights", 25, 2)
    pointings = pointings_of(network.observations, network.observations.used)
    orientation = orient(pointings, network.points.xyz[:, :2], network.points.fixed[:, 0])
    oriented = pointings.reading + orientation.value[pointings.set]
    by_line = dict(zip(zip(pointings.station, pointings.target, strict=True), oriented, strict=True))
    differences = wrap(np.array([by_line[b, a] + np.pi - inner for (a, b), inner in by_line.items()]))
    assert abs(differences).max() > 1e-6
    assert np.bincount(pointings.set, differences) == approx(np.zeros(25), abs=1e-10)


def test_known_points_are_oriented_first_and_the_log_shows_it():
    network = scattered(1, 2, 3, sights=[(a, b) for a in range(5) for b in range(5) if a != b])
    result = adjust(network, GRAPHIC)
    sets = [line.split(maxsplit=2) for line in result.log if line.startswith("  P")]
    assert [basis for _, _, basis in sets] == ["known points: 1"] * 2 + [f"outer directions: {n}" for n in (2, 3, 4)]
    east, north = result.xyz[1, :2] - result.xyz[0, :2]
    zero = (np.arctan2(east, north) - network.observations.value[0] - result.residual[0]) / synthetic.GON % 400
    assert (sets[0][0], float(sets[0][1])) == ("P0", approx(zero, abs=1e-5))
    assert any(line.startswith("  sweep 1:") for line in result.log)


def test_a_line_sighted_both_ways_pulls_as_its_mean_with_double_weight():
    once = scattered(4, 4, 1, azimuths=[(0, 4), (1, 4), (2, 4), (3, 4), (4, 0)])
    value = once.observations.value
    mean = value[0] + wrap(value[4] - np.pi - value[0]) / 2
    doubled = with_observations(once, 0, value=mean, sigma=synthetic.SIGMA_DIRECTION / np.sqrt(2))
    expected = adjust(with_observations(doubled, 4, used=False), RIGOROUS)
    assert adjust(once, GRAPHIC).xyz[4, :2] == approx(expected.xyz[4, :2], abs=1e-6)


def test_angles_are_sets_of_two_directions():
    network = read("dimow")
    points = network.points.changed([0, 1], xyz=[[0, 0, np.nan], [0, 1000, np.nan]], fixed=[True, True, False])
    network = replace(network, points=points)
    result = adjust(network, GRAPHIC)
    assert sigmas_apart(result, adjust(network, RIGOROUS)) < 1
    assert (network.observations.value + result.residual)[[0, 1, 10]].sum() == approx(np.pi, abs=1e-10)


def test_directions_counted_anticlockwise_give_the_same_points():
    network = synthetic.network("sights", 16, 3)
    mirrored = with_observations(network, slice(None), value=-network.observations.value % (2 * np.pi), sense=-1)
    result, expected = adjust(mirrored, GRAPHIC), adjust(network, GRAPHIC)
    assert result.xyz[:, :2] == approx(expected.xyz[:, :2], abs=1e-6)
    assert result.residual == approx(-expected.residual, abs=1e-10)


def test_a_single_fixed_coordinate_stays():
    network = synthetic.network("sights", 16, 4)
    east = synthetic.truth("sights", 16, 4)[6]
    network = replace(network, points=network.points.changed(6, xyz=east, fixed=[True, False, False]))
    result = adjust(network, GRAPHIC)
    assert result.xyz[6, 0] == east[0]
    assert sigmas_apart(result, adjust(network, RIGOROUS)) < 3


def test_what_it_cannot_use_is_named_and_still_compared():
    network = with_observations(synthetic.network("mixed", 16, 1), 5, fixed=True)
    result = adjust(network, GRAPHIC)
    distances = network.observations.kind == DISTANCE
    assert result.network is network
    assert np.array_equal(~result.used, distances | network.observations.fixed)
    (notice,) = (notice for notice in result.notices if notice.code == "graphic_left_out")
    assert notice.observations == tuple(np.flatnonzero(~result.used))
    assert all(network.describe(row) in notice.text for row in (5, distances.argmax()))
    assert 0 < abs(result.discrepancy[distances]).max() < 0.03
    assert sum(line.startswith("distance from the rigorous") for line in result.log) == 2


def test_a_point_that_only_a_distance_fixes_is_left_out_by_name():
    network = scattered(5, 3, 2, azimuths=[(0, 3), (1, 3), (2, 3), (0, 4)], distances=[(0, 4)])
    result = adjust(network, GRAPHIC)
    assert np.isfinite(result.xyz[3:, 0]).tolist() == [True, False]
    assert any("Not determined" in warning and "P4" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("network", "cause"),
    [
        (lambda: read("rinner"), "needs directions, angles or azimuths"),
        (lambda: read("dimow"), "works from known points"),
        (lambda: synthetic.network("ring", 12, 1), "graphic method"),
    ],
)
def test_where_it_does_not_apply_it_says_why(network, cause):
    with pytest.raises(AdjustmentError, match=cause):
        adjust(network(), GRAPHIC)


def test_points_that_do_not_rest_are_no_result(monkeypatch):
    monkeypatch.setattr(balance, "_MOST_DRAWINGS", 1)
    with pytest.raises(AdjustmentError, match="do not come to rest"):
        adjust(synthetic.network("sights", 16, 1), GRAPHIC)


def test_a_collimation_error_changes_nothing():
    network = synthetic.network("mixed", 16, 1)
    observations = network.observations
    collimation = 1e-3 * observations.angular * (-1.0) ** np.arange(len(observations))
    booked = with_observations(
        network, slice(None), value=observations.value + collimation, instrument_error=collimation
    )
    result, expected = adjust(booked, GRAPHIC), adjust(network, GRAPHIC)
    assert result.xyz[:, :2] == approx(expected.xyz[:, :2], abs=1e-6)
    assert result.discrepancy == approx(expected.discrepancy, abs=1e-6)
    assert result.parameters == approx(expected.parameters, abs=1e-6, nan_ok=True)
    offsets = [[ray.offset for ray in error_figure(one, "P5").rays] for one in (result, expected)]
    assert offsets[0] == approx(offsets[1], abs=1e-6)


def test_the_log_follows_the_length_unit():
    network = synthetic.network("sights", 16, 1)
    metres, feet = (
        next(line for line in adjust(replace(network, length_unit=unit), GRAPHIC).log if "drawing 1" in line).split()
        for unit in ("m", "ft")
    )
    assert (metres[-1], feet[-1]) == ("mm", "ft")
    assert float(feet[-2]) * 304.8 == approx(float(metres[-2]), abs=1e-3)
