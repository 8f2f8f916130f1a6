from pathlib import Path

import numpy as np
import pytest

from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from misclose.core.model import edits
from misclose.core.settings import Options
from tests import synthetic
from tests.planted import by_coordinates, flagged, with_errors

WRONG_FACE = Path(__file__).parents[2] / "hard" / "wrong-face.csv"


def gross(network, rows):
    return with_errors(network, rows, np.where(network.observations.angular[rows], np.pi, 100.0))


@pytest.mark.parametrize(("shape", "seed", "row"), [("ring", 6, 31), ("stations", 8, 2)])
def test_a_wrong_direction_that_places_a_point_is_not_blamed_on_the_good_sights(shape, seed, row):
    result = by_coordinates(gross(synthetic.network(shape, 20, seed, approximate=False), [row]), robust=True)
    (suspect,) = result.quality.suspects
    assert row in (suspect.row, *suspect.twins)
    assert result.xyz[:, :2] == pytest.approx(by_coordinates(synthetic.network(shape, 20, seed)).xyz[:, :2], abs=0.1)


@pytest.mark.parametrize("method", ["conditions", "coordinates", "graphic"])
def test_the_wrong_face_is_flagged_and_keeps_its_full_residual(method):
    network = read(WRONG_FACE)
    result = adjust(network, Options(method=method, robust=True))
    assert flagged(result) == [5]
    assert result.xyz[network.points.index["N"], :2] == pytest.approx([1300, 1400], abs=1e-3)
    assert abs(result.residual[5]) == pytest.approx(np.pi, abs=1e-5)
    assert result.network is network
    assert result.options.robust
    assert not result.used[5]
    assert any("direction N-B" in warning for warning in result.warnings)


def test_the_wrong_face_is_the_only_suspect_without_robust_too():
    (suspect,) = adjust(read(WRONG_FACE)).quality.suspects
    assert suspect.row == 5
    assert abs(suspect.size) == pytest.approx(np.pi, abs=1e-5)


@pytest.mark.parametrize("approximate", [True, False])
@pytest.mark.parametrize("shape", ["sights", "mixed", "blocks", "stations", "spatial"])
def test_gross_errors_give_the_result_without_them(shape, approximate):
    network = synthetic.network(shape, 25, 1, approximate)
    rows = [len(network.observations) // 4, len(network.observations) - 18]
    result = by_coordinates(gross(network, rows), robust=True)
    expected = by_coordinates(edits.UseObservations(rows, False).apply(network))
    assert flagged(result) == rows
    assert result.xyz == pytest.approx(expected.xyz, abs=1e-5, nan_ok=True)
    assert (result.sigma0, result.redundancy) == pytest.approx((expected.sigma0, expected.redundancy))


def test_a_wrong_face_in_a_traverse_with_no_coordinates_is_found():
    network = synthetic.network("ring", 8, 2, approximate=False)
    result = by_coordinates(gross(network, [8]), robust=True)
    (suspect,) = result.quality.suspects
    assert {suspect.row, *suspect.twins} == {8, 9}
    assert "may lie in direction P4" in result.warnings[-1]
    assert result.xyz == pytest.approx(synthetic.truth("ring", 8, 2), abs=0.03, nan_ok=True)


def test_given_coordinates_decide_where_a_blunder_would_fit_the_mirror_image():
    result = by_coordinates(gross(synthetic.network("lake", 20, 1), [13]), robust=True)
    assert flagged(result) == [13]
    assert result.xyz == pytest.approx(synthetic.truth("lake", 20, 1), abs=0.1, nan_ok=True)


@pytest.mark.parametrize("name", ["coincident-start", "swapped-start"])
def test_wrong_given_coordinates_are_not_taken_for_blunders(name):
    network = read(WRONG_FACE.with_stem(name))
    result = by_coordinates(network, robust=True)
    assert flagged(result) == []
    assert result.xyz == pytest.approx(by_coordinates(network).xyz, abs=1e-6, nan_ok=True)


def test_a_clean_network_comes_out_as_by_least_squares():
    network = synthetic.network("mixed", 25, 1)
    result, plain = by_coordinates(network, robust=True), by_coordinates(network)
    assert flagged(result) == []
    assert result.residual == pytest.approx(plain.residual, abs=1e-8)
    assert result.warnings == plain.warnings


def test_a_corrected_blunder_gets_its_weight_back():
    network, options = synthetic.network("mixed", 25, 1), Options(method="coordinates", robust=True)
    before = adjust(gross(network, [7, 30]), options)
    after = adjust(gross(network, [30, 90]), options, before)
    assert flagged(after) == [30, 90]
    assert after.used.sum() == len(network.observations) - 2


def test_the_result_before_does_not_change_which_blunders_are_left_out():
    network = read("control-network")
    network = edits.SetValues([49], [354.601]).apply(network)
    warm, fresh = (adjust(network, Options(robust=True), previous) for previous in (adjust(network), None))
    assert np.flatnonzero(~warm.used).tolist() == np.flatnonzero(~fresh.used).tolist() == [49]
