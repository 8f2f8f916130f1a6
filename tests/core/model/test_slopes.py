"""Reduced slopes give back the coordinates that the observations were computed from."""

import math

import numpy as np
import pytest

from misclose.core.model import Frame
from misclose.core.model.equations import evaluate
from misclose.core.model.slopes import from_slope, horizontal_from, reduce_slopes, rise_from
from tests.figures import figure


def test_single_values_of_a_3_4_5_triangle():
    zenith = math.atan2(40, 30)
    assert from_slope(50, zenith, lift=1) == pytest.approx((40, 29))
    assert (rise_from(40, zenith, lift=1), horizontal_from(50, 29, lift=1)) == pytest.approx((29, 40))


def test_a_plumb_sight_rises_by_its_slope_distance_and_by_no_horizontal_one():
    assert from_slope(50, math.pi) == pytest.approx((0, -50))
    assert np.isnan([rise_from(0.01, 0), rise_from(0.01, math.pi), horizontal_from(50, 51)]).all()


@pytest.mark.parametrize("frame", [Frame(), Frame(0.9996, 0.13)])
@pytest.mark.parametrize(
    "lines",
    [
        {"slopes": "01", "zeniths": "01"},
        {"slopes": "10", "zeniths": "01"},
        {"slopes": "01 10", "zeniths": "01 10"},
        {"slopes": "01", "levels": "10"},
        {"distances": "10", "zeniths": "01"},
    ],
)
def test_each_pair_gives_the_line_between_the_marks(lines, frame):
    measured, xyz = figure([(0, 0, 100), (600, 800, 350)], "0", **lines)
    count = len(measured.observations)
    heights = {"instrument_height": np.linspace(1.2, 1.7, count), "target_height": np.linspace(2.5, 0.1, count)}
    observations = measured.observations.changed(slice(None), **heights)
    index_error = 1e-3 * observations.angular
    value = evaluate(observations, xyz, frame) + index_error
    reduced = reduce_slopes(observations.changed(slice(None), value=value, instrument_error=index_error), frame)
    paired = reduced.partner >= 0
    assert paired.any()
    assert reduced.horizontal[paired] * frame.scale == pytest.approx(1000, abs=1e-4)
    assert reduced.rise[paired] == pytest.approx(np.where(observations.station, -250, 250)[paired], abs=1e-4)
