from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

from misclose.core.analysis.papers import arc_section, line_between, polygon_area, quadrilateral, triangle_area
from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model import Frame
from misclose.core.model.kinds import DISTANCE
from misclose.core.settings import Options
from tests import synthetic

QUICK = Options(method="coordinates")
RING = ("P1", "P2", "P7", "P11", "P14", "P9", "P4")


@pytest.fixture(scope="module")
def mixed():
    return adjust(synthetic.network("mixed", 16, 1), QUICK)


def braced(xy, fixed=(0, 1), noise=True):
    xyz = np.c_[xy, np.full(len(xy), np.nan)]
    pairs = np.array([pair for pair in combinations(range(len(xy)), 2) if pair != tuple(fixed)])
    return synthetic.measure(synthetic.Plan(xyz, list(fixed), pairs), np.random.default_rng(1), noise=noise)


def shoelace(xy):
    east, north = (xy - xy[0]).T
    return abs(east @ np.roll(north, 1) - north @ np.roll(east, 1)) / 2


def test_a_polygons_sigma_comes_from_the_full_covariance(mixed):
    points = [mixed.network.points.index[name] for name in RING]
    xyz, covariance = mixed.xyz[points], mixed.covariance.of_points(np.array(points)) * mixed.sigma0**2
    steps = np.eye(xyz.size).reshape(-1, *xyz.shape)
    gradient = np.array([shoelace((xyz + step)[:, :2]) - shoelace((xyz - step)[:, :2]) for step in steps]) / 2
    for corners in (RING, RING[::-1], (*RING, RING[0])):
        polygon = polygon_area(mixed, *corners)
        assert polygon.area.m_as("m**2") == approx(shoelace(xyz[:, :2]), abs=1e-6)
        assert polygon.sigma.m_as("m**2") == approx(np.sqrt(gradient @ covariance @ gradient))
        assert polygon.warnings == ()


def test_a_measured_line_is_the_adjusted_observation(mixed):
    observations = mixed.network.observations
    for row in np.flatnonzero(observations.kind == DISTANCE)[:5]:
        line = line_between(mixed, *(mixed.network.points.ids[end] for end in observations.ends[row, :2]))
        assert line.distance.m_as("m") == approx(observations.value[row] + mixed.residual[row], abs=1e-7)
        assert line.sigma_distance.m_as("m") == approx(mixed.quality.sigma_adjusted[row])
    rays = adjust(read("komel"), QUICK)
    line = line_between(rays, "B", "N")
    assert line.bearing.m_as("gon") == approx(333.4086 + 3.2058e-4, abs=1e-7)
    assert line.sigma_bearing.m_as("rad") == approx(rays.quality.sigma_adjusted[1])
    assert line_between(rays, "A", "C").sigma_distance.magnitude == 0


def test_what_only_the_datum_settles_carries_a_warning():
    sides, angles = adjust(read("rinner"), QUICK), adjust(read("dimow"), QUICK)
    assert ["bearing" in warning for warning in line_between(sides, "A", "C").warnings] == [True]
    assert polygon_area(sides, "A", "B", "C", "D").warnings == ()
    assert len(line_between(angles, "P1", "P3").warnings) == 2
    assert "area" in polygon_area(angles, "P1", "P2", "Z").warnings[0]


def test_the_hypotenuse_of_a_right_triangle_does_not_change_its_area():
    network = braced([[0, 0], [300, 0], [0, 400]], noise=False)
    triangle = triangle_area(adjust(network, QUICK), "P0", "P1", "P2")
    assert triangle.area.m_as("m**2") == approx(60_000)
    assert triangle.coefficients.m_as("m") == approx([0, 150, 200], abs=1e-6)
    assert triangle.sigma.m_as("m**2") == approx(150 * synthetic.SIGMA_DISTANCE)


def test_a_triangle_with_unmeasured_sides_takes_the_adjusted_ones(mixed):
    triangle = triangle_area(mixed, "P1", "P7", "P13")
    assert not triangle.measured
    assert triangle.area.m_as("m**2") == approx(shoelace(mixed.xyz[[1, 7, 13], :2]))
    assert triangle.sigma == polygon_area(mixed, "P1", "P7", "P13").sigma


def test_with_a_grid_scale_measured_sides_stay_on_the_ground():
    result = adjust(replace(read("rinner"), frame=Frame(scale=0.9996)), QUICK)
    triangle = triangle_area(result, "B", "C", "A")
    assert triangle.side_changes.m_as("mm") == approx([-12.87, 8.49, 6.95], abs=5e-3)
    assert (triangle.area + triangle.area_change).magnitude * 0.9996**2 == approx(triangle.adjusted.area.magnitude)


@pytest.mark.parametrize(("north", "weak"), [(500, False), (60, True), (4000, True)])
def test_an_arc_sections_point_error_is_that_of_the_adjustment(north, weak):
    result = adjust(braced([[0, 0], [1000, 0], [400, north]]), QUICK)
    section = arc_section(result, "P2", "P0", "P1")
    assert section.point_error.m_as("m") == approx(np.hypot(*result.quality.sigma_xyz[2, :2]))
    assert section.weak == weak == any("Weak" in warning for warning in section.warnings)


@pytest.mark.parametrize("fourth", [[900, 1100], [420, 300], [-300, -350]], ids=["convex", "inside", "behind"])
def test_equation_7_holds_for_every_shape(fourth):
    figure = quadrilateral(adjust(braced([[0, 0], [1000, 0], [200, 800], fourth]), QUICK), "P3", "P1", "P0", "P2")
    assert abs(figure.misclosure.m_as("mm")) > 0.1
    assert (figure.coefficients @ figure.residuals + figure.misclosure).m_as("mm") == approx(0, abs=1e-3)


@pytest.mark.parametrize(
    ("ask", "ids", "cause"),
    [
        (line_between, ("P1", "Q"), "There is no point 'Q'"),
        (line_between, ("P1", "P1"), "P1 is named twice"),
        (polygon_area, ("P1", "P2"), "at least three points"),
        (polygon_area, ("P0", "P3", "P12", "P15"), "The sides P3-P12 and P15-P0 cross"),
        (quadrilateral, ("P1", "P2", "P13", "P14"), "No used distance gives"),
    ],
)
def test_points_that_do_not_fit_are_refused(mixed, ask, ids, cause):
    with pytest.raises(InputError, match=cause):
        ask(mixed, *ids)


@pytest.mark.parametrize("ask", [triangle_area, arc_section])
def test_points_in_line_are_refused(ask):
    result = adjust(braced([[0, 0], [100, 0], [300, 0], [90, 200]], fixed=(0, 1, 2), noise=False), QUICK)
    with pytest.raises(InputError, match=r"enclose no area|do not cross"):
        ask(result, "P0", "P1", "P2")
