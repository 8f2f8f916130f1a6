import itertools
import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from misclose.core.analysis.epochs.congruence import prices, suppose
from misclose.core.analysis.epochs.differences import Differences
from misclose.core.analysis.epochs.search import search
from misclose.core.analysis.epochs.series import compare_epochs
from misclose.core.errors import InputError
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.reports.comparison.pages import outcome
from misclose.core.settings import Options
from tests import epochs
from tests.epochs import PLANE, SPACE, shifted, site, survey
from tests.reading import Files, notice

LEVELLING = ("height_difference",)
MOVE = np.array([0.02, -0.015, 0.012])


@pytest.fixture
def compared(tmp_path):
    def compare(*tables, stable=()):
        networks = [Files(tmp_path).read(each) if isinstance(each, str) else each for each in tables]
        series = compare_epochs([(network, Options()) for network in networks], stable)
        return series, series.movements[0]

    return compare


def tables(kinds=PLANE, shifts=None, count=9, first=None, later=None):
    """The same noise whatever the datum. `first` and `later` are arguments of `survey`."""
    true, sights = site(np.random.default_rng(3), count)
    one = survey(np.random.default_rng(1), true, sights, kinds, **(first or {}))
    moved = shifted(true, {"P5": MOVE} if shifts is None else shifts)
    return one, survey(np.random.default_rng(2), moved, sights, kinds, **({"given": true} | (later or {})))


def elsewhere(turn, scale=1.0, count=9):
    true, _ = site(np.random.default_rng(3), count)
    return {name: scale * turn @ place + (5e5, 5.4e6, 300) for name, place in true.items()}


def about_the_vertical(degrees):
    return Rotation.from_euler("z", degrees, degrees=True).as_matrix()


def test_the_lock_gives_the_listings_tests_and_shifts(shared, compared):
    lock = [read(shared / f"monitoring/uelzen-{year}.csv") for year in (1999, 2004)]
    series, found = compared(*lock, stable=["904", "905", "907", "908", "909", "910", "911"])
    for congruence, listed in ((found.congruence, (13.86, 1.63)), (found.stable_congruence, (3.58, 1.83))):
        assert (congruence.test, congruence.limit) == pytest.approx(listed, abs=0.005)
    listed = [[-1.9, -3.8], [-8.4, -7.4], [4.1, -7.4], [-1.0, -6.3]]
    assert series.ids(found.moved) == ("101", "102", "103", "104")
    # The dense reference, too, gives -6.21 mm for the listing's -6.3.
    assert 1e3 * found.shift[found.moved, :2] == pytest.approx(np.array(listed), abs=0.1)
    dense = runpy.run_path(str(shared / "reference/dense/analysis.py"))
    texts = (Path(network.sources[0].path).read_text("utf-8") for network in lock)
    pair = dense["compare"](*(dense["adjust"](dense["read"](text)) for text in texts))
    assert found.shift[found.moved, :2] == pytest.approx(dense["congruence"](pair, range(4)).shift, abs=1e-8)
    assert "3.58 against a limit of 1.83" in notice(series, "reference_moved").text


@pytest.mark.parametrize(
    ("kinds", "fixed"),
    [(PLANE, ()), (PLANE, ("P1", "P9")), (("direction",), ()), (LEVELLING, ()), (LEVELLING, ("P1",))],
)
def test_it_agrees_with_the_dense_reference(shared, compared, kinds, fixed):
    dense = runpy.run_path(str(shared / "reference/dense/analysis.py"))
    both = tables(kinds, {"P5": MOVE, "P6": -MOVE}, first={"fixed": fixed}, later={"fixed": fixed})
    pair = dense["compare"](*(dense["adjust"](dense["read"](table)) for table in both))
    whole, chosen = dense["congruence"](pair), dense["select"](pair, dense["best_sets"](pair, None))
    series, found = compared(*both)
    assert series.ids(found.moved) == tuple(pair.ids[point] for point in chosen.moved) == ("P5", "P6")
    assert (found.congruence.test, found.congruence.limit) == pytest.approx((whole.test, whole.limit), rel=1e-3)
    assert (found.stable_congruence.test, found.stable_congruence.freedom) == pytest.approx(
        (chosen.test, chosen.h), 2e-3
    )
    axes = np.isfinite(found.shift[4])
    assert found.shift[found.moved][:, axes] == pytest.approx(chosen.shift, abs=5e-6)
    variances = pair.variance * chosen.q.diagonal()
    assert found.sigma[found.moved][:, axes].ravel() == pytest.approx(np.sqrt(variances), rel=1e-3)


