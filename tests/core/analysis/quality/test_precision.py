"""Precision and reliability against their definitions."""

from dataclasses import replace

import numpy as np
import pytest

from misclose.core.analysis.quality.statistics import confidence_factor, critical_value, global_test
from misclose.core.methods.adjust import adjust
from misclose.core.model import Frame
from misclose.core.model.equations import evaluate
from tests.invariants import dense_design, jacobian
from tests.ragged import ragged
from tests.synthetic import network


@pytest.mark.parametrize("survey", [network("spatial", 6, 1), network("vectors", 4, 1), ragged(3)])
def test_derivatives_are_those_of_the_values(survey):
    xyz, frame = np.nan_to_num(survey.points.xyz), Frame(0.9996, 0.13)
    xyz = xyz - xyz.mean(axis=0)
    step = np.random.default_rng(0).normal(0, 1e-4, xyz.shape)
    change = evaluate(survey.observations, xyz + step, frame) - evaluate(survey.observations, xyz - step, frame)
    expected = jacobian(survey.observations, xyz, frame)[:, : xyz.size] @ step.ravel() * survey.observations.sense
    np.testing.assert_allclose(np.sin(change) / 2, expected, atol=1e-11)


def test_ellipses_are_the_axes_of_the_dense_covariance():
    result = adjust(network("tangle", 20, 1))
    design, columns, quality = dense_design(result), result.fit.columns[:, :2], result.quality
    covariance = np.pad(np.linalg.inv(design.T @ design) * result.sigma0**2, (0, 1))
    pairs = [(quality.ellipses, point, np.eye(2), columns[point]) for point in range(1, 10)]
    difference = np.c_[np.eye(2), -np.eye(2)]
    pairs += [
        (quality.relative_ellipses, row, difference, columns[line].ravel()) for row, line in enumerate(quality.lines)
    ]
    for ellipses, row, function, which in pairs:
        values, vectors = np.linalg.eigh(function @ covariance[np.ix_(which, which)] @ function.T)
        assert (ellipses.minor[row], ellipses.major[row]) == pytest.approx(np.sqrt(values), rel=1e-5)
        assert abs(np.sin(ellipses.azimuth[row] - np.arctan2(*vectors[:, 1]))) < 1e-4


@pytest.mark.parametrize("shape", ["mixed", "vectors"])
def test_the_smallest_detectable_error_has_the_stated_test_value_and_effect(shape):
    exact = adjust(replace(network(shape, 16, 1, noise=False), a_priori=True))
    observations, row = exact.network.observations, 40
    observations = observations.changed(row, value=observations.value[row] + exact.quality.detectable[row])
    result = adjust(replace(exact.network, observations=observations))
    assert abs(result.quality.test[row]) == pytest.approx(exact.quality.critical + 0.84, rel=1e-4)
    shifts = np.nan_to_num(result.xyz - exact.xyz)[observations.ends[row, :2]]
    assert np.linalg.norm(shifts, axis=1).max() == pytest.approx(exact.quality.effect[row], rel=1e-3)


def test_an_adjusted_observation_keeps_the_part_of_its_variance_that_is_not_redundant():
    result = adjust(network("mixed", 16, 1))
    expected = result.sigma0 * result.network.observations.sigma * np.sqrt(1 - result.quality.redundancy)
    np.testing.assert_allclose(result.quality.sigma_adjusted, expected, atol=1e-9)


def test_critical_values_are_those_of_the_tables():
    assert critical_value(1) == pytest.approx(1.960, abs=1e-3)
    assert confidence_factor(None) == pytest.approx(2.448, abs=1e-3)
    assert confidence_factor(10) == pytest.approx(np.sqrt(2 * 4.103), abs=1e-3)
    test = global_test(7.964, 7)
    assert (7 * test.lower**2, 7 * test.upper**2, test.passed) == pytest.approx((1.690, 16.013, True), abs=1e-3)
    assert not global_test(16.1, 7).passed
