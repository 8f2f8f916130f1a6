import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers.chain import classical_route
from misclose.core.analysis.papers.truss import truss
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from tests import synthetic


def chain(triangles, seed, wobble=80, fixed=(), measured=True):
    """Two rails joined by triangles in a random pattern, and a diagonal from the first point to the last."""
    rng = np.random.default_rng(seed)
    rails = [0, 1, 0, 1, 0, *rng.integers(0, 2, triangles - 4), 1] if wobble else np.arange(triangles + 2) % 2
    last, bars = {1: 1, 0: 2}, [(0, 1), (0, 2), (1, 2)]
    for point, rail in enumerate(rails[3:], 3):
        bars += [(last[0], point), (last[1], point)]
        last[rail] = point
    xy = np.c_[300.0 * np.arange(len(rails)), 700.0 * np.array(rails)] + rng.uniform(-wobble, wobble, (len(rails), 2))
    bars += [(0, len(rails) - 1)] * measured
    return synthetic.measure(synthetic.Plan(np.c_[xy, np.full(len(xy), np.nan)], list(fixed), np.array(bars)), rng)


def routes(network):
    result = adjust(network)
    frames = [truss(result, row) for row in range(len(result.by_conditions.conditions))]
    return [(frame, route) for frame in frames if (route := classical_route(result, frame))]


def assert_agreement(route):
    assert len(route.systems) > 1
    assert route.eliminated / route.eliminated[-1] == approx(route.forces, abs=1e-7)


@pytest.mark.parametrize(("triangles", "seed"), [(5, 1), (6, 2), (9, 3), (14, 4), (40, 5)])
def test_both_routes_agree_on_any_chain(triangles, seed):
    ((frame, route),) = routes(chain(triangles, seed))
    assert (route.diagonal, route.own_chain) == ((0, triangles + 1), True)
    assert_agreement(route)
    assert route.gap == approx(frame.gap, abs=1e-6)


@pytest.mark.parametrize("triangles", [7, 8])
def test_a_dead_straight_chain_finds_systems_that_are_not_flat(triangles):
    ((_, route),) = routes(chain(triangles, 1, wobble=0))
    assert_agreement(route)


def test_two_fixed_points_make_a_diagonal_that_nobody_measured():
    ((frame, route),) = routes(chain(7, 6, fixed=(0, 8), measured=False))
    assert (route.diagonal, route.own_chain) == ((0, 8), True)
    assert_agreement(route)
    assert route.gap == approx(frame.gap / frame.forces[0] * route.forces[route.bars.index((0, 1))], abs=1e-6)


def test_the_diagonals_over_a_lake_each_have_their_route():
    """The third of the lake's long lines closes a triangle, so it needs none."""
    network = synthetic.network("lake", 64, 1)
    found = {route.diagonal: route for _, route in routes(network)}
    for ends in network.observations.ends[-3:-1, :2]:
        assert_agreement(found[tuple(sorted(ends))])


@pytest.mark.parametrize("name", ["rinner", "hubeny-b"])
def test_a_figure_of_triangles_has_no_long_diagonal(name):
    assert routes(read(name)) == []
