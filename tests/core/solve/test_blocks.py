"""The block reduction in one pass. In an adjustment the iteration would repair a wrong reduced matrix."""

import numpy as np
import pytest
from scipy import sparse

from misclose.core.solve import blocks
from misclose.core.solve.normals import NormalsStructure


@pytest.mark.parametrize("formed", [True, False])
@pytest.mark.parametrize("first_is_diagonal", [True, False])
def test_each_stage_solves_its_groups_at_once(first_is_diagonal, formed, monkeypatch):
    if not formed:
        monkeypatch.setattr(blocks, "_DENSE", 0)
    rng, starts = np.random.default_rng(0), np.array([0, 5, 9, 12])
    b = rng.normal(size=(12, 20))
    if first_is_diagonal:
        b[:5] *= np.eye(5).repeat(4, axis=1)
    q, positions, right = sparse.diags_array(rng.uniform(0.5, 2, 20), format="csr"), rng.random((12, 2)), rng.random(12)

    def structure(count):
        return NormalsStructure.of(sparse.csr_array(1.0 * (b[:count] != 0)), q, positions[:count])

    reduction, normals = blocks.BlockReduction(sparse.csr_array(b), q, starts, positions, structure), b @ q @ b.T
    for start, stop, (reduced, x) in zip(starts[:-1], starts[1:], reduction.stages(right), strict=True):
        before = np.linalg.solve(normals[:start, :start], right[:start])
        np.testing.assert_allclose(reduced, right[start:stop] - normals[start:stop, :start] @ before, atol=1e-12)
        np.testing.assert_allclose(x[:stop], np.linalg.solve(normals[:stop, :stop], right[:stop]), atol=1e-12)
