from dataclasses import replace

import numpy as np
import pytest

from misclose import datasets
from misclose.core.formats import read
from misclose.core.methods.adjust import adjust

PLANTED = 49


@pytest.mark.parametrize("name", ["link-traverse", "control-network", "levelling"])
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
