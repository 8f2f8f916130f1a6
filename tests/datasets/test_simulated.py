from dataclasses import replace

import numpy as np
import pytest

from misclose import datasets
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust
from tests import field_traverse
from tests.reading import Files

PLANTED = 49


@pytest.mark.parametrize("name", ["link-traverse", "control-network", "levelling", "field-traverse", "site-traverse"])
def test_they_are_marked_as_simulated(name):
    assert "Simulated" in datasets.summary(name)


@pytest.mark.parametrize(("name", "redundancy"), [("link-traverse", 3), ("levelling", 16 - 9)])
def test_the_clean_ones_pass(name, redundancy):
    result = adjust(read(name))
    assert result.redundancy == redundancy and result.global_test.passed
    assert not result.warnings and not result.quality.flagged.any()


def test_the_control_network_has_two_digits_of_one_distance_swapped():
    network = read("control-network")
    assert network.describe(PLANTED) == "distance 117-125 (no. 50)"
    assert network.observations.value[PLANTED] == 354.859
    assert np.flatnonzero(adjust(network).quality.flagged).tolist() == [PLANTED]
    mended = adjust(replace(network, observations=network.observations.changed(PLANTED, value=354.589)))
    assert mended.global_test.passed and not mended.quality.flagged.any()


@pytest.mark.parametrize("closing", [field_traverse.CLOSING, "CP1"])
def test_the_field_traverse_finds_the_site_that_was_simulated(tmp_path, closing):
    text = datasets.path("field-traverse").read_text()
    assert text == field_traverse.example()
    network = Files(tmp_path).read(text.replace(f"DM {field_traverse.CLOSING}", f"DM {closing}"))
    result = adjust(network)
    assert result.global_test.passed and not result.defect
    shots = {name: shot for station in field_traverse.SIDE_SHOTS.values() for name, shot in station.items()}
    truth = field_traverse.SITE | {name: shot[1:] for name, shot in shots.items()}
    rows = [network.points.index[name] for name in truth]
    assert (abs(result.xyz[rows] - list(truth.values())) <= 3.5 * np.nan_to_num(result.quality.sigma_xyz[rows])).all()
    assert [network.points.codes[network.points.index[name]] for name in shots] == [each[0] for each in shots.values()]