@pytest.mark.parametrize("seed", range(2))
def test_the_search_finds_the_best_of_all_subsets(tmp_path, seed):
    *networks, _ = epochs.trial(tmp_path, seed, 8, 0.5, (3, 7), block=seed == 0)
    differences = Differences(*(adjust(network, Options("coordinates")) for network in networks))
    subsets = [np.array(each) for each in itertools.product([False, True], repeat=8) if sum(each) < 7]
    best = min(subsets, key=lambda moved: suppose(differences, moved).squares + prices(differences, 8)[moved].sum())
    assert search(differences)[0].moved.tolist() == best.tolist()


@pytest.mark.parametrize(
    ("kinds", "later"),
    [
        (PLANE, {"given": elsewhere(about_the_vertical(180))}),
        (PLANE, {"given": {}}),
        (PLANE, {"fixed": ("P5",)}),
        (SPACE, {"given": elsewhere(about_the_vertical(70)), "fixed": ("P2", "P5", "P7")}),
        (("direction", "zenith_angle"), {"given": elsewhere(about_the_vertical(-100), 3.0)}),
        (("distance",), {"given": elsewhere(np.diag([-1, 1, 1]))}),
        (("distance", "direction", "height_difference"), {"given": elsewhere(about_the_vertical(30))}),
        (LEVELLING, {"given": elsewhere(np.eye(3)), "fixed": ("P5",)}),
    ],
)
def test_the_later_epochs_datum_and_start_coordinates_change_nothing(compared, kinds, later):
    (series, usual), (_, found) = compared(*tables(kinds)), compared(*tables(kinds, later=later))
    assert series.ids(usual.moved) == series.ids(found.moved) == ("P5",)
    assert not (abs(usual.shift[4] - MOVE) > 4 * usual.sigma[4]).any()
    assert found.congruence.test == pytest.approx(usual.congruence.test, rel=1e-3)
    assert np.allclose(found.shift, usual.shift, rtol=0, atol=2e-6, equal_nan=True)
    assert np.allclose(found.covariance, usual.covariance, rtol=1e-3, atol=1e-10, equal_nan=True)


def test_a_point_that_moved_by_metres_does_not_turn_the_result(compared):
    series, found = compared(*tables(shifts={"P1": (6, -4, 0), "P5": MOVE}))
    assert series.ids(found.moved) == ("P1", "P5") and found.stable_congruence.passed
    assert found.shift[[0, 4], :2] == pytest.approx(np.array([(6, -4), MOVE[:2]]), abs=0.003)


def test_if_half_move_as_one_body_the_other_half_is_the_rival(compared):
    half = {f"P{number}" for number in range(1, 7)}
    series, found = compared(*tables(shifts=dict.fromkeys(half, MOVE), count=12))
    assert {frozenset(series.ids(found.moved)), frozenset(found.rivals[0].moved)} == {
        frozenset(half),
        frozenset(series.network.points.ids) - half,
    }
    assert notice(series, "rivals") and not compared(*tables())[1].rivals


def test_a_block_among_many_prisms_is_found(compared):
    *both, truth = epochs.prisms(2, 80, 0.4)
    series, found = compared(*both)
    assert set(series.ids(found.moved)) == truth and not notice(series, "stations_moved")


def test_if_all_prisms_slide_the_named_pillars_get_a_warning(compared):
    true, _ = site(np.random.default_rng(3), 16)
    pillars = ("P1", "P4", "P16")
    sights = [(at, to) for at in pillars for to in true if to != at]
    slid = shifted(true, {name: MOVE for name in true if name not in pillars})
    series, found = compared(*(survey(np.random.default_rng(1), places, sights) for places in (true, slid)))
    assert series.ids(found.moved) == pillars and notice(series, "stations_moved")


