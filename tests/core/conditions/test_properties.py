"""What must hold of the conditions of any network."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

from misclose.core.methods.adjust import adjust
from misclose.core.model.kinds import DIRECTION
from misclose.core.settings import SETTINGS, Options
from tests.invariants import (
    assert_conditions_are_complete,
    assert_quality_is_that_of_the_dense_inverse,
    scaled_conditions,
)
from tests.ragged import ragged, shuffled
from tests.synthetic import PLANE_SHAPES, SHAPES, network


def in_sigmas(result, residual):
    return np.nanmax(abs(result.residual - residual) / result.network.observations.sigma)


@pytest.mark.parametrize("approximate", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_conditions_are_complete_and_independent(shape, approximate):
    result = adjust(network(shape, 70, 3 + approximate, approximate))
    assert result.used.all()
    assert_conditions_are_complete(result)
    assert_quality_is_that_of_the_dense_inverse(result)


# 168 and 253 have poles that hang on a right angle; 346 has a set that turns with its loose points.
@pytest.mark.parametrize("seed", [*range(40), 168, 253, 346, 1083])
def test_unplanned_networks_have_complete_conditions(seed):
    options = Options(
        grouping=SETTINGS["grouping"].choices[seed % 4], conditions=SETTINGS["conditions"].choices[seed % 5 == 0]
    )
    result = adjust(ragged(seed), options)
    assert_conditions_are_complete(result)
    assert_quality_is_that_of_the_dense_inverse(result)


# In each, a last condition passes the test against the earlier ones, and leaves a singular value below 4e-5.
@pytest.mark.parametrize(
    ("shape", "points", "seed", "conditions"),
    [("spatial", 70, 6, "figures"), ("stations", 132, 8, "figures"), ("tangle", 100, 2, "virtual-work")],
)
def test_a_condition_that_the_others_nearly_imply_is_exchanged(shape, points, seed, conditions):
    result = adjust(network(shape, points, seed), Options(conditions=conditions))
    assert_conditions_are_complete(result)
    assert linalg.svdvals(scaled_conditions(result)).min() > 5e-5


def test_a_quadrilateral_with_three_points_in_line_is_not_used():
    assert_conditions_are_complete(adjust(ragged(2026, 130)))


@pytest.mark.parametrize("shape", ["sides", "sights", "mixed", "ring", "blocks"])
@pytest.mark.parametrize("points", [50, 300])
def test_most_conditions_are_named_and_short(shape, points):
    conditions = adjust(network(shape, points, points)).by_conditions.conditions
    assert Counter(conditions.figure)["virtual_work"] <= 0.15 * len(conditions)
    assert shape == "ring" or np.median(np.diff(conditions.coefficients.indptr)) <= 16


@pytest.mark.parametrize("shape", SHAPES)
def test_every_grouping_and_both_sets_of_conditions_give_the_same_residuals(shape):
    first = adjust(network(shape, 45, 7))
    for conditions in SETTINGS["conditions"].choices:
        result = first
        for grouping in SETTINGS["grouping"].choices:
            result = adjust(first.network, Options(grouping=grouping, conditions=conditions), result)
            assert in_sigmas(result, first.residual) < 1e-6
            assert conditions == "figures" or set(result.by_conditions.conditions.figure) == {"virtual_work"}


@pytest.mark.parametrize("approximate", [True, False])
@pytest.mark.parametrize("shape", SHAPES)
def test_row_order_and_names_change_nothing(shape, approximate):
    original = adjust(network(shape, 40, 11, approximate))
    other, rows, points = shuffled(original.network, 1)
    result = adjust(other)
    assert in_sigmas(result, original.residual[rows]) < 1e-5
    np.testing.assert_allclose(result.quality.redundancy, original.quality.redundancy[rows], atol=1e-5)
    if not any("side" in warning or "mirror" in warning for warning in result.warnings):
        np.testing.assert_allclose(result.xyz, original.xyz[points], atol=1e-6, rtol=0)


@pytest.mark.parametrize("shape", PLANE_SHAPES)
def test_a_shift_and_turn_of_the_axes_change_nothing(shape):
    original = adjust(network(shape, 60, 5))
    points, turn = original.network.points, 0.83

    def moved(xyz):
        place = (xyz[:, 1] + 1j * xyz[:, 0] - 5.2e6 - 6e5j) * np.exp(1j * turn) + 1234 - 77j
        return np.c_[place.imag, place.real, xyz[:, 2]]

    result = adjust(replace(original.network, points=replace(points, xyz=moved(points.xyz))))
    assert in_sigmas(result, original.residual) < 1e-5
    np.testing.assert_allclose(result.xyz, moved(original.xyz), atol=1e-6, rtol=0)
    before, after = original.quality.ellipses, result.quality.ellipses
    np.testing.assert_allclose(after.major, before.major, rtol=1e-4)
    assert np.nanmax(abs(np.sin(after.azimuth - before.azimuth - turn))) < 1e-3
    # Where a loop needs only one of its two components, the axes decide which.
    figures = [
        sorted(name.replace("north", "east") for name in r.by_conditions.conditions.figure) for r in (result, original)
    ]
    assert figures[0] == figures[1]


def test_counting_anticlockwise_changes_only_the_signs():
    original = adjust(network("mixed", 20, 2))
    observations = original.network.observations
    turned = observations.of(DIRECTION)
    observations = observations.changed(turned, value=2 * np.pi - observations.value[turned], sense=-1)
    result = adjust(replace(original.network, observations=observations))
    assert in_sigmas(result, observations.sense * original.residual) < 1e-5
    assert_conditions_are_complete(result)
