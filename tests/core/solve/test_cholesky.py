"""The sparse solver against the dense one."""

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial import cKDTree

from misclose.core.solve.cholesky import Cholesky
from misclose.core.solve.normals import Normals


def springs(count, seed, hubs=0, islands=1):
    """Differences between neighbours and to some hubs, two unknowns a point; and the unknowns' positions."""
    rng = np.random.default_rng(seed)
    places = rng.random((count, 2)) + 10 * (np.arange(count) % islands)[:, None]
    near = cKDTree(places).query(places, min(6, count))[1].reshape(count, -1)
    pairs = np.c_[np.arange(count).repeat(near.shape[1]), near.ravel()]
    pairs = np.r_[pairs, np.c_[np.arange(hubs).repeat(count), np.tile(np.arange(count), hubs)]]
    along = rng.normal(size=(len(pairs), 2))
    columns = (2 * pairs[:, :, None] + [0, 1]).ravel()
    design = sparse.csr_array((np.c_[along, -along].ravel(), (np.arange(len(pairs)).repeat(4), columns)))
    return design, places.repeat(2, axis=0)


@pytest.mark.parametrize(("count", "hubs", "islands"), [(1, 0, 1), (7, 0, 1), (600, 0, 1), (400, 3, 1), (500, 0, 5)])
def test_solution_and_selected_inverse_are_those_of_the_dense_inverse(count, hubs, islands):
    design, positions = springs(count, count, hubs, islands)
    units = sparse.diags_array(10 ** np.random.default_rng(1).uniform(-4, 4, 2 * count))
    matrix = design.T @ design + 0.01 * sparse.eye_array(2 * count)
    factor = Cholesky.of(units @ matrix @ units, positions)
    inverse = np.linalg.inv(matrix.toarray())
    right = np.random.default_rng(2).normal(size=(2 * count, 3))
    np.testing.assert_allclose(units @ factor.solve(units @ right), inverse @ right, atol=1e-8)
    selected = (units @ factor.selected_inverse() @ units).tocoo()
    assert selected.nnz == matrix.nnz
    np.testing.assert_allclose(selected.data, inverse[selected.row, selected.col], atol=1e-9)


def test_a_singular_matrix_still_solves_a_consistent_system():
    design, positions = springs(300, 4, hubs=1)
    matrix = design.T @ design
    right = matrix @ np.random.default_rng(0).normal(size=600)
    np.testing.assert_allclose(matrix @ Cholesky.of(matrix, positions).solve(right), right, atol=1e-8)


def test_fill_grows_little_faster_than_the_points():
    fills = []
    for count in (1000, 8000):
        design, positions = springs(count, 0)
        fills.append(Cholesky.of(design.T @ design + sparse.eye_array(2 * count), positions).fill)
    assert fills[1] < 12 * fills[0]


def test_an_observation_in_every_condition_leaves_the_factor_sparse():
    rng, count = np.random.default_rng(0), 1500
    coefficients = sparse.hstack([sparse.eye_array(count), sparse.csr_array(rng.normal(size=(count, 2)))], format="csr")
    normals = Normals.of(coefficients, rng.random((count, 2)), 1e-13)
    right = rng.normal(size=count)
    np.testing.assert_allclose(coefficients @ (coefficients.T @ normals.solve(right)), right, atol=1e-8)
    assert normals.fill < count**2 / 8
