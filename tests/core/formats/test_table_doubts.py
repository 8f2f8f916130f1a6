"""Columns whose meaning or unit depends on the rest of the job."""

import numpy as np
import pytest

from misclose.core.model.kinds import AZIMUTH, DISTANCE, ZENITH_ANGLE
from tests.reading import GON, notice

FEET = "point,east [ft],north [ft],fixed\nA,0,0,yes\n"
SHOT = "station,target,azimuth [gon],distance{}\nA,C,0,50\n"
RAW = "MO,AD0,UN2,SF1.0,EC0,EO0.0,AU0\nOC,OP1\nSS,OP1,FP2,AR10.0000,ZE90.0000,SD50.0,--\n"


@pytest.mark.parametrize(
    ("texts", "warned"),
    [
        ([FEET + "\n" + SHOT.format("")], True),
        ([SHOT.format(""), FEET], True),
        ([RAW, "point,east,north,fixed\n1,0,0,yes\n"], True),
        ([FEET, SHOT.format(" [m]")], False),
        ([FEET.replace("ft", "m"), SHOT.format("")], False),
    ],
)
def test_a_length_without_a_unit_is_doubted_in_a_job_in_feet(files, texts, warned):
    assert bool(notice(files.read(*texts), "assumed_metre")) == warned


def test_v_beside_a_horizontal_distance_is_a_zenith_angle_that_is_numbered_last(files):
    network = files.read("station,target,azimuth [gon],V [gon],HD,hi,ht\nA,B,0,90,50,1.5,2\n", SHOT.format(""))
    observations = network.observations
    assert observations.kind.tolist() == [AZIMUTH, DISTANCE, AZIMUTH, DISTANCE, ZENITH_ANGLE]
    assert (observations.value[-1], observations.lift[-1]) == pytest.approx((90 * GON, 0.5))
    assert (observations.source[-1], observations.line[-1]) == (0, 2)


@pytest.mark.parametrize("titles", ["HD,v [mm]", "HD,v", "azimuth [gon],v [cc]"])
def test_v_beside_one_value_is_its_residual(files, titles):
    assert len(files.read(f"station,target,{titles}\nA,B,50,2\n").observations) == 1


@pytest.mark.parametrize(("unit", "turn"), [("gon", 400), ("deg", 360), ("mil", 6400)])
def test_a_zenith_angle_of_a_full_turn_is_straight_up_in_face_two(files, unit, turn):
    observations = files.read(f"station,target,V [{unit}],SD\nA,B,{turn},25\n").observations
    np.testing.assert_array_equal((observations.value[0], observations.face[0]), (0, -1))
