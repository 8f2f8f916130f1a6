"""Rinner (1950), on a simulated braced quadrilateral. The values hold to their last digit."""

import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers import arc_section, quadrilateral, triangle_area

COEFFICIENTS = [1.358704, -0.896576, -0.733746, -0.942409, -0.787102, 1]
RESIDUALS = [-12.87, 8.49, 6.95, 8.93, 7.46, -9.47]


def test_the_one_condition_is_the_quadrilateral_with_1_on_the_shorter_diagonal(example):
    paper = example("rinner")
    conditions = paper.adjusted().by_conditions.conditions
    assert conditions.figure == ("quadrilateral",)
    assert conditions.misclosure[0] == approx(0.053951, abs=5e-7)
    # At the adjusted sides, which differ by a part in 100,000 from the measured ones.
    assert paper.coefficients(conditions, 0) == approx(COEFFICIENTS, abs=1e-4)


def test_equation_7_at_the_measured_values(example):
    paper = example("rinner")
    figure = quadrilateral(paper.adjusted(), *paper.named("B D A C"))
    order = [np.argmin(abs(figure.sides.m_as("m") - side)) for side in paper.network.observations.value[paper.rows]]
    assert (order[0], order[5]) == (0, 5)
    assert figure.coefficients.magnitude[order] == approx(COEFFICIENTS, abs=5e-7)
    assert figure.misclosure.m_as("m") == approx(0.053951, abs=5e-7)
    assert figure.residuals.m_as("mm")[order] == approx(RESIDUALS, abs=5e-3)


@pytest.mark.parametrize("method", ["conditions", "coordinates"])
def test_residuals_with_all_sides_free_and_with_bd_fixed(example, method):
    paper = example("rinner")
    assert paper.adjusted(method=method).residual[paper.rows] * 1e3 == approx(RESIDUALS, abs=5e-3)
    held = paper.adjusted(fixed_row=5, method=method).residual[paper.rows]
    assert held * 1e3 == approx([-15.61, 10.30, 8.43, 10.83, 9.04, 0], abs=5e-3)
    assert held[5] == 0


def test_the_area_of_abc_as_measured(example):
    paper = example("rinner")
    triangle = triangle_area(paper.adjusted(), *paper.named("B C A"))
    assert triangle.area.m_as("m**2") == approx(861_926.803, abs=5e-4)
    assert triangle.coefficients.m_as("m") == approx([-287.514, 829.520, 921.172], abs=5e-4)
    assert triangle.sigma.m_as("m**2") == approx(12.725, abs=5e-4)
    assert (triangle.area + triangle.area_change - triangle.adjusted.area).m_as("m**2") == approx(0, abs=1e-3)


def test_the_arc_section_of_b_from_a_and_c(example):
    paper = example("rinner")
    section = arc_section(paper.adjusted(), *paper.named("B A C"))
    assert section.angle.m_as("gon") == approx(116.75174, abs=5e-6)
    assert section.point_error.m_as("m") == approx(0.014646, abs=5e-7)
    assert (section.weak, section.warnings) == (False, ())
