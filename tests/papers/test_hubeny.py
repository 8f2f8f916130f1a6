"""Hubeny (1950). Recomputed values hold to their last digit, printed ones within the paper's own rounding."""

import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers.central import central_table, fan
from misclose.core.methods.adjust import adjust
from tests import synthetic
from tests.papers.examples import SECOND, degrees

RECOMPUTED = {
    "hubeny-a": {
        "w": -114.012,
        "coefficients": [-4.0127, -3.1644, 15.1374, 15.6395, 3.9130, 4.2156, 4.0914, -17.5338],
        "v": [-0.2593, -0.2045, 0.9766, 1.0091, 0.2529, 0.2724, 0.2644, -1.1315],
        "vv": 3.56939,
    },
    "hubeny-b": {
        "w": -78.742,
        "coefficients": [-6.0106, -9.7651, -12.3696, -12.3814, 6.3459, 5.9281, 7.3485, 8.8394],
        "v": [-0.3555, -0.5776, -0.7317, -0.7324, 0.3753, 0.3506, 0.4347, 0.5229],
        "vv": 2.25794,
    },
}
PRINTED = {
    "hubeny-a": {
        "w": -113.98,
        "angles": [(48, 35, 49.03), (57, 43, 38.48), (50, 5, 34.19), (203, 33, 4.32)],
        "sides": [28372.537, 26059.194, 28165.676, 27732.609, 23094.053, 26354.174, 23035.265, 54718.868],
        "within mm": 3.7,
    },
    "hubeny-b": {
        "w": -78.76,
        "angles": [(80, 0, 35.03), (67, 8, 29.87), (97, 52, 39.26), (114, 56, 57.08)],
        "sides": [18733.645, 22472.723, 19292.770, 23223.270, 27191.575, 22998.659, 31562.134, 35911.522],
        "within mm": 8.4,
    },
}
both = pytest.mark.parametrize("name", RECOMPUTED)


def in_paper_order(example, table, of_radii, of_sides):
    values = np.empty(8)
    values[[side.rows[0] for side in table.radii + table.sides]] = np.concatenate([of_radii, of_sides])
    return values[example.rows]


@both
def test_the_one_condition_is_the_central_system_round_z(example, name):
    paper = example(name)
    conditions = paper.adjusted().by_conditions.conditions
    assert conditions.figure == ("central_system",)
    assert paper.network.points.ids[conditions.points(0)[0]] == paper.ids["Z"]
    assert conditions.misclosure[0] / SECOND == approx(RECOMPUTED[name]["w"], abs=5e-4)
    assert conditions.misclosure[0] / SECOND == approx(PRINTED[name]["w"], abs=0.04)
    # At the adjusted sides, which differ by up to a metre from the measured ones.
    assert paper.coefficients(conditions, 0) * 1e5 == approx(RECOMPUTED[name]["coefficients"], rel=3e-3)


@both
@pytest.mark.parametrize("options", [{}, {"method": "coordinates"}, {"conditions": "virtual-work"}], ids=str)
def test_residuals(example, name, options):
    paper = example(name)
    result = paper.adjusted(**options)
    assert result.residual[paper.rows] == approx(RECOMPUTED[name]["v"], abs=5e-5)
    assert result.weighted_squares == approx(RECOMPUTED[name]["vv"], abs=5e-6)
    sides = (paper.network.observations.value + result.residual)[paper.rows]
    assert abs(sides - PRINTED[name]["sides"]).max() * 1e3 == approx(PRINTED[name]["within mm"], abs=0.06)


@both
def test_the_table_has_the_angles_and_coefficients_at_the_measured_values(example, name):
    paper = example(name)
    table = central_table(paper.adjusted(), 0)
    coefficients = in_paper_order(paper, table, table.radius_coefficients, table.side_coefficients)
    assert coefficients * 1e5 == approx(RECOMPUTED[name]["coefficients"], abs=5e-5)
    angles = in_paper_order(paper, table, np.zeros(4), table.angles)[4:]
    assert angles == approx([degrees(*angle) for angle in PRINTED[name]["angles"]], abs=0.04 * SECOND)
    assert table.radii[0].rows[0] == min(paper.rows[:4])
    assert table.misclosure / SECOND == approx(RECOMPUTED[name]["w"], abs=5e-4)
    assert table.adjusted_angles.sum() == approx(2 * np.pi, abs=1e-6 * SECOND)


def test_one_linear_step_does_not_close_example_a(example):
    table = central_table(example("hubeny-a").adjusted(), 0)
    assert table.angles.max() == approx(degrees(203, 33, 4.3), abs=0.05 * SECOND)
    coefficients = np.concatenate([table.radius_coefficients, table.side_coefficients])
    sides = [side.length for side in table.radii + table.sides]
    sides -= coefficients * table.misclosure / (coefficients @ coefficients)
    left = fan(sides[:4], sides[4:], np.sign(np.sin(table.angles)))[0].sum() - 2 * np.pi
    assert abs(left) / SECOND == approx(0.076, abs=5e-4)


def test_a_network_of_sides_has_s_minus_2p_plus_3_conditions():
    rng = np.random.default_rng(3)
    plan = synthetic.layout("sides", 30, rng)
    plan.fixed = []
    assert len(adjust(synthetic.measure(plan, rng)).by_conditions.conditions) == len(plan.distances) - 2 * 30 + 3
