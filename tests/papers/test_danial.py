"""Danial (1979), on a simulated chain with one long diagonal."""

import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers.chain import classical_route
from misclose.core.analysis.papers.truss import truss

FORCES = np.array(
    [
        *(-0.20185, 0.189815, 0.184137, -0.164063, -0.906591, -0.817646, -0.830232),
        *(-0.884152, 0.484818, -0.495545, -0.096884, -0.487857, 0.448763, 1),
    ]
)
RESIDUALS = [0.23, -0.22, -0.21, 0.19, 1.04, 0.94, 0.95, 1.02, -0.56, 0.57, 0.11, 0.56, -0.52, -1.15]
WITH_FIXED_DIAGONAL = [0.29, -0.27, -0.26, 0.24, 1.30, 1.17, 1.19, 1.27, -0.70, 0.71, 0.14, 0.70, -0.64, 0]
GAP = 0.005776
MOVED = 5e-6
"""The forces above are at the measured sides, the result's at the adjusted ones."""


@pytest.mark.parametrize("conditions", ["figures", "virtual-work"])
@pytest.mark.parametrize("fixed_row", [None, 13])
def test_the_longest_bar_is_cut_and_fixing_it_changes_neither_forces_nor_gap(example, conditions, fixed_row):
    paper = example("danial")
    result = paper.adjusted(fixed_row, conditions=conditions)
    found = result.by_conditions.conditions
    assert found.figure == ("virtual_work",)
    assert found.cut[0] == truss(result, 0).cut == paper.rows[13]
    assert found.misclosure[0] == approx(GAP, abs=5e-7)
    assert paper.coefficients(found, 0) == approx(FORCES, abs=MOVED)


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
def test_residuals_with_the_diagonal_measured_and_fixed(example, method):
    paper = example("danial")
    assert paper.adjusted(method=method).residual[paper.rows] * 1e3 == approx(RESIDUALS, abs=5e-3)
    assert paper.adjusted(13, method=method).residual[paper.rows] * 1e3 == approx(WITH_FIXED_DIAGONAL, abs=5e-3)


@pytest.mark.parametrize("cut", [0, 10])
def test_cutting_another_bar_scales_forces_and_gap_and_keeps_the_residuals(example, cut):
    paper = example("danial")
    key = paper.adjusted().by_conditions.conditions.key(0)
    result = paper.adjusted(cuts=((key, int(paper.rows[cut])),))
    frame = truss(result, 0)
    assert frame.cut == paper.rows[cut]
    assert frame.forces[paper.rows] == approx(FORCES / FORCES[cut], rel=1e-4)
    assert frame.gap == approx(GAP / FORCES[cut], rel=1e-3)
    assert result.residual[paper.rows] * 1e3 == approx(RESIDUALS, abs=5e-3)


def test_two_fictitious_sides_and_three_central_systems_give_the_same_coefficients(example):
    paper = example("danial")
    result = paper.adjusted()
    route = classical_route(result, truss(result, 0))
    *fictitious, last = route.systems
    # As in equations 32a to 32c, each fictitious side is in its own system and in the diagonal's.
    held = [[side.closing in system.coefficients for side in fictitious] for system in route.systems]
    assert held == [[True, False], [False, True], [True, True]]
    assert route.factors == approx([last.coefficients[s.closing] / s.coefficients[s.closing] for s in fictitious])
    order = [route.bars.index(tuple(sorted(ends))) for ends in paper.network.observations.ends[paper.rows, :2]]
    assert route.eliminated[order] / route.eliminated[-1] == approx(FORCES, abs=MOVED)
    assert route.eliminated / route.eliminated[-1] == approx(route.forces, abs=1e-8)
    assert route.gap == approx(GAP, abs=5e-7)
