import math

import numpy as np
import pytest

from misclose.core.errors import InputError
from misclose.core.fieldbook import limits
from misclose.core.fieldbook.draft import Draft
from misclose.core.fieldbook.finishing import finished
from misclose.core.model import Source
from misclose.core.model.kinds import (
    ANGLE,
    AZIMUTH,
    DIRECTION,
    DISTANCE,
    HEIGHT_DIFFERENCE,
    SLOPE_DISTANCE,
    VECTORS,
    ZENITH_ANGLE,
)
from misclose.core.settings import ReadOptions
from misclose.core.units import Accuracy
from tests.reading import GON

NAN, PLANE = math.nan, (True, True, False)


def begun(**options):
    draft = Draft(ReadOptions(**options))
    draft.begin(Source("job", ""))
    return draft


def problems(draft):
    with pytest.raises(InputError) as caught:
        finished(draft)
    return caught.value.problems


def with_vector(**options):
    draft = begun(**options)
    return draft, [draft.observation(VECTORS[axis], 1, "A", "B", 10.0) for axis in range(3)]


@pytest.mark.parametrize(
    ("kind", "target", "value", "sigma", "more", "says"),
    [
        (DISTANCE, "B", NAN, 1, {}, "not a finite number"),
        (DIRECTION, "B", math.inf, 1, {"set": 0}, "not a finite number"),
        (DISTANCE, "B", -5, 1, {}, "negative"),
        (SLOPE_DISTANCE, "B", 0, 1, {}, "zero"),
        (DISTANCE, "B", 1e200, 1, {}, "beyond"),
        (AZIMUTH, "B", 13, 1, {}, "2 full turns"),
        (ZENITH_ANGLE, "B", -0.1, 1, {}, "between 0 and"),
        (DISTANCE, "B", 5, -1, {}, "negative sigma"),
        (DISTANCE, "B", 5, math.inf, {}, "too large"),
        (DISTANCE, "B", 5, 1e-200, {}, "too small"),
        (DISTANCE, "A", 5, 1, {}, "to itself"),
        (ANGLE, "B", 1, 1, {"back": "A"}, "to itself"),
        (ANGLE, "B", 1, 1, {"back": "B"}, "backsight and foresight"),
        (SLOPE_DISTANCE, "B", 5, 1, {"target_height": math.inf}, "height"),
        (HEIGHT_DIFFERENCE, "B", 5, 1, {"length": -3}, "length"),
    ],
)
def test_an_impossible_observation_is_refused_by_line(kind, target, value, sigma, more, says):
    draft = begun()
    draft.observation(kind, 7, "A", target, value, sigma, **more)
    (problem,) = problems(draft)
    assert (problem.file, problem.line) == ("job", 7) and says in problem.cause


def test_all_faults_come_together_in_the_order_of_lines():
    draft = begun()
    draft.point("A", 1, (1, 2, NAN), PLANE)
    draft.observation(DISTANCE, 2, "A", "A", 5, 1)
    draft.point("A", 3, (1, 2.5, NAN), PLANE)
    draft.point("B", 4, fixed=PLANE)
    draft.point("C", 5, (1e300, 0, 0))
    found = problems(draft)
    assert [problem.line for problem in found] == [2, 3, 4, 5]
    assert "two places, 0.5000 m apart: here and in job, line 1" in found[1].cause
    assert "east and north are not given" in found[2].cause


@pytest.mark.parametrize("order", [1, -1])
def test_fixed_coordinates_hold_against_start_coordinates(order):
    draft, _ = with_vector()
    for xyz, fixed in [((1, 2, NAN), PLANE), ((9, 9, 3), (False,) * 3), ((1, 2, NAN), PLANE)][::order]:
        draft.point("A", 1, xyz, fixed)
    assert finished(draft).points.xyz[0].tolist() == [1, 2, 3]


def test_a_mark_may_come_before_its_coordinates():
    draft, _ = with_vector()
    draft.point("A", 1, fixed=PLANE)
    draft.point("A", 2, (1, 2, 3))
    points = finished(draft).points
    assert (points.xyz[0].tolist(), points.fixed[0].tolist()) == ([1, 2, 3], list(PLANE))


def without_sigmas(**options):
    draft = begun(**options)
    draft.observation(DISTANCE, 1, "A", "B", 1000)
    draft.observation(AZIMUTH, 2, "A", "B", 1)
    draft.observation(HEIGHT_DIFFERENCE, 3, "A", "B", 1, length=4000)
    draft.observation(DISTANCE, 4, "A", "B", 1000, 0.007)
    return finished(draft)


def test_default_sigmas_are_stated():
    network = without_sigmas()
    assert network.observations.sigma == pytest.approx([0.005, 0.001 * GON, 0.004, 0.007])
    (notice,) = network.notices
    assert (notice.code, notice.observations) == ("default_sigma", (0, 1, 2))
    assert all(says in notice.text for says in ("3 mm + 2 ppm", "10 cc", "2 mm·√km"))


