import math
from dataclasses import fields, replace

import numpy as np
import pytest

from misclose.core.errors import InputError
from misclose.core.model import edits
from misclose.core.model.kinds import DISTANCE, SLOPE_DISTANCE
from tests import synthetic
from tests.synthetic import GON

MIXED, VECTORS, LEVELS = (synthetic.network(shape, 9, 1) for shape in ("mixed", "vectors", "levelling"))
SIDE, OTHER_SIDE = np.flatnonzero(MIXED.observations.of(DISTANCE))[:2].tolist()
LENGTH = MIXED.observations.value[SIDE]


def changed_columns(before, after):
    old, new = before.observations, after.observations
    return {field.name for field in fields(old) if getattr(old, field.name) is not getattr(new, field.name)}


@pytest.mark.parametrize(
    ("edit", "column"),
    [
        (edits.FixObservations([1, 2]), "fixed"),
        (edits.UseObservations(np.array([1, 2]), False), "used"),
        (edits.ScaleSigmas(range(1, 3), 2), "sigma"),
        (edits.SetSigmas([1, 2], 1e-3, free=True), "sigma"),
        (edits.SetValues([1, 2], [0.5, 0.6]), "value"),
    ],
)
def test_an_edit_changes_its_rows_and_shares_everything_else(edit, column):
    edited = edit.apply(MIXED)
    assert changed_columns(MIXED, edited) == {column}
    assert edited.points is MIXED.points
    old, new = (getattr(network.observations, column) for network in (MIXED, edited))
    assert np.flatnonzero(old != new).tolist() == [1, 2]
    assert "2 directions (nos. 2-3)" in edit.describe(MIXED)


@pytest.mark.parametrize(
    ("row", "unit", "text", "sigma"),
    [
        (SIDE, "gon", "5", 0.005),
        (SIDE, "gon", "±1,5 cm", 0.015),
        (SIDE, "gon", "2mm+2ppm", 0.002 + 2e-6 * LENGTH),
        (SIDE, "gon", "2 + 2 ppm", 0.002 + 2e-6 * LENGTH),
        (SIDE, "gon", "x2", 0.006),
        (SIDE, "gon", "2.5×", 0.0075),
        (SIDE, "gon", "/ 3", 0.001),
        (0, "gon", "10", 10e-4 * GON),
        (0, "dms", "10", math.radians(10 / 3600)),
        (0, "deg", "1 mgon", 1e-3 * GON),
    ],
)
def test_a_weight_is_a_sigma_in_the_units_on_screen_or_a_factor(row, unit, text, sigma):
    network = replace(MIXED, angle_unit=unit)
    assert edits.reweight(network, [row], text).apply(network).observations.sigma[row] == pytest.approx(sigma)


def test_ppm_refers_to_the_whole_vector_or_the_levelled_line():
    sigmas = edits.reweight(VECTORS, [0, 2], "1ppm").apply(VECTORS).observations.sigma[[0, 2]]
    assert sigmas == pytest.approx([1e-6 * np.linalg.norm(VECTORS.observations.value[:3])] * 2)
    sigma = edits.reweight(LEVELS, [0], "1ppm").apply(LEVELS).observations.sigma[0]
    assert sigma == pytest.approx(1e-6 * LEVELS.observations.length[0])


def test_a_sigma_of_zero_fixes_and_another_frees_again():
    fixed = edits.reweight(MIXED, [SIDE], "0").apply(MIXED)
    assert changed_columns(MIXED, fixed) == {"fixed"}
    assert not edits.reweight(fixed, [SIDE], "4").apply(fixed).observations.fixed[SIDE]
    assert edits.reweight(fixed, [SIDE, OTHER_SIDE], "4").apply(fixed).observations.fixed[SIDE]


def test_toggles_act_on_all_rows_alike():
    network = edits.UseObservations([0], False).apply(edits.FixObservations([0]).apply(MIXED))
    assert [edits.toggle_fixed(network, rows).fixed for rows in ([0], [0, 1])] == [False, True]
    assert [edits.toggle_used(network, rows).used for rows in ([0], [0, 1])] == [True, False]


@pytest.mark.parametrize(
    ("unit", "text", "value"),
    [("gon", "50", math.pi / 4), ("dms", "45 30 00", math.radians(45.5)), ("gon", "45°", math.pi / 4)],
)
def test_a_value_is_in_the_unit_on_screen_unless_it_has_its_own(unit, text, value):
    assert edits.set_value(replace(MIXED, angle_unit=unit), [0], text).values == pytest.approx([value])


def test_deleting_and_adding_keep_each_correlation_with_its_observations():
    kept = np.setdiff1d(np.arange(len(VECTORS.observations)), [0, 4])
    network = edits.DeleteObservations([4, 0]).apply(VECTORS)
    network = edits.add_observation(network, "slope P0 P1 500 3 hi=1.5 ht=1.7").apply(network)
    assert (network.correlation.toarray() == np.pad(VECTORS.correlation.toarray()[kept][:, kept], (0, 1))).all()
    new = network.observations.take(np.array([-1]))
    assert (new.kind, new.sigma, new.instrument_height, new.target_height) == (SLOPE_DISTANCE, 0.003, 1.5, 1.7)


