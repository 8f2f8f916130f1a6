"""The block reduction against dense algebra."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from misclose.core.solve import blocks
from tests.synthetic import network


def reweighted(survey):
    sigma = survey.observations.sigma * np.random.default_rng(0).uniform(0.5, 3, len(survey.observations))
    return replace(survey, observations=replace(survey.observations, sigma=sigma))


@pytest.mark.parametrize("formed", [True, False])
@pytest.mark.parametrize("grouping", ["two-group", "by-kind", "by-area"])
def test_each_group_is_solved_with_its_reduced_normals(grouping, formed, monkeypatch):
    if not formed:
        monkeypatch.setattr(blocks, "_DENSE", 0)
    result = adjust(reweighted(network("mixed", 36, 1)), Options(grouping=grouping))
    solution = result.by_conditions
    normals, coefficients = solution.normals.toarray(), solution.conditions.coefficients.toarray()
    misclosure, scale = -normals @ solution.correlate, np.sqrt(normals.diagonal())
    assert len(solution.groups) == (3 if grouping == "by-kind" else 2)
    so_far = 0
    for group in solution.groups:
        own, earlier, both = group.rows, slice(0, group.rows.start), slice(0, group.rows.stop)
        transfer = np.linalg.solve(normals[earlier, earlier], normals[earlier, own]).T
        rows = np.arange(own.start, own.stop)
        difference = solution.reduced_normals(rows, rows) - (normals[own, own] - transfer @ normals[earlier, own])
        assert abs(difference / np.outer(scale[own], scale[own])).max() < 1e-6
        difference = group.reduced_misclosure - (misclosure[own] - transfer @ misclosure[earlier])
        assert abs(difference / scale[own]).max() < 1e-5
        so_far = so_far + group.residual
        alone = solution.covariance @ coefficients[both].T @ np.linalg.solve(normals[both, both], -misclosure[both])
        assert abs((so_far - alone) / result.network.observations.sigma).max() < 1e-5
    assert sum(group.weighted_squares for group in solution.groups) == pytest.approx(result.weighted_squares)


def test_the_first_of_two_groups_shares_no_observation_and_can_take_no_more():
    solution = adjust(reweighted(network("sights", 60, 2)), Options(grouping="two-group")).by_conditions
    holds, first = solution.conditions.coefficients.toarray() != 0, solution.groups[0].rows
    assert holds[first].sum(axis=0).max() == 1
    assert (holds[first.stop :] & holds[first].any(axis=0)).any(axis=1).all()
    assert set(solution.conditions.figure[first]) == {"triangle"}


def test_by_kind_takes_angles_then_sides_then_ties():
    solution = adjust(network("sights", 40, 2), Options(grouping="by-kind")).by_conditions
    figures = [set(solution.conditions.figure[group.rows]) for group in solution.groups]
    assert figures == [{"triangle"}, {"pole"}, {"virtual_work"}]


def test_a_moved_condition_changes_the_route_and_not_the_result():
    first = adjust(read("dimow"), Options(grouping="two-group"))
    moves = ((first.by_conditions.conditions.key(0), 2), (first.by_conditions.conditions.key(6), 3))
    result = adjust(first.network, replace(first.options, groups=moves), first)
    assert [group.title for group in result.by_conditions.groups] == [
        "4 triangles",
        "1 triangle and 1 horizon",
        "1 pole",
    ]
    np.testing.assert_allclose(result.residual, first.residual, atol=1e-12)
