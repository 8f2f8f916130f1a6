"""Each figure on a network built for it: an error put into exact values must come out as its misclosure."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.methods.check import misclosures
from misclose.core.model import Frame
from misclose.core.model.kinds import DIRECTION, DISTANCE
from misclose.core.settings import Options
from tests.invariants import assert_conditions_are_complete
from tests.synthetic import Plan, both_ways, measure, network

PLACES = np.array([[0, 0], [400, 30], [520, 390], [150, 480], [-210, 260], [900, 200.0]])


def exact(fixed=(), points=6, **pairs):
    plan = Plan(np.c_[PLACES, np.full(6, np.nan)][:points], list(fixed), **{k: np.array(v) for k, v in pairs.items()})
    return measure(plan, np.random.default_rng(0), noise=False)


def row_of(survey, kind, station, target):
    observations = survey.observations
    return np.flatnonzero((observations.kind == kind) & (observations.ends[:, :2] == (station, target)).all(axis=1))[0]


def spoilt(survey, kind, station, target, error):
    row = row_of(survey, kind, station, target)
    return replace(survey, observations=survey.observations.changed(row, value=survey.observations.value[row] + error))


def by_figure(survey):
    result = adjust(survey)
    assert_conditions_are_complete(result)
    conditions = result.by_conditions.conditions
    assert len(set(conditions.figure)) == len(conditions)
    return dict(zip(conditions.figure, conditions.misclosure, strict=True))


def test_a_link_traverse_misses_its_end_by_the_error_of_a_leg():
    legs = np.array([(0, 1), (1, 2), (2, 3)])
    survey = exact([0, 3, 4, 5], distances=legs, sights=[*both_ways(legs), (0, 5), (3, 4)])
    found = by_figure(spoilt(survey, DISTANCE, 1, 2, 0.04))
    east, north = 0.04 * (PLACES[2] - PLACES[1]) / np.linalg.norm(PLACES[2] - PLACES[1])
    assert found == pytest.approx({"traverse_angle": 0, "traverse_east": east, "traverse_north": north}, abs=1e-9)


def test_a_loop_misses_its_angle_sum_by_the_error_of_a_direction():
    legs = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)])
    found = by_figure(spoilt(exact(points=5, distances=legs, sights=both_ways(legs)), DIRECTION, 2, 3, 3e-5))
    assert set(found) == {"traverse_angle", "traverse_east", "traverse_north"}
    assert abs(found["traverse_angle"]) == pytest.approx(3e-5, abs=1e-12)


def test_an_unoriented_traverse_checks_only_the_distance_of_its_ends():
    legs = np.array([(0, 1), (1, 2), (2, 3)])
    survey = spoilt(exact([0, 3], points=4, distances=legs, sights=both_ways(legs)), DISTANCE, 2, 3, 0.05)
    end = PLACES[3] + 0.05 * (PLACES[3] - PLACES[2]) / np.linalg.norm(PLACES[3] - PLACES[2])
    assert by_figure(survey) == pytest.approx({"base": np.linalg.norm(end) - np.linalg.norm(PLACES[3])}, abs=1e-9)


def test_a_chain_of_triangles_carries_one_base_to_another():
    lines = np.array([(0, 4), (0, 3), (3, 4), (0, 1), (1, 3), (1, 2), (2, 3)])
    survey = spoilt(exact(points=5, distances=[(0, 4), (1, 2)], sights=both_ways(lines)), DISTANCE, 1, 2, 0.03)
    conditions = adjust(survey).by_conditions.conditions
    assert conditions.figure == ("triangle", "triangle", "triangle", "base")
    coefficient = conditions.coefficients[3, row_of(survey, DISTANCE, 1, 2)]
    ratio = np.linalg.norm(PLACES[4]) / np.linalg.norm(PLACES[2] - PLACES[1])
    assert min(abs(coefficient + 1), abs(coefficient - ratio)) < 1e-3
    assert conditions.misclosure[3] == pytest.approx(0.03 * coefficient, rel=1e-3)


def test_a_measured_angle_is_held_against_its_sides():
    survey = exact(points=3, distances=[(0, 1), (1, 2), (0, 2)], sights=[(0, 1), (0, 2)])
    assert by_figure(spoilt(survey, DIRECTION, 0, 1, 2e-5)) == pytest.approx({"angle_sides": 2e-5}, abs=1e-12)


def test_measurements_between_fixed_points_are_held_against_them():
    survey = exact([0, 1, 2], points=3, distances=[(0, 1)], sights=[(0, 1), (0, 2)])
    found = by_figure(spoilt(spoilt(survey, DISTANCE, 0, 1, 0.01), DIRECTION, 0, 2, 1e-5))
    assert (found["base"], abs(found["azimuth"])) == pytest.approx((0.01, 1e-5), abs=1e-10)


def test_a_distance_taken_both_ways_is_a_repeat():
    survey = exact(points=3, distances=[(0, 1), (1, 2), (0, 2), (1, 0)])
    assert by_figure(spoilt(survey, DISTANCE, 1, 0, 0.007)) == pytest.approx({"repeat": 0.007}, abs=1e-10)


@pytest.mark.parametrize(("shape", "figure"), [("levelling", "level_loop"), ("vectors", "vector_loop")])
def test_differences_close_round_loops(shape, figure):
    survey = network(shape, 30, 1, noise=False)
    observations = survey.observations.changed(7, value=survey.observations.value[7] + 0.02)
    conditions = adjust(replace(survey, observations=observations)).by_conditions.conditions
    assert set(conditions.figure) == {figure}
    assert set(abs(conditions.coefficients.data)) == {1}
    np.testing.assert_allclose(conditions.misclosure, 0.02 * conditions.coefficients.toarray()[:, 7], atol=1e-9)


def test_the_gap_of_a_cut_bar_is_measured_minus_computed_even_when_it_is_large():
    sides = [(0, 1), (1, 2), (2, 3), (0, 3), (1, 3), (0, 2)]
    survey = spoilt(exact(points=4, distances=sides), DISTANCE, 0, 1, 3.0)
    ab, bc, cd, ad, bd, ac = survey.observations.value
    at_b = np.arccos((ab**2 + bd**2 - ad**2) / (2 * ab * bd)) + np.arccos((bc**2 + bd**2 - cd**2) / (2 * bc * bd))
    conditions = misclosures(survey, Options(conditions="virtual-work")).conditions
    assert conditions.cut[0] == 5
    assert conditions.misclosure[0] == pytest.approx(ac - np.sqrt(ab**2 + bc**2 - 2 * ab * bc * np.cos(at_b)), abs=1e-7)


def test_the_user_can_cut_another_bar():
    first = adjust(read("danial"))
    before = first.by_conditions.conditions
    result = adjust(first.network, Options(cuts=((before.key(0), 4),)), first)
    after = result.by_conditions.conditions
    np.testing.assert_allclose(after.terms(0)[1], before.terms(0)[1] / before.terms(0)[1][4], rtol=1e-7)
    assert after.misclosure[0] == pytest.approx(0.005776 / -0.906591, abs=1e-6)
    assert_conditions_are_complete(result)


def test_a_grid_scale_factor_is_in_every_figure():
    original = adjust(network("tangle", 30, 1))
    observations = original.network.observations
    taped = observations.of(DISTANCE)
    on_the_ground = observations.changed(taped, value=observations.value[taped] / 0.9996, sigma=0.003 / 0.9996)
    result = adjust(replace(original.network, observations=on_the_ground, frame=Frame(scale=0.9996)))
    assert_conditions_are_complete(result)
    np.testing.assert_allclose(result.xyz, original.xyz, atol=1e-7, rtol=0)


def test_check_shows_a_wrong_face_in_the_triangles_that_hold_it():
    survey = spoilt(network("sights", 25, 1), DIRECTION, 12, 13, np.pi)
    conditions = misclosures(survey).conditions
    triangles = np.flatnonzero(np.array(conditions.figure) == "triangle")
    failing = triangles[abs(conditions.misclosure[triangles]) > 3]
    assert set(failing) == set(conditions.holding(row_of(survey, DIRECTION, 12, 13))) & set(triangles)
    assert len(failing) == 2


def test_two_legs_between_known_bearings_are_a_traverse_and_not_a_triangle():
    legs = np.array([(0, 1), (1, 2)])
    survey = exact([0, 2, 4, 5], distances=legs, sights=[*both_ways(legs), (0, 4), (2, 5)])
    assert set(by_figure(survey)) == {"traverse_angle", "traverse_east", "traverse_north"}


def test_a_strip_of_measured_triangles_must_span_its_fixed_points():
    survey = read("danial")
    free = adjust(survey).by_conditions.conditions
    ends = survey.observations.ends[13, :2]
    xyz = np.array(
        [(0, 0, np.nan), (*(survey.observations.value[13] * np.array([4600, 50]) / np.hypot(4600, 50)), np.nan)]
    )
    points = survey.points.changed(ends, xyz=xyz, fixed=(True, True, False))
    tied = replace(survey, points=points, observations=survey.observations.changed(13, used=False))
    assert by_figure(tied) == pytest.approx({"base": -0.005776}, abs=1e-6)
    np.testing.assert_allclose(adjust(tied).by_conditions.conditions.terms(0)[1], -free.terms(0)[1][:13], atol=1e-4)
