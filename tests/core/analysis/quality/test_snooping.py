import numpy as np
import pytest

from misclose.core.model import edits
from misclose.core.model.kinds import DISTANCE
from tests import synthetic
from tests.bench.blunders import Tally, trial
from tests.planted import by_coordinates, flagged, with_errors


@pytest.mark.parametrize("shape", ["mixed", "vectors", "levelling"])
def test_the_update_equals_adjusting_without_the_suspects(shape):
    network = synthetic.network(shape, 30, 1)
    if shape == "mixed":
        network = edits.FixObservations([len(network.observations) - 9]).apply(network)
    rows = [10, 22, 37]
    network = with_errors(network, rows, network.observations.sigma[rows] * [40, -25, 15])
    result = by_coordinates(network)
    assert flagged(result) == rows

    suspects = result.quality.suspects
    for count, suspect in enumerate(suspects, 1):
        without = by_coordinates(edits.UseObservations([each.row for each in suspects[:count]], False).apply(network))
        assert suspect.sigma0_without == pytest.approx(without.sigma0, rel=1e-3)
    if network.correlation is None:
        sizes = [suspect.size for suspect in suspects]
        assert sizes == pytest.approx(-without.discrepancy[[suspect.row for suspect in suspects]], rel=1e-3)


def test_the_neighbours_of_a_blunder_fail_their_tests_but_are_not_flagged():
    result = by_coordinates(with_errors(synthetic.network("mixed", 30, 1), [40], 300e-4 * synthetic.GON))
    assert (abs(result.quality.test) > result.quality.critical).sum() > 10
    assert flagged(result) == [40]


def test_a_good_observation_that_looks_worst_at_first_is_cleared():
    network, rows = synthetic.network("mixed", 16, 1, noise=False), [22, 36, 41]
    result = by_coordinates(with_errors(network, rows, network.observations.sigma[rows] * [30, -30, 30]))
    assert abs(result.quality.test).argmax() not in rows
    assert flagged(result) == rows


def test_the_lines_of_one_levelling_loop_are_twins():
    xyz = np.c_[np.full((5, 2), np.nan), [10, 11, 12, 13, 14]]
    loops = np.array([[0, 1], [1, 2], [2, 0], [0, 3], [3, 4], [0, 4]])
    network = synthetic.measure(synthetic.Plan(xyz, [0], levels=loops), np.random.default_rng(0), noise=False)
    (suspect,) = by_coordinates(with_errors(network, [4], 0.05)).quality.suspects
    sizes = dict(zip((suspect.row, *suspect.twins), (suspect.size, *suspect.twin_sizes), strict=True))
    assert sizes == pytest.approx({3: 0.05, 4: 0.05, 5: -0.05})


def test_a_well_checked_blunder_has_no_twin():
    (suspect,) = by_coordinates(with_errors(synthetic.network("mixed", 30, 1), [-20], 0.08)).quality.suspects
    assert suspect.twins == ()


@pytest.mark.parametrize("kinds", [("distance", "direction"), ("distance",)])
def test_sigmas_that_are_too_small_flag_nothing_but_a_real_blunder(kinds):
    network = edits.ScaleKinds(kinds, [0.2] * len(kinds)).apply(synthetic.network("mixed", 60, 1))
    result = by_coordinates(network)
    assert not result.global_test.passed
    assert (abs(result.quality.test) > result.quality.critical).sum() > 20
    assert flagged(result) == []
    row = int(np.flatnonzero(network.observations.of(DISTANCE))[50])
    assert flagged(by_coordinates(with_errors(network, [row], 0.05))) == [row]


def test_many_blunders_do_not_mask_one_another():
    network, rng = synthetic.network("mixed", 150, 1), np.random.default_rng(0)
    rows = np.sort(rng.choice(len(network.observations), 60, replace=False))
    errors = rng.choice([-30, 30], len(rows)) * network.observations.sigma[rows]
    found = set(flagged(by_coordinates(with_errors(network, rows, errors))))
    assert len(found ^ set(rows.tolist())) <= 4


def test_planted_errors_are_named_and_clean_networks_stay_quiet():
    tally = Tally()
    for seed in range(48):
        trial(synthetic.SHAPES[seed % len(synthetic.SHAPES)], 16, seed, [tally])
    assert tally.named >= 0.95 * tally.trials
    # At a rate of 5%, more than 7 of 48 happen once in 400 times.
    assert tally.false_alarms <= 7
