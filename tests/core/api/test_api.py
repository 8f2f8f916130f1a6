"""The public API, as a user imports it."""

import doctest
import math
from pathlib import Path

import pint
import pytest

from misclose import core
from misclose.core import GivenPoint, InputError, Measurement, adjust, build, quantity, read
from tests.reporting import SIDE_SHOT, saved

PAGE = Path(__file__).parents[3] / "docs" / "python-api.md"
RELEASED_PAGE = Path(__file__).with_name("python-api-of-the-first-release.md")
"""Programs were written from it, so it must never change."""
CONTROL = [GivenPoint("A", "0 m", "0 m", fixed=True), GivenPoint("B", "300 m", "0 m", fixed=True)]


@pytest.mark.parametrize("page", [PAGE, RELEASED_PAGE], ids=["present", "released"])
def test_the_examples_of_the_manual_hold(page):
    failed, tried = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert tried > 20
    assert not failed


def test_every_public_name_exists_and_is_in_the_manual():
    text = PAGE.read_text("utf-8")
    for name in core.__all__:
        assert getattr(core, name).__name__ == name
        assert f"`{name}" in text
    for kind in (core.Survey, core.Adjustment, core.Check):
        assert [name for name in vars(kind) if not name.startswith("_") and f"`{name}" not in text] == []
    assert not hasattr(core, "Network")


def test_edits_leave_the_survey_as_it_was_and_undo_one_another():
    survey = read("rinner")
    before = adjust(survey).sigma0
    assert adjust(survey.fix("B-D")).sigma0 != pytest.approx(before)
    assert adjust(survey.exclude(6)).sigma0 is None
    for same in (survey, survey.fix(6).free("D-B"), survey.exclude(6).include(6), survey.fix(6).set_sigma(6, "1cm")):
        assert adjust(same).sigma0 == pytest.approx(before)
    assert survey.edits == ()


def test_sigmas_are_set_and_centring_adds_to_them():
    def sigma(survey):
        return adjust(survey).observations[1].sigma.m_as("mm")

    assert sigma(read("rinner").set_sigma("A-B", "2mm+2ppm")) == pytest.approx(2 + 2 * 1.461104)
    assert sigma(read("rinner").set_sigma("A-B", quantity(0, "mm"))) == 0
    assert sigma(read("rinner").add_centring("3 mm", quantity(4, "mm"))) == pytest.approx(math.hypot(10, 3, 4))


def test_points_are_fixed_and_freed(tmp_path):
    assert adjust(read("rinner").fix_point("A")).defect == 1
    assert "C" not in adjust(read(saved(tmp_path, SIDE_SHOT)).free_point("C")).points


def test_conditions_are_equations_in_quantities():
    result = adjust(read("dimow"))
    for condition in result.conditions:
        terms = [value * result.observations[number - 1].residual for number, value in condition.coefficients.items()]
        assert abs(sum(terms, condition.misclosure) / condition.sigma) < 1e-4
    first = result.observations[0]
    pull = sum(each.coefficients[1] * each.correlate for each in result.conditions if 1 in each.coefficients)
    assert (first.sigma**2 * pull).m_as("cc") == pytest.approx(16.466, abs=1e-3)


def test_a_survey_is_built_from_quantities_of_any_registry():
    units = pint.UnitRegistry()
    survey = build(
        [
            Measurement("direction", "A", "B", 10 * units.degree, 1 * units.arcsecond),
            Measurement("distance", "A", "N", (400 * units.meter).to("yard"), 2 * units.mm),
            Measurement("direction", "A", "N", quantity(280, "deg"), "3 cc"),
            Measurement("distance", "B", "N", "0.5 km", "2 mm"),
        ],
        CONTROL,
    )
    result = adjust(survey)
    assert [result.points["N"].east.m_as("m"), result.points["N"].north.m_as("m")] == pytest.approx([0, 400], abs=1e-6)
    assert (result.redundancy, result.points["N"].height) == (1, None)
    assert "Sources" not in result.text()


@pytest.mark.parametrize(
    ("measurement", "says"),
    [
        (Measurement("distance", "A", "N", 400, "2 mm"), "has no unit"),
        (Measurement("distance", "A", "N", "400 gon", "2 mm"), "an angle, but a length"),
        (Measurement("distance", "A", "N", quantity(math.nan, "m"), "2 mm"), "not finite"),
        (Measurement("distance", "A", "N", "400 m", "-2 mm"), "negative"),
        (Measurement("distance", "A", "A", "400 m", "2 mm"), "itself"),
        (Measurement("distance", "A", None, "400 m", "2 mm"), "target"),
        (Measurement("distance", "A", "N", "400 m", "2 mm", back="B"), "back"),
        (Measurement("angle", "A", "N", "40 gon", "2 cc"), "back"),
        (Measurement("coordinate_east", "A", "N", "4 m", "2 mm"), "target"),
        (Measurement("distance", "A", 7, "400 m", "2 mm"), "id"),
        (Measurement("chord", "A", "N", "400 m", "2 mm"), "chord"),
    ],
)
def test_a_bad_measurement_is_refused_by_its_place(measurement, says):
    with pytest.raises(InputError, match=f"measurements, line 2: .*{says}"):
        build([Measurement("distance", "B", "N", "500 m", "2 mm"), measurement], CONTROL)


@pytest.mark.parametrize(
    "options",
    [{"angle_unit": "rad"}, {"sigma_angle": "3 mm"}, {"sigma_angle": 3}, {"sigma_distance": "0mm"}, {"axes": "xy"}],
)
def test_a_bad_option_is_an_input_error(options):
    with pytest.raises(InputError):
        read("dimow", **options)


def test_rinners_geometry_is_at_hand():
    result = adjust(read("rinner"))
    assert result.arc_section("B", "A", "C").point_error.m_as("m") == pytest.approx(0.014646, abs=1e-6)
    assert result.quadrilateral(*"ABCD").misclosure.m_as("m") == pytest.approx(0.053951, abs=1e-6)
    assert result.line_between("B", "D").distance.m_as("m") == pytest.approx(1574.323 - 0.00947, abs=1e-5)
    halves = result.polygon_area(*"ABC").area + result.polygon_area(*"ACD").area
    assert result.polygon_area(*"ABCD").area.m == pytest.approx(halves.m)


def test_build_takes_the_frame_and_a_sigma_that_grows_with_the_length():
    sight = [("slope_distance", "2000 m", "2mm+2ppm"), ("zenith_angle", "100 gon", "3 cc")]
    rows = [core.Measurement(kind, "A", "B", value, sigma) for kind, value, sigma in sight]
    adjusted = core.adjust(core.build(rows, [core.GivenPoint("A", height="0 m", fixed=True)], refraction=0.13))
    assert adjusted.observations[0].sigma.m_as("mm") == pytest.approx(6)
    assert adjusted.points["B"].height.magnitude == pytest.approx(0.87 * 2000**2 / (2 * 6_371_000), abs=1e-5)
    with pytest.raises(core.InputError, match="no length for the ppm"):
        core.build([core.Measurement("height_difference", "A", "B", "1 m", "1mm+1ppm")])
