from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers import error_figure
from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from tests import synthetic

QUICK = Options(method="coordinates")


def star(bearings):
    """Azimuths to a last point from known points that lie round it."""
    n, rng = len(bearings), np.random.default_rng(1)
    around = rng.uniform(800, 1500, (n, 1)) * np.c_[np.sin(bearings), np.cos(bearings)]
    xyz = np.c_[np.vstack([around, [0, 0]]), np.full(n + 1, np.nan)]
    return synthetic.measure(synthetic.Plan(xyz, list(range(n)), azimuths=np.c_[np.arange(n), np.full(n, n)]), rng)


def figure_of(network, row=0, **values):
    network = replace(network, observations=network.observations.changed(row, **values))
    return error_figure(adjust(network, QUICK), network.points.ids[-1])


def spoilt(network, row):
    return replace(
        network, observations=network.observations.changed(row, value=network.observations.value[row] + 1e-4)
    )


@pytest.mark.parametrize("method", ["coordinates", "graphic"])
def test_each_point_of_a_triangulation_rests_at_its_own_best_point(method):
    result = adjust(synthetic.network("sights", 16, 1), Options(method=method))
    for name in result.network.names(~result.network.points.fixed[:, 0]):
        figure = error_figure(result, name)
        assert figure.best == approx([0, 0], abs=1e-6)
        assert [ray.weight * synthetic.SIGMA_DIRECTION**2 for ray in figure.rays] == approx([2] * len(figure.rays))
        assert all(ray.both_ways and len(ray.rows) == 2 for ray in figure.rays)


def test_angles_at_the_point_and_towards_it_balance_too():
    result = adjust(read("dimow"), QUICK)
    for name in result.network.points.ids:
        figure = error_figure(result, name)
        assert abs(figure.miss).max() > 1e-3
        assert figure.best == approx([0, 0], abs=1e-6)


def test_a_ray_far_from_the_others_is_suspect_and_excluding_it_shrinks_the_figure():
    clean = star(np.arange(6) * 0.9)
    assert figure_of(clean).suspects == ()
    before, after = figure_of(spoilt(clean, 2)), figure_of(spoilt(clean, 2), 2, used=False)
    (suspect,) = before.suspects
    assert before.rays[suspect].rows == (2,)
    assert (before.triangle_count, after.triangle_count, after.suspects) == (20, 10, ())
    out = after.rays[suspect]
    assert (out.rows, out.used) == ((2,), False)
    assert out.offset / out.length == approx(1e-4, abs=4 * synthetic.SIGMA_DIRECTION)
    assert abs(np.delete(after.miss, suspect)).max() < abs(before.miss).max() / 4


def test_of_three_rays_none_can_be_singled_out():
    figure = figure_of(spoilt(star([0.0, 2.0, 4.0]), 1))
    assert abs(figure.test).min() > 5
    assert sorted(figure.suspects) == [0, 1, 2]
    assert figure.triangles[0].best == approx(figure.best, abs=1e-9)


def test_two_rays_cross_in_the_best_point():
    figure = figure_of(star([0.0, 1.0]))
    assert (figure.triangle_count, figure.triangles, figure.construction) == (0, (), None)
    assert figure.miss == approx([0, 0], abs=1e-9)


def test_rays_in_line_make_no_triangle():
    figure = figure_of(star([0.0, np.pi, 1.0, 2.0]))
    assert (figure.triangle_count, len(figure.triangles), figure.construction) == (4, 2, None)


def test_many_rays_do_not_list_every_triangle():
    figure = figure_of(star(np.arange(300) * 0.02))
    assert figure.triangle_count == 300 * 299 * 298 // 6
    assert 0 < len(figure.triangles) < 10


def test_a_point_with_no_rays_has_no_figure():
    with pytest.raises(InputError, match="No ray leads to A"):
        error_figure(adjust(read("rinner"), QUICK), "A")