def test_a_deleted_point_takes_its_observations_and_the_others_keep_their_ends():
    def sights(network):
        return [network.describe(row).partition(" (")[0] for row in range(len(network.observations))]

    network = edits.add_observation(MIXED, "angle P8 P1 P7 50 gon 3 cc").apply(MIXED)
    edited = edits.DeletePoints(("P4",)).apply(network)
    assert sights(edited) == [sight for sight in sights(network) if "P4" not in sight]
    assert edited.points.xyz[edited.points.index["P8"]] == pytest.approx(network.points.xyz[8], nan_ok=True)


def test_a_new_direction_joins_its_stations_set_and_turns_as_the_others_do():
    network = replace(MIXED, observations=MIXED.observations.changed(MIXED.observations.angular, sense=-1))
    network = edits.add_point(network, '"new one"').apply(network)
    for text in ('dir P0 "new one" 12.5', 'direction "new one" P0 0'):
        network = edits.add_observation(network, text).apply(network)
    observations = network.observations
    assert observations.set[-2:].tolist() == [observations.set[0], MIXED.observations.set.max() + 1]
    assert observations.sense[-2:].tolist() == [-1, -1]
    assert observations.sigma[-1] == synthetic.SIGMA_DIRECTION
    assert network.place(len(observations) - 1) == "added"


def test_a_point_is_fixed_where_it_was_given_or_else_where_it_was_adjusted():
    network, adjusted = synthetic.network("mixed", 9, 1, approximate=False), synthetic.truth("mixed", 9, 1) + 0.5
    free = edits.toggle_points(network, [0], adjusted).apply(network)
    assert not free.points.fixed[0].any()
    fixed = edits.toggle_points(free, [0, 4], adjusted).apply(free)
    assert fixed.points.fixed[[0, 4]].tolist() == [[True, True, False]] * 2
    assert fixed.points.xyz[[0, 4], :2].tolist() == [network.points.xyz[0, :2].tolist(), adjusted[4, :2].tolist()]
    assert fixed.observations is network.observations


@pytest.mark.parametrize(
    ("text", "position", "fixed"),
    [("N 1 2", (1, 2, None), False), ("N 10 ft fixed", (None, None, 3.048), True), ("N 1, 2,5, 3", (1, 2.5, 3), False)],
)
def test_a_point_is_typed_with_any_of_its_coordinates(text, position, fixed):
    edit = edits.add_point(MIXED, text)
    assert (edit.id, edit.position, edit.fixed) == ("N", pytest.approx(position), fixed)


def test_moving_a_point_keeps_the_coordinates_that_were_not_typed():
    moved = edits.move_point(VECTORS, 0, "5").apply(VECTORS)
    assert moved.points.xyz[0].tolist() == [*VECTORS.points.xyz[0, :2], 5]


@pytest.mark.parametrize(
    ("make", "says"),
    [
        (lambda: edits.reweight(MIXED, [0], "2mm"), "measures a length"),
        (lambda: edits.reweight(MIXED, [0, SIDE], "2"), "Both angles and lengths"),
        (lambda: edits.reweight(MIXED, [SIDE], "-2"), "negative"),
        (lambda: edits.reweight(MIXED, [SIDE], "x0"), "above 0"),
        (lambda: edits.reweight(MIXED, [SIDE], "1e-300"), "out of range"),
        (lambda: edits.reweight(MIXED, [SIDE], "x1e308"), "cannot be multiplied"),
        (lambda: edits.reweight(MIXED, [SIDE], "nan"), "not a length"),
        (lambda: edits.reweight(MIXED, [SIDE], ""), "2mm.2ppm"),
        (lambda: edits.set_value(MIXED, [SIDE], "-5"), "longer than 0"),
        (lambda: edits.set_value(replace(MIXED, angle_unit="dms"), [0], "133.4800"), "packed"),
        (lambda: edits.toggle_used(MIXED, []), "No observation is selected"),
        (lambda: edits.FixObservations([999]), "no observation 1000"),
        (lambda: edits.DeleteObservations(range(len(MIXED.observations))), "every observation"),
        (lambda: edits.add_point(MIXED, "P1"), "already"),
        (lambda: edits.add_point(MIXED, "N fixed"), "no coordinates"),
        (lambda: edits.add_point(MIXED, '"N 1 2'), "quotation"),
        (lambda: edits.add_observation(MIXED, "distance P1 X 5"), "no point 'X'"),
        (lambda: edits.add_observation(MIXED, "distance P1 P1 5"), "named twice"),
        (lambda: edits.add_observation(MIXED, "distance P1 P2"), "must follow"),
        (lambda: edits.add_observation(MIXED, "azimuth P1 P2 5"), "no other azimuth"),
        (lambda: edits.add_observation(MIXED, "di P1 P2 5"), "distance and direction"),
    ],
)
def test_an_impossible_edit_is_refused_with_its_cause(make, says):
    with pytest.raises(InputError, match=says):
        make().apply(MIXED)
