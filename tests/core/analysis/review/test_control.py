from dataclasses import replace

import numpy as np
import pytest

from misclose.core.analysis.review import check_control, explain
from misclose.core.display import Display
from misclose.core.model import edits
from misclose.core.model.kinds import DISTANCE
from tests import synthetic
from tests.planted import by_coordinates, with_errors, with_moved_point

CONTROL = [0, 4, 12, 17, 20, 24]


def controlled(shape="mixed", control=CONTROL, approximate=True):
    plan = replace(synthetic.layout(shape, 25, np.random.default_rng(1)), fixed=control)
    return synthetic.measure(plan, np.random.default_rng(3), approximate)


def freed(network, *points):
    return by_coordinates(edits.FreePoints(tuple(network.names(np.array(points)))).apply(network))


def moved(check):
    return [each.point for each in check.points if each.moved]


@pytest.mark.parametrize("shape", ["mixed", "levelling", "vectors"])
def test_the_update_equals_freeing_the_point_and_adjusting_again(shape):
    network = controlled(shape)
    check = check_control(by_coordinates(network))
    assert (moved(check), check.edit) == ([], None)
    for each in check.points[:3]:
        again = freed(network, each.point)
        assert each.shift == pytest.approx(
            again.xyz[each.point] - network.points.xyz[each.point], abs=1e-6, nan_ok=True
        )
        assert each.sigma0 == pytest.approx(again.sigma0, rel=1e-5)


def test_points_are_tested_with_the_moved_ones_free_and_fixed_sides_kept():
    network = controlled()
    observations = network.observations
    sides = observations.of(DISTANCE) & np.isin(observations.ends, [12, 17]).any(axis=1)
    network = edits.FixObservations(np.flatnonzero(sides)[[0, 1, -1]]).apply(network)
    network = with_moved_point(with_moved_point(network, 12, [0.06, 0, 0]), 4, [0, -0.04, 0])
    check = check_control(by_coordinates(network))
    assert moved(check) == [12, 4]
    assert check.edit == edits.FreePoints(("P12", "P4"))
    other = next(each for each in check.points if each.point == 17)
    again = freed(network, 12, 4, 17)
    assert other.shift[:2] == pytest.approx((again.xyz - network.points.xyz)[17, :2], abs=2e-5)
    assert other.sigma0 == pytest.approx(again.sigma0, rel=1e-3)
    assert check.lines(Display())[0].startswith("P12 seems to have moved")


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize("size", [0.05, 90.0])
def test_a_moved_or_mistyped_point_is_found_with_its_shift(size, robust):
    network = with_moved_point(controlled(approximate=False), 20, [size, 0, 0])
    check = check_control(by_coordinates(network, robust=robust))
    assert moved(check) == [20]
    assert check.points[0].shift[:2] == pytest.approx([-size, 0], abs=0.015)
    assert (check.left_out, check.rival) == ((), None)


def test_of_two_fixed_points_either_may_have_moved():
    check = check_control(by_coordinates(with_moved_point(controlled(control=[0, 24]), 24, [0.05, 0.05, 0])))
    assert {check.points[0].point, *check.points[0].twins} == {0, 24}
    assert "cannot tell" in check.lines(Display())[1]


def test_points_that_only_give_the_datum_are_not_checked():
    check = check_control(by_coordinates(controlled("sights", [0, 24])))
    assert np.isnan([each.test for each in check.points]).all()
    assert check.lines(Display())[0] == "Nothing checks the fixed points."
    assert "No point is fixed" in check_control(by_coordinates(controlled(control=[]))).lines(Display())[0]


@pytest.mark.parametrize("size", [0.3, 100.0])
def test_a_wrong_observation_is_not_blamed_on_the_control_and_hides_no_moved_point(size):
    network = with_moved_point(controlled(), 17, [0.03, 0, 0])
    row = int(np.flatnonzero(network.observations.of(DISTANCE))[0])
    check = check_control(by_coordinates(with_errors(network, [row], size)))
    assert (moved(check), check.left_out, check.rival) == ([17], (row,), None)


def test_a_benchmark_on_a_single_line_cannot_be_told_from_that_line():
    xyz = np.c_[np.full((4, 2), np.nan), [10, 11, 12, 13]]
    lines = np.array([[0, 3], [0, 3], [1, 3], [1, 3], [2, 3]])
    network = synthetic.measure(synthetic.Plan(xyz, [0, 1, 2], levels=lines), np.random.default_rng(0))
    check = check_control(by_coordinates(with_moved_point(network, 2, [0, 0, 0.05])))
    assert (moved(check), check.rival) == ([2], 4)


def test_a_suspect_at_a_moved_point_says_so():
    result = by_coordinates(with_moved_point(controlled(), 12, [0.04, 0, 0]))
    assert "east of the known point P12" in explain(result, result.quality.suspects[0]).lines(Display())[0]
