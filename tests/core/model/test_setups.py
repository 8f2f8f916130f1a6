import numpy as np
import pytest

from misclose.core.formats import read
from misclose.core.model.setups import summarise, with_setups
from tests.reading import GON

BOOK = "station,hi,target,ht,Hz [gon],V [gon],SD,set\n"
ROWS = "kind,from,to,value [m/gon]\n"


def setups(files, *texts):
    return files.read(*texts).observations.setup.tolist()


def test_another_instrument_height_file_or_visit_is_another_setup(files):
    rows = [
        "A,1.5,B,1,0,99,50,1",
        "A,1.5,B,1,50,99,50,2",
        "A,1.6,C,1,9,99,50,3",
        "B,1.5,A,1,0,99,50",
        "A,1.5,B,1,7,99,50",
    ]
    found = setups(files, BOOK + "\n".join(rows) + "\n", BOOK + rows[0] + "\n")
    assert found == np.repeat([0, 0, 1, 2, 3, 4], 3).tolist()


def test_distances_in_a_block_of_their_own_follow_their_directions(files):
    sights = ["A,B", "B,A", "A,B", "C,A"]
    text = "".join(f"{kind},{ends},50\n" for kind in ("distance", "direction") for ends in sights)
    assert setups(files, ROWS + text) == [0, 1, 2, 3] * 2


def test_sides_in_any_order_are_one_setup_for_each_station(files):
    assert setups(files, ROWS + "distance,A,B,5\ndistance,B,C,5\ndistance,A,C,5\n") == [0, 1, 0]


def test_levelled_lines_and_vectors_have_none(files):
    text = "from,to,dh,length\nA,B,1,500\n\nfrom,to,hi,ht,dE,dN,dU\nA,B,1,2,3,4,5\n\nfrom,to,hd,dh\nA,B,50,1\n"
    assert setups(files, text) == [-1, -1, -1, -1, 0, 0]


def test_numbers_that_are_known_stay(files):
    observations = files.read(ROWS + "distance,A,B,5\ndistance,A,C,5\ndistance,B,C,5\n").observations
    assert with_setups(observations.changed(..., setup=[4, 2, -1])).setup.tolist() == [4, 2, 5]


def test_faces_and_rounds_are_compared_sight_by_sight(files):
    rows = ["A,1.5,B,1.3,399.9990,99.001,50.001", "A,1.5,C,1.8,70,98,20", "A,1.5,B,1.3,0.0010,99.004,50.004"]
    observations = files.read(BOOK + "\n".join(rows) + "\n").observations.changed(np.s_[6:], face=-1)
    stations, sights = summarise(observations)
    assert (sights.pointings.tolist(), sights.target_height.tolist()) == ([2, 1], [1.3, 1.8])
    assert (sights.rows(0).tolist(), stations.rows(0).tolist()) == ([0, 1, 2, 6, 7, 8], list(range(9)))
    expected = np.array([0.002 * GON, 0.003 * GON, 0.003])
    np.testing.assert_allclose(sights.face_difference, [-expected, [np.nan] * 3])
    np.testing.assert_allclose(stations.spread, [expected])
    assert (stations.instrument_height[0], stations.pointings[0]) == (1.5, 3)
    assert np.isnan(summarise(observations.changed(np.s_[6:], used=False))[1].spread).all()


def test_rounds_in_sets_of_their_own_are_compared_without_their_orientations(files):
    rounds = {"1": (0, 50.0004, 119.9996), "2": (350, 399.9996, 70.0004)}
    rows = [
        f"A,,{to},,{value},,,{name}\n"
        for name, values in rounds.items()
        for to, value in zip("BCD", values, strict=True)
    ]
    _, sights = summarise(files.read(BOOK + "".join(rows)).observations)
    assert sights.spread[:, 0] / GON == pytest.approx([0, 0.0008, 0.0008], abs=1e-9)


def test_a_network_without_setups_has_an_empty_summary():
    assert [len(each) for each in summarise(read("levelling").observations)] == [0, 0]
