"""A fault planted in the observation equations or in a figure's formula must show in the run."""

import numpy as np
import pytest

from misclose.core.conditions.formulas import quadrilateral
from misclose.core.formats import read
from misclose.core.methods import conditions
from misclose.core.methods.adjust import adjust
from misclose.core.methods.check import misclosures
from misclose.core.model.kinds import ANGLE, DISTANCE, SLOPE_DISTANCE, ZENITH_ANGLE
from tests.jobs import CC, job


def plant(monkeypatch, kind, factor=1.0, constant=0.0):
    right = kind.measure

    def wrong(*sights):
        value, derivatives = right(*sights)
        return factor * value + constant, [factor * each for each in derivatives]

    monkeypatch.setitem(vars(kind), "measure", wrong)


def complaint(network):
    result = adjust(network)
    assert result.by_conditions is None
    return next(notice.text for notice in result.notices if notice.code == "conditions_declined")


@pytest.fixture(params=[300, 0], ids=["from measured", "from adjusted"])
def either_start(request, monkeypatch):
    monkeypatch.setattr(conditions, "_FROM_MEASURED", request.param)


def test_a_constant_in_the_model_of_an_angle(monkeypatch, either_start):
    plant(monkeypatch, ANGLE, constant=10 * CC)
    assert misclosures(read("dimow")).conditions.misclosure[0] == pytest.approx(-45 * CC)
    assert "leave the horizon Z P1 P2 P3… open by 50.0 cc" in complaint(read("dimow"))


def test_a_scale_in_the_model_of_a_distance(monkeypatch, either_start, files):
    plant(monkeypatch, DISTANCE, factor=1 + 50e-6)
    assert "by conditions and by coordinates differ" in complaint(files.read(job("link2d", 1)[0]))
    # No figure of a free network feels the scale. A-C is 2134.6 m long.
    assert "distance A-C (no. 1) differs from the coordinates by 106.7 mm" in complaint(read("rinner"))


def test_a_negated_quadrilateral(monkeypatch, either_start):
    right = quadrilateral.misclosure
    monkeypatch.setattr(quadrilateral, "misclosure", lambda *sides: (-right(*sides)[0], right(*sides)[1]))
    # Twice its misclosure of 54 mm.
    assert "misclosure of the quadrilateral A B C D by 107.9 mm" in complaint(read("rinner"))


@pytest.mark.parametrize(
    ("kind", "fault"), [(SLOPE_DISTANCE, {"factor": 1 + 50e-6}), (ZENITH_ANGLE, {"constant": 10 * CC})]
)
def test_a_fault_in_the_model_of_a_slope_changes_no_misclosure(monkeypatch, files, kind, fault):
    network = files.read(job("link3d", 1)[0])
    before = misclosures(network).conditions
    plant(monkeypatch, kind, **fault)
    after = misclosures(network).conditions
    assert after.figure == before.figure
    # Only the weights in the mean of a line's two ends depend on the coordinates.
    np.testing.assert_allclose(after.misclosure, before.misclosure, atol=1e-7)
    assert "The adjusted values leave the" in complaint(network)


def test_a_second_attempt_shows_in_the_log(files):
    assert adjust(read("rinner")).log == ()
    # A-B, B-C and A-C as measured form no triangle.
    points = "point,east,north,fixed\nA,0,0,yes\nC,200,0,no\nB,100,10,no\nD,100,-90,no\n\nfrom,to,distance\n"
    sides = "A,B,99.8\nB,C,100\nA,C,200\nA,D,134.5\nC,D,134.5\nB,D,100\n"
    result = adjust(files.read(points + sides))
    assert result.agreement < 1e-3
    assert "solved again from the adjusted values" in result.log[0]
