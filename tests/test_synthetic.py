import numpy as np
import pytest

from misclose.core.model.equations import misfit
from tests.synthetic import SHAPES, network, truth


@pytest.mark.parametrize("shape", SHAPES)
def test_exact_values_fit_the_true_coordinates(shape):
    exact = network(shape, 30, 1, noise=False)
    assert abs(misfit(exact.observations, truth(shape, 30, 1), exact.frame)).max() < 1e-8


@pytest.mark.parametrize("shape", SHAPES)
def test_errors_have_the_stated_sigmas(shape):
    noisy, exact = (network(shape, 400, 2, noise=noise).observations for noise in (True, False))
    errors = (noisy.value - exact.value) / noisy.sigma
    assert np.std(errors) == pytest.approx(1, abs=4 / np.sqrt(2 * len(errors)))


def test_vector_errors_have_the_stated_correlation():
    noisy, exact = (network("vectors", 1000, 3, noise=noise) for noise in (True, False))
    errors = (noisy.observations.value - exact.observations.value).reshape(-1, 3)
    assert np.corrcoef(errors.T) == pytest.approx(noisy.correlation[:3, :3].toarray() + np.eye(3), abs=0.06)
