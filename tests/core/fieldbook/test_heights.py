import math

import pytest

from misclose.core.formats import gama, native
from misclose.core.methods.adjust import adjust
from misclose.core.settings import Options
from tests.reading import notice

A = "point,east,north,height,fixed\nA,0,0,100,yes\n\n"
LEVELLED = A + "kind,from,to,value,hi,ht\ndh,A,B,3.502,1.5,2\ndh,B,A,-2.898,1.4,1.5\n"
VECTORS = A + "from,to,hi,ht,dE,dN,dU\nA,B,1.5,2,30,40,3.502\nA,B,1.5,1.2,30,40,2.698\n"
BOOK = A + "station,hi,target,ht,az [gon],V [rad],SD,dh\n"


def height(network, method="coordinates"):
    return adjust(network, Options(method=method)).xyz[network.points.index["B"], 2]


@pytest.mark.parametrize("method", ["coordinates", "conditions"])
@pytest.mark.parametrize("text", [LEVELLED, VECTORS])
def test_heights_bring_differences_and_vectors_to_the_marks(files, text, method):
    network = files.read(text)
    assert len(notice(network, "heights_applied").observations) == 2
    for each in (network, files.read(native.write(network)), files.read(gama.write(network))):
        assert height(each, method) == pytest.approx(103, abs=1e-6)


@pytest.mark.parametrize(("dh", "says"), [(3.0, "from mark to mark"), (3.5, "from instrument to target")])
def test_the_zenith_angle_shows_what_a_height_difference_beside_it_is(files, dh, says):
    network = files.read(BOOK + f"A,1.5,B,2,0,{math.acos(3.5 / 50)},50,{dh}\n")
    assert height(network) == pytest.approx(103, abs=1e-6)
    assert says in notice(network, "height_difference_beside_zenith").text


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        (BOOK + "A,1.5,B,2,0,1.5,50\n,,C,,9,1.5,50\n,,D,0,19,1.5,50\n,,E,,29\n", {6}),
        (BOOK + "A,1.5,B,,0,1.5,50\n,,C,2,9,1.5,50\n", set()),
        (BOOK + "A,,B,2,0,1.5,50\nA,1.5,C,2,9,1.5,50\n", {5}),
        (A + "kind,from,to,value,hi,ht\nslope,A,B,50,1.5,2\ndh,A,B,3,,\n", set()),
        (".UNITS Meters\n.3D\nDV A-B 50 89-00-00 1.5/2\nDV A-C 50 89-00-00\n", {4}),
    ],
)
def test_an_empty_height_below_a_filled_one_is_pointed_out(files, text, lines):
    network = files.read(text)
    found = notice(network, "empty_height")
    assert set(network.observations.line[list(found.observations) if found else []]) == lines


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("station,hi,target,ht,hd\nA,1.5,B,2,50\n", "unused_heights"),
        ("kind,from,to,value,hi\ncoordinate_height,A,,50,1.8\n", "unused_coordinate_height"),
        ("point,height,sigma [mm],fixed\nA,50,3,yes\n\nfrom,to,dh\nA,B,1\n", "unused_sigma"),
        (".UNITS Meters\n.ECHO ON\n.LIST OFF\nD A-B 50\n", "unused_option"),
        ("110001+0000000A 21.322+01000000 51..1.+0008+000\n", "unused_words"),
    ],
)
def test_what_is_read_and_not_used_is_told(files, text, code):
    assert notice(files.read(text), code)


def test_gama_holds_the_position_of_a_point_with_only_z_marked(files):
    network = files.read(
        '<gama-local><network><points-observations zenith-angle-stdev="5" distance-stdev="5">'
        '<point id="A" x="0" y="0" z="100" fix="z"/><point id="B" x="30" y="40" adj="z"/><obs from="A">'
        '<z-angle to="B" val="50"/><distance to="B" val="51"/></obs></points-observations></network></gama-local>'
    )
    assert network.observations.used.tolist() == [True, False]
    assert height(network) == pytest.approx(150, abs=1e-6)
