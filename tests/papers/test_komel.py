"""Komel (1903), on four simulated rays to one point."""

import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers import error_figure
from tests.papers.examples import CC

BEST = [2299.984706, 2599.984312]
TRIANGLES = {
    "A B C": [2299.979280, 2599.978674],
    "A B D": [2300.017917, 2599.960444],
    "A C D": [2299.989355, 2599.990582],
    "B C D": [2299.940206, 2600.012297],
}


@pytest.fixture
def paper(example):
    return example("komel")


@pytest.fixture
def figure(paper):
    return error_figure(paper.adjusted(method="graphic"), paper.ids["N"])


@pytest.mark.parametrize("method", ["graphic", "conditions", "coordinates"])
def test_for_rays_from_known_points_the_method_is_rigorous(paper, method):
    result = paper.adjusted(method=method)
    assert result.xyz[paper.network.points.index[paper.ids["N"]], :2] == approx(BEST, abs=5e-7)
    assert result.residual[paper.rows] / CC == approx([-12.4007, 3.2058, -14.5015, 1.8445], abs=5e-5)


def test_the_four_triangles_have_their_best_points(paper, figure):
    found = {frozenset(figure.rays[ray].name for ray in t.rays): figure.origin + t.best for t in figure.triangles}
    assert figure.triangle_count == len(found) == 4
    for rays, best in TRIANGLES.items():
        assert found[frozenset(paper.named(rays))] == approx(best, abs=1e-6)


def test_the_forces_balance_at_the_best_point(figure):
    forces = [ray.weight * miss / ray.length**2 for ray, miss in zip(figure.rays, figure.miss, strict=True)]
    assert forces @ figure.normal == approx([0, 0], abs=1e-9 * max(forces))
    assert figure.origin + figure.best == approx(BEST, abs=1e-6)


def test_distances_from_a_triangles_sides_keep_jordans_ratio(figure):
    for triangle in figure.triangles:
        rays = [figure.rays[ray] for ray in triangle.rays]
        ratio = np.array([ray.length**2 / ray.weight for ray in rays]) * triangle.sides
        assert triangle.distances / triangle.distances.sum() == approx(ratio / ratio.sum())


def test_the_construction_for_four_rays_is_exact(figure):
    four = figure.construction
    assert figure.origin + four.meeting == approx(BEST, abs=1e-6)
    (east, north), (to_east, to_north) = (four.second - four.first).T, (figure.best - four.first).T
    assert np.hypot(east, north).min() > 1e-3
    assert (east * to_north - north * to_east) / np.hypot(east, north) == approx(np.zeros(4), abs=1e-10)


def test_the_best_point_is_the_mean_of_the_triangles_weighted_by_their_determinants(figure):
    assert sum(triangle.share for triangle in figure.triangles) == approx(1)
    assert sum(triangle.share * triangle.best for triangle in figure.triangles) == approx(figure.best, abs=1e-10)
