"""Free networks, loose points and fixed observations."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core.errors import AdjustmentError
from misclose.core.methods.adjust import adjust
from tests.invariants import assert_conditions_are_complete, assert_quality_is_that_of_the_dense_inverse, dense_design
from tests.synthetic import Plan, both_ways, measure, network


def with_fixed(survey, *coordinates):
    fixed = np.zeros_like(survey.points.fixed)
    for point, axes in coordinates:
        fixed[point, axes] = True
    return replace(survey, points=replace(survey.points, fixed=fixed))


def planned(places, fixed, **pairs):
    xyz = np.c_[np.array(places, float), np.full(len(places), np.nan)]
    return measure(Plan(xyz, fixed, **{name: np.array(rows) for name, rows in pairs.items()}), np.random.default_rng(0))


@pytest.mark.parametrize(
    ("shape", "fixed", "defect", "words"),
    [
        ("mixed", [], 3, "can shift and rotate"),
        ("sights", [], 4, "can shift, rotate and change its scale"),
        ("sights", [(3, [0, 1])], 2, "can rotate and change its scale about P3"),
        ("sides", [(3, [0, 1])], 1, "can rotate about P3"),
        ("sides", [(0, [0]), (15, [0])], 1, "can shift north"),
        ("levelling", [], 1, "can shift in height"),
        ("spatial", [], 4, "can shift and rotate"),
        ("vectors", [], 3, "can shift"),
    ],
)
def test_a_free_network_takes_the_smallest_shift_and_says_what_is_open(shape, fixed, defect, words):
    result = adjust(with_fixed(network(shape, 16, 1), *fixed))
    assert result.defect == defect
    assert any(words in line for line in result.datum)
    assert_conditions_are_complete(result)
    unknowns, design = result.fit.unknowns, dense_design(result)
    coordinate = unknowns.is_coordinate
    motions = np.linalg.svd(design)[2][-defect:, coordinate]
    shift = (result.xyz - result.network.points.xyz).ravel()[unknowns.parameters[coordinate]]
    assert abs(motions @ shift).max() < 1e-7
    if result.network.correlation is None:
        # With the orientations eliminated, the smallest shift has the pseudo-inverse for its covariance.
        turns = design[:, ~coordinate]
        reduced = design[:, coordinate] - turns @ np.linalg.pinv(turns) @ design[:, coordinate]
        expected = result.sigma0 * np.sqrt(np.linalg.pinv(reduced.T @ reduced, 1e-12).diagonal())
        np.testing.assert_allclose(
            result.quality.sigma_xyz.ravel()[unknowns.parameters[coordinate]], expected, rtol=1e-5
        )


def test_marked_points_alone_define_the_datum():
    survey = with_fixed(network("mixed", 16, 1))
    result = adjust(replace(survey, points=survey.points.changed([0, 5, 15], datum=True)))
    assert abs((result.xyz - survey.points.xyz)[[0, 5, 15], :2].sum(axis=0)).max() < 1e-7
    assert "P0, P5 and P15" in result.datum[0]


@pytest.mark.parametrize("fixed", [[], [0, 1]])
def test_a_hinged_piece_is_named_and_the_rest_adjusted(fixed):
    places = [(0, 0), (400, 0), (400, 300), (0, 300), (200, 500), (700, 400), (600, 700)]
    rigid = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2), (1, 3), (2, 4), (3, 4)]
    result = adjust(planned(places, fixed, distances=[*rigid, (2, 5), (2, 6), (5, 6)]))
    assert np.isnan(result.xyz[:, 0]).tolist() == [False] * 5 + [True] * 2
    assert any("P5 and P6" in warning for warning in result.warnings)
    assert result.defect == (0 if fixed else 3)


def test_a_large_loose_piece_is_found_although_its_pivot_is_not_zero():
    survey = network("sides", 900, 1)
    ends = survey.observations.ends[:, :2]
    # The northern half hangs on the southern one by two bars.
    crossing = np.flatnonzero((ends < 450).sum(axis=1) == 1)
    survey = with_fixed(survey, (0, [0, 1]), (29, [0, 1]))
    result = adjust(replace(survey, observations=survey.observations.changed(crossing[1:-1], used=False)))
    assert np.isnan(result.xyz[:, 0]).tolist() == [False] * 450 + [True] * 450


def test_two_points_that_have_only_each_other_are_a_free_network():
    result = adjust(planned([(0, 0), (30, 40)], [], distances=[(0, 1)]))
    assert (result.defect, result.redundancy) == (3, 0)


def test_a_point_in_line_with_its_two_rays_is_not_determined():
    places = [(0, 0), (300, 0), (600, 0), (300, 400)]
    plan = {"sights": [(0, 1), (0, 2), (0, 3), (2, 0), (2, 1), (2, 3)]}
    survey = measure(
        Plan(np.c_[places, [np.nan] * 4], [0, 2], sights=np.array(plan["sights"])),
        np.random.default_rng(0),
        noise=False,
    )
    result = adjust(survey)
    assert np.isnan(result.xyz[:, 0]).tolist() == [False, True, False, False]


@pytest.mark.parametrize("free", [False, True])
def test_fixed_observations_get_no_residual_and_the_limit_of_a_large_weight(free):
    survey = network("mixed", 16, 2)
    survey, rows = with_fixed(survey) if free else survey, [3, 70, 75, 80]
    result = adjust(replace(survey, observations=survey.observations.changed(rows, fixed=True)))
    tight = survey.observations.changed(rows, sigma=survey.observations.sigma[rows] * 1e-3)
    limit = adjust(replace(survey, observations=tight))
    assert not result.residual[rows].any()
    np.testing.assert_allclose(result.xyz, limit.xyz, atol=1e-6, rtol=0)
    np.testing.assert_allclose(result.quality.ellipses.major, limit.quality.ellipses.major, rtol=1e-4)
    assert_conditions_are_complete(result)
    assert_quality_is_that_of_the_dense_inverse(result)


@pytest.mark.parametrize("error", [0, 0.01])
def test_a_fixed_side_between_fixed_points_must_agree_with_them(error):
    lines = np.array([(0, 1), (0, 2), (1, 2)])
    survey = planned([(0, 0), (300, 400), (500, 0)], [0, 1], distances=lines, sights=both_ways(lines))
    survey = replace(survey, observations=survey.observations.changed(6, value=500 + error, fixed=True))
    if error:
        with pytest.raises(AdjustmentError, match=r"P0-P1.*contradicts the fixed points by 10\.0 mm"):
            adjust(survey)
    else:
        assert np.flatnonzero(~adjust(survey).used).tolist() == [6]


def test_an_excluded_sight_to_a_control_point_keeps_its_discrepancy():
    survey = planned([(0, 0), (400, 0), (200, 300), (200, 700)], [0, 1, 3], distances=[(0, 2), (1, 2), (3, 2)])
    result = adjust(replace(survey, observations=survey.observations.changed(2, used=False)))
    assert result.discrepancy[2] == pytest.approx(
        np.hypot(*(result.xyz[2, :2] - (200, 700))) - survey.observations.value[2]
    )


def test_a_vanishing_sigma_is_named_and_not_taken_for_loose_points():
    survey = network("mixed", 16, 1)
    with pytest.raises(AdjustmentError, match=r"no\. 71.*fix it"):
        adjust(replace(survey, observations=survey.observations.changed(70, sigma=1e-13)))


def test_where_rounding_spoils_the_conditions_the_coordinates_stand_and_a_warning_says_so():
    survey, rows = network("mixed", 30, 1), [20, 150, 160]
    vague = survey.observations.changed(rows, sigma=survey.observations.sigma[rows] * 1e9)
    result = adjust(replace(survey, observations=vague))
    without = adjust(replace(survey, observations=survey.observations.changed(rows, used=False)))
    assert result.weighted_squares == pytest.approx(without.weighted_squares)
    assert any("that by coordinates" in warning for warning in result.warnings)


def test_weak_points_and_heights_are_named():
    flat = planned([(0, 0), (800, 0), (400, 0.3)], [0, 1], sights=[(0, 1), (0, 2), (1, 0), (1, 2)])
    assert any("weakly determined" in warning and "P2" in warning for warning in adjust(flat).warnings)
    xyz = np.array([(0, 0, 0), (400, 0, 0), (400, 300, 0), (0, 300, 0), (200, 150, 2.0)])
    sloped = measure(Plan(xyz, [0, 1, 2, 3], slopes=np.c_[np.arange(4), [4] * 4]), np.random.default_rng(0))
    assert any("slope distances alone" in warning for warning in adjust(sloped).warnings)
