"""Raw files that leave something out, or state it late. Each is written from true coordinates."""

import numpy as np
import pytest

from misclose.core.methods.adjust import adjust
from tests.reading import notice

FBK = "UNITS METER DMS\nNEZ 1 0.0 0.0 10.0\n"
RW5 = "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\n"
NIKON = "CO,Nikon RAW data format V2.00\nCO,Dist Units: Metres\nCO,Angle Units: DDDMMSS\nCO,HA Raw data: Azimuth\n"
NIKON += "MP,1,,0,0,10,\n"
SDR = "00NMSDR20 V03-05    01-Jan-20 10:00 113111\n02KI   10.0000    0.0000    10.000    1.5000    \n"
AT_ONE = RW5 + "OC,OP1,N 0,E 0,EL10\nBK,OP1,BP9,BS0.0000,BC0.0000\n"


def place(network, name):
    return adjust(network).xyz[network.points.index[name]]


@pytest.mark.parametrize(
    "text",
    [
        FBK + "AZ 1 9 0\nSTN 1 1.5\nBS 9 0\nF2 2 270.0000 50.0\nF1 2 90.0000 50.0\n",
        AT_ONE + "FR,OP1,FP2,AR270.0000,HD50.0,--\n",
        FBK + "STN 1 1.5\nBS 9 0\nAZ 1 9 60.0000\nAD VA 2 30.0000 50.0 90.0000\n",
        NIKON + "ST,1,,9,,1.5,60.0000,0.0000\nF1,9,1.5,,0.0000,90.0000,\nSS,2,1.5,50.0,90.0000,90.0000,\n",
        NIKON + "ST,1,,9,,1.5,60.0000,\nSS,2,1.5,50.0,90.0000,90.0000,\n",
    ],
    ids=["F2 first", "FR alone", "AZ after BS", "circle is not the azimuth", "no circle"],
)
def test_a_shot_due_east(files, text):
    np.testing.assert_allclose(place(files.read(text), "2")[:2], (50, 0), atol=1e-6)


def test_a_direction_of_sdr_in_face_two_without_a_zenith_angle(files):
    network = files.read(SDR + f"09F2   1   2{'':20}270.00000\n")
    assert np.degrees(network.observations.value[0]) == pytest.approx(90)


@pytest.mark.parametrize(("station", "warned"), [("1", True), ('1 "PIN"', True), ("1 0", False), ("1 1.5", False)])
def test_an_empty_instrument_height_is_pointed_out(files, station, warned):
    network = files.read(FBK + f"STN {station}\nPRISM 1.5\nAD VA 2 30.0000 50.0 90.0000\n")
    assert network.names(network.observations.station[:1]) == ["1"]
    assert bool(notice(network, "empty_height")) == warned


@pytest.mark.parametrize(("target", "warned"), [(1.5, False), (2.0, True)])
def test_the_meaning_of_ce_is_pointed_out_where_it_matters(files, target, warned):
    network = files.read(AT_ONE + f"LS,HI1.5,HR{target}\nSS,OP1,FP2,AR90.0000,CE1.0,HD50.0\n")
    assert bool(notice(network, "reduced_records")) == warned


@pytest.mark.parametrize(
    ("ids", "named"),
    [(["0001"], ("0001", "1")), (["1", "p02"], ("p02", "P2")), (["X"], ("X",)), (["1", "X", "P20"], None)],
)
def test_control_that_no_observation_names(files, ids, named):
    control = "point,east,north,fixed\n" + "".join(f"{name},{50 * at},0,yes\n" for at, name in enumerate(ids))
    found = notice(files.read(AT_ONE + "SS,OP1,FPP2,AR90.0000,ZE90.0000,SD50.0\n", control), "unused_control")
    assert (found and found.points) == named


def test_free_stations_that_are_linked_by_a_later_one_all_get_their_azimuth(files):
    """Each stands 30 m south of one mark and 40 m west of another. The marks' coordinates are not in the file."""
    text = RW5 + "LS,HI1.5,HR1.5\n"
    for name, step, marks in (("S", 0, "AB"), ("T", 2, "CD"), ("U", 1, "BC")):
        text += f"OC,OP{name},N {-30 * step},E {40 * step},EL10\nBK,OP{name},BP{marks[0]},BS0.0000,BC0.0000\n"
        text += f"SS,OP{name},FP{marks[0]},AR0.0000,ZE90.0000,SD30.0\n"
        text += f"SS,OP{name},FP{marks[1]},AR90.0000,ZE90.0000,SD40.0\n"
    network = files.read(text, control="free")
    np.testing.assert_allclose(place(network, "D") - place(network, "A"), (120, -90, 0), atol=1e-6)


def test_a_station_of_sdr_without_its_own_record_says_whose_height_it_has(files):
    shots = ("09F1   1   2100.00000 90.000000 0.0000000 \n", "09F1   2   1100.00000 90.000000 0.0000000 \n")
    assert not notice(files.read(SDR + shots[0]), "instrument_height_kept")
    assert notice(files.read(SDR + "".join(shots)), "instrument_height_kept").points == ("2",)