def test_side_shots_have_the_covariance_that_the_whole_adjustment_gives(compared, monkeypatch):
    true, _ = site(np.random.default_rng(3), 9)
    sights = [("P1", name) for name in list(true)[1:]] + [("P2", "P1"), ("P2", "P3")]
    both = [
        survey(np.random.default_rng(seed), places, sights, SPACE, true, ("P1", "P2", "P3"))
        for seed, places in enumerate([true, shifted(true, {"P5": MOVE})])
    ]
    series, found = compared(*both)
    monkeypatch.setattr("misclose.core.methods.side_shots._WORTHWHILE", 2)
    whole, expected = compared(*both)
    assert series.results[0].polar and not whole.results[0].polar and found.moved[4]
    assert np.allclose(found.covariance, expected.covariance, rtol=1e-4, atol=1e-12, equal_nan=True)
    assert notice(series, "held").points == ("P1", "P2", "P3")


def test_only_what_both_epochs_determine_is_compared(compared):
    first, _ = tables(SPACE)
    series, found = compared(first, tables(PLANE)[1].replace("P9", "NEW"))
    assert series.ids(found.moved) == ("P5",) and np.isnan(found.shift[:, 2]).all()
    assert notice(series, "not_compared").points == ("P9", "NEW")


def test_a_fixed_point_that_moved_is_found_where_the_control_does_not_fit(compared):
    control = {"fixed": ("P1", "P5", "P9")}
    series, found = compared(*tables(first=control, later=control))
    assert series.ids(found.moved) == ("P5",) and notice(series, "control_misfit") and notice(series, "epoch_fails")


def test_if_all_move_against_one_benchmark_it_is_the_rival(compared):
    control = {"fixed": ("P5",)}
    both = tables(LEVELLING, first=control, later=control)
    series, found = compared(*both)
    assert found.moved.sum() == 8 and found.rivals[0].moved == notice(series, "control_moved").points == ("P5",)
    series, found = compared(*both, stable=["P1", "P2", "P3"])
    assert series.ids(found.moved) == ("P5",) and found.shift[4, 2] == pytest.approx(MOVE[2], abs=0.002)


def test_a_declared_point_that_moved_is_named(compared):
    series, found = compared(*tables(), stable=["P1", "P3", "P5", "P7", "P9"])
    assert found.doubtful == notice(series, "reference_moved").points == ("P5",)


@pytest.mark.parametrize(("kept", "said"), [("none", "no adjusted point"), ("P1", "only P1")])
def test_too_few_common_points_are_refused(compared, kept, said):
    first, later = tables()
    with pytest.raises(InputError, match=f"too few common points to compare: the epochs share {said}"):
        compared(first, later.replace("P", "Q").replace(kept.replace("P", "Q"), kept))


@pytest.mark.parametrize(("stable", "said"), [(["P1"], "too few to tie"), (["P1", "X"], "has no point X")])
def test_useless_reference_points_are_refused(compared, stable, said):
    with pytest.raises(InputError, match=said):
        compared(*tables(), stable=stable)


def test_an_epoch_is_congruent_with_itself_and_values_without_noise_use_the_stated_sigmas(compared):
    true, sights = site(np.random.default_rng(3), 9)
    exact = survey(np.random.default_rng(0), true, sights, LEVELLING, sigmas=(1e-6, 1)).replace("1e-06", "1")
    series, found = compared(exact, exact)
    assert found.congruence.test == 0 and not found.moved.any() and notice(series, "stated_sigmas")


def test_little_redundancy_does_not_pass_a_large_shift_as_stable(compared):
    true, _ = site(np.random.default_rng(3), 30)
    sights = [("P1", name) for name in list(true)[1:]]
    both = [
        survey(np.random.default_rng(seed), places, sights, PLANE, true, ("P1", "P2"))
        for seed, places in enumerate([true, shifted(true, {"P5": MOVE})])
    ]
    series, found = compared(*both)
    assert found.variance.redundancy == 2 and found.congruence.passed and not found.moved.any()
    assert notice(series, "weak_tests").points == ("P5",) and outcome(series, found)[0] == "UNCERTAIN"
