"""Both faces and the instrument's errors. The readings are made from coordinates, with known errors."""

import numpy as np
import pytest

from misclose import core as api
from misclose.core import GivenPoint, Measurement, build
from misclose.core.formats import gama, native
from misclose.core.methods.adjust import adjust
from misclose.core.model.equations import misfit
from misclose.core.model.kinds import DIRECTION, ZENITH_ANGLE
from misclose.core.model.setups import summarise
from misclose.core.settings import Options
from tests.field_traverse import COLLIMATION, INDEX_ERROR, reading
from tests.fieldbook import line, polar, station, word
from tests.reading import GON, assert_same, notice

SITE = {"A": (0, 0, 10), "B": (80, 10, 12), "N": (35, 60, 45), "P": (-20, 30, 2)}
CONTROL = "point,east,north,height,fixed\nA,0,0,10,yes\nB,80,10,12,yes\n\n"
STAR = ".UNITS Meters GONS\n.ORDER EN\n.3D\nC A 0 0 10 ! ! !\nC B 80 10 12 ! ! !\n"


def pointings():
    """Station, target, face, direction, zenith angle and slope distance. P is read only once, in face II."""
    found = []
    for at, (one, two) in {"A": "BN", "B": "NA", "N": "AB"}.items():
        for to, face in [(one, 1), (two, 1), (two, -1), (one, -1)] + [("P", -1)] * (at == "A"):
            direction, zenith, slope = reading(polar(SITE[at], SITE[to]) - [37, 0, 0], face)
            found.append([at, to, face, direction % 400, zenith, slope])
    return found


def book(rows):
    return (
        CONTROL + "station,target,Hz [gon],V [gon],SD\n" + "".join("{0},{1},{3},{4},{5}\n".format(*row) for row in rows)
    )


def blocks(rows):
    kinds = {"slope": 5, "direction": 3, "zenith": 4}
    lines = (f"{kind},{row[0]},{row[1]},{row[at]}\n" for kind, at in kinds.items() for row in rows)
    return CONTROL + "kind,from,to,value [m/gon]\n" + "".join(lines)


def starnet(rows):
    sets = ([f"DB {at}", *("DM {1} {3} {5} {4}".format(*row) for row in rows if row[0] == at), "DE\n"] for at in "ABN")
    return STAR + "".join(map("\n".join, sets))


def assert_true_to_the_site(network, method="coordinates"):
    result = adjust(network, Options(method=method))
    np.testing.assert_allclose(result.xyz, [SITE[name] for name in network.points.ids], atol=1e-6)
    assert result.sigma0 < 1e-3


@pytest.mark.parametrize("method", ["coordinates", "conditions"])
@pytest.mark.parametrize("form", [book, blocks, starnet])
def test_both_faces_give_the_site_and_the_errors(files, form, method):
    network = files.read(form(pointings()))
    assert_true_to_the_site(network, method)
    assert len(network.observations) == 3 * 13 and (network.observations.face < 0).sum() == 3 * 7
    text = notice(network, "instrument_errors").text
    assert f"{COLLIMATION * 1e4:+.1f} cc by 6 pairs" in text and f"{INDEX_ERROR * 1e4:+.1f} cc" in text
    assert not {"face_unchecked", "doubtful_instrument_error"} & {each.code for each in network.notices}


@pytest.mark.parametrize("form", [book, blocks, starnet])
def test_directions_that_are_in_face_one_already_are_not_turned(files, form):
    rows = [[*row[:3], (row[3] - 200 * (row[2] < 0)) % 400, *row[4:]] for row in pointings()]
    assert_true_to_the_site(files.read(form(rows)))


def test_a_built_survey_has_its_faces_reduced_too():
    kinds = (("direction", 3, "gon"), ("zenith_angle", 4, "gon"), ("slope_distance", 5, "m"))
    measurements = [
        Measurement(kind, *row[:2], f"{row[at]} {unit}", f"0.001 {unit}")
        for row in pointings()
        for kind, at, unit in kinds
    ]
    survey = build(measurements, [GivenPoint(name, *(f"{x} m" for x in SITE[name]), fixed=True) for name in "AB"])
    assert api.adjust(survey).sigma0 < 1e-3


def test_a_whole_set_in_face_two_is_left_as_it_is(files):
    """Its backsight has no zenith angle, and only the set in face I shows that it is in face II as well."""
    sets = ["DN B 10\nDM N 60 50 99", "DN B 210\nDM N 260 50 301", "DM B 210 80 301\nDM N 260 50 301"]
    network = files.read(STAR + "".join(f"DB A\n{lines}\nDE\n" for lines in sets))
    directions = network.observations.value[network.observations.of(DIRECTION)] / GON
    assert directions == pytest.approx([10, 60, 210, 260, 210, 260]) and not notice(network, "face_unchecked")


@pytest.mark.parametrize("second", [50, 250])
def test_an_angle_in_face_two_is_turned_only_if_it_differs(files, second):
    network = files.read(STAR + f"M A-B-N 50 60 99\nM A-B-N {second} 60 301\nSS A-B-P {second + 20} 30 302\n")
    assert network.observations.value[::3] / GON == pytest.approx([50, 50, 70])


@pytest.mark.parametrize(
    ("lines", "expected"), [("M A-B-N 250 60 301\n", 250), ("DB A\nDN B 0\nDM N 250 60 301\nDE\n", 50)]
)
def test_a_lone_reading_in_face_two_is_pointed_out(files, lines, expected):
    network = files.read(STAR + lines)
    (row,) = notice(network, "face_unchecked").observations
    assert network.observations.value[row] / GON == pytest.approx(expected)


