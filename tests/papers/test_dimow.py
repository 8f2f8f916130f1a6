"""Dimow (1969). Recomputed values hold to their last digit, printed ones within the paper's own rounding."""

import math
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from tests.papers.examples import CC, GON

LG = 1e-6 * math.log(10)
"""The paper's unit for the pole condition, the sixth place of the common logarithm."""
RESIDUALS = [
    *(16.466, 5.583, -5.746, -16.106, 16.421, 5.922, -14.401, -21.509),
    *(18.002, 4.369, 22.951, 0.852, 19.657, -9.089, 16.630),
]
PRINTED = [16.5, 5.5, -5.6, -16.3, 16.5, 5.8, -14.3, -21.6, 18.1, 4.3, 23.0, 0.9, 19.7, -9.1, 16.6]
TRIANGLE_OF_ANGLE = [0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 0, 1, 2, 3, 4]
TRIANGLES = np.array([-45, 21, -42, 45, -39])


def triangle_rows(paper, conditions):
    """The conditions a to e, which hold the angles 11 to 15."""
    return [min(conditions.holding(row)) for row in paper.rows[10:]]


def by_hand(steps):
    """The residuals in cc and the reduced normals, from the paper's equations 5 and 6 in dense arrays."""
    measured, residuals = read("dimow").observations.value, np.zeros(15)
    sums, signs = np.vstack([np.equal.outer(range(5), TRIANGLE_OF_ANGLE), np.arange(15) > 9]), [1, -1] * 5 + [0] * 5
    for _ in range(steps):
        angles = measured + residuals * CC
        b = np.vstack([sums, signs / np.tan(angles) * CC / LG])
        w = np.r_[(sums @ angles - np.pi * np.r_[[1] * 5, 2]) / CC, signs @ np.log(np.sin(angles)) / LG]
        normals = b @ b.T
        residuals = b.T @ np.linalg.solve(normals, b @ residuals - w)
    return residuals, normals[5:, 5:] - normals[5:, :5] @ normals[:5, 5:] / 3


def test_the_recomputed_values_are_those_of_one_linear_step():
    """Iterating moves the residuals by up to 0.0005 cc and FG by 0.00004, which shows in their last digits."""
    residuals, normals = by_hand(steps=1)
    assert residuals == approx(RESIDUALS, abs=5.1e-4)
    assert normals[0, 1] == approx(0.0016, abs=5e-5)


def test_five_triangles_a_horizon_and_a_pole(example):
    paper = example("dimow")
    conditions = paper.adjusted().by_conditions.conditions
    assert conditions.figure == (*["triangle"] * 5, "horizon", "pole")
    assert conditions.misclosure[triangle_rows(paper, conditions)] / CC == approx(TRIANGLES, abs=1e-4)
    assert conditions.misclosure[5] / CC == approx(-51, abs=1e-4)
    assert conditions.misclosure[6] / LG == approx(-38.27, abs=5e-3)
    assert conditions.misclosure[6] * 1e6 == approx(-88.12, abs=5e-3)
    printed = [0.29, -0.83, 0.28, -0.79, 0.62, -0.46, 0.41, -0.32, 1.09, -0.30, 0, 0, 0, 0, 0]
    assert paper.coefficients(conditions, 6) * CC / LG == approx(printed, abs=0.01)


@pytest.mark.parametrize(
    "options",
    [
        *({"grouping": grouping} for grouping in ("single", "two-group", "by-kind", "by-area")),
        {"conditions": "virtual-work"},
        {"method": "coordinates"},
    ],
    ids=str,
)
def test_every_route_gives_the_same_residuals(example, options):
    paper = example("dimow")
    result = paper.adjusted(**options)
    residuals = result.residual[paper.rows] / CC
    assert residuals == approx(by_hand(steps=3)[0], abs=1e-5)
    assert residuals == approx(RESIDUALS, abs=1e-3)
    assert residuals == approx(PRINTED, abs=0.2)
    assert residuals @ residuals == approx(3185.67, abs=5e-3)
    assert (result.sigma0, result.redundancy) == (approx(1.0666, abs=5e-5), 7)


def test_group_1_spreads_each_triangles_misclosure_in_thirds(example):
    paper = example("dimow")
    result = paper.adjusted(grouping="two-group")
    solution = result.by_conditions
    first, second = solution.groups
    assert solution.group.tolist() == [1] * 5 + [2] * 2
    assert solution.normals[:5, :5].toarray() / (20 * CC) ** 2 == approx(3 * np.eye(5))
    assert first.residual[paper.rows] / CC == approx(-TRIANGLES[TRIANGLE_OF_ANGLE] / 3, abs=1e-4)
    assert first.residual + second.residual == approx(result.residual, abs=1e-6 * CC)


def test_group_2_has_the_reduced_misclosures_normals_and_correlates(example):
    solution = example("dimow").adjusted(grouping="two-group").by_conditions
    units, rows, variance = np.array([CC, LG]), np.array([5, 6]), (20 * CC) ** 2
    misclosures = solution.groups[1].reduced_misclosure / units
    assert misclosures == approx([-31, -31.49], abs=5e-3)
    assert misclosures == approx([-31, -32], abs=0.6)
    normals = solution.reduced_normals(rows, rows) / np.outer(units, units) * CC**2 / variance
    assert np.diag(normals) == approx([3.333, 3.245], abs=5e-4)
    assert normals == approx(by_hand(steps=3)[1], abs=1e-6)
    assert normals[0, 1] == approx(0.0016, abs=1e-4)
    assert normals == approx(np.array([[3.33, 0.0], [0.0, 3.22]]), abs=0.03)
    correlates = solution.correlate[rows] * units * variance / CC**2
    assert correlates == approx([9.295, 9.701], abs=5e-4)
    assert correlates == approx([9.3, 9.9], abs=0.2)


def test_the_misprints_corrected(example):
    paper = example("dimow")
    result = paper.adjusted(grouping="two-group")
    first, second = (group.residual[paper.rows] for group in result.by_conditions.groups)
    measured = paper.network.observations.value[paper.rows]
    assert 10 + math.log10(math.sin(measured[5] + first[5])) == approx(9.919328, abs=1e-6)
    assert (measured + first + second)[3] / GON == approx(45.34807, abs=0.2e-4)
    assert second[9] / CC == approx(-8.7, abs=0.2)


def test_a_braced_quadrilateral_of_eight_angles_has_two_triangles_in_group_1(tmp_path):
    corners = {"A": 0j, "B": 900 + 100j, "C": 1000 + 1200j, "D": -100 + 800j}
    lines, errors = ["kind,from,back,to,value [gon],sigma [cc]"], iter([5, -12, 8, 20, -3, 9, -15, 4])
    for at in range(4):
        station, *others = np.roll(list(corners), -at)
        for back, target in pairwise(others):
            angle = np.angle((corners[back] - corners[station]) / (corners[target] - corners[station])) / GON % 400
            lines.append(f"angle,{station},{back},{target},{angle + next(errors) * 1e-4:.5f},10")
    (tmp_path / "eight.csv").write_text("\n".join(lines))
    solution = adjust(read(tmp_path / "eight.csv"), Options(grouping="two-group")).by_conditions
    assert list(zip(solution.conditions.figure, solution.group, strict=True)) == [
        *[("triangle", 1)] * 2,
        ("triangle", 2),
        ("pole", 2),
    ]
    assert not set(solution.conditions.terms(0)[0]) & set(solution.conditions.terms(1)[0])
