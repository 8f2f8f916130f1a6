"""Given coordinates: kept where they fit, computed afresh where they do not."""

from pathlib import Path

import numpy as np
import pytest

from misclose.core.formats import read
from misclose.core.prepare.start import start_coordinates
from tests.figures import error, with_error, with_points
from tests.synthetic import SHAPES, network, truth

HARD = Path(__file__).parents[3] / "hard"


@pytest.mark.parametrize("shape", SHAPES)
def test_good_coordinates_pass_through(shape):
    measured = network(shape, 30, 0)
    start = start_coordinates(measured)
    assert np.array_equal(start.xyz, measured.points.xyz, equal_nan=True)
    assert not start.notices and not start.local.any()


@pytest.mark.parametrize("shape", SHAPES)
def test_a_blunder_moves_no_good_coordinates(shape):
    measured = network(shape, 20, 1)
    for row in (3, len(measured.observations) - 4):
        start = start_coordinates(with_error(measured, row, 1.0 if measured.observations.angular[row] else 100))
        assert np.array_equal(start.xyz, measured.points.xyz, equal_nan=True) and not start.notices


@pytest.mark.parametrize("shape", SHAPES)
def test_one_point_far_off_is_named_and_the_others_stay(shape):
    measured, xyz = network(shape, 30, 2), truth(shape, 30, 2)
    given = measured.points.xyz.copy()
    given[8] += [700, -900, 400]
    start = start_coordinates(with_points(measured, xyz=given))
    assert error(start, xyz) < 1
    assert np.array_equal(np.delete(start.xyz, 8, 0), np.delete(given, 8, 0), equal_nan=True)
    assert len(start.notices) == 1 and "of P8 are far" in start.notices[0].text


@pytest.mark.parametrize("shape", ["mixed", "sights", "sides", "ring", "spatial"])
@pytest.mark.parametrize("spoil", [lambda xyz: xyz[:, [1, 0, 2]], lambda xyz: 0 * xyz], ids=["swapped", "zero"])
def test_all_new_points_far_off(shape, spoil):
    measured = network(shape, 20, 3)
    given = np.where(measured.points.fixed, measured.points.xyz, spoil(measured.points.xyz))
    start = start_coordinates(with_points(measured, xyz=given))
    assert error(start, truth(shape, 20, 3)) < 1 and "far from" in start.notices[0].text


@pytest.mark.parametrize("shape", ["mixed", "sights", "sides", "blocks"])
def test_missing_points_among_rough_ones(shape):
    measured, xyz = network(shape, 40, 4), truth(shape, 40, 4)
    rng = np.random.default_rng(0)
    rough = np.where(rng.random((40, 1)) < 0.4, np.nan, xyz + rng.uniform(-3, 3, xyz.shape))
    start = start_coordinates(with_points(measured, xyz=np.where(measured.points.fixed, xyz, rough)))
    assert error(start, xyz) < 10 and not start.notices


@pytest.mark.parametrize(
    ("name", "warned"), [("coincident-start", True), ("swapped-start", True), ("wrong-face", False)]
)
def test_hard_cases(name, warned):
    hard = read(HARD / f"{name}.csv")
    start = start_coordinates(hard)
    assert start.xyz[hard.points.index["N"], :2] == pytest.approx([1300, 1400], abs=0.1)
    assert bool(start.notices) == warned


def test_distrusted_coordinates_are_ignored_where_the_control_suffices():
    measured, xyz = network("mixed", 20, 5), truth("mixed", 20, 5)
    shifted = with_points(measured, xyz=np.where(measured.points.fixed, xyz, xyz + 5))
    assert error(start_coordinates(shifted), xyz) == pytest.approx(5)
    assert error(start_coordinates(shifted, trust_given=False), xyz) < 0.1


@pytest.mark.parametrize("shape", ["mixed", "sights", "sides", "levelling", "spatial"])
def test_a_free_network_is_fitted_onto_its_distrusted_coordinates(shape):
    measured, xyz = network(shape, 20, 6), truth(shape, 20, 6)
    given = measured.points.xyz.copy()
    given[5] += 300
    start = start_coordinates(with_points(measured, xyz=given, fixed=measured.points.fixed & False), trust_given=False)
    assert error(start, xyz) < 0.3 and not start.local.any()