@pytest.mark.parametrize("raw", [False, True])
@pytest.mark.parametrize(("order", "unsure"), [("BNnb", False), ("BNbnBNnb", False), ("BbNn", True)])
def test_without_zenith_angles_a_pair_shows_face_two(files, order, unsure, raw):
    values = {"B": 10.002, "N": 70.002, "b": 209.998, "n": 269.998}
    if raw:
        text = station("A", 0) + "".join(line(word(11, to.upper()), word(21, values[to] * 1e5, ".322")) for to in order)
    else:
        text = "station,target,Hz [gon]\n" + "".join(f"A,{to.upper()},{values[to]}\n" for to in order)
    network = files.read(text)
    observations = network.observations
    assert (observations.value - observations.instrument_error) / GON == pytest.approx(60 * observations.target - 50)
    assert summarise(observations)[1].face_difference[:, 0] / GON == pytest.approx([0.004] * 2)
    assert bool(notice(network, "face_order")) == unsure


@pytest.mark.parametrize(
    ("order", "unsure"), [("mbnNBM", False), ("BNMbnm", False), ("bBnNmM", False), ("BbMmNn", False), ("BbnNMm", True)]
)
def test_a_mark_without_zenith_angles_takes_its_faces_from_the_other_pairs(files, order, unsure):
    rows = {"B": "10,99", "N": "70,98", "M": "130,", "b": "210,301", "n": "270,302", "m": "330,"}
    network = files.read("station,target,Hz [gon],V [gon]\n" + "".join(f"A,{to.upper()},{rows[to]}\n" for to in order))
    directions = network.observations.value[network.observations.of(DIRECTION)] / GON
    assert directions == pytest.approx([{"B": 10, "N": 70, "M": 130}[to.upper()] for to in order])
    assert bool(notice(network, "face_order")) == unsure


@pytest.mark.parametrize(("order", "unsure"), [("BNnbP", True), ("BNPnb", False), ("BNnbBP", False)])
def test_a_single_reading_after_face_two_is_doubted(files, order, unsure):
    values = {"B": 10, "N": 70, "P": 130, "b": 210, "n": 270}
    network = files.read("station,target,Hz [gon]\n" + "".join(f"A,{to.upper()},{values[to]}\n" for to in order))
    assert network.observations.value[order.index("P")] / GON == pytest.approx(130)
    assert bool(notice(network, "face_order")) == unsure


def test_the_default_sigma_does_not_change_the_instrument_errors(files):
    text = "station,target,Hz [gon]\nA,B,10.004\nA,N,70.001\nA,N,269.999\nA,B,209.996\n"
    errors = [files.read(text, sigma_angle=cc * 1e-4 * GON).observations.instrument_error for cc in (1, 100)]
    assert errors[0] == pytest.approx(errors[1])


def test_a_column_may_name_the_face(files):
    network = files.read("station,target,Hz [gon],face\nA,B,210,II\nA,B,10,I\nA,N,70,I\nA,N,270,II\n")
    assert network.observations.value / GON == pytest.approx([10, 10, 70, 70])


@pytest.mark.parametrize("column", [3, 4])
def test_a_blunder_stays_out_of_the_instruments_errors(files, column):
    rows = pointings()
    rows[1][column] += 0.02
    wrong, clean = (files.read(book(each)).observations for each in (rows, pointings()))
    np.testing.assert_allclose(wrong.instrument_error, clean.instrument_error, rtol=1e-3)


def test_one_pair_gives_no_error(files):
    network = files.read(book(pointings()[1:3]))
    assert not network.observations.instrument_error.any() and notice(network, "unknown_instrument_error")


def test_a_setup_that_clearly_differs_has_its_own_error(files):
    rows = [[*row[:4], row[4] + 0.01 * (row[0] == "N"), row[5]] for row in pointings()]
    network = files.read(book(rows))
    assert_true_to_the_site(network)
    concerned = list(notice(network, "doubtful_instrument_error").observations)
    assert set(network.names(network.observations.station[concerned])) == {"N"}
    assert network.observations.of(ZENITH_ANGLE)[concerned].all()


def test_the_exports_give_the_same_site(files):
    network = files.read(book(pointings()))
    assert_same(files.read(native.write(network)), network)
    assert_true_to_the_site(files.read(gama.write(network)))


def test_a_half_turn_that_was_typed_survives_the_native_file(files):
    network = files.read("station,target,Hz [gon]\nA,B,10\nA,B,10\n")
    edited = type(network)(network.points, network.observations.changed(1, value=210 * GON))
    assert_same(files.read(native.write(edited)), edited)


def test_a_sight_straight_down_is_in_face_one(files):
    assert (files.read("station,target,V [gon],SD\nA,B,200,25\n").observations.face > 0).all()


def test_sets_are_oriented_without_the_collimation_error(files):
    network = files.read(book(pointings()))
    xyz = np.array([SITE[name] for name in network.points.ids], float)
    assert misfit(network.observations, xyz, network.frame) == pytest.approx(0, abs=1e-8)


def test_a_free_part_names_its_stations_and_counts_its_side_shots(files):
    shots = "".join(f"{at},{at}{number},{30 * number},20\n" for at in "AB" for number in range(3))
    result = adjust(files.read("station,target,Hz [gon],distance\n" + shots))
    assert [len(each.points) for each in result.notices if each.code == "open_datum"] == [8]
    assert [line.split(" can ")[0] for line in result.datum] == [
        f"The part with {at} (and 3 side shots)" for at in "AB"
    ]
