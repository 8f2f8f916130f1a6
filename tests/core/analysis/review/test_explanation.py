import math
from dataclasses import replace

import numpy as np
import pytest

from misclose.core.analysis.review import effect, explain
from misclose.core.analysis.review.slips import value_slips
from misclose.core.display import Display, letters
from misclose.core.methods.adjust import adjust
from misclose.core.model import edits
from misclose.core.model.kinds import ANGLE, DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, ZENITH_ANGLE
from tests import synthetic
from tests.planted import by_coordinates, flagged, with_errors
from tests.synthetic import GON

NETWORK = synthetic.network("mixed", 20, 1)
SIDE = int(np.flatnonzero(NETWORK.observations.of(DISTANCE))[15])
LENGTH = float(NETWORK.observations.value[SIDE])


def first_explanation(result):
    return explain(result, result.quality.suspects[0])


def test_a_suspect_is_explained_by_its_size_its_conditions_and_sigma0():
    network = with_errors(NETWORK, [SIDE], 0.25)
    result = adjust(network)
    explanation, conditions = first_explanation(result), result.by_conditions.conditions
    without = adjust(edits.UseObservations([SIDE], False).apply(network))
    text = "\n".join(explanation.lines(Display()))
    assert f"(no. {SIDE + 1}) seems {-1000 * without.discrepancy[SIDE]:.0f}"[:-1] in text
    assert "mm too large" in text
    assert f"from {result.sigma0:.3f} to {without.sigma0:.3f}" in text
    assert set(explanation.failing) == set(np.flatnonzero(abs(conditions.misclosure) > 4 * conditions.sigma))
    assert f"  {letters(explanation.failing[0])}  {conditions.figure[explanation.failing[0]]}" in text
    assert explanation.slips == ()


def test_twins_are_named():
    network = synthetic.network("ring", 8, 1)
    text = "\n".join(first_explanation(adjust(with_errors(network, [4], 0.1 * GON))).lines(Display()))
    assert "Or else: " in text
    assert "To tell them apart, measure the set at" in text
    assert network.describe(4)[1:] in text
    assert network.describe(5)[1:] in text


@pytest.mark.parametrize("robust", [False, True])
@pytest.mark.parametrize(
    ("row", "error", "cause"),
    [
        (SIDE, -1.0, "a whole metre"),
        (SIDE, LENGTH / 0.3048 - LENGTH, "feet read as metres"),
        (30, 10 * GON, "10 whole gon"),
    ],
)
def test_a_slip_is_offered_with_the_edit_that_undoes_it(row, error, cause, robust):
    network = with_errors(NETWORK, [row], error)
    result = by_coordinates(network, robust=robust)
    slip = next(slip for slip in first_explanation(result).slips if slip.cause == cause)
    assert slip.edit.apply(network).observations.value == pytest.approx(
        NETWORK.observations.value, abs=2e-3 * (row != 30) + 1e-12
    )
    assert result.network is network


@pytest.mark.parametrize(
    ("kind", "unit", "booked", "true", "cause"),
    [
        (DISTANCE, "gon", 513.278, 531.278, "swapped digits"),
        (DISTANCE, "gon", 530.178, 531.078, "swapped digits"),
        (DISTANCE, "gon", 1243.56 * 0.3048, 1234.56 * 0.3048, "swapped digits"),
        (DIRECTION, "gon", 74.3457 * GON, 74.4357 * GON, "swapped digits"),
        (DIRECTION, "dms", 74.3457 * GON, 74.4357 * GON, "swapped digits"),
        (
            DIRECTION,
            "dms",
            math.radians(12 + 34 / 60 + 17 / 3600),
            math.radians(12 + 43 / 60 + 17 / 3600),
            "swapped digits",
        ),
        (DIRECTION, "gon", 254.4042 * GON, 54.4042 * GON, "the wrong face"),
        (ZENITH_ANGLE, "gon", 301.25 * GON, 98.75 * GON, "the wrong face"),
        (ANGLE, "gon", 301.25 * GON, 98.75 * GON, "backsight and foresight exchanged"),
        (DIRECTION, "gon", 90 * GON, 100 * GON, "degrees read as gon"),
        (HEIGHT_DIFFERENCE, "gon", -2.345, 2.345, "the wrong sign"),
    ],
)
def test_each_slip_is_recognised(kind, unit, booked, true, cause):
    network = replace(NETWORK, observations=NETWORK.observations.changed(0, kind=kind, value=booked), angle_unit=unit)
    sigma = 3e-4 * GON if kind.dimension == "angle" else 0.002
    slips = value_slips(network, 0, booked - true + sigma, sigma)
    assert (slips[0].cause, slips[0].edit.values[0]) == (cause, pytest.approx(true, abs=1e-9))
    assert value_slips(network, 0, booked - true + 30 * sigma, sigma) == []


def test_no_slip_is_offered_for_an_error_that_is_barely_known():
    network = edits.SetValues([SIDE], [500.031]).apply(NETWORK)
    assert [slip.edit.values[0] for slip in value_slips(network, SIDE, 0.018, 2e-4)] == [pytest.approx(500.013)]
    assert value_slips(network, SIDE, 0.018, 0.001) == []
    assert value_slips(network, SIDE, 0.018, 2e-4, candidates=4) == []


def test_few_errors_of_any_size_fit_a_slip_by_chance():
    rng = np.random.default_rng(0)
    sizes = rng.choice([-1, 1], 400) * 10 ** rng.uniform(-1.7, 1, 400)
    rows = rng.choice(np.flatnonzero(NETWORK.observations.of(DISTANCE)), 400)
    assert sum(bool(value_slips(NETWORK, row, size, 0.003)) for row, size in zip(rows, sizes, strict=True)) <= 8


@pytest.mark.parametrize("robust", [False, True])
def test_a_wrong_target_id_is_corrected_in_direction_and_distance_together(robust):
    observations = NETWORK.observations
    rows = np.flatnonzero((observations.ends == observations.ends[SIDE]).all(axis=1))
    wrong = int(observations.target[SIDE]) + 1
    network = edits.SetTarget(rows, f"P{wrong}").apply(NETWORK)
    result = by_coordinates(network, robust=robust)
    assert flagged(result) == rows.tolist()
    _, edit = first_explanation(result).correction
    assert (edit.apply(network).observations.target == observations.target).all()


def test_the_effect_of_an_edit_follows_points_by_their_ids():
    network = synthetic.network("levelling", 9, 1, noise=False)
    before = by_coordinates(network)
    raised = network
    for point in (0, 2, 8):
        raised = edits.MovePoint(f"P{point}", (None, None, network.points.xyz[point, 2] + 0.0123)).apply(raised)
    after = by_coordinates(edits.DeletePoints(("P1",)).apply(raised))
    assert effect(before, after).startswith("σ0 0.000 → 0.000, largest shift 12.3 mm at P")
    assert effect(before, before).endswith("no point shifts")