def test_messages_are_in_the_feet_of_the_job():
    (notice,) = without_sigmas(length_unit="usft").notices
    assert "0.00984 usft + 2 ppm" in notice.text and notice.text.count("line") == 1
    draft = begun(length_unit="ft")
    for line, east in enumerate([0, 0.3048], 1):
        draft.point("A", line, (east, 0, 0), (True, True, True))
    assert "1.0000 ft apart" in draft.problems[0].cause


def test_options_fill_only_the_sigmas_that_are_missing():
    network = without_sigmas(sigma_distance=Accuracy(0.001, 1e-6), sigma_angle=1e-5, sigma_levelling=0.0005)
    assert network.observations.sigma == pytest.approx([0.002, 1e-5, 0.001, 0.007])
    assert network.warnings == ()


def test_a_sigma_of_zero_fixes_and_stays_positive():
    draft = begun()
    draft.observation(DISTANCE, 8, "A", "B", 500, 0)
    network = finished(draft)
    assert network.observations.fixed[0] and network.observations.sigma[0] == pytest.approx(0.004)
    assert network.warnings == ("job, line 8: a sigma of 0 fixes the observation",)


def test_a_zenith_angle_in_face_two_is_reduced():
    draft = begun()
    draft.observation(ZENITH_ANGLE, 1, "A", "B", 301 * GON, 1e-5)
    network = finished(draft)
    assert network.observations.value[0] == pytest.approx(99 * GON) and "face II" in network.warnings[0]


def test_sigmas_and_correlations_give_the_covariance_back():
    draft, rows = with_vector()
    covariance = np.array([[4, 1, -2], [1, 9, 0], [-2, 0, 16]]) * 1e-6
    draft.covariance(9, rows[::-1], covariance)
    network = finished(draft)
    sigma = network.observations.sigma
    rebuilt = (network.correlation.toarray() + np.eye(3)) * np.outer(sigma, sigma)
    np.testing.assert_allclose(rebuilt[::-1, ::-1], covariance, atol=1e-20)


def test_a_diagonal_covariance_is_no_correlation():
    draft, rows = with_vector()
    draft.covariance(9, rows, np.eye(3))
    assert finished(draft).correlation is None


@pytest.mark.parametrize(
    "matrix",
    [
        [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]],
        [[1, 1, 0], [1, 1, 0], [0, 0, 1]],
        [[1, 0, 0], [0, -1, 0], [0, 0, 1]],
        [[1, NAN, 0], [NAN, 1, 0], [0, 0, 1]],
        [[1, 0.5, 0], [0, 1, 0], [0, 0, 1]],
        [[1, 0], [0, 1]],
    ],
)
def test_only_the_faulty_covariance_is_refused(matrix):
    draft, rows = with_vector()
    draft.covariance(5, rows, np.eye(3) + 0.5)
    more = [draft.observation(VECTORS[axis], 1, "B", "C", 10.0) for axis in range(3)]
    draft.covariance(9, more, np.array(matrix, float))
    assert [problem.line for problem in problems(draft)] == [9]


def test_a_chain_of_correlations_has_a_limit():
    draft, count = begun(), limits.CORRELATED + 1
    draft.observations(np.arange(count), station=draft.number("A", 1), target=draft.number("B", 1), value=5, sigma=1)
    rows = np.arange(1, count)
    draft.correlate(rows, rows - 1, rows, np.full(count - 1, 0.1))
    assert "correlated with one another" in problems(draft)[0].cause


@pytest.mark.parametrize(
    ("metres", "refraction", "warned"), [(1000, None, True), (50, None, False), (1000, 0.13, False)]
)
def test_long_sights_ask_for_curvature(metres, refraction, warned):
    draft = begun(refraction=refraction)
    draft.observation(SLOPE_DISTANCE, 1, "B", "A", metres, 0.002)
    draft.observation(ZENITH_ANGLE, 2, "A", "B", 99 * GON, 0.0005 * GON)
    # The textbook drop of the level surface is 78.5 mm at 1 km.
    assert ["78.5 mm" in warning for warning in finished(draft).warnings] == [True] * warned


@pytest.mark.parametrize(("north", "scale", "warned"), [(12_000, None, True), (900, None, False), (12_000, 1.0, False)])
def test_wide_control_asks_for_a_scale_factor(north, scale, warned):
    draft = begun(scale=scale)
    draft.point("A", 1, (500_000, 0, NAN), PLANE)
    draft.point("B", 2, (500_000, north, NAN), PLANE)
    draft.observation(DISTANCE, 3, "A", "C", 700, 0.003)
    assert ["--scale" in warning for warning in finished(draft).warnings] == [True] * warned
